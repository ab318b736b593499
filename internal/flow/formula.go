// Package flow works out what a system delivers, and whether a network is
// connected. It writes the blocks of a model as a Formula, which can be evaluated
// in one state of the plant, or compiled into a decision diagram of all of them.
package flow

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// Formula is a graph of terms, each of which has a value from 0 to the demand, in
// the whole numbers of spec.Grain. A term that says yes or no has one of those two.
type Formula struct {
	Terms []Term // after their inputs; the last is the result
	Full  int64
	// Nested says that each block delivers the least or the sum of its members:
	// no capacity is shared, and none lies in a network.
	Nested bool
}

// Term is a leaf, which is read off the plant, or an operation on other terms.
type Term struct {
	Op     Op
	Inputs []int
	// A leaf has its unit or block, and Runs also the member.
	Node, Member spec.Node

	outputs   []int64 // Delivers: while the unit is up, by the state of its diagram
	low, high int64
	network   *Network // its inputs are those of the network's elements
	limited   bool     // it depends on a capacity below the demand
}

// Op is the kind of a term.
type Op uint8

// The leaves, and then the operations.
const (
	Delivers Op = iota // what a unit delivers
	IsUp               // whether a unit or block is up
	Runs               // whether a standby block runs a member
	least
	sum
	between // whether the number of inputs that are not 0 is from low to high
	even    // whether an even number of inputs are 0
	atLeast // whether its one input is at least low
	reaches // whether all the sinks of a network can be reached
	carries // the maximum flow of a network
)

// Leaf reports whether the term is read off the plant.
func (t *Term) Leaf() bool { return t.Op <= Runs }

// Reading says how much a formula reads off the plant, and so how much it must work out.
type Reading uint8

// The readings.
const (
	Blocks   Reading = iota // the status of every block
	Memories                // the units, and what standby blocks and priority gates remember
	Units                   // the units alone, as a fault tree does: a standby block runs the first members that are up
)

type builder struct {
	*spec.Model
	Formula
	reading    Reading
	flows, ups map[spec.Node]int
	runs       map[[2]spec.Node]int
	networks   map[spec.Node]*Network
}

// Of returns the formula of what one of the model's Outlets delivers. If a shared capacity
// has no meaning, the error is a *Tangle, and the formula counts it once for each path.
func Of(m *spec.Model, outlet spec.Node, reading Reading) (*Formula, error) {
	b := newBuilder(m, reading)
	top, err := b.untangle(b.flow(outlet))
	b.keep(top)
	return &b.Formula, err
}

// Status returns the formula of whether a node is up.
func Status(m *spec.Model, n spec.Node, reading Reading) *Formula {
	b := newBuilder(m, reading)
	b.keep(b.up(n))
	return &b.Formula
}

func newBuilder(m *spec.Model, reading Reading) *builder {
	return &builder{Model: m, Formula: Formula{Full: int64(m.Grain()), Nested: true}, reading: reading,
		flows: map[spec.Node]int{}, ups: map[spec.Node]int{}, runs: map[[2]spec.Node]int{}, networks: map[spec.Node]*Network{}}
}

// AtLeast returns the formula of whether the result reaches a level.
func (f *Formula) AtLeast(level int64) *Formula {
	return &Formula{Terms: append(slices.Clip(f.Terms), Term{Op: atLeast, Inputs: []int{len(f.Terms) - 1}, low: level}), Full: f.Full}
}

// keep drops the terms that the top does not need, and orders the rest as a walk from the top leaves them.
func (f *Formula) keep(top int) {
	var kept []Term
	places := map[int]int{}
	var visit func(id int) int
	visit = func(id int) int {
		if _, seen := places[id]; !seen {
			t := f.Terms[id]
			t.Inputs = each(t.Inputs, visit)
			places[id], kept = len(kept), append(kept, t)
		}
		return places[id]
	}
	visit(top)
	f.Terms = kept
}

