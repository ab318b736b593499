package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// Transient reports whether the plant may yet take a step that cannot be undone, so
// that it has not reached its long run. Where the structure leaves that open, it is true.
func (m *Machine) Transient() bool {
	if m.phases != nil && !m.PhasesRepeat() && int(m.time.phase+1) < len(m.phases) {
		return true
	}
	needsLook := false
	for u := range m.wiring {
		w, s := &m.wiring[u], &m.nodes[u]
		byWear, byStrike := m.oneWay(u)
		wears := m.wears(w)
		if byWear && wears && s.Callers > 0 && !s.blocked && !m.paused {
			return true
		}
		mayLast := !wears || s.blocked || w.diagram != nil && !w.diagram.mayFail[s.state]
		needsLook = needsLook || byWear || byStrike || mayLast && m.Structure.Above(spec.Node(u)).Any(structure.Standby)
	}
	if !needsLook {
		return false
	}
	p := m.prospects()
	for u := range m.wiring {
		if byWear, byStrike := m.oneWay(u); byWear && p.movesOn(u) || byStrike && p.struck[u] && p.allowed(int32(u)) {
			return true
		}
	}
	return slices.ContainsFunc(m.graph[len(m.wiring):], p.mayHandOverForGood)
}

// oneWay reports whether a unit would never be as it is again after its own
// next steps, and after a shock, a dependency or a failed call.
func (m *Machine) oneWay(u int) (byWear, byStrike bool) {
	switch w, s := &m.wiring[u], &m.nodes[u]; {
	case m.RenewedForEver(w.Component):
		return false, false
	case w.diagram != nil:
		return w.diagram.transient[s.state], !s.Down && !w.diagram.regained[s.state] && m.Structure.Exposed(spec.Node(u))
	default:
		irreplaceable := !w.repaired && s.phase != failed
		return irreplaceable && !neverComes(w.Life), irreplaceable && (s.doomed || m.Structure.Exposed(spec.Node(u)))
	}
}

// wears reports whether a unit that stays in service comes to the end of its life, or of its stay in a state.
func (m *Machine) wears(w *unitWiring) bool {
	return (!m.timed || m.Pace(w.Component) > 0) && (w.diagram != nil || !neverComes(w.Life) && !renewedInTime(w.Component))
}

// prospects says what may yet happen to a plant from its present state, as far as its structure tells.
type prospects struct {
	m        *Machine
	callable []bool // see Machine.callable
	halted   bool   // the system is down for good, and nothing ages
	changes  []bool // of each node: it may go down or, if it is down, come up
	struck   []bool // of each unit: a shock, a dependency or a failed call may come to it
}

// prospects starts from a plant in which nothing changes, and adds what must be allowed until there is no
// more. So units that only wait for each other, as under a restriction, are found to wait for ever.
func (m *Machine) prospects() *prospects {
	p := &prospects{m: m, changes: make([]bool, len(m.graph)), struck: make([]bool, len(m.wiring))}
	callable, dead := m.callable()
	p.callable, p.halted = callable, m.paused && m.Pause && (dead || m.phases == nil && !slices.ContainsFunc(m.graph[:len(m.wiring)], p.stirsInPause))
	for _, cause := range m.CommonCauses {
		for _, c := range cause.Components {
			for u := range m.Components[c].Count {
				u += m.Components[c].First
				p.struck[u] = p.struck[u] || cause.Probability > 0 && !neverComes(cause.After) && !p.halted
			}
		}
	}
	for grown := true; grown; {
		grown = false
		p.addStrikes()
		for id, w := range m.graph {
			if !p.changes[id] && p.mayChange(w) {
				p.changes[id], grown = true, true
			}
		}
	}
	return p
}

// stirsInPause reports whether a unit may change while nothing ages.
func (p *prospects) stirsInPause(w *nodeWiring) bool {
	s, u := &p.m.nodes[w.id], w.unit
	return s.Down && p.mayChange(w) || u.HasPlannedOutages() || u.diagram != nil && u.diagram.repairs[s.state]
}

func (p *prospects) addStrikes() {
	for u := range p.struck {
		p.struck[u] = p.struck[u] || p.m.nodes[u].doomed
	}
	for _, d := range p.m.Dependencies {
		for _, u := range d.Fails {
			p.struck[u] = p.struck[u] || d.Probability > 0 && p.changes[d.Trigger]
		}
	}
	for _, w := range p.m.graph[len(p.struck):] {
		b := w.block
		if b.SwitchSuccess == 1 || len(b.Members) <= b.Runs() || !p.mayHaveVacancy(w) {
			continue
		}
		for place, member := range b.Members {
			if b.HandBack && place >= b.Runs() || !b.HandBack && (p.m.nodes[member].Holder != w.id || p.changes[member]) { // it may wait
				p.strikeSpare(member)
			}
		}
	}
}

// mayHaveVacancy reports whether a block is a standby block that may yet call a spare.
func (p *prospects) mayHaveVacancy(w *nodeWiring) bool {
	return w.block.Kind == spec.Standby && slices.ContainsFunc(w.block.Members, func(n spec.Node) bool {
		return p.changes[n] && (w.block.HandBack || p.m.nodes[n].Holder == w.id)
	})
}

