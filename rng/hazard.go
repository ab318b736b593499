package rng

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// CumHazard returns the cumulative hazard -ln S(t), where S(t) is the chance
// that a draw exceeds t. It keeps its relative accuracy in both tails, and is
// +Inf from the upper end of a bounded family on.
func (d Dist) CumHazard(t float64) float64 {
	family := Weibull
	if !d.soundWeibull() {
		family = d.family()
	}
	switch {
	case family == Never || family == Fixed && t < d.onlyTime():
		return 0
	case family == Empirical:
		return d.Sample.cumHazardAfter(d.Sample.passed(t))
	case family == Fixed || math.IsInf(t, 1):
		return math.Inf(1)
	case t <= 0:
		return 0
	}
	switch family {
	case Exponential:
		return d.Rate * t
	case Weibull:
		return kernel.Pow(max(t-d.Location, 0)/d.Scale, d.Shape)
	case Lognormal:
		return normalCumHazard((kernel.Log(t) - d.Mu) / d.Sigma)
	case Normal:
		return d.cutNormalCumHazard(t)
	case Gamma:
		x := t / d.Scale
		if x == 0 || math.IsInf(x, 1) {
			return x
		}
		_, lnAbove, _ := gammaTails(d.Shape, x)
		return -lnAbove
	default:
	}
	below, above, _ := d.boundedShares(t)
	if below < 0.5 {
		return -math.Log1p(-below)
	}
	return -kernel.Log(above)
}

// Hazard returns the rate of failure at age t, the slope of [Dist.CumHazard]
// just after t. It is +Inf at each time of a Sample, and from the upper end of a bounded family on.
func (d Dist) Hazard(t float64) float64 {
	family := Weibull
	if !d.soundWeibull() {
		family = d.family()
	}
	if t < 0 || family == Weibull && t < d.Location {
		return 0
	}
	switch family {
	case Exponential:
		return d.Rate
	case Weibull:
		return d.Shape * kernel.Pow((t-d.Location)/d.Scale, d.Shape-1) / d.Scale
	case Lognormal:
		if t == 0 || math.IsInf(t, 1) {
			return 0
		}
		return normalHazard((kernel.Log(t)-d.Mu)/d.Sigma) / d.Sigma / t
	case Normal:
		return normalHazard((t-d.Mu)/d.Sigma) / d.Sigma
	case Gamma:
		x := t / d.Scale
		switch {
		case x == 0:
			return kernel.Pow(0, d.Shape-1) / d.Scale
		case math.IsInf(x, 1):
			return 1 / d.Scale
		}
		_, _, xHazard := gammaTails(d.Shape, x)
		return xHazard / t
	case Uniform, Triangular:
		if t >= d.Max {
			return math.Inf(1)
		}
		_, above, density := d.boundedShares(t)
		return density / above
	case Empirical:
		return d.Sample.hazard(t)
	default:
	}
	return d.CumHazard(t) // 0 before the only time, +Inf from then on
}

// AtCumHazard returns the time at which the cumulative hazard reaches h: the
// inverse of [Dist.CumHazard]. An h of 0 gives the least possible draw, and +Inf
// the greatest, which is +Inf unless the family is bounded.
func (d Dist) AtCumHazard(h float64) float64 {
	h = max(h, 0)
	switch d.family() {
	case Exponential:
		return h / d.Rate
	case Weibull:
		return math.FMA(d.Scale, kernel.Pow(h, 1/d.Shape), d.Location)
	case Lognormal:
		return kernel.Exp(math.FMA(d.Sigma, normalAtCumHazard(h), d.Mu))
	case Normal, Gamma:
		switch {
		case h == 0 || math.IsInf(h, 1):
			return h
		case d.Family == Normal:
			return d.cutNormalAtCumHazard(h)
		}
		return d.Scale * gammaAtCumHazard(d.Shape, h)
	case Uniform, Triangular:
		below := -math.Expm1(-h)
		switch {
		case math.IsInf(h, 1):
			return d.Max
		case d.Family == Triangular:
			return d.triangularQuantile(below, kernel.Exp(-h))
		}
		return min(math.FMA(d.Max-d.Min, below, d.Min), d.Max)
	case Empirical:
		return d.Sample.atCumHazard(h)
	default:
	}
	return d.onlyTime()
}

// boundedShares returns the chances that a uniform or triangular draw falls
// below and above t, each without cancellation, and the density at t.
func (d *Dist) boundedShares(t float64) (below, above, density float64) {
	width := d.Max - d.Min
	fromMin, toMax := (t-d.Min)/width, (d.Max-t)/width
	switch {
	case t < d.Min:
		return 0, 1, 0
	case t >= d.Max:
		return 1, 0, 0
	case d.Family == Uniform:
		return fromMin, toMax, 1 / width
	}
	// On each side of the mode the density is a share, height, of its peak.
	fromMode := (t - d.Mode) / width
	if t < d.Mode {
		height := (t - d.Min) / (d.Mode - d.Min)
		return fromMin * height, (d.Max-d.Mode)/width - fromMode*(1+height), 2 * height / width
	}
	height := (d.Max - t) / (d.Max - d.Mode)
	return (d.Mode-d.Min)/width + fromMode*(1+height), toMax * height, 2 * height / width
}
