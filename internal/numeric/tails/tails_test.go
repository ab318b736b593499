package tails_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/internal/numeric/tails"
)

func TestStudent(t *testing.T) {
	for _, c := range []struct {
		n                int64
		confidence, want float64
	}{
		{4, 0.95, 3.182446305}, {501, 0.95, 1.964719837},
		// Roots of the incomplete beta function, found to 30 digits with mpmath.
		{2, 1 - 2e-10, 3183098861.8}, {20, 1 - 2e-10, 12.185020116}, {500, 1 - 2e-10, 6.49588005},
	} {
		if got := tails.Student(c.n, c.confidence); math.Abs(got/c.want-1) > 2e-7 {
			t.Errorf("%+v: got %.10g", c, got)
		}
	}
}

func TestBinomialBoundsLeaveTheirTails(t *testing.T) {
	for _, tail := range []float64{0.25, 1e-3, 5e-7, 1e-10} {
		for _, c := range [][2]float64{{1, 2}, {5, 20}, {5, 500}, {5, 900_000}, {900, 2000}, {900, 900_000}} {
			hits, n := c[0], c[1]
			low, high := tails.Binomial(hits, n, 1-2*tail)
			below := distuv.Binomial{N: n, P: high}.CDF(hits)
			above := distuv.Beta{Alpha: hits, Beta: n - hits + 1}.CDF(low)
			if math.Abs(below/tail-1) > 1e-5 || math.Abs(above/tail-1) > 1e-5 {
				t.Errorf("%g of %g leaves %g and %g, want %g", hits, n, above, below, tail)
			}
		}
	}
}
