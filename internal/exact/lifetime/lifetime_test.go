package lifetime_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/mcsim/mcsim/internal/exact/curve/curvetest"
	"github.com/mcsim/mcsim/internal/exact/lifetime"
	"github.com/mcsim/mcsim/internal/exact/work"
)

func TestOneUnit(t *testing.T) {
	_, c := solve(t, "components:\n  u: {life: {weibull: {shape: 0.5, scale: 4, location: 1}}, repair: {mean: 1}, inspection: {every: 2}}\nsystem: u\n")
	for _, time := range []float64{0, 1, 1 + 0x1p-30, 3, 1e6, math.Inf(1)} {
		hazard := math.Sqrt(max(time-1, 0) / 4)
		curvetest.Stands(t, fmt.Sprint("at ", time), curvetest.At(t, c, time), -math.Expm1(-hazard), math.Exp(-hazard))
	}
}

// Gamma lives of one scale add up to a gamma life.
func TestColdSpares(t *testing.T) {
	for seed := range uint64(curvetest.Cases(12)) {
		r := rand.New(rand.NewPCG(3, seed))
		source, total, scale := "system: {standby: [u0, u1, u2]}\ncomponents:\n", 0.0, math.Pow(10, 12*r.Float64()-6)
		for i := range 3 {
			shape := 0.2 * math.Pow(1000, r.Float64())
			source, total = source+fmt.Sprintf("  u%d: {life: {gamma: {shape: %v, scale: %v}}}\n", i, shape, scale), total+shape
		}
		_, c := solve(t, source)
		ln, _ := math.Lgamma(total)
		for x := 2*total + 100; x > 1e-20; x *= 0.4 + 0.5*r.Float64() {
			p, what := curvetest.At(t, c, x*scale), fmt.Sprint(source, "at ", x*scale)
			curvetest.Stands(t, what, p, mathext.GammaIncReg(total, x), mathext.GammaIncRegComp(total, x))
			curvetest.Within(t, what+": rate", p.Rate, p.RateError, math.Exp((total-1)*math.Log(x)-x-ln)/scale)
		}
	}
}

// The mean life is the integral of the chance of being up.
func TestMeanLives(t *testing.T) {
	const wear = "{weibull: {shape: 3, scale: 10}}"
	mean := 10 * math.Gamma(4.0/3)
	least := func(of float64) float64 { return mean / math.Cbrt(of) }
	// The order statistics of three.
	first, second, third := least(3), 3*least(2)-2*least(3), 3*mean-3*least(2)+least(3)
	for _, c := range []struct {
		components, system string
		until, want        float64
	}{
		{"a: {life: " + wear + "}, b: {life: {lognormal: {mean: 1e-4, stddev: 1e-4}}}, c: {life: {normal: {mean: 50, stddev: 0.01}}}", "standby: [a, b, c]", 100, mean + 50.0001},
		{"a: {life: {uniform: {min: 1, max: 2}}, count: 4}", "standby: [a], switch_success: 0.5", 10, 1.5 * 2.5},
		{"a: {life: " + wear + ", count: 2, overload: 4}", "load_share: [a]", 50, least(2) + (2*mean-2*least(2))/4},
		{"a: {life: " + wear + ", count: 3, overload: [1.5, 3]}", "load_share: [a]", 50, first + (second-first)/1.5 + (third-second)/3},
		{"a: {life: " + wear + ", count: 301}", "parallel: [a], need: 301", 10, least(301)},
	} {
		if testing.Short() && strings.Contains(c.components, "[1.5, 3]") {
			continue
		}
		_, life := solve(t, fmt.Sprintf("components: {%s}\nsystem: {%s}\n", c.components, c.system))
		down, rate := curvetest.Integrals(t, life, c.until)
		curvetest.Within(t, c.components+": mean", c.until-down, 1e-8*c.want, c.want)
		curvetest.Within(t, c.components+": failures", rate, 1e-8, 1)
	}
}

// The scenario's claims were found by another quadrature, and have three digits.
func TestFeedingWeibull(t *testing.T) {
	source, err := os.ReadFile("../../../scenarios/feeding-weibull.yaml")
	if err != nil {
		t.Fatal(err)
	}
	_, m := curvetest.Parse(t, string(source))
	c, err := lifetime.Curve(curvetest.Budget(), m.WithoutRepair())
	if err != nil {
		t.Fatal(err)
	}
	down, _ := curvetest.Integrals(t, c, 400)
	if up := curvetest.At(t, c, 10).Up; math.Abs(up-0.969) > 0.0005 || math.Abs(400-down-49.8) > 0.05 {
		t.Errorf("the reliability is %v and the mean life %v", up, 400-down)
	}
}

