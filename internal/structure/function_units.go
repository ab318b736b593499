package structure

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

// treeFeatures is what FaultTree knows how to read, or knows that it may pass over.
const treeFeatures = TimeInvariant | Timed&^Buffer

// maxUnrolled bounds the inputs of the gates that circles of dependencies are unrolled to.
const maxUnrolled = 1 << 22

// FaultTree returns the system as a function of the ways in which units fail.
// Variable u is the failure of unit u by itself. The shocks of the common causes
// follow in their order, with spec.None in place of a node.
//
// A unit is down if it has failed by itself, if one of its shocks has come, or
// if the trigger of one of its dependencies is down. Shocks and dependencies
// always strike, and every block is a static gate. So the tree knows nothing of
// failed calls, of spares that another block has taken, or of restrictions.
func (a *Analysis) FaultTree(b *work.Budget) (*Function, error) {
	if err := a.Check(treeFeatures); err != nil {
		return nil, err
	}
	if err := a.checkOneNeed(); err != nil {
		return nil, err
	}
	t := &treeBuilder{gateWriter: gateWriter{Analysis: a, f: &Function{Variables: make([]spec.Node, len(a.Units))}, budget: b},
		causes: make([][]Input, len(a.Units)), triggers: make([][]spec.Node, len(a.Units)),
		inputs: slices.Repeat([]Input{unbuilt}, a.Nodes()), found: make([]int, a.Nodes())}
	for u := range a.Units {
		t.f.Variables[u], t.causes[u] = spec.Node(u), []Input{Input(u)}
	}
	for _, cause := range a.CommonCauses {
		for _, u := range a.UnitsOf(cause.Components...) {
			t.causes[u] = append(t.causes[u], Input(len(t.f.Variables)))
		}
		t.f.Variables = append(t.f.Variables, spec.None)
	}
	for _, d := range a.Dependencies {
		for _, u := range d.Fails {
			if d.Probability > 0 {
				t.triggers[u] = append(t.triggers[u], d.Trigger)
			}
		}
	}
	if t.visit(a.System); t.unrolled > maxUnrolled {
		return nil, errors.New("too many dependencies trigger each other in a circle")
	}
	t.f.Top = t.inputs[a.System]
	return t.f, t.err
}

// checkOneNeed says how phases or a schedule change which failures take the system down.
func (a *Analysis) checkOneNeed() error {
	for _, p := range a.Phases {
		switch first := a.firstNeed(); {
		case p.Shutdown:
		case p.System != first.System:
			return fmt.Errorf("the phases %q and %q have different systems; ask for those of a model with one of them as its system", first.Name, p.Name)
		case a.Timeline().Level > 0 && (p.Demand.Varies() || p.Demand.Most() != first.Demand.Most()):
			return errors.New("down_below is a share of a demand that changes with time; ask for those of a model with one demand, such as the peak")
		}
	}
	return nil
}

// firstNeed returns the first phase that is no shutdown, if there is one.
func (a *Analysis) firstNeed() *spec.Phase {
	return &a.Phases[max(slices.IndexFunc(a.Phases, func(p spec.Phase) bool { return !p.Shutdown }), 0)]
}

const unbuilt Input = -1

type treeBuilder struct {
	gateWriter
	causes   [][]Input     // by unit
	triggers [][]spec.Node // by unit
	inputs   []Input       // by node
	open     []spec.Node   // found, and not yet built
	found    []int         // the place of a node in open, from 1
	unrolled int
}

func (t *treeBuilder) reads(n spec.Node) []spec.Node {
	if t.Block(n) == nil {
		return t.triggers[n]
	}
	return t.members(n)
}

// visit builds the nodes by strongly connected components (Tarjan 1972). It
// returns the earliest place in open that the node leads back to.
func (t *treeBuilder) visit(n spec.Node) (earliest int) {
	t.open = append(t.open, n)
	earliest, t.found[n] = len(t.open), len(t.open)
	for _, next := range t.reads(n) {
		if t.found[next] == 0 {
			earliest = min(earliest, t.visit(next))
		} else if t.inputs[next] == unbuilt {
			earliest = min(earliest, t.found[next])
		}
	}
	if earliest == t.found[n] {
		t.build(t.open[earliest-1:])
		t.open = t.open[:earliest-1]
	}
	return earliest
}

// build adds one node, or a circle of them. Nothing in a circle is down just
// because it is down, so the circle is unrolled: each round lets a failure pass
// one more trigger, and none needs to pass the same one twice.
func (t *treeBuilder) build(circle []spec.Node) {
	slices.Sort(circle) // members before their blocks
	inner, size := map[spec.Node]bool{}, 0
	for _, n := range circle {
		for _, next := range t.reads(n) {
			if size++; t.Block(n) == nil && t.inputs[next] == unbuilt {
				inner[next] = true
			}
		}
	}
	t.unrolled += len(inner) * size
	for round := 0; round == 0 || round <= len(inner) && t.unrolled <= maxUnrolled; round++ {
		for _, n := range circle {
			if t.Block(n) != nil {
				t.inputs[n] = t.addBlock(n, func(member spec.Node) Input { return t.inputs[member] })
				continue
			}
			g := Gate{Min: 1, Inputs: slices.Clip(t.causes[n])}
			for _, trigger := range t.triggers[n] {
				if t.inputs[trigger] != unbuilt {
					g.Inputs = append(g.Inputs, t.inputs[trigger])
				}
			}
			t.inputs[n] = t.f.add(g)
		}
	}
}
