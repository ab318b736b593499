package plant

import (
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// Direct is a Machine with its books open. It is all that package fastpath may
// touch, and nothing else should use it.
type Direct Machine

// Handler acts when a clock rings. The key is the clock's on the agenda.
type Handler interface{ Ring(m *Direct, key uint64) }

// Parts point at all that the events of one unit change in one machine.
type Parts struct {
	ID           int32 // of its clock
	Clock        *Clock
	Node, Parent *Node
	Repair, Life *Pool
	// How many of its crew are idle, and who is first in its queue; nil without a crew.
	Idle, Queue *int32
	Ranked      bool // the crew has several queues
	// If its parent is a standby block: a bit for each of the first 64 members
	// that could be called, the unit's own bit, and the draws that decide calls.
	Free *uint64
	Bit  uint64
	Luck *Pool
	unit *unit
}

// Parts returns those of a repaired unit that is a member of one block.
func (d *Direct) Parts(u spec.Node) Parts {
	w, up := &d.wiring[u], d.graph[u].parents[0]
	p := Parts{
		ID: w.clock, Clock: &d.clocks[w.clock], Node: &d.nodes[u], Parent: &d.nodes[up.block],
		Repair: &d.pools[w.repair], Life: &d.pools[w.life], unit: &d.units[u],
	}
	if w.Crew != spec.None {
		crew := d.crews[w.Crew]
		p.Idle, p.Queue, p.Ranked = &d.counts[crew.free], &d.counts[w.crewLine], crew.queues > 1
	}
	if b := &d.graph[up.block]; up.kind == spec.Standby {
		p.Free, p.Bit, p.Luck = &d.free[b.free], 1<<up.place, &d.pools[b.luck]
	}
	return p
}

// StartRepair notes that the unit is under repair, and tells no block.
func (p *Parts) StartRepair() { p.Node.Down, p.unit.phase = true, repairing }

// EndRepair is the reverse of StartRepair.
func (p *Parts) EndRepair() { p.Node.Down, p.unit.phase = false, working }

// Source returns the source that a pool draws from.
func (p *Pool) Source() int32 { return p.source }

// Fixed reports whether all the draws of a pool are the same.
func (p *Pool) Fixed() bool { return p.fixed }

// TakeIfBelow uses up the next draw if it is ready and below a bound.
func (p *Pool) TakeIfBelow(bound float64) bool {
	if p.next >= len(p.draws) || p.draws[p.next] >= bound {
		return false
	}
	p.next++
	return true
}

// Refill returns a draw from a pool that has none ready.
func (d *Direct) Refill(p *Pool) float64 { return (*Machine)(d).refill(p) }

// Handle replaces the handlers of some clocks. After each Reset has drawn the
// first times, and before it builds the agenda, it calls onReset.
func (d *Direct) Handle(handlers map[int32]Handler, onReset func()) {
	d.handlers = append(cacheline.Slice[Handler](len(d.handlers))[:0], d.handlers...)
	for id, h := range handlers {
		d.handlers[id] = h
	}
	d.onReset = onReset
}

// RingByRules lets the rule that owns a clock deal with its ring.
func (d *Direct) RingByRules(id int32) { d.owners[id].Ring(d, 0) }

// Schedule gives a clock a new key on the agenda.
func (d *Direct) Schedule(id int32, key uint64) { (*Machine)(d).replay(id, key) }

// Preset is Schedule for use during a Reset.
func (d *Direct) Preset(id int32, key uint64) { d.agenda[d.leaves+id] = key }

// Key returns the key that a clock has on the agenda.
func (d *Direct) Key(c *Clock) uint64 { return d.key(c) }

// KeyAt returns the key for a time and a tag.
func (d *Direct) KeyAt(t float64, tag uint64) uint64 { return d.keyAt(t, tag) }

// TagOf returns the tag in a key.
func (d *Direct) TagOf(key uint64) uint64 { return key & d.tagMask }

// Failing is 1 for the key of a life and 0 for that of a repair.
func (d *Direct) Failing(key uint64) uint64 { return key >> (d.idBits & 63) & 1 }

// LifeTag returns the tag of a clock on which a life runs. That of a repair is the id.
func (d *Direct) LifeTag(id int32) uint64 { return uint64(id) + d.idMask + 1 }

// Now returns the time of the event under way.
func (d *Direct) Now() float64 { return d.now }

// Until returns the time up to which the machine is being advanced.
func (d *Direct) Until() float64 { return d.until }

// Paused reports whether all ageing has stopped.
func (d *Direct) Paused() bool { return d.paused }

// Maintaining reports whether a unit is down for preventive work.
func (d *Direct) Maintaining() bool { return d.away > 0 }

// Pay books the cost of some work.
func (d *Direct) Pay(amount float64) { (*Machine)(d).pay(amount) }

// ReleaseCrew frees the crew that has worked on a unit.
func (d *Direct) ReleaseCrew(u spec.Node) { (*Machine)(d).releaseCrew(d.wiring[u].crew) }

// HandOver lets the rules take over once a unit has failed or come back, and
// its block is down or up as a result.
func (d *Direct) HandOver(u spec.Node, failed, blockDown bool) {
	m, block := (*Machine)(d), d.graph[u].parents[0].block
	if failed {
		m.cause = m.wiring[u].component
		m.failer = m.cause
	}
	if blockDown != m.nodes[block].Down {
		m.setDown(block, blockDown)
	}
	m.settle()
}

// Options returns what the layout is for.
func (l *Layout) Options() Options { return l.options }
