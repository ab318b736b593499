package rng

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// The functions here are for a gamma distribution of shape a and scale 1. They
// work with logarithms, since the tails they serve lie beyond a float64's range.

// gammaTails returns the logarithms of the chances of falling below and above
// x, which is positive and finite, and x times the hazard at x.
func gammaTails(a, x float64) (lnBelow, lnAbove, xHazard float64) {
	lnFront := gammaFront(a, x)
	if x < a+1 {
		lnBelow = min(lnFront+kernel.Log(gammaRatioBelow(a, x)), -math.SmallestNonzeroFloat64)
		lnAbove = lnComplement(lnBelow)
		return lnBelow, lnAbove, kernel.Exp(lnFront - lnAbove)
	}
	ratio := gammaRatioAbove(a, x)
	lnAbove = lnFront + kernel.Log(ratio)
	return lnComplement(lnAbove), lnAbove, 1 / ratio
}

// gammaFront returns ln(x^a exp(-x) / Gamma(a)). For a large shape the three
// terms nearly cancel, and Stirling's series takes their place.
func gammaFront(a, x float64) float64 {
	if a < 30 {
		return a*kernel.Log(x) - x - lnGamma(a)
	}
	r := 1 / (a * a)
	stirling := (1.0/12 - r*(1.0/360-r*(1.0/1260-r/1680))) / a
	return kernel.Log(a)/2 - lnRootTwoPi - stirling - a*deviance(a, x)
}

// deviance returns e - ln(1+e) for e = x/a - 1.
func deviance(a, x float64) float64 {
	e := (x - a) / a
	if math.Abs(e) > 0.1 {
		return e - kernel.Log(x/a)
	}
	sum := 0.0
	for n := 18.0; n >= 2; n-- {
		sum = 1/n - e*sum
	}
	return e * e * sum
}

// nearHugePeak tells where the series and the continued fraction, which need
// about sqrt(a) terms, give way to Temme's uniform expansion.
func nearHugePeak(a, x float64) bool { return a > 1e7 && math.Abs(x-a) < 0.01*a }

// temmeRatio is the tail above x (side 1) or below it (side -1) over
// exp(gammaFront), with an error of order a^-1.5.
func temmeRatio(a, x, side float64) float64 {
	eta, root := math.Copysign(math.Sqrt(2*deviance(a, x)), x-a), math.Sqrt(a)
	c0 := -1.0/3 + eta*(1.0/12-eta*(2.0/135-eta/864))
	return (kernel.Mills(side*eta*root) + side*c0/root) * (1 + 1/(12*a)) / root
}

// gammaRatioBelow returns the tail below x < a+1 over exp(gammaFront).
func gammaRatioBelow(a, x float64) float64 {
	if nearHugePeak(a, x) {
		return temmeRatio(a, x, -1)
	}
	term, sum := 1.0, 1.0
	for n := 1.0; term > 1e-19*sum; n++ {
		term *= x / (a + n)
		sum += term
	}
	return sum / a
}

// gammaRatioAbove returns the tail above x >= a+1 over exp(gammaFront), by
// Legendre's continued fraction in Lentz's form.
func gammaRatioAbove(a, x float64) float64 {
	if nearHugePeak(a, x) {
		return temmeRatio(a, x, 1)
	}
	b := x - a + 1
	fraction, top, bottom := b, b, math.Inf(1)
	for n := 1.0; ; n++ {
		b += 2
		top, bottom = b+n*((a-n)/top), b+n*((a-n)/bottom)
		change := top / bottom
		fraction *= change
		if !(math.Abs(change-1) > 0x1p-52) {
			return 1 / fraction
		}
	}
}

// gammaAtCumHazard solves for ln x on the logarithm of the smaller tail. Both
// tails are log-concave in ln x, so Newton's method, started beyond the root on
// that tail's side, closes in without overshooting.
func gammaAtCumHazard(a, h float64) float64 {
	lnBelow := lnComplement(-h)
	// The lower tail is at most x^a / Gamma(a+1), and equal to it for a tiny x.
	x := kernel.Exp((lnBelow + lnGamma(a+1)) / a)
	if x < 1e-17 {
		return x
	}
	// The other two starts are Bernstein's bounds on the tails.
	upper := h > math.Ln2
	if upper {
		x = min(a+math.Sqrt(a)*math.Sqrt(h)*math.Sqrt2+h, math.MaxFloat64)
	} else {
		x = max(min(x, a), a-math.Sqrt(a)*math.Sqrt(-2*lnBelow))
	}
	for range 200 {
		below, above, xHazard := gammaTails(a, x)
		step := (above + h) / xHazard
		if !upper {
			step = (lnBelow - below) / kernel.Exp(gammaFront(a, x)-below)
		}
		x *= kernel.Exp(step)
		if math.Abs(step) < max(1e-9/math.Sqrt(1+a), 1e-15) {
			break
		}
	}
	return x
}

// lnComplement returns ln(1-p) given ln p.
func lnComplement(lnP float64) float64 {
	if lnP < -math.Ln2 {
		return math.Log1p(-kernel.Exp(lnP))
	}
	return kernel.Log(-math.Expm1(lnP))
}

func lnGamma(x float64) float64 {
	ln, _ := math.Lgamma(x)
	return ln
}
