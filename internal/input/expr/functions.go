package expr

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// Everything here gives the same bits on every processor: it is built on the
// kernel's functions, and float64() keeps products from being fused into sums.

var functionNames = []string{"exp", "log", "sqrt", "gamma", "sinh", "cosh", "min", "max", "round"}

// unary holds the functions of one argument, with the factor by which each
// multiplies the power of time.
var unary = map[string]struct {
	apply func(float64) float64
	power float64
}{
	"exp":   {kernel.Exp, 0},
	"log":   {logarithm, 0},
	"sqrt":  {math.Sqrt, 0.5},
	"gamma": {Gamma, 0},
	"sinh":  {sinh, 0},
	"cosh":  {func(x float64) float64 { return (kernel.Exp(x) + kernel.Exp(-x)) / 2 }, 0},
	"round": {math.Round, 1},
}

func logarithm(x float64) float64 {
	if x <= 0 {
		return math.NaN()
	}
	return kernel.Log(x)
}

func sinh(x float64) float64 {
	if math.Abs(x) > 0.5 {
		return (kernel.Exp(x) - kernel.Exp(-x)) / 2
	}
	sum := 1.0 // the Taylor series, as the difference above cancels near 0
	for n := 17.0; n > 1; n -= 2 {
		sum = 1 + sum*x*x/(n*(n-1))
	}
	return x * sum
}

// Pow returns x to the power y. Small whole powers are multiplied out, so that
// 10^3 is exactly 1000.
func Pow(x, y float64) float64 {
	whole := y == math.Trunc(y)
	switch {
	case whole && math.Abs(y) <= 32:
		product := 1.0
		for range int(math.Abs(y)) {
			product *= x
		}
		if y < 0 {
			return 1 / product
		}
		return product
	case x > 0:
		return kernel.Pow(x, y)
	case x == 0 && y > 0:
		return 0
	case x < 0 && whole:
		return Pow(-1, math.Mod(y, 2)) * kernel.Pow(-x, y)
	}
	return math.NaN()
}

// Gamma returns the gamma function of x: a factorial for whole x, and otherwise
// Stirling's series after x has been raised to 12 or more.
func Gamma(x float64) float64 {
	if !(math.Abs(x) < 172) {
		return math.NaN()
	}
	product := 1.0
	if x >= 1 && x == math.Trunc(x) {
		for k := 2.0; k < x; k++ {
			product *= k
		}
		return product
	}
	for ; x < 12; x++ {
		product *= x
	}
	series := 0.0
	for _, c := range []float64{-691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12} {
		series = c + series/(x*x)
	}
	const rootTwoPi = 2.50662827463100050242
	return rootTwoPi * kernel.Exp(float64((x-0.5)*kernel.Log(x))-x+series/x) / product
}
