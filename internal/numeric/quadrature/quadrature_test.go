package quadrature

import (
	"math"
	"testing"
)

func TestIntegralsLieWithinTheirBounds(t *testing.T) {
	for name, c := range map[string]struct {
		f        func(float64) float64
		to, want float64
		breaks   []float64
	}{
		"smooth":             {math.Sin, math.Pi, 2, nil},
		"tiny":               {func(t float64) float64 { return 1e-200 * t * t }, 3, 9e-200, nil},
		"a quick transient":  {func(t float64) float64 { return -math.Expm1(-t) }, 1e7, 1e7 - 1, nil},
		"a singular density": {func(t float64) float64 { return 0.2 * math.Pow(t, -0.8) }, 32, 2, nil},
		"a jump":             {math.Floor, 1.5, 0.5, nil},
		"a transient after each break": {
			func(t float64) float64 { return math.Exp(-math.Mod(t, 1e4)) }, 3e4, 3, []float64{1e4, 2e4, 3e4, 4e4},
		},
	} {
		total := make([]Sum, 1)
		err := AddPieces(total, func(t float64, into []Sum) error {
			into[0].Value = c.f(t)
			return nil
		}, 0, c.to, c.breaks)
		if got := total[0]; err != nil || math.Abs(got.Value-c.want) > got.Error+1e-13*c.want || got.Error > 1e-8*c.want {
			t.Errorf("%s: %+v, %v; want %g", name, got, err, c.want)
		}
	}
}
