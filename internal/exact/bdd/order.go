package bdd

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/boolean"
	"github.com/mcsim/mcsim/internal/exact/work"
)

// maxOrderWork is the most that one of the quadratic heuristics may cost.
const maxOrderWork = 1e8

// orders proposes orders of the leaves, by heuristics that fail on different trees.
func (p *circuit) orders(b *work.Budget) ([][]int, error) {
	var inputs, pairs float64
	weights := make([]float64, len(p.gates)) // the leaves below a node, as if nothing were shared
	for id, n := range p.gates {
		for _, in := range n.Inputs {
			weights[id] += weights[in.Node()]
		}
		weights[id] = max(weights[id], 1)
		inputs += float64(len(n.Inputs))
		pairs += float64(len(n.Inputs) * len(n.Inputs))
	}
	var orders [][]int
	spent := 50 * forceRounds * inputs
	if cost := pairs * float64(len(p.signals)/64+4); cost < maxOrderWork {
		supports := p.supports()
		orders = append(orders,
			p.greedy(supports, func(fresh, all float64) float64 { return fresh/all + all*1e-9 }),
			p.greedy(supports, func(fresh, all float64) float64 { return fresh/all - all*1e-9 }),
			p.greedy(supports, func(fresh, _ float64) float64 { return fresh }))
		spent += 3 * cost
	} else {
		orders = append(orders, p.depthFirst(nil), p.depthFirst(func(id int) float64 { return -weights[id] }))
	}
	orders = append(orders, p.force(p.depthFirst(nil)))
	if cost := 5 * inputs * float64(len(p.signals)); cost < maxOrderWork {
		orders, spent = append(orders, p.byWeight()), spent+cost
	}
	return orders, b.Spend(spent)
}

// depthFirst lists the leaves as a walk from the output meets them. It takes the
// inputs of each gate by rising key, or as written if there is none.
func (p *circuit) depthFirst(key func(id int) float64) []int {
	var order []int
	seen := make([]bool, len(p.gates))
	var visit func(id int)
	visit = func(id int) {
		if seen[id] {
			return
		}
		if seen[id] = true; id < len(p.signals) {
			order = append(order, id)
		}
		inputs := p.gates[id].Inputs
		if key != nil {
			inputs = slices.SortedStableFunc(slices.Values(inputs), func(a, b boolean.Literal) int { return cmp.Compare(key(a.Node()), key(b.Node())) })
		}
		for _, in := range inputs {
			visit(in.Node())
		}
	}
	visit(len(p.gates) - 1)
	return order
}

// supports returns the leaves below each node, as a set of bits.
func (p *circuit) supports() [][]uint64 {
	supports := make([][]uint64, len(p.gates))
	for id, n := range p.gates {
		if supports[id] = make([]uint64, len(p.signals)/64+1); id < len(p.signals) {
			supports[id][id/64] = 1 << (id % 64)
		}
		for _, in := range n.Inputs {
			for i, word := range supports[in.Node()] {
				supports[id][i] |= word
			}
		}
	}
	return supports
}

// greedy walks depth first, always into the input of least cost. That depends
// on how many leaves lie below the input, and how many of those have no place yet.
func (p *circuit) greedy(supports [][]uint64, cost func(fresh, all float64) float64) []int {
	var order []int
	placed := make([]uint64, len(supports[0]))
	var visit func(id int)
	visit = func(id int) {
		if id < len(p.signals) {
			order = append(order, id)
			placed[id/64] |= 1 << (id % 64)
		}
		for {
			best, least := -1, 0.0
			for _, in := range p.gates[id].Inputs {
				fresh, all := 0, 0
				for i, word := range supports[in.Node()] {
					fresh, all = fresh+bits.OnesCount64(word&^placed[i]), all+bits.OnesCount64(word)
				}
				if c := cost(float64(fresh), float64(all)); fresh > 0 && (best < 0 || c < least) {
					best, least = in.Node(), c
				}
			}
			if best < 0 {
				return
			}
			visit(best)
		}
	}
	visit(len(p.gates) - 1)
	return order
}

