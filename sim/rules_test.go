package sim_test

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/sim"
)

func TestWeibullDependenceAgreesWithQuadrature(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs close intervals")
	}
	w := weibull{2, 100}
	const pair = "components:\n  a: {count: 2, life: {weibull: {shape: 2, scale: 100}}"
	// A spare that is called at s has used up dormancy*s of its life.
	standby := func(dormancy, success float64) float64 {
		return w.survival(150) + success*integral(func(s float64) float64 {
			return w.density(s) * w.survival(dormancy*s+150-s)
		}, 150)
	}
	shared := w.survival(80)*w.survival(80) + 2*integral(func(s float64) float64 {
		return w.density(s) * w.survival(s+3*(80-s))
	}, 80)
	first := w.mean() / math.Sqrt2
	paused := 1 / (1 + 5/w.mean() + 2/20.)

	check(t, 200_000, []known{
		{"cold standby", "times: [150]\nmeasures: [reliability, mttf]\n" + pair + "}\nsystem: {standby: [a]}",
			[]float64{standby(0, 1), 2 * w.mean()}},
		{"warm standby with a poor switch", "times: [150]\nmeasures: [reliability]\n" + pair + ", dormancy: 0.4}\nsystem: {standby: [a], switch_success: 0.8}",
			[]float64{standby(0.4, 0.8)}},
		{"load sharing", "times: [80]\nmeasures: [reliability, mttf]\n" + pair + ", overload: 3}\nsystem: {load_share: [a]}",
			[]float64{shared, first + 2*(w.mean()-first)/3}},
		{"a survivor that is relieved", "measures: [mttf]\n" + pair + ", overload: 0.5}\nsystem: {load_share: [a]}",
			[]float64{first + 2*(w.mean()-first)/0.5}},
		{"age is kept across another unit's repair", `
times: [90]
measures: [availability]
components:
  a: {life: {weibull: {shape: 2, scale: 100}}}
  b: {life: {rate: 0.1}, repair: {rate: 0.4}}
system: {series: [a, b]}`, []float64{w.survival(90) * (0.8 + 0.2*math.Exp(-45))}},
		{"age is kept across a pause", `
measures: [steady_availability]
when_down: pause
components:
  a: {life: {weibull: {shape: 2, scale: 100}}, repair: {lognormal: {mean: 5, stddev: 3}}}
  b: {life: {weibull: {shape: 3, mean: 20}}, repair: {fixed: 2}}
system: {series: [a, b]}`, []float64{paused}},
	})
}

func TestStructure(t *testing.T) {
	runs := int64(200_000)
	if testing.Short() {
		runs = 10_000
	}
	p := math.Exp(-0.5)
	check(t, runs, []known{
		{"bridge", `
times: [1]
measures: [reliability]
components: {a: &u {life: {rate: 0.5}}, b: *u, c: *u, d: *u, e: *u}
system: {parallel: [{series: [a, b]}, {series: [c, d]}, {series: [a, e, d]}, {series: [c, e, b]}]}`,
			[]float64{2*p*p + 2*p*p*p - 5*math.Pow(p, 4) + 2*math.Pow(p, 5)}},
		{"three of five", "measures: [mttf]\ncomponents: {a: {count: 5, life: {rate: 1}}}\nsystem: {parallel: [a], need: 3}",
			[]float64{1./5 + 1./4 + 1./3}},
		{"two running of four", "measures: [mttf, life_stddev]\ncomponents: {a: {count: 4, life: {rate: 1}}}\nsystem: {standby: [a], need: 2}",
			[]float64{1.5, math.Sqrt(0.75)}},
		{"importance", `
times: [400]
measures: [birnbaum]
components:
  a: {life: {rate: 0.1}, repair: {rate: 0.4}}
  b: {count: 2, life: {rate: 0.1}, repair: {rate: 0.1}}
system: {series: [a, {parallel: [b]}]}`, []float64{0.75, 0.8 * 0.5}},
		{"shares of the outages", `
times: [30]
measures: [failure_share, downtime_share]
components: {a: {life: {rate: 0.1}}, b: {life: {rate: 0.3}}}
system: {series: [a, b]}`, []float64{0.25, 0.75, 0.25, 0.75}},
	})
}

