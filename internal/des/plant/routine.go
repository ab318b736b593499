package plant

import (
	"math/bits"
	"slices"

	"github.com/mcsim/mcsim/internal/structure"
)

// Nearly all the events of any plant are routine: a unit wears out, a spare takes over, a crew
// starts at once, and the unit comes back as new. This file plays them with few calls, since
// a call costs about as much as a step of the rules. Each step that turns out not to be routine
// goes to its rule. It adds no behaviour: a test plays the same histories with and without it.

// routine says which steps of a unit's events can be routine.
type routine struct {
	straight   bool // a failure leads straight to its crew
	asNew      bool // it comes back with a random life, and ages at one of its two speeds
	overhauled bool // it is renewed at an age
	swaps      bool // it is in a standby block in which taking over does no more than speed up a life

	// A copy of what a swap needs of that block, since each pointer that it follows holds up the next event.
	word    int32
	bit     uint64
	standby place[Node]
	spares  []spareWiring
}

type spareWiring struct {
	id    int32
	place place[Node]
	clock place[Clock]
}

// wireRoutines replaces the handlers of the units whose events can be routine.
func (l *Layout) wireRoutines() {
	if !l.Structure.All().Within(structure.TimeInvariant | structure.Timed) {
		return
	}
	for u := range l.wiring {
		w := &l.wiring[u]
		if w.special {
			continue
		}
		w.straight = w.repaired && !w.hidden && w.stock == nil && !w.gathers
		w.asNew, w.overhauled = !w.varies && !w.life.fixed, w.atAge > 0
		if l.handlers[w.life.Tag].ring = (*Machine).wearOut; !w.botches && !w.gathers {
			l.handlers[w.repair.Tag].ring = (*Machine).comeBack
		}
		if w.overhauled && w.takes.length > 0 && w.takes.fixed {
			l.handlers[w.renew.Tag].ring = (*Machine).overhaul
		}
	}
	for _, block := range l.graph[len(l.wiring):] {
		if !block.prompt || l.reassigns || len(block.members) > 64 || slices.ContainsFunc(block.members, func(n *nodeWiring) bool {
			return n.unit == nil || !n.unit.asNew || n.unit.overhauled || n.unit.Dormancy > 1 || n.metered || n.spare == nil || !block.hasSay(n)
		}) {
			continue
		}
		spares := make([]spareWiring, len(block.members))
		for i, n := range block.members {
			w := n.unit
			spares[i] = spareWiring{n.id, n.place, w.life.place}
			w.swaps, w.standby, w.word, w.bit, w.spares = true, block.place, n.spare.word, n.spare.bit, spares
		}
	}
}

// wearOut is fail, for a life that has just ended.
func (m *Machine) wearOut(w *unitWiring) {
	m.failer = m.cause
	m.tell(Fails, w.id)
	if w.renewal != none {
		m.cancelPreventive(w)
	}
	m.node(w.place).phase = failed
	called := int32(none)
	if w.swaps {
		called = m.swap(w)
	}
	if called != none {
		m.tell(Called, called)
	} else {
		m.setDown(&w.nodeWiring, true)
	}
	switch t, draws := &w.repair, at(m.pools, w.repair.source); {
	case !w.straight || !m.takeIfFree(w.crew):
		m.seekRepair(w)
	case t.fixed || !draws.Ready():
		m.startRepair(w)
	default:
		m.node(w.place).phase = repairing
		m.pay(w.repairCost)
		c, length := m.clock(t.place), draws.Take()
		m.enterCalendar(c, m.keyAt(c.begin(t, m.now, length), uint64(t.Tag)))
		m.tell(RepairStarts, w.id)
	}
}

// swap is setDown for a unit that is in service and has a spare free. Otherwise it does nothing, and returns none.
func (m *Machine) swap(w *unitWiring) (called int32) {
	n, free := m.node(w.place), at(m.free, w.word)
	if n.Callers == 0 || *free == 0 || m.paused {
		return none
	}
	spare := at(w.spares, uint(bits.TrailingZeros64(*free)))
	c, s, now := m.clock(spare.clock), m.node(spare.place), m.now
	age := c.ageAt(now)
	due := now + (c.Length - age)
	if !(now < due && due <= c.Due) {
		return none
	}
	n.Down, n.Holder, n.Callers, s.Holder, s.Callers = true, none, 0, n.Holder, 1
	m.node(w.standby).Margin--
	*free &= *free - 1
	c.Due, c.Age, c.Since, c.Speed = due, age, now, 1
	m.wearing.lower(c.leaf, m.keyAt(due, uint64(c.Tag)))
	return spare.id
}

// overhaul is renewalDue, for work at an age that takes a fixed time.
func (m *Machine) overhaul(w *unitWiring) {
	n := m.node(w.place)
	if n.queued || !m.takeIfFree(w.crew) {
		m.renewalDue(w)
		return
	}
	m.clock(w.renew.place).halt()
	m.pay(w.renewalCost)
	n.phase, m.renewing = maintaining, true
	m.away++
	c := m.clock(w.takes.place)
	m.takeOff(c)
	c.label, c.Length, c.Speed = w.takes.label, w.takes.length, 1
	m.enterCalendar(c, m.dueIn(c, m.moment, c.Length))
	m.tell(PreventiveStarts, w.id)
	m.setDown(&w.nodeWiring, true)
	m.renewing = m.stirred
}

// comeBack is endWork, for work that has just ended.
func (m *Machine) comeBack(w *unitWiring) {
	n, what := m.node(w.place), Repaired
	if n.phase == maintaining {
		what = Renewed
		m.away--
	}
	if !w.swaps || !m.standBy(w, n) {
		m.setDown(&w.nodeWiring, false)
	}
	if t, draws := &w.life, at(m.pools, w.life.source); w.asNew && draws.Ready() && !m.paused {
		n.phase = working
		c, length, speed := m.clock(t.place), draws.Take(), w.speeds[bit(n.Callers != 0)]
		due := never
		if speed > 0 {
			due = m.now + length/speed
		}
		c.label, c.Due, c.Length, c.Speed, c.Age, c.Since = t.label, due, length, speed, 0, m.now
		if key := m.keyAt(due, uint64(t.Tag)); w.overhauled {
			// Most lives outlast their overhaul. Such a one stays off the agenda, unless the overhaul has to wait.
			outlasts := bit(length > w.atAge)
			m.wearing.lower(c.leaf, key|stopped*outlasts)
			c.entered = outlasts == 0
			m.startFixedWear(&w.renew, w.atAge, 0, speed)
		} else {
			m.enterWear(c, key)
		}
	} else {
		m.startLife(w, 0)
	}
	if m.tell(what, w.id); m.give(w.crew) {
		m.passOn(w.crew)
	}
}

// standBy is setDown for a unit that comes back to a block with no vacancy. Otherwise it does nothing.
func (m *Machine) standBy(w *unitWiring, n *Node) (done bool) {
	block := m.node(w.standby)
	if block.Down {
		return false
	}
	n.Down = false
	block.Margin++
	*at(m.free, w.word) |= w.bit
	return true
}