const forceRounds = 30

// force moves each node, again and again, to the mean of the centres of the
// gates that it belongs to (Aloul, Markov and Sakallah, "FORCE", 2003).
func (p *circuit) force(start []int) []int {
	place, all := make([]float64, len(p.gates)), make([]int, len(p.gates))
	for level, leaf := range start {
		place[leaf] = float64(level)
	}
	for id, n := range p.gates {
		all[id] = id
		for _, in := range n.Inputs {
			place[id] += place[in.Node()] / float64(len(n.Inputs))
		}
	}
	pull, gates := make([]float64, len(p.gates)), make([]float64, len(p.gates))
	for range forceRounds {
		clear(pull)
		clear(gates)
		for id := len(p.signals); id < len(p.gates); id++ {
			inputs, centre := p.gates[id].Inputs, place[id]
			for _, in := range inputs {
				centre += place[in.Node()]
			}
			centre /= float64(len(inputs) + 1)
			pull[id], gates[id] = centre, 1
			for _, in := range inputs {
				pull[in.Node()] += centre
				gates[in.Node()]++
			}
		}
		slices.SortStableFunc(all, func(a, b int) int { return cmp.Compare(pull[a]/gates[a], pull[b]/gates[b]) })
		for i, id := range all {
			place[id] = float64(i)
		}
	}
	return slices.DeleteFunc(all, func(id int) bool { return id >= len(p.signals) })
}

// byWeight lets each gate share its weight among its inputs, takes out the
// heaviest leaf, and starts again (the dynamic weight assignment of Minato,
// Ishiura and Yajima, 1990).
func (p *circuit) byWeight() []int {
	var order []int
	weights, open := make([]float64, len(p.gates)), make([]float64, len(p.gates))
	for leaf := range p.signals {
		open[leaf] = 1
	}
	for range p.signals {
		for id := len(p.signals); id < len(p.gates); id++ {
			open[id] = 0
			for _, in := range p.gates[id].Inputs {
				open[id] += min(open[in.Node()], 1)
			}
		}
		clear(weights)
		weights[len(weights)-1] = 1
		for id := len(p.gates) - 1; id >= len(p.signals); id-- {
			for _, in := range p.gates[id].Inputs {
				if open[in.Node()] > 0 {
					weights[in.Node()] += weights[id] / open[id]
				}
			}
		}
		best := slices.Index(open, 1)
		for leaf := range p.signals {
			if weights[leaf] > weights[best] {
				best = leaf
			}
		}
		order, open[best] = append(order, best), 0
	}
	return order
}

// rank passes the ranks of the variables, of which 0 is none, up to the gates.
func (c *compiler) rank(variables []int32) {
	if variables == nil {
		return
	}
	c.ranks = make([]int32, len(c.Nodes))
	copy(c.ranks[1:], variables)
	for id, n := range c.Nodes {
		for _, in := range n.Inputs {
			if own := c.ranks[in.Node()]; own != 0 && (c.ranks[id] == 0 || own < c.ranks[id]) {
				c.ranks[id] = own
			}
		}
	}
}

// ranked is depthFirst, with the leaves that have a rank sorted among their places.
func (p *circuit) ranked() []int {
	order := p.depthFirst(nil)
	if p.ranks == nil {
		return order
	}
	sorted := slices.DeleteFunc(slices.Clone(order), func(leaf int) bool { return p.ranks[leaf] == 0 })
	slices.SortFunc(sorted, func(a, b int) int { return cmp.Compare(p.ranks[a], p.ranks[b]) })
	for i, leaf := range order {
		if p.ranks[leaf] != 0 {
			order[i], sorted = sorted[0], sorted[1:]
		}
	}
	return order
}
