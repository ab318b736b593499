package plant

// pause stops all ageing. A clock that is used up rings all the same.
func (m *Machine) pause() {
	m.paused, m.batch = true, true
	clocks, leaves, now := m.clocks, m.agenda[m.leaves:], m.now
	idle := m.keyAt(never, 0)
	for _, id := range m.ageing {
		c := &clocks[id]
		if c.Speed == 0 || c.Tag == uint32(id) { // that is the tag of work on a unit
			continue
		}
		if c.Fixed {
			m.ageFixed(id)
		} else {
			c.Age = c.AgeAt(now)
		}
		if c.Since, c.Speed = now, 0; c.Due > now {
			c.Due, leaves[id] = never, idle|uint64(c.Tag)
		}
	}
	m.endPauseChange()
}

// resume lets the units and the common causes age again.
func (m *Machine) resume() {
	m.paused, m.batch = false, true
	for u := range int32(len(m.units)) {
		w := &m.wiring[u]
		if w.diagram != nil || m.units[u].phase != working {
			continue
		}
		speed := m.speedOf(u)
		// Most lives are random and stand still with some length left, which spares the cases of setSpeed.
		if c := &m.clocks[w.clock]; !c.Fixed && c.Due == never && c.Source != none && speed == 1 && c.Length > c.Age && c.Speed == 0 {
			c.Since, c.Speed, c.Due = m.now, 1, m.now+(c.Length-c.Age)
			m.agenda[m.leaves+w.clock] = m.key(c)
		} else {
			m.setSpeed(w.clock, speed)
		}
		if w.atAge > 0 {
			m.setSpeed(w.renewal, speed)
		}
	}
	for i := range m.shocks {
		m.setSpeed(m.shocks[i].clock, 1)
	}
	m.endPauseChange()
}

// endPauseChange brings the diagrams and the agenda in line with a pause or its end.
func (m *Machine) endPauseChange() {
	for _, u := range m.diagrams {
		m.respeed(u)
	}
	m.Visits += int64(len(m.ageing) / 3)
	m.endBatch()
}
