package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/spec"
)

// full is a capacity of 1. Capacities are whole numbers so that sums never
// drift, and this one keeps decimals, thirds and the like exact.
const full = 720720e6

// flow is what a node delivers.
type flow struct {
	output int64
	sum    int64 // of the members that the block runs
}

// deliver works out what a node delivers, and passes any change upward.
func (m *Machine) deliver(id int32) {
	f := &m.flows[id]
	change := m.output(id) - f.output
	if change == 0 {
		return
	}
	f.output += change
	m.news = m.news || id == int32(m.System)
	for _, up := range m.graph[id].parents {
		if up.kind != spec.Standby || m.nodes[id].Holder == up.block {
			m.addFlow(up.block, change)
		}
	}
}

func (m *Machine) addFlow(block int32, change int64) {
	m.flows[block].sum += change
	m.deliver(block)
}

// output never passes 1, which changes nothing as the system delivers at most that.
func (m *Machine) output(id int32) int64 {
	b := m.graph[id].block
	switch {
	case m.nodes[id].Down:
		return 0
	case b == nil:
		w := &m.wiring[id]
		capacity := w.Capacity
		if w.diagram != nil {
			capacity = w.Diagram.States[m.units[id].state].Capacity
		}
		return int64(math.Round(min(capacity, 1) * full))
	case b.Kind.Negates():
		return full
	case b.Kind != spec.Series:
		return min(m.flows[id].sum, full)
	}
	least := int64(full)
	m.Visits += int64(len(b.Members) / 12) // a scan is that much quicker
	for _, member := range b.Members {
		least = min(least, m.flows[member].output)
	}
	return least
}

// Capacity returns what the system delivers. Options must watch capacity.
func (m *Machine) Capacity() float64 { return float64(m.flows[m.System].output) / full }
