package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// Clock counts out a length of time. A clock of wear does so at a speed, and stands
// still in a pause. The others go by the calendar, and keep no age. Times are on the
// scale of the agenda, which pause.go explains.
type Clock struct {
	Due    float64
	Length float64
	Speed  float64
	Age    float64 // how much of Length was used up at the time Since
	Since  float64
	label
	residual float64 // what rounding has left out of a fixed Due
}

// label says what a clock is running for.
type label struct {
	Tag     uint32 // the clock's rank among those due at one instant
	source  int32  // none while it is stopped
	leaf    int32  // its place in the agenda
	stage   uint8  // of an Erlang time, for the state-space builder
	fixed   bool   // its length is fixed or empirical, so it may tie with others
	wears   bool
	entered bool // it is on the agenda; false in a timer
}

// timer is one use of a clock.
type timer struct {
	label
	id     int32
	place  place[Clock]
	length float64 // if it is fixed; or drawn
}

// residuals are what rounding has left out of the age of a fixed clock of wear.
type residuals struct{ age, since float64 }

const none = spec.None

var never = math.Inf(1)

// A purpose says whether a clock goes before or after the others that are due at one
// instant, and whether it wears.
type purpose uint8

const (
	mending purpose = iota // goes first
	calendar
	wear
)

func (l *Layout) timer(id, source int32, p purpose) timer {
	s := &l.Sources[source]
	tag := uint32(min(p, calendar))<<(l.idBits&31) | uint32(id)
	length := s.Dist.Location
	if s.Dist.Family == rng.Empirical {
		length = drawn
	}
	return timer{label{Tag: tag, source: source, leaf: l.firstLeaf + id, fixed: s.fixed(), wears: p == wear}, id, placeOf[Clock](int(id)), length}
}

// again returns a timer for the use that a clock is in.
func (m *Machine) again(id int32) timer {
	t := timer{m.clocks[id].label, id, placeOf[Clock](int(id)), drawn}
	t.entered = false
	return t
}

// dueAfter returns when what is left of a length is used up at a speed.
func dueAfter(now, left, speed float64) float64 {
	switch {
	case speed <= 0:
		return never
	case !(left > 0):
		return now
	}
	return now + left/speed
}

func (c *Clock) dueFrom(now float64) float64 { return dueAfter(now, c.Length-c.Age, c.Speed) }

// ageAt returns how much of its length a clock of wear has used up by a time.
// Here and elsewhere, the cast keeps the compiler from fusing a product with a
// sum, which would round differently on some processors.
func (c *Clock) ageAt(now float64) float64 { return c.Age + float64(c.Speed*(now-c.Since)) }

// start sets a clock going by the calendar, on a fresh draw.
func (m *Machine) start(t *timer) {
	if t.fixed {
		m.startFixed(t, m.lengthOf(t))
		return
	}
	length, c := m.draw(t.source), m.clock(t.place)
	m.takeOff(c)
	m.enterCalendar(c, m.keyAt(c.begin(t, m.now, length), uint64(t.Tag)))
}

// begin sets a clock going by the calendar, and returns when it is due.
func (c *Clock) begin(t *timer, now, length float64) (due float64) {
	due = now + length
	c.label, c.Due, c.Length, c.Speed = t.label, due, length, 1
	return due
}

func (m *Machine) startFixed(t *timer, length float64) {
	c := m.clock(t.place)
	m.takeOff(c)
	c.label, c.Length, c.Speed = t.label, length, 1
	m.enterCalendar(c, m.dueIn(c, m.moment, length))
}

// dueIn makes a fixed clock due some time after a moment, and returns its key. It does not
// add to the rounding error of the time, so that ties survive any number of steps.
func (p *packing) dueIn(c *Clock, from moment, left float64) (key uint64) {
	due, residual := instant.Add(from.now, from.residual, left)
	switch {
	case left > math.MaxFloat64/4:
		due, residual = never, 0 // the clock's next use would inherit a NaN
	case !(due > from.now && left > 0):
		c.Due, c.residual = from.now, residual
		return uint64(c.Tag) // it joins the instant that is open
	}
	c.Due, c.residual = due, residual
	return p.keyAt(due, uint64(c.Tag))
}

func (m *Machine) schedule(c *Clock, from moment, left float64) { m.enter(c, m.dueIn(c, from, left)) }

