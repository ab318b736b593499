package renewal_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/curve/curvetest"
	"github.com/mcsim/mcsim/internal/exact/renewal"
	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/sim"
)

const measures = "measures: [unavailability, availability, mean_unavailability, failures, cost, steady_unavailability, cost_rate]\n"

// figures gives the value and the bound that the solver has for a row, if it has one.
func figures(t *testing.T, source string, horizon float64) func(result.Row) (value, bound float64, ok bool) {
	_, m := curvetest.Parse(t, source)
	c, err := renewal.Curve(curvetest.Budget(), m, horizon)
	if err != nil && m.Components[0].Diagram == nil {
		t.Fatal(err)
	}
	long, longErr := renewal.LongRun(curvetest.Budget(), m)
	return func(row result.Row) (value, bound float64, ok bool) {
		var p curve.Point
		if row.Time == nil && longErr != nil || row.Time != nil && err != nil {
			return 0, 0, false
		} else if row.Time != nil {
			p = curvetest.At(t, c, float64(*row.Time))
		}
		switch row.Measure {
		case "unavailability":
			return p.Down, p.Error + 1e-16*p.Down, true
		case "availability":
			return p.Up, p.Error + 1e-16*p.Up, true
		case "cost":
			return p.Cost, p.CostError, true
		case "cost_rate":
			return long.CostRate, long.CostRateError, true
		case "steady_unavailability":
			if long.Period == 0 {
				p = curvetest.At(t, long.Curve, 0)
				return p.Down, p.Error + 1e-16*p.Down, true
			}
			down, _ := curvetest.Integrals(t, long.Curve, long.Period)
			return down / long.Period, 1e-8 * down / long.Period, true
		}
		until := float64(*row.Time)
		down, failures := curvetest.Integrals(t, c, until)
		if row.Measure == "failures" {
			failures += m.Components[0].FailedAtStart
			return failures, 1e-8 * failures, !c.Sudden
		}
		return down / until, 1e-8 * down / until, until > 0
	}
}

func TestAgreesWithTheMarkovSolver(t *testing.T) {
	for seed := range uint64(curvetest.Cases(8)) {
		r := rand.New(rand.NewPCG(1, seed))
		repair := 10 * math.Pow(10, 1-6*r.Float64())
		keys := []string{"", ", repair_success: 0.7", ", failed_at_start: 0.25", ", inspection: {every: {mean: 3}}"}[seed%4]
		source := fmt.Sprintf("times: [1e-4, 0.5, 12, 300]\n%scomponents:\n  u: {life: %s, repair: %s, costs: {repair: 3}%s}\nsystem: u\n",
			measures, curvetest.Erlang(r, 10), curvetest.Erlang(r, repair), keys)
		agreesExactly(t, source)
	}
}

func when(row result.Row) float64 {
	if row.Time == nil {
		return math.Inf(1)
	}
	return float64(*row.Time)
}

func agreesExactly(t *testing.T, source string) {
	public, _ := curvetest.Parse(t, source)
	want, err := markov.Solve(context.Background(), public)
	if err != nil {
		t.Fatal(err)
	}
	figure := figures(t, source, 300)
	for _, row := range want.Results {
		got, bound, ok := figure(row)
		if !ok {
			t.Fatalf("no %s", row.Measure)
		}
		curvetest.Within(t, fmt.Sprint(source, row.Measure, " at ", when(row)), got, bound, float64(*row.Exact))
	}
}

// randomUnit writes a unit with any rules. Its fixed times tie with each other and with the report times.
func randomUnit(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	repair := pick(curvetest.Any(r, 2), curvetest.Any(r, 4), curvetest.Any(r, 20), "{fixed: 0}")
	takes := pick("0", "1", "2", "6", curvetest.Any(r, 2))
	upkeep := pick("", "",
		fmt.Sprintf(", inspection: {every: %s, first: %s}", pick("2", "5", "8"), pick("0", "3", "5")),
		", preventive: {at_age: "+pick("5", "8", "10")+", takes: "+takes+"}",
		", preventive: {every: "+pick("5", "6", "10")+", takes: "+takes+"}")
	costs := "repair: 3"
	if len(upkeep) > 0 {
		costs += upkeep[:12] + ": 1"
	}
	return fmt.Sprintf("components:\n  u: {life: %s, repair: %s, costs: {%s}%s%s%s}\nsystem: u\n", curvetest.Any(r, 10), repair, costs, upkeep,
		pick("", "", ", failed_at_start: 0.25"), pick("", "", "", ", repair_success: 0.9"))
}

