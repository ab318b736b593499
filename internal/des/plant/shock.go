package plant

// shockWiring is the fixed part of a common cause.
type shockWiring struct {
	clock       int32
	after, luck int32 // sources
}

func ringShock(m *Machine, o *owner) {
	cause, w := &m.CommonCauses[o.index], &m.shocks[o.index]
	m.tell(Shock, o.index)
	m.cause = int32(len(m.Components)) + o.index
	m.startWear(new(m.timer(o.id, w.after, wear)), 1)
	for _, c := range cause.Components {
		first, count := m.Components[c].First, m.Components[c].Count
		m.Visits += int64(count / 2)
		for u := int32(first); u < int32(first+count); u++ {
			if !m.nodes[u].Down && m.chance(w.luck, cause.Probability) {
				m.strike(u)
			}
		}
	}
}
