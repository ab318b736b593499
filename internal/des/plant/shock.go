package plant

// shockWiring is the fixed part of a common cause.
type shockWiring struct {
	clock       int32
	after, luck int32 // sources
}

func (m *Machine) shockSpeed() float64 {
	if m.paused {
		return 0
	}
	return 1
}

func ringShock(m *Machine, o *owner) {
	cause, w := &m.CommonCauses[o.index], &m.shocks[o.index]
	m.tell(Shock, o.index)
	m.cause = int32(len(m.Components)) + o.index
	m.start(o.id, w.after, m.shockSpeed(), other)
	for _, c := range cause.Components {
		first, count := m.Components[c].First, m.Components[c].Count
		m.Visits += int64(count / 2)
		for u := int32(first); u < int32(first+count); u++ {
			if !m.nodes[u].Down && m.chance(w.luck, cause.Probability) {
				m.strike(u)
			}
		}
	}
	m.settle()
}
