// Package plant plays the rules of docs/rules.md. It is the one place that
// states them: the events engine, the rare-event method, the state-space
// builder and trace all drive the same Machine, and differ only in the times
// that they supply and in how they decide chances. It is a next-event simulation
// of a generalised semi-Markov process (Glynn, Proc. IEEE 77, 1989).
//
// A Machine is a set of clocks. When one rings, the rule that owns it changes
// some units, and settle lets the change run through the blocks.
package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// Machine is a plant at one moment of one history. It belongs to one goroutine.
type Machine struct {
	_ cacheline.Pad
	*Layout
	tables
	state

	// Decide, if set, settles each chance in place of a draw.
	Decide func(p float64) bool
	// FailsAtStart, if set, says whether a unit that may be failed at time 0 is.
	FailsAtStart func(unit int) bool
	// Listen, if set, hears of everything that happens.
	Listen func(Happening)
	// Events counts the clocks that have rung, over all histories.
	Events int64
	// Visits counts the units, blocks and clocks that the rules have gone through, and
	// Refills the calls on the Supply. They measure work, of which one event can take any amount.
	Visits, Refills int64
	// CalendarLead is how long the calendars of inspections, preventive work, phases and schedules have
	// been going when a history starts. Set it before Reset. Drawn evenly over their common
	// period, it makes a short watch stand for the whole of that period.
	CalendarLead float64

	handlers []handler // for each tag
	onReset  func()
	onResume func(length float64)
	supply   Supply
	pools    []Pool
	// The Advance under way ends at a time by the calendar, at one of the agenda, and at a key.
	end, until float64
	last       uint64
	limit      int64 // of Events
	heeds      bool  // it stops for news
	starting   bool  // a system with a negation or a Timeline is not judged until time 0 has been played

	near       []uint64 // keys that have been picked from the agenda
	unresolved []int32  // blocks whose own rule must look at them, last first
	triggered  []int32  // dependencies whose trigger has gone down
	doomed     []doom   // in order; those before nextDoomed are dealt with
	nextDoomed int
	served     []int32 // units whose preventive work is about to start, from nextServed on
	nextServed int
	requests   []int32       // units that have asked for a repair in this step
	released   []int32       // crews that it has freed
	letGo      []int32       // members that were running for a rival; see reassign
	unset      []*unitWiring // see catchUpWear
	overlay    overlay
	searches   []*flow.Search    // by block
	evaluators []*flow.Evaluator // by outlet
	supposed   supposed
	_          cacheline.Pad
}

// handler acts when a clock rings.
type handler struct {
	ring  Handler
	unit  *unitWiring // nil if the clock is not a unit's
	cause int32       // of all that follows
}

// NewMachine returns a machine for the layout. Call Reset to start a history.
func NewMachine(l *Layout, supply Supply) *Machine {
	return &Machine{
		Layout: l, tables: l.tables, state: l.newState(), supply: supply, handlers: l.handlers,
		pools: cacheline.Slice[Pool](len(l.Sources)), unresolved: cacheline.Slice[int32](len(l.Blocks))[:0],
	}
}

// Advance rings the clocks that are due up to the time until, and stops early
// after an event that brings news, or when Events reaches limit. It reports
// whether it stopped early; if not, Now is still the time of the last event.
func (m *Machine) Advance(until float64, limit int64) (early bool) {
	m.heeds = true
	return m.play(until, limit)
}

// Skip is Advance with no stop for news.
func (m *Machine) Skip(until float64, limit int64) (early bool) {
	m.heeds = false
	return m.play(until, limit)
}

// play is the event loop.
func (m *Machine) play(until float64, limit int64) (early bool) {
	if m.limit = limit; until > math.MaxFloat64/4 {
		until = math.MaxFloat64 / 4
	}
	m.end = instant.Last(until)
	m.aim()
	for key := m.first(); key <= m.last; key = m.first() {
		c := m.clockOf(key)
		switch c.entered = false; key {
		case m.soon[0]:
			m.soon.dropFirst()
		case m.wearing.Least():
			m.wearing.empty(m.leafOf(key))
		default:
			m.later.empty(m.leafOf(key))
		}
		switch {
		case !c.fixed:
			if c.Due > m.now {
				m.now = c.Due
			}
		case key <= m.tagMask: // its instant is open
		case m.first() > m.lastKeyAt(c.Due) && c.Due > m.now && c.Due <= m.until: // it is alone in its instant
			m.moment = moment{c.Due, c.residual}
		default:
			if m.reenter(c, key); m.openInstant(c) {
				continue
			}
			return false
		}
		h := at(m.handlers, key&m.tagMask)
		m.Events++
		m.cause = h.cause
		h.ring(m, h.unit)
		if m.settle(); m.Events >= m.limit {
			return true
		}
	}
	return false
}

// announce ends an Advance after the event under way.
func (m *Machine) announce() {
	if m.heeds {
		m.limit = 0
	}
}

// aim puts the end of the Advance on the scale of the agenda.
func (m *Machine) aim() {
	if m.until = m.end - m.lag.now; !(m.until > 0) {
		m.until = 0
	}
	m.last = m.keyAt(m.until, m.tagMask)
}

// Step rings the clock that is due first.
func (m *Machine) Step() { m.Advance(never, m.Events+1) }

// Ring makes a running clock ring now, whenever it was due.
func (m *Machine) Ring(id int) {
	m.Events++
	m.takeOff(&m.clocks[id])
	h := &m.handlers[m.clocks[id].Tag]
	m.cause = h.cause
	h.ring(m, h.unit)
	m.settle()
}

// MoveTo lets time pass. No clock may be due before t.
func (m *Machine) MoveTo(t float64) { m.now, m.passed = max(m.now, t-m.lag.now), max(m.passed, t) }

// settle ends an event. Most have set off nothing further.
func (m *Machine) settle() {
	if m.stirred {
		m.followUp()
	}
}

// followUp lets the blocks follow their members and judges the system. The failures
// and the work that were set off come after that, one step each.
func (m *Machine) followUp() {
	for {
		if len(m.unresolved) > 0 {
			m.resolveBlocks()
		}
		if m.reflow {
			m.judgeDelivery()
		}
		if (m.down != at(m.nodes, m.system).Down || m.planned) && !m.starting {
			m.judgeOutage()
		}
		if len(m.requests)+len(m.released) > 0 {
			m.grantRequests()
		}
		m.step++
		m.renewing = false
		if m.mayDoom && m.failNextDoomed() {
			continue
		}
		if len(m.served) == 0 {
			break
		}
		m.startNextPreventive()
	}
	if m.mayDoom {
		m.applyRestrictions()
	}
	if len(m.unset) > 0 {
		m.setExposed()
	}
	m.stirred = m.planned || m.mayDoom
}

func (m *Machine) pay(amount float64) {
	if m.costs && amount != 0 {
		m.cost += amount
		m.announce()
	}
}

// Now returns the time of the latest event.
func (m *Machine) Now() float64 {
	if now := m.now + m.lag.now; now > m.passed {
		return now
	}
	return m.passed
}

// Cost returns what has been paid for work since time 0. Options must watch costs.
func (m *Machine) Cost() float64 { return m.cost }
