package variants

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/thorough"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/scenarios"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(source string) *model.Model { return must(model.Parse("test.yaml", []byte(source))) }

func scenario(name string, c model.Changes) *model.Model {
	return must(must(scenarios.Load(name)).With(c))
}

func runs(n int64, seed uint64) Options { return Options{Options: job.Options{Runs: n, Seed: seed}} }

// sure gives intervals that miss once in 10,000.
func sure(n int64) Options {
	o := runs(n, 1)
	o.Confidence = 1 - 1e-4
	return o
}

func covers(row result.Row, x float64) bool { return float64(*row.Low) <= x && x <= float64(*row.High) }

func wantRefusal(t *testing.T, err error, words string) {
	t.Helper()
	if !errors.As(err, new(*spec.InputError)) && !errors.As(err, new(*model.Error)) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want a refusal with %q", err, words)
	}
}

const repairable = `
times: [2]
measures: [reliability, mttf, availability, steady_availability]
params: {l: 0.5, r: 2}
components: {a: {life: {rate: l}, repair: {rate: r}}}
system: a`

// The derivatives of the model above, by measure and param.
var repairableSlopes = map[string]float64{
	"reliability l": -2 * math.Exp(-1), "reliability r": 0, "mttf l": -4, "mttf r": 0,
	"availability l":        -0.32 + (0.32-0.4)*math.Exp(-5),
	"availability r":        0.08 + (-0.08-0.4)*math.Exp(-5),
	"steady_availability l": -0.32, "steady_availability r": 0.08,
}

const standby = `
measures: [mttf]
params: {p: 1}
components: {a: {count: 2, life: {rate: 0.1}}}
system: {standby: [a], switch_success: p}`

func TestExactDerivativesMatchClosedForms(t *testing.T) {
	const series = "\ncomponents: {a: {life: {rate: l}}, b: {life: {rate: k}}}\nsystem: {series: [a, b]}"
	for source, want := range map[string]map[string]float64{
		repairable: repairableSlopes,
		standby:    {"mttf p": 10},
		"measures: [mttf]\nparams: {l: 0, k: 1e-6}" + series:     {"mttf l": -1e12, "mttf k": -1e12},
		"measures: [mttf]\nparams: {l: 1e-20, k: 0.01}" + series: {"mttf l": -1e4, "mttf k": -1e4},
		"measures: [reliability]\ntimes: [1]\nparams: {l: 1e-7, k: 2e-7}\ncomponents: {a: {life: {rate: l}}, b: {life: {rate: k}}}\nsystem: {parallel: [a, b]}": {
			"reliability l": math.Exp(-1e-7) * math.Expm1(-2e-7), "reliability k": math.Exp(-2e-7) * math.Expm1(-1e-7),
		},
		"measures: [reliability]\ntimes: [100]\nparams: {l: 1, k: 1}" + series: {"reliability l": -100 * math.Exp(-200), "reliability k": -100 * math.Exp(-200)},
		string(must(scenarios.Source("item-profit"))):                          {"lifetime_profit mu": 0, "lifetime_profit d": 10, "mttf mu": 1, "mttf d": 0},
	} {
		r := must(Sensitivity(t.Context(), parse(source), nil, Options{Exact: true}))
		if len(r.Results) != len(want) {
			t.Errorf("%d rows, want %d", len(r.Results), len(want))
		}
		for _, row := range r.Results {
			key := row.Measure + " " + row.Wrt
			if row.Exact == nil || math.Abs(float64(*row.Exact)-want[key]) > 1e-8*math.Abs(want[key]) {
				t.Errorf("%s: got %v %v, want %v in%s", key, *orNaN(row.Exact), row.Notes, want[key], source)
			}
		}
	}
}

func orNaN(v *result.Value) *result.Value {
	if v == nil {
		return new(result.Value(math.NaN()))
	}
	return v
}

