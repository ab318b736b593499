package plant

import (
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// Reset starts a new history at time 0.
func (m *Machine) Reset() {
	m.become(&m.fresh)
	for _, id := range m.firstClocks {
		c := at(m.clocks, id)
		c.Length = m.draw(c.source)
		c.Due = c.dueFrom(0)
		if c.wears {
			*at(m.wearing, c.leaf) = m.key(c)
		} else {
			m.enter(c, m.key(c))
		}
	}
	if m.onReset != nil {
		m.onReset()
	}
	m.wearing.Rebuild(m.firstLeaf)
	if m.drawsFirst {
		m.drawFirstTimes()
	}
	if m.CalendarLead > 0 {
		m.advanceCalendars()
	}
	if m.eventfulStart {
		if m.starting = m.negates || m.phases != nil; m.timed {
			m.startCalendar()
		}
		m.startDiagramsDown()
		m.failAtStart()
		m.starting, m.reflow = false, m.reflow || m.phases != nil
		m.followUp()
	}
}

// blanks stands in for a Supply while the start is prepared.
type blanks struct{}

func (blanks) More(int) []float64 { return []float64{1} }

// prepareStart plays the part of time 0 that is the same in every history.
func (l *Layout) prepareStart() {
	m := NewMachine(l, blanks{})
	copy(m.counts, l.fresh.counts)
	copy(m.minima, l.fresh.minima)
	m.step, m.stirred = 1, l.mayDoom
	m.soon = shortlist{stopped, stopped, stopped, stopped}
	for id := range m.clocks {
		m.clocks[id] = Clock{Due: never, label: label{source: none, leaf: l.firstLeaf + int32(id)}}
	}
	for id := range m.nodes {
		m.nodes[id].Holder = none
	}
	if l.reassigns {
		m.startLines()
	}
	for id := range int32(len(m.nodes)) {
		m.startNode(id)
	}
	for id := range int32(len(m.nodes)) {
		if id == int32(l.System) || len(l.graph[id].parents) == 0 {
			m.addCaller(l.graph[id], 1)
		}
	}
	if l.phases != nil {
		m.prepareTimeline()
	}
	for u := range l.wiring {
		m.startUnit(&l.wiring[u])
	}
	for _, w := range l.inspections {
		if !w.onCall {
			m.start(new(l.timer(w.clock, w.first, calendar)))
		}
	}
	for _, w := range l.shocks {
		m.startWear(new(l.timer(w.clock, w.after, wear)), 1)
	}
	if m.phases == nil && m.keepsFlow && m.outlets[0].formula != nil {
		m.judgeDelivery()
	}
	m.grantRequests()
	m.applyRestrictions()

	l.fresh = m.state
	for id := range m.clocks {
		if c := &m.clocks[id]; c.source != none && !c.fixed {
			l.firstClocks = append(l.firstClocks, int32(id))
		} else if c.source != none && l.Sources[c.source].Dist.Family == rng.Empirical {
			l.firstEmpirical = append(l.firstEmpirical, int32(id))
		}
	}
	l.drawsFirst = len(l.firstEmpirical)+len(l.aged) > 0
	l.eventfulStart = len(l.unsure) > 0 || len(l.bornDown) > 0 || l.negates || l.timed || m.nodes[l.system].Down
}

func (m *Machine) prepareTimeline() {
	if m.reassigns {
		m.countCallers(&m.lines[0])
	}
	m.readSections()
	for i := range m.time.sections {
		m.time.sections[i].cause = none
	}
	for i, s := range m.stores {
		m.time.stores[i] = store{content: s.Start, due: never}
	}
	m.startPhaseClock(&m.phases[0])
}

// startNode puts a node whose members are ready in its first state.
func (m *Machine) startNode(id int32) {
	w := m.graph[id]
	if b := w.block; b != nil {
		m.nodes[id].Margin = int32(len(b.Members) - b.Need)
		for _, member := range b.Members {
			m.nodes[id].Margin -= int32(bit(m.nodes[member].Down))
		}
		m.nodes[id].Down = downAt(b, m.nodes[id].Margin)
		if b.Kind == spec.Standby && !m.nodes[id].resting {
			for _, member := range w.members[:b.Runs()] {
				m.run(w, member)
			}
		}
	}
	for _, up := range w.parents {
		if up.kind == spec.Standby {
			m.free[up.word] |= up.bit
		}
	}
	if w.metered {
		m.startFlow(w)
	}
}

func (m *Machine) startUnit(w *unitWiring) {
	if w.diagram != nil {
		m.startOtherMoves(w)
		if w.diagram.repairs[0] {
			m.request(w)
		}
		return
	}
	m.startLife(w, 0)
	if w.every > 0 {
		m.start(&w.renew)
	}
}