// agrees compares with simulation, at a false-alarm rate of 1e-7 for each row.
func agrees(t *testing.T, source string) (compared int) {
	source = "times: [0, 5, 10, 16, 30]\n" + measures + source
	public, _ := curvetest.Parse(t, source)
	figure := figures(t, source, 30)
	want, err := sim.Run(context.Background(), public, sim.Options{Runs: 10_000, Seed: 1, Workers: 1, Confidence: 1 - 1e-7, Method: "plain"})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range want.Results {
		if got, bound, ok := figure(row); ok && row.Low != nil && !row.Inconclusive {
			low, high := float64(*row.Low), float64(*row.High)
			if compared++; !(got >= low-1e-6*(1+low) && got <= high+1e-6*(1+high) && bound <= 1e-6*got+1e-30) {
				t.Errorf("%s at %v is %g ± %.2g, but simulation gives %g to %g for\n%s", row.Measure, when(row), got, bound, low, high, source)
			}
		}
	}
	return compared
}

func TestAgreesWithSimulation(t *testing.T) {
	for seed := range uint64(curvetest.Cases(10)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if agrees(t, randomUnit(rand.New(rand.NewPCG(2, seed)))) < 10 {
				t.Error("too few rows were compared")
			}
		})
	}
}

func TestMoreRulesAgreeWithSimulation(t *testing.T) {
	const life = "components:\n  u: {life: {weibull: {shape: 2, scale: 8}}, "
	for _, source := range []string{
		life + "repair: {fixed: 1}, stock: s, inspection: {every: 4}, costs: {repair: 3}}\nstocks: {s: {size: 0, lead_time: 5}}\nsystem: u\n",
		life + "repair: {fixed: 0}, repair_keeps_age: 1, failed_at_start: 0.5, preventive: {at_age: 10}, costs: {repair: 3, preventive: 1}}\nsystem: u\n",
		life + "preventive: {every: 5, takes: 1}, costs: {preventive: 1}, failed_at_start: 0.25}\nsystem: u\n",
		life + "preventive: {at_age: 4, takes: {mean: 1}}, costs: {preventive: 1}, crew: c}\ncrews: {c: 1}\nwhen_down: pause\nsystem: u\n",
	} {
		if agrees(t, source) < 10 {
			t.Errorf("too few rows were compared for\n%s", source)
		}
	}
}

func diagram(r *rand.Rand, time func(*rand.Rand, float64) string) string {
	return fmt.Sprintf(`components:
  u:
    states: {new: up, worn: up, failed: down, stripped: down}
    transitions:
      - {from: new, to: worn, after: %s}
      - {from: [new, worn], to: failed, after: %s}
      - {from: worn, to: new, after: %s, repair: true}
      - {from: failed, to: stripped, after: %s}
      - {from: [failed, stripped], to: worn, after: %s, repair: true}
    costs: {repair: 3}
system: u
`, time(r, 10), time(r, 10), time(r, 10), time(r, 2), time(r, 2))
}

func TestStateDiagrams(t *testing.T) {
	// Two closed classes, and a choice between them.
	sources := []string{`states: {start: up, a: up, b: down, dead: down}
transitions: [{from: start, to: a, rate: 1}, {from: start, to: dead, rate: 1e-9}, {from: a, to: b, rate: 1e-9}, {from: b, to: a, rate: 5}]
`}
	for seed := range uint64(curvetest.Cases(6)) {
		r := rand.New(rand.NewPCG(4, seed))
		sources = append(sources, diagram(r, curvetest.Erlang))
		if source := diagram(r, curvetest.Any); agrees(t, source) == 0 {
			t.Errorf("no row was compared for\n%s", source)
		}
	}
	for _, source := range sources {
		measures := "measures: [steady_unavailability]\n"
		if strings.Contains(source, "costs") {
			measures = "measures: [steady_unavailability, cost_rate]\n"
		}
		agreesExactly(t, measures+source)
	}
}

// Another horizon gives other panels and another tolerance, so the two answers
// err independently. This reaches the jumps and corners that no closed form does.
func TestBoundsCoverAnotherResolution(t *testing.T) {
	for seed := range uint64(curvetest.Cases(9)) {
		r := rand.New(rand.NewPCG(5, seed))
		source := randomUnit(r)
		_, m := curvetest.Parse(t, source)
		near, far := solve(t, m, 25), solve(t, m, 70)
		for range 50 {
			time := 25 * r.Float64()
			p, q := curvetest.At(t, near, time), curvetest.At(t, far, time)
			if !(math.Abs(min(p.Down, p.Up)-min(q.Down, q.Up)) <= p.Error+q.Error && math.Abs(p.Rate-q.Rate) <= p.RateError+q.RateError &&
				math.Abs(p.Cost-q.Cost) <= p.CostError+q.CostError) {
				t.Errorf("at %v\n%+v\n%+v\n%s", time, p, q, source)
				break
			}
		}
	}
}
