package bdd

import (
	"github.com/mcsim/mcsim/internal/exact/boolean"
	"github.com/mcsim/mcsim/internal/exact/work"
)

// compiler turns the modules of a graph into those of a diagram.
type compiler struct {
	*boolean.Graph
	budget   *work.Budget
	room     int   // for nodes, beside those of the finished modules
	maxOrder int32 // the diagrams need be right only while so many variables are true
	isModule []bool
	parents  []int32
	// A node that is a module equals its signal, or the opposite if it is negated.
	signals []int32
	negated []bool
	ranks   []int32 // of each node, the least of the variables under it; nil if the function has no order
}

func newCompiler(b *work.Budget, g *boolean.Graph, maxOrder int32, maxNodes int) *compiler {
	c := &compiler{Graph: g, budget: b, room: maxNodes, maxOrder: maxOrder, isModule: g.Modules(), parents: g.Parents(),
		signals: make([]int32, len(g.Nodes)), negated: make([]bool, len(g.Nodes))}
	for id := range g.Variables + 1 {
		c.signals[id] = int32(id)
	}
	return c
}

// compile returns the module of a gate, and whether that is the gate's opposite.
func (c *compiler) compile(id int) (m module, negated bool, err error) {
	if c.countable(c.Nodes[id]) {
		m, negated = c.count(c.Nodes[id])
		return m, negated, nil
	}
	p := c.extract(id)
	done, err := p.build(c.budget, c.room)
	if err != nil {
		return m, false, err
	}
	for _, leaf := range done.order {
		m.inputs = append(m.inputs, p.signals[leaf])
	}
	root := done.edge(done.output)
	m.table = done.table(root, len(m.inputs))
	m.table.monotone = c.maxOrder == anyOrder && p.monotone()
	c.room -= len(m.table.branches) - 1
	return m, root&1 == 1, nil
}

// countable reports whether a gate is a vote over independent inputs, and too
// wide for a diagram to be the quicker way.
func (c *compiler) countable(n boolean.Node) bool {
	for _, in := range n.Inputs {
		if !c.isModule[in.Node()] || c.parents[in.Node()] > 1 {
			return false
		}
	}
	return n.Kind == boolean.Vote && min(n.Min, len(n.Inputs)-n.Min+1) > 4
}

func (c *compiler) count(n boolean.Node) (m module, negated bool) {
	var plain, opposite []int32
	for _, in := range n.Inputs {
		if in.Negated() == c.negated[in.Node()] {
			plain = append(plain, c.signals[in.Node()])
		} else {
			opposite = append(opposite, c.signals[in.Node()])
		}
	}
	negated = len(opposite) >= n.Min
	return module{inputs: append(plain, opposite...), vote: &vote{plain: len(plain), least: n.Min, negated: negated}}, negated
}

// circuit is one module by itself. Its leaves come first and stand for signals;
// the gates follow their inputs, and the last is the output.
type circuit struct {
	gates    []boolean.Node
	signals  []int32 // of the leaves
	ranks    []int32 // of the leaves, if there are any
	maxOrder int32
}

func (c *compiler) extract(root int) *circuit {
	p := &circuit{maxOrder: c.maxOrder}
	local := map[int]boolean.Literal{}
	var inner []int
	var visit func(id int)
	visit = func(id int) {
		if _, seen := local[id]; seen {
			return
		}
		if local[id] = boolean.Literal(2 * len(p.signals)); id != root && c.isModule[id] {
			if p.signals = append(p.signals, c.signals[id]); c.negated[id] {
				local[id]++
			}
			if c.ranks != nil {
				p.ranks = append(p.ranks, c.ranks[id])
			}
			return
		}
		for _, in := range c.Nodes[id].Inputs {
			visit(in.Node())
		}
		inner = append(inner, id)
	}
	visit(root)
	p.gates = make([]boolean.Node, len(p.signals), len(p.signals)+len(inner))
	for _, id := range inner {
		n := c.Nodes[id]
		n.Inputs = make([]boolean.Literal, len(n.Inputs))
		for i, in := range c.Nodes[id].Inputs {
			n.Inputs[i] = local[in.Node()] ^ in&1
		}
		local[id], p.gates = boolean.Literal(2*len(p.gates)), append(p.gates, n)
	}
	return p
}

// monotone reports whether the output never falls as a leaf rises, or never
// rises. It goes by the form of the circuit, so it may miss that it does.
func (p *circuit) monotone() bool {
	const rises, falls = 1, 2
	ways := make([]uint8, len(p.gates))
	for id, n := range p.gates {
		if n.Kind == boolean.Xor {
			return false
		}
		if n.Kind == boolean.Leaf {
			ways[id] = rises
		}
		for _, in := range n.Inputs {
			way := ways[in.Node()]
			if in.Negated() {
				way ^= rises | falls
			}
			if ways[id] |= way; ways[id] == rises|falls {
				return false
			}
		}
	}
	return true
}
