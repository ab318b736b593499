package expr

import (
	"maps"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// Everything here gives the same bits on every processor: it is built on the
// kernel's functions, and float64() keeps products from being fused into sums.
// Only the trigonometric functions are Go's own, and may differ in the last bit.

var functionNames = slices.Concat(slices.Sorted(maps.Keys(unary)), []string{"min", "max", "if"}, slices.Sorted(maps.Keys(several)))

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
	"floor": {math.Floor, 1},
	"ceil":  {math.Ceil, 1},
	"abs":   {math.Abs, 1},
	"expm1": {expm1, 0},
	"log10": {log10, 0},
	"tanh":  {tanh, 0},
	"sin":   {math.Sin, 0},
	"cos":   {math.Cos, 0},
	"tan":   {math.Tan, 0},
	"asin":  {math.Asin, 0},
	"acos":  {math.Acos, 0},
	"atan":  {math.Atan, 0},
}

// several holds the functions of several arguments, with how many each takes.
// Their values have no unit.
var several = map[string]struct {
	apply  func([]float64) float64
	counts []int
}{
	"mod":           {func(x []float64) float64 { return math.Mod(x[0], x[1]) }, []int{2}},
	"less":          {less, []int{2}},
	"periodic_test": {periodicTest, []int{4, 5, 11}},
}

func less(x []float64) float64 {
	if x[0] < x[1] {
		return 1
	}
	return 0
}

// expm1 is exp(x) - 1, which near 0 is 2 sinh(x/2) exp(x/2) without cancellation.
func expm1(x float64) float64 {
	if math.Abs(x) > 1 {
		return kernel.Exp(x) - 1
	}
	return 2 * sinh(x/2) * kernel.Exp(x/2)
}

func tanh(x float64) float64 {
	e := expm1(-2 * math.Abs(x))
	return math.Copysign(e/(e+2), x)
}

// log10 is exact for the powers of 10, so that it can be rounded down.
func log10(x float64) float64 {
	y := logarithm(x) / math.Ln10
	if whole := math.Round(y); math.Abs(whole) < 308 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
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