// With 200 seeds, a sound 95% interval misses more than 24 times with a chance of 3e-5.
func TestIntervalsCoverOverSeeds(t *testing.T) {
	thorough.Only(t)
	m := must(parse(repairable).With(model.Changes{Measures: []string{"reliability", "mttf", "availability"}}))
	misses, all := map[string]int{}, 0
	for seed := range uint64(200) {
		for _, row := range must(Sensitivity(t.Context(), m, []string{"l"}, runs(800, seed))).Results {
			if key := row.Measure + " l"; !covers(row, repairableSlopes[key]) {
				misses[key]++
				all++
			}
		}
	}
	t.Log(misses)
	for key, n := range misses {
		if n > 24 {
			t.Errorf("%s: %d misses in 200", key, n)
		}
	}
	if all < 5 {
		t.Errorf("%d misses in 600: the intervals are far too wide", all)
	}
}

func TestSimulatedDerivativesMatchClosedForms(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs close intervals")
	}
	// With R = exp(-a t^b), the mean is a^(-1/b) Gamma(1 + 1/b).
	const a, b, at = 2, 1.5, 0.4
	mean, hazard := math.Pow(a, -1/b)*math.Gamma(1+1/b), a*math.Pow(at, b)
	for m, want := range map[*model.Model]map[string]float64{
		scenario("weibull", model.Changes{Params: map[string]float64{"a": a, "b": b}, Times: []float64{at}, Measures: []string{"reliability", "mttf"}}): {
			"reliability a": -hazard / a * math.Exp(-hazard), "reliability b": -hazard * math.Log(at) * math.Exp(-hazard),
			"mttf a": -mean / (a * b), "mttf b": mean * (math.Log(a) - mathext.Digamma(1+1/b)) / (b * b),
		},
		parse(standby): {"mttf p": 10},
		must(parse(repairable).With(model.Changes{Measures: []string{"steady_availability"}})): repairableSlopes,
		// A rate of 0 gives no scale, and the first step is a million times too long.
		parse("measures: [mttf]\nparams: {l: 0}\ncomponents: {a: {life: {rate: l}}, b: {life: {rate: 1e-6}}}\nsystem: {series: [a, b]}"): {"mttf l": -1e12},
	} {
		for _, row := range must(Sensitivity(t.Context(), m, nil, sure(20_000))).Results {
			x := want[row.Measure+" "+row.Wrt]
			if !covers(row, x) || float64(*row.High-*row.Low) > math.Abs(x) {
				t.Errorf("%s by %s: %v to %v %v, want a close interval around %v", row.Measure, row.Wrt, *row.Low, *row.High, row.Notes, x)
			}
		}
	}
}

func TestNoDifferingRunStillGivesAnInterval(t *testing.T) {
	m := parse("times: [1]\nmeasures: [unreliability, failures, profit]\nparams: {l: 1e-9}\ncomponents: {a: {life: {rate: l}}}\nsystem: a\neconomics: {revenue: 3}")
	o := runs(1000, 1)
	o.Method = "plain"
	for i, row := range must(Sensitivity(t.Context(), m, nil, o)).Results {
		if want := []float64{1, 1, -1.5}[i]; *row.Estimate != 0 || !covers(row, want) || row.Notes == nil {
			t.Errorf("%s: %v to %v %v, want a noted bound around %v", row.Measure, *row.Low, *row.High, row.Notes, want)
		}
	}
}

func TestRankingAndWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes a study of four params three times")
	}
	m, o := scenario("feeding", model.Changes{Measures: []string{"mttf_no_repair", "profit"}}), runs(2000, 3)
	var first []result.Row
	for _, o.Workers = range []int{1, 2, 7} {
		rows := must(Sensitivity(t.Context(), m, []string{"pf", "revenue", "sc", "sr"}, o)).Results
		if first == nil {
			first = rows
		} else if !reflect.DeepEqual(rows, first) {
			t.Errorf("%d workers give other rows", o.Workers)
		}
	}
	// The paper's derivatives, times the rates, over its MTTF of 36.368.
	for i, want := range []float64{-501.252 * 0.03, -1108.204 * 0.01, -1108.204 * 0.001, 0} {
		if got := float64(*first[i].Elasticity); math.Abs(got-want/36.368) > 1e-5 {
			t.Errorf("rank %d is %s with elasticity %v, want %v", i, first[i].Wrt, got, want/36.368)
		}
	}
}

