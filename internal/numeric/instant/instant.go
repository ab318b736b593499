// Package instant holds the one rule for when two times are the same: they
// differ by at most one part in 1e12. The rule looks at their difference and
// never rounds either, since two close times can round to different sides.
package instant

const tolerance = 1e-12

// Last returns the latest time that is still the instant t.
func Last(t float64) float64 { return t * (1 + tolerance) }

// After reports whether t is a later instant than the other time.
func After(t, other float64) bool { return t > Last(other) }

// Add returns the sum of x and a time that is held as a float and the residual
// that rounding left out of it, in the same form. A sum of millions of steps is
// then as good as its terms. This is compensated summation (Kahan, Communications
// of the ACM 8, 1965).
func Add(t, residual, x float64) (sum, sumResidual float64) {
	x += residual
	sum = t + x
	return sum, x - (sum - t)
}
