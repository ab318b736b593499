package rng

import (
	"fmt"
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// Mean returns the mean of the draws, so for a normal the mean after the cut at
// 0. It is +Inf for a time that never comes.
func (d Dist) Mean() float64 {
	switch d.family() {
	case Exponential:
		return 1 / d.Rate
	case Weibull:
		return d.Location + d.Scale*kernel.Exp(lnGamma(1+1/d.Shape))
	case Lognormal:
		return kernel.Exp(d.Mu + d.Sigma*d.Sigma/2)
	case Normal:
		if b := -d.Mu / d.Sigma; b > farTail {
			mean, _ := tailMoments(b)
			return d.Sigma * mean
		}
		return d.Mu + d.Sigma*normalHazard(-d.Mu/d.Sigma)
	case Gamma:
		return d.Shape * d.Scale
	case Uniform:
		return d.Min + (d.Max-d.Min)/2
	case Triangular:
		return d.Min + (d.Mode-d.Min)/3 + (d.Max-d.Min)/3
	case Empirical:
		mean, _ := d.Sample.moments()
		return mean
	default:
	}
	return d.onlyTime()
}

// StdDev returns the standard deviation of the draws, so for a normal that after
// the cut at 0. It is +Inf for a time that never comes.
func (d Dist) StdDev() float64 {
	switch d.family() {
	case Exponential:
		return 1 / d.Rate
	case Weibull:
		return d.Scale * weibullStdDev(1/d.Shape)
	case Lognormal:
		variance := d.Sigma * d.Sigma
		return kernel.Exp(d.Mu+variance) * math.Sqrt(-math.Expm1(-variance))
	case Normal:
		a := min(d.Mu/d.Sigma, 40) // beyond which nothing is cut off
		if -a > farTail {
			_, stddev := tailMoments(-a)
			return d.Sigma * stddev
		}
		shift := normalHazard(-a)
		return d.Sigma * math.Sqrt(1-shift*(a+shift))
	case Gamma:
		return math.Sqrt(d.Shape) * d.Scale
	case Uniform:
		return (d.Max - d.Min) / math.Sqrt(12)
	case Triangular:
		rise := (d.Mode - d.Min) / (d.Max - d.Min)
		return (d.Max - d.Min) * math.Sqrt((1-rise*(1-rise))/18)
	case Empirical:
		_, stddev := d.Sample.moments()
		return stddev
	case Fixed:
		return 0
	default:
	}
	return math.Inf(1)
}

// weibullStdDev returns sqrt(Gamma(1+2x) - Gamma(1+x)^2).
func weibullStdDev(x float64) float64 {
	if x > 200 {
		return math.Inf(1)
	}
	lnSecond := lnGamma(1 + 2*x)
	gap := lnSecond - 2*lnGamma(1+x)
	if x < 1e-3 {
		// The gap is the sum over k >= 2 of zeta(k) (2^k - 2) (-x)^k / k.
		const zeta2, zeta3, zeta4, zeta5 = 1.6449340668482264, 1.2020569031595942, 1.0823232337111381, 1.03692775514337
		gap = x * x * (zeta2 - x*(2*zeta3-x*(3.5*zeta4-x*6*zeta5)))
	}
	return kernel.Exp(lnSecond/2) * math.Sqrt(-math.Expm1(-gap))
}

// String describes d in words, with six significant digits, such as
// "Weibull(shape 1.5, scale 1000)".
func (d Dist) String() string {
	switch d.Family {
	case Never:
		return "never"
	case Exponential:
		return fmt.Sprintf("exponential(rate %.6g)", d.Rate)
	case Weibull:
		if d.Location != 0 {
			return fmt.Sprintf("Weibull(shape %.6g, scale %.6g, location %.6g)", d.Shape, d.Scale, d.Location)
		}
		return fmt.Sprintf("Weibull(shape %.6g, scale %.6g)", d.Shape, d.Scale)
	case Lognormal:
		return fmt.Sprintf("lognormal(mu %.6g, sigma %.6g)", d.Mu, d.Sigma)
	case Normal:
		return fmt.Sprintf("normal(mean %.6g, stddev %.6g, cut off at 0)", d.Mu, d.Sigma)
	case Gamma:
		return fmt.Sprintf("gamma(shape %.6g, scale %.6g)", d.Shape, d.Scale)
	case Uniform:
		return fmt.Sprintf("uniform(min %.6g, max %.6g)", d.Min, d.Max)
	case Triangular:
		return fmt.Sprintf("triangular(min %.6g, mode %.6g, max %.6g)", d.Min, d.Mode, d.Max)
	case Fixed:
		return fmt.Sprintf("fixed(%.6g)", d.Location)
	case Empirical:
		if n := d.Sample.Len(); n > 0 {
			return fmt.Sprintf("empirical(%d times from %.6g to %.6g)", n, d.Sample.At(0), d.Sample.At(n-1))
		}
		return "empirical(no times)"
	}
	return fmt.Sprintf("unknown family %d", d.Family)
}