func TestParamsWithoutADerivative(t *testing.T) {
	m := scenario("disk-array", model.Changes{})
	_, err := Sensitivity(t.Context(), m, []string{"disks"}, Options{Exact: true})
	wantRefusal(t, err, `"disks" is a whole number`)
	_, err = Sensitivity(t.Context(), m, []string{"disk"}, Options{Exact: true})
	wantRefusal(t, err, `did you mean "disks"`)
	_, err = Sensitivity(t.Context(), scenario("feeding-weibull", model.Changes{Measures: []string{"mttf"}}), nil, Options{Exact: true})
	wantRefusal(t, err, "leave out Options.Exact")
	if r := must(Sensitivity(t.Context(), m, nil, Options{Exact: true})); len(r.Results) != 6 || !strings.Contains(r.Notes[0], `"disks"`) {
		t.Errorf("got %d rows and notes %v", len(r.Results), r.Notes)
	}
}

// interruptAt returns options whose context ends once so many things are done.
func interruptAt(t *testing.T, o Options, n int64) (context.Context, Options) {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	o.Progress = func(done, _ int64) {
		if done == n {
			cancel()
		}
	}
	return ctx, o
}

func TestInterruptedSensitivityKeepsItsParams(t *testing.T) {
	ctx, o := interruptAt(t, runs(400, 1), 1)
	if r, err := Sensitivity(ctx, parse(repairable), nil, o); !errors.Is(err, context.Canceled) || !r.Partial || len(r.Results) != 4 {
		t.Errorf("got %+v, %v", r, err)
	}
}

// In each model, a step of a few percent would cross a jump or a kink of the measure. A sound interval misses once in 10,000.
func TestDerivativesNearJumpsAndKinks(t *testing.T) {
	const tested = "\nparams: {x: 1000}\ncomponents: {a: {life: {rate: 1e-4}, repair: {fixed: 0}, inspection: {every: {fixed: x}}}}\nsystem: a"
	for name, c := range map[string]struct {
		source, note string
		want         float64
	}{
		"a phase that reveals a failure": {`
times: 10.3
measures: unreliability
params: {x: 10}
components: {a: {life: {rate: 0.05}}, b: {life: {rate: 0.05}}}
phases: [{lasts: x, system: a}, {system: b}]`, "", 0.05 * math.Exp(-0.05*20.3)},
		// The last test was at 2x, so the unavailability is 1 - exp(-rate (t - 2x)).
		"an inspection": {"times: 2100\nmeasures: unavailability" + tested, "local slope", -2e-4 * math.Exp(-0.01)},
		// With k whole intervals, the slope is k (q(x) - q(t - kx)) / t. That is 2 q(x) / t below, and 0 above.
		"an inspection at the report time": {"times: 2000\nmeasures: mean_unavailability" + tested, "mean of the slopes", -math.Expm1(-0.1) / 2000},
		// The cumulative hazard is (x/200)^3 + ((t - x)/200)^3.
		"an overhaul age": {`
times: 104
measures: unreliability
params: {x: 100}
components: {a: {life: {weibull: {shape: 3, scale: 200}}, preventive: {at_age: x}}}
system: a`, "", 3 * (100*100 - 4*4) / 8e6 * math.Exp(-(1e6+64)/8e6)},
		// One repair can have ended, so the availability is exp(-rate t) + rate (t - x) exp(-rate (t - x)).
		"a fixed repair": {"times: 10.5\nmeasures: unavailability\nparams: {x: 10}\ncomponents: {a: {life: {rate: 0.02}, repair: {fixed: x}}}\nsystem: a",
			"", 0.02 * 0.99 * math.Exp(-0.01)},
		// At x, the shortfall rises from the chance that both units are down to twice the chance that one is.
		"a step of a schedule": {`
times: 10.3
measures: shortfall
params: {x: 10}
demand: {schedule: [{for: x, value: 1}, {for: 10, value: 2}], repeat: true}
components: {a: {count: 2, capacity: 1, life: {rate: 0.05}}}
system: {parallel: [a]}`, "", math.Expm1(-1)},
		// No fixed time moves here. One unit is enough from a capacity of 0.5 on, and more changes nothing.
		"a threshold": {`
times: 100
measures: availability
params: {x: 0.51}
down_below: 50%
components: {a: {count: 2, capacity: x, life: {rate: 0.01}}}
system: {parallel: [a]}`, "", 0},
		// The slope is 0 above the demand, and the reliability below it. The solver gives their mean.
		"a capacity that just meets the demand": {"times: 1e-6\nmeasures: mean_capacity\nparams: {x: 1}\ncomponents: {a: {capacity: x, life: {rate: 1e-9}}}\nsystem: a",
			"jumps or bends", 0.5},
	} {
		o := sure(100_000)
		o.Method = "plain"
		row := must(Sensitivity(t.Context(), parse(c.source), nil, o)).Results[0]
		if !covers(row, c.want) || c.note != "jumps or bends" && c.want != 0 && covers(row, 0) || !strings.Contains(strings.Join(row.Notes, " "), c.note) {
			t.Errorf("%s: got %v to %v %v, want %v", name, *row.Low, *row.High, row.Notes, c.want)
		}
		if exact := float64(*orNaN(row.Exact)); math.Abs(exact-c.want) > 1e-6*math.Abs(c.want) {
			t.Errorf("%s: the exact value is %v, want %v", name, exact, c.want)
		}
	}
}

