package plant

import "slices"

// failAtStart fails the units that turn out to be failed at time 0.
func (m *Machine) failAtStart() {
	for _, u := range m.unsure {
		w := &m.wiring[u]
		if !m.nodes[u].down && m.chance(w.luck, w.FailedAtStart) {
			m.cause = w.component
			m.strike(u)
			m.settle()
		}
	}
}

// failNextDoomed fails one unit that a dependency has doomed, or that no
// restriction holds back any longer. It reports whether there was one.
func (m *Machine) failNextDoomed() bool {
	slices.Sort(m.triggered)
	for _, i := range m.triggered {
		if d := &m.Dependencies[i]; m.chance(m.dependencyLuck[i], d.Probability) {
			m.tell(Triggers, int32(d.Trigger))
			for _, u := range d.Fails {
				m.doomed = append(m.doomed, int32(u))
			}
		}
	}
	m.triggered = m.triggered[:0]

	for len(m.doomed) > 0 {
		u := m.doomed[0]
		m.doomed = slices.Delete(m.doomed, 0, 1)
		if !m.nodes[u].down && m.strike(u) {
			return true
		}
	}
	return m.waiting > 0 && m.failPostponed()
}
