// Package estimators holds tallies of simulated values, and their confidence
// intervals.
//
// Tallies add and merge in exact arithmetic, so the order in which batches
// arrive cannot change a result by one bit. Their zero values are empty and
// ready to use, and they marshal to JSON without loss. A tally belongs to one
// goroutine at a time. Its copies share memory, so use Merge to duplicate one.
//
// A confidence lies strictly between 0 and 1, as 0.95 does. A question that has
// no meaning, such as one at a confidence of 95 or about more hits than trials,
// gets an [Interval] whose fields are all NaN.
package estimators

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/mcsim/mcsim/internal/numeric/tails"
)

// Interval is an estimate with its standard error and confidence bounds.
type Interval struct {
	Estimate, Stderr, Low, High float64
}

// meaningless answers a question whose arguments are out of range.
func meaningless() Interval { return Interval{math.NaN(), math.NaN(), math.NaN(), math.NaN()} }

func isLevel(confidence float64) bool { return 0 < confidence && confidence < 1 }

// exactBelow is the count under which Wilson's interval covers too seldom.
const exactBelow = 10

// Proportion returns the interval for a chance that came up hits times in n
// independent trials: Wilson's, or Clopper and Pearson's exact one if either
// outcome was seen fewer than ten times. It never has zero width.
func Proportion(hits, n int64, confidence float64) Interval {
	switch {
	case hits < 0 || hits > n || !isLevel(confidence):
		return meaningless()
	case n == 0:
		return Interval{math.NaN(), math.Inf(1), 0, 1}
	case hits > n-hits:
		other := Proportion(n-hits, n, confidence)
		return Interval{float64(hits) / float64(n), other.Stderr, 1 - other.High, 1 - other.Low}
	}
	k, trials, z := float64(hits), float64(n), tails.Normal(confidence)
	p := k / trials
	in := Interval{Estimate: p, Stderr: math.Sqrt(p * (1 - p) / trials)}
	if hits >= exactBelow {
		centre, half := k+z*z/2, z*math.Sqrt(k*(1-p)+z*z/4)
		in.Low, in.High = (centre-half)/(trials+z*z), (centre+half)/(trials+z*z)
		return in
	}
	if in.Low, in.High = tails.Binomial(k, trials, confidence); hits == 0 {
		in.Stderr = in.High / (2 * z)
	}
	return in
}

func student(estimate, stderr float64, n int64, confidence float64) Interval {
	if !isLevel(confidence) {
		return meaningless()
	}
	if n < 2 || math.IsNaN(stderr) {
		return Interval{estimate, math.Inf(1), math.Inf(-1), math.Inf(1)}
	}
	half := tails.Student(n, confidence) * stderr
	return Interval{estimate, stderr, estimate - half, estimate + half}
}

// Skewed widens the interval of a positive estimate that rests on a few large
// contributions, to the gamma interval of Fay and Feuer.
func (in Interval) Skewed(confidence float64) Interval {
	if !isLevel(confidence) {
		return meaningless()
	}
	y, v := in.Estimate, in.Stderr*in.Stderr
	if !(y > 0 && v > 0) || math.IsInf(y, 0) || math.IsInf(v, 0) {
		return in
	}
	shape, scale, tail := y*y/v, v/y, (1-confidence)/2
	in.Low = scale * mathext.GammaIncRegInv(shape, tail)
	in.High = max(in.High, scale*mathext.GammaIncRegInv(shape+1, 1-tail))
	return in
}
