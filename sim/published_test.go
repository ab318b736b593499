package sim_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/scenarios"
	"github.com/mcsim/mcsim/sim"
)

func scenario(t testing.TB, name string) *model.Model {
	t.Helper()
	m, err := scenarios.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestScenarioValues(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates each value on two engines")
	}
	file, err := os.Open("../scenarios/testdata/values.tsv")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	lines, err := reader.ReadAll()
	if err != nil || len(lines) < 40 {
		t.Fatal(len(lines), err)
	}
	for _, line := range lines[1:] {
		t.Run(line[0]+"/"+line[1]+line[2], func(t *testing.T) {
			changes := model.Changes{Measures: line[1:2]}
			if time, err := strconv.ParseFloat(line[2], 64); err == nil {
				changes.Times = []float64{time}
			}
			want, err := strconv.ParseFloat(line[3], 64)
			if err != nil {
				t.Fatal(err)
			}
			for _, engine := range []string{"", "events"} {
				meets(t, run(t, with(t, scenario(t, line[0]), changes), sim.Options{Runs: 200_000, Seed: 1, Engine: engine}).Results[0], want, 0)
			}
		})
	}
}

// example is a published figure, and how far it may be from the truth.
type example struct {
	name, source string
	want, slack  float64
}

func checkExamples(t *testing.T, examples []example) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			t.Parallel()
			meets(t, run(t, parse(t, e.source), sim.Options{Precision: 0.01, Seed: 1}).Results[0], e.want, e.slack)
		})
	}
}

func TestPublishedReplacementPolicies(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs close intervals")
	}
	const unit = "measures: [cost_rate]\nsystem: a\ncomponents:\n  a: {repair: {fixed: 0}, "
	const wearing = unit + "life: {weibull: {shape: 2.5, scale: 1000}}, "
	// From the manual and tests of the Python package "reliability".
	examples := []example{
		{"at an age", wearing + "preventive: {at_age: 493.19}, costs: {repair: 5, preventive: 1}}", 0.0034620429, 1e-9},
		{"overhaul with minimal repair", wearing + "repair_keeps_age: 1, preventive: {every: 1618.644582767346}, costs: {repair: 1, preventive: 5}}", 0.0051483404213951, 0},
	}
	// By the renewal-reward theorem, the cost rate at the age T is (100 + T/400) / (T - T²/80000).
	for age, cost := range map[int]float64{10000: 0.0143, 20000: 0.01, 30000: 0.0093, 40000: 0.01} {
		examples = append(examples, example{fmt.Sprint("uniform life ", age), unit + fmt.Sprintf(
			"life: {uniform: {min: 0, max: 40000}}, preventive: {at_age: %d}, costs: {repair: 200, preventive: 100}}", age), cost, 5e-5})
	}
	checkExamples(t, examples)
}

func TestPublishedPairs(t *testing.T) {
	// The verification cases of EMRALD (Idaho National Laboratory), as fractions.
	pair := func(kind string, crews int, want float64) example {
		return example{fmt.Sprint(kind, crews), fmt.Sprintf(`
measures: [steady_unavailability]
components: {a: {count: 2, life: {rate: 0.1}, repair: {rate: 1}, crew: c}}
crews: {c: %d}
system: {%s: [a]}`, crews, kind), want, 0}
	}
	const sharing = "components: {a: {count: 2, life: {rate: 0.02}, overload: 5}}\nsystem: {load_share: [a]}\n"
	checkExamples(t, []example{
		pair("parallel", 2, 1./121), pair("standby", 1, 1./111), pair("standby", 2, 1./221),
		pair("series", 1, 11./61), pair("series", 2, 21./121), pair("parallel", 1, 1./61),
		{"one unit", "measures: [steady_unavailability]\ncomponents: {a: {life: {rate: 7/365}, repair: {rate: 1}}}\nsystem: a", 1.88172e-2, 1e-7},
		{"common cause", `
times: [100]
measures: [reliability]
components: {a: {count: 2, life: {rate: 0.01}}}
common_cause: [{members: [a], beta: 0.1}]
system: {parallel: [a]}`, 0.5861, 1e-4},
		{"shared load", sharing + "times: [30]\nmeasures: [reliability]", 5./3*math.Exp(-1.2) - 2./3*math.Exp(-3), 0},
		{"shared load mttf", sharing + "measures: [mttf]", 35, 0},
	})
}

