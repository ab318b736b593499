package plant

import "github.com/mcsim/mcsim/internal/numeric/instant"

// The agenda goes by running hours: the calendar less the pauses that are over. So a
// pause does not touch the clocks of wear, however many there are; the agenda just does
// not look at them. At its end the time is put back to where the pause began, and the
// few clocks that go by the calendar are put back by as much.

// moment is a time, and what rounding has left out of it.
type moment struct{ now, residual float64 }

func (t moment) plus(x float64) moment {
	t.now, t.residual = instant.Add(t.now, t.residual, x)
	return t
}

// running returns the present as the clocks of wear see it.
func (m *Machine) running() *moment {
	if m.paused {
		return &m.pausedAt
	}
	return &m.moment
}

// pause stops all ageing. A clock that is used up rings all the same.
func (m *Machine) pause() {
	m.catchUpExposed()
	m.paused, m.pausedAt, m.frozenKeys = true, m.moment, stopped
	m.near = m.wearing.upTo(m.near[:0], m.keyAt(m.now, m.tagMask))
	for _, key := range m.near {
		if c := m.clockOf(key); c.Due <= m.now {
			m.reenter(c, key)
		}
	}
}

// resume lets the units and the common causes age again.
func (m *Machine) resume() {
	end := m.now
	length := end - m.pausedAt.now + (m.residual - m.pausedAt.residual)
	m.passed = m.Now()
	m.paused, m.frozenKeys, m.moment, m.lag = false, 0, m.pausedAt, m.lag.plus(length)
	for _, key := range m.calendarUpTo(stopped - 1) {
		c := m.clockOf(key)
		m.Visits++
		switch {
		case c.Due <= end:
			c.Due, key = m.now, key&m.tagMask
		case c.Due < never:
			c.Due, c.residual = instant.Add(c.Due, c.residual, -length)
			c.Due = max(c.Due, m.now)
			key = m.key(c)
		}
		if was := *at(m.later, c.leaf); was != stopped && key <= was && !c.wears {
			m.later.lower(c.leaf, key)
		} else {
			m.enter(c, key)
		}
	}
	if m.aim(); m.onResume != nil {
		m.onResume(length)
	}
	m.catchUpExposed()
}
