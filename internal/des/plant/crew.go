package plant

import (
	"cmp"
	"slices"
)

// counter is a crew or a stock: something that units queue for. Its places in
// state.counts are: how many are free, then the head and tail of one queue for
// each priority, highest first.
type counter struct {
	free   int32
	queues int32
}

func (c counter) line(i int32) int32 { return c.free + 1 + 2*i }

func (m *Machine) join(line, u int32) {
	s, tail := &m.units[u], m.counts[line+1]
	s.prev, s.next = tail, none
	if m.counts[line+1] = u; tail == none {
		m.counts[line] = u
	} else {
		m.units[tail].next = u
	}
}

func (m *Machine) leave(line, u int32) {
	s := &m.units[u]
	if s.prev == none {
		m.counts[line] = s.next
	} else {
		m.units[s.prev].next = s.next
	}
	if s.next == none {
		m.counts[line+1] = s.prev
	} else {
		m.units[s.next].prev = s.prev
	}
}

// take claims one of what a counter has, or else queues the unit.
func (m *Machine) take(c counter, line, u int32) (got bool) {
	if m.counts[c.free] == 0 {
		m.join(line, u)
		return false
	}
	m.counts[c.free]--
	return true
}

// give returns one to a counter, and returns the unit that gets it, or none.
func (m *Machine) give(c counter) int32 {
	for i := range c.queues {
		if u := m.counts[c.line(i)]; u != none {
			m.leave(c.line(i), u)
			return u
		}
	}
	m.counts[c.free]++
	return none
}

// request asks for the part and the crew that a unit's repair needs. Where
// priorities differ, that waits for the other requests of the same step.
func (m *Machine) request(u int32) {
	if m.ranked {
		m.requests = append(m.requests, u)
	} else {
		m.grant(u)
	}
}

func (m *Machine) grant(u int32) {
	if m.wiring[u].stock != none {
		m.askForPart(u)
	} else {
		m.askForCrew(u)
	}
}

// grantRequests takes the requests of a step by priority, and then lets the
// crews that it has freed choose.
func (m *Machine) grantRequests() {
	if len(m.requests) > 1 {
		slices.SortStableFunc(m.requests, func(a, b int32) int { return cmp.Compare(m.wiring[b].Priority, m.wiring[a].Priority) })
	}
	for _, u := range m.requests {
		// A diagram may have moved on since it asked.
		if s, d := &m.units[u], m.wiring[u].diagram; d == nil || d.repairs[s.state] && s.phase == working && !s.queued {
			m.grant(u)
		}
	}
	for _, crew := range m.released {
		m.passOn(crew)
	}
	m.requests, m.released = m.requests[:0], m.released[:0]
}

func (m *Machine) askForCrew(u int32) {
	if w := &m.wiring[u]; w.crew == none || m.take(m.crews[w.crew], w.crewLine, u) {
		m.startWork(u)
		return
	}
	m.units[u].queued = true
	m.tell(WaitsForCrew, u)
}

func (m *Machine) leaveCrewQueue(u int32) {
	if s := &m.units[u]; s.queued {
		s.queued = false
		m.leave(m.wiring[u].crewLine, u)
	}
}

func (m *Machine) releaseCrew(crew int32) {
	if m.ranked {
		m.released = append(m.released, crew)
	} else {
		m.passOn(crew)
	}
}

func (m *Machine) passOn(crew int32) {
	if u := m.give(m.crews[crew]); u != none {
		m.units[u].queued = false
		m.startWork(u)
	}
}
