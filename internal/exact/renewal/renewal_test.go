package renewal_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/curve/curvetest"
	"github.com/mcsim/mcsim/internal/exact/renewal"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

func unit(t testing.TB, format string, args ...any) *spec.Model {
	t.Helper()
	_, m := curvetest.Parse(t, "components:\n  u: {"+fmt.Sprintf(format, args...)+"}\nsystem: u\n")
	return m
}

func solve(t *testing.T, m *spec.Model, horizon float64) curve.Curve {
	t.Helper()
	c, err := renewal.Curve(curvetest.Budget(), m, horizon)
	if err != nil {
		t.Fatalf("%v\n%s", err, m.Source)
	}
	return c
}

func longRun(t *testing.T, m *spec.Model) curve.LongRun {
	t.Helper()
	long, err := renewal.LongRun(curvetest.Budget(), m)
	if err != nil {
		t.Fatalf("%v\n%s", err, m.Source)
	}
	return long
}

// A sum of gamma times of one scale is gamma, so the whole history is a series.
func TestGammaLivesAndRepairs(t *testing.T) {
	for seed := range uint64(curvetest.Cases(10)) {
		r := rand.New(rand.NewPCG(3, seed))
		life, repair := 0.25*math.Pow(400, r.Float64()), 0.25*math.Pow(20, r.Float64())
		horizon := 8 * (life + repair)
		m := unit(t, "life: {gamma: {shape: %v, scale: 1}}, repair: {gamma: {shape: %v, scale: 1}}, costs: {repair: 1}", life, repair)
		c := solve(t, m, horizon)
		for time := horizon; time > 1e-9; time *= 0.4 + 0.5*r.Float64() {
			var down, rate, failures float64
			for shape := life; shape < 2*horizon+200; shape += life + repair {
				ln, _ := math.Lgamma(shape)
				rate += math.Exp((shape-1)*math.Log(time) - time - ln)
				if failures += mathext.GammaIncReg(shape, time); shape > time {
					down += mathext.GammaIncReg(shape, time) - mathext.GammaIncReg(shape+repair, time)
				} else {
					down += mathext.GammaIncRegComp(shape+repair, time) - mathext.GammaIncRegComp(shape, time)
				}
			}
			p, what := curvetest.At(t, c, time), fmt.Sprint(string(m.Source), "at ", time)
			curvetest.Stands(t, what, p, down, 1-down)
			curvetest.Within(t, what+": rate", p.Rate, p.RateError, rate)
			curvetest.Within(t, what+": cost", p.Cost, p.CostError, failures)
		}
	}
}

// With a constant hazard and a fixed repair time d, the unit is up after n
// failures if there were just n in the t - nd that it has worked.
func TestFixedRepair(t *testing.T) {
	for _, repair := range []float64{1e-5, 0.03, 0.7, 4} {
		c := solve(t, unit(t, "life: {rate: 1}, repair: {fixed: %v}", repair), 12)
		for _, time := range []float64{1e-14, repair / 2, repair, 2 * repair, 2.5 * repair, 5.3, 12} {
			down, up := 0.0, 0.0
			for n := 0.0; n < 80 && n*repair < time; n++ {
				// It is down after n+1 failures if the last came within d of the end.
				worked, least := time-n*repair, max(time-(n+1)*repair, 0)
				up += math.Pow(worked, n) * math.Exp(-worked) / math.Gamma(n+1)
				down += mathext.GammaIncReg(n+1, worked) - mathext.GammaIncReg(n+1, least)
			}
			p := curvetest.At(t, c, time)
			p.Error += 1e-15 * min(time, 1) // for the differences above
			curvetest.Stands(t, fmt.Sprint("repair ", repair, " at ", time), p, down, up)
		}
	}
}

// The renewal function of the uniform distribution is in Feller, volume 2, chapter XI.
func TestUniformLife(t *testing.T) {
	c := solve(t, unit(t, "life: {uniform: {min: 0, max: 1}}, repair: {fixed: 0}, costs: {repair: 1}"), 9)
	for _, time := range []float64{0.3, 1, 1.01, 2, 2.5, 3.99, 4.5} {
		want := -1.0
		for k := 0.0; k <= time; k++ {
			want += math.Pow(k-time, k) * math.Exp(time-k) / math.Gamma(k+1)
		}
		p := curvetest.At(t, c, time)
		curvetest.Within(t, fmt.Sprint("failures by ", time), p.Cost, p.CostError, want)
	}
}

