package plant

import (
	"math"
	"math/bits"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// The agenda is the future event list. It keeps wear apart from the calendar. Nearly
// every unit has a clock of wear, and those are in one tree. Few clocks go by the calendar
// at one time, and they soon ring. Those are in a short sorted list, and in a second tree
// if the list is full. So a repair starts and ends without a climb through a tree, and a
// pause need not touch the clocks of wear.

// A key packs a time and a clock's rank into one word, so that a comparison of integers
// orders two events. The rank takes the place of the last bits of the time, which matters only
// to times that may tie. Those are sums of fixed lengths, and openInstant sorts them out.
type packing struct {
	idBits                    uint
	idMask, tagMask, timeMask uint64
}

func newPacking(clocks int) packing {
	idBits := uint(max(bits.Len(uint(clocks-1)), 3))
	return packing{idBits: idBits, idMask: 1<<idBits - 1, tagMask: 2<<idBits - 1, timeMask: ^uint64(2<<idBits - 1)}
}

func (p *packing) keyAt(t float64, tag uint64) uint64 { return math.Float64bits(t)&p.timeMask | tag }

func (p *packing) key(c *Clock) uint64 { return p.keyAt(c.Due, uint64(c.Tag)) }

// shortlist holds a few keys in ascending order.
type shortlist [4]uint64

// insert returns the key that is pushed out, which is stopped if there was room.
func (s *shortlist) insert(key uint64) (out uint64) {
	a, b, c, d := s[0], s[1], s[2], s[3]
	s[0], s[1], s[2], s[3] = min(a, key), max(a, min(b, key)), max(b, min(c, key)), max(c, min(d, key))
	return max(d, key)
}

func (s *shortlist) dropFirst() { s[0], s[1], s[2], s[3] = s[1], s[2], s[3], stopped }

// first returns the key of the next event.
func (m *Machine) first() uint64 {
	return min(m.soon[0], min(m.wearing.Least()|m.frozenKeys, m.later.Least()))
}

// enterWear puts a clock of wear on the agenda. It must not be there already.
func (m *Machine) enterWear(c *Clock, key uint64) {
	c.entered = true
	m.wearing.lower(c.leaf, key)
}

// enterCalendar does the same for a clock that goes on in a pause.
func (m *Machine) enterCalendar(c *Clock, key uint64) {
	c.entered = true
	if out := m.soon.insert(key); out != stopped {
		m.later.lower(m.leafOf(out), out)
	}
}

// enter gives any clock a new key.
func (m *Machine) enter(c *Clock, key uint64) {
	if m.takeOff(c); c.wears {
		m.enterWear(c, key)
	} else {
		m.enterCalendar(c, key)
	}
}

// takeOff takes a clock off the agenda, if it is there.
func (m *Machine) takeOff(c *Clock) {
	if c.entered {
		m.remove(c)
	}
}

func (m *Machine) remove(c *Clock) {
	m.Visits++
	switch c.entered = false; {
	case *at(m.wearing, c.leaf) != stopped:
		m.wearing.empty(c.leaf)
	case *at(m.later, c.leaf) != stopped:
		m.later.empty(c.leaf)
	default:
		i := 0
		for m.soon[i]&m.tagMask != uint64(c.Tag) {
			i++
		}
		copy(m.soon[i:], m.soon[i+1:])
		m.soon[len(m.soon)-1] = stopped
	}
}

func (m *Machine) leafOf(key uint64) int32 { return m.firstLeaf + int32(key&m.idMask) }

func (m *Machine) clockOf(key uint64) *Clock { return at(m.clocks, key&m.idMask) }

// calendarUpTo returns the keys of the calendar that are at most last. They are good until the next call.
func (m *Machine) calendarUpTo(last uint64) []uint64 {
	m.near = m.later.upTo(m.near[:0], last)
	for i := 0; i < len(m.soon) && m.soon[i] <= last; i++ {
		m.near = append(m.near, m.soon[i])
	}
	return m.near
}

// endOfInstant returns the latest time that is the same instant, by the calendar.
func (m *Machine) endOfInstant(t float64) float64 { return instant.Last(t+m.lag.now) - m.lag.now }

// lastKeyAt returns the greatest key that is in the instant of a time.
func (m *Machine) lastKeyAt(t float64) uint64 { return math.Float64bits(m.endOfInstant(t)) | m.tagMask }

// openInstant moves on to the earliest time on the agenda, unless that is past
// the end of the Advance. All the clocks of that instant become due at the very
// same time, with no time in their keys, so that they ring first and by rank.
func (m *Machine) openInstant(first *Clock) (opened bool) {
	last := m.lastKeyAt(first.Due)
	if m.calendarUpTo(last); !m.paused {
		m.near = m.wearing.upTo(m.near, last)
	}
	for _, key := range m.near {
		if c := m.clockOf(key); c.Due < first.Due {
			first = c
		}
	}
	if first.Due > m.until {
		return false
	}
	if first.Due > m.now {
		m.moment = moment{first.Due, first.residual}
	}
	for _, key := range m.near {
		if c := m.clockOf(key); c.Due <= m.endOfInstant(m.now) {
			c.Due = m.now
			m.reenter(c, key&m.tagMask)
		}
	}
	return true
}

// reenter is enter for a clock that is about to ring. One that has worn out must do so in a pause too.
func (m *Machine) reenter(c *Clock, key uint64) {
	if m.paused {
		m.takeOff(c)
		m.enterCalendar(c, key)
	} else {
		m.enter(c, key)
	}
}

// Next returns the clock that is due first, and when. The time is infinite if
// nothing is due.
func (m *Machine) Next() (id int, due float64) {
	key := m.first()
	if key == stopped {
		return none, never
	}
	return int(key & m.idMask), m.clockOf(key).Due + m.lag.now
}
