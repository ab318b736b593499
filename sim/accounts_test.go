package sim_test

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/sim"
)

// meanDown is the time down in [0, t] of a unit with constant rates that starts up.
func meanDown(lambda, mu, t float64) float64 {
	s := lambda + mu
	return lambda / s * (t + math.Expm1(-s*t)/s)
}

func accountCases() []known {
	downA, downB := meanDown(0.1, 1, 20), meanDown(0.3, 0.5, 20)
	const pair = `
times: [20]
components:
  a: {life: {rate: 0.1}, repair: {rate: 1}, capacity: 0.5, crew: fitters}
  b: {life: {rate: 0.3}, repair: {rate: 0.5}, capacity: 0.5, crew: fitters}
crews: {fitters: 2}
`
	both := integral(func(t float64) float64 { return 0.1 / 1.1 * math.Expm1(-1.1*t) * 0.3 / 0.8 * math.Expm1(-0.8*t) }, 20)
	// The pipe of 0.5 bears the half that is never delivered, and all else unless the valve is down too.
	valve := (downA - both/2) / 2 / (10 + (downA+downB-both)/2)
	return []known{
		{"independent units", pair + "measures: [component_failures, crew_utilization, capacity_loss_share]\nsystem: {parallel: [a, b]}",
			[]float64{0.1 * (20 - downA), 0.3 * (20 - downB), (downA + downB) / 40, downA / (downA + downB), downB / (downA + downB)}},
		{"outages that overlap in a series are halved", `
times: [20]
measures: [capacity_loss_share]
components: {valve: {life: {rate: 0.1}, repair: {rate: 1}}, pipe: {life: {rate: 0.3}, repair: {rate: 0.5}}}
system: {series: [valve, pipe]}`, []float64{(downA - both/2) / (downA + downB - both), (downB - both/2) / (downA + downB - both)}},
		{"a pipe that is too small", `
times: [20]
measures: [capacity_loss_share]
components: {valve: {life: {rate: 0.1}, repair: {rate: 1}}, pipe: {life: {rate: 0.3}, repair: {rate: 0.5}, capacity: 0.5}}
system: {series: [valve, pipe]}`, []float64{valve, 1 - valve}},
		// The network meets 80% at best, so a and b bear 10% each at all times. The bypass carries nothing.
		{"a network", `
times: [20]
measures: [capacity_loss_share]
components:
  a: {life: {rate: 0.1}, repair: {rate: 1}, capacity: 0.4}
  b: {life: {rate: 0.3}, repair: {rate: 0.5}, capacity: 0.4}
  bypass: {life: {rate: 1}, repair: {rate: 1}, capacity: 0.4}
system:
  network: [{from: s, to: t, through: a}, {from: s, to: t, through: b}, {from: t, to: s, through: bypass}]
  source: s
  sink: t`, []float64{(2 + 0.4*downA) / (4 + 0.4*(downA+downB)), (2 + 0.4*downB) / (4 + 0.4*(downA+downB)), 0}},
		// Failures are a Poisson process up to the second, which waits for ever.
		{"a stock that is not refilled in time", `
times: [3]
measures: [stockouts, component_failures]
components: {a: {life: {rate: 0.5}, repair: {fixed: 0}, stock: parts}}
stocks: {parts: {size: 1, lead_time: {rate: 1e-12}}}
system: a`, []float64{1 - 2.5*math.Exp(-1.5), 2 - 3.5*math.Exp(-1.5)}},
		{"minimal repair", `
times: [150]
measures: [component_failures]
components: {a: {count: 3, life: {weibull: {shape: 2, scale: 100}}, repair: {fixed: 0}, repair_keeps_age: 1}}
system: {series: [a]}`, []float64{3 * 2.25}},
		{"shocks count as failures", `
times: [2]
measures: [component_failures]
components: {a: {count: 2, life: {rate: 0.25}}}
common_cause: [{members: a, beta: 0.4}]
system: {parallel: [a]}`, []float64{-2 * math.Expm1(-0.5)}},
	}
}

func TestAccountsMeetClosedForms(t *testing.T) { check(t, 20_000, accountCases()) }

func TestAccountsAreSolved(t *testing.T) {
	for _, c := range accountCases() {
		r, err := markov.Solve(t.Context(), parse(t, c.source))
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		for i, row := range r.Results {
			if row.Exact == nil || math.Abs(float64(*row.Exact)-c.want[i]) > 1e-8 {
				t.Errorf("%s: row %d is %+v, want %v", c.name, i, row, c.want[i])
			}
		}
	}
}

func TestTheBottleneckBearsTheLoss(t *testing.T) {
	// One pump is down from 1, the filter from 2, and the other pump from 4.
	rows := run(t, parse(t, `
times: [6]
measures: [capacity_loss_share]
components:
  first: {life: {fixed: 1}, capacity: 0.5}
  second: {life: {fixed: 4}, capacity: 0.5}
  filter: {life: {fixed: 2}}
  duty: {life: {fixed: 0.5}}
  spare: {life: {fixed: 100}}
system: {series: [{parallel: [first, second]}, filter, {standby: [duty, spare]}]}`), sim.Options{Runs: 100}).Results
	for i, lost := range []float64{0.5 + 0.5, 0.5, 2 + 1, 0, 0} {
		if got := float64(*rows[i].Estimate); math.Abs(got-lost/4.5) > 1e-12 {
			t.Errorf("%s bears %v, want %v", rows[i].Of, got, lost/4.5)
		}
	}
}

// In each plant, an event that comes in one run of 2,000 or fewer makes up a good part of the
// measures. The 100 runs hardly ever show it, yet the intervals must reach the truth.
func TestAccountsAllowForWhatNoRunHad(t *testing.T) {
	for _, source := range []string{`
times: [10000]
measures: [capacity_loss_share, crew_utilization]
components:
  pump: {life: {mean: 100}, repair: {mean: 0.1}, crew: fitters}
  transformer: {life: {mean: 2e7}, repair: {mean: 1e5}, crew: fitters}
crews: {fitters: 2}
system: {series: [pump, transformer]}`, `
times: [100]
measures: [capacity_loss_share, component_failures, crew_utilization, stockouts]
components:
  cell: {count: 200, life: {mean: 4e5}, repair: {mean: 0.4}, capacity: 0.005, crew: fitters, stock: parts}
  bus: {life: {mean: 50}, repair: {mean: 0.001}}
crews: {fitters: 1}
stocks: {parts: {size: 0, lead_time: {fixed: 0}}}
common_cause: [{members: cell, after: {mean: 2e5}}]
system: {series: [{parallel: [cell]}, bus]}`} {
		m := parse(t, source)
		truth, err := markov.Solve(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		for i, row := range run(t, m, sim.Options{Runs: 100, Seed: 1}).Results {
			if want := *truth.Results[i].Exact; row.Inconclusive || want < *row.Low || want > *row.High {
				t.Errorf("%s of %s: %v to %v, want %v", row.Measure, row.Of, *row.Low, *row.High, want)
			}
		}
	}
}
