// Package curvetest holds what the tests of the solvers for single modules share.
package curvetest

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

// Parse reads a model, and returns it in both its forms.
func Parse(t testing.TB, source string) (*model.Model, *spec.Model) {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(source))
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return m, spec.Open((*spec.Sealed)(m))
}

// Budget returns some seconds' worth of work.
func Budget() *work.Budget { return work.NewBudget(context.Background(), 4e9) }

var times = flag.Int("times", 1, "try this many times as many random cases")

// Cases returns how many random cases to try: fewer with -short, and more with -times.
func Cases(usually int) int {
	if testing.Short() {
		return usually / 3
	}
	return usually * *times
}

// At evaluates a curve.
func At(t testing.TB, c curve.Curve, time float64) curve.Point {
	t.Helper()
	p, err := c.At(time)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Within checks that a value lies within its bound of the truth, which is
// itself good to 1e-12, and that the bound is of use.
func Within(t testing.TB, what string, got, bound, want float64) {
	t.Helper()
	if off := math.Abs(got - want); !(off <= bound+1e-12*want && off <= 1e-8*want+1e-48 && bound <= 5e-8*want+1e-40) {
		t.Errorf("%s is %.14g ± %.2g, want %.14g", what, got, bound, want)
	}
}

// Stands checks the smaller of the chances of being down and up.
func Stands(t testing.TB, what string, p curve.Point, down, up float64) {
	t.Helper()
	if up < down {
		Within(t, what+": up", p.Up, p.Error, up)
	} else {
		Within(t, what+": down", p.Down, p.Error, down)
	}
}

// Integrals returns those of Down and of Rate from 0 to a time. Between the
// breaks of the curve it uses a tanh-sinh rule, good to about 1e-9.
func Integrals(t testing.TB, c curve.Curve, until float64) (down, rate float64) {
	t.Helper()
	var ends []float64
	if c.Breaks != nil {
		var err error
		if ends, err = c.Breaks(until); err != nil {
			t.Fatal(err)
		}
	}
	from := 0.0
	for _, to := range append(ends, until) {
		const step = 1.0 / 32
		for w := -4.0; w <= 4 && to > from; w += step {
			odds := math.Exp(math.Pi * math.Sinh(w))
			if x := from + (to-from)*odds/(1+odds); x > from && x < to {
				p, weight := At(t, c, x), step*(to-from)*math.Pi*math.Cosh(w)*odds/(1+odds)/(1+odds)
				down, rate = down+weight*p.Down, rate+weight*p.Rate
			}
		}
		from = to
	}
	return down, rate
}

// Erlang writes a random Erlang distribution whose mean is near the given one.
func Erlang(r *rand.Rand, mean float64) string {
	k := 1 + r.IntN(3)
	return fmt.Sprintf("{gamma: {shape: %d, scale: %g}}", k, mean*(0.5+r.Float64())/float64(k))
}

// Smooth writes a random distribution that has no step or corner after 0.
func Smooth(r *rand.Rand, mean float64) string {
	mean *= 0.5 + r.Float64()
	switch r.IntN(5) {
	case 0:
		return fmt.Sprintf("{mean: %g}", mean)
	case 1:
		return fmt.Sprintf("{lognormal: {mean: %g, stddev: %g}}", mean, mean*(0.1+2*r.Float64()))
	case 2:
		return fmt.Sprintf("{normal: {mean: %g, stddev: %g}}", mean, mean*(0.05+0.3*r.Float64()))
	case 3:
		return fmt.Sprintf("{gamma: {shape: %g, scale: %g}}", 0.6+2*r.Float64(), mean)
	}
	return fmt.Sprintf("{weibull: {shape: %g, scale: %g}}", 0.6+4*r.Float64(), mean)
}

// Any writes a random distribution of any family. Its fixed times and corners
// are round multiples of the mean, so that they often tie.
func Any(r *rand.Rand, mean float64) string {
	round := mean / 2 * float64(1+r.IntN(3))
	switch r.IntN(9) {
	case 0, 1:
		return fmt.Sprintf("{fixed: %g}", round)
	case 2:
		return fmt.Sprintf("{uniform: {min: %g, max: %g}}", round/2*float64(r.IntN(2)), round)
	case 3:
		return fmt.Sprintf("{triangular: {min: %g, mode: %g, max: %g}}", round/2, round, 2*round)
	case 4:
		return fmt.Sprintf("{weibull: {shape: %g, scale: %g, location: %g}}", 0.7+2*r.Float64(), mean/2, round/2)
	}
	return Smooth(r, mean)
}
