package instant_test

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

func TestCommonPeriod(t *testing.T) {
	for _, c := range []struct {
		periods []float64
		want    float64
	}{
		{nil, 0},
		{[]float64{0, 6}, 6},
		{[]float64{4, 6, 10}, 60},
		{[]float64{0.1, 0.3}, 0.3},
		{[]float64{365, 364}, 365 * 364},
		{[]float64{1, math.Sqrt2}, math.Inf(1)},
	} {
		if got := instant.CommonPeriod(c.periods); instant.After(got, c.want) || instant.After(c.want, got) {
			t.Errorf("%v come round together after %g, want %g", c.periods, got, c.want)
		}
	}
}
