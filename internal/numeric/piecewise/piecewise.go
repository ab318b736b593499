// Package piecewise computes with densities and probabilities as functions of
// time: it tabulates, integrates and convolves them, and solves the renewal
// equation.
//
// A function is held in panels. On each, its logarithm is a Chebyshev
// interpolant in the logarithm of the distance from an origin, which is the
// nearest time at which the function is singular. A power law is then a
// straight line, and a far tail keeps its digits. No operation subtracts, so
// relative errors only add up, and each panel carries its own.
package piecewise

import (
	"errors"
	"math"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

const (
	// tiny is how near to a break a function is sampled. Nearer than that it is
	// taken to be a power law, as far down as least.
	tiny, least = 1e-150, 1e-305
	// Forever stands in for an infinite time.
	Forever = 1e200
)

// ErrRange says that a distribution is too wide or too narrow for floating point.
var ErrRange = errors.New("a distribution is too wide or too narrow to be integrated")

// Time is the sum of a base, at which something may happen, and an offset. The
// offset keeps its digits however small it is, so that a density can be
// followed into a pole. Bases that are one instant count as equal.
type Time struct{ Base, Offset float64 }

// After returns the time just after the events of an instant.
func After(t float64) Time { return Time{min(t, Forever), tiny} }

// Before returns the time just before the events of an instant.
func Before(t float64) Time { return Time{min(t, Forever), -tiny} }

// Near returns a time at which to read a density. It is never taken for a
// nearby instant, where there may be a pole.
func Near(t float64) Time { return Time{0, math.Nextafter(min(t, Forever), math.Inf(1))} }

// Float rounds the time to one number.
func (t Time) Float() float64 { return t.Base + t.Offset }

// Scale multiplies the time by a positive factor.
func (t Time) Scale(by float64) Time { return Time{t.Base * by, t.Offset * by} }

// Add returns a time later by d.
func (t Time) Add(d float64) Time { return Time{t.Base + d, t.Offset} }

// Sub returns a time earlier by d.
func (t Time) Sub(d float64) Time { return Time{gap(t.Base, d), t.Offset} }

// Since returns how long after an instant the time is.
func (t Time) Since(base float64) float64 { return gap(t.Base, base) + t.Offset }

// From returns a time for reading a density, counted from an instant that is no later.
func (t Time) From(base float64) Time { return Time{0, max(t.Since(base), 1e-16*base)} }

// beyond keeps a distance from the time to a pole from being 0 by rounding alone.
func (t Time) beyond(distance float64) float64 { return max(distance, 1e-16*math.Abs(t.Offset)) }

func (t Time) minus(u Time) float64 { return gap(t.Base, u.Base) + (t.Offset - u.Offset) }

func (t Time) minusBoth(u, v Time) float64 {
	return gap(t.Base, u.Base+v.Base) + (t.Offset - u.Offset - v.Offset)
}

// gap returns a - b, or 0 if they are one instant.
func gap(a, b float64) float64 {
	if a < 0 || instant.After(a, b) || instant.After(b, a) {
		return a - b
	}
	return 0
}

// Value is a number that is not negative, with a bound on its absolute error.
type Value struct{ V, Err float64 }

// Exactly returns a value with no error but that of rounding.
func Exactly(v float64) Value { return Value{v, 4e-16 * v} }

// Plus adds.
func (a Value) Plus(b Value) Value { return Value{a.V + b.V, a.Err + b.Err} }

// Times multiplies.
func (a Value) Times(b Value) Value { return Value{a.V * b.V, a.Err*(b.V+b.Err) + a.V*b.Err} }

// Over divides.
func (a Value) Over(b Value) Value {
	q := a.V / b.V
	return Value{q, (a.Err + q*b.Err) / max(b.V-b.Err, 0)}
}

// Scale multiplies by an exact factor.
func (a Value) Scale(by float64) Value { return Value{a.V * by, a.Err * by} }

// Target is a function that can be sampled.
type Target func(Time) Value

// Calculus does the operations over one span of time. Once one of them has
// failed, the rest return rubbish quickly, and Err tells why. Only one
// goroutine may use it, or anything that it has made.
type Calculus struct {
	from, to Time
	*shared
}

type shared struct {
	spend func(steps float64) error
	owed  float64
	err   error
	floor float64
	// tolerance is the most that a panel's last two coefficients may add up to,
	// and so about the relative error that tabulating adds.
	tolerance float64
	panels    int
	rule      integrator
}

// New returns a calculus for the times from 0 to a limit. Probabilities below
// floor may be dropped. Work is booked with spend, in steps of about a nanosecond.
func New(limit, floor float64, spend func(steps float64) error) Calculus {
	c := Calculus{shared: &shared{spend: spend, floor: floor}}.Within(0, limit)
	c.Expect(1)
	return c
}

// Expect sets the tolerance for results whose errors will add up over some
// number of cycles. Rounding limits how far that goes.
func (c Calculus) Expect(cycles float64) {
	c.tolerance = 3e-10 / min(max(cycles/2, 1), 100)
	c.rule.precision = c.tolerance / 20
}

// Within returns a calculus whose results cover the times after one instant
// and up to another. If the first is 0, it is included.
func (c Calculus) Within(from, to float64) Calculus {
	return Calculus{Time{from, 0}, Time{min(to, Forever), 0}, c.shared}
}

// Limit returns the end of the span.
func (c Calculus) Limit() float64 { return c.to.Base }

// Dropped bounds the probability that has been lost below the floor. Each panel
// loses about the floor at most; the rest is a margin for the ratio of time scales.
func (c Calculus) Dropped() float64 { return 1e10 * c.floor }

// Work books some steps, and reports whether to go on.
func (c Calculus) Work(steps float64) bool {
	if c.owed += steps; c.owed > 1e5 {
		return c.Err() == nil
	}
	return c.err == nil
}

// Fail records an error, unless there is one already.
func (c Calculus) Fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// Err books the work that is outstanding, and returns the first error.
func (c Calculus) Err() error {
	if c.err == nil && c.owed > 0 {
		c.err = c.spend(c.owed)
	}
	c.owed = 0
	return c.err
}
