package rng

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// The density is in proportion to exp(a x - x^2/2), where x is a time in units of Sigma.
func TestANormalWhosePeakIsCutOff(t *testing.T) {
	for _, a := range []float64{-0.01, -1, -2, -9, -11, -50, -1e6} {
		d, width := Dist{Family: Normal, Mu: 3 * a, Sigma: 3}, 1/(1-a)
		moment := func(power, from float64) float64 {
			return quad.Fixed(func(x float64) float64 { return math.Pow(x, power) * math.Exp(a*x-x*x/2) }, from, from+50*width, 200, nil, 0)
		}
		near := func(what string, got, want float64) {
			if !(math.Abs(got/want-1) < 1e-9) {
				t.Errorf("%v: %s is %v, want %v", d, what, got, want)
			}
		}
		mean := moment(1, 0) / moment(0, 0)
		near("the mean", d.Mean(), 3*mean)
		near("the standard deviation", d.StdDev(), 3*math.Sqrt(moment(2, 0)/moment(0, 0)-mean*mean))
		for _, x := range []float64{0.01 * width, 0.45 * width, 0.6 * width, 2 * width, 5 * width} {
			above := moment(0, x) / moment(0, 0)
			near("a cumulative hazard", d.CumHazard(3*x), -math.Log(above))
			near("its inverse", d.AtCumHazard(-math.Log(above)), 3*x)
			if above > 1e-4 { // a word has too few bits for less
				var draw [1]float64
				d.Transform(draw[:], []uint64{uint64(above * 0x1p64)})
				near("a draw", draw[0], 3*x)
			}
		}
	}
}
