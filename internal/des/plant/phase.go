package plant

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// phaseWiring is the fixed part of a phase.
type phaseWiring struct {
	*spec.Phase
	line    *line
	demand  schedule
	lasts   timer
	renews  []*unitWiring
	ordinal int32 // of a shutdown, among the shutdowns
}

func (l *Layout) wirePhases() {
	l.phaseClock = l.addClock(ringPhase, 0)
	l.lines = make([]line, len(l.Timeline().Members))
	l.reassigns = len(l.lines) > 1 && l.Structure.All().Any(structure.Standby|structure.LoadShare)
	shutdowns := int32(0)
	for i := range l.Phases {
		p := &l.Phases[i]
		w := phaseWiring{Phase: p, line: &l.lines[p.System], demand: l.scheduleOf(p.Demand), ordinal: shutdowns}
		w.lasts.source, shutdowns = l.source(p.Lasts, Upkeep), shutdowns+int32(bit(p.Shutdown))
		for u := range l.wiring {
			if renewed := l.ComponentOf(spec.Node(u)).Renewed; renewed != nil && renewed[i] {
				w.renews = append(w.renews, &l.wiring[u])
			}
		}
		l.phases, l.pauses = append(l.phases, w), l.pauses || p.Shutdown
	}
}

// Phase returns the one that is under way.
func (m *Machine) Phase() int { return int(m.time.phase) }

// PhaseEnds returns when it does, which may be +Inf.
func (m *Machine) PhaseEnds() float64 { return m.Due(int(m.phaseClock)) }

func (m *Machine) currentPhase() *phaseWiring { return &m.phases[m.time.phase] }

func (m *Machine) shutDown() bool { return m.phases != nil && m.currentPhase().Shutdown }

func (m *Machine) startPhaseClock(p *phaseWiring) {
	if p.Lasts.Family == rng.Never {
		m.stop(m.phaseClock)
	} else {
		m.start(&p.lasts)
	}
}

// startPhases begins the first phase, or the one that a CalendarLead has come to.
func (m *Machine) startPhases() {
	first := int32(0)
	if m.CalendarLead > 0 && m.PhasePeriod() > 0 {
		past := math.Mod(m.CalendarLead, m.PhasePeriod())
		for ; int(first+1) < len(m.phases) && past >= m.phases[first].Lasts.Location; first++ {
			past -= m.phases[first].Lasts.Location
		}
		m.startFixed(&m.phases[first].lasts, max(m.phases[first].Lasts.Location-past, 0))
	}
	m.beginPhase(first)
}

func ringPhase(m *Machine, _ *owner) {
	ending, next := m.currentPhase(), (m.time.phase+1)%int32(len(m.phases))
	m.leaveLine()
	m.startPhaseClock(&m.phases[next])
	m.renewAll(ending.renews)
	m.beginPhase(next)
}

func (m *Machine) beginPhase(next int32) {
	was, p := m.currentPhase(), &m.phases[next]
	if m.time.phase = next; p.Name != "" {
		m.tell(PhaseBegins, next)
	}
	if m.reassigns && p.line != was.line {
		m.reassign(p.line)
	}
	for _, w := range m.phaseStressed {
		m.respeed(w)
	}
	switch {
	case m.Pause || p.Shutdown == m.paused: // judgeOutage sees to it
	case p.Shutdown:
		m.pause()
	default:
		m.resume()
	}
	m.time.rung, m.reflow, m.stirred = true, true, true
}

// judgeShutdown is judgeOutage's part in a phase that has just begun. A shutdown is an outage of its own,
// and a planned one. A failure that it interrupts goes on afterwards, unless that has been put right.
func (m *Machine) judgeShutdown(down bool) {
	t, p := m.time, m.currentPhase()
	own := int32(len(m.Components)+len(m.CommonCauses)) + p.ordinal
	switch wasShut := m.down && int(m.blame) >= len(m.Components)+len(m.CommonCauses); {
	case p.Shutdown:
		if m.cause, m.renewing = own, true; !wasShut {
			t.interrupted, t.blame = m.Failed(), m.blame
		}
		if m.down {
			m.planned, m.blame = true, own
		}
	case !wasShut || !down:
		return
	case t.interrupted:
		m.planned, m.blame = false, t.blame
	case m.renewing && !m.downDespitePreventive():
		m.blame = m.cause
	default:
		m.countFailure(m.cause)
	}
	m.announce()
}

