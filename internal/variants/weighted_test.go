package variants

import (
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/des/plan"
)

// slopeOf differentiates a closed form, to about nine digits.
func slopeOf(f func(float64) float64, x float64) float64 {
	h := 1e-5 * x
	return (f(x+h) - f(x-h)) / (2 * h)
}

func TestDerivativesOfRareFailures(t *testing.T) {
	if testing.Short() {
		t.Skip("it plans weighted runs for some thirty variants")
	}
	threeOfThree := func(mtbf, r float64) float64 { return r * r * r / ((mtbf + r) * (mtbf + r) * (mtbf + r)) }
	// With one fitter, the number down is a birth and death process.
	oneFitter := func(rho float64) float64 { return 6 * rho * rho * rho / (1 + 3*rho + 6*rho*rho + 6*rho*rho*rho) }
	for source, want := range map[string]map[string]float64{
		`
measures: [steady_unavailability]
params: {mtbf: 5000, r: 24}
components: {pump: {count: 3, life: {weibull: {shape: 2, mean: mtbf}}, repair: {fixed: r}}}
system: {parallel: [pump]}`: {
			"mtbf": slopeOf(func(x float64) float64 { return threeOfThree(x, 24) }, 5000),
			"r":    slopeOf(func(x float64) float64 { return threeOfThree(5000, x) }, 24),
		},
		`
measures: [steady_availability]
params: {l: 1e-6}
crews: {fitter: 1}
components: {pump: {count: 3, life: {rate: l}, repair: {rate: 1}, crew: fitter}}
system: {parallel: [pump]}`: {"l": -slopeOf(oneFitter, 1e-6)},
		// The param is at its bound, and the measure is no power of it: 1 - exp(-lt) (1 + p lt).
		`
times: [1]
measures: [unreliability]
params: {p: 1}
components: {a: {count: 2, life: {rate: 1e-7}}}
system: {standby: [a], switch_success: p}`: {"p": -1e-7 * math.Exp(-1e-7)},
	} {
		o := sure(20_000)
		o.SkipExact = true
		for _, row := range must(Sensitivity(t.Context(), parse(source), nil, o)).Results {
			x := want[row.Wrt]
			if row.Method != plan.Rare || !covers(row, x) || float64(*row.High-*row.Low) > math.Abs(x) {
				t.Errorf("%s by %s: %v to %v %v, want a close interval around %v", row.Measure, row.Wrt, *row.Low, *row.High, row.Notes, x)
			}
		}
	}
}

const proofTests = `
times: [87600]
params: {T: 4380}
components: {valve: {count: 2, life: {rate: 1e-7}, repair: {fixed: 0}, inspection: {every: T}, costs: {inspection: 100}}}
system: {parallel: [valve]}
economics: {downtime_cost: 1e6}`

// The pair is down at t with a chance of about (t/1e6x)², so the cost is
// 100x + 1350/x², which is least at 3. Plain runs would never see an outage.
func TestOptimizeFindsACostThatHangsOnARareFailure(t *testing.T) {
	if testing.Short() {
		t.Skip("it plans weighted runs at some fifty points")
	}
	const source = `
times: [1]
params: {x: 1}
components: {a: {count: 2, life: {mean: 1e6*x}}}
system: {parallel: [a]}
economics: {purchase_cost: 100*x, downtime_cost: 4.05e15}`
	o := runs(10_000, 1)
	o.SkipExact = true
	best := must(Optimize(t.Context(), parse(source), Goal{Measure: "cost"}, []Range{{"x", 0.5, 20}}, o))
	if x := best.Params["x"]; math.Abs(x/3-1) > 0.05 {
		t.Errorf("x = %v, want 3; %q", x, best.Result.Notes)
	}
}

func TestOptimizeTellsNoiseFromAFlatMeasure(t *testing.T) {
	o := runs(2000, 1)
	o.SkipExact, o.Method = true, plan.Plain
	for measure, want := range map[string]string{"mean_unavailability": "cannot tell", "mttf_no_repair": "hardly changes"} {
		best := must(Optimize(t.Context(), parse(proofTests), Goal{Measure: measure}, []Range{{"T", 730, 8760}}, o))
		if notes := strings.Join(best.Result.Notes, "\n"); !strings.Contains(notes, want) {
			t.Errorf("%s: the notes are %q, want %q", measure, notes, want)
		}
	}
}
