package bdd

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/boolean"
	"github.com/mcsim/mcsim/internal/exact/work"
)

const (
	// openSteps is how long every order stays in the race. Beyond it, the field
	// is halved as the steps double.
	openSteps = 1 << 18
	// finalists is how many orders may use all the room before the module is given up.
	finalists = 2
)

// build finds the diagram of a circuit. Its size can differ a thousandfold
// between orders of the leaves, and no rule foretells the best. So several
// orders race, under a growing limit on steps.
func (p *circuit) build(b *work.Budget, room int) (*attempt, error) {
	products := p.products()
	if products > room {
		return nil, ErrTooLarge
	}
	if err := b.Spend(stepWork * float64(products+len(p.gates))); err != nil {
		return nil, err
	}
	// Most modules are so easy that it does not pay to look for other orders.
	steps := 2*products + 1<<12
	first, patience := p.attempt(b, p.ranked(), room), 1
	if p.ranks != nil {
		patience = 64 // that order is known to be good
	}
	if done, err := first.advance(patience * steps); done || err != nil && !errors.Is(err, ErrTooLarge) {
		return first, err
	}
	orders, err := p.orders(b)
	if err != nil {
		return nil, err
	}
	if p.ranks != nil {
		orders = append(orders, first.order)
	}
	field := make([]*attempt, len(orders))
	for i, order := range orders {
		field[i] = p.attempt(b, order, room)
	}
	for racing := len(field); racing > 1; steps *= 2 {
		for _, a := range field[:racing] {
			if done, err := a.advance(steps); done || err != nil && !errors.Is(err, ErrTooLarge) {
				return a, err
			}
			if len(a.nodes) > room/4 { // too large to wait beside the others
				a.restart()
			}
		}
		slices.SortStableFunc(field[:racing], func(x, y *attempt) int { return y.progress - x.progress })
		if steps >= openSteps {
			racing = (racing + 1) / 2
			for _, a := range field[racing:] {
				a.restart()
			}
		}
	}
	for _, a := range field[:min(len(field), finalists)] {
		if _, err := a.advance(math.MaxInt); !errors.Is(err, ErrTooLarge) {
			return a, err
		}
		if a.progress < products/2 { // the next was behind it, and has no hope either
			break
		}
		a.restart()
	}
	return nil, ErrTooLarge
}

// attempt builds the diagram of a circuit in one order of the leaves. The
// circuit is spelled out as products of two, so that it can stop after any of them.
type attempt struct {
	*store
	circuit  *circuit
	progress int                  // the most products that it has made
	order    []int                // the leaf of each level
	products [][2]boolean.Literal // of entries of edges
	output   boolean.Literal
	// edges has the terminal, the variable of each level, and the products made so far.
	edges []edge
}

// products counts the products of two that the gates are spelled out as.
func (p *circuit) products() (count int) {
	for _, n := range p.gates[len(p.signals):] {
		switch n.Kind {
		case boolean.Vote:
			count += 2 * n.Min * (len(n.Inputs) - n.Min + 1)
		case boolean.Xor:
			count += 3 * len(n.Inputs)
		default:
			count += len(n.Inputs)
		}
	}
	return count
}

func (p *circuit) attempt(b *work.Budget, order []int, room int) *attempt {
	return &attempt{store: newStore(b, room), circuit: p, order: order}
}

// spell writes the gates as products.
func (a *attempt) spell() {
	p, order := a.circuit, a.order
	and := func(f, g boolean.Literal) boolean.Literal {
		a.products = append(a.products, [2]boolean.Literal{f, g})
		return boolean.Literal(2 * (len(order) + len(a.products)))
	}
	or := func(f, g boolean.Literal) boolean.Literal { return and(f^1, g^1) ^ 1 }
	literals := make([]boolean.Literal, len(p.gates))
	depths := make([]float64, len(p.gates)) // of a gate, the mean of its inputs'
	for level, leaf := range order {
		literals[leaf], depths[leaf] = boolean.Literal(2*(level+1)), float64(level)
	}
	for id := len(order); id < len(p.gates); id++ {
		// With the deepest first, each input goes on top of what there is, and is not carried through it.
		n := p.gates[id]
		inputs := slices.Clone(n.Inputs)
		slices.SortStableFunc(inputs, func(f, g boolean.Literal) int { return cmp.Compare(depths[g.Node()], depths[f.Node()]) })
		for i, in := range inputs {
			inputs[i] = literals[in.Node()] ^ in&1
			depths[id] += depths[in.Node()] / float64(len(inputs))
		}
		switch a.output = inputs[0]; n.Kind {
		case boolean.Vote:
			atLeast := make([]boolean.Literal, n.Min+1)
			atLeast[0] = boolean.True
			for i, in := range inputs {
				for k := min(n.Min, i+1); k >= max(1, n.Min-(len(inputs)-1-i)); k-- {
					atLeast[k] = or(atLeast[k], and(in, atLeast[k-1]))
				}
			}
			a.output = atLeast[n.Min]
		case boolean.Xor:
			for _, in := range inputs[1:] {
				a.output = or(and(a.output, in^1), and(a.output^1, in))
			}
		default:
			for _, in := range inputs[1:] {
				a.output = and(a.output, in)
			}
		}
		literals[id] = a.output
	}
}

// restart frees the memory of an attempt, which may later begin again.
func (a *attempt) restart() { a.store, a.products, a.edges = newStore(a.budget, a.limit), nil, nil }

func (a *attempt) edge(l boolean.Literal) edge { return a.edges[l.Node()] ^ edge(l&1) }

// advance goes on until the diagram is done, or has taken some steps in all.
func (a *attempt) advance(steps int) (done bool, err error) {
	if a.edges == nil {
		a.spell()
		a.edges = append(make([]edge, 0, 1+len(a.order)+len(a.products)), zero)
		for level := range a.order {
			a.edges = append(a.edges, a.decide(int32(level), zero, one))
		}
	}
	a.resume(steps)
	for collected := -1; a.err == nil; {
		next := len(a.edges) - 1 - len(a.order)
		if a.progress = max(a.progress, next); next == len(a.products) {
			return true, nil
		}
		result := a.and(a.edge(a.products[next][0]), a.edge(a.products[next][1]), a.circuit.maxOrder)
		if a.err == nil {
			a.edges = append(a.edges, result)
		} else if errors.Is(a.err, ErrTooLarge) && collected != next {
			collected = next
			a.makeRoom(next)
		}
	}
	if errors.Is(a.err, errPaused) {
		return false, nil
	}
	return false, a.err
}

// makeRoom drops all that the products from next on do not need. It clears the
// error if that freed enough to be worth going on.
func (a *attempt) makeRoom(next int) {
	needed := make([]bool, cap(a.edges))
	for _, product := range a.products[next:] {
		needed[product[0].Node()], needed[product[1].Node()] = true, true
	}
	for i := range a.edges {
		if !needed[i] {
			a.edges[i] = zero
		}
	}
	if err := a.budget.Spend(stepWork / 4 * float64(len(a.nodes))); err != nil {
		a.err = err
		return
	}
	if a.collect(a.edges); len(a.nodes) < a.limit-a.limit/4 {
		a.err = nil
	}
}
