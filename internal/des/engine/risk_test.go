package engine

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// TestPairedRatioCovers adds up the chances of all small tables of rare outages,
// so it has no false alarms. A table with nothing to compare gets no interval.
func TestPairedRatioCovers(t *testing.T) {
	const most = 24
	means := []float64{0, 0.1, 0.5, 2, 5, 9}
	var low, high [most][most][most]float64
	each := func(visit func(a, b, c int)) {
		for i := range most * most * most {
			visit(i%most, i/most%most, i/most/most)
		}
	}
	each(func(a, b, c int) {
		if high[a][b][c] = math.Inf(1); a+b > 0 {
			e := pairedRatio(float64(a), float64(b), float64(c), 0.95)
			low[a][b][c], high[a][b][c] = e.Low, e.High
		}
	})
	chances := make([][most]float64, len(means))
	for i, mean := range means {
		chances[i][0] = 1
		for k := 0; k < most && mean > 0; k++ {
			chances[i][k] = distuv.Poisson{Lambda: mean}.Prob(float64(k))
		}
	}
	for n := range len(means) * len(means) * len(means) {
		i, j, k := n%len(means), n/len(means)%len(means), n/len(means)/len(means)
		ratio, missed := (means[i]+means[k])/(means[i]+means[j]), 0.0
		each(func(a, b, c int) {
			if ratio < low[a][b][c] || ratio > high[a][b][c] {
				missed += chances[i][a] * chances[j][b] * chances[k][c]
			}
		})
		if i+j > 0 && missed > 0.06 {
			t.Errorf("with mean counts of %g, %g and %g, the ratio is missed %.1f%% of the time", means[i], means[j], means[k], 100*missed)
		}
	}
}
