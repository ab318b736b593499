// Package tails finds the critical values behind intervals, also at confidences
// very near 1. It inverts by bisection, since gonum's inverse beta function, on
// which its quantiles rest, goes wrong far out in the tails.
package tails

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// Normal returns the half-width of a normal interval, in standard errors.
func Normal(confidence float64) float64 { return -distuv.UnitNormal.Quantile((1 - confidence) / 2) }

// Student returns the half-width, in standard errors, of an interval from n values.
func Student(n int64, confidence float64) float64 {
	nu, z := float64(n-1), Normal(confidence)
	switch y := z * z; {
	case nu < 1:
		return math.Inf(1)
	case nu > 200: // Fisher's expansion in 1/nu (Abramowitz and Stegun, formula 26.7.5)
		g1, g2 := (y+1)/4, ((5*y+16)*y+3)/96
		g3, g4 := (((3*y+19)*y+17)*y-15)/384, ((((79*y+776)*y+1482)*y-1920)*y-945)/92160
		return z * (1 + (g1+(g2+(g3+g4/nu)/nu)/nu)/nu)
	}
	return bisect(z, 1e17, func(t float64) bool { return mathext.RegIncBeta(nu/2, 0.5, nu/(nu+t*t)) < 1-confidence })
}

// Binomial returns the exact bounds on a chance that came up hits
// times in n trials, fewer than all. Its cost grows with hits. See Clopper and
// Pearson, "The use of confidence or fiducial limits illustrated in the case of the
// binomial", 1934.
func Binomial(hits, n, confidence float64) (low, high float64) {
	var logWays float64
	for i := 0.0; i < hits; i++ {
		logWays += kernel.Log((n - i) / (i + 1))
	}
	// mass adds up the chances of hits and of the counts beyond it, one way.
	mass := func(p, step float64) (sum float64) {
		term := kernel.Exp(logWays + hits*kernel.Log(p) + (n-hits)*math.Log1p(-p))
		for k := hits; term > 1e-17*sum; k += step {
			if sum += term; step > 0 {
				term *= (n - k) / (k + 1) * p / (1 - p)
			} else {
				term *= k / (n - k + 1) * (1 - p) / p
			}
		}
		return sum
	}
	tail := (1 - confidence) / 2
	if hits > 0 {
		low = bisect(0, hits/n, func(p float64) bool { return mass(p, 1) > tail })
	}
	return low, bisect(max(hits/n, 1e-300), 1, func(p float64) bool { return mass(p, -1) < tail })
}

// Ranks returns those of the order statistics, among n values, that estimate and bound
// the least value which a share p do not pass. A bound that the values are too few
// to set is 0 or n+1. The count of values below the true quantile is binomial.
func Ranks(n int64, p, confidence float64) (low, estimate, high int64) {
	count, tail := float64(n), (1-confidence)/2
	return binomialQuantile(count, p, tail), max(1, int64(math.Ceil(count*p*(1-1e-15)))), n + 1 - binomialQuantile(count, 1-p, tail)
}

// binomialQuantile returns the least k at which the distribution passes tail.
func binomialQuantile(n, p, tail float64) int64 {
	spread := math.Sqrt(n * p * (1 - p))
	if spread > 100 {
		return int64(math.Round(n*p + distuv.UnitNormal.Quantile(tail)*spread))
	}
	first := max(0, math.Floor(n*p-10*spread-30))
	further := sort.Search(int(min(n, n*p+1)-first), func(k int) bool { return (distuv.Binomial{N: n, P: p}).CDF(first+float64(k)) > tail })
	return int64(first) + int64(further)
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
