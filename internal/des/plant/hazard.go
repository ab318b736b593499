package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/spec"
)

// This file serves a driver that decides for itself, from their hazards, when
// the clocks of wear ring. Its Supply gives +Inf for each source that is Hazardous.

// Hazardous reports whether a source's times are wear and have a hazard rate.
func (s *Source) Hazardous() bool { return s.Role == Wear && !s.fixed() }

// ForgetWear takes back the lengths that hazardous clocks have drawn, and
// leaves them only their ages.
func (m *Machine) ForgetWear() {
	for id := range m.clocks {
		if c := &m.clocks[id]; c.Source != none && m.Sources[c.Source].Hazardous() {
			c.Length, c.Due = never, never
			m.agenda[int(m.leaves)+id] = m.key(c)
		}
	}
	m.rebuildAgenda()
}

// CauseOf returns the component or common cause that a hazardous clock belongs to.
func (l *Layout) CauseOf(id int) int {
	if index := int(l.owners[id].index); len(l.shocks) > 0 && int32(id) >= l.shocks[0].clock {
		return len(l.Components) + index
	}
	return int(l.wiring[l.owners[id].index].component)
}

// LifeClock returns the clock on which the life of a unit without a diagram runs.
func (l *Layout) LifeClock(u int) int { return int(l.wiring[u].clock) }

// ShockClock returns the clock of a common cause.
func (l *Layout) ShockClock(cause int) int { return int(l.shocks[cause].clock) }

// Sound reports whether a unit is up and, if it has a diagram, in its first state.
func (m *Machine) Sound(u int) bool {
	s := &m.units[u]
	return !m.nodes[u].Down && s.state == 0 && !s.doomed
}

// AllUp reports whether every unit is sound and every stock full.
func (m *Machine) AllUp() bool {
	for u := range m.units {
		if !m.Sound(u) {
			return false
		}
	}
	for i := range m.stocks {
		if stock := &m.stocks[i]; m.counts[stock.idle] < stock.clocks {
			return false
		}
	}
	return true
}

// BackAt returns about when a unit that is not sound will be again. Work that
// has not started is taken to last the given time.
func (m *Machine) BackAt(u int, work float64) float64 {
	w, s := &m.wiring[u], &m.units[u]
	switch {
	case s.queued || s.phase == needingPart:
		_, turn := m.Next()
		return turn + work
	case w.diagram != nil:
		back := never
		for k := range w.diagram.out[s.state] {
			back = min(back, m.clocks[int(w.clock)+k].Due)
		}
		return back
	case s.phase == repairing || s.phase == maintaining:
		return m.clocks[w.clock].Due
	case w.Inspection != nil:
		return m.clocks[m.inspections[w.inspection].clock].Due + w.Repair.Mean()
	}
	return math.Inf(1)
}

// Runs reports whether a standby block is running a node.
func (m *Machine) Runs(n spec.Node) bool { return m.nodes[n].Holder != none }
