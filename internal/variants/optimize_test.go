package variants

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/model"
)

// With a Weibull shape of 1, the lives below are exponential. Any other keeps the solver out.
const twoParams = `
params: {x: 1, y: 1, shape: 1}
components: {a: {life: {weibull: {shape: shape, mean: 10*x + 5*y}}}}
system: a
economics: {revenue: 1, purchase_cost: x^2 + y^2 + x*y}`

// The profit is 10 (1 + 1/2 + ... + 1/n) - 3n, which is greatest for 3 units.
const howMany = `
params: {n: 1, life: 10}
components: {a: {count: n, life: {mean: life}}}
system: {parallel: [a]}
economics: {revenue: 1, purchase_cost: 3*n}`

// With n equal intervals and no test at the end, the cost is about 200 (n - 1) + 1e6 λ² 87600³ / (3 n²),
// which is least for n = 28. It jumps by 200 wherever one more test fits in.
const sawtooth = `
times: [87600]
params: {T: 4380}
components: {valve: {count: 2, life: {rate: 1e-7}, repair: {fixed: 0}, inspection: {every: T}, costs: {inspection: 100}}}
system: {parallel: [valve]}
economics: {downtime_cost: 1e6}`

func TestOptimaMatchClosedForms(t *testing.T) {
	type values = map[string]float64
	profit, none := Goal{Aim: Maximize, Measure: "lifetime_profit"}, model.Changes{}
	worn := must(parse(twoParams).With(model.Changes{Params: values{"shape": 2}}))
	for name, c := range map[string]struct {
		model  *model.Model
		goal   Goal
		ranges []Range
		want   values
		within float64
		note   string
	}{
		"d/6":          {scenario("item-profit", none), profit, []Range{{"mu", 1, 30}}, values{"mu": 10}, 1e-5, "exact solver"},
		"other d":      {scenario("item-profit", model.Changes{Params: values{"d": 100}}), profit, []Range{{"mu", 0.01, 1e4}}, values{"mu": 100. / 6}, 1e-5, ""},
		"near a bound": {scenario("item-profit", none), profit, []Range{{"mu", 9.99, 30}}, values{"mu": 10}, 1e-5, ""},
		"at a bound":   {scenario("item-profit", none), profit, []Range{{"mu", 1, 7}}, values{"mu": 7}, 0, "mu lies at a bound"},
		"two":          {parse(twoParams), profit, []Range{{"x", 1, 9}, {"y", -1, 3}}, values{"x": 5, "y": 0}, 1e-5, ""},
		"two, noisy":   {worn, profit, []Range{{"x", 1, 9}, {"y", -1, 3}}, values{"x": 5, "y": 0}, 0.04, "common random numbers"},
		"noisy bound":  {worn, profit, []Range{{"x", 1, 3}}, values{"x": 3}, 0, "x lies at a bound"},
		"teeth":        {parse(sawtooth), Goal{Aim: Minimize, Measure: "cost"}, []Range{{"T", 730, 43800}}, values{"T": 87600. / 28}, 0.3, ""},
		"whole":        {parse(howMany), profit, []Range{{"n", 1, 8}}, values{"n": 3}, 0, ""},
		"mixed":        {parse(howMany), profit, []Range{{"n", 1, 8}, {"life", 1, 13}}, values{"n": 4, "life": 13}, 0, "life lies at a bound"},
		"flat":         {scenario("item-profit", none), Goal{Measure: "mttf"}, []Range{{"d", 1, 2}}, values{"d": 1}, 1, "hardly changes"},
		"target": {scenario("exponential", model.Changes{Times: []float64{10.536}}), Goal{Hit, "reliability", 0.9},
			[]Range{{"rate", 0, 1}}, values{"rate": -math.Log(0.9) / 10.536}, 1e-9, ""},
		"two roots":                 {scenario("item-profit", none), Goal{Hit, "lifetime_profit", 225}, []Range{{"mu", 1, 30}}, values{"mu": 5}, 1e-8, "other values"},
		"roots between scan points": {scenario("item-profit", none), Goal{Hit, "lifetime_profit", 299.9997}, []Range{{"mu", 1, 30}}, values{"mu": 10}, 1.01e-3, ""},
		"noisy target": {scenario("weibull", model.Changes{Times: []float64{0.5}}), Goal{Hit, "reliability", 0.5},
			[]Range{{"a", 0.1, 10}}, values{"a": 4 * math.Ln2}, 0.02, ""},
		"break even": {scenario("item-profit", model.Changes{Params: values{"d": 7e4}}), Goal{Hit, "lifetime_profit", 0},
			[]Range{{"mu", 1, 1e5}}, values{"mu": 7e4 / 3}, 1e-8, ""},
		"nine nines": {scenario("exponential", model.Changes{Times: []float64{1}}), Goal{Hit, "reliability", 0.999999999},
			[]Range{{"rate", 1e-12, 1}}, values{"rate": 1e-9}, 1e-15, ""},
		"out of reach": {scenario("item-profit", none), Goal{Hit, "lifetime_profit", 301}, []Range{{"mu", 1, 30}}, values{"mu": 10}, 1e-5, "cannot be reached"},
	} {
		o := runs(200_000, 1)
		o.SkipExact = strings.Contains(name, "noisy")
		best := must(Optimize(t.Context(), c.model, c.goal, c.ranges, o))
		for param, want := range c.want {
			if got := best.Result.Params[param]; math.Abs(got-want) > c.within*max(want, 1) {
				t.Errorf("%s: %s = %v, want %v", name, param, got, want)
			}
		}
		if notes := strings.Join(best.Result.Notes, "\n"); !strings.Contains(notes, c.note) || best.Missed != (name == "out of reach") {
			t.Errorf("%s: missed %v, notes %q", name, best.Missed, notes)
		}
	}
}