func TestUpkeepRulesAgreeWithClosedForms(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs close intervals")
	}
	w := weibull{2.5, 100}
	const wearing = "life: {weibull: {shape: 2.5, scale: 100}}"
	used, kept := integral(w.survival, 50), w.survival(50)
	shock := func(t float64) float64 { return 2*math.Exp(-0.5*t) - math.Exp(-0.75*t) }

	check(t, 100_000, []known{
		{"preventive at an age", "measures: [mttf, steady_availability, cost_rate]\nsystem: a\ncomponents:\n  a: {" + wearing +
			", repair: {fixed: 10}, preventive: {at_age: 50, takes: 2}, costs: {repair: 5, preventive: 1}}",
			[]float64{(used + 2*kept) / (1 - kept), used / (used + 2*kept + 10*(1-kept)), (kept + 5*(1-kept)) / (used + 2*kept + 10*(1-kept))}},
		{"preventive by the calendar", "times: [120]\nmeasures: [reliability]\nsystem: a\ncomponents:\n  a: {" + wearing + ", preventive: {every: 50}}",
			[]float64{kept * kept * w.survival(20)}},
		{"a failure during a planned outage", `
times: [12]
measures: [reliability]
components:
  a: {life: {fixed: 100}, preventive: {every: 10, takes: 5}}
  b: {life: {rate: 0.1}}
system: {series: [a, b]}`, []float64{math.Exp(-1.2)}},
		{"inspection", `
times: [35]
measures: [availability, cost, steady_availability]
components: {a: {life: {rate: 0.05}, repair: {fixed: 0}, inspection: {every: 10, first: 2}, costs: {inspection: 3}}}
system: a`, []float64{math.Exp(-0.15), 12, -math.Expm1(-0.5) / 0.5}},
		{"minimal repair", "times: [200]\nmeasures: [failures]\nsystem: a\ncomponents:\n  a: {" + wearing + ", repair: {fixed: 0}, repair_keeps_age: 1}",
			[]float64{math.Pow(2, 2.5)}},
		{"botched repairs", `
measures: [steady_availability, cost_rate]
components: {a: {life: {mean: 10}, repair: {mean: 2}, repair_success: 0.8, costs: {repair: 4}}}
system: a`, []float64{10 / 12.5, 5 / 12.5}},
		{"a part bought on demand", `
measures: [steady_availability]
components: {a: {life: {mean: 10}, repair: {fixed: 1}, stock: parts}}
stocks: {parts: {size: 0, lead_time: {fixed: 4}}}
system: a`, []float64{10. / 15}},
		// With instant repair the orders are the busy servers of an Erlang loss system.
		{"one part on the shelf", `
measures: [steady_unavailability]
components: {a: {life: {mean: 10}, repair: {fixed: 0}, stock: parts}}
stocks: {parts: {size: 1, lead_time: {mean: 5}}}
system: a`, []float64{0.125 / (1 + 0.5 + 0.125)}},
		{"capacity", `
times: [1]
measures: [mean_capacity]
components: {a: {count: 3, life: {rate: 1}, capacity: 0.5}}
system: {parallel: [a]}`, []float64{integral(func(t float64) float64 {
			p := math.Exp(-t)
			return 1 - (1-p)*(1-p)*(1-p) - 1.5*p*(1-p)*(1-p)
		}, 1)}},
		{"money", `
times: [10]
measures: [cost, profit, lifetime_profit]
components: {a: {life: {rate: 0.2}}}
economics: {revenue: 7, service_cost: 1, purchase_cost: 3, downtime_cost: 2}
system: a`, []float64{13 + 2*(10+5*math.Expm1(-2)), -35*math.Expm1(-2) - 13 - 2*(10+5*math.Expm1(-2)), 27}},
		{"beta factor", `
times: [100]
measures: [reliability]
components: {a: {count: 2, life: {rate: 0.01}}}
common_cause: [{members: [a], beta: 0.1}]
system: {parallel: [a]}`, []float64{2*math.Exp(-1) - math.Exp(-1.9)}},
		{"shocks", `
times: [2]
measures: [reliability]
components: {a: {count: 2, life: never}}
common_cause: [{members: [a], after: {rate: 1}, probability: 0.5}]
system: {parallel: [a]}`, []float64{shock(2)}},
	})
}

