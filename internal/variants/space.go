package variants

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/optimize"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// Range is a param and the bounds within which it is searched.
type Range struct {
	Param     string
	Low, High float64
}

// at maps 0 to Low and 1 to High, in equal ratios if they are far apart.
func (r Range) at(u float64) float64 {
	switch {
	case u <= 0:
		return r.Low
	case u >= 1:
		return r.High
	case r.Low > 0 && r.High >= 10*r.Low:
		low, high := kernel.Log(r.Low), kernel.Log(r.High)
		return min(max(kernel.Exp(low+float64(u*(high-low))), r.Low), r.High)
	}
	return float64((1-u)*r.Low) + float64(u*r.High)
}

// rounded is the value at u, without the digits that a change of u by resolution would alter.
func (r Range) rounded(u, resolution float64) float64 {
	x := r.at(u)
	step := r.at(u+resolution) - r.at(u-resolution)
	if u <= 0 || u >= 1 || step <= 0 {
		return x
	}
	digits := int(math.Floor(math.Log10(math.Abs(x))) - math.Floor(math.Log10(step)))
	if x == 0 || digits < 0 {
		return min(max(0, r.Low), r.High)
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits, 64), 64)
	return min(max(x, r.Low), r.High)
}

// space is the unit cube of the params that vary smoothly, with the
// whole-number ones held at some values.
type space struct {
	ranges []Range
	held   map[string]float64
}

func (s space) params(u []float64, resolution float64) map[string]float64 {
	params := maps.Clone(s.held)
	for i, r := range s.ranges {
		params[r.Param] = r.rounded(u[i], resolution)
	}
	return params
}

// box is a part of the unit cube.
type box struct{ low, high []float64 }

func unitCube(dimensions int) box {
	return box{make([]float64, dimensions), slices.Repeat([]float64{1}, dimensions)}
}

// levels is how many values a grid gives each param, by the number of params.
var levels = [mostRanges + 1]int{1, 17, 7, 5, 5}

func (b box) spacing(i int) float64 { return (b.high[i] - b.low[i]) / float64(levels[len(b.low)]-1) }

// at maps a point of the unit cube into the box.
func (b box) at(v []float64) []float64 {
	u := make([]float64, len(v))
	for i := range u {
		u[i] = float64((1-v[i])*b.low[i]) + float64(v[i]*b.high[i])
	}
	return u
}

// along returns a point on the line through the box's two corners, kept inside the unit cube.
func (b box) along(share float64) []float64 {
	u := b.at(slices.Repeat([]float64{share}, len(b.low)))
	for i := range u {
		u[i] = min(max(u[i], 0), 1)
	}
	return u
}

// grid returns evenly spread points of the box, its corners among them.
func (b box) grid() [][]float64 {
	n, points := levels[len(b.low)], [][]float64{{}}
	for range b.low {
		var longer [][]float64
		for _, v := range points {
			for k := range n {
				longer = append(longer, append(slices.Clone(v), float64(k)/float64(n-1)))
			}
		}
		points = longer
	}
	for i, v := range points {
		points[i] = b.at(v)
	}
	return points
}

// nelderMead finds a local minimum of f in the unit cube, by Nelder and Mead's method.
func nelderMead(f func([]float64) float64, start []float64, stopped func() bool) []float64 {
	if len(start) == 0 {
		return start
	}
	// Mirrors at the faces keep the simplex from flattening against them.
	inside := func(x []float64) []float64 {
		u := make([]float64, len(x))
		for i := range u {
			u[i] = math.Abs(math.Remainder(x[i], 2))
		}
		return u
	}
	best, least := slices.Clone(start), f(start)
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			u := inside(x)
			value := f(u)
			if value < least {
				best, least = u, value
			}
			return min(max(value, -math.MaxFloat64), math.MaxFloat64)
		},
		Status: func() (optimize.Status, error) {
			if stopped() {
				return optimize.Failure, nil
			}
			return optimize.NotTerminated, nil
		},
	}
	for _, size := range []float64{0.03, 0.001} { // a fresh simplex frees one that has stalled
		settings := &optimize.Settings{
			FuncEvaluations: 400 * len(start),
			Converger:       &optimize.FunctionConverge{Relative: 1e-15, Iterations: 15 * len(start)},
		}
		// However it ends, the best point that it has seen is the answer.
		_, _ = optimize.Minimize(problem, slices.Clone(best), settings, &optimize.NelderMead{SimplexSize: size})
	}
	// The simplex only ever gets near a face.
	for i := range best {
		u := slices.Clone(best)
		if u[i] = math.Round(u[i]); math.Abs(u[i]-best[i]) < 0.01 {
			if value := f(u); value <= least+1e-14*math.Abs(least) {
				best, least = u, value
			}
		}
	}
	return best
}
