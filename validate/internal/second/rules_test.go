package second

import (
	"math"
	"strings"
	"testing"
)

// A want names a query as measure[:subject][@time or level].
type want map[string]float64

var exp = math.Exp

// Each value is worked out from docs/rules.md. Where all times are fixed it
// must be met to rounding; otherwise to 4.5 standard errors, a false alarm once
// in 150,000 values and so about once in 1,000 seeds for the whole table.
var rules = []struct {
	name, model string
	want        want
}{
	{"one unit", `
components: {a: {life: {rate: 1}, repair: {rate: 3}, costs: {repair: 2}}}
system: a
economics: {revenue: 10, service_cost: 1, purchase_cost: 4, downtime_cost: 8}`, want{
		"reliability@1": exp(-1), "unreliability_no_repair@2": 1 - exp(-2), "mttf": 1, "life_stddev": 1,
		"reliable_life@0.9": -math.Log(0.9), "lifetime_profit": 5,
		"availability@0.5": 0.75 + exp(-2)/4, "unavailability@0.5": (1 - exp(-2)) / 4,
		"mean_availability@1": 0.75 + (1-exp(-4))/16, "mean_unavailability@1": 0.25 - (1-exp(-4))/16,
		"mean_availability@0": 1, "mean_capacity@0": 1, "failures@1": 0.75 + (1-exp(-4))/16,
		"steady_availability": 0.75, "steady_unavailability": 0.25, "cost_rate": 1 + 2 + 1.5,
	}},
	{"money", `
components: {a: {life: {fixed: 3}, repair: {fixed: 1}, costs: {repair: 2}}}
system: a
economics: {revenue: 10, service_cost: 1, purchase_cost: 4, downtime_cost: 8}`, want{
		"cost@7": 4 + 7 + 8 + 4, "profit@7": 60 - 23, "lifetime_profit": 30 - 3 - 4, "availability@7": 0, "availability@8": 1,
		"steady_availability": 0.75,
	}},
	{"parallel with a crew", `
components: {a: {count: 2, life: {rate: 1}, repair: {rate: 2}, crew: c}}
crews: {c: 1}
system: {parallel: [a]}`, want{"mttf": 2.5, "mttf_no_repair": 1.5, "life_stddev_no_repair": math.Sqrt(1.25), "steady_availability": 0.8}},
	{"bridge", `
components: {a: {life: {rate: 1}}, b: {life: {rate: 1}}, c: {life: {rate: 1}}, d: {life: {rate: 1}}, e: {life: {rate: 1}}}
system: {parallel: [{series: [a, b]}, {series: [c, d]}, {series: [a, e, d]}, {series: [c, e, b]}]}`, want{"mttf": 49.0 / 60}},
	{"warm standby with a switch", `
components: {a: {count: 2, life: {rate: 1}, dormancy: 0.5}}
system: {standby: [a], switch_success: 0.6}`, want{"mttf": 1 + 0.6/1.5}},
	{"a spare keeps what it has used", `
components: {a: {life: {fixed: 4}}, b: {life: {fixed: 10}, dormancy: 0.5}}
system: {standby: [a, b]}`, want{"mttf": 12}},
	{"no call for a member that is wanted at once", `
components: {a: {life: {fixed: 4}, repair: {fixed: 1}}, b: {life: {fixed: 10}}}
system: {standby: [a, b], switch_success: 1e-300}`, want{"mttf": 4, "availability@5": 1, "failure_share:a@5": 1}},
	{"a supply that two trains share", `
components: {s: {life: {fixed: 7}}, a: {life: {fixed: 4}}, b: {life: {fixed: 4}}}
system: {standby: [{series: [s, a]}, {series: [s, b]}]}`, want{"mttf": 7}},
	{"a failed call on a block", `
components: {a: {life: {fixed: 4}}, b: {count: 3, life: {fixed: 9}, repair: {fixed: 1}, costs: {repair: 1}}}
system: {standby: [a, {parallel: [b], need: 2}], switch_success: 1e-300}`, want{"cost@4": 2}},
	{"a shared spare", `
components: {a: {life: {fixed: 1}}, b: {life: {fixed: 2}}, s: {life: {fixed: 10}}}
system: {series: [{standby: [a, s]}, {standby: [b, s]}]}`, want{"mttf": 2, "birnbaum:b@0.5": 0, "birnbaum:b@1.5": 1}},
	{"load sharing", `
components: {a: {life: {fixed: 1}}, b: {life: {fixed: 3}, overload: 2}, c: {life: {fixed: 11}, overload: [2, 4]}}
system: {load_share: [a, b, c]}`, want{"mttf": 4}},
	{"a unit in a working and a failed member carries the load", `
components: {a: {life: {fixed: 1}}, b: {life: {fixed: 7}, overload: 3}}
system: {load_share: [{series: [a, b]}, b]}`, want{"mttf": 3}},
	{"after a shock the crew goes by priority", `
components: {a: {life: {fixed: 50}, repair: {fixed: 3}, crew: k}, b: {life: {fixed: 50}, repair: {fixed: 1}, crew: k, priority: 1}}
crews: {k: 1}
common_cause: [{members: [a, b], after: {fixed: 8}, probability: 1}]
system: {parallel: [a, b]}`, want{"mean_availability@10": 0.9}},
	{"the long run with one very reliable part", `
components: {a: {life: {rate: 1}, repair: {rate: 3}}, b: {life: {rate: 1e-12}, repair: {rate: 1}}}
system: {series: [a, b]}`, want{"steady_availability": 0.75}},
	{"nested loads multiply", `
components: {a: {life: {fixed: 1}}, b: {life: {fixed: 1}}, c: {life: {fixed: 10}, overload: 3}}
system: {load_share: [a, {load_share: [b, c]}]}`, want{"mttf": 2}},
	{"pause", `
components: {a: {life: {rate: 1}, repair: {fixed: 1}}, b: {life: {weibull: {shape: 2, mean: 4}}, repair: {fixed: 2}}}
system: {series: [a, b]}
when_down: pause`, want{"steady_availability": 1 / 2.5}},
	{"one instant", `
components: {a: {life: {fixed: 0.1}, repair: {fixed: 0.2}}, b: {life: {fixed: 0.3}}}
system: {parallel: [a, b]}`, want{"reliability@0.3": 1, "mttf": 0.4}},
	{"a life that is used up ends in a pause", `
components: {a: {life: {fixed: 2}, repair: {fixed: 1}}, b: {life: {fixed: 2}, repair: {fixed: 1}}}
system: {series: [a, b]}
when_down: pause`, want{"availability@3": 1, "failure_share:a@3": 1}},
	{"mended in no time", `
components: {a: {life: {rate: 2}, repair: {fixed: 0}}}
system: a`, want{"failures@3": 6, "mean_availability@3": 1}},
	{"inspection", `
components: {a: {life: {rate: 1}, repair: {fixed: 0}, inspection: {every: 1}}}
system: a`, want{"mean_availability@3": 1 - exp(-1), "steady_availability": 1 - exp(-1), "availability@2": 1}},
	{"first inspection", `
components: {a: {count: 2, life: {fixed: 3}, repair: {fixed: 1}, inspection: {every: 4, first: 1}, costs: {inspection: 1}}}
system: {parallel: [a]}`, want{"mean_availability@8": 5.0 / 8, "cost@8": 4}},
	{"stock", `
components: {a: {life: {fixed: 1}, repair: {fixed: 1}, stock: s}}
stocks: {s: {size: 1, lead_time: {fixed: 5}}}
system: a`, want{"mean_availability@11": 4.0 / 11}},
	{"priority", `
components:
  a: {life: {fixed: 1}, repair: {fixed: 3}, crew: k}
  b: {life: {fixed: 2}, repair: {fixed: 3}, crew: k}
  c: {life: {fixed: 3}, repair: {fixed: 1}, crew: k, priority: 1}
crews: {k: 1}
system: {series: [c, {parallel: [a, b, c]}]}`, want{"availability@4.5": 0, "availability@5": 1}},
	{"botched repairs", `
components: {a: {life: {rate: 1}, repair: {fixed: 1}, repair_success: 0.5, costs: {repair: 3}}}
system: a`, want{"steady_availability": 1.0 / 3, "cost_rate": 2}},
	{"minimal repair", `
components: {a: {life: {weibull: {shape: 2, scale: 1}}, repair: {fixed: 0}, repair_keeps_age: 1}}
system: a`, want{"failures@2": 4}},
	{"a kept age", `
components: {a: {life: {fixed: 4}, repair: {fixed: 1}, repair_keeps_age: 0.25}}
system: a`, want{"mean_availability@13": 10.0 / 13}},
	{"age replacement", `
components: {a: {life: {uniform: {min: 0, max: 2}}, repair: {fixed: 0}, preventive: {at_age: 1}, costs: {repair: 5, preventive: 1}}}
system: a`, want{"cost_rate": 3 / 0.75, "mttf": 1.5}},
	{"a planned outage", `
components: {a: {life: {fixed: 9}, preventive: {every: 4, takes: {fixed: 1}}}}
system: a`, want{"mean_availability@10": 0.8, "failures@10": 0, "downtime_share:a@10": 1}},
	{"a planned outage that becomes a failure", `
components: {a: {life: {fixed: 9}, preventive: {every: 4, takes: {fixed: 2}}}, b: {life: {fixed: 5}}}
system: {series: [a, b]}`, want{"mttf": 5, "failure_share:b@8": 1, "downtime_share:a@8": 0.25}},
	{"a failure while the partner is away", `
components: {a: {life: {fixed: 9}, preventive: {at_age: 4, takes: {fixed: 2}}}, b: {life: {fixed: 1}}}
system: {standby: [a, b]}`, want{"mttf": 5, "availability@6": 1}},
	{"preventive work waits for the crew", `
components:
  a: {life: {fixed: 9}, preventive: {at_age: 2, takes: {fixed: 1}}, crew: k}
  b: {life: {fixed: 1}, repair: {fixed: 4}, crew: k}
crews: {k: 1}
system: {series: [a, {parallel: [a, b]}]}`, want{"availability@4.5": 1, "availability@5.5": 0, "failures@6": 0}},
	{"the calendar finds a hidden failure", `
components: {a: {life: {fixed: 1}, repair: {fixed: 1}, inspection: {every: 50}, preventive: {every: 3}}}
system: a`, want{"mean_availability@5": 0.4}},
	{"capacity", `
components: {a: {count: 2, life: {rate: 1}, capacity: 0.6}}
system: {parallel: [a]}`, want{"mean_capacity@1": 1.2*(1-exp(-1)) - 0.1*(1-exp(-2))}},
	{"capacity of what runs", `
components: {a: {life: {fixed: 1}, capacity: 0.9}, b: {life: {fixed: 2}, capacity: 0.3}, c: {life: {fixed: 9}, capacity: 0.6}}
system: {series: [c, {standby: [a, b]}]}`, want{"mean_capacity@4": 0.3}},
	{"beta", `
components: {a: {count: 2, life: {rate: 1}}}
common_cause: [{members: [a], beta: 0.2}]
system: {parallel: [a]}`, want{"reliability@1": 2*exp(-1) - exp(-1.8)}},
	{"shocks", `
components: {a: {count: 2, life: {fixed: 1000}}}
common_cause: [{members: [a], after: {fixed: 1}, probability: 0.5}]
system: {standby: [a]}`, want{"reliability@1": 0.75, "mttf": 8.0 / 3, "failure_share:common cause 1@2": 1}},
	{"importance", `
components: {a: {life: {rate: 1}, repair: {fixed: 1}}, b: {life: {rate: 3}, repair: {fixed: 1}}}
system: {series: [a, b]}
when_down: pause`, want{"failure_share:a@3": 0.25, "downtime_share:b@3": 0.75}},
	{"birnbaum", `
components: {a: {count: 3, life: {rate: 1}}}
system: {parallel: [a], need: 2}`, want{"birnbaum:a@1": 2 * exp(-1) * (1 - exp(-1))}},
	{"a diagram", `
states: {good: up, worn: up, failed: down}
transitions:
  - {from: good, to: worn, rate: 1}
  - {from: worn, to: good, rate: 2, repair: true}
  - {from: worn, to: failed, rate: 2}
  - {from: failed, to: good, after: {fixed: 0.5}, repair: true}`, want{
		"mttf": 2.5, "state_time:good": 2, "state_time_no_repair:worn": 0.5, "steady_availability": 2.5 / 3,
	}},
	{"a diagram wears at its unit's speed", `
components:
  a: {life: {fixed: 2}}
  b: {dormancy: 0.5, states: {good: up, failed: down}, transitions: [{from: good, to: failed, rate: 1}]}
system: {standby: [a, b]}`, want{"state_probability:b.good@3": exp(-2)}},
	{"a diagram keeps its crew", `
components:
  a:
    count: 2
    crew: k
    costs: {repair: 1}
    states: {good: up, failed: down, wrecked: down}
    transitions:
      - {from: good, to: failed, after: {fixed: 5}}
      - {from: failed, to: wrecked, after: {fixed: 1}}
      - {from: [failed, wrecked], to: good, after: {fixed: 2}, repair: true}
crews: {k: 1}
system: {parallel: [a]}`, want{"cost@7": 2, "cost@8": 3, "state_probability:a.good@9": 0.5, "state_probability:a.good@10": 1}},
	{"fails in order", `
components: {a: {life: {rate: 1}}, b: {life: {rate: 1}}}
system: {fails_in_order: [a, b]}`, want{
		"unreliability@1": math.Pow(1-exp(-1), 2) / 2, "mttf": never, "life_stddev": never,
		"reliable_life@0.25": never, "steady_availability": 0.5,
	}},
	{"a member that comes back undoes the order", `
components: {a: {life: {fixed: 1}, repair: {fixed: 2}}, b: {life: {fixed: 2}}}
system: {fails_in_order: [a, b]}`, want{"mean_unavailability@10": 0.1}},
	{"one step is in order", oneStep + "system: {series: [{fails_in_order: [b, a]}]}", want{"mttf": 1}},
	{"one step is not strictly in order", oneStep + "system: {fails_in_order: [a, b], strict: true}", want{"mttf": never}},
	{"one step is first", oneStep + "system: {fails_first: [b, a]}", want{"mttf": 1}},
	{"one step is not strictly first", oneStep + "system: {fails_first: [a, b], strict: true}", want{"mttf": never}},
	{"fails first", `
components: {a: {life: {rate: 1}}, b: {life: {rate: 3}}}
system: {fails_first: [a, b]}`, want{"unreliability@0.5": (1 - exp(-2)) / 4}},
	{"a dependency", `
components: {t: {life: {fixed: 1}}, a: {life: {fixed: 5}}, b: {life: {fixed: 5}}}
dependencies: [{trigger: t, fails: [b, a], probability: 0.3}]
system: {fails_in_order: [b, a], strict: true}`, want{"unreliability@6": 0.3, "failure_share:t@6": 1}},
	{"failed at start", `
components: {a: {count: 2, life: {rate: 1}, failed_at_start: 0.5}}
system: {standby: [a]}`, want{"unreliability@0": 0.25, "mttf": 1}},
	{"a sequence", `
components: {a: {life: {rate: 1}}, b: {life: {rate: 2}}}
sequences: [[a, b]]
system: {parallel: [a, b]}`, want{"mttf": 1.5}},
	{"a strike waits for its way", `
components: {a: {life: {fixed: 3}}, b: {life: {fixed: 9}, failed_at_start: 1}}
sequences: [[a, b]]
system: {series: [b, {parallel: [a, b]}]}`, want{"mttf": 3}},
	{"an exclusion", `
components: {a: {life: {rate: 1}, repair: {rate: 1}}, b: {life: {rate: 1}, repair: {rate: 1}}}
exclusions: [[a, b]]
system: {series: [a, b]}`, want{"steady_availability": 1.0 / 3}},
	{"the long run outlasts a unit that ages slowly", `
components: {a: {life: never}, b: {life: {fixed: 1}, dormancy: 0.02}, c: {life: never}}
dependencies: [{trigger: b, fails: [c]}]
system: {series: [{standby: [a, b]}, c]}`, want{"steady_availability": 0}},
}

const oneStep = `
components: {a: {life: {fixed: 5}}, b: {life: {fixed: 5}}}
common_cause: [{members: [a, b], after: {fixed: 1}, probability: 1}]
`

func TestRules(t *testing.T) {
	runs := int64(20000)
	if testing.Short() {
		runs = 3000
	}
	for _, rule := range rules {
		t.Run(rule.name, func(t *testing.T) {
			m := parse(t, strings.TrimSpace(rule.model))
			for name, truth := range rule.want {
				e := estimate(t, m, Options{Seed: 1, Runs: runs}, name)[0]
				if !agrees(e, truth) {
					t.Errorf("%s = %+v, want %v", name, e, truth)
				}
			}
		})
	}
}

// agrees also wants a standard error small enough for agreement to mean something.
func agrees(e Estimate, truth float64) bool {
	if math.IsInf(truth, 0) {
		return e.Known && e.Value == truth
	}
	sharp := 0.05
	if testing.Short() {
		sharp *= math.Sqrt(20000.0 / 3000) // for its fewer runs
	}
	return e.Known && math.Abs(e.Value-truth) <= 4.5*e.Stderr+1e-11 && e.Stderr <= sharp*math.Abs(truth)+1e-11
}
