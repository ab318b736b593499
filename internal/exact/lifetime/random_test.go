package lifetime_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/curve/curvetest"
	"github.com/mcsim/mcsim/internal/exact/lifetime"
	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/sim"
)

func solve(t testing.TB, source string) (*model.Model, curve.Curve) {
	t.Helper()
	public, m := curvetest.Parse(t, source)
	c, err := lifetime.Curve(curvetest.Budget(), m)
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return public, c
}

// tree writes random trees that the solver must take.
type tree struct {
	*rand.Rand
	life       func(*rand.Rand, float64) string // for members that age one at a time
	smooth     func(*rand.Rand, float64) string
	components []string
}

func (g *tree) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *tree) unit(life func(*rand.Rand, float64) string, keys string) string {
	name := fmt.Sprint("u", len(g.components))
	g.components = append(g.components, fmt.Sprintf("  %s: {life: %s%s}\n", name, life(g.Rand, 10), keys))
	return name
}

func (g *tree) any(keys string) string {
	return g.unit(g.life, keys+g.pick("", "", "", ", failed_at_start: 0.2"))
}

func (g *tree) node(depth int) string {
	if depth == 0 {
		return g.any("")
	}
	success := g.pick("", ", switch_success: 0.8")
	kind := g.IntN(11)
	if kind == 1 || kind == 2 {
		// A block whose calls can fail may hold no priority gate.
		first := g.node(depth - 1)
		if strings.Contains(first, "fails_") {
			success = ""
		}
		if kind == 1 {
			return fmt.Sprintf("{standby: [%s, {parallel: [%s, %s]}]%s}", first, g.any(""), g.any(""), success)
		}
		return fmt.Sprintf("{standby: [%s, %s, %s]%s}", first, g.any(", dormancy: 0.5"), g.any(", dormancy: "+g.pick("0", "0.1", "1")), success)
	}
	switch kind {
	case 0:
		return fmt.Sprintf("{parallel: [%s, %s, %s], need: %d}", g.node(depth-1), g.node(depth-1), g.any(""), 1+g.IntN(3))
	case 3:
		return fmt.Sprintf("{load_share: [%s, %s]}", g.any(", overload: 2"), g.any(", overload: "+g.pick("1", "2.5")))
	case 4:
		return fmt.Sprintf("{load_share: [%s, %s], need: 2}", g.any(", count: 2, overload: 1.5"), g.any(", overload: 1.5"))
	case 5:
		return fmt.Sprintf("{%s: [%s, %s, %s]}", g.pick("fails_in_order", "fails_first"), g.any(""), g.any(""), g.any(""))
	case 6:
		return fmt.Sprintf("{%s: [%s, %s]}", g.pick("fails_in_order", "fails_first"), g.unit(g.smooth, ""), g.node(depth-1))
	case 7:
		return fmt.Sprintf("{standby: [%s], need: 2%s}", g.unit(g.smooth, ", count: 5"), success)
	case 8:
		return fmt.Sprintf("{standby: [%s, %s, %s], need: 2%s}", g.unit(g.smooth, ""), g.unit(g.smooth, ""), g.unit(g.smooth, ", dormancy: "+g.pick("0", "0.3", "2")), success)
	case 9:
		return fmt.Sprintf("{load_share: [%s, %s], need: 2}", g.unit(g.smooth, ", count: 2, overload: 0.5"), g.unit(g.smooth, ", overload: 3"))
	}
	name := fmt.Sprint("u", len(g.components))
	g.components = append(g.components, fmt.Sprintf("  %s: {states: {new: up, worn: up, failed: down}, transitions: "+
		"[{from: new, to: worn, after: %s}, {from: [new, worn], to: failed, after: %s}]}\n", name, g.life(g.Rand, 10), g.life(g.Rand, 10)))
	return name
}

func (g *tree) model(depth int) string {
	system := g.node(depth)
	return "components:\n" + strings.Join(g.components, "") + "system: " + system + "\n"
}

func TestAgreesWithTheMarkovSolver(t *testing.T) {
	for seed := range uint64(curvetest.Cases(12)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g := tree{Rand: rand.New(rand.NewPCG(1, seed)), life: curvetest.Erlang, smooth: curvetest.Erlang}
			source := "times: [0, 1e-3, 2, 15, 400]\nmeasures: [unreliability, reliability]\n" + g.model(1+int(seed%2))
			public, c := solve(t, source)
			want, err := markov.Solve(context.Background(), public)
			if err != nil {
				t.Fatal(err)
			}
			for i, row := range want.Results[:5] {
				time, down := float64(*row.Time), float64(*row.Exact)
				curvetest.Stands(t, fmt.Sprint(source, "at ", time), curvetest.At(t, c, time), down, float64(*want.Results[5+i].Exact))
			}
			// Simulation and the chain know nothing of the density, but it must add up.
			_, rate := curvetest.Integrals(t, c, 15)
			curvetest.Within(t, source+"the integral of the rate", rate+curvetest.At(t, c, 0).Down, 1e-8*float64(*want.Results[3].Exact), float64(*want.Results[3].Exact))
		})
	}
}

// agrees compares with simulation, at a false-alarm rate of 1e-7 for each row.
func agrees(t *testing.T, source string) {
	source = "times: [0, 5, 7.5, 10, 15, 20, 33]\nmeasures: [unreliability]\n" + source
	public, c := solve(t, source)
	want, err := sim.Run(context.Background(), public, sim.Options{Runs: 20_000, Seed: 1, Workers: 1, Confidence: 1 - 1e-7, Method: "plain"})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range want.Results {
		p := curvetest.At(t, c, float64(*row.Time))
		if !(p.Down >= float64(*row.Low)-p.Error && p.Down <= float64(*row.High)+p.Error && p.Error <= 1e-7*min(p.Down, p.Up)+1e-15) {
			t.Errorf("at %v it is down with chance %g ± %.2g, but simulation gives %v to %v for\n%s", *row.Time, p.Down, p.Error, *row.Low, *row.High, source)
		}
	}
	if end := curvetest.At(t, c, math.Inf(1)); !(end.Down >= curvetest.At(t, c, 33).Down-1e-9) || end.Rate != 0 {
		t.Errorf("it ends as %+v for\n%s", end, source)
	}
}

func TestAgreesWithSimulation(t *testing.T) {
	for seed := range uint64(curvetest.Cases(24)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g := tree{Rand: rand.New(rand.NewPCG(2, seed)), life: curvetest.Any, smooth: curvetest.Smooth}
			agrees(t, g.model(1+int(seed%2)))
		})
	}
}
