package kernel

import "math"

// A column holds floats from +0 to +Inf, never NaN or -0. Where a kernel takes
// two, the second is at least as long as the first.

// Min sets dst[i] to the lesser of dst[i] and x[i].
func Min(dst, x []float64) { least(dst, x[:len(dst)]) }

func leastGo(dst, x []float64) {
	for i, v := range x {
		dst[i] = min(dst[i], v)
	}
}

// Max sets dst[i] to the greater of dst[i] and x[i].
func Max(dst, x []float64) { greatest(dst, x[:len(dst)]) }

func greatestGo(dst, x []float64) {
	for i, v := range x {
		dst[i] = max(dst[i], v)
	}
}

// Add adds x[i] to dst[i].
func Add(dst, x []float64) { add(dst, x[:len(dst)]) }

func addGo(dst, x []float64) {
	for i, v := range x {
		dst[i] += v
	}
}

// Order exchanges lo[i] and hi[i] wherever lo[i] is the greater.
func Order(lo, hi []float64) { order(lo, hi[:len(lo)]) }

func orderGo(lo, hi []float64) {
	for i, v := range hi {
		lo[i], hi[i] = min(lo[i], v), max(lo[i], v)
	}
}

// Scale multiplies dst by c. As ever, 0 times +Inf is NaN.
func Scale(dst []float64, c float64) { scale(dst, c) }

func scaleGo(dst []float64, c float64) {
	for i := range dst {
		dst[i] *= c
	}
}

// CountAtMost returns how many x are at most limit.
func CountAtMost(x []float64, limit float64) int {
	whole := len(x) &^ (Lanes - 1)
	return count(x[:whole], limit) + countGo(x[whole:], limit)
}

func countGo(x []float64, limit float64) (n int) {
	for _, v := range x {
		n += oneIf(v <= limit)
	}
	return n
}

// Moments returns the mean of x and the sums of (x-mean)^k for k = 1 to 4; s1
// is what rounding left out of the mean. An empty x gives zeros. If x holds
// +Inf the mean is +Inf and the sums are NaN.
//
// This is the corrected two-pass algorithm (Chan, Golub and LeVeque, "Algorithms
// for computing the sample variance", 1983); the caller corrects by s1.
func Moments(x []float64) (mean, s1, s2, s3, s4 float64) {
	if len(x) == 0 {
		return 0, 0, 0, 0, 0
	}
	whole := len(x) &^ (Lanes - 1)
	var total [Lanes]float64
	sum(&total, x[:whole])
	sumGo(&total, x[whole:])
	mean = fold(&total) / float64(len(x))
	if math.IsInf(mean, 0) {
		nan := math.NaN()
		return mean, nan, nan, nan, nan
	}
	var sums [4][Lanes]float64
	powers(&sums, x[:whole], mean)
	powersGo(&sums, x[whole:], mean)
	return mean, fold(&sums[0]), fold(&sums[1]), fold(&sums[2]), fold(&sums[3])
}

func sumGo(total *[Lanes]float64, x []float64) {
	for i, v := range x {
		total[i%Lanes] += v
	}
}

func powersGo(sums *[4][Lanes]float64, x []float64, mean float64) {
	for i, v := range x {
		lane, d := i%Lanes, v-mean
		square := float64(d * d) // rounded, so that it is not fused with the sum
		sums[0][lane] += d
		sums[1][lane] += square
		sums[2][lane] = math.FMA(square, d, sums[2][lane])
		sums[3][lane] = math.FMA(square, square, sums[3][lane])
	}
}

func fold(s *[Lanes]float64) float64 {
	return ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
}

// oneIf compiles to a flag read, not a branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
