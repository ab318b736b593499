package exact

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

// A solver that keeps its plant must answer as one that starts afresh, which other tests hold to closed forms.
func TestAPreparedPlantAnswersAsAFreshOne(t *testing.T) {
	const head = `
times: [0, 3, 40]
measures: [reliability, unreliability_no_repair, mttf, mttf_no_repair, availability, unavailability, steady_unavailability, mean_unavailability]
params: {a: {uniform: {min: 0, max: 0.2}}, b: {uniform: {min: 0, max: 0.2}}, k: {uniform: {min: 1, max: 3}}}
`
	for name, plant := range map[string]string{
		"alike at the means": `
components: {x: {count: 3, life: {rate: a}}, y: {life: {rate: b}, failed_at_start: a}, z: {life: {rate: a/1000}}}
system: {parallel: [{series: [{parallel: [x], need: 2}, y]}, z]}`,
		"repaired": `
components: {x: {life: {rate: a}, repair: {mean: k}, repair_success: 1 - b}, y: {life: {rate: b}, repair: {rate: k}}, z: {failed_at_start: b}}
system: {series: [x, y, z]}`,
		"wearing": `
components: {x: {count: 2, life: {weibull: {shape: k, scale: 1/a}}}, y: {life: {lognormal: {mu: 2, sigma: k/2}}}, z: {life: {gamma: {shape: k, scale: 1/b}}}}
system: {parallel: [{series: [x, y]}, z]}`,
		"may never fail": `
components: {x: {life: {rate: a}}, y: {failed_at_start: b}}
system: {parallel: [x, y]}`,
		"modules": `
components: {x: {count: 2, life: {rate: a}, repair: {rate: k}}, y: {life: {weibull: {shape: 2, scale: 9, location: k}}}, z: {count: 2, life: {rate: 0.01}, repair: {rate: 1}}}
system: {series: [{standby: [x], switch_success: 1 - b}, y, {standby: [z]}]}`,
	} {
		parsed, err := model.Parse("test.yaml", []byte(head+plant))
		if err != nil {
			t.Fatal(err)
		}
		m := spec.Open((*spec.Sealed)(parsed))
		queries, _ := m.Queries()
		variant := m.NewVariant()
		solver := NewSeries(t.Context(), Cheap).NewSolver(variant.Base(), queries)
		if len(solver.prepared) == 0 {
			t.Errorf("%s: nothing is prepared", name)
		}
		for _, values := range [][]float64{{0.01, 0.15, 0.4}, {0.19, 0.15, 0.4}, {0.19, 1e-6, 7}} {
			changed, err := variant.Set(values)
			if err != nil || changed != variant.Base() {
				t.Fatalf("%s is not changed in place: %v", name, err)
			}
			fresh, _ := Answers(t.Context(), changed, queries, Full)
			for i, got := range solver.Answers(changed) {
				if want := fresh[i]; (got.Reason == nil) != (want.Reason == nil) || got.Value != want.Value && math.Abs(got.Value/want.Value-1) > 1e-8 {
					t.Errorf("%s at %v, %+v: got %+v, want %+v", name, values, queries[i], got, want)
				}
			}
		}
	}
}
