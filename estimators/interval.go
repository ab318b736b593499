// Package estimators holds tallies of simulated values, and their confidence
// intervals.
//
// Tallies add and merge in exact arithmetic, so the order in which batches
// arrive cannot change a result by one bit. Their zero values are empty and
// ready to use, and they marshal to JSON without loss. A tally belongs to one
// goroutine at a time.
package estimators

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/internal/kernel"
)

// Interval is an estimate with its standard error and confidence bounds.
type Interval struct {
	Estimate, Stderr, Low, High float64
}

// exactBelow is the count under which Wilson's interval covers too seldom.
const exactBelow = 10

// Proportion returns the interval for a chance that came up hits times in n
// independent trials: Wilson's, or Clopper and Pearson's exact one if either
// outcome was seen fewer than ten times. It never has zero width.
func Proportion(hits, n int64, confidence float64) Interval {
	if 2*hits > n {
		other := Proportion(n-hits, n, confidence)
		return Interval{float64(hits) / float64(n), other.Stderr, 1 - other.High, 1 - other.Low}
	}
	k, trials, z := float64(hits), float64(n), normalCritical(confidence)
	p := k / trials
	in := Interval{Estimate: p, Stderr: math.Sqrt(p * (1 - p) / trials)}
	if hits >= exactBelow {
		centre, half := k+z*z/2, z*math.Sqrt(k*(1-p)+z*z/4)
		in.Low, in.High = (centre-half)/(trials+z*z), (centre+half)/(trials+z*z)
		return in
	}
	tail := (1 - confidence) / 2
	in.High = bisect(p, 1, func(p float64) bool { return binomialMass(trials, p, 0, k) < tail })
	if hits > 0 {
		in.Low = bisect(0, p, func(p float64) bool { return binomialMass(trials, p, k, min(k+60, trials)) > tail })
	} else {
		in.Stderr = in.High / (2 * z)
	}
	return in
}

// binomialMass returns the chance of a count from first to last, which is small.
// gonum's inverse of the beta function would do without it, but goes wrong far
// out in the upper tail.
func binomialMass(n, p, first, last float64) (mass float64) {
	term := kernel.Exp(n * math.Log1p(-p))
	for i := 0.0; i <= last; i++ {
		if i >= first {
			mass += term
		}
		term *= (n - i) / (i + 1) * p / (1 - p)
	}
	return mass
}

// bisect returns the least float between two that is past the answer.
func bisect(low, high float64, past func(float64) bool) float64 {
	from, to := math.Float64bits(low), math.Float64bits(high)
	for from+1 < to {
		if middle := from + (to-from)/2; past(math.Float64frombits(middle)) {
			to = middle
		} else {
			from = middle
		}
	}
	return math.Float64frombits(to)
}

func normalCritical(confidence float64) float64 {
	return -distuv.UnitNormal.Quantile((1 - confidence) / 2)
}

// studentCritical returns the half-width, in standard errors, of an interval from n values.
func studentCritical(n int64, confidence float64) float64 {
	nu := float64(n - 1)
	if nu < 1 {
		return math.Inf(1)
	}
	if z := normalCritical(confidence); nu > 1000 {
		// Fisher's expansion in 1/nu.
		return z + z*(z*z+1)/(4*nu) + z*(5*z*z*z*z+16*z*z+3)/(96*nu*nu)
	}
	return -distuv.StudentsT{Sigma: 1, Nu: nu}.Quantile((1 - confidence) / 2)
}

func student(estimate, stderr float64, n int64, confidence float64) Interval {
	if n < 2 || math.IsNaN(stderr) {
		return Interval{estimate, math.Inf(1), math.Inf(-1), math.Inf(1)}
	}
	half := studentCritical(n, confidence) * stderr
	return Interval{estimate, stderr, estimate - half, estimate + half}
}

// Skewed widens the interval of a positive estimate that rests on a few large
// contributions, to the gamma interval of Fay and Feuer.
func (in Interval) Skewed(confidence float64) Interval {
	y, v := in.Estimate, in.Stderr*in.Stderr
	if y <= 0 || v == 0 || math.IsInf(v, 0) {
		return in
	}
	shape, scale, tail := y*y/v, v/y, (1-confidence)/2
	in.Low = scale * mathext.GammaIncRegInv(shape, tail)
	in.High = max(in.High, scale*mathext.GammaIncRegInv(shape+1, 1-tail))
	return in
}
