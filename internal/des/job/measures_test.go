package job_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
)

var inf = math.Inf(1)

// risks lists fussell_vesely, risk_achievement and risk_reduction from the
// unavailability as it is, and with a unit of each component perfect and failed.
func risks(q float64, perfectAndFailed ...[2]float64) []float64 {
	n := len(perfectAndFailed)
	values := make([]float64, 3*n)
	for i, then := range perfectAndFailed {
		values[i], values[n+i], values[2*n+i] = 1-then[0]/q, then[1]/q, q/then[0]
	}
	return values
}

const askRisks = "times: [1]\nmeasures: [fussell_vesely, risk_achievement, risk_reduction]\n"

const askFrequency = "measures: [failure_frequency, mtbf, mean_down_time]\n"

// A valve in series with a cold standby pair, whose life is Erlang.
const valveAndPair = askRisks + `components: {valve: {life: {rate: 0.2}}, pump: {count: 2, life: {rate: 1}}}
system: {series: [valve, {standby: [pump]}]}`

func valveAndPairRisks() []float64 {
	valve, pump := math.Exp(-0.2), math.Exp(-1)
	return risks(1-valve*2*pump, [2]float64{1 - 2*pump, 1}, [2]float64{1 - valve, 1 - valve*pump})
}

// TestFrequencyAndRiskMeetClosedForms allows five standard errors, which gives a
// false alarm in 2 of 100,000 runs of the test.
func TestFrequencyAndRiskMeetClosedForms(t *testing.T) {
	const standby = askFrequency + "components: {a: {count: 2, life: {rate: 0.1}, repair: {rate: 1}, crew: c}}\ncrews: {c: 1}\nsystem: {standby: [a]}"
	own, shock := 1-math.Exp(-0.6), 1-math.Exp(-0.4)
	a, b := 1-math.Exp(-1), 1-math.Exp(-0.2)
	for _, c := range []struct {
		name, engine, source string
		want                 []float64
	}{
		// The states have chances in the ratio 1 : r : r^2, with r the failure rate over the repair rate.
		{"standby", "chain", standby, []float64{0.01 / 1.11, 111, 1}},
		{"standby", "events", standby, []float64{0.01 / 1.11, 111, 1}},
		{"standby in hours", "", `time_unit: h
measures: [mtbf]
components: {a: {count: 2, life: {mean: 3 years}, repair: {mean: 1 week}, crew: c}}
crews: {c: 1}
system: {standby: [a]}`, []float64{4137391}},
		{"repairs in no time", "", askFrequency + "components: {a: {life: {rate: 2}, repair: {fixed: 0}}}\nsystem: a", []float64{2, 0.5, 0}},
		// Half of the cycles fail, at a mean age of 0.5. The others stop at 1 for 3.
		{"planned outages", "", askFrequency + `components: {a: {life: {uniform: {min: 0, max: 2}}, repair: {mean: 2}, preventive: {at_age: 1, takes: {fixed: 3}}}}
system: a`, []float64{0.5 / 3.25, 6.5, 2}},
		{"no repair", "", askFrequency + "components: {a: {life: {rate: 1}}}\nsystem: a", []float64{0, inf, inf}},
		{"a valve and a pair", "", valveAndPair, valveAndPairRisks()},
		{"a common cause", "", askRisks + `components: {a: {count: 2, life: {rate: 1}}}
common_cause: [{members: [a], beta: 0.4}]
system: {parallel: [a]}`, risks(shock+(1-shock)*own*own, [2]float64{0, a})},
		{"a dependent unit", "", askRisks + `components: {a: {life: {rate: 1}}, supply: {life: {rate: 0.2}}}
dependencies: [{trigger: supply, fails: [a]}]
system: a`, risks(a+b-a*b, [2]float64{0, 1}, [2]float64{a, 1})},
		{"a failure that helps", "", askRisks + "components: {a: {life: {rate: 1}}, b: {life: {rate: 0.2}}}\nsystem: {xor: [a, b]}",
			risks(a+b-2*a*b, [2]float64{b, 1 - b}, [2]float64{a, 1 - a})},
	} {
		j := newJob(t, c.source, job.Options{Settings: plan.Settings{Engine: c.engine}, Workers: 1, Seed: 1})
		for i, got := range j.Answers(work(t, j, j.NewState(), job.Span{End: 100_000})) {
			x, want := got.Estimate.Estimate, c.want[i]
			if got.Shaky || x != want && !(math.Abs(x-want) < 5*got.Stderr && got.Stderr < 0.1*math.Abs(want)) {
				t.Errorf("%s: %v of %d is %+v, want %g", c.name, j.Plan.Queries[i].Measure, j.Plan.Queries[i].Of, got, want)
			}
		}
	}
}