func TestCalendarOfADiagramGoesRound(t *testing.T) {
	m := open(parse(`
times: 1000
states: {running: up, serviced: down}
transitions: [{from: running, to: serviced, after: {fixed: 100}}, {from: serviced, to: running, after: {fixed: 5}}]`))
	all := calendarsOf(m)
	for at, want := range map[float64]float64{99: 0, 100: 1, 105: 2, 1044: 18, 1045: 19} {
		if got := all[len(all)-1].passed(at); got != want {
			t.Errorf("%v transitions by time %v, want %v", got, at, want)
		}
	}
}

// Unit a alone is just enough, so the availability jumps here. The mean capacity has the slope of that unit's.
func TestAJumpAtTheValueSpoilsOnlyItsOwnRow(t *testing.T) {
	m := parse(`
times: 100
measures: [mean_availability, mean_capacity]
params: {x: 0.5}
down_below: 25%
components: {a: {capacity: x / 2, life: never}, b: {capacity: 0.1, life: {rate: 0.01}}}
system: {parallel: [a, b]}`)
	rows := must(Sensitivity(t.Context(), m, nil, sure(2000))).Results
	if !rows[0].Inconclusive || !covers(rows[1], 0.5) || covers(rows[1], 0) {
		t.Errorf("got %v, and %v to %v", rows[0].Notes, *rows[1].Low, *rows[1].High)
	}
}

// An inspection comes an hour before the report time and its repairs end an hour after it, so the step is below 0.1 h.
// Every run with a failure then differs a little. Only a failure that passes an inspection differs much, and few seeds have one.
// With 40 seeds, a sound 95% interval misses more than 8 times with a chance of 1e-4.
func TestAShortStepAllowsForTheRunsThatItMisses(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes a study for each of many seeds")
	}
	m := parse(`
times: 4001
measures: mean_unavailability
params: {x: 1000}
components: {a: {life: {rate: 1e-5}, repair: {fixed: 2}, inspection: {every: x}}}
system: a`)
	// The four hidden spells each grow by q = 1 - exp(-rate x), and the last repair loses 4q before the report time.
	// What is left is of the order of the rate times the repair over the report time, and far inside the interval.
	const want = 0
	misses := 0
	for seed := range uint64(40) {
		o := runs(2000, seed)
		o.SkipExact, o.Method = true, "plain"
		if !covers(must(Sensitivity(t.Context(), m, nil, o)).Results[0], want) {
			misses++
		}
	}
	if misses > 8 {
		t.Errorf("%d misses in 40", misses)
	}
}
