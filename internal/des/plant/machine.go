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

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// Supply hands a Machine the times that it draws.
type Supply interface {
	// More returns at least one further draw from a source. The Machine has
	// used up the slice that it was last given for that source.
	More(source int) []float64
}

// Machine is a plant at one moment of one history. It belongs to one goroutine.
type Machine struct {
	_ cacheline.Pad
	*Layout
	tables
	state
	packing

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
	// CalendarLead is how long the calendars of inspections and preventive work have
	// been going when a history starts. Set it before Reset. Drawn evenly over their common
	// period, it makes a short watch stand for the whole of that period.
	CalendarLead float64

	handlers []Handler // of each clock
	onReset  func()
	until    float64 // of the Advance under way
	supply   Supply
	pools    []Pool
	news     bool // something that Options watches has changed
	batch    bool // many clocks are changing; the agenda is rebuilt afterwards
	starting bool // a system with a negation is not judged until time 0 has been played

	near       []int32 // clocks that may belong to the instant being opened
	unresolved []int32 // blocks whose own rule must look at them, last first
	triggered  []int32 // dependencies whose trigger has gone down
	doomed     []doom  // in order; those before nextDoomed are dealt with
	nextDoomed int
	served     []int32 // units whose preventive work is about to start, from nextServed on
	nextServed int
	requests   []int32 // units that have asked for a repair in this step
	released   []int32 // crews that it has freed
	overlay    overlay
	_          cacheline.Pad
}

// state is all that differs between two moments.
type state struct {
	scalars
	clocks    []Clock
	residuals []residuals // of each clock; empty if no time is fixed
	agenda    []uint64
	units     []unit
	nodes     []Node
	counts    []int32  // small counters, at places that the Layout hands out
	free      []uint64 // for each standby block, a bit for each member that it could call
	flows     []flow   // empty unless capacity is watched
}

type scalars struct {
	now      float64
	residual float64 // what rounding has left out of now
	cost     float64
	failures int64
	step     uint32 // tells members that went down together from those that did not
	cause    int32  // what the event under way is due to
	failer   int32  // the cause of the latest failure
	blame    int32  // what the present outage is due to
	away     int32  // units that are down for preventive work
	waiting  int32  // units that a restriction keeps from failing
	down     bool
	planned  bool // the outage is for preventive work alone
	paused   bool
	renewing bool // the step under way starts preventive work
}

// Pool holds draws that are ready.
type Pool struct {
	draws  []float64
	next   int
	source int32
	fixed  bool
}

// NewMachine returns a machine for the layout. Call Reset to start a history.
func NewMachine(l *Layout, supply Supply) *Machine {
	m := &Machine{
		Layout: l, tables: l.tables, state: l.newState(), packing: newPacking(len(l.owners)), supply: supply, handlers: l.handlers,
		pools: cacheline.Slice[Pool](len(l.Sources)), unresolved: cacheline.Slice[int32](len(l.Blocks))[:0],
	}
	for i := range m.pools {
		m.pools[i].source, m.pools[i].fixed = int32(i), l.Sources[i].fixed()
	}
	return m
}

// Advance rings the clocks that are due up to the time until, and stops early
// after an event that brings news, or when Events reaches limit. It reports
// whether it stopped early; if not, Now is still the time of the last event.
func (m *Machine) Advance(until float64, limit int64) (early bool) {
	m.until = instant.Last(min(until, math.MaxFloat64/4))
	last := m.keyAt(m.until, m.tagMask)
	for m.agenda[1] <= last {
		key := m.agenda[1]
		if c := &m.clocks[key&m.idMask]; c.Fixed && key > m.tagMask {
			if !m.openInstant(int32(key & m.idMask)) {
				return false
			}
			key = m.agenda[1]
		} else if c.Due > m.now {
			m.now = c.Due
		}
		m.Events++
		m.handlers[key&m.idMask].Ring((*Direct)(m), key)
		if m.news || m.Events >= limit {
			m.news = false
			return true
		}
	}
	return false
}

// Step rings the clock that is due first.
func (m *Machine) Step() { m.Advance(never, m.Events+1) }

// Ring makes a running clock ring now, whenever it was due.
func (m *Machine) Ring(id int) {
	owner := &m.owners[id]
	m.Events++
	owner.ring(m, owner)
}

// MoveTo lets time pass. No clock may be due before t.
func (m *Machine) MoveTo(t float64) { m.now = max(m.now, t) }

// settle ends an event: the blocks follow their members, the system is
// judged, and the failures and work that were set off follow, one step each.
func (m *Machine) settle() {
	for {
		if len(m.unresolved) > 0 {
			m.resolveBlocks()
		}
		if (m.down != m.nodes[m.system].Down || m.planned) && !m.starting {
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
	if len(m.restricted) > 0 {
		m.applyRestrictions()
	}
}

// Reset starts a new history at time 0.
func (m *Machine) Reset() {
	m.become(&m.fresh)
	leaves := m.agenda[m.leaves:]
	for _, id := range m.firstClocks {
		c := &m.clocks[id]
		c.Length = m.draw(c.Source)
		c.Due = c.dueFrom(0)
		leaves[id] = m.key(c)
	}
	if m.onReset != nil {
		m.onReset()
	}
	m.rebuildAgenda()
	if m.CalendarLead > 0 {
		m.advanceCalendars()
	}
	if m.eventfulStart {
		m.starting = m.negates
		m.startDiagramsDown()
		m.failAtStart()
		if m.starting {
			m.starting = false
			m.settle()
		}
	}
	m.news = false
}

// CopyFrom puts m in the same state as another machine of the same layout.
func (m *Machine) CopyFrom(other *Machine) {
	m.become(&other.state)
	m.CalendarLead = other.CalendarLead
}

func (s *state) become(from *state) {
	s.scalars = from.scalars
	copy(s.clocks, from.clocks)
	copy(s.residuals, from.residuals)
	copy(s.agenda, from.agenda)
	copy(s.units, from.units)
	copy(s.nodes, from.nodes)
	copy(s.counts, from.counts)
	copy(s.free, from.free)
	copy(s.flows, from.flows)
}

// DropDraws forgets the draws that are ready, so that the next come from the Supply.
func (m *Machine) DropDraws() {
	for i := range m.pools {
		m.pools[i].next = len(m.pools[i].draws)
	}
}

func (m *Machine) draw(source int32) float64 {
	p := &m.pools[source]
	if x, ok := p.Take(); ok {
		return x
	}
	return m.refill(p)
}

// Take returns a draw if one is ready. It is apart from refilling so that it is
// small enough to be inlined.
func (p *Pool) Take() (x float64, ok bool) {
	draws, i := p.draws, p.next
	if uint(i) >= uint(len(draws)) {
		return 0, false
	}
	p.next = i + 1
	return draws[i], true
}

func (m *Machine) refill(p *Pool) float64 {
	m.Refills++
	p.draws, p.next = m.supply.More(int(p.source)), 1
	return p.draws[0]
}

// chance is true with probability p; source supplies uniforms.
func (m *Machine) chance(source int32, p float64) bool {
	switch {
	case p >= 1 || p <= 0:
		return p >= 1
	case m.Decide != nil:
		return m.Decide(p)
	}
	return m.draw(source) < p
}

func (m *Machine) pay(amount float64) {
	if amount != 0 {
		m.cost += amount
		m.news = m.news || m.options.Costs
	}
}

// Now returns the time of the latest event.
func (m *Machine) Now() float64 { return m.now }

// Cost returns what has been paid for work since time 0. With fast paths,
// Options must watch costs.
func (m *Machine) Cost() float64 { return m.cost }