// The least of (R + 5 (1 - R)) over the integral of R lies at 493.05.
func TestReplacementAge(t *testing.T) {
	if testing.Short() {
		t.Skip("it searches by simulation")
	}
	m, ages := scenario("age-replacement", model.Changes{Times: []float64{100_000}}), []Range{{"age", 100, 2000}}
	for measure, n := range map[string]int64{"cost_rate": 5000, "cost": 400} {
		o := runs(n, 1)
		o.SkipExact = true
		best := must(Optimize(t.Context(), m, Goal{Measure: measure}, ages, o))
		if age := best.Params["age"]; math.Abs(age/493.05-1) > 0.05 {
			t.Errorf("%s: age %v", measure, age)
		}
		if o.Workers = 7; measure == "cost" && !reflect.DeepEqual(best.Result.Results, must(Optimize(t.Context(), m, Goal{Measure: measure}, ages, o)).Result.Results) {
			t.Error("7 workers give another answer")
		}
	}
}

func TestSimulatedTargetAtTheDefaultEffort(t *testing.T) {
	if testing.Short() {
		t.Skip("it searches at the default effort")
	}
	m := scenario("weibull", model.Changes{Times: []float64{0.5}})
	best := must(Optimize(t.Context(), m, Goal{Hit, "reliability", 0.5}, []Range{{"a", 0.1, 10}}, Options{Options: job.Options{Seed: 1, SkipExact: true}}))
	if a := best.Params["a"]; math.Abs(a/(4*math.Ln2)-1) > 0.005 {
		t.Errorf("a = %v, want 4 ln 2", a)
	}
}

func TestOptimizeRefusals(t *testing.T) {
	m, rate := scenario("disk-array", model.Changes{}), []Range{{"failure_rate", 0.01, 1}}
	for words, c := range map[string]struct {
		Goal
		ranges []Range
	}{
		"pick one with Changes.Times": {Goal{Measure: "reliability"}, rate},
		"cannot be -1":                {Goal{Hit, "mttf", -1}, rate},
		"from low to high":            {Goal{Measure: "mttf"}, []Range{{"failure_rate", 1, 1}}},
		"failure_rate = -1":           {Goal{Measure: "mttf"}, []Range{{"failure_rate", -1, 1}}},
		"cannot be tuned":             {Goal{Hit, "mttf", 100}, []Range{{"disks", 2, 9}}},
		"bounds must be too":          {Goal{Measure: "mttf"}, []Range{{"disks", 2.5, 9}}},
		"200 combinations":            {Goal{Measure: "mttf"}, []Range{{"disks", 2, 1e18}}},
	} {
		_, err := Optimize(t.Context(), m, c.Goal, c.ranges, Options{})
		wantRefusal(t, err, words)
	}
	_, err := Optimize(t.Context(), scenario("degraded", model.Changes{}), Goal{Measure: "state_time"}, nil, Options{})
	wantRefusal(t, err, "each state or component")
}
