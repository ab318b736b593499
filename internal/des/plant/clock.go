package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/instant"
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
	Fixed  bool   // its length is not random, so it may tie with others
}

// residuals are what rounding has left out of the times of a fixed clock.
type residuals struct{ due, age, since float64 }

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
	switch {
	case c.Speed == 0:
		return never
	case !(c.Length > c.Age):
		return now
	case c.Speed == 1: // a division is slow
		return now + (c.Length - c.Age)
	}
	return now + (c.Length-c.Age)/c.Speed
}

// AgeAt returns how much of its length a running clock has used up by a time.
// Here and elsewhere, the cast keeps the compiler from fusing a product with a
// sum, which would round differently on some processors.
func (c *Clock) AgeAt(now float64) float64 { return c.Age + float64(c.Speed*(now-c.Since)) }

// start sets a clock going on a fresh draw.
func (m *Machine) start(id, source int32, speed float64, class uint32) {
	p := &m.pools[source]
	length, ok := p.Take()
	if !ok {
		length = m.refill(p)
	}
	m.startAt(id, source, length, 0, speed, class)
}

func (m *Machine) startAt(id, source int32, length, age, speed float64, class uint32) {
	c := &m.clocks[id]
	c.Length, c.Age, c.Since, c.Speed = length, age, m.now, speed
	c.Tag, c.Source, c.stage = class<<(m.idBits&31)|uint32(id), source, 0
	if c.Fixed = m.pools[source].fixed; c.Fixed {
		m.residuals[id] = residuals{since: m.residual}
		m.scheduleFixed(id)
		return
	}
	c.Due = c.dueFrom(m.now)
	m.enter(id, m.key(c))
}

// scheduleFixed enters a fixed clock without adding to the rounding error of
// the time, so that ties survive any number of steps.
func (m *Machine) scheduleFixed(id int32) {
	c, r := &m.clocks[id], &m.residuals[id]
	left := c.Length - c.Age - r.age
	if c.Speed != 1 { // a division is slow
		left /= c.Speed
	}
	switch {
	case c.Speed == 0 || left > math.MaxFloat64/4:
		c.Due = never
	case instant.After(c.Length, c.Age):
		c.Due, r.due = instant.Add(m.now, m.residual, left)
	default:
		c.Due = m.now
	}
	if c.Due <= m.now {
		m.enter(id, uint64(c.Tag)) // it joins the instant that is open
	} else {
		m.enter(id, m.key(c))
	}
}

// repeat restarts a calendar clock that has just rung. A fixed period is
// counted from the first ring, so that rounding errors do not add up.
func (m *Machine) repeat(id, source int32, first float64, fixed bool) {
	period := m.draw(source)
	if fixed {
		first = m.firstDate(first, period)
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
	if c.Fixed {
		m.ageFixed(id)
	} else {
		c.Age = c.AgeAt(m.now)
	}
	c.Since, c.Speed = m.now, speed
	switch {
	case c.Due <= m.now: // it is used up, and rings whatever its speed
	case c.Fixed:
		m.scheduleFixed(id)
	default:
		c.Due = c.dueFrom(m.now)
		m.enter(id, m.key(c))
	}
}

// ageFixed brings the age of a fixed clock up to now, without a rounding error.
func (m *Machine) ageFixed(id int32) {
	c, r := &m.clocks[id], &m.residuals[id]
	if c.Speed != 0 {
		c.Age, r.age = instant.Add(c.Age, r.age, float64(c.Speed*(m.now-c.Since+(m.residual-r.since))))
	}
	r.since = m.residual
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
