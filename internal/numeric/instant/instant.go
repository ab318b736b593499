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
// then as good as its terms. This is Knuth's two-sum (The Art of Computer
// Programming, volume 2, section 4.2.2).
func Add(t, residual, x float64) (sum, sumResidual float64) {
	rounded := t + x
	part := rounded - t
	residual += (t - (rounded - part)) + (x - part)
	sum = rounded + residual
	return sum, residual - (sum - rounded)
}
