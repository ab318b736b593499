package job_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
)

const hiddenLoss = `time_unit: h
times: [1 year]
measures: [mean_unavailability]
components:
  controller: {life: {mean: 100 years}, repair: {fixed: 1 min}%[1]s}
  transformer: {count: 2, life: {mean: 3000 years}, repair: {fixed: 1 year}%[1]s}
system: {series: [controller, {parallel: [transformer]}]}
`

func manyTriples(more string) string {
	var components, stages []string
	for i := range 100 {
		components = append(components, fmt.Sprintf("u%d: {count: 3, life: {mean: 20000}, repair: {lognormal: {mean: 24, stddev: 12}}%s}", i, more))
		stages = append(stages, fmt.Sprintf("{parallel: [u%d]}", i))
	}
	return fmt.Sprintf("measures: [steady_unavailability, mtbf]\ncomponents: {%s}\nsystem: {series: [%s]}\n", strings.Join(components, ", "), strings.Join(stages, ", "))
}

// In each plant, the runs that are easy to make miss a way to fail that matters.
// The right values come from closed forms, product forms and small chains. A sound
// interval misses once in 10,000 times, and there are 21.
func TestEveryWayToFailIsReached(t *testing.T) {
	q, ups := 24.0/20024, 48/100048.0
	pair := 1.0 / 1001 / 1001
	for name, c := range map[string]struct {
		source string
		want   []float64
		slow   bool
	}{
		"a rare large loss beside small ones": {source: fmt.Sprintf(hiddenLoss, ""), want: []float64{5.60536e-8}},
		// A third job at once comes too seldom to change the figure.
		"the same with a crew": {source: fmt.Sprintf(hiddenLoss, ", crew: c") + "crews: {c: 2}", want: []float64{5.60536e-8}},
		"a rare dear outage beside cheap repairs": {source: `times: [8760]
measures: [cost, cost_rate]
components: {ups: {count: 3, life: {mean: 100000}, repair: {fixed: 48}, costs: {repair: 500}}}
system: {parallel: [ups]}
economics: {downtime_cost: 1e7}`, want: []float64{140.9713, 1500/100048.0 + 1e7*ups*ups*ups}},
		"a stock that runs out": {source: `time_unit: h
measures: [steady_unavailability]
components:
  pump: {count: 2, life: {mean: 10 years}, repair: {fixed: 0}, stock: store}
  header: {life: {rate: 0.1 FIT}, repair: {fixed: 1}}
stocks: {store: {size: 4, lead_time: 6 months}}
system: {series: [header, {parallel: [pump]}]}`, want: []float64{7.283593e-10}},
		"a cascade of overloads": {source: `times: [8760]
measures: [unreliability]
components:
  line: {count: 6, life: {mean: 1e5}, repair: {mean: 2}, overload: [5, 100, 3000, 30000, 1e5]}
  bus: {life: {rate: 1e-13}, repair: {fixed: 2}}
system: {series: [bus, {load_share: [line]}]}`, want: []float64{5.828661e-9}},
		"a retry storm": {slow: true, source: `measures: [steady_unavailability]
components:
  server: {count: 6, life: {mean: 50000}, repair: {mean: 4}, crew: ops, overload: [2, 100, 1e4, 1e6]}
  switch: {life: {mean: 10000}, repair: {fixed: 1}}
crews: {ops: 1}
system: {series: [switch, {load_share: [server], need: 3}]}`, want: []float64{4.818578e-4}},
		"constant probabilities": {source: `times: [1]
measures: [unavailability]
components: {a: {count: 9, failed_at_start: 1e-3}, b: {failed_at_start: 1e-10}}
system: {series: [{parallel: [a], need: 6}, b]}`,
			want: []float64{1e-10 + 126e-12*math.Pow(0.999, 5) + 126e-15*math.Pow(0.999, 4)}},
		"a rare start that lasts": {source: `measures: [steady_unavailability]
components:
  pump: {life: {mean: 100}, repair: {mean: 100}}
  battery: {failed_at_start: 1e-8}
  switch: {life: {mean: 1e3}, repair: {mean: 1e-6}}
system: {series: [switch, {parallel: [pump, battery]}]}`, want: []float64{0.5e-8 + 1e-9}},
		"importance": {source: `times: [1000]
measures: [birnbaum, failure_share, downtime_share, fussell_vesely]
components: {a: {count: 2, life: {mean: 1000}, repair: {mean: 1}}, b: {life: {mean: 1e6}, repair: {mean: 1}}}
system: {series: [{parallel: [a]}, b]}`,
			// From the start, a unit's unavailability rises as 1 - exp(-t) and that of a pair as its square.
			want: []float64{1.0 / 1001, 1 - pair, 1.994 / 2.994, 1 / 2.994, 0.9965 / 1.9955, 0.999 / 1.9955, pair / (pair + 1e-6), 1e-6 / (pair + 1e-6)}},
		// Once the tank is gone, the pumps fail as a system at the rate 4q³(1-q)/1000.
		"a life that outlasts a part": {source: `time_unit: h
measures: [mttf, reliable_life]
components: {pump: {count: 4, life: {mean: 1000}, repair: {fixed: 2}}, tank: {life: {weibull: {shape: 2, mean: 4 years}}}}
system: {parallel: [pump, tank]}`, want: []float64{3.15e10, 3.15e10 * -math.Log(0.9)}},
		"a large plant with a crew": {slow: true, source: manyTriples(", crew: c") + "crews: {c: 12}", want: []float64{100 * q * q * q, 8 / (100 * q * q * q)}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.slow && testing.Short() {
				t.Skip("it takes some seconds")
			}
			t.Parallel()
			runs := int64(100_000)
			if c.slow {
				runs = 1_500_000
			}
			j := newJob(t, c.source, job.Options{Seed: 1, Workers: 1, Confidence: 0.9999, SkipExact: true})
			for i, a := range j.Answers(work(t, j, j.NewState(), job.Span{End: runs})) {
				if want := c.want[i]; a.Inconclusive || a.Low > want || a.High < want || a.Stderr > 0.2*want {
					t.Errorf("%v of %d is %+v, want %g", j.Plan.Queries[i].Measure, j.Plan.Queries[i].Of, a, want)
				}
			}
		})
	}
}

func TestPlainRunsSayWhatTheyCannotReach(t *testing.T) {
	j := newJob(t, fmt.Sprintf(hiddenLoss, ""), job.Options{Settings: plan.Settings{Method: plan.Plain}, Seed: 1, Workers: 1, SkipExact: true})
	a := j.Answers(work(t, j, j.NewState(), job.Span{End: 200_000}))[0]
	if want := 5.60536e-8; a.Method != plan.Plain || !a.Shaky || a.Low > want || a.High < want || !strings.Contains(strings.Join(a.Notes, ""), `"transformer"`) {
		t.Errorf("got %+v, want %g", a, want)
	}
}
