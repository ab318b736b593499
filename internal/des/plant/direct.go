package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// Direct is a Machine with its books open. It is all that package fastpath may
// touch, and nothing else should use it.
type Direct Machine

// Handler acts when a clock rings.
type Handler = func(*Machine, *Unit)

// Unit is whose clock it is, for the rules. A handler that Handle has put in gets none.
type Unit = unitWiring

// Parts point at all that the events of one unit change in one machine.
type Parts struct {
	ID           int32 // of its clock
	Clock        *Clock
	Node, Parent *Node
	Repair, Life Draws
}

// Parts returns those of a repaired unit that is a member of one block.
func (d *Direct) Parts(u spec.Node) Parts {
	w := &d.wiring[u]
	return Parts{
		ID: w.clock, Clock: &d.clocks[w.clock], Node: &d.nodes[u], Parent: &d.nodes[w.parents[0].block.id],
		Repair: Draws{&d.pools[w.repair.source], w.repair.source}, Life: Draws{&d.pools[w.life.source], w.life.source},
	}
}

// Draws are those of one source.
type Draws struct {
	*Pool
	source int32
}

// Draw returns the next draw, whether or not it is ready.
func (d *Direct) Draw(from Draws) float64 { return (*Machine)(d).draw(from.source) }

// Handle replaces the handlers of some clocks. The machine calls onReset once a Reset has drawn
// the first times, and onResume once a pause is over and the time has been put back by its length.
func (d *Direct) Handle(handlers map[int32]Handler, onReset func(), onResume func(length float64)) {
	d.handlers = append(cacheline.Slice[handler](len(d.handlers))[:0], d.handlers...)
	for id, ring := range handlers {
		d.handlers[id], d.handlers[id+1<<d.idBits] = handler{ring: ring}, handler{ring: ring}
	}
	d.onReset, d.onResume = onReset, onResume
}

// Schedule makes a clock that is not on the agenda ring at a time. One that wears stands still in a pause.
func (d *Direct) Schedule(c *Clock, due float64, wears bool) {
	if c.Due, c.wears = due, wears; wears {
		(*Machine)(d).enterWear(c, d.key(c))
	} else {
		(*Machine)(d).enterCalendar(c, d.key(c))
	}
}

// Drop takes a clock off the agenda.
func (d *Direct) Drop(c *Clock) { (*Machine)(d).takeOff(c) }

// Idle is Drop for a clock of wear during a Reset, which goes on to build the agenda.
func (d *Direct) Idle(c *Clock) { c.Due, c.entered, *at(d.wearing, c.leaf) = never, false, stopped }

// Hours returns the present as the clocks of wear see it.
func (d *Direct) Hours() float64 { return (*Machine)(d).running().now }

// Paused reports whether they stand still.
func (d *Direct) Paused() bool { return d.paused }

// Until returns the time up to which the machine is being advanced.
func (d *Direct) Until() float64 { return d.until }

// QuietUntil returns a time up to which no clock is due, and the machine is being advanced.
func (d *Direct) QuietUntil() float64 {
	return math.Float64frombits(min((*Machine)(d).first()&d.timeMask, math.Float64bits(d.until)))
}

// MoveOn lets time pass, within an event, up to a time that is quiet.
func (d *Direct) MoveOn(t float64) { d.now = max(d.now, t) }

// HandOver lets the rules take over once a unit has failed or come back, and
// its block is down or up as a result.
func (d *Direct) HandOver(u spec.Node, failed, blockDown bool) {
	m, w := (*Machine)(d), at(d.wiring, int32(u))
	if m.cause = w.component; failed {
		m.failer = m.cause
	}
	if block := w.parents[0].block; blockDown != m.node(block.place).Down {
		m.setDown(block, blockDown)
	}
}

// Maintaining reports whether a unit is down for preventive work.
func (d *Direct) Maintaining() bool { return d.away > 0 }

// Options returns what the layout is for.
func (l *Layout) Options() Options { return l.options }
