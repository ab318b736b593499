package sim_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/sim"
)

// solves holds the solver alone against the truth, so that a row without an exact value fails.
func solves(t *testing.T, cases []known) {
	t.Helper()
	for _, c := range cases {
		r, err := markov.Solve(t.Context(), parse(t, c.source))
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		for i, row := range r.Results {
			if row.Exact == nil || !(math.Abs(float64(*row.Exact)-c.want[i]) <= 1e-8*c.want[i]) {
				t.Errorf("%s: %s is %+v, want %.12g", c.name, row.Measure, row, c.want[i])
			}
		}
	}
}

// twoOfThree returns the long-run chances of 0 to 3 units down, when two run if they can.
func twoOfThree(ratio float64) [4]float64 {
	p := [4]float64{1, 2 * ratio, 2 * ratio * ratio, 2 * ratio * ratio * ratio / 3}
	sum := p[0] + p[1] + p[2] + p[3]
	return [4]float64{p[0] / sum, p[1] / sum, p[2] / sum, p[3] / sum}
}

// backedUp returns the long-run unavailability of a supply that fails at l and is mended at m,
// with a spare at rates a and b that runs only while the supply is down. It solves the
// balance of the states in which the spare is down, with the supply up and with it down.
func backedUp(l, m, a, b float64) float64 {
	return a * l / (l + m) / (a + m + b - m*l/(l+b))
}

func TestRunAndHandBack(t *testing.T) {
	p := twoOfThree(0.5)
	cases := []known{
		{"two run and one is needed", `
measures: [steady_availability, steady_capacity]
components: {pump: {count: 3, life: {rate: 0.5}, repair: {rate: 1}, capacity: 0.5}}
system: {standby: pump, run: 2, need: 1}`, []float64{1 - p[3], p[0] + p[1] + p[2]/2}},
		{"the call for a second runner can fail", `
measures: mttf
components: {pump: {count: 3, life: {rate: 1}}}
system: {standby: pump, run: 2, switch_success: 0.6}`, []float64{0.5 + 0.6*0.5 + 1}},
		{"a diesel that stops again", `
measures: steady_unavailability
components:
  grid: {life: {rate: 0.3}, repair: {rate: 1}}
  diesel: {life: {rate: 2}, repair: {rate: 0.5}}
system: {standby: [grid, diesel], hand_back: true}`, []float64{backedUp(0.3, 1, 2, 0.5)}},
	}
	check(t, 20_000, cases)
	solves(t, cases)
}

func TestRareFailuresWithHandBack(t *testing.T) {
	m := parse(t, `
measures: steady_unavailability
components:
  grid: {life: {rate: 1e-4}, repair: {rate: 0.5}}
  diesel: {life: {rate: 1e-4}, repair: {rate: 0.04}}
system: {standby: [grid, diesel], hand_back: true}`)
	meets(t, run(t, m, sim.Options{Runs: 50_000, Seed: 1, Method: "rare"}).Results[0], backedUp(1e-4, 0.5, 1e-4, 0.04), 0)
}

// The spare runs for a hundredth of the time, so it is new for far longer than its life.
// In the long run it fails once in each mean life of running.
func TestASpareThatSeldomRunsWearsOutInTheEnd(t *testing.T) {
	m := parse(t, `
measures: failure_frequency
components:
  grid: {life: {mean: 99}, repair: {mean: 1}}
  diesel: {life: {weibull: {shape: 4, mean: 50}}, repair: {fixed: 0}}
system: {standby: [grid, diesel], hand_back: true}`)
	meets(t, run(t, m, sim.Options{Runs: 100_000, Seed: 1, Method: "plain"}).Results[0], 0.01/50, 0)
}

