package plant

import "math/bits"

// Most units of most plants are touched by few rules. For their common events,
// the functions here do in one piece what ringUnit does through a dozen calls,
// and they leave all other events to it. They add no behaviour: a test plays
// the same histories with and without them.

// drawAhead gives each plain unit the time of its first repair.
func (m *Machine) drawAhead() {
	for i := range m.ahead {
		s := &m.ahead[i]
		s.clock.length = m.draw(s.pools[0].source)
	}
}

// ringPlain serves a unit that depends on nothing. Whether it fails or is
// repaired is as good as random, so nothing here branches on that. Its clock's
// length holds the time that comes next, drawn ahead so that finding the next
// event need not wait for it.
func ringPlain(m *Machine, o *owner) {
	s := o.shortcut
	c, failed := s.clock, !s.node.down
	s.node.down = failed
	c.due += c.length
	c.tag ^= s.lifeTag ^ uint32(o.id)
	m.replay(o.id, m.key(c))

	lost := int32(bit(failed))
	pool := s.pools[lost&1]
	if ahead, ok := pool.take(); ok {
		c.length = ahead
	} else {
		c.length = m.refill(pool)
	}
	s.block.margin += 1 - 2*lost
	if s.block.margin+lost == 0 || m.away > 0 {
		m.handOver(o)
	}
}

// handOver lets the rules take over once a counting block has counted a change.
func (m *Machine) handOver(o *owner) {
	s := o.shortcut
	if s.node.down {
		m.cause = m.wiring[o.index].component
		m.failer = m.cause
	}
	if short := s.block.margin < 0; short != s.block.down {
		m.setDown(s.parent, short)
	}
	m.settle()
}

// ringSimple serves a unit that may have a crew, and may be a member of a
// standby block of such units.
func ringSimple(m *Machine, o *owner) {
	s := o.shortcut
	switch standby := s.free != nil; {
	case m.paused || m.away > 0 || standby && s.block.down:
		ringUnit(m, o)
	case s.node.down:
		m.mendSimple(o)
	case *s.idle == 0 || standby && !s.canReplace():
		ringUnit(m, o)
	default:
		m.failSimple(o)
	}
}

// canReplace reports whether a standby block can do without the unit and no
// call will fail. If so, it uses up the draw that decided the call.
func (s *shortcut) canReplace() bool {
	if s.block.margin == 0 || s.success == 1 || s.node.holder == none {
		return s.block.margin > 0
	}
	luck := s.luck
	if luck.next >= len(luck.draws) || luck.draws[luck.next] >= s.success {
		return false
	}
	luck.next++
	return true
}

func (m *Machine) failSimple(o *owner) {
	s := o.shortcut
	*s.idle -= s.takes
	s.node.down, s.unit.phase = true, repairing
	m.pay(s.cost)
	m.restart(s, s.pools[0], 1, uint32(s.id))
	if s.block.margin--; s.block.margin == -1 {
		m.handOver(o)
	}
	if s.free == nil {
		return
	}
	if *s.free &^= s.bit; s.node.holder != none {
		spare := s.members[bits.TrailingZeros64(*s.free)]
		*s.free &^= spare.bit
		s.node.holder, s.node.callers = none, 0
		spare.node.holder, spare.node.callers = s.parent, 1

		c := spare.clock
		c.age, c.since, c.speed = c.ageAt(m.now), m.now, 1
		if c.due = m.now; c.length > c.age {
			c.due += c.length - c.age
		}
		m.replay(spare.id, m.key(c))
	}
}

func (m *Machine) mendSimple(o *owner) {
	s := o.shortcut
	s.node.down, s.unit.phase = false, working
	if s.block.margin++; s.free != nil {
		*s.free |= s.bit
	}
	m.restart(s, s.pools[1], s.resting, s.lifeTag)
	if *s.queue != none {
		m.releaseCrew(m.wiring[o.index].Crew)
		m.handOver(o)
	} else if *s.idle += s.takes; s.block.margin == 0 {
		m.handOver(o)
	}
}

// restart is start, with its calls written out.
func (m *Machine) restart(s *shortcut, p *pool, speed float64, tag uint32) {
	length, ok := p.take()
	if !ok {
		length = m.refill(p)
	}
	c := s.clock
	c.length, c.age, c.since, c.speed, c.tag, c.source = length, 0, m.now, speed, tag, p.source
	switch speed {
	case 1:
		c.due = m.now + length
	case 0:
		c.due = never
	default:
		c.due = m.now + length/speed
	}
	m.replay(s.id, m.key(c))
}
