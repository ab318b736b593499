package plant

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/mcsim/mcsim/internal/spec"
)

// Clock counts out a length of time at a speed.
type Clock struct {
	Due    float64
	Length float64
	Age    float64 // how much of Length was used up at the time Since
	Since  float64
	Speed  float64
	Tag    uint32 // the clock's rank among those due at one instant
	Source int32  // none while it is stopped
	stage  int32  // of an Erlang time, for the state-space builder
}

// owner says whose a clock is.
type owner struct {
	ring  func(*Machine, *owner)
	id    int32 // the clock
	index int32 // the unit, component, stock or common cause
}

// Ring implements Handler.
func (o *owner) Ring(m *Direct, _ uint64) { o.ring((*Machine)(m), o) }

const none = spec.None

var never = math.Inf(1)

// Whether a clock goes before or after the others that are due at one instant.
const (
	mending = 0
	other   = 1
)

func (c *Clock) dueFrom(now float64) float64 {
	if c.Speed == 0 {
		return never
	}
	if c.Length > c.Age {
		return now + (c.Length-c.Age)/c.Speed
	}
	return now
}

// AgeAt returns how much of its length a running clock has used up by a time.
// Here and elsewhere, the cast keeps the compiler from fusing a product with a
// sum, which would round differently on some processors.
func (c *Clock) AgeAt(now float64) float64 { return c.Age + float64(c.Speed*(now-c.Since)) }

// packing says how a time and a clock's rank share a word.
type packing struct {
	idBits                uint
	idMask                uint64
	halfTick, instantMask uint64
}

// leastTagBits of a time are given up to its clock's rank even in a small
// model, which is what makes nearly equal times one instant.
const leastTagBits = 12

func newPacking(clocks int) packing {
	idBits := uint(bits.Len(uint(clocks - 1)))
	tick := uint64(1) << max(idBits+1, leastTagBits)
	return packing{idBits: idBits, idMask: 1<<idBits - 1, halfTick: tick / 2, instantMask: -tick}
}

// Instant rounds a time so that times which differ only by rounding errors
// become equal. Instants compare as their times do.
func (p *packing) Instant(t float64) uint64 {
	return (math.Float64bits(t) + p.halfTick) & p.instantMask
}

// key packs a clock's instant and rank into a word, so that one comparison of
// integers orders two events, ties included.
func (p *packing) key(c *Clock) uint64 { return p.Instant(c.Due) | uint64(c.Tag) }

// start sets a clock going on a fresh draw.
func (m *Machine) start(id, source int32, speed float64, class uint32) {
	m.startAt(id, source, m.draw(source), 0, speed, class)
}

func (m *Machine) startAt(id, source int32, length, age, speed float64, class uint32) {
	c := &m.clocks[id]
	c.Length, c.Age, c.Since, c.Speed = length, age, m.now, speed
	c.Tag, c.Source, c.stage = class<<(m.idBits&31)|uint32(id), source, 0
	c.Due = c.dueFrom(m.now)
	m.enter(id, m.key(c))
}

// repeat restarts a calendar clock that has just rung. A fixed period is
// counted from the first ring, so that rounding errors do not add up.
func (m *Machine) repeat(id, source int32, first float64, fixed bool) {
	period := m.draw(source)
	if fixed {
		period = first + float64((math.Round((m.now-first)/period)+1)*period) - m.now
	}
	m.startAt(id, source, period, 0, 1, other)
}

func (m *Machine) stop(id int32) {
	if c := &m.clocks[id]; c.Source != none {
		c.Due, c.Speed, c.Source, c.stage = never, 0, none, 0
		m.enter(id, math.MaxUint64)
	}
}

// setSpeed rescales what is left on a running clock.
func (m *Machine) setSpeed(id int32, speed float64) {
	c := &m.clocks[id]
	if c.Speed == speed || c.Source == none {
		return
	}
	usedUp := m.Instant(c.Due) <= m.Instant(m.now)
	c.Age, c.Since, c.Speed = c.AgeAt(m.now), m.now, speed
	if !usedUp {
		c.Due = c.dueFrom(m.now)
		m.enter(id, m.key(c))
	}
}

// enter puts a clock's key in the agenda.
func (m *Machine) enter(id int32, key uint64) {
	if m.batch {
		m.agenda[m.leaves+id] = key
	} else {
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
	for i := len(agenda)/2 - 1; i > 0; i-- {
		agenda[i] = min(agenda[2*i], agenda[2*i+1])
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

// Clocks returns the number of clocks, running or not.
func (l *Layout) Clocks() int { return len(l.owners) }

// Running returns the source of a clock's length and the speed at which it is
// being used up. The speed is 0 for a clock that is stopped.
func (m *Machine) Running(id int) (source int, speed float64) {
	return int(m.clocks[id].Source), m.clocks[id].Speed
}

// Age returns how much of its length a running clock has used up.
func (m *Machine) Age(id int) float64 { return m.clocks[id].AgeAt(m.now) }

// PassStage moves a clock on by one of its stages, and reports whether that
// was the last, so that it must ring.
func (m *Machine) PassStage(id, stages int) bool {
	c := &m.clocks[id]
	c.stage++
	return int(c.stage) >= stages
}