func TestAge(t *testing.T) {
	w := weibull{3, 45}
	left := func(age, t float64) float64 { return w.survival(age+t) / w.survival(age) }
	rest := func(age float64) float64 { return integral(func(t float64) float64 { return left(age, t) }, 200) }
	const tx = "components: {tx: {life: {weibull: {shape: 3, scale: 45}}, "
	cases := []known{
		{"one unit", "times: 5\n" + tx + "age: 35}}\nsystem: tx", []float64{left(35, 5), rest(35)}},
		{"an age for each", "times: 5\nmeasures: reliability\n" + tx + "count: 2, age: [35, 50]}}\nsystem: {parallel: tx}",
			[]float64{1 - (1-left(35, 5))*(1-left(50, 5))}},
		{"cold spares keep their age", "measures: mttf\n" + tx + "count: 3, age: [35, 0, 60]}}\nsystem: {standby: tx}",
			[]float64{rest(35) + w.mean() + rest(60)}},
		{"an age for each copy", "times: 5\nmeasures: reliability\ncomponents: {bay: {count: 2, " + tx + "age: [20, 40]}}}}\nsystem: {series: bay}",
			[]float64{left(20, 5) * left(40, 5)}},
		{"a repair makes it new", `
times: 9
measures: availability
components: {a: {life: {uniform: {min: 10, max: 20}}, age: 15, repair: {mean: 4}}}
system: a`, []float64{1 - 0.8*(math.Exp(-1)-math.Exp(-2.25))}},
	}
	check(t, 20_000, cases)
	solves(t, cases)
	check(t, 20_000, []known{{"overdue work comes at once", "times: 10\nmeasures: reliability\n" + tx + "age: 35, preventive: {at_age: 30}}}\nsystem: tx",
		[]float64{w.survival(10)}}})

	soon := parse(t, "times: 1e-7\nmeasures: unreliability\n"+tx+"age: 35}}\nsystem: tx")
	want := 3 * (35 + 0.5e-7) * (35 + 0.5e-7) / (45 * 45 * 45) * 1e-7
	meets(t, run(t, soon, sim.Options{Runs: 20_000, Seed: 1, Method: "rare"}).Results[0], want, 0)
}

func TestEmpiricalTimes(t *testing.T) {
	cases := []known{
		{"a life", "times: [2, 4.9]\nmeasures: [reliability, mttf]\ncomponents: {a: {life: {empirical: [1, 2, 2, 5]}}}\nsystem: a",
			[]float64{0.25, 0.25, 2.5}},
		{"with an age", "measures: mttf\ncomponents: {a: {life: {empirical: [1, 2, 4, 5]}, age: 2}}\nsystem: a", []float64{2.5}},
		{"a repair", "measures: steady_unavailability\ncomponents: {a: {life: {mean: 10}, repair: {empirical: [1, 2, 12]}}}\nsystem: a",
			[]float64{5. / 15}},
		{"a cold spare", "times: [3, 5.5]\nmeasures: [reliability, mttf]\ncomponents: {a: {count: 2, life: {empirical: [1, 2, 4]}}}\nsystem: {standby: a}",
			[]float64{6. / 9, 3. / 9, 14. / 3}},
		// Up to time 2 it is up if it has not failed, or has failed once before time 1 and had the short repair.
		{"a first repair", "times: 2\nmeasures: availability\ncomponents: {a: {life: {rate: 1}, repair: {empirical: [1, 3]}}}\nsystem: a",
			[]float64{math.Exp(-2) + math.Exp(-1)/2}},
	}
	check(t, 20_000, cases)
	var roots []string
	mean := 0.0
	for k := range 30 { // their sums are all different
		root := math.Sqrt(float64(k) + 2.5)
		roots, mean = append(roots, fmt.Sprint(root)), mean+root/30
	}
	solves(t, append(cases, known{"many times",
		"measures: mttf\ncomponents: {a: {count: 3, life: {empirical: [" + strings.Join(roots, ", ") + "]}}}\nsystem: {standby: a}", []float64{3 * mean}}))
	q := 1e-5 * 25 / (1 + 1e-5*25)
	rare := parse(t, "measures: steady_unavailability\ncomponents: {a: {count: 3, life: {rate: 1e-5}, repair: {empirical: [1, 2, 7, 90]}}}\nsystem: {parallel: a}")
	meets(t, run(t, rare, sim.Options{Runs: 500_000, Seed: 1, Method: "rare"}).Results[0], q*q*q, 0)
	check(t, 20_000, []known{
		// 0.1 + 0.2 is the instant 0.3, at which the repair ends before the partner fails.
		{"ties", `
times: 0.35
measures: unreliability
components:
  b: {life: {empirical: [0.3, 9]}}
  a: {life: {empirical: [0.1, 9]}, repair: {empirical: [0.2, 0.4]}}
system: {parallel: [a, b]}`, []float64{0.125}},
	})
}

func TestCommonCauseOnDemand(t *testing.T) {
	own := 0.3 * (1 - 0.2 - 0.1)
	cases := []known{
		{"a pair", `
times: 1
measures: unavailability
components: {a: {failed_at_start: 0.2}, b: {failed_at_start: 0.2}}
system: {parallel: [a, b]}
common_cause: {members: [a, b], beta: 0.1}`, []float64{0.02 + 0.98*0.18*0.18}},
		{"two causes", `
times: 1
measures: unavailability
components: {a: {count: 3, failed_at_start: 0.3}}
system: {parallel: a, need: 2}
common_cause: [{members: a, beta: 0.2}, {members: a, beta: 0.1}]`, []float64{1 - 0.94*0.97*(1-own*own*(3-2*own))}},
	}
	check(t, 50_000, cases)
	solves(t, cases)
}