func TestPreventiveWork(t *testing.T) {
	for _, work := range []string{"at_age: 5", "at_age: 7.5, takes: 2.5", "every: 5, takes: 1", "every: 5, takes: 5", "every: 5, takes: 7"} {
		for _, life := range []string{"{weibull: {shape: 2, scale: 10}}, failed_at_start: 0.1", "{fixed: 5}", "{uniform: {min: 3.5, max: 7}}"} {
			agrees(t, fmt.Sprintf("components:\n  u: {life: %s, repair: {mean: 1}, preventive: {%s}}\nsystem: u\n", life, work))
		}
	}
	_, c := solve(t, "components:\n  u: {life: {weibull: {shape: 3, scale: 1e6}}, preventive: {every: 10, takes: 2}}\nsystem: u\n")
	hazard := (1000 + 99*512 + 27) / 1e18
	p := curvetest.At(t, c, 1005)
	curvetest.Stands(t, "after 100 renewals", p, -math.Expm1(-hazard), math.Exp(-hazard))
	curvetest.Within(t, "the rate", p.Rate, p.RateError, 27/1e18)
}

func TestRefusals(t *testing.T) {
	const life = "life: {weibull: {shape: 2, scale: 10}}"
	for _, c := range []struct{ components, system, want string }{
		{"a: {count: 2, repair: {mean: 1}, " + life + "}", "{standby: [a]}", "is repaired"},
		{"a: {count: 2, preventive: {at_age: 1}, " + life + "}", "{standby: [a]}", "preventive"},
		{"a: {preventive: {at_age: 1, takes: {mean: 1}}, " + life + "}", "a", "random time"},
		{"a: {count: 4, overload: 2, " + life + "}", "{load_share: [a]}", "more than two failures"},
		{"a: {count: 3, overload: 2, life: {fixed: 1}}", "{load_share: [a]}", "steps"},
		{"a: {" + life + "}, b: {dormancy: 0.5, " + life + "}, c: {" + life + "}", "{standby: [a, {series: [b, c]}]}", "one speed"},
		{"a: {" + life + "}, b: {" + life + "}", "{standby: [a, {series: [a, b]}]}", "several blocks"},
		{"a: {states: {x: up, y: up, z: down}, transitions: [{from: x, to: y, rate: 1}, {from: y, to: x, rate: 1}, {from: y, to: z, rate: 1}]}", "a", "can return"},
	} {
		_, m := curvetest.Parse(t, fmt.Sprintf("components: {%s}\nsystem: %s\n", c.components, c.system))
		if _, err := lifetime.Curve(curvetest.Budget(), m); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.components, err, c.want)
		}
	}
	_, m := curvetest.Parse(t, "components: {a: {count: 3, overload: 2, "+life+"}}\nsystem: {load_share: [a]}\n")
	if _, err := lifetime.Curve(work.NewBudget(context.Background(), 1e6), m); !errors.Is(err, work.ErrLimit) {
		t.Errorf("with a small budget: %v", err)
	}
}

// BenchmarkCurve also reports the steps that were booked, which should be about the nanoseconds.
func BenchmarkCurve(b *testing.B) {
	for _, c := range []struct{ name, keys, system string }{
		{"cold pair", "count: 2", "standby: [a]"},
		{"warm spares", "count: 3, dormancy: 0.3", "standby: [a]"},
		{"pool", "count: 7", "standby: [a], need: 4"},
		{"loaded pair", "count: 2, overload: 2", "load_share: [a]"},
		{"warm spare for two", "count: 3, dormancy: 0.3", "standby: [a], need: 2"},
		{"loaded three", "count: 3, overload: [1.5, 3]", "load_share: [a]"},
	} {
		_, m := curvetest.Parse(b, fmt.Sprintf("components: {a: {life: {weibull: {shape: 1.8, scale: 50}}, %s}}\nsystem: {%s}\n", c.keys, c.system))
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				budget := curvetest.Budget()
				steps := budget.Left()
				if _, err := lifetime.Curve(budget, m); err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(steps-budget.Left(), "steps/op")
			}
		})
	}
}
