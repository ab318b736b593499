package rare

import (
	"context"
	"fmt"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// The importance of a state takes a pass over the diagram of each network, and of
// down_below. These bound its nodes, and about the nanoseconds of building it.
const (
	mostDecisions = 20_000
	decisionWork  = 100e6
)

// outlineDecisions says why not, if some block has no diagram that will serve.
func (x *experiment) outlineDecisions() (whyNot string) {
	// The diagram of down_below sees only which units are down.
	const unseen = structure.Diagram | structure.SwitchFailure | structure.Overload | structure.PriorityGate
	budget := work.NewBudget(context.Background(), decisionWork)
	for n := spec.Node(len(x.Units)); int(n) < x.Nodes(); n++ {
		if !x.Structure.Of(n).Any(structure.Network | structure.Threshold) {
			continue
		}
		if hidden := x.Structure.Below(n) & unseen; hidden != 0 && x.Structure.Of(n).Any(structure.Threshold) {
			return fmt.Sprintf("under down_below, a part %v", hidden)
		}
		g := &x.gates[n]
		var err error
		if g.decisions, g.decided, err = x.Structure.Decisions(budget, n); err != nil || len(g.decisions.Decisions) > mostDecisions {
			return fmt.Sprintf("%q can fail in too many ways to tell how near a state is to that", x.NodeName(n))
		}
		g.persistence = 0
	}
	return ""
}

// decide returns the risk of a block from its diagram, by Shannon's decomposition.
func (g *importanceFunction) decide(gate *gate) risk {
	d := gate.decisions
	g.decided = g.decided[:0]
	for _, n := range gate.decided {
		g.decided = append(g.decided, g.riskOf(n))
	}
	for _, level := range d.Levels {
		g.decided = append(g.decided, risk{down: bit(level == 0)})
	}
	first := len(gate.decided)
	for _, node := range d.Decisions {
		own, ifDown, ifUp := g.decided[node.Variable], g.decided[first+int(node.Next[0])], g.decided[first+int(node.Next[1])]
		g.decided = append(g.decided, risk{
			down: float64(own.down*ifDown.down) + float64((1-own.down)*ifUp.down),
			transient: float64(own.down*ifDown.transient) + float64((1-own.down)*ifUp.transient) +
				float64(own.transient*max(ifDown.down-ifUp.down, 0)),
		})
	}
	g.spent += 6 * float64(len(g.decided))
	return g.decided[len(g.decided)-1]
}

// riskOf takes the first units of a component for those that are down, since all are alike.
func (g *importanceFunction) riskOf(n spec.Node) risk {
	if g.Block(n) != nil {
		return g.groups[n].any()
	}
	first := g.ComponentOf(n).First
	switch of, k := &g.groups[first], int(n)-first; {
	case k < of.gone:
		return certainly
	case k < of.gone+of.degraded:
		return of.worse
	default:
		return of.risk
	}
}
