package rare

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// This file lets a branch run under the true law, where forcing would gain nothing.

// eventWork is about what an event costs in nanoseconds.
const eventWork = 90

// coastTo lets the rest of the plant run on a copy of a branch up to a time, and
// then rings a clock of the focus, if any. If the focus changes first, the copy
// stops there. Its wear has then merely not ended yet, which is all that the next step assumes.
func (s *search) coastTo(b branch, share, at float64, clock int) {
	o := b
	o.Machine, o.weight = s.machine(), b.weight*share
	o.CopyFrom(b.Machine)
	s.natural = true
	s.marks = s.mark(&o, s.marks[:0])
	for n := len(s.marks); ; {
		if _, due := o.Next(); instant.After(due, at) || math.IsInf(due, 1) {
			break
		}
		if !s.coast(&o, at, 1) {
			s.spare = append(s.spare, o.Machine)
			return
		}
		if s.marks = s.mark(&o, s.marks[:n]); !slices.Equal(s.marks[:n], s.marks[n:]) {
			s.keep(o, true)
			return
		}
	}
	s.pass(&o, o.Now(), at)
	o.MoveTo(at)
	if clock >= 0 {
		s.makeOutcomes(o, 1, at, clock)
	} else if s.arrive(&o, at); at < s.horizon {
		s.keep(o, false)
		return
	}
	s.spare = append(s.spare, o.Machine)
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
// reports whether the branch goes on.
func (s *search) coast(b *branch, until float64, events int64) bool {
	since, rate, cause := b.Now(), s.rateOf(b), b.Blame()
	failures, cost, began := b.Failures(), b.Cost(), b.Events
	b.Advance(until, began+events)
	s.events += b.Events - began
	s.accrue(b, since, b.Now(), rate, cause)
	return s.spend(eventWork*float64(b.Events-began)) && s.scoreEvent(b, failures, cost)
}

// rideOut follows a long outage to its end or to the next stop. All that while
// the focus must stay out of the base, and where the outage does not ensure that,
// it takes one event only.
func (s *search) rideOut(b branch) {
	o := b
	o.Machine = s.machine()
	o.CopyFrom(b.Machine)
	o.DrawWear(s.focus.clocks, s.exponential)
	s.natural = true
	events := int64(1 << 16)
	if s.threshold > 0 || s.divided || s.focus.deficit(o.Machine, true) < s.focus.deficit(o.Machine, false) {
		events = 1
	}
	end := s.nextStop(s.focus, &o)
	if _, due := o.Next(); math.IsInf(due, 1) || instant.After(due, end) {
		s.pass(&o, o.Now(), end)
		o.MoveTo(end)
		if s.arrive(&o, end); end < s.horizon {
			s.keep(o, false)
			return
		}
	} else if s.coast(&o, end, events) {
		s.keep(o, true)
		return
	}
	s.spare = append(s.spare, o.Machine)
}