// renewAll makes some units as new, whatever has befallen them. They all leave
// their queues first, so that a crew which one of them frees goes to no other.
func (m *Machine) renewAll(units []*unitWiring) {
	for _, w := range units {
		if m.leaveCrewQueue(w); m.node(w.place).phase == needingPart {
			m.cancelOrder(w)
		}
	}
	for _, w := range units {
		m.Visits++
		m.pay(w.Costs.Preventive)
		m.pardon(w.id)
		if m.cause = w.component; w.diagram != nil {
			m.move(w, 0, true)
			continue
		}
		n := m.node(w.place)
		was := n.phase
		if m.away -= int32(bit(was == maintaining)); n.Down {
			m.setDown(&w.nodeWiring, false)
		}
		m.startLife(w, 0)
		if m.tell(Renewed, w.id); was == repairing || was == maintaining {
			m.releaseCrew(w)
		}
	}
}

// wireRivals finds the standby blocks that have a member in common, and serve in different phases.
func (l *Layout) wireRivals() {
	var needed [][]bool
	for i, system := range l.Timeline().Members {
		l.lines[i].needs = l.Under(system)
		needed = append(needed, l.lines[i].needs)
	}
	for _, w := range l.graph {
		for _, a := range w.parents {
			for _, b := range w.parents {
				if a.kind == spec.Standby && b.kind == spec.Standby && !slices.Contains(a.block.rivals, b.block) &&
					spec.Alternate(needed, spec.Node(a.block.id), spec.Node(b.block.id)) {
					a.block.rivals = append(a.block.rivals, b.block)
				}
			}
		}
	}
}

// startLines leaves the members that rivals share to the one that is needed first.
func (m *Machine) startLines() {
	started := make([]bool, len(m.graph))
	for _, line := range m.lines {
		for id, w := range m.graph {
			if line.needs[id] && !started[id] {
				started[id] = true
				m.nodes[id].resting = slices.ContainsFunc(w.rivals, func(r *nodeWiring) bool { return started[r.id] && !m.nodes[r.id].resting })
			}
		}
	}
}

// reassign lets the system of a phase decide which of its units are in service.
func (m *Machine) reassign(to *line) {
	m.letGo = m.letGo[:0]
	blocks := m.graph[len(m.wiring):]
	for _, w := range blocks {
		for i := 0; to.needs[w.id] && i < len(w.rivals); i++ {
			m.rest(w.rivals[i])
		}
	}
	for _, w := range blocks {
		if n := m.node(w.place); n.resting && to.needs[w.id] {
			n.resting, n.short = false, n.Down
			for _, member := range w.members {
				if int(n.progress) < w.block.Runs() && m.node(member.place).Holder == none && slices.Contains(m.letGo, member.id) {
					m.run(w, member)
				}
			}
			m.mark(w.id)
		}
	}
	m.countCallers(to)
	for u := range m.wiring {
		m.respeed(&m.wiring[u])
	}
}

// rest makes a standby block let go of its members.
func (m *Machine) rest(w *nodeWiring) {
	m.node(w.place).resting = true
	for _, member := range w.members {
		if m.node(member.place).Holder == w.id {
			m.standDown(w, member)
			m.letGo = append(m.letGo, member.id)
		}
	}
	if m.mark(w.id); w.summed {
		m.deliver(w)
	}
}

// countCallers works out anew which nodes are in service. The Timeline counts as a block
// that is not needed, so it keeps the other systems going and has no say over this one.
func (m *Machine) countCallers(to *line) {
	for id, w := range m.graph {
		m.nodes[id].unneeded, m.nodes[id].Callers = !to.needs[id], int32(bit(len(w.parents) == 0 || w.id == to.node))
	}
	for _, w := range slices.Backward(m.graph) {
		for _, member := range w.members {
			if n := m.node(member.place); (w.block.Kind != spec.Standby || n.Holder == w.id) && m.serves(w, member) {
				n.Callers++
			}
		}
	}
	m.Visits += int64(len(m.graph))
}