func TestPublishedHiddenFailures(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes a million runs")
	}
	// From the tests of DFTCalc, and of SCRAM after XFTA.
	checkExamples(t, []example{
		{"inspected together", `
times: [5]
measures: [unreliability]
components: {a: {count: 2, life: {rate: 1}, repair: {fixed: 0}, inspection: {every: 3}}}
system: {parallel: [a]}`, 0.97549750126, 0},
		{"inspected apart", `
times: [5]
measures: [unreliability]
components:
  a: {life: {rate: 0.1}, repair: {fixed: 0}, inspection: {every: 3}}
  b: {life: {rate: 0.1}, repair: {fixed: 0}, inspection: {every: 2}}
system: {parallel: [a, b]}`, 0.08394885431, 0},
		{"Erlang gaps", `
measures: [steady_unavailability]
components: {a: {count: 2, life: {rate: 0.1}, repair: {fixed: 0}, inspection: {every: {gamma: {shape: 2, scale: 0.5}}}}}
system: {parallel: [a]}`, 446. / 53361, 0},
	})
	hipps := parse(t, `
times: [8760]
measures: [unavailability]
components:
  sensor: {count: 3, life: {rate: 7e-7}, repair: {fixed: 0}, inspection: {every: 720}}
  sensors_together: {life: {rate: 3.5e-8}, repair: {fixed: 0}, inspection: {every: 720}}
  solenoid: {count: 2, life: {rate: 2.6e-6}, repair: {fixed: 0}, inspection: {every: 1440}}
  valve: {count: 2, life: {rate: 4.1e-6}, repair: {fixed: 0}, inspection: {every: 2160}}
  logic: {life: {rate: 1e-6}, repair: {rate: 0.1}}
system: {series: [{parallel: [sensor], need: 2}, sensors_together, solenoid, valve, logic]}`)
	meets(t, run(t, hipps, sim.Options{Runs: 1_000_000, Seed: 1}).Results[0], 0.0016209, 1e-7)
}

// IEC 61508-6, table B.3, as Myrkh/PRISM_SIL_ENGINE quotes it. Its approximate formulas are good to 10%.
func TestPublishedSafetyFunctions(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs many weighted runs")
	}
	for _, c := range []struct {
		need, channels int
		found, beta    float64
		want           [2]float64
	}{
		{1, 1, 0, 0, [2]float64{2.2e-3, 2.2e-2}}, {1, 1, 0.9, 0, [2]float64{2.2e-4, 2.2e-3}},
		{1, 2, 0, 0.02, [2]float64{5.0e-5, 1.1e-3}}, {1, 2, 0, 0.1, [2]float64{2.2e-4, 2.7e-3}},
		{1, 2, 0.9, 0.02, [2]float64{4.5e-6, 5.1e-5}}, {2, 3, 0, 0.02, [2]float64{6.2e-5, 2.3e-3}},
		{2, 3, 0, 0.1, [2]float64{2.4e-4, 3.8e-3}}, {2, 3, 0.9, 0.02, [2]float64{4.6e-6, 6.4e-5}},
	} {
		for i, rate := range []float64{5e-7, 5e-6} {
			var components, channels, hidden, found string
			for k := range c.channels {
				components += fmt.Sprintf("  h%d: {life: {rate: %g}, repair: {fixed: 8}, inspection: {every: 8760}}\n", k, rate*(1-c.found))
				components += fmt.Sprintf("  f%d: {life: {rate: %g}, repair: {fixed: 8}}\n", k, rate*c.found)
				channels += fmt.Sprintf("{series: [h%d, f%d]}, ", k, k)
				hidden, found = hidden+fmt.Sprintf("h%d, ", k), found+fmt.Sprintf("f%d, ", k)
			}
			source := fmt.Sprintf("times: [87600]\nmeasures: [mean_unavailability]\ncomponents:\n%ssystem: {parallel: [%s], need: %d}\n", components, channels, c.need)
			if c.beta > 0 {
				source += fmt.Sprintf("common_cause: [{members: [%s], beta: %g}, {members: [%s], beta: %g}]", hidden, c.beta, found, c.beta/2)
			}
			row := run(t, parse(t, source), sim.Options{Precision: 0.015, Seed: 1, Method: "rare"}).Results[0]
			if got := float64(*row.Estimate); math.Abs(got/c.want[i]-1) > 0.1 {
				t.Errorf("%+v at %g: got %.3g", c, rate, got)
			}
		}
	}
}

func TestPublishedDiskArray(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs many weighted runs")
	}
	// The chances of no loss in a year are results of PRISM.
	for rebuild, percent := range map[float64]float64{52.142857143: 99.94395322369579, 365: 99.99181150494746, 8760: 99.99965758760626} {
		m := parse(t, fmt.Sprintf(`
times: [1]
measures: [unreliability, mttf]
components: {disk: {count: 4, life: {rate: 0.05}, repair: {rate: %.9f}}}
system: {parallel: [disk], need: 3}`, rebuild))
		rows := run(t, m, sim.Options{Precision: 0.03, Seed: 1}).Results
		meets(t, rows[0], 1-percent/100, 1e-10)
		meets(t, rows[1], (7*0.05+rebuild)/(12*0.05*0.05), 0)
	}
}
