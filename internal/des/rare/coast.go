package rare

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// This file lets a branch run under the true law, where forcing would gain nothing.

// coastTo lets the rest of the plant run up to a time, and
// then rings a clock of the focus, if any. If the focus changes first, the branch
// stops there. Its wear has then merely not ended yet, which is all that the next step assumes.
func (s *search) coastTo(b branch, share, at float64, clock int) {
	o := s.playable(b)
	o.weight *= share
	s.natural = true
	s.marks = s.mark(&o, s.marks[:0])
	for n := len(s.marks); ; {
		if _, due := o.Next(); instant.After(due, at) || math.IsInf(due, 1) {
			break
		}
		if _, goesOn := s.coast(&o, at, 1); !goesOn {
			s.drop(o)
			return
		}
		if s.marks = s.mark(&o, s.marks[:n]); !slices.Equal(s.marks[:n], s.marks[n:]) {
			s.keep(o, true)
			return
		}
	}
	if clock == noClock {
		s.stopAt(o, at)
		return
	}
	s.pass(&o, o.Now(), at)
	s.makeOutcomes(o, 1, at, clock)
}

// mark appends all that tells whether the focus has changed.
func (s *search) mark(b *branch, marks []float64) []float64 {
	for _, id := range s.focus.clocks {
		_, speed := b.Running(int(id))
		marks = append(marks, speed, b.Due(int(id)))
	}
	s.spend(6 * float64(len(s.focus.clocks)))
	return append(marks, float64(s.focus.deficit(b.Machine, false)))
}

// coast plays at most some events up to a time, and stops early at news. It
// reports whether it stopped at an event, and whether the branch goes on.
func (s *search) coast(b *branch, until float64, events int64) (early, goesOn bool) {
	since, rate, cause := b.Now(), s.rateOf(b), b.Blame()
	failures, cost, began := b.Failures(), b.Cost(), b.Events
	early = b.Advance(until, began+events)
	s.events += b.Events - began
	s.accrue(b, since, b.Now(), rate, cause)
	return early, s.spend(s.eventWork*float64(b.Events-began)) && s.scoreEvent(b, failures, cost)
}

// rideOut follows a long outage, or a storm of short ones, for some events or to
// the next stop. It must not pass through the base unawares.
func (s *search) rideOut(b branch) {
	o := s.playable(b)
	o.DrawWear(s.focus.clocks, s.exponential)
	s.natural = true
	end, settled := s.nextStop(s.focus, &o), s.span == observation || o.base != 0
	// While the system is down for the focus's own repairs, it is out of the base.
	outside := !s.divided && s.focus.deficit(o.Machine, true) == s.focus.deficit(o.Machine, false)
	for range stormTurns {
		events := int64(1)
		if outside && o.Down() && s.threshold == 0 {
			events = 1 << 16
		}
		// Once it is known that nothing more happens before the stop, the branch must
		// go there. To forget its wear any sooner would be to draw it twice.
		switch early, goesOn := s.coast(&o, end, events); {
		case !goesOn:
			s.drop(o)
			return
		case !early:
			s.stopAt(o, end)
			return
		}
		if s.spend(2 * float64(len(s.focus.units))); s.threshold > 0 || s.focus.allUp(o.Machine, settled) {
			break
		}
	}
	s.keep(o, true)
}

// stormTurns is how many events, or outages, pass before the importance is judged again.
const stormTurns = 32

// stopAt takes a branch in which nothing is due to a stop.
func (s *search) stopAt(o branch, at float64) {
	s.pass(&o, o.Now(), at)
	o.MoveTo(at)
	if s.arrive(&o, at); at < s.horizon {
		s.keep(o, false)
	} else {
		s.drop(o)
	}
}
