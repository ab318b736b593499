package uncertainty

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/mcsim/mcsim/internal/des/trial"
)

// noise is what the runs of a simulated figure say about their own error. That error widens the
// spread of the samples, and is taken out again in two steps.
//
// The samples of a replicate have common random numbers, and so has its control, which is the model at its own
// values. The error of the control is a control variate for the error that they share.
// What is left is measured by the two halves of the runs, each of which has twice the variance.
type noise struct {
	halves    [2][]float64
	low, high []float64
	// controls has, for all the runs and for each half, how far each control is from the mean of all controls.
	controls [3][replicates]float64
}

func (s *Study) newNoise(f figure, state *State) *noise {
	z := &noise{}
	var means [3]float64
	for r := range replicates {
		p := state.Pieces[s.cutPieces()+r]
		if p == nil || !(math.Abs(p.Values[f.at]) < math.Inf(1)) {
			return &noise{}
		}
		for k := range z.controls {
			z.controls[k][r] = p.Values[f.at+k]
			means[k] += z.controls[k][r] / replicates
		}
	}
	for r := range replicates {
		z.controls[wholeAt][r] -= means[wholeAt]
		z.controls[firstHalfAt][r] -= (means[firstHalfAt] + means[secondHalfAt]) / 2
		z.controls[secondHalfAt][r] -= (means[firstHalfAt] + means[secondHalfAt]) / 2
	}
	return z
}

func (z *noise) add(values []float64) {
	z.halves[0], z.halves[1] = append(z.halves[0], values[firstHalfAt]), append(z.halves[1], values[secondHalfAt])
	z.low, z.high = append(z.low, values[lowAt]), append(z.high, values[highAt])
}

// unbiased is Quenouille's jackknife on the two halves. It leaves a mean as it is, and takes
// from a ratio the bias that would not average out over the samples.
func (z *noise) unbiased(whole float64, n int) float64 {
	return whole + (whole - (z.halves[0][n]+z.halves[1][n])/2)
}

// untrusted returns how far the samples whose runs are too few may be off, on average over all.
func (z *noise) untrusted(y []float64) (below, above float64) {
	for n, x := range y {
		below, above = below+(x-z.low[n])/float64(len(y)), above+(z.high[n]-x)/float64(len(y))
	}
	return below, above
}

// controlled returns the values from all the runs and from each half, less the error that they share with
// their controls. The slope on that error is fitted to the noise of the samples within a range of values.
func (c *column) controlled(from, to float64) (values [3][]float64, slope float64) {
	z := c.noise
	var products, squares float64
	for n, i := range c.samples {
		if r := i % replicates; c.y[n] >= from && c.y[n] <= to {
			control := z.controls[firstHalfAt][r] - z.controls[secondHalfAt][r]
			products, squares = products+float64(control*(z.halves[0][n]-z.halves[1][n])), squares+float64(control*control)
		}
	}
	if squares > 0 {
		slope = products / squares
	}
	for k, own := range [3][]float64{c.y, z.halves[0], z.halves[1]} {
		values[k] = make([]float64, len(own))
		for n, i := range c.samples {
			values[k][n] = own[n] - float64(slope*z.controls[k][i%replicates])
		}
	}
	return values, slope
}

// ordered is values in ascending order, each with its replicate.
type ordered struct {
	values []float64
	groups []int32
}

func (c *column) inOrder(columns ...[]float64) (o ordered) {
	all := slices.Concat(columns...)
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(all[i], all[j]) })
	for _, i := range order {
		o.values, o.groups = append(o.values, all[i]), append(o.groups, c.samples[i%len(c.samples)]%replicates)
	}
	return o
}

// inHalf reports whether a replicate is in one of the balanced halves, which are the rows of a Hadamard matrix. All are in half 0.
func inHalf(half int, replicate int32) bool { return bits.OnesCount(uint(half)&uint(replicate))%2 == 0 }

func (o ordered) half(half int) (values []float64) {
	for n, x := range o.values {
		if inHalf(half, o.groups[n]) {
			values = append(values, x)
		}
	}
	return values
}

// extrapolate returns a percentile at no noise, from those of all the runs and of half of them
// (Gordy and Juneja, "Nested simulation in portfolio risk measurement", Management Science 56, 2010).
// It goes by the square of the distance from the median, which makes it exact for normal values and noise.
func (c *column) extrapolate(whole, halves []float64, p float64) float64 {
	middle, noisier := c.quantile(whole, 0.5), c.quantile(halves, 0.5)
	near, far := c.quantile(whole, p)-middle, c.quantile(halves, p)-noisier
	if near != 0 {
		near *= math.Sqrt(max(2-float64(far/near*(far/near)), 0))
	}
	return middle + (middle - noisier) + near
}

// noisyPercentile has its standard error from balanced halves of the replicates. The interval also allows for
// the whole of the correction for noise once more, and for the bounds of the samples whose runs are too few.
func (c *column) noisyPercentile(p float64) (e trial.Estimate) {
	const nearby = 0.15
	values, slope := c.controlled(c.quantile(c.sorted, p-nearby), c.quantile(c.sorted, p+nearby))
	whole, halves := c.inOrder(values[wholeAt]), c.inOrder(values[firstHalfAt], values[secondHalfAt])
	e.Estimate = c.extrapolate(whole.values, halves.values, p)
	var squares, count float64
	for h := 1; h < replicates; h++ {
		some := whole.half(h)
		if len(some) == 0 || len(some) == len(c.y) {
			continue
		}
		off := c.extrapolate(some, halves.half(h), p) - e.Estimate
		for r, control := range c.noise.controls[wholeAt] {
			if inHalf(h, int32(r)) {
				off += slope * control / (replicates / 2)
			}
		}
		squares, count = squares+float64(off*off), count+1
	}
	e.Stderr = math.Sqrt(squares / count)

	seen := c.quantile(whole.values, p)
	low, high := c.ranks(values[wholeAt], p, seen)
	correction := math.Abs(e.Estimate - seen)
	e.Low = e.Estimate - max(float64(c.reach*e.Stderr), seen-c.quantile(whole.values, low)) - correction
	e.High = e.Estimate + max(float64(c.reach*e.Stderr), c.quantile(whole.values, high)-seen) + correction
	if bound := c.quantile(slices.Sorted(slices.Values(c.noise.low)), low); bound < c.quantile(c.sorted, low) {
		e.Low = min(e.Low, bound)
	}
	if bound := c.quantile(slices.Sorted(slices.Values(c.noise.high)), high); bound > c.quantile(c.sorted, high) {
		e.High = max(e.High, bound)
		e.Notes = []string{"the runs of some samples saw too little, which widens the interval; give more Options.Runs"}
	} else if correction > c.reach*e.Stderr {
		e.Notes = []string{"most of the interval allows for the noise of the runs; give more Options.Runs"}
	}
	return e
}
