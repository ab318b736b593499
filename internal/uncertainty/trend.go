package uncertainty

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/deviate"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// With a long tail, a few samples decide the variance. Products from different replicates leave out the squares
// of those samples, so the two parts of a share would err apart. A trend that follows the tail is therefore fitted
// first, by least squares on the same samples, and only the rest is expanded. Any trend gives the same share in the limit.

// longTail is the share of the variance beyond the samples from which that is worth its time.
const longTail = 1e-3

// trend is exp(growth × the param's normal score), less its mean.
type trend struct {
	sums []float64 // as from project
	// The sums over each replicate of the trend, of its square, and of its product with the values.
	totals, squares, products [replicates]float64
}

// logarithms returns those of the distances from the short end of the values, or from 0 if they all have one sign.
func (c *column) logarithms(rising bool) []float64 {
	end, sign := c.sorted[0], 1.0
	if !rising {
		end, sign = c.sorted[len(c.y)-1], -1
	}
	middle := c.quantile(c.sorted, 0.5)
	if sign*end > 0 && sign*end < sign*middle/2 {
		end = 0
	}
	logs := make([]float64, len(c.y))
	for n, y := range c.y {
		logs[n] = max(sign*(y-end), sign*(middle-end)/1000, 1e-300)
	}
	kernel.Logs(logs)
	return logs
}

// trend takes its growth from the end of the param at which the measure is further out. It is nil if there is no long tail.
func (x *ranked) trend(b bins, s *anova) *trend {
	if s.logs == nil {
		return nil
	}
	if len(x.scores) == 0 {
		x.scores = slices.Grow(x.scores, len(x.words))[:len(x.words)]
		deviate.Normal{Sigma: 1}.Fill(x.scores, x.words)
	}
	edge := math.Sqrt(max(kernel.Log(float64(len(x.words)))-5, 0)) // which leaves one or two hundred samples, or more
	var ends [2]struct{ n, z, y, zz, zy float64 }
	for n, z := range x.scores {
		if e, y := &ends[math.Float64bits(z)>>63], s.logs[n]; math.Abs(z) > edge {
			e.n, e.z, e.y, e.zz, e.zy = e.n+1, e.z+z, e.y+y, e.zz+float64(z*z), e.zy+float64(z*y)
		}
	}
	e := ends[0]
	if ends[1].y/ends[1].n > e.y/e.n {
		e = ends[1]
	}
	growth := (e.zy - e.z*e.y/e.n) / (e.zz - e.z*e.z/e.n)
	if !(math.Abs(growth) > 0.05) {
		return nil
	}
	growth = min(max(growth, -4), 4)
	x.curve = append(x.curve[:0], x.scores...)
	kernel.Exps(x.curve, growth, -growth*growth/2, 1, -1)
	t := &trend{sums: x.project(b, x.curve)}
	for n, c := range x.curve {
		r := uint32(x.samples[n]) % replicates
		t.totals[r], t.squares[r], t.products[r] = t.totals[r]+c, t.squares[r]+float64(c*c), t.products[r]+float64(c*s.centred[n])
	}
	return t
}

// fit returns the multiple of the trend that is nearest to the values of all the replicates but one, and its variance.
func (t *trend) fit(s *anova, without int) (slope, variance float64) {
	if t == nil {
		return 0, 0
	}
	var n, y, total, squares, products float64
	for r := range replicates {
		if r != without {
			n, y, total, squares, products = n+s.counts[r], y+s.sums[r], total+t.totals[r], squares+t.squares[r], products+t.products[r]
		}
	}
	covariance := products - total*y/n
	slope = covariance / (squares - total*total/n)
	return slope, slope * covariance / n
}
