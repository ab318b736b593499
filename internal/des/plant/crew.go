package plant

import (
	"cmp"
	"slices"
)

// counter is a crew or a stock: something that units queue for. Its places in
// state.counts are: how many are free less how many wait, then the head and tail
// of one queue for each priority, highest first.
type counter struct {
	balance int32
	queues  int32
	roster  *roster // of a crew, or nil
}

func (c *counter) line(i int32) int32 { return c.balance + 1 + 2*i }

// take claims one of what a counter has. If there is none, the unit must join a queue.
func (m *Machine) take(c *counter) (got bool) {
	balance := at(m.counts, c.balance)
	*balance--
	return *balance >= 0
}

// takeIfFree is take where there is no need to queue.
func (m *Machine) takeIfFree(c *counter) (got bool) {
	balance := at(m.counts, c.balance)
	if *balance <= 0 {
		return false
	}
	*balance--
	return true
}

// give returns one to a counter, and reports whether a unit waits for it.
func (m *Machine) give(c *counter) (wanted bool) {
	balance := at(m.counts, c.balance)
	*balance++
	return *balance <= 0
}

// firstInLine takes the unit whose turn it is out of a counter's queues.
func (m *Machine) firstInLine(c *counter) *unitWiring {
	line := c.line(0)
	for m.counts[line] == none {
		line += 2
	}
	w := &m.wiring[m.counts[line]]
	m.leave(line, w.id)
	return w
}

func (m *Machine) join(line, u int32) {
	n, tail := at(m.nodes, u), m.counts[line+1]
	n.prev, n.next = tail, none
	if m.counts[line+1] = u; tail == none {
		m.counts[line] = u
	} else {
		m.nodes[tail].next = u
	}
}

func (m *Machine) leave(line, u int32) {
	n := at(m.nodes, u)
	if n.prev == none {
		m.counts[line] = n.next
	} else {
		m.nodes[n.prev].next = n.next
	}
	if n.next == none {
		m.counts[line+1] = n.prev
	} else {
		m.nodes[n.next].prev = n.prev
	}
}

// request asks for the part and the crew that a unit's repair needs. Where
// priorities may differ, that waits for the other requests of the same step.
func (m *Machine) request(w *unitWiring) {
	switch {
	case w.gathers:
		m.requests, m.stirred = append(m.requests, w.id), true
	case w.stock != nil:
		m.askForPart(w)
	default:
		m.askForCrew(w)
	}
}

// grantRequests takes the requests of a step by priority, and then lets the
// crews that it has freed choose.
func (m *Machine) grantRequests() {
	if len(m.requests) > 1 {
		slices.SortStableFunc(m.requests, func(a, b int32) int { return cmp.Compare(m.wiring[b].Priority, m.wiring[a].Priority) })
	}
	for _, u := range m.requests {
		switch n, w := &m.nodes[u], &m.wiring[u]; {
		case w.diagram != nil && (!w.diagram.repairs[n.state] || n.phase != working || n.queued): // it has moved on since it asked
		case w.stock != nil:
			m.askForPart(w)
		default:
			m.askForCrew(w)
		}
	}
	for _, u := range m.released {
		if crew := m.wiring[u].crew; crew.roster != nil {
			m.endJob(crew.roster, u)
			m.dispatch(crew.roster)
		} else if m.give(crew) {
			m.passOn(crew)
		}
	}
	m.requests, m.released = m.requests[:0], m.released[:0]
}

func (m *Machine) askForCrew(w *unitWiring) {
	if m.take(w.crew) {
		m.startWork(w)
		return
	}
	m.join(w.crewLine, w.id)
	n := m.node(w.place)
	if n.queued = true; w.crew.roster != nil {
		if m.dispatch(w.crew.roster); !n.queued || m.isCalledOut(w) {
			return
		}
	}
	m.tell(WaitsForCrew, w.id)
}

// startWork is called when a unit has the crew that it asked for.
func (m *Machine) startWork(w *unitWiring) {
	switch {
	case w.diagram != nil:
		m.startRepairMoves(w)
	case m.node(w.place).phase == working:
		m.served, m.stirred = append(m.served, w.id), true
	default:
		m.startRepair(w)
	}
}

func (m *Machine) leaveCrewQueue(w *unitWiring) {
	if n := m.node(w.place); n.queued {
		n.queued = false
		m.withdraw(w)
	}
}

func (m *Machine) withdraw(w *unitWiring) {
	if m.isCalledOut(w) {
		m.stop(w.call.id)
		m.releaseCrew(w)
		return
	}
	m.counts[w.crew.balance]++
	m.leave(w.crewLine, w.id)
}

// releaseCrew frees the crew that has worked on a unit.
func (m *Machine) releaseCrew(w *unitWiring) {
	if w.gathers {
		m.released, m.stirred = append(m.released, w.id), true
	} else if m.give(w.crew) {
		m.passOn(w.crew)
	}
}

// passOn sends a member of a crew to the unit that is next.
func (m *Machine) passOn(crew *counter) {
	w := m.firstInLine(crew)
	m.node(w.place).queued = false
	m.startWork(w)
}
