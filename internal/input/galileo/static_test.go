package galileo_test

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/markov"
)

func TestAStaticTreeReportsItsChanceWithNoTime(t *testing.T) {
	r, err := markov.Solve(t.Context(), load(t, "toplevel R; R and B1 G2 G3; G2 2of3 B3 B2 B1; G3 or B4 B2; B1 prob=0.04; B2 prob=0.09; B3 prob=0.075; B4 prob=3e-5;"))
	if err != nil {
		t.Fatal(err)
	}
	const want = 0.04 * (0.09 + 0.91*0.075*3e-5)
	if row := r.Results[0]; row.Measure != "unreliability" || math.Abs(float64(*row.Exact)-want) > 1e-15 {
		t.Errorf("got %+v, want an unreliability of %v", row, want)
	}
}
