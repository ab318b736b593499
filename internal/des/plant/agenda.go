package plant

import (
	"math"
	"math/bits"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// The agenda is the future event list, a tournament tree: each entry holds the lesser
// of its two children, and entry 1 the next event. Its keys pack a time and a clock's
// rank into one word, so that a comparison of integers orders two events. The rank
// takes the place of the last bits of the time, which matters only to times that
// may tie. Those are sums of fixed lengths, and openInstant sorts them out.
type packing struct {
	idBits          uint
	idMask, tagMask uint64
}

// stopped is the key of a clock that is not running.
const stopped = math.MaxUint64

// levels returns those of a tournament tree for some leaves.
func levels(leaves int) uint { return uint(max(bits.Len(uint(leaves-1)), 3)) }

func newPacking(clocks int) packing {
	idBits := levels(clocks)
	return packing{idBits: idBits, idMask: 1<<idBits - 1, tagMask: 2<<idBits - 1}
}

func (p *packing) keyAt(t float64, tag uint64) uint64 { return math.Float64bits(t)&^p.tagMask | tag }

func (p *packing) key(c *Clock) uint64 { return p.keyAt(c.Due, uint64(c.Tag)) }

// placeClocks gives each clock a leaf of the agenda. The two clocks of a unit with
// preventive work get a pair of leaves, so that one climb serves both.
func (l *Layout) placeClocks() {
	l.packing = newPacking(len(l.owners))
	l.leaves, l.leafOf = 1<<l.idBits, make([]int32, len(l.owners))
	next := l.leaves
	for _, u := range l.maintained {
		l.leafOf[l.wiring[u].clock], l.leafOf[l.wiring[u].renewal] = next, next+1
		next += 2
	}
	for id, leaf := range l.leafOf {
		if leaf == 0 {
			l.leafOf[id] = next
			next++
		}
	}
}

// first returns the key of the next event.
func (m *Machine) first() uint64 { return *at(m.agenda, uint(1)) }

// enter puts a clock's key in the agenda. Advance climbs from the pair of leaves
// of the clock that rings, once its event is over.
func (m *Machine) enter(c *Clock, key uint64) {
	if m.agenda[c.leaf] = key; c.leaf|1 != m.ringing {
		m.carry(c)
	}
}

// carry takes the key that has just been entered for a clock up the agenda.
func (m *Machine) carry(c *Clock) {
	switch {
	case m.paused:
		m.carryInPause(c)
	case !m.batch:
		m.Visits++
		climb(m.agenda, c.leaf)
	}
}

// climb mends the path from a leaf to the top. It is a good part of the cost of any
// event, so it is unrolled; there are at least three levels. It does not return the least key: were
// that to lead to an address, the compiler would branch, and mispredict half the time.
func climb(agenda []uint64, leaf int32) {
	i := uint(leaf)
	key := *at(agenda, i)
	for i >= 1<<7 {
		i, key = rise(agenda, i, key)
	}
	if i >= 1<<6 {
		i, key = rise(agenda, i, key)
	}
	if i >= 1<<5 {
		i, key = rise(agenda, i, key)
	}
	if i >= 1<<4 {
		i, key = rise(agenda, i, key)
	}
	i, key = rise(agenda, i, key)
	i, key = rise(agenda, i, key)
	rise(agenda, i, key)
}

func rise(agenda []uint64, i uint, key uint64) (parent uint, least uint64) {
	least = min(key, *at(agenda, i^1))
	*at(agenda, i>>1) = least
	return i >> 1, least
}

// endOfInstant returns the latest time that is the same instant, by the calendar.
func (m *Machine) endOfInstant(t float64) float64 { return instant.Last(t+m.lag.now) - m.lag.now }

// isAlone reports whether the first clock is within the Advance, and no other is near it.
// The runner-up lies beside its path to the top.
func (m *Machine) isAlone(c *Clock) bool {
	agenda, last := m.agenda, math.Float64bits(m.endOfInstant(c.Due))|m.tagMask
	i := uint(c.leaf)
	for ; i >= 1<<4; i >>= 1 {
		if *at(agenda, i^1) <= last {
			return false
		}
	}
	return *at(agenda, i^1) > last && *at(agenda, i>>1^1) > last && *at(agenda, i>>2^1) > last && c.Due > m.now && c.Due <= m.until
}

// openInstant moves on to the earliest time on the agenda, unless that is past
// the end of the Advance. All the clocks of that instant become due at the very
// same time, with no time in their keys, so that they ring first and by rank.
func (m *Machine) openInstant(first *Clock) (opened bool) {
	m.near = m.near[:0]
	m.findNear(1, m.keyAt(m.endOfInstant(first.Due), m.tagMask))
	for _, id := range m.near {
		if m.clocks[id].Due < first.Due {
			first = &m.clocks[id]
		}
	}
	if first.Due > m.until {
		return false
	}
	if first.Due > m.now {
		m.moment = moment{first.Due, first.residual}
	}
	for _, id := range m.near {
		if c := &m.clocks[id]; c.Due <= m.endOfInstant(m.now) {
			c.Due = m.now
			m.agenda[c.leaf] &= m.tagMask
			climb(m.agenda, c.leaf)
		}
	}
	return true
}

// findNear lists the clocks under an entry whose keys are at most last, as the
// entry's own must be. That key names the earliest of them, and the others lie
// beside the path from it.
func (m *Machine) findNear(top int32, last uint64) {
	agenda := m.agenda
	id := int32(agenda[top] & m.idMask)
	m.near = append(m.near, id)
	for i := m.clocks[id].leaf; i > top; i >>= 1 {
		if agenda[i^1] <= last {
			m.findNear(i^1, last)
		}
	}
}

func (m *Machine) rebuildAgenda() {
	agenda := m.agenda
	for i := m.leaves - 1; i > 0; i-- {
		*at(agenda, i) = min(*at(agenda, 2*i), *at(agenda, 2*i+1))
	}
}

// Next returns the clock that is due first, and when. The time is infinite if
// nothing is due.
func (m *Machine) Next() (id int, due float64) {
	if m.agenda[1] == stopped {
		return none, never
	}
	id = int(m.agenda[1] & m.idMask)
	return id, m.clocks[id].Due + m.lag.now
}
