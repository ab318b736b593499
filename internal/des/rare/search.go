package rare

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// branch is some equal copies of a plant, each with a weight.
type branch struct {
	*plant.Machine
	weight         float64
	copies         int
	left           bool    // the plant has stopped being all up
	level          int     // the highest that it has reached, or -1
	relativeWeight float64 // weight times importance, over the weightWindow
}

// gauges are sums that the pilot reads.
type gauges struct {
	work     float64 // nanoseconds, roughly
	searches float64
	flows    flows
	found    float64 // the score at the last report time
	failed   float64 // the weight that met a system failure
}

// search follows one excursion down all the branches that are worth it.
type search struct {
	*experiment
	gauges
	*biasedSampler
	ctx context.Context // of the batch under way

	scores  []float64 // of this sample, for each report time
	length  float64   // weighted time, for a cycle
	steps   int64
	limit   float64 // of work
	givenUp bool

	stack      []branch
	outcomes   []branch
	spare      []*plant.Machine
	odds       plant.Odds
	race       race
	importance *importanceFunction
}

// A branch is worth at least this share of its weight, so that an importance function which
// overlooks a path costs little more than plain runs would.
const floor = 0.25

const (
	keepFrom    = 0.4 // the relative weight from which the best outcome is kept as it is
	mostCopies  = 64
	mostPending = 20_000
	exactOdds   = 3 // the chances of one event whose outcomes are all made
)

func newSearch(x *experiment) *search {
	return &search{experiment: x, biasedSampler: newBiasedSampler(x.Layout), scores: cacheline.Slice[float64](len(x.times)), importance: newImportanceFunction(x.outline)}
}

func (s *search) open(ctx context.Context, b trial.Batch) {
	s.ctx = ctx
	s.biasedSampler.open(b)
}

// spend books some work, and reports whether the sample may go on.
func (s *search) spend(work float64) bool {
	before := int64(s.work) >> 24
	s.work += work
	if s.work > s.limit || len(s.stack) > mostPending || int64(s.work)>>24 != before && s.ctx.Err() != nil {
		s.givenUp = true
	}
	return !s.givenUp
}

func (s *search) machine() *plant.Machine {
	if n := len(s.spare); n > 0 {
		m := s.spare[n-1]
		s.spare = s.spare[:n-1]
		return m
	}
	m := plant.NewMachine(s.Layout, s.biasedSampler)
	m.Decide = s.decide
	return m
}

// decide makes the first few chances of an event fall each way in turn. Later
// ones are drawn, with unlikely sides made likelier and weighted down.
func (s *search) decide(p float64) bool {
	if s.odds.Used() < exactOdds {
		return s.odds.Decide(p)
	}
	return s.tiltedChance(p)
}

// explore scores the excursion that follows an all-up plant, or time 0 if that is nil.
func (s *search) explore(from *plant.Machine) {
	s.searches++
	last := len(s.scores) - 1
	s.found -= s.scores[last]
	if from == nil {
		s.makeStarts()
		s.choose()
	} else {
		m := s.machine()
		m.CopyFrom(from)
		m.ForgetWear()
		s.stack = append(s.stack, branch{Machine: m, weight: 1, copies: 1, level: -1})
	}
	for len(s.stack) > 0 {
		top := &s.stack[len(s.stack)-1]
		b := *top
		if top.copies--; top.copies == 0 {
			s.stack = s.stack[:len(s.stack)-1]
		}
		if !s.givenUp {
			s.step(b)
			s.choose()
		}
		if b.copies == 1 {
			s.spare = append(s.spare, b.Machine)
		}
	}
	s.found += s.scores[last]
}

func (s *search) makeStarts() {
	for more := true; more; more = s.odds.Next() {
		m := s.machine()
		s.odds.Begin()
		s.beginEvent()
		m.Reset()
		weight := s.odds.Chance * s.tilt
		if s.span == cycle && !m.AllUp() {
			weight = 0 // the long run does not remember how the plant started
		}
		s.scoreOutcome(branch{Machine: m, weight: weight, level: -1}, 0)
	}
}