func TestRatiosOfNothingSaySo(t *testing.T) {
	j := newJob(t, `times: [1]
measures: [mtbf, mean_down_time, fussell_vesely, risk_reduction, risk_achievement]
components: {a: {life: {rate: 1e-9}, repair: {rate: 1}, count: 2}}
system: {parallel: [a]}`, job.Options{Settings: plan.Settings{Method: plan.Plain}, Workers: 1})
	answers := j.Answers(work(t, j, j.NewState(), job.Span{End: 1000}))
	if mtbf := answers[0]; mtbf.Estimate.Estimate != inf || !mtbf.Shaky || !(mtbf.Low > 1e10 && mtbf.Low < 5e17) {
		t.Errorf("an mtbf of 5e17 is %+v", mtbf)
	}
	for _, a := range answers[1:] {
		if !a.Inconclusive || !math.IsNaN(a.Estimate.Estimate) || !strings.Contains(a.Notes[0], "0/0") {
			t.Errorf("got %+v", a)
		}
	}
}

// A unit that matters to nothing changes no run if the random numbers are common.
func TestChangedModelsShareTheirRandomNumbers(t *testing.T) {
	j := newJob(t, `times: [5]
measures: [risk_achievement, risk_reduction]
components:
  lamp: {count: 3, life: {rate: 1}, repair: {rate: 1}, crew: c, inspection: {every: {mean: 1}}}
  pump: {count: 2, life: {rate: 1}, repair: {rate: 1}, stock: s, inspection: {every: {mean: 1}}}
  spare: {life: never}
crews: {c: 1}
stocks: {s: {size: 1, lead_time: {mean: 1}}}
system: {series: [{parallel: [lamp, spare]}, {standby: [pump], switch_success: 0.9}]}`, job.Options{Workers: 1})
	for i, a := range j.Answers(work(t, j, j.NewState(), job.Span{End: 2000})) {
		if q := j.Plan.Queries[i]; q.Of == 0 && (a.Estimate.Estimate != 1 || !a.Unvaried) {
			t.Errorf("%v of the lamp is %+v", q.Measure, a)
		}
	}
}

// With a handful of outages an interval may be wide, and must not be narrow. One
// that covers 95% of the time falls below 92% of 1,000 seeds once in 30,000 tries.
func TestFewOutagesAreCovered(t *testing.T) {
	const seeds = 1000
	for _, c := range []struct {
		source string
		runs   []int64
		want   []float64
	}{
		{valveAndPair, []int64{4, 30}, valveAndPairRisks()},
		{askFrequency + "components: {a: {count: 2, life: {rate: 0.01}, repair: {rate: 1}}}\nsystem: {parallel: [a]}",
			[]int64{100, 500, 4000}, []float64{2e-4 / 1.0201, 1.0201 / 2e-4, 0.5}},
	} {
		j := newJob(t, c.source, job.Options{Workers: 1})
		for _, runs := range c.runs {
			missed := make([]int, len(c.want))
			for j.Seed = 1; j.Seed <= seeds; j.Seed++ {
				for i, a := range j.Answers(work(t, j, j.NewState(), job.Span{End: runs})) {
					if !(a.Low <= c.want[i] && c.want[i] <= a.High) {
						missed[i]++
					}
				}
			}
			for i, n := range missed {
				if t.Logf("%v, %d runs: %d missed", j.Plan.Queries[i].Measure, runs, n); n > 80 {
					t.Errorf("%v of %d runs is missed by %d seeds of %d", j.Plan.Queries[i].Measure, runs, n, seeds)
				}
			}
		}
	}
}
