package plant

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// full is a capacity of 1. Capacities are whole numbers so that sums never
// drift, and this one keeps decimals, thirds and the like exact. No output
// passes it, which changes nothing as the system delivers at most that.
const full = 720720e6

func wholeCapacity(share float64) int64 { return int64(math.Round(min(share, 1) * full)) }

// flow is what a node delivers. It is kept only for those that are metered.
type flow struct {
	output int64
	sum    int64 // of the members that the block runs
}

// flowWiring is the fixed part of a flow. Most nodes deliver the same whenever
// they are up, so that their status says all. The others are graded.
type flowWiring struct {
	rated  int64   // the most that it delivers
	feeds  []link  // the graded blocks that must hear when its output changes
	limits []int32 // series: its graded members
	states []int64 // what it delivers in each state of its diagram
	graded bool
	summed bool // it is graded, and delivers the sum of the members that it runs
}

// wireFlows finds the graded nodes, and meters them and those that feed them.
func (l *Layout) wireFlows() {
	if !l.options.Capacity {
		return
	}
	l.flowWiring = make([]flowWiring, l.Nodes())
	for id := range l.graph {
		if l.graph[id].block == nil {
			l.flowWiring[id] = unitFlow(l.wiring[id].Component)
		} else {
			l.flowWiring[id] = l.blockFlow(&l.graph[id])
		}
	}
	for id := range l.graph {
		w := &l.flowWiring[id]
		for _, up := range l.graph[id].parents {
			if block := &l.flowWiring[up.block]; block.summed || block.graded && w.graded {
				w.feeds = append(w.feeds, up)
			}
		}
		l.graph[id].metered = w.graded || len(w.feeds) > 0 || id == int(l.System)
	}
}

func unitFlow(c *spec.Component) flowWiring {
	if c.Diagram == nil {
		return flowWiring{rated: wholeCapacity(c.Capacity)}
	}
	w := flowWiring{rated: full, graded: true}
	for _, s := range c.Diagram.States {
		w.states = append(w.states, wholeCapacity(s.Capacity))
	}
	return w
}

func (l *Layout) blockFlow(node *nodeWiring) flowWiring {
	w, b := flowWiring{rated: full}, node.block
	var ratings []int64 // of the members that are not graded, least first
	var graded []int32
	for _, member := range b.Members {
		if f := &l.flowWiring[member]; f.graded {
			graded = append(graded, int32(member))
		} else {
			ratings = append(ratings, f.rated)
		}
	}
	slices.Sort(ratings)
	switch {
	case b.Kind.Negates():
		return w
	case b.Kind == spec.Series:
		if len(ratings) > 0 {
			w.rated = ratings[0]
		}
		w.limits, w.graded = graded, len(graded) > 0
		return w
	case len(graded) == 0 && !node.shares && b.Kind != spec.FailsInOrder && b.Kind != spec.FailsFirst:
		// While it is up it runs at least Need members, and a standby block no more.
		least, most := cappedSum(ratings[:b.Need]), cappedSum(ratings)
		if b.Kind == spec.Standby {
			most = cappedSum(ratings[len(ratings)-b.Need:])
		}
		if least == most {
			return flowWiring{rated: most}
		}
	}
	w.graded, w.summed = true, true
	return w
}

func cappedSum(outputs []int64) (sum int64) {
	for _, x := range outputs {
		sum = min(sum+x, full)
	}
	return sum
}

// deliver works out what a metered node delivers, and passes any change upward.
func (m *Machine) deliver(id int32) {
	f, w := &m.flows[id], &m.flowWiring[id]
	output := w.rated
	switch {
	case !w.graded:
	case w.summed:
		output = min(f.sum, full)
	case w.states != nil:
		output = w.states[m.units[id].state]
	default:
		m.Visits += int64(len(w.limits) >> 4) // a scan is that much quicker
		for _, member := range w.limits {
			output = min(output, m.flows[member].output)
		}
	}
	if m.nodes[id].Down {
		output = 0
	}
	change := output - f.output
	if change == 0 {
		return
	}
	f.output = output
	if id == m.system {
		m.news = true
	}
	for _, up := range w.feeds {
		if up.kind != spec.Standby || m.nodes[id].Holder == up.block {
			m.addFlow(up.block, change)
		}
	}
}

func (m *Machine) addFlow(block int32, change int64) {
	m.flows[block].sum += change
	m.deliver(block)
}

// Capacity returns what the system delivers. Options must watch capacity.
func (m *Machine) Capacity() float64 { return float64(m.flows[m.system].output) / full }

// Metered reports whether the capacity of the system depends on a node in
// another way than through the status of its blocks.
func (l *Layout) Metered(n spec.Node) bool { return l.graph[n].metered }
