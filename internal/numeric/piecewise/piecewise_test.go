package piecewise

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/mcsim/mcsim/rng"
)

func calculus(t *testing.T, limit float64) Calculus {
	c := New(limit, 1e-80, func(float64) error { return nil })
	t.Cleanup(func() {
		if err := c.Err(); err != nil {
			t.Error(err)
		}
	})
	return c
}

// check wants the truth, which is itself rounded, within a bound that is of use.
func check(t *testing.T, what string, got Value, want float64) {
	t.Helper()
	if !(math.Abs(got.V-want) <= got.Err+1e-13*want && got.Err <= 1e-8*want) {
		t.Errorf("%s is %.14g ± %.2g, want %.14g", what, got.V, got.Err, want)
	}
}

func TestRuleIsExactUpToDegree31(t *testing.T) {
	for degree := range 32 {
		var y vector
		for i, x := range abscissae {
			if y[i] = math.Pow((1+x)/2, float64(degree)); i > 0 && x <= abscissae[i-1] {
				t.Fatal("the abscissae do not ascend")
			}
		}
		sum, err := estimate(&y)
		if math.Abs(sum-2/float64(degree+1)) > 1e-14 || degree < order-2 && err > 1e-20 || degree > 20 && err < 1e-16 {
			t.Errorf("degree %d gives %v ± %v", degree, sum, err)
		}
	}
}

// A pole keeps its digits when a fixed time has moved it away from 0.
func TestPoleAfterADelay(t *testing.T) {
	c := calculus(t, Forever)
	half := c.Distribution(rng.Dist{Family: rng.Gamma, Shape: 0.25, Scale: 1})
	sum := c.Convolve(half.Map(0.1, 1, Value{V: 1}), half.Map(0.2, 1, Value{V: 1}))
	for _, x := range []float64{1e-100, 1e-30, 1e-9, 1, 100} {
		check(t, fmt.Sprint("the density at ", x), sum.Density.At(Time{0.3, x}), math.Exp(-x)/math.Sqrt(math.Pi*x))
		check(t, fmt.Sprint("the mass up to ", x), c.Below(sum, Time{0.3, x}), math.Erf(math.Sqrt(x)))
	}
}

// A density that vanishes at its ends keeps its digits there too.
func TestSumOfUniforms(t *testing.T) {
	c := calculus(t, Forever)
	one := c.Distribution(rng.Dist{Family: rng.Uniform, Min: 100, Max: 101})
	three := c.Convolve(c.Convolve(one, one), one)
	for _, x := range []float64{1e-20, 1e-7, 0.4, 1} {
		check(t, fmt.Sprint("the rise at ", x), three.Density.At(Time{300, x}), x*x/2)
		check(t, fmt.Sprint("the tail at ", x), c.Mass(three, Time{303, -x}, After(Forever)), x*x*x/6)
	}
	check(t, "the peak", three.Density.At(After(301.5)), 0.75)
}

// A faint, narrow peak on a broad density lies between any nodes that do not look for it.
func TestNarrowPeak(t *testing.T) {
	c := calculus(t, Forever)
	peak := c.Distribution(rng.Dist{Family: rng.Normal, Mu: 3, Sigma: 1e-3}).Times(Value{V: 1e-8})
	sum := c.Sum(c.Distribution(rng.Dist{Family: rng.Exponential, Rate: 1}), peak)
	check(t, "the peak", sum.Density.At(After(3)), math.Exp(-3)+1e-5/math.Sqrt(2*math.Pi))
}

// So does a sliver between two breaks.
func TestSliver(t *testing.T) {
	c := calculus(t, 10)
	f := c.Fit(Probability, Marks{Breaks: []float64{0, 4, 4.001}}, func(t Time) Value {
		return Value{V: 1 + oneIf(t.Since(4) >= 0 && t.Since(4.001) < 0)}
	})
	check(t, "the integral", c.Integral(f, Time{}, After(10)), 10.001)
}

// A Poisson process whose first event comes at 0 has the same rate ever after.
func TestRenew(t *testing.T) {
	c := calculus(t, 1e9)
	u := c.Renew(Point(0, Value{V: 1}), c.Distribution(rng.Dist{Family: rng.Exponential, Rate: 2}), Value{V: 2})
	for _, x := range []float64{1e-40, 0.3, 20, 0.99e9} {
		check(t, fmt.Sprint("the rate at ", x), u.Density.At(After(x)), 2)
		check(t, fmt.Sprint("the count at ", x), c.Below(u, After(x)), 1+2*x)
	}
}

func TestFold(t *testing.T) {
	c := calculus(t, Forever)
	f := c.Survival(rng.Dist{Family: rng.Exponential, Rate: 1})
	for _, period := range []float64{1e-17, 1e-9, 1e-3, 0.07, 30} {
		check(t, fmt.Sprint("the sum for ", period), c.Fold(f, period, Time{0, period / 3}), math.Exp(-period/3)/-math.Expm1(-period))
	}
}

func TestTanhSinh(t *testing.T) {
	got := calculus(t, Forever).TanhSinh(7, 0, func(gone, rest float64) Value { return Value{V: math.Pow(gone, -0.75) * math.Pow(rest, -0.25)} })
	check(t, "the beta integral", got, math.Pi*math.Sqrt2)
}

func TestWorkRunsOut(t *testing.T) {
	spent := errors.New("spent")
	c := New(1e4, 1e-80, func(float64) error { return spent })
	narrow := c.Distribution(rng.Dist{Family: rng.Weibull, Shape: 100, Scale: 1})
	if c.Renew(narrow, narrow, Value{V: 1}); !errors.Is(c.Err(), spent) {
		t.Errorf("got %v", c.Err())
	}
}
