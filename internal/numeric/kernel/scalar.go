package kernel

import "math"

// Here float64(a*b) is not a needless cast. It rounds the product, which forbids
// the compiler to fuse it with an addition on some processors and not on others.

const (
	oneBits      = 0x3ff0000000000000
	rootHalfBits = 0x3fe6a09e667f3bcd // sqrt(1/2)
	fractionMask = 1<<52 - 1

	// ln 2 in two parts, the first so short that its product with any binary
	// exponent is exact (Cody and Waite, "Software Manual for the Elementary
	// Functions", 1980).
	ln2High = 0x1.62e42fefp-1
	ln2Low  = math.Ln2 - ln2High

	// Beyond these, exp is 0 and +Inf.
	expFloor   = -746
	expCeiling = 710

	// Adding this rounds to a whole number k and leaves k + 2*1023 in the low bits.
	expRounder = 0x1.8p52 + 2046

	medianRadius = 1.1774100225154747 // sqrt(2 ln 2)
)

// MaxRadius is the largest argument of [NormalDeviate].
const MaxRadius = 8.75

// Log returns the natural logarithm of x, within 2 ulp.
func Log(x float64) float64 {
	switch {
	case x >= 0x1p-1022 && x <= math.MaxFloat64:
		return logNormalized(x)
	case x == 0:
		return math.Inf(-1)
	case x > math.MaxFloat64:
		return x
	case x > 0:
		high, low := logParts(x*0x1p54, -54)
		return high + low
	}
	return math.NaN()
}

// logNormalized is Log for a positive, finite x that is not subnormal.
func logNormalized(x float64) float64 {
	high, low := logParts(x, 0)
	return high + low
}

// reduce splits x into 2^k m, with m within a factor sqrt(2) of 1.
func reduce(x float64) (k int, m float64) {
	word := math.Float64bits(x) + (oneBits - rootHalfBits)
	return int(word>>52) - 1023, math.Float64frombits(word&fractionMask + rootHalfBits)
}

// logParts returns ln(x 2^shift) as a sum whose first term is exact. With
// k and m from reduce, f = m-1 and s = f/(m+1),
// ln m = 2 atanh s = f - s (f - s^2 P(s^2)).
func logParts(x float64, shift int) (high, low float64) {
	exponent, m := reduce(x)
	k := float64(exponent + shift)
	f := m - 1
	s := f / (m + 1)
	z := float64(s * s)
	c := &logSeries // horner, unrolled
	p := math.FMA(math.FMA(math.FMA(c[0], z, c[1]), z, c[2]), z, c[3])
	p = math.FMA(math.FMA(math.FMA(p, z, c[4]), z, c[5]), z, c[6])
	lnM := math.FMA(-s, math.FMA(-z, p, f), f)
	return float64(k * ln2High), math.FMA(k, ln2Low, lnM)
}

// Exp returns e to the power x, within 2 ulp. With x = k ln 2 + r and k whole,
// it is 2^k times a polynomial in r.
func Exp(x float64) float64 {
	if x < expFloor {
		x = expFloor
	}
	if x > expCeiling {
		x = expCeiling
	}
	rounded := math.FMA(x, math.Log2E, expRounder)
	k := rounded - expRounder
	r := math.FMA(k, -ln2Low, math.FMA(k, -ln2High, x))
	c := &expSeries // horner, unrolled
	p := math.FMA(math.FMA(math.FMA(math.FMA(c[0], r, c[1]), r, c[2]), r, c[3]), r, c[4])
	p = math.FMA(math.FMA(math.FMA(math.FMA(p, r, c[5]), r, c[6]), r, c[7]), r, c[8])
	p = math.FMA(math.FMA(math.FMA(p, r, c[9]), r, c[10]), r, 1)
	// 2^k comes in two halves, so that only the last product can overflow or
	// round to a subnormal.
	n := math.Float64bits(rounded)
	return float64(float64(p*math.Float64frombits(n>>1<<52)) * math.Float64frombits((n-n>>1)<<52))
}

// Pow returns x to the power y for x >= 0, within about 2 + |y| ulp.
func Pow(x, y float64) float64 {
	switch {
	case y == 0 || x == 1:
		return 1
	case y == 1:
		return x
	case !(x > 0 && x <= math.MaxFloat64):
		return Exp(float64(y * Log(x)))
	}
	shift := 0
	if x < 0x1p-1022 {
		x, shift = x*0x1p54, -54
	}
	high, low := logParts(x, shift)
	ln := high + low
	product := float64(y * ln)
	power := Exp(product)
	if power == 0 || power > math.MaxFloat64 {
		return power
	}
	// What the two roundings above dropped would cost |y ln x| ulp.
	dropped := math.FMA(y, (high-ln)+low, math.FMA(y, ln, -product))
	return math.FMA(power, dropped, power)
}

// NormalDeviate returns the z >= 0 that a standard normal exceeds with
// probability p <= 1/2, given radius = sqrt(-2 ln p) <= [MaxRadius].
func NormalDeviate(radius float64) float64 {
	w := radius - medianRadius
	return float64(w*horner(quantileTop[:], w)) / horner(quantileBottom[:], w)
}

// Mills returns the Mills ratio: the standard normal's tail beyond z >= 0 over
// its density at z.
func Mills(z float64) float64 {
	if z > 1e9 {
		return 1 / z
	}
	return horner(millsTop[:], z) / horner(millsBottom[:], z)
}

// horner evaluates a polynomial by Horner's rule. The highest power comes first.
func horner(coefficients []float64, x float64) float64 {
	sum := coefficients[0]
	for _, c := range coefficients[1:] {
		sum = math.FMA(sum, x, c)
	}
	return sum
}
