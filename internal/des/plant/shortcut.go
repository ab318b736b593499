package plant

import "math/bits"

// Most units of most plants are touched by few rules. For their common events,
// the functions here do in one piece what ringUnit does through a dozen calls,
// and they leave all other events to it. They add no behaviour: a test plays
// the same histories with and without them.

// drawAhead gives each plain unit the end of its first repair.
func (m *Machine) drawAhead() {
	for _, u := range m.plain {
		id := m.wiring[u].clock
		r := &m.routes[id]
		r.clock.length = r.clock.due + m.draw(r.pools[0].source)
		r.next = m.Instant(r.clock.length) | uint64(id)
	}
}

// ringPlain serves a unit that depends on nothing. Whether it fails or is
// repaired is as good as random, so nothing here branches on that. Its clock's
// length holds the time of the event after the coming one, so that the agenda
// need not wait for a draw.
func ringPlain(m *Machine, r *route, key uint64) {
	m.replay(int32(key&m.idMask), r.next)

	lost := key >> (m.idBits & 63) & 1 // the class of a failure is 1
	pool := r.pools[lost]
	ahead, ok := pool.take()
	if !ok {
		ahead = m.refill(pool)
	}
	c := r.clock
	c.due, c.length = c.length, c.length+ahead
	r.next = m.Instant(c.length) | key&^m.instantMask
	r.node.down = lost == 1
	r.block.margin += 1 - 2*int32(lost)
	if r.block.margin+int32(lost) == 0 || m.away > 0 {
		m.handOver(r, key)
	}
}

// handOver lets the rules take over once a counting block has counted a change.
func (m *Machine) handOver(r *route, key uint64) {
	u := m.owners[key&m.idMask].index
	if r.node.down {
		m.cause = m.wiring[u].component
		m.failer = m.cause
	}
	if short := r.block.margin < 0; short != r.block.down {
		m.setDown(m.graph[u].parents[0].block, short)
	}
	m.settle()
}

// ringSimple serves a unit that may have a crew, and may be a member of a
// standby block of such units.
func ringSimple(m *Machine, r *route, key uint64) {
	if m.paused || m.away > 0 || r.free != nil && r.block.down {
		ringOwner(m, r, key)
		return
	}
	switch {
	case key&(m.idMask+1) == 0:
		m.mendSimple(r, key)
	case *r.idle > 0 && (r.free == nil || r.canReplace()):
		m.failSimple(r, key)
	default:
		ringOwner(m, r, key)
	}
}

// canReplace reports whether a standby block can do without the unit and no
// call will fail. If so, it uses up the draw that decided the call.
func (r *route) canReplace() bool {
	if r.block.margin == 0 || r.success == 1 || r.node.holder == none {
		return r.block.margin > 0
	}
	luck := r.luck
	if luck.next >= len(luck.draws) || luck.draws[luck.next] >= r.success {
		return false
	}
	luck.next++
	return true
}

func (m *Machine) failSimple(r *route, key uint64) {
	id, c, now := int32(key&m.idMask), r.clock, m.now
	length, ok := r.pools[0].take()
	if !ok {
		length = m.refill(r.pools[0])
	}
	c.due, c.speed, c.tag = now+length, 1, uint32(id)
	m.replay(id, m.Instant(now+length)|uint64(id))

	*r.idle -= r.takes
	r.node.down, r.unit.phase = true, repairing
	m.pay(r.cost)
	if r.block.margin--; r.block.margin == -1 {
		m.handOver(r, key)
	}
	if r.free == nil {
		return
	}
	free := *r.free &^ r.bit
	if *r.free = free; r.node.holder == none {
		return
	}
	spare := r.members[bits.TrailingZeros64(free)]
	*r.free = free & (free - 1)
	r.node.holder, r.node.callers = none, 0
	spare.node.holder, spare.node.callers = r.parent, 1

	c = spare.clock
	c.age, c.since, c.speed = c.ageAt(now), now, 1
	if c.due = now; c.length > c.age {
		c.due += c.length - c.age
	}
	m.replay(spare.id, m.key(c))
}

func (m *Machine) mendSimple(r *route, key uint64) {
	id, c := int32(key&m.idMask), r.clock
	length, ok := r.pools[1].take()
	if !ok {
		length = m.refill(r.pools[1])
	}
	due, tag := never, uint64(id)+m.idMask+1
	if r.resting > 0 {
		due = m.now + float64(length*r.stretch)
	}
	m.replay(id, m.Instant(due)|tag)
	*c = clock{due: due, length: length, since: m.now, speed: r.resting, tag: uint32(tag), source: r.pools[1].source}

	r.node.down, r.unit.phase = false, working
	if r.block.margin++; r.free != nil {
		*r.free |= r.bit
	}
	if *r.queue != none {
		m.releaseCrew(m.wiring[m.owners[id].index].Crew)
		m.handOver(r, key)
	} else if *r.idle += r.takes; r.block.margin == 0 {
		m.handOver(r, key)
	}
}
