// Package boolean simplifies a fault tree and divides it into independent
// modules, so that the decision diagrams made from it stay small.
package boolean

import (
	"slices"

	"github.com/mcsim/mcsim/internal/structure"
)

// Literal is twice the number of a node, plus 1 if it is negated.
type Literal int32

// The constants are the two literals of node 0.
const (
	False Literal = iota
	True
)

// Node returns the node that the literal reads.
func (l Literal) Node() int { return int(l >> 1) }

// Negated reports whether the literal is the opposite of its node.
func (l Literal) Negated() bool { return l&1 == 1 }

func (l Literal) not() Literal { return l ^ 1 }

func literal(node int) Literal { return Literal(node << 1) }

// Kind says what a node is. There is no kind for "or": it is a negated And of
// negated inputs, so that each rule about And is also its own dual.
type Kind uint8

// The kinds of node.
const (
	Leaf Kind = iota // the constant, or a variable
	And
	Vote // at least Min of the inputs, where 1 < Min < len(Inputs)
	Xor
)

// Node is a leaf, or a gate with two inputs or more, none of them constant.
type Node struct {
	Kind   Kind
	Min    int
	Inputs []Literal
}

// Graph is a Boolean function. Node 0 is the constant, node i+1 is variable i,
// and the gates come after their inputs.
type Graph struct {
	Nodes     []Node
	Variables int
	Top       Literal

	byHash map[uint64]int // finds a gate that has been made before
	marks  []int32        // by literal; zero between calls
}

func newGraph(variables int) *Graph {
	return &Graph{Nodes: make([]Node, variables+1), Variables: variables, byHash: map[uint64]int{}, marks: make([]int32, 2*variables+2)}
}

func fromFunction(f *structure.Function) *Graph {
	g := newGraph(len(f.Variables))
	literals := make([]Literal, len(f.Variables), len(f.Variables)+len(f.Gates))
	for i := range literals {
		literals[i] = literal(i + 1)
	}
	for _, gate := range f.Gates {
		inputs := make([]Literal, len(gate.Inputs))
		for i, in := range gate.Inputs {
			inputs[i] = literals[in]
		}
		switch gate.Kind {
		case structure.Vote:
			literals = append(literals, g.vote(gate.Min, inputs))
		case structure.Not:
			literals = append(literals, g.or(inputs).not())
		case structure.Xor:
			literals = append(literals, g.xor(inputs))
		}
	}
	g.Top = literals[f.Top]
	return g
}

// The methods that make a gate take over the slice of inputs. They keep its
// order, since the order in which a tree was written is often a good one.

func (g *Graph) and(inputs []Literal) Literal {
	kept, contradiction := inputs[:0], false
	for _, in := range inputs {
		contradiction = contradiction || in == False || g.marks[in.not()] != 0
		if in != True && g.marks[in] == 0 {
			g.marks[in], kept = 1, append(kept, in)
		}
	}
	g.unmark(kept)
	switch {
	case contradiction:
		return False
	case len(kept) == 0:
		return True
	}
	return g.add(Node{Kind: And, Inputs: kept})
}

func (g *Graph) or(inputs []Literal) Literal { return g.and(negate(inputs)).not() }

func (g *Graph) vote(least int, inputs []Literal) Literal {
	kept := inputs[:0]
	for _, in := range inputs {
		if in == True {
			least--
		} else if in != False {
			kept = append(kept, in)
		}
	}
	switch {
	case least <= 0:
		return True
	case least > len(kept):
		return False
	case least == len(kept):
		return g.and(kept)
	case least == 1:
		return g.or(kept)
	}
	return g.add(Node{Kind: Vote, Min: least, Inputs: kept})
}

func (g *Graph) xor(inputs []Literal) Literal {
	var negation Literal
	for i, in := range inputs {
		negation ^= in & 1
		inputs[i] &^= 1
		g.marks[inputs[i]] ^= 1
	}
	kept := inputs[:0]
	for _, in := range inputs {
		if in != False && g.marks[in] == 1 {
			kept = append(kept, in)
		}
		g.marks[in] = 0
	}
	if len(kept) == 0 {
		return negation
	}
	return g.add(Node{Kind: Xor, Inputs: kept}) ^ negation
}

// like makes a gate of the same kind as n, with other inputs.
func (g *Graph) like(n Node, inputs []Literal) Literal {
	switch n.Kind {
	case And:
		return g.and(inputs)
	case Xor:
		return g.xor(inputs)
	default:
		return g.vote(n.Min, inputs)
	}
}

// add returns the gate, which is an old one if that differs only in the order of its inputs.
func (g *Graph) add(n Node) Literal {
	if len(n.Inputs) == 1 {
		return n.Inputs[0]
	}
	hash := uint64(n.Min)<<2 | uint64(n.Kind)
	for _, in := range n.Inputs {
		hash += scramble(uint64(in))
	}
	if id, found := g.byHash[hash]; found {
		if old := g.Nodes[id]; old.Kind == n.Kind && old.Min == n.Min && slices.Equal(sorted(old.Inputs), sorted(n.Inputs)) {
			return literal(id)
		}
	}
	g.byHash[hash] = len(g.Nodes)
	g.Nodes, g.marks = append(g.Nodes, n), append(g.marks, 0, 0)
	return literal(len(g.Nodes) - 1)
}

func (g *Graph) unmark(literals []Literal) {
	for _, l := range literals {
		g.marks[l] = 0
	}
}

// rewrite copies what the top depends on. It calls gate for each gate, inputs
// first, with the inputs as they are in the copy.
func (g *Graph) rewrite(gate func(to *Graph, id int, inputs []Literal) Literal) *Graph {
	to, parents := newGraph(g.Variables), g.Parents()
	copies := make([]Literal, len(g.Nodes))
	for id, n := range g.Nodes {
		if n.Kind == Leaf {
			copies[id] = literal(id)
		} else if parents[id] > 0 {
			inputs := make([]Literal, len(n.Inputs))
			for i, in := range n.Inputs {
				inputs[i] = copies[in.Node()] ^ in&1
			}
			copies[id] = gate(to, id, inputs)
		}
	}
	to.Top = copies[g.Top.Node()] ^ g.Top&1
	return to
}

// Parents counts how often each node is an input on the way down from the top, which has 1.
func (g *Graph) Parents() []int32 {
	parents := make([]int32, len(g.Nodes))
	parents[g.Top.Node()] = 1
	for id := g.Top.Node(); id > g.Variables; id-- {
		if parents[id] > 0 {
			for _, in := range g.Nodes[id].Inputs {
				parents[in.Node()]++
			}
		}
	}
	return parents
}

func negate(literals []Literal) []Literal {
	for i := range literals {
		literals[i] ^= 1
	}
	return literals
}

func sorted(literals []Literal) []Literal {
	literals = slices.Clone(literals)
	slices.Sort(literals)
	return literals
}

// scramble is the output function of SplitMix64.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
