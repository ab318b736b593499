package model

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/rng"
)

func withParams(params, component string) string {
	return "time_unit: h\nparams: {" + params + "}\ncomponents: {u: {" + component + "}}\nsystem: u\n"
}

func TestAnUncertainParamStandsAtItsMeanOrPeak(t *testing.T) {
	sigma := math.Log(3) / 1.6448536269514727
	for written, want := range map[string]float64{
		"{lognormal: {median: 1e-4, error_factor: 3}}":      1e-4 * math.Exp(sigma*sigma/2),
		"{lognormal: {mean: 0.876/year, error_factor: 3}}":  1e-4,
		"{lognormal: {mu: -7, sigma: 2}}":                   math.Exp(-5),
		"{lognormal: {mean: 5, stddev: 2}}":                 5,
		"{triangular: {min: 4, mode: 8, max: 24}}":          12,
		"{uniform: {min: -1, max: 2*2}}":                    1.5,
		"{loguniform: {min: 1, max: 10}}":                   9 / math.Ln10,
		"{normal: {mean: 1, stddev: 5}}":                    1,
		"{beta: {alpha: 1, beta: 3}}":                       0.25,
		"{gamma: {shape: 2, scale: 1/day}}":                 1.0 / 12,
		"{weibull: {shape: 2, mean: 7}}":                    7,
		"{mean: 3}":                                         3,
		"{empirical: [-1, 2, 8]}":                           3,
		"{histogram: {bounds: [0, 2, 8], weights: [3, 1]}}": 2,
		"{fuzzy: [0.7, 0.8, 0.95]}":                         0.8,
		"{fuzzy: [1, 2, 4, 9]}":                             3,
	} {
		m := parse(t, withParams("p: "+written+", twice: 2*p", "life: {rate: twice}"))
		if got := m.data().Components[0].Life.Rate / 2; math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%s stands at %v, not %v", written, got, want)
		}
		if notes := m.data().NewResult().Notes; len(notes) != 1 || !strings.Contains(notes[0], " of p;") {
			t.Errorf("%s has the notes %q", written, notes)
		}
		if set, err := m.With(Changes{Params: map[string]float64{"p": 2}}); err != nil || set.data().PointValues() != nil {
			t.Errorf("%s is still uncertain once it is set: %v", written, err)
		}
	}
	built, err := New(Map{"params": Map{"p": rng.Dist{Family: rng.Gamma, Shape: 2, Scale: 3}}, "components": Map{"u": Map{"life": Map{"mean": "p"}}}, "system": "u"})
	if err != nil || built.Params()["p"] != 6 {
		t.Errorf("a Dist as a param gives %v, %v", built.Params(), err)
	}
}

func TestBadUncertainParamsAreRefused(t *testing.T) {
	const normal = "{normal: {mean: 1, stddev: 1}"
	for params, want := range map[string]string{
		"p: {lognormal: {median: 1, error_factor: 0.5}}":              "must be from 1 to",
		"p: {lognormal: {median: 1, mean: 2, sigma: 1}}":              "both median and mean",
		"p: {lognormal: {median: 1}}":                                 "needs one of error_factor",
		"p: {lognormal: {median: 1, sigma: 100}}":                     "no finite mean",
		"p: {lognormal: {median: 1, error_factor: 3 h}}":              "must be a plain number",
		"p: {lognorml: {median: 1}}":                                  `did you mean "lognormal"`,
		"p: {uniform: {min: 1 h, max: 2/h}}":                          "mixes a time with a rate",
		"p: {uniform: {min: 1 h, max: 2 h}}":                          "must be a rate",
		"p: {loguniform: {min: 0, max: 2}}":                           "above 0",
		"p: {rate: 0}":                                                "no finite mean",
		"p: {fuzzy: [3, 2, 4]}":                                       "three ascending numbers",
		"p: {fuzzy: [1, 2]}":                                          "three ascending numbers",
		"p: {histogram: {bounds: [1, 2], weights: [1, 1]}}":           "one more bound",
		"p: {uniform: {min: 0, max: p}}":                              "cycle",
		"p: {uniform: {min: 0, max: q}}, q: {fuzzy: [1, 2, 3]}":       "depends on another",
		"p: " + normal + ", correlation: {q: 0.5}}, q: 1":             "has a distribution",
		"p: " + normal + ", correlation: {z: 0.5}}":                   "unknown param",
		"p: " + normal + ", correlation: {q: 2}}, q: " + normal + "}": "from -1 to 1",
		"p: " + normal + ", correlation: {q: 0.9, r: 0.9}}, q: " + normal + "}, r: " + normal + "}": "cannot all hold",
	} {
		if _, err := Parse("m.yaml", []byte(withParams(params, "life: {rate: p}"))); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "m.yaml:") {
			t.Errorf("%s: got %v, want %q", params, err, want)
		}
	}
}

// Whichever way a variant takes, it must come to the model that Changes would give, or to the same refusal.
func TestAVariantIsTheModelReadAgain(t *testing.T) {
	const params = "p: {uniform: {min: 0.1, max: 0.5}}, q: {fuzzy: [1, 2, 3]}, both: p*q"
	for component, inPlace := range map[string]bool{
		"life: {rate: both/year}, repair: {mean: q days}, failed_at_start: p%":              true,
		`life: {weibull: {shape: q, scale: "max(p, 0.3)^-q"}}, failed_at_start: 1 - p`:      true,
		`life: {rate: "if(less(p, 0.35), q, mod(7, q) + 1)"}, repair: {fixed: -p + exp(q)}`: true,
		`life: {rate: "if(less(p, 0.35), q, 1/0)"}`:                                         false,
		`life: {rate: "max(p - 0.35, 0)"}, repair: {rate: q}`:                               false,
		"life: {weibull: {shape: 2, mean: q}}":                                              false,
		"life: {uniform: {min: p, max: 0.35}}":                                              false,
		"life: {empirical: [p, q]}":                                                         false,
		"life: {fixed: p}, age: 0.2":                                                        false,
	} {
		m := parse(t, withParams(params, component))
		v := m.data().NewVariant()
		for i, values := range [][]float64{{0.4, 2.5}, {0.15, 1}, {0, 1}, {-1, 2}, {2, 3}, {0.3, 2}} {
			got, err := v.Set(values)
			want, refusal := m.With(Changes{Params: map[string]float64{"p": values[0], "q": values[1]}})
			if (err == nil) != (refusal == nil) || err == nil && !reflect.DeepEqual(got.Components, want.data().Components) {
				t.Errorf("%s at %v: got %+v, %v; want %+v, %v", component, values, got, err, want.data().Components, refusal)
			}
			if i == 0 && (got == v.Base()) != inPlace {
				t.Errorf("%s: in place is %v", component, !inPlace)
			}
		}
	}
}