func each[A, B any](items []A, f func(A) B) []B {
	results := make([]B, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

func (b *builder) add(t Term) int {
	b.Terms = append(b.Terms, t)
	return len(b.Terms) - 1
}

func (b *builder) anyLimited(terms []int) bool {
	return slices.ContainsFunc(terms, func(id int) bool { return b.Terms[id].limited })
}

// join returns the least or the sum of some terms. The least of none is the demand.
func (b *builder) join(op Op, inputs ...int) int {
	if len(inputs) == 1 {
		return inputs[0]
	}
	return b.add(Term{Op: op, Inputs: inputs, limited: b.anyLimited(inputs)})
}

func (b *builder) count(low, high int, inputs []int) int {
	return b.add(Term{Op: between, Inputs: inputs, low: int64(low), high: int64(high)})
}

func (b *builder) flow(n spec.Node) int {
	if _, known := b.flows[n]; !known {
		if block := b.Block(n); block != nil {
			b.flows[n] = b.blockFlow(n, block)
		} else {
			b.flows[n] = b.unitFlow(n)
		}
	}
	return b.flows[n]
}

func (b *builder) unitFlow(n spec.Node) int {
	c := b.ComponentOf(n)
	outputs := []int64{b.Grain().Whole(c.Capacity)}
	if d := c.Diagram; d != nil {
		outputs = each(d.States, func(s spec.State) int64 {
			if !s.Up { // what it would deliver if it were mended
				s = d.FirstUp()
			}
			return b.Grain().Whole(s.Capacity)
		})
	}
	return b.add(Term{Op: Delivers, Node: n, outputs: outputs, limited: slices.Min(outputs) < b.Full})
}

func (b *builder) blockFlow(n spec.Node, block *spec.Block) int {
	if block.Kind.Negates() {
		return b.up(n)
	}
	flows := each(block.Members, b.flow)
	switch block.Kind {
	case spec.Series:
		return b.join(least, flows...)
	case spec.Network:
		return b.networkFlow(n, flows)
	case spec.Standby:
		for i, runs := range b.running(n) {
			flows[i] = b.join(least, runs, flows[i])
		}
	case spec.Parallel, spec.LoadShare:
		if block.Need == 1 {
			return b.join(sum, flows...)
		}
	default:
	}
	return b.join(least, b.up(n), b.join(sum, flows...))
}

func (b *builder) networkFlow(n spec.Node, flows []int) int {
	if !b.anyLimited(flows) {
		return b.up(n)
	}
	b.Nested = false
	carried := b.over(n, carries, flows)
	if b.Terms[carried].limited = true; len(b.networks[n].sinks) == 1 {
		return carried
	}
	return b.join(least, b.up(n), carried)
}

// over adds a term of a network, given one for each member.
func (b *builder) over(n spec.Node, op Op, members []int) int {
	if b.networks[n] == nil {
		b.networks[n] = NewNetwork(b.Block(n).Graph, b.reading != Blocks)
	}
	perfect := b.join(least)
	return b.add(Term{Op: op, network: b.networks[n], Inputs: each(b.networks[n].elements, func(e element) int {
		if e.member == spec.None {
			return perfect
		}
		return members[e.member]
	})})
}

// running returns, for each member of a standby block, whether the block runs it.
func (b *builder) running(n spec.Node) (runs []int) {
	block := b.Block(n)
	for i, member := range block.Members {
		switch b.reading {
		case Units:
			runs = append(runs, b.join(least, b.up(member), b.count(0, block.Runs()-1, each(block.Members[:i], b.up))))
		case Memories:
			runs = append(runs, b.join(least, b.up(member), b.leafOfRun(n, member)))
		case Blocks:
			runs = append(runs, b.leafOfRun(n, member))
		}
	}
	return runs
}

func (b *builder) leafOfRun(block, member spec.Node) int {
	key := [2]spec.Node{block, member}
	if _, known := b.runs[key]; !known {
		b.runs[key] = b.add(Term{Op: Runs, Node: block, Member: member})
	}
	return b.runs[key]
}

func (b *builder) up(n spec.Node) int {
	if _, known := b.ups[n]; !known {
		b.ups[n] = b.status(n)
	}
	return b.ups[n]
}

func (b *builder) status(n spec.Node) int {
	block := b.Block(n)
	ordered := block != nil && (block.Kind == spec.FailsInOrder || block.Kind == spec.FailsFirst)
	switch {
	case block == nil || b.reading == Blocks || b.reading == Memories && ordered:
		return b.add(Term{Op: IsUp, Node: n})
	case block.Kind == spec.FailsFirst:
		return b.up(block.Members[0])
	case block.Kind == spec.Standby && b.reading == Memories:
		return b.count(block.Need, block.Runs(), b.running(n))
	}
	ups := each(block.Members, b.up)
	switch block.Kind {
	case spec.Not:
		return b.count(0, 0, ups)
	case spec.Xor:
		return b.add(Term{Op: even, Inputs: ups})
	case spec.Network:
		return b.over(n, reaches, ups)
	default:
		return b.count(block.Need, len(ups), ups)
	}
}
