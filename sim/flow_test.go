package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/sim"
)

// checkAndSolve holds the solver against the truth too, to a relative tolerance.
func checkAndSolve(t *testing.T, runs int64, tolerance float64, cases []known) {
	check(t, runs, cases)
	for _, c := range cases {
		r, err := markov.Solve(t.Context(), parse(t, c.source))
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		for i, row := range r.Results {
			if row.Exact == nil || !(math.Abs(float64(*row.Exact)-c.want[i]) <= tolerance*c.want[i]) {
				t.Errorf("%s: row %d is %+v, want exactly %v", c.name, i, row, c.want[i])
			}
		}
	}
}

// grid lists its links in a random order. Each works with chance 0.9.
func grid(rows, columns int, allTerminal bool) string {
	var links, sinks []string
	for i := range rows * columns {
		for _, j := range []int{i + 1, i + columns} {
			if j < rows*columns && (j != i+1 || j%columns != 0) {
				links = append(links, fmt.Sprintf(`{between: [%d, %d], through: "link[%d]"}`, i, j, len(links)+1))
			}
		}
		if allTerminal || i == rows*columns-1 {
			sinks = append(sinks, fmt.Sprint(i))
		}
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(links), func(i, j int) { links[i], links[j] = links[j], links[i] })
	return fmt.Sprintf("times: 1\nmeasures: availability\ncomponents: {link: {count: %d, failed_at_start: 0.1}}\nsystem: {network: [%s], source: 0, sink: [%s]}",
		len(links), strings.Join(links, ", "), strings.Join(sinks, ", "))
}

const bridgeNetwork = `
system:
  network:
    - {from: s, to: 1, through: a}
    - {from: 1, to: t, through: b}
    - {from: s, to: 2, through: c}
    - {from: 2, to: t, through: d}
    - {between: [1, 2], through: e}
  source: s
  sink: t`

// The grids are those of Hardy et al. 2007 and Yeh et al. 2002, and the pipes are from Lisnianski,
// Frenkel and Ding, "Multi-State System Reliability Analysis and Optimization", 2010.
func TestPublishedNetworksAndFlows(t *testing.T) {
	checkAndSolve(t, 20_000, 1e-8, []known{
		{"5 x 5 grid", grid(5, 5, false), []float64{0.975556590}},
		{"5 x 5 grid, all terminals", grid(5, 5, true), []float64{0.939813132}},
		{"6 x 6 grid", grid(6, 6, false), []float64{0.975644995}},
		{"2 x 100 grid", grid(2, 100, false), []float64{0.304293178}},
		{"flow through a bridge", `
demand: 2
measures: capacity_probability
components: {a: &u {life: {mean: 9}, repair: {mean: 1}, capacity: 1}, b: *u, c: *u, d: *u, e: *u}` + bridgeNetwork,
			[]float64{0.02152, 0.32238, 0.6561}},
		{"three pipes", `
demand: 4000
measures: capacity_probability
components:
  pipe1: {life: {rate: 7}, repair: {rate: 100}, capacity: 1500}
  pipe2: {life: {rate: 10}, repair: {rate: 80}, capacity: 2000}
  pipe3:
    states: {full: {capacity: 4000}, part: {capacity: 1800}, shut: down}
    transitions:
      - {from: full, to: part, rate: 10}
      - {from: part, to: shut, rate: 7}
      - {from: shut, to: part, rate: 120}
      - {from: part, to: full, rate: 110}
system: {series: [{parallel: [pipe1, pipe2]}, pipe3]}`, []float64{0.0120713820, 0.1033398136, 0.0737157337, 0.0530477710, 0.7578252997}},
	})
}

func TestNetworks(t *testing.T) {
	bridge := func(p float64) float64 { return 2*p*p + 2*p*p*p - 5*math.Pow(p, 4) + 2*math.Pow(p, 5) }
	const p, q = 0.9, 0.1
	const slope = 4*p + 6*p*p - 20*p*p*p + 10*p*p*p*p // the sum of the Birnbaum measures
	const middle = (1-q*q)*(1-q*q) - (1 - (1-p*p)*(1-p*p))
	const side = (slope - middle) / 4
	checkAndSolve(t, 100_000, 1e-8, []known{
		{"a bridge that wears", `
times: 5
measures: reliability
components: {a: &u {life: {weibull: {shape: 2, scale: 10}}}, b: *u, c: *u, d: *u, e: *u}` + bridgeNetwork, []float64{bridge(math.Exp(-0.25))}},
		{"a bridge that is repaired", `
measures: [steady_availability, failure_frequency]
components: {a: &u {life: {weibull: {shape: 2, mean: 9}}, repair: {mean: 1}}, b: *u, c: *u, d: *u, e: *u}` + bridgeNetwork, []float64{bridge(p), slope / 10}},
		{"importance in a bridge", "times: 1\nmeasures: birnbaum\ncomponents: {a: &u {failed_at_start: 0.1}, b: *u, c: *u, d: *u, e: *u}" + bridgeNetwork,
			[]float64{side, side, side, side, middle}},
		{"two sources that fail, a duct with two links, and two sinks", `
times: 1
measures: availability
components: {north: &u {failed_at_start: 0.1}, south: *u, duct: *u, spur: *u}
system:
  network: [{from: north, to: x, through: duct}, {from: south, to: y, through: duct}, {from: x, to: y, through: spur}, {from: y, to: x}]
  source: [north, south]
  sink: [x, y]`, []float64{p * (p + q*p*p)}},
	})
}

