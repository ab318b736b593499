package flow

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// elementsOf lists each junction that can fail, and then its links to the junctions before it.
func elementsOf(g *spec.Graph, swept bool) (elements []element) {
	places := make([]int, len(g.Junctions))
	for i := range places {
		places[i] = i
	}
	if swept {
		for place, j := range sweep(g) {
			places[j] = place
		}
	}
	for i, j := range g.Junctions {
		if j.Member != spec.None {
			elements = append(elements, element{member: j.Member, from: i, to: i, junction: true})
		}
	}
	for _, l := range g.Links {
		elements = append(elements, element{member: l.Member, from: l.From, to: l.To, both: l.Both})
	}
	key := func(e element) (later, earlier int) {
		if e.junction {
			return places[e.from], -1
		}
		return max(places[e.from], places[e.to]), min(places[e.from], places[e.to])
	}
	slices.SortStableFunc(elements, func(a, b element) int {
		a1, a2 := key(a)
		b1, b2 := key(b)
		return cmp.Or(a1-b1, a2-b2)
	})
	return elements
}

// sweepWork bounds the junctions of all the orders that are tried.
const sweepWork = 20_000

// sweep orders the junctions so that the frontier stays narrow: few of those that
// have been passed have links to those that have not. The size of a decision diagram
// is exponential in its width. It tries the sources, and then others, as the start.
func sweep(g *spec.Graph) (best []int) {
	neighbours := make([][]int, len(g.Junctions))
	for _, l := range g.Links {
		neighbours[l.From], neighbours[l.To] = append(neighbours[l.From], l.To), append(neighbours[l.To], l.From)
	}
	starts := make([]int, len(neighbours))
	for j := range neighbours {
		slices.Sort(neighbours[j])
		starts[j], neighbours[j] = j, slices.Compact(neighbours[j])
	}
	rank := func(j int) int {
		if g.Junctions[j].Source {
			return 0
		}
		return len(neighbours[j])
	}
	slices.SortStableFunc(starts, func(a, b int) int { return rank(a) - rank(b) })
	least := math.Inf(1)
	for _, start := range starts[:min(len(starts), 1+sweepWork/len(starts))] {
		for _, greedy := range []bool{true, false} {
			if order, cost := sweepFrom(neighbours, start, greedy); best == nil || cost < least {
				best, least = order, cost
			}
		}
	}
	return best
}

// sweepFrom goes breadth first or, if greedy, always to the neighbour that widens the frontier least.
func sweepFrom(neighbours [][]int, start int, greedy bool) (order []int, cost float64) {
	const mostCompared = 64 // a frontier that is wider than this is hopeless anyway
	found, passed := make([]bool, len(neighbours)), make([]bool, len(neighbours))
	ahead := each(neighbours, func(own []int) int { return len(own) }) // neighbours that have not been passed
	widening := func(j int) int {
		change := min(ahead[j], 1)
		for _, other := range neighbours[j] {
			if passed[other] && ahead[other] == 1 {
				change--
			}
		}
		return change
	}
	width, queue := 0, []int{start}
	for found[start] = true; len(order) < len(neighbours); {
		if len(queue) == 0 {
			queue = append(queue, slices.Index(found, false))
			found[queue[0]] = true
		}
		next, change := 0, widening(queue[0])
		for i := 1; greedy && i < min(len(queue), mostCompared); i++ {
			if own := widening(queue[i]); own < change {
				next, change = i, own
			}
		}
		j := queue[next]
		copy(queue[1:], queue[:next])
		queue, order, passed[j], width = queue[1:], append(order, j), true, width+change
		cost += math.Ldexp(1, 2*width)
		for _, other := range neighbours[j] {
			if ahead[other]--; !found[other] {
				found[other], queue = true, append(queue, other)
			}
		}
	}
	return order, cost
}

// stage is how the frontier changes around one element. Each vertex has a slot while it is on it.
type stage struct {
	slots        []int // of the element's vertices
	enter, leave []int // indexes into slots
}

// frontier returns the stages of elements that touch some vertices each, and the number of slots.
func frontier(touched [][]int) (stages []stage, width int) {
	last, slots := map[int]int{}, map[int]int{}
	for i, vertices := range touched {
		for _, v := range vertices {
			last[v] = i
		}
	}
	var free []int
	stages = make([]stage, len(touched))
	for i, vertices := range touched {
		s := &stages[i]
		for k, v := range vertices {
			if _, on := slots[v]; !on {
				if len(free) == 0 {
					free, width = append(free, width), width+1
				}
				slots[v], free, s.enter = free[len(free)-1], free[:len(free)-1], append(s.enter, k)
			}
			s.slots = append(s.slots, slots[v])
		}
		for k, v := range vertices {
			if last[v] == i && slices.Index(vertices, v) == k {
				free, s.leave = append(free, slots[v]), append(s.leave, k)
			}
		}
	}
	return stages, width
}