// In the end, the mean number of failures is t/m + E[C²]/(2m²) - E[life]/m for a cycle C of mean m.
func TestFarHorizons(t *testing.T) {
	for _, c := range []struct {
		life, repair string
		lives        float64
	}{
		{"{weibull: {shape: 0.5, scale: 1}}", "{fixed: 0.01}", 5e3},
		{"{weibull: {shape: 2.5, scale: 1e5}}", "{lognormal: {mean: 1, stddev: 2}}", 1e4},
		{"{weibull: {shape: 8, scale: 1e-3}}", "{mean: 1e-5}", 1e6},
		{"{lognormal: {mu: 0, sigma: 1}}", "{lognormal: {mu: -3, sigma: 1.2}}", 1e5},
		{"{triangular: {min: 1, mode: 2, max: 4}}", "{uniform: {min: 0.5, max: 1}}", 1e3},
		{"{fixed: 1}", "{mean: 1e6}", 1e3},
	} {
		m := unit(t, "life: %s, repair: %s, costs: {repair: 1}", c.life, c.repair)
		life, repair := m.Components[0].Life, m.Components[0].Repair
		mean, spread := life.Mean()+repair.Mean(), math.Hypot(life.StdDev(), repair.StdDev())
		p := curvetest.At(t, solve(t, m, c.lives*mean), c.lives*mean)
		curvetest.Stands(t, c.life, p, repair.Mean()/mean, life.Mean()/mean)
		curvetest.Within(t, c.life+": rate", p.Rate, p.RateError, 1/mean)
		curvetest.Within(t, c.life+": failures", p.Cost, p.CostError, c.lives+(1+spread*spread/mean/mean)/2-life.Mean()/mean)
	}
}

func TestProofTests(t *testing.T) {
	const every = 730.0
	for _, rate := range []float64{1e-18, 5e-6, 1e-2} {
		// Every test leaves the unit as new.
		m := unit(t, "life: {rate: %v}, repair: {fixed: 0}, inspection: {every: %v, first: 100}, costs: {inspection: 2}", rate, every)
		c, long := solve(t, m, 200*every), longRun(t, m)
		for _, x := range []float64{0, 0.25, 500, 729} {
			down, up := -math.Expm1(-rate*x), math.Exp(-rate*x)
			for _, p := range []curve.Point{curvetest.At(t, c, 100+x), curvetest.At(t, c, 100+150*every+x), curvetest.At(t, long.Curve, math.Mod(100+x, every))} {
				curvetest.Stands(t, fmt.Sprint("rate ", rate, " after ", x), p, down, up)
				curvetest.Within(t, fmt.Sprint("rate ", rate, " after ", x, ": rate"), p.Rate, p.RateError, rate*up)
			}
		}
		p := curvetest.At(t, c, 100+150*every)
		curvetest.Within(t, "the cost of tests", p.Cost, p.CostError, 2*151)
	}
	// A cycle is a repair and a life, rounded up to whole intervals.
	for _, shape := range []float64{0.6, 1, 3.5} {
		m := unit(t, "life: {weibull: {shape: %v, scale: 2e4}}, repair: {fixed: 8}, inspection: {every: %v}, costs: {repair: 1}", shape, every)
		cycle := every
		for n := 1e5; n > 0; n-- {
			cycle += every * math.Exp(-math.Pow((n*every-8)/2e4, shape))
		}
		long := longRun(t, m)
		curvetest.Within(t, "repairs per time", long.CostRate, long.CostRateError, 1/cycle)
		down, _ := curvetest.Integrals(t, long.Curve, long.Period)
		curvetest.Within(t, "PFDavg", down/every, 1e-8*down/every, 1-2e4*math.Gamma(1+1/shape)/cycle)
	}
}

func TestAgeReplacement(t *testing.T) {
	const age = 493.0
	m := unit(t, "life: {weibull: {shape: 2.5, scale: 1000}}, repair: {fixed: 0}, preventive: {at_age: %v}, costs: {preventive: 1, repair: 5}", age)
	hazard := math.Pow(age/1000, 2.5)
	long := longRun(t, m)
	curvetest.Within(t, "cost rate", long.CostRate, long.CostRateError, (5-4*math.Exp(-hazard))/(1000*math.Gamma(1.4)*mathext.GammaIncReg(0.4, hazard)))

	// With a constant hazard the failures are Poisson, and the kth renewal in a
	// row comes by t if a stretch of k ages has no failure.
	c := solve(t, unit(t, "life: {rate: 1}, repair: {fixed: 0}, preventive: {at_age: 0.7}, costs: {preventive: 1}"), 500)
	for _, time := range []float64{0.69, 0.7, 2.1, 5, 500} {
		want := 0.0
		for k := 1.0; 0.7*k <= time*(1+1e-13); k++ {
			want += math.Exp(-0.7*k) * (1 + time - 0.7*k)
		}
		p := curvetest.At(t, c, time)
		curvetest.Within(t, fmt.Sprint("renewals by ", time), p.Cost, p.CostError, want)
		curvetest.Within(t, fmt.Sprint("rate at ", time), p.Rate, p.RateError, 1)
	}
}

