package plant

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// The agenda is the future event list. Its keys pack a time and a clock's rank
// into one word, so that a comparison of integers orders two events. The rank
// takes the place of the last bits of the time, which matters only to times that
// may tie. Those are sums of fixed lengths, and openInstant sorts them out.
type packing struct {
	idBits          uint
	idMask, tagMask uint64
}

func newPacking(clocks int) packing {
	idBits := uint(bits.Len(uint(clocks - 1)))
	return packing{idBits: idBits, idMask: 1<<idBits - 1, tagMask: 2<<idBits - 1}
}

func (p *packing) keyAt(t float64, tag uint64) uint64 { return math.Float64bits(t)&^p.tagMask | tag }

func (p *packing) key(c *Clock) uint64 { return p.keyAt(c.Due, uint64(c.Tag)) }

// openInstant moves on to the earliest time on the agenda, unless that is past
// the end of the Advance. All the clocks of that instant become due at the very
// same time, with no time in their keys, so that they ring first and by rank.
func (m *Machine) openInstant(first int32) (opened bool) {
	last := m.keyAt(instant.Last(m.clocks[first].Due), m.tagMask)
	if m.near = m.near[:0]; m.runnerUp(first) <= last {
		m.findNear(1, last)
	}
	for _, id := range m.near {
		if m.clocks[id].Due < m.clocks[first].Due {
			first = id
		}
	}
	due := m.clocks[first].Due
	if due > m.until {
		return false
	}
	if due > m.now {
		m.now, m.residual = due, m.residuals[first].due
	}
	for _, id := range m.near {
		if c := &m.clocks[id]; !instant.After(c.Due, due) {
			c.Due = m.now
			m.replay(id, m.agenda[m.leaves+id]&m.tagMask)
		}
	}
	return true
}

// runnerUp returns the least key of all clocks but one.
func (m *Machine) runnerUp(id int32) uint64 {
	least, agenda := uint64(math.MaxUint64), m.agenda
	for at := uint(m.leaves + id); at > 1; at >>= 1 {
		least = min(least, agenda[at^1])
	}
	return least
}

// findNear lists the clocks under an entry whose keys are at most last, as the
// entry's own must be. That key names the earliest of them, and the others lie
// beside the path from it.
func (m *Machine) findNear(top uint, last uint64) {
	agenda := m.agenda
	id := int32(agenda[top] & m.idMask)
	m.near = append(m.near, id)
	for at := uint(m.leaves + id); at > top; at >>= 1 {
		if agenda[at^1] <= last {
			m.findNear(at^1, last)
		}
	}
}

// enter puts a clock's key in the agenda.
func (m *Machine) enter(id int32, key uint64) {
	if m.batch {
		m.agenda[m.leaves+id] = key
	} else {
		m.Visits += 2
		m.replay(id, key)
	}
}

// replay carries a key up the agenda, a tournament tree: each entry holds the
// lesser of its two children, and entry 1 the next event. It is most of the
// cost of a simple event, so it steps by byte offsets, unchecked.
func (m *Machine) replay(id int32, key uint64) {
	agenda := unsafe.Pointer(unsafe.SliceData(m.agenda))
	for at := uintptr(len(m.agenda))*4 + uintptr(id)*8; at > 8; at = at >> 1 &^ 7 {
		*(*uint64)(unsafe.Add(agenda, at)) = key
		key = min(key, *(*uint64)(unsafe.Add(agenda, at^8)))
	}
	*(*uint64)(unsafe.Add(agenda, 8)) = key
}

func (m *Machine) endBatch() {
	m.batch = false
	m.rebuildAgenda()
}

func (m *Machine) rebuildAgenda() {
	agenda := m.agenda
	for i := uint(len(agenda)) - 1; i > 1 && i < uint(len(agenda)); i -= 2 { // written so that few indexes are checked
		agenda[i/2] = min(agenda[i-1], agenda[i])
	}
}

// Next returns the clock that is due first, and when. The time is infinite if
// nothing is due.
func (m *Machine) Next() (id int, due float64) {
	if m.agenda[1] == math.MaxUint64 {
		return none, never
	}
	id = int(m.agenda[1] & m.idMask)
	return id, m.clocks[id].Due
}
