package rare

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
)

// rateOf returns what a branch scores per time as it stands.
func (s *search) rateOf(b *branch) float64 {
	switch {
	case s.aim == shortfall:
		return 1 - b.Capacity()
	case s.aim.overTime() && b.Down() && s.focus.owns(b.Machine):
		return s.perDown
	}
	return 0
}

// pass scores a time for which a branch stays as it is.
func (s *search) pass(b *branch, from, until float64) {
	if math.IsInf(until, 1) {
		// Nothing more will happen, so there are no cycles, and no excursion that ends.
		s.givenUp = s.givenUp || s.span == cycle || b.left
		return
	}
	s.accrue(b, from, until, s.rateOf(b), b.Blame())
}

func (s *search) accrue(b *branch, from, until, rate float64, cause int) {
	s.length += float64(b.weight * (until - from))
	if rate > 0 {
		s.add(b, cause, func(t float64) float64 { return rate * max(min(until, t)-from, 0) })
	}
}

// scoreEvent scores what has happened since a branch had some failures and some
// cost, and reports whether the branch goes on.
func (s *search) scoreEvent(b *branch, failures int64, cost float64) bool {
	amount, failed := 0.0, b.Failures() > failures
	switch {
	case s.aim.counts() && failed && s.focus.owns(b.Machine) && s.inPhase(b):
		if amount = 1; s.aim == everyFailure {
			amount = float64(b.Failures() - failures)
		}
		s.flows.climb(b.level, levels-1, b.weight)
		b.level = levels - 1
	case s.aim == money && !s.divided:
		amount = b.Cost() - cost
	}
	if amount > 0 {
		s.add(b, b.Blame(), func(t float64) float64 { return amount * bit(!instant.After(b.Now(), t)) })
	}
	return !failed || s.aim != firstFailure
}

// arrive scores a branch that has come to a stop, which may be a report time.
func (s *search) arrive(b *branch, at float64) {
	if !s.aim.atEnd() || at != s.nextReport(at, b.scored) {
		return
	}
	b.scored = at
	amount := bit(b.Down() && s.focus.owns(b.Machine))
	if s.aim == criticalAtEnd {
		amount = b.Critical(s.critical)
	}
	if amount > 0 {
		s.add(b, b.Blame(), func(t float64) float64 { return amount * bit(t == at) })
	}
}

// add scores the amount that falls to each report time.
func (s *search) add(b *branch, cause int, amountAt func(t float64) float64) {
	s.spend(5 * float64(len(s.times)+len(s.shares)))
	for j, t := range s.times {
		s.scores[j] += float64(b.weight * amountAt(t))
	}
	for i, share := range s.shares {
		if s.whatIf && !b.DownIf(spec.Node(s.Components[share.cause].First), false) || !s.whatIf && share.cause == cause {
			s.blamed[i] += float64(b.weight * amountAt(s.times[share.time]))
		}
	}
	before := b.own
	if b.own += amountAt(s.horizon); s.tail != nil {
		s.tail.grow(before, b.own, b.weight, cause)
		if b.base != 0 {
			s.tail.byLosses[b.base].amount += float64(b.weight * (b.own - before))
		}
	}
}