// Renewing a unit with a constant hazard changes nothing but the cost.
func TestBlockReplacement(t *testing.T) {
	for _, mend := range []float64{4, 1e4} {
		m := unit(t, "life: {rate: 1}, repair: {rate: %v}, preventive: {every: 0.75}, costs: {preventive: 1}", mend)
		down := func(time float64) float64 { return -math.Expm1(-(1+mend)*time) / (1 + mend) }
		c, long := solve(t, m, 3000), longRun(t, m)
		for _, time := range []float64{1e-6, 0.75, 1, 3.1, 2999.9, 3000} {
			renewals := 0.0
			for k := 1.0; 0.75*k <= time; k++ {
				renewals += 1 - down(0.75*k)
			}
			p := curvetest.At(t, c, time)
			curvetest.Stands(t, fmt.Sprint("at ", time), p, down(time), 1-down(time))
			curvetest.Within(t, fmt.Sprint("rate at ", time), p.Rate, p.RateError, 1-down(time))
			curvetest.Within(t, fmt.Sprint("renewals by ", time), p.Cost, p.CostError, renewals)
		}
		curvetest.Stands(t, "long run", curvetest.At(t, long.Curve, 0.3), down(1e9), 1-down(1e9))
		curvetest.Within(t, "cost rate", long.CostRate, long.CostRateError, (1-down(1e9))/0.75)
	}
}

func TestMinimalRepair(t *testing.T) {
	m := unit(t, "life: {weibull: {shape: 2, scale: 10}}, repair: {fixed: 0}, repair_keeps_age: 1, preventive: {every: 20}, costs: {repair: 3, preventive: 5}")
	p, long := curvetest.At(t, solve(t, m, 50), 45), longRun(t, m)
	curvetest.Within(t, "cost", p.Cost, p.CostError, 2*(3*4+5)+3*0.25)
	curvetest.Within(t, "rate", p.Rate, p.RateError, 0.1)
	curvetest.Within(t, "cost rate", long.CostRate, long.CostRateError, (3*4+5)/20.0)
}

func TestOnlyFixedTimes(t *testing.T) {
	m := unit(t, "life: {fixed: 0.1}, repair: {fixed: 0.2}")
	c, long := solve(t, m, 300), longRun(t, m)
	for time, want := range map[float64]float64{0: 0, 0.1: 1, 0.29: 1, 0.3: 0, 299.8: 1, 300: 0} {
		if p := curvetest.At(t, c, time); math.Abs(p.Down-want) > p.Error || p.Error > 1e-9 {
			t.Errorf("at %v it stands at %+v", time, p)
		}
	}
	down, _ := curvetest.Integrals(t, long.Curve, long.Period)
	if curvetest.Within(t, "share down", down/long.Period, 1e-9, 2.0/3); !c.Sudden || !long.Sudden {
		t.Error("the failures are not said to be sudden")
	}
}

func TestRefusals(t *testing.T) {
	const life = "life: {weibull: {shape: 2, scale: 10}}, "
	for keys, want := range map[string]string{
		life + "repair: {mean: 1}, repair_keeps_age: 0.5":                                       "only part of its age",
		life + "repair: {mean: 1}, repair_keeps_age: 1":                                         "can be down for a time",
		life + "repair: {mean: 1}, inspection: {every: 2}, preventive: {at_age: 5}":             "both inspections and preventive work",
		life + "repair: {mean: 1}, inspection: {every: {uniform: {min: 1, max: 2}}}":            "neither fixed nor exponential",
		life + "repair: {mean: 1}, inspection: {every: 1e-6}":                                   "too many",
		"life: {weibull: {shape: 0.02, scale: 1}}, repair: {mean: 1}":                           "too wide or too narrow",
		"life: {normal: {mean: 10, stddev: 1e-13}}, repair: {normal: {mean: 1, stddev: 1e-14}}": "too wide or too narrow",
	} {
		if _, err := renewal.Curve(curvetest.Budget(), unit(t, "%s", keys), 100); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
	m := unit(t, life+"repair: {mean: 1}")
	if _, err := renewal.Curve(work.NewBudget(context.Background(), 1e5), m, 100); !errors.Is(err, work.ErrLimit) {
		t.Errorf("with a small budget: %v", err)
	}
	if _, err := solve(t, m, 100).At(101); err == nil {
		t.Error("a time beyond the horizon is answered")
	}
}

// Sensitivities are differences, so the panels must not show through.
func TestSmoothInTheParameters(t *testing.T) {
	var values []float64
	for i := range 6 {
		m := unit(t, "life: {weibull: {shape: %v, scale: 100}}, repair: {lognormal: {mean: 5, stddev: 3}}", 1.7+1e-3*float64(i))
		values = append(values, curvetest.At(t, solve(t, m, 150), 150).Down)
	}
	for i := range 2 {
		if fourth := values[i] - 4*values[i+1] + 6*values[i+2] - 4*values[i+3] + values[i+4]; math.Abs(fourth) > 1e-9*values[i] {
			t.Errorf("the fourth difference is %g", fourth)
		}
	}
}
