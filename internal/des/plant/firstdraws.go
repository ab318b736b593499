package plant

// This file draws those times at the start of a history that Reset cannot
// simply put into the clocks.

// drawn is the length of a timer whose times are empirical. They are random, but
// tie with others as fixed ones do.
const drawn = -1

func (m *Machine) lengthOf(t *timer) float64 {
	if t.length == drawn {
		return m.draw(t.source)
	}
	return t.length
}

func (m *Machine) drawFirstTimes() {
	for _, id := range m.firstEmpirical {
		c := &m.clocks[id]
		if t := m.again(id); c.wears {
			m.startWear(&t, c.Speed)
		} else {
			m.start(&t)
		}
	}
	for _, u := range m.aged {
		m.startLife(&m.wiring[u], m.wiring[u].Age)
	}
}
