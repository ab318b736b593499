package bdd

import (
	"cmp"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/boolean"
	"github.com/mcsim/mcsim/internal/exact/work"
)

// attempt builds the diagram of a circuit, gate by gate, in one order of the leaves.
type attempt struct {
	*store
	order []int  // the leaf of each level
	edges []edge // of the nodes of the circuit
}

func (p *circuit) build(b *work.Budget, room int) (*attempt, error) {
	a := &attempt{store: newStore(b, room), edges: make([]edge, len(p.gates))}
	for leaf := range p.signals {
		a.order, a.edges[leaf] = append(a.order, leaf), a.decide(int32(leaf), zero, one)
	}
	for id := len(p.signals); id < len(p.gates) && a.err == nil; id++ {
		a.edges[id] = a.gate(p.gates[id])
	}
	return a, a.err
}

func (a *attempt) gate(n boolean.Node) edge {
	inputs := make([]edge, len(n.Inputs))
	for i, in := range n.Inputs {
		inputs[i] = a.edges[in.Node()] ^ edge(in&1)
	}
	// With the deepest first, each input goes on top of what there is, and need not be carried through it.
	slices.SortStableFunc(inputs, func(f, g edge) int { return cmp.Compare(a.nodes[g>>1].level, a.nodes[f>>1].level) })
	if n.Kind == boolean.Vote {
		atLeast := make([]edge, n.Min+1)
		atLeast[0] = one
		for i, in := range inputs {
			for k := min(n.Min, i+1); k >= max(1, n.Min-(len(inputs)-1-i)) && a.err == nil; k-- {
				atLeast[k] = a.or(atLeast[k], a.and(in, atLeast[k-1]))
			}
		}
		return atLeast[n.Min]
	}
	result := inputs[0]
	for _, in := range inputs[1:] {
		if n.Kind == boolean.Xor {
			result = a.xor(result, in)
		} else {
			result = a.and(result, in)
		}
	}
	return result
}
