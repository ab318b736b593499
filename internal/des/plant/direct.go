package plant

import (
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

// Handle replaces the handlers of some clocks. After each Reset has drawn the
// first times, and before it builds the agenda, it calls onReset.
func (d *Direct) Handle(handlers map[int32]Handler, onReset func()) {
	d.handlers = append(cacheline.Slice[handler](len(d.handlers))[:0], d.handlers...)
	for id, ring := range handlers {
		h := handler{ring: ring, leaf: d.leafOf[id]}
		d.handlers[id], d.handlers[id+d.leaves] = h, h
	}
	d.onReset = onReset
}

// Schedule gives a new key to the clock that rings, or to any during a Reset.
func (d *Direct) Schedule(c *Clock, key uint64) { *at(d.agenda, c.leaf) = key }

// Ringing returns the key of the clock that rings.
func (d *Direct) Ringing() uint64 { return (*Machine)(d).first() }

// Key returns the key that a clock has on the agenda.
func (d *Direct) Key(c *Clock) uint64 { return d.key(c) }

// KeyAt returns the key for a time and a tag.
func (d *Direct) KeyAt(t float64, tag uint64) uint64 { return d.keyAt(t, tag) }

// ClockOf returns the clock that a key is of.
func (d *Direct) ClockOf(key uint64) uint64 { return key & d.idMask }

// TagOf returns the tag in a key.
func (d *Direct) TagOf(key uint64) uint64 { return key & d.tagMask }

// Failing is 1 for the key of a life and 0 for that of a repair.
func (d *Direct) Failing(key uint64) uint64 { return key >> (d.idBits & 63) & 1 }

// Until returns the time up to which the machine is being advanced.
func (d *Direct) Until() float64 { return d.until }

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