// startWear sets a clock of wear going on a fresh draw.
func (m *Machine) startWear(t *timer, speed float64) {
	if t.fixed {
		m.startFixedWear(t, m.lengthOf(t), 0, speed)
	} else {
		m.startAged(t, m.draw(t.source), 0, speed)
	}
}

// startAged is startWear for a length that is given, and partly used up.
func (m *Machine) startAged(t *timer, length, age, speed float64) {
	if t.fixed {
		m.startFixedWear(t, length, age, speed)
		return
	}
	c, now := m.clock(t.place), m.running().now
	m.takeOff(c)
	c.label = t.label
	c.Length, c.Speed, c.Age, c.Since = length, speed, age, now
	c.Due = c.dueFrom(now)
	m.enterWear(c, m.key(c))
}

func (m *Machine) startFixedWear(t *timer, length, age, speed float64) {
	c, from := m.clock(t.place), m.running()
	m.takeOff(c)
	c.label = t.label
	c.Length, c.Speed, c.Age, c.Since = length, speed, age, from.now
	*at(m.residuals, t.id) = residuals{since: from.residual}
	if speed != 1 || age != 0 {
		length = c.left(0)
	}
	m.enterWear(c, m.dueIn(c, *from, length))
}

// left returns the time in which a fixed clock of wear is used up.
func (c *Clock) left(residual float64) float64 {
	switch {
	case c.Speed == 0:
		return never
	case !instant.After(c.Length, c.Age):
		return 0
	}
	return (c.Length - c.Age - residual) / c.Speed
}

func (m *Machine) stop(id int32) {
	if c := at(m.clocks, id); c.source != none {
		c.halt()
		m.takeOff(c)
	}
}

func (c *Clock) halt() { c.Due, c.Speed, c.source, c.stage = never, 0, none, 0 }

// setSpeed rescales what is left on a clock of wear.
func (m *Machine) setSpeed(id int32, speed float64) {
	c, from := at(m.clocks, id), m.running()
	switch {
	case c.Speed == speed || c.source == none:
	case c.Due <= from.now: // it is used up, and rings whatever its speed
		c.Age, c.Since, c.Speed = c.ageAt(from.now), from.now, speed
	case c.fixed:
		r := at(m.residuals, id)
		c.Age, r.age = instant.Add(c.Age, r.age, float64(c.Speed*(from.now-c.Since+(from.residual-r.since))))
		c.Since, r.since, c.Speed = from.now, from.residual, speed
		m.schedule(c, *from, c.left(r.age))
	default:
		now, age := from.now, c.ageAt(from.now)
		due := dueAfter(now, c.Length-age, speed)
		c.Due, c.Age, c.Since, c.Speed = due, age, now, speed
		c.entered = true
		m.wearing.Set(c.leaf, m.keyAt(due, uint64(c.Tag)))
	}
}

// Clocks returns the number of clocks, running or not.
func (l *Layout) Clocks() int { return len(l.owners) }

// Running returns the source of a clock's length and the speed at which it is
// being used up. The speed is 0 for a clock that is stopped or paused.
func (m *Machine) Running(id int) (source int, speed float64) {
	c := &m.clocks[id]
	if c.wears && m.paused {
		return int(c.source), 0
	}
	return int(c.source), c.Speed
}

// Age returns how much of its length a clock of wear has used up.
func (m *Machine) Age(id int) float64 { return m.clocks[id].ageAt(m.running().now) }

// Wear shows a clock of wear: its age, its whole length, and its speed outside a pause.
func (m *Machine) Wear(id int) (age, length, speed float64) {
	c := &m.clocks[id]
	return c.ageAt(m.running().now), c.Length, c.Speed
}

// Length returns the time that a running clock was set to.
func (m *Machine) Length(id int) float64 { return m.clocks[id].Length }

// Due returns when a clock will ring, if its speed stays as it is.
func (m *Machine) Due(id int) float64 {
	c := &m.clocks[id]
	if m.paused && c.wears && (!c.entered || m.wearing[c.leaf] != stopped) {
		return never
	}
	return c.Due + m.lag.now
}

// PassStage moves a clock on by one of its stages, and reports whether that
// was the last, so that it must ring.
func (m *Machine) PassStage(id, stages int) bool {
	c := &m.clocks[id]
	if int(c.stage)+1 >= stages {
		return true
	}
	c.stage++
	return false
}
