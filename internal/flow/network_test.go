package flow

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

// randomNetwork has up to 5 junctions, of which some fail, and links of every kind.
func randomNetwork(r *rand.Rand) *spec.Model {
	m, g := &spec.Model{Demand: 5}, &spec.Graph{Junctions: make([]spec.Junction, 3+r.IntN(3))}
	block := spec.Block{Kind: spec.Network, Graph: g}
	member := func(chance float64) int {
		if len(m.Units) == 9 || len(m.Units) > 0 && r.Float64() > chance {
			return spec.None
		}
		u := len(m.Units)
		m.Components = append(m.Components, spec.Component{First: u, Count: 1, Capacity: float64(1+r.IntN(4)) / 5})
		m.Units, block.Members = append(m.Units, spec.Unit{Component: u}), append(block.Members, spec.Node(u))
		return u
	}
	size := len(g.Junctions)
	for i := range size + r.IntN(4) {
		g.Links = append(g.Links, spec.Link{From: i % size, To: (i + 1 + r.IntN(size-1)) % size, Both: r.IntN(2) == 0, Member: member(0.9)})
	}
	for j := range g.Junctions {
		g.Junctions[j] = spec.Junction{Member: member(0.3), Source: j == 0 || r.IntN(8) == 0, Sink: j == size-1 || r.IntN(4) == 0}
	}
	m.Blocks, m.System = []spec.Block{block}, spec.Node(len(m.Units))
	return m
}

// leastCut tries every way to put each end of each junction on the side of the
// sources, or on that of some sinks. The units that are up are the bits of state.
func leastCut(m *spec.Model, state int, isSink func(j int) bool) float64 {
	g, least := m.Blocks[0].Graph, 1.0
	for sides := range 1 << (2 * len(g.Junctions)) {
		cut := 0.0
		cross := func(fromInside, toInside bool, member int) {
			if fromInside && !toInside && member == spec.None {
				cut++
			} else if fromInside && !toInside {
				cut += m.Components[member].Capacity * float64(state>>member&1)
			}
		}
		entry, exit := func(j int) bool { return sides>>(2*j)&1 == 1 }, func(j int) bool { return sides>>(2*j)&2 == 2 }
		for j, junction := range g.Junctions {
			cross(junction.Source, entry(j), spec.None)
			cross(entry(j), exit(j), junction.Member)
			cross(exit(j), !isSink(j), spec.None)
		}
		for _, l := range g.Links {
			cross(exit(l.From), entry(l.To), l.Member)
			cross(l.Both && exit(l.To), entry(l.From), l.Member)
		}
		least = min(least, cut)
	}
	return least
}

type unitsUp int

func (s unitsUp) Up(n spec.Node) bool    { return s>>n&1 == 1 }
func (unitsUp) State(spec.Node) int      { return 0 }
func (unitsUp) Runs(_, _ spec.Node) bool { return false }

func (d *Diagram) levelAt(value func(variable int) int) int64 {
	id := len(d.Levels) + len(d.Decisions) - 1
	for id >= len(d.Levels) {
		node := d.Decisions[id-len(d.Levels)]
		id = int(node.Next[value(node.Variable)])
	}
	return d.Levels[id]
}

// The searches keep their last answers, so each is asked about many states in a row.
func TestSearchesAndDiagramsAgreeWithAllCuts(t *testing.T) {
	r, budget, flows := rand.New(rand.NewPCG(1, 2)), work.NewBudget(t.Context(), 1e12), map[float64]bool{}
	for range 100 {
		m := randomNetwork(r)
		g := m.Blocks[0].Graph
		f, err := Of(m, m.Outlet(), Units)
		if err != nil {
			t.Fatal(err)
		}
		given := map[int]Given{}
		for id := range f.Terms {
			if term := &f.Terms[id]; term.Leaf() {
				given[id] = Given{int(term.Node), f.Binary(term)}
			}
		}
		delivery, err := f.Compile(budget, given)
		if err != nil {
			t.Fatal(err)
		}
		connection, members, err := Connection(budget, g)
		if err != nil {
			t.Fatal(err)
		}
		evaluator, search := f.NewEvaluator(), NewNetwork(g, false).NewSearch()
		for range 12 {
			state, connected := r.IntN(512)|r.IntN(512), true
			for sink, j := range g.Junctions {
				connected = connected && (!j.Sink || leastCut(m, state, func(j int) bool { return j == sink }) > 0)
			}
			want := 0.0
			if connected {
				want = math.Round(5 * leastCut(m, state, func(j int) bool { return g.Junctions[j].Sink }))
			}
			flows[want] = true
			found, decided := m.InUnits(evaluator.Result(unitsUp(state))), m.InUnits(delivery.levelAt(func(u int) int { return state >> u & 1 }))
			if found != want || decided != want {
				t.Fatalf("%+v in state %b: the search gives %v and the diagram %v, want %v", g, state, found, decided, want)
			}
			if search.Connected(func(u int) bool { return state>>u&1 == 1 }) != connected ||
				(connection.levelAt(func(v int) int { return state >> members[v] & 1 }) == 1) != connected {
				t.Fatalf("%+v in state %b: want connected %v", g, state, connected)
			}
		}
	}
	if len(flows) != 6 {
		t.Errorf("only the flows %v came up", flows)
	}
}
