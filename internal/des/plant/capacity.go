package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// throughput is what a node delivers. It is kept only for those that are metered.
type throughput struct {
	output int64
	// sum is what it would deliver if it were up and had no rating: the sum of the members that
	// a block runs, the least of the graded ones of a series, or that of the state of a diagram.
	sum int64
}

// flowWiring is the fixed part of a flow. Most nodes deliver the same whenever
// they are up, so that their status says all. The others are graded.
type flowWiring struct {
	metered bool // its flow is kept
	graded  bool
	summed  bool    // it is graded, and delivers the sum of the members that it runs
	rated   int64   // the most that it delivers
	feeds   []link  // the graded blocks that must hear when its output changes
	sole    *link   // the only one of them, if it counts the node whenever that is up
	minima  int32   // series: where state.minima has a tournament Tree of the outputs of its graded members
	states  []int64 // what it delivers in each state of its diagram
}

// wireFlows finds the graded nodes, and meters them and those that feed them.
func (l *Layout) wireFlows() {
	leaves := make([]int32, len(l.graph)) // the next that is free, in the tree of each series
	for id, w := range l.graph {
		if w.unit != nil {
			w.flowWiring = l.unitFlow(w.unit.Component)
			continue
		}
		var graded int
		if w.flowWiring, graded = l.blockFlow(w); w.graded && !w.summed {
			t, first := NewTree(graded)
			leaves[id], w.minima = first, int32(len(l.fresh.minima))
			l.fresh.minima = append(l.fresh.minima, slices.Repeat([]uint64{uint64(l.full)}, len(t))...)
		}
	}
	for id := range l.graph {
		w := l.graph[id]
		for _, up := range w.parents {
			if up.block.summed || up.block.graded && w.graded {
				if up.kind == spec.Series {
					up.leaf = leaves[up.block.id]
					leaves[up.block.id]++
				}
				w.feeds = append(w.feeds, up)
			}
		}
		if len(w.feeds) == 1 && w.feeds[0].kind != spec.Standby && w.id != l.outlet {
			w.sole = &w.feeds[0]
		}
		w.metered = w.graded || len(w.feeds) > 0 || w.id == l.outlet
	}
}

func (l *Layout) unitFlow(c *spec.Component) flowWiring {
	if c.Diagram == nil {
		return flowWiring{rated: l.Grain().Whole(c.Capacity)}
	}
	w := flowWiring{rated: l.full, graded: true}
	for _, s := range c.Diagram.States {
		w.states = append(w.states, l.Grain().Whole(s.Capacity))
	}
	return w
}

// blockFlow also returns how many members are graded.
func (l *Layout) blockFlow(node *nodeWiring) (w flowWiring, graded int) {
	w, b := flowWiring{rated: l.full}, node.block
	var ratings []int64 // of the members that are not graded, least first
	for _, member := range node.members {
		if member.graded {
			graded++
		} else {
			ratings = append(ratings, member.rated)
		}
	}
	slices.Sort(ratings)
	switch {
	case b.Kind.Negates() || b.Kind == spec.Network || b.Kind == spec.Threshold || b.Kind == spec.Timeline: // see wireDelivery
		return w, 0
	case b.Kind == spec.Series:
		if len(ratings) > 0 {
			w.rated = ratings[0]
		}
		w.graded = graded > 0
		return w, graded
	case graded == 0 && !node.shares && b.Kind != spec.FailsInOrder && b.Kind != spec.FailsFirst:
		// While it is up it runs at least Need members, and a standby block no more than Runs.
		least, most := l.cappedSum(ratings[:b.Need]), l.cappedSum(ratings)
		if b.Kind == spec.Standby {
			most = l.cappedSum(ratings[len(ratings)-b.Runs():])
		}
		if least == most {
			return flowWiring{rated: most}, 0
		}
	}
	w.graded, w.summed = true, true
	return w, graded
}

func (l *Layout) cappedSum(outputs []int64) (sum int64) {
	for _, x := range outputs {
		sum = min(sum+x, l.full)
	}
	return sum
}

// deliver works out what a metered node delivers, and passes any change upward.
func (m *Machine) deliver(w *nodeWiring) {
	n := m.node(w.place)
	was := n.output
	for {
		output := min(w.rated, n.sum)
		if n.Down {
			output = 0
		}
		if output == was {
			return
		}
		if n.output = output; w.sole == nil {
			break
		}
		up := w.sole
		if w, n = up.block, m.node(up.block.place); w.summed {
			n.sum += output - was
		} else {
			n.sum = m.leastAfter(up, output)
		}
		was = n.output
	}
	if w.id == m.outlet {
		m.shortfall.add(m.now+m.lag.now, float64(m.full-was))
		m.announce()
	}
	if len(w.feeds) > 0 {
		m.feed(w, n, was)
	}
}

// feed tells the blocks of a node that its output has changed.
func (m *Machine) feed(w *nodeWiring, n *Node, was int64) {
	for i := range w.feeds {
		up := &w.feeds[i]
		switch block := m.node(up.block.place); {
		case up.kind == spec.Threshold:
			m.reflow, m.stirred = true, true
			continue
		case up.kind == spec.Series:
			block.sum = m.leastAfter(up, n.output)
		case up.kind != spec.Standby || n.Holder == up.block.id:
			block.sum += n.output - was
		}
		m.deliver(up.block)
	}
}

// leastAfter returns the least output of the members of a series block once one has changed.
func (m *Machine) leastAfter(up *link, output int64) int64 {
	t := Tree(m.minima[up.block.minima:])
	t.Set(up.leaf, uint64(output))
	return int64(t.Least())
}

// startFlow puts the flow of a node whose members are ready in its first state.
func (m *Machine) startFlow(w *nodeWiring) {
	switch n := m.node(w.place); {
	case w.states != nil:
		n.sum = w.states[0]
	case !w.graded:
		n.sum = m.full
	}
	for i := range w.feeds {
		if up := &w.feeds[i]; up.kind == spec.Series {
			m.node(up.block.place).sum = m.leastAfter(up, m.node(w.place).output)
		}
	}
	m.deliver(w)
}

// Capacity returns the share of the demand that the system meets. Options must watch capacity.
func (m *Machine) Capacity() float64 {
	if demand := m.demand(); demand > 0 {
		return float64(m.Delivery()) / float64(demand)
	}
	return 1
}

// Delivery returns what the system delivers, as a whole number; see spec.Grain.
func (m *Machine) Delivery() int64 {
	if m.phases != nil {
		return min(m.time.able, m.demand())
	}
	return m.nodes[m.outlet].output
}

// Metered reports whether the capacity of the system depends on a node in
// another way than through the status of its blocks.
func (l *Layout) Metered(n spec.Node) bool { return l.graph[n].metered }
