package rng

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

const (
	rootTwoPi   = math.Sqrt2 * math.SqrtPi
	lnRootTwoPi = 0.91893853320467274178
)

func normalDensity(z float64) float64 { return kernel.Exp(float64(-0.5*z*z)) / rootTwoPi }

// normalTail returns the chance that a standard normal exceeds z.
func normalTail(z float64) float64 {
	tail := float64(normalDensity(z) * kernel.Mills(math.Abs(z)))
	if z < 0 {
		return 1 - tail
	}
	return tail
}

// normalCumHazard returns -ln normalTail(z).
func normalCumHazard(z float64) float64 {
	if z < 0 {
		return -math.Log1p(-normalTail(-z))
	}
	return 0.5*z*z + lnRootTwoPi - kernel.Log(kernel.Mills(z))
}

func normalHazard(z float64) float64 {
	if z < 0 {
		return normalDensity(z) / normalTail(z)
	}
	return 1 / kernel.Mills(z)
}

// normalAtCumHazard is the inverse of normalCumHazard.
func normalAtCumHazard(h float64) float64 {
	sign := 1.0
	if h < math.Ln2 {
		sign, h = -1, -kernel.Log(-math.Expm1(-h))
	}
	radius := math.Sqrt2 * math.Sqrt(h)
	switch {
	case radius <= kernel.MaxRadius:
		return sign * kernel.NormalDeviate(radius)
	case radius > 1e10:
		return sign * radius
	}
	// The asymptotic start is good to 1e-3, and each Newton step squares that.
	z := radius - (kernel.Log(radius)+lnRootTwoPi)/radius
	for range 3 {
		z -= (normalCumHazard(z) - h) * kernel.Mills(z)
	}
	return sign * z
}

// The cut-off normal is handled in units of Sigma: its peak is at a = Mu/Sigma
// and a time is x = t/Sigma.

// nearCut tells whether the density changes so little over [0, x] that a
// difference of two tails would lose digits.
func nearCut(a, x float64) bool { return x*(math.Abs(a)+1) < 0.5 }

// massNearCut returns the integral of exp(a s - s^2/2) over [0, x], from the
// generating function of the Hermite polynomials.
func massNearCut(a, x float64) float64 {
	previous, term, sum := 0.0, 1.0, 1.0
	for n := 1.0; n <= 24; n++ {
		previous, term = term, x*(a*term-x*previous)/n
		sum += term / (n + 1)
	}
	return x * sum
}

func (d *Dist) cutNormalCumHazard(t float64) float64 {
	a, x := d.Mu/d.Sigma, t/d.Sigma
	if nearCut(a, x) {
		return -math.Log1p(-normalHazard(-a) * massNearCut(a, x))
	}
	if a < 0 {
		return tailCumHazard(-a, x)
	}
	return normalCumHazard((t-d.Mu)/d.Sigma) - normalCumHazard(-a)
}

func (d *Dist) cutNormalAtCumHazard(h float64) float64 {
	a := d.Mu / d.Sigma
	mass := -math.Expm1(-h) / normalHazard(-a)
	if x := min(h/normalHazard(-a), math.Sqrt2*math.Sqrt(h)); a < 0 && !nearCut(a, x) && x > 0 {
		for range 8 { // Newton's method on a convex function, from a start that is at most twice the root
			x -= (tailCumHazard(-a, x) - h) * kernel.Mills(x-a)
		}
		return d.Sigma * x
	}
	if !nearCut(a, mass) {
		return max(d.Mu+d.Sigma*normalAtCumHazard(h+normalCumHazard(-a)), 0)
	}
	x := mass
	for range 5 { // Newton's method, from a start within 25%
		x -= (massNearCut(a, x) - mass) / kernel.Exp(x*(a-x/2))
	}
	return d.Sigma * x
}

// With a Mu below 0, all that is left is the tail of the standard normal beyond b = -a.

// tailCumHazard is normalCumHazard(b+x) - normalCumHazard(b) without the cancellation.
func tailCumHazard(b, x float64) float64 {
	return float64(x*(x/2+b)) + kernel.Log(kernel.Mills(b)/kernel.Mills(b+x))
}

// farTail is the b from which the usual formulas for the moments lose digits, and tailMoments has them all.
const farTail = 10

// tailMoments returns the mean and the standard deviation of the excess over b, from
// Laplace's continued fraction for the hazard, b + 1/(b + 2/(b + 3/(b + ...))).
func tailMoments(b float64) (mean, stddev float64) {
	rest := 0.0
	for n := 24.0; n >= 2; n-- {
		rest = n / (b + rest)
	}
	mean = 1 / (b + rest)
	return mean, math.Sqrt(mean) * math.Sqrt(rest-mean)
}