// strikeSpare marks the units that a failed call fails; see Machine.failSpare.
func (p *prospects) strikeSpare(n spec.Node) {
	if p.m.nodes[n].Down && !p.changes[n] {
		return
	}
	for _, u := range p.m.UnitsUnder(n) {
		if p.struck[u] = true; !p.m.nodes[n].Down && p.m.wouldBeDown(int32(n), true, int32(u)) {
			return
		}
	}
}

// mayHandOverForGood reports whether a standby block may yet call a spare that then runs for ever.
func (p *prospects) mayHandOverForGood(w *nodeWiring) bool {
	return !w.block.HandBack && p.mayHaveVacancy(w) && slices.ContainsFunc(w.block.Members, func(n spec.Node) bool {
		s := &p.m.nodes[n]
		return !s.Down && s.Holder == none && !p.changes[n]
	})
}

func (p *prospects) mayChange(w *nodeWiring) bool {
	m, s := p.m, &p.m.nodes[w.id]
	if u := w.unit; u != nil {
		switch {
		case s.Down && u.diagram != nil:
			return u.diagram.mayMend[s.state] || m.RenewedForEver(u.Component)
		case s.Down:
			return u.repaired || s.phase != failed || m.RenewedForEver(u.Component)
		}
		fails := p.ages(int(w.id)) && (u.diagram == nil || u.diagram.mayFail[s.state])
		return u.HasPlannedOutages() || (fails || p.struck[w.id]) && p.allowed(w.id)
	}
	moving, up := 0, 0 // the members that may change, and those that stay up
	for _, member := range w.block.Members {
		moving += int(bit(p.changes[member]))
		up += int(bit(!p.changes[member] && !m.nodes[member].Down))
	}
	switch {
	case !counts(w.block) || w.shares:
		return moving > 0
	case s.Down:
		return up+moving >= w.block.Need
	}
	return up < w.block.Need
}

// counts reports whether a block is up while enough of its members are.
func counts(b *spec.Block) bool {
	return b.Kind == spec.Series || b.Kind == spec.Parallel || b.Kind == spec.Standby || b.Kind == spec.LoadShare
}

// ages reports whether a unit may yet wear, if no restriction stops it.
func (p *prospects) ages(u int) bool {
	w := &p.m.wiring[u]
	return p.m.wears(w) && !p.halted && (p.callable[u] || p.m.nodes[u].Callers > 0 || w.Dormancy > 0)
}

// movesOn reports whether a unit may yet take a step of its own.
func (p *prospects) movesOn(u int) bool {
	w, s := &p.m.wiring[u], &p.m.nodes[u]
	return w.diagram != nil && (s.Down || w.diagram.repairs[s.state]) || p.ages(u) && p.allowed(int32(u))
}

// allowed is false if a restriction forbids the failure of a unit for good; see Machine.forbidden.
func (p *prospects) allowed(u int32) bool {
	m := p.m
	if !m.nodes[u].blocked {
		return true
	}
	flipped := m.whatIf(true, u)
	defer m.overlay.clear()
	var staysCritical func(n spec.Node) bool // the unit's failure would take it down at any later time too
	staysCritical = func(n spec.Node) bool {
		b := m.graph[n].block
		return flipped[n] && (b == nil || !slices.ContainsFunc(b.Members, func(member spec.Node) bool {
			return flipped[member] && !staysCritical(member) || !flipped[member] && p.changes[member]
		}))
	}
	for _, r := range m.restrictionsOn[u] {
		for i, member := range r.members {
			others := r.members[:i]
			if r.exclusive {
				others = r.members
			}
			if staysCritical(member) && slices.ContainsFunc(others, func(other spec.Node) bool {
				if flipped[other] {
					return r.exclusive && other != member && staysCritical(other)
				}
				// If it must wait for a member that it also excludes, it is forbidden either way.
				excludes := func(x *restriction) bool {
					return x.exclusive && slices.Contains(x.members, member) && slices.Contains(x.members, other)
				}
				return !p.changes[other] && m.nodes[other].Down == r.exclusive || !r.exclusive && slices.ContainsFunc(m.restrictionsOn[u], excludes)
			}) {
				return false
			}
		}
	}
	return true
}

// callable says of each node whether it may yet be in service. What is left of a spare that is down for good is not.
// Unless the phases repeat, the last must be under way.
// It also reports whether the system is down for good.
func (m *Machine) callable() (_ []bool, dead bool) {
	lost, callable := make([]bool, len(m.graph)), make([]bool, len(m.graph))
	for id, w := range m.graph {
		lost[id] = m.nodes[id].Down && !w.mendable
		if b := w.block; b != nil && counts(b) {
			left := len(b.Members)
			for _, member := range b.Members {
				left -= int(bit(lost[member]))
			}
			lost[id] = lost[id] || left < b.Need
		}
	}
	system, repeats := m.system, m.PhasesRepeat()
	if m.phases != nil {
		system = m.currentPhase().line.node
	}
	for id, w := range slices.Backward(m.graph) {
		callable[id] = len(w.parents) == 0 || id == int(system) || slices.ContainsFunc(w.parents, func(up link) bool {
			return callable[up.block.id] && (up.kind != spec.Standby || !lost[id]) && (repeats || m.hasSay(up.block, w))
		})
	}
	return callable, lost[system] && (!repeats || len(m.lines) == 1)
}