// step makes the outcomes of a branch: nothing wears out before the next thing
// that is due, or one of the causes does.
func (s *search) step(b branch) {
	s.steps++
	now, end := b.Now(), s.outline.nextStop(b.Now())
	_, due := b.Next()
	rings := !math.IsInf(due, 1) && !instant.After(due, end)
	if rings {
		end = max(due, now)
	}
	calm, struck, wait := s.race.run(b.Machine, end-now, s.biasedSampler)
	s.spend(s.race.work)

	if struck > 0 {
		at := min(now+wait, end)
		s.pass(b, b.weight*struck, at)
		for _, c := range s.race.winners {
			s.makeOutcomes(b, b.weight*struck*c.share, at, c.clock)
		}
	}
	if calm == 0 {
		return
	}
	s.pass(b, b.weight*calm, end)
	switch {
	case rings:
		s.makeOutcomes(b, b.weight*calm, end, dueClock)
	case end < s.horizon:
		s.makeOutcomes(b, b.weight*calm, end, noClock)
	case s.aim == downAtEnd && b.Down():
		s.scores[0] += b.weight * calm
		s.failed += b.weight * calm
	}
}

// pass scores the time for which a branch stays as it is.
func (s *search) pass(b branch, weight, until float64) {
	if math.IsInf(until, 1) {
		s.givenUp = true // a long run in which nothing more happens has no cycles
		return
	}
	s.length += float64(weight * (until - b.Now()))
	if s.aim == downtime && b.Down() {
		for j, t := range s.times {
			s.scores[j] += float64(weight * max(min(until, t)-b.Now(), 0))
		}
	}
}

// Stand-ins for the id of a clock: none, and the one that is due.
const (
	noClock  = -1
	dueClock = -2
)

// makeOutcomes rings a clock, if any, on copies of a branch: one for each way
// in which its chances can fall.
func (s *search) makeOutcomes(b branch, weight, at float64, clock int) {
	for more := true; more; more = s.odds.Next() {
		m := s.machine()
		m.CopyFrom(b.Machine)
		s.odds.Begin()
		s.beginEvent()
		switch clock {
		case dueClock:
			m.Step()
		case noClock:
			m.MoveTo(at)
		default:
			m.MoveTo(at)
			m.Ring(clock)
		}
		s.scoreOutcome(branch{Machine: m, weight: weight * s.odds.Chance * s.tilt, left: b.left, level: b.level}, b.Failures())
	}
}

// scoreOutcome scores a failure, and keeps the outcome unless its excursion is over.
func (s *search) scoreOutcome(o branch, failuresBefore int64) {
	failed := o.Failures() > failuresBefore
	if failed && s.aim != downAtEnd {
		s.failed += o.weight
	}
	if failed && (s.aim == firstFailure || s.aim == everyFailure) {
		s.flows.climb(o.level, levels-1, o.weight)
		o.level = levels - 1
		for j, t := range s.times {
			if !instant.After(o.Now(), t) {
				s.scores[j] += o.weight
			}
		}
	}
	allUp := o.AllUp()
	if failed && s.aim == firstFailure || o.left && allUp || o.weight == 0 {
		s.spare = append(s.spare, o.Machine)
		return
	}
	if allUp {
		// Every excursion is still ahead of it, so it is neither split nor lightly dropped.
		o.relativeWeight = min(1, 20*o.weight)
	} else {
		importance := s.importance.of(o.Machine)
		value, level := o.weight*importance, levelOf(importance)
		s.flows.climb(o.level, level, value)
		o.left, o.level, o.relativeWeight = true, max(o.level, level), value/s.weightWindow[level]+floor*o.weight
		s.spend(s.importance.spent)
		s.importance.spent = 0
	}
	s.outcomes = append(s.outcomes, o)
}

// choose splits the outcomes that are worth more than one branch, and plays
// roulette with those worth less, on one draw. Either way the expected weight
// stays the same.
func (s *search) choose() {
	best := 0
	for i := range s.outcomes {
		if s.outcomes[i].relativeWeight > s.outcomes[best].relativeWeight {
			best = i
		}
	}
	wheel := s.uniform()
	for i, o := range s.outcomes {
		if o.relativeWeight >= 1 || i == best && o.relativeWeight >= keepFrom {
			o.copies = max(1, int(min(o.relativeWeight, mostCopies)))
			o.weight /= float64(o.copies)
		} else if wheel += o.relativeWeight; wheel >= 1 {
			wheel--
			o.copies, o.weight = 1, o.weight/o.relativeWeight
		}
		if o.copies > 0 {
			s.stack = append(s.stack, o)
		} else {
			s.spare = append(s.spare, o.Machine)
		}
	}
	s.outcomes = s.outcomes[:0]
}
