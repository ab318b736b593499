package plant

import "slices"

// failAtStart fails the units that turn out to be failed at time 0.
func (m *Machine) failAtStart() {
	for _, u := range m.unsure {
		w := &m.wiring[u]
		if m.nodes[u].Down {
			continue
		}
		if m.FailsAtStart != nil && m.FailsAtStart(int(u)) || m.FailsAtStart == nil && m.chance(w.luck, w.FailedAtStart) {
			m.cause = w.component
			m.strike(u)
			m.settle()
		}
	}
}

// doom is a failure that a dependency has set off.
type doom struct{ unit, cause int32 }

// failNextDoomed fails one unit that no restriction holds back any longer, or
// that a dependency has doomed. It reports whether there was one.
func (m *Machine) failNextDoomed() bool {
	slices.Sort(m.triggered)
	for _, i := range m.triggered {
		if d := &m.Dependencies[i]; m.chance(m.dependencyLuck[i], d.Probability) {
			m.tell(Triggers, int32(d.Trigger))
			for _, u := range d.Fails {
				m.doomed = append(m.doomed, doom{int32(u), m.cause})
			}
		}
	}
	m.triggered = m.triggered[:0]

	if m.waiting > 0 && m.failPostponed() {
		return true
	}
	for m.nextDoomed < len(m.doomed) {
		d := m.doomed[m.nextDoomed]
		m.nextDoomed++
		if m.cause = d.cause; !m.nodes[d.unit].Down && m.strike(d.unit) {
			return true
		}
	}
	m.doomed, m.nextDoomed = m.doomed[:0], 0
	return false
}
