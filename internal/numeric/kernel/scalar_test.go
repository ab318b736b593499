package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func wide(x float64) *big.Float { return big.NewFloat(x).SetPrec(160) }

// wideExp sums the Taylor series at x/2^20, and squares twenty times.
func wideExp(x *big.Float) *big.Float {
	small, term, sum := new(big.Float).SetMantExp(x, -20), wide(1), wide(1)
	for n := 1.0; n < 13; n++ {
		sum.Add(sum, term.Quo(term.Mul(term, small), wide(n)))
	}
	for range 20 {
		sum.Mul(sum, sum)
	}
	return sum
}

// wideLog improves a rough logarithm by Newton's method.
func wideLog(x float64) *big.Float {
	fraction, exponent := math.Frexp(x)
	y := wide(math.Log(fraction) + float64(exponent)*math.Ln2)
	for range 2 {
		ratio := wide(0).Quo(wide(x), wideExp(y))
		y.Add(y, ratio.Sub(ratio, wide(1)))
	}
	return y
}

func ulps(got float64, want *big.Float) float64 {
	nearest, _ := want.Float64()
	if got == nearest && math.IsInf(got, 0) {
		return 0
	}
	miss := wide(got)
	size := math.Abs(nearest)
	n, _ := miss.Quo(miss.Sub(miss, want), wide(math.Nextafter(size, math.Inf(1))-size)).Float64()
	return math.Abs(n)
}

func TestAccuracy(t *testing.T) {
	points := 1500
	if testing.Short() {
		points = 200
	}
	r := rand.New(rand.NewPCG(4, 0))
	check := func(name string, x, miss, limit float64) {
		if !(miss <= limit) {
			t.Errorf("%s at %v is off by %.2f ulp", name, x, miss)
		}
	}
	for range points {
		tiny := math.Ldexp(r.Float64()-0.5, -r.IntN(45))
		anything := math.Float64frombits(1 + r.Uint64N(0x7fef<<48))
		subnormal := math.Float64frombits(1 + r.Uint64N(1<<52)>>r.IntN(52))
		for _, x := range []float64{1 + tiny, 4 * r.Float64(), anything, subnormal} {
			ln := wideLog(x)
			check("Log", x, ulps(Log(x), ln), 2)
			y := (2*r.Float64() - 1) * min(20, 700/math.Abs(Log(x)))
			check("Pow", x, ulps(Pow(x, y), wideExp(ln.Mul(ln, wide(y)))), 2+math.Abs(y))
		}
		for _, x := range []float64{tiny, 1455*r.Float64() - 745.5, -708 - 38*r.Float64(), 709 + r.Float64()} {
			check("Exp", x, ulps(Exp(x), wideExp(wide(x))), 2)
		}
	}
}

func TestSpecialValues(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for i, c := range [][2]float64{
		{Log(0), -inf}, {Log(1), 0}, {Log(inf), inf}, {Log(-1), nan}, {Log(nan), nan},
		{Exp(0), 1}, {Exp(-inf), 0}, {Exp(inf), inf}, {Exp(709.79), inf}, {Exp(nan), nan},
		{Exp(-745), 5e-324}, {Exp(-745.2), 0},
		{Pow(0, 0), 1}, {Pow(0, 2), 0}, {Pow(0, -2), inf}, {Pow(inf, 0), 1}, {Pow(inf, 0.5), inf},
		{Pow(inf, -1), 0}, {Pow(1, inf), 1}, {Pow(2, inf), inf}, {Pow(0.5, inf), 0},
		{Pow(10, 400), inf}, {Pow(10, -400), 0}, {Pow(2, -1074), 5e-324}, {Pow(0.3, 1), 0.3},
		{Uniform(0), 0x1p-53}, {Uniform(math.MaxUint64), 1 - 0x1p-53},
	} {
		if c[0] != c[1] && (!math.IsNaN(c[0]) || !math.IsNaN(c[1])) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func TestNormalsInvertErfc(t *testing.T) {
	in := newInputs(20000, 5, false)
	Normals(in.a, in.words, 0)
	for i, z := range in.a {
		u := Uniform(in.words[i])
		tail, density := math.Erfc(math.Abs(z)/math.Sqrt2)/2, math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)
		miss := math.Abs(tail-min(u, 1-u)) / density
		if !(miss < 2e-15*max(1, math.Abs(z))) || z*(u-0.5) > 1e-30 {
			t.Fatalf("the deviate for %v is %v, off by %g", u, z, miss)
		}
		if got := Mills(math.Abs(z)); math.Abs(got*density/tail-1) > 2e-15*(1+z*z) {
			t.Fatalf("Mills(%v) = %v, want %v", math.Abs(z), got, tail/density)
		}
	}
}

func BenchmarkScalar(b *testing.B) {
	for name, f := range map[string]func(float64) float64{
		"Log": Log, "Exp": Exp, "Pow": func(x float64) float64 { return Pow(x, 1.7) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f(0.37)
			}
		})
	}
}