func TestSetPieces(t *testing.T) {
	method := "auto"
	if testing.Short() {
		method = "plain" // which needs no pilot
	}
	inf := math.Inf(1)
	for _, c := range []known{
		{"a failure mended in no time counts", `
times: [9.9, 10, 30]
measures: [reliability, availability, failures]
components: {a: {life: {fixed: 10}, repair: {fixed: 0}}}
system: a`, []float64{1, 0, 0, 1, 1, 1, 0, 1, 3}},
		{"a repair ends before a failure at the same instant", `
times: [1.3]
measures: [failures]
components:
  a: {life: {fixed: 1.3}}
  b: {life: {fixed: 1.1}, repair: {fixed: 0.2}}
system: {parallel: [a, b]}`, []float64{0}},
		{"rounding does not move an event past a report time", `
times: [0.3]
measures: [reliability, availability]
components: {a: {count: 3, life: {fixed: 0.1}}}
system: {standby: [a]}`, []float64{0, 0}},
		{"priority", `
times: [12, 17]
measures: [availability]
components:
  first: {life: {fixed: 1}, repair: {fixed: 10}, crew: one}
  early: {life: {fixed: 2}, repair: {fixed: 10}, crew: one}
  urgent: {life: {fixed: 3}, repair: {fixed: 5}, crew: one, priority: 1}
crews: {one: 1}
system: {parallel: [urgent, {series: [first, early]}]}`, []float64{0, 1}},
		{"priority among the victims of one shock", `
times: [12]
measures: [availability]
components:
  a: {life: never, repair: {fixed: 5}, crew: one}
  b: {life: never, repair: {fixed: 1}, crew: one, priority: 1}
crews: {one: 1}
common_cause: [{members: [a, b], after: {fixed: 10}}]
system: {parallel: [a, b]}`, []float64{1}},
		{"a unit in a failed and a working member carries the load", `
measures: [mttf]
components: {b: {life: {fixed: 4}, overload: 3}, c: {life: {fixed: 1}}}
system: {load_share: [{series: [b, c]}, b]}`, []float64{2}},
		{"planned downtime is no failure", `
times: [20]
measures: [reliability, mean_availability]
components: {a: {life: {fixed: 100}, preventive: {at_age: 8, takes: 2}}}
system: a`, []float64{1, 0.8}},
		{"a system that cannot fail while its parts do", `
measures: [mttf]
components:
  a: {life: {weibull: {shape: 2, scale: 1}}, repair: {mean: 1}}
  b: {life: {rate: 0}}
system: {parallel: [a, b]}`, []float64{inf}},
		{"a unit that is always renewed in time", `
measures: [mttf]
components: {a: {life: {uniform: {min: 2, max: 3}}, preventive: {every: 1}}}
system: a`, []float64{inf}},
		{"a diagram that may never fail", `
measures: [mttf]
states: {new: up, left: up, right: up, dead: down}
transitions:
  - {from: new, to: dead, rate: 1}
  - {from: [new, right], to: left, rate: 1}
  - {from: left, to: right, rate: 1}`, []float64{inf}},
		{"time zero", `
times: [0]
measures: [reliability, mean_availability, failures, mean_capacity]
components: {a: {life: {rate: 1}, failed_at_start: 1}}
system: a`, []float64{0, 0, 1, 0}},
	} {
		for _, engine := range []string{"", "events"} {
			rows := run(t, parse(t, c.source), sim.Options{Runs: 50, Engine: engine, Method: method}).Results
			if len(rows) != len(c.want) {
				t.Fatalf("%s: %d rows, want %d", c.name, len(rows), len(c.want))
			}
			for i, row := range rows {
				got := float64(*row.Estimate)
				if got != c.want[i] && !(math.Abs(got-c.want[i]) < 1e-12) || *row.Low > *row.Estimate || *row.High < *row.Estimate {
					t.Errorf("%s, on %s: row %d (%s) is %g in [%g, %g], want %g", c.name, row.Engine, i, row.Measure, got, *row.Low, *row.High, c.want[i])
				}
			}
		}
	}
}
