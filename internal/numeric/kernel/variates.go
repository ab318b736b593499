package kernel

import (
	"math"
	"math/bits"
)

// Xoshiro is the state of eight xoshiro256++ generators (Blackman and Vigna,
// "Scrambled linear pseudorandom number generators", 2021), indexed by word and then by lane.
type Xoshiro [4][Lanes]uint64

// Bits fills dst with one word from each lane in turn. What is left of the last
// step is discarded.
func Bits(state *Xoshiro, dst []uint64) {
	whole := len(dst) &^ (Lanes - 1)
	steps(state, dst[:whole])
	if whole < len(dst) {
		var last [Lanes]uint64
		steps(state, last[:])
		copy(dst[whole:], last[:])
	}
}

func stepsGo(state *Xoshiro, dst []uint64) {
	for lane := range Lanes {
		a, b, c, d := state[0][lane], state[1][lane], state[2][lane], state[3][lane]
		for i := lane; i < len(dst); i += Lanes {
			dst[i] = bits.RotateLeft64(a+d, 23) + a
			a, b, c, d = a^b^d, a^b^c, a^c^b<<17, bits.RotateLeft64(b^d, 45)
		}
		state[0][lane], state[1][lane], state[2][lane], state[3][lane] = a, b, c, d
	}
}

// Uniform returns (n + 1/2) / 2^52, where n is the top 52 bits of word. It lies
// strictly inside (0, 1), and 1 minus it is exact.
func Uniform(word uint64) float64 {
	return math.Float64frombits(word>>12|oneBits) - (1 - 0x1p-53)
}

// Uniforms sets dst[i] = slope*Uniform(words[i]) + offset. Here and in the other
// kernels that read words, dst may be the same memory as words.
func Uniforms(dst []float64, words []uint64, slope, offset float64) {
	uniforms(dst, words[:len(dst)], slope, offset)
}

func uniformsGo(dst []float64, words []uint64, slope, offset float64) {
	for i, word := range words {
		dst[i] = math.FMA(Uniform(word), slope, offset)
	}
}

// Exponentials sets dst[i] = -mean * ln Uniform(words[i]), and never to 0. This
// and [Normals] sample by inversion (Devroye, "Non-Uniform Random Variate
// Generation", 1986, chapter 2), which takes exactly one word for a variate.
func Exponentials(dst []float64, words []uint64, mean float64) {
	exponentials(dst, words[:len(dst)], -mean)
}

func exponentialsGo(dst []float64, words []uint64, factor float64) {
	for i, word := range words {
		dst[i] = max(logNormalized(Uniform(word))*factor, math.SmallestNonzeroFloat64)
	}
}

// Waits is a quicker [Exponentials] with a mean of 1, good to 11 digits.
func Waits(dst []float64, words []uint64) { waits(dst, words[:len(dst)]) }

func waitsGo(dst []float64, words []uint64) {
	for i, word := range words {
		k, m := reduce(Uniform(word))
		s := (1 - m) / (1 + m)
		dst[i] = math.FMA(s, horner(waitSeries[:], float64(s*s)), float64(float64(-k)*math.Ln2))
	}
}

// Normals sets dst[i] to the value that a standard normal exceeds with
// probability Uniform(words[i]), given that it is not in the lowest share
// cut <= 1/2 of its distribution.
func Normals(dst []float64, words []uint64, cut float64) {
	normals(dst, words[:len(dst)], cut, 1-cut)
}

func normalsGo(dst []float64, words []uint64, cut, kept float64) {
	for i, word := range words {
		u := Uniform(word)
		// The cast rounds the product, so that it is not fused with below-above.
		above, below := float64(u*kept), math.FMA(1-u, kept, cut)
		z := NormalDeviate(math.Sqrt(-2 * logNormalized(min(above, below))))
		dst[i] = math.Float64frombits(math.Float64bits(z) ^ math.Float64bits(below-above)&(1<<63))
	}
}

// Logs replaces each x, which is positive, finite and not subnormal, by Log(x).
func Logs(x []float64) { logs(x) }

func logsGo(x []float64) {
	for i, v := range x {
		x[i] = logNormalized(v)
	}
}

// Exps replaces each x by scale*Exp(slope*x + offset) + location.
func Exps(x []float64, slope, offset, scale, location float64) {
	exps(x, slope, offset, scale, location)
}

func expsGo(x []float64, slope, offset, scale, location float64) {
	for i, v := range x {
		x[i] = math.FMA(Exp(math.FMA(v, slope, offset)), scale, location)
	}
}

// LogPolynomials sets at[i] to factor*Log(slope*x[i] + offset), held within
// [-1, 1], and adds the polynomial with the ascending coefficients c at that
// point to sums[i]. An argument too small for Log counts as the least that is not.
func LogPolynomials(sums, at, x []float64, c *[16]float64, slope, offset, factor float64) {
	logPolynomials(sums, at[:len(sums)], x[:len(sums)], c, slope, offset, factor)
}

func logPolynomialsGo(sums, at, x []float64, c *[16]float64, slope, offset, factor float64) {
	for i := range sums {
		v := min(max(float64(logNormalized(max(math.FMA(x[i], slope, offset), 0x1p-1022))*factor), -1), 1)
		square, even, odd := float64(v*v), c[14], c[15]
		for k := 12; k >= 0; k -= 2 {
			even, odd = math.FMA(even, square, c[k]), math.FMA(odd, square, c[k+1])
		}
		at[i], sums[i] = v, math.FMA(odd, v, even)+sums[i]
	}
}

// Ramp replaces each x by slope*x + offset, or by 0 if that is negative.
func Ramp(x []float64, slope, offset float64) { ramp(x, slope, offset) }

func rampGo(x []float64, slope, offset float64) {
	for i, v := range x {
		x[i] = max(math.FMA(v, slope, offset), 0)
	}
}