func TestCapacityAgainstDemand(t *testing.T) {
	const p, q = 0.9, 0.1
	binomial := func(n, k int) float64 {
		return math.Gamma(float64(n+1)) / math.Gamma(float64(k+1)) / math.Gamma(float64(n-k+1)) * math.Pow(p, float64(k)) * math.Pow(q, float64(n-k))
	}
	var fleetShort, fleetDown float64 // 20 unlike units of 50 against 950
	for k := range 19 {
		fleetShort, fleetDown = fleetShort+binomial(20, k)*float64(950-50*k)/950, fleetDown+binomial(20, k)
	}
	timeLost := (10 + math.Expm1(-30)/3) / 3 // by a unit that leaves its best state at the rate 1 and comes back at 2
	checkAndSolve(t, 20_000, 1e-8, []known{
		{"a supply that feeds two pumps", `
times: 1
measures: mean_capacity
components: {supply: {failed_at_start: 0.1, capacity: 0.5}, a: &u {failed_at_start: 0.1, capacity: 0.4}, b: *u}
system: {parallel: [{series: [supply, a]}, {series: [supply, b]}]}`, []float64{p * (p*p*0.5 + 2*p*q*0.4)}},
		{"a bridge as its paths", `
times: 1
measures: mean_capacity
components: {a: &u {failed_at_start: 0.1, capacity: 0.5}, b: *u, c: *u, d: *u, e: *u}
system: {parallel: [{series: [a, b]}, {series: [c, d]}, {series: [a, e, d]}, {series: [c, e, b]}]}`, []float64{0.81729}},
		{"a cable that only loses capacity, beside a unit with none", `
times: 10
demand: 400
measures: [shortfall, steady_capacity]
components:
  cable: {states: {ok: up, hot: {capacity: 300}}, transitions: [{from: ok, to: hot, rate: 1}, {from: hot, to: ok, rate: 2}]}
  switch: {life: never}
system: {series: [cable, switch]}`, []float64{100 * timeLost, 1 - 0.25/3}},
		{"units that just meet the demand, and go on delivering below it", `
demand: 950
down_below: 100%
measures: [steady_unavailability, steady_capacity, failure_frequency]
components: {unit: {count: 20, life: {weibull: {shape: 2, mean: 9}}, repair: {mean: 1}, capacity: 50}}
system: {parallel: [unit]}`, []float64{fleetDown, 1 - fleetShort, binomial(20, 19) * 19 / 9}},
		{"seventeenths that just meet the demand", `
times: 1
down_below: 100%
measures: availability
components: {unit: {count: 17, failed_at_start: 0.01, capacity: 1/17}}
system: {parallel: [unit]}`, []float64{math.Pow(0.99, 17)}},
		{"importance under down_below", `
times: 1
down_below: 70%
measures: [availability, birnbaum]
components: {big: {failed_at_start: 0.1, capacity: 0.5}, small: {count: 2, failed_at_start: 0.1, capacity: 0.25}}
system: {parallel: [big, small]}`, []float64{p * (1 - q*q), 1 - q*q, p * q}},
		{"a spare that takes over is no outage", `
down_below: 100%
measures: mttf
components: {pump: {count: 3, life: {rate: 1}, capacity: 0.5}}
system: {standby: [pump], run: 2, need: 1}`, []float64{1}},
	})
}

func TestRareOutagesOfNetworksAndBelowADemand(t *testing.T) {
	const q = 1e-4 / (1 + 1e-4)
	const unit = "life: {weibull: {shape: 1.5, mean: 10000}}, repair: {mean: 1}"
	for source, want := range map[string]float64{
		"components: {a: &u {" + unit + "}, b: *u, c: *u, d: *u, e: *u}" + bridgeNetwork: 2*q*q + 2*q*q*q - 5*q*q*q*q + 2*q*q*q*q*q,
		// Any two can be spared but the big one and a small one.
		"down_below: 1\ncomponents: {big: {" + unit + ", capacity: 0.5}, small: {count: 4, " + unit + ", capacity: 0.25}}\nsystem: {parallel: [big, small]}": q*(1-math.Pow(1-q, 4)) +
			(1-q)*(4*q*q*q*(1-q)+q*q*q*q),
	} {
		row := run(t, parse(t, "measures: steady_unavailability\n"+source), sim.Options{Runs: 200_000, Seed: 1, Method: "rare"}).Results[0]
		if meets(t, row, want, 0); row.Method != "rare" {
			t.Errorf("the method is %q: %v", row.Method, row.Notes)
		}
	}
}

func BenchmarkSolveGrid(b *testing.B) {
	for name, source := range map[string]string{"6x6": grid(6, 6, false), "2x100": grid(2, 100, false), "5x5-all": grid(5, 5, true)} {
		m := parse(b, source)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := markov.Solve(b.Context(), m); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
