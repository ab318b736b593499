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
	weight float64
	root   float64 // the weight with which its search began
	base   losses  // of the nominal path that its search left
	copies int
	// borrowed says that its machine is still needed as it is, so that only a copy may be played.
	borrowed bool
	left     bool    // it has left the base
	level    int     // the highest that it has reached, or -1
	own      float64 // what it has scored, without its weight
	scored   float64 // the last report time that it has arrived at, or -1
	outage   int     // the steps that it has taken while the system was down, or about to be
	unsound  int     // its deficit
	certain  bool    // as the importance function found it
	// relativeWeight is its weight times importance, over the centre of the weight window.
	relativeWeight float64
}

// gauges are sums that the pilot reads.
type gauges struct {
	work        float64 // nanoseconds, roughly
	nominalWork float64 // the part of it that the nominal path took
	searches    float64
	flows       flows
	// The scores of the searches at the last report time, and their squares.
	found, squares float64
	tail           *Tail // nil outside the pilot
}

// search follows one excursion down all the branches that are worth it.
type search struct {
	*experiment
	gauges
	*biasedSampler
	ctx context.Context // of the batch under way

	scores  []float64 // of this sample, for each report time
	blamed  []float64 // and for each share
	length  float64   // weighted time, for a cycle
	events  int64
	limit   float64 // of work
	givenUp bool

	focus       *focus
	stack       []branch
	outcomes    []branch
	spare       []*plant.Machine
	mostPending int
	// What a copy of the machine and an event under the true law cost, in nanoseconds.
	copyWork, eventWork float64
	odds                plant.Odds
	race                race
	importance          *importanceFunction
	marks               []float64 // for coast
}

const (
	exactOdds = 3 // the chances of one event whose outcomes are all made
	// shallow is the deficit up to which the repairs that an event starts are stretched.
	shallow = 2
	// longOutage is the number of steps after which an outage runs under the true
	// law, since forcing gains nothing where failures keep coming by themselves.
	longOutage = 16
	// pendingMemory bounds the machines that wait in one search, in bytes.
	pendingMemory = 96 << 20
)

func newSearch(x *experiment) *search {
	return &search{
		experiment: x, biasedSampler: newBiasedSampler(x.Layout), importance: newImportanceFunction(x),
		scores: cacheline.Slice[float64](len(x.times)), blamed: cacheline.Slice[float64](len(x.shares)),
		mostPending: pendingMemory / (x.Bytes() + 2000),
		copyWork:    copyWork(x.Bytes()), eventWork: 110 + min(float64(x.Bytes())/3000, 150),
	}
}

// copyWork allows for a large machine not fitting the processor's cache.
func copyWork(bytes int) float64 {
	const cached = 32 << 10
	return 350 + float64(min(bytes, cached))/20 + float64(max(bytes-cached, 0))/7
}

func (s *search) open(ctx context.Context, b trial.Batch) {
	s.ctx = ctx
	s.biasedSampler.open(b)
}

// spend books some work, and reports whether the sample may go on.
func (s *search) spend(work float64) bool {
	before := int64(s.work) >> 24
	s.work += work
	if s.work > s.limit || int64(s.work)>>24 != before && s.ctx.Err() != nil {
		s.givenUp = true
	}
	return !s.givenUp
}

func (s *search) machine() *plant.Machine {
	s.spend(s.copyWork)
	s.givenUp = s.givenUp || len(s.stack) > s.mostPending
	if n := len(s.spare); n > 0 {
		m := s.spare[n-1]
		s.spare = s.spare[:n-1]
		return m
	}
	m := plant.NewMachine(s.Layout, s.biasedSampler)
	m.Decide = s.decide
	return m
}

// playable returns a branch with a machine of its own.
func (s *search) playable(b branch) branch {
	if from := b.Machine; b.borrowed {
		b.Machine, b.borrowed = s.machine(), false
		b.CopyFrom(from)
	}
	return b
}

// drop ends a branch.
func (s *search) drop(b branch) {
	if !b.borrowed {
		s.spare = append(s.spare, b.Machine)
	}
}

// decide makes the first few chances of an event fall each way in turn. Later
// ones are drawn, with unlikely sides made likelier and weighted down.
func (s *search) decide(p float64) bool {
	switch {
	case s.natural:
		return s.uniform() < p
	case s.odds.Used() < exactOdds:
		return s.odds.Decide(p)
	}
	return s.tiltedChance(p)
}

// inBase reports whether the nominal path answers for a state. The machine's
// wear must have been forgotten if there is a threshold.
func (s *search) inBase(b *branch) (in bool, importance float64) {
	settled := s.span == observation
	if b.base != 0 {
		lost, restUp := s.focus.lossesOf(b.Machine)
		if settled = lost == b.base; settled && restUp {
			return true, 0
		}
	} else if s.focus.allUp(b.Machine, settled) {
		return true, 0
	}
	s.importance.settled = settled
	importance = s.importance.of(s.focus, b.Machine, b.scored)
	s.spend(s.importance.spent)
	s.importance.spent = 0
	return s.threshold > 0 && importance <= s.threshold, importance
}

// explore scores the step that follows a state of the nominal path, if that is
// in the base, and the excursion that the step may begin.
func (s *search) explore(f *focus, from *plant.Machine, weight float64) {
	if s.spend(10 + 2*float64(len(f.units))); s.threshold == 0 && !f.allUp(from, s.span == observation) {
		return
	}
	b := branch{Machine: s.machine(), weight: weight, root: weight, copies: 1, level: -1, scored: -1}
	b.CopyFrom(from)
	b.ForgetWear(f.clocks)
	s.focus = f
	if in, _ := s.inBase(&b); !in {
		s.drop(b)
		return
	}
	s.stack = append(s.stack, b)
	s.followAll(s.scores[len(s.scores)-1])
}

// followAll works through the branches of a search that began at some score.
func (s *search) followAll(before float64) {
	for len(s.stack) > 0 {
		top := &s.stack[len(s.stack)-1]
		b := *top
		if top.copies--; top.copies == 0 {
			s.stack = s.stack[:len(s.stack)-1]
		}
		switch b.borrowed = b.copies > 1; {
		case s.givenUp:
			s.drop(b)
		case s.settles(&b):
			s.followAsNominal(b)
		default:
			s.step(b)
			s.choose(b.weight)
		}
	}
	found := s.scores[len(s.scores)-1] - before
	s.searches, s.found, s.squares = s.searches+1, s.found+found, s.squares+float64(found*found)
}

// Stand-ins for the id of a clock: none, and the one that is due.
const (
	noClock  = -1
	dueClock = -2
)

// step makes the outcomes of a branch: one in which nothing wears out before the next
// thing that is due, and one for each cause that may fail first.
func (s *search) step(b branch) {
	s.events++
	now, end := b.Now(), s.nextStop(s.focus, &b)
	if b.Down() || b.certain {
		if b.outage++; b.outage > longOutage && b.left {
			s.rideOut(b)
			return
		}
	}
	_, due := b.Next()
	coasts := s.divided && b.left
	last := noClock
	if coasts { // the events of the rest of the plant need no step each
		s.importance.lookAt(s.focus, b.Machine)
		end = min(end, max(now, due, s.importance.backs[0]))
	} else if !math.IsInf(due, 1) && !instant.After(due, end) {
		end, last = max(due, now), dueClock
	}
	calm, struck, wait := s.race.run(s.experiment, b.Machine, s.focus.clocks, end-now, s.biasedSampler)
	s.spend(s.race.work)

	branchOff := s.makeOutcomes
	if coasts {
		branchOff = s.coastTo
	}
	// Only its own wear takes a stage out of the base.
	goesOn := calm > 0 && (coasts || !s.divided || last == noClock)
	worn, stays := b, b
	worn.weight, stays.weight = b.weight*struck, b.weight*calm
	if !coasts && struck > 0 {
		s.pass(&worn, now, min(now+wait, end))
	}
	if !coasts && calm > 0 {
		if s.pass(&stays, now, end); last == noClock {
			s.arrive(&stays, end)
			goesOn = end < s.horizon
		}
	}
	winners := s.race.winners[:len(s.race.winners)*int(bit(struck > 0))]
	for i, c := range winners {
		worn.borrowed = b.borrowed || goesOn || i < len(winners)-1
		branchOff(worn, c.share, min(now+wait, end), c.clock)
	}
	if goesOn {
		branchOff(stays, 1, end, last)
	} else if len(winners) == 0 {
		s.drop(b)
	}
}

// makeOutcomes rings a clock, if any, on copies of a branch: one for each way
// in which its chances can fall.
func (s *search) makeOutcomes(b branch, share, at float64, clock int) {
	failures, cost, from := b.Failures(), b.Cost(), b
	if s.chancy { // the event may have to be played again
		from.borrowed = true
		defer s.drop(b)
	}
	for more := true; more; more = s.odds.Next() {
		o := s.playable(from)
		s.odds.Begin()
		s.beginEvent(b.unsound > shallow)
		switch clock {
		case dueClock:
			o.Step()
		case noClock:
			o.MoveTo(at)
		default:
			o.MoveTo(at)
			o.Ring(clock)
		}
		o.weight *= share * s.odds.Chance * s.tilt
		if s.scoreEvent(&o, failures, cost) {
			s.keep(o, clock != noClock)
		} else {
			s.drop(o)
		}
	}
}

// keep makes an outcome a candidate for the next step, unless it is in the base after an event.
func (s *search) keep(o branch, afterEvent bool) {
	o.ForgetWear(s.focus.clocks)
	if !afterEvent && !o.left {
		// The whole excursion is still ahead of it, so it is neither split nor lightly dropped.
		o.relativeWeight = min(1, 20*o.weight/o.root)
		s.outcomes = append(s.outcomes, o)
		return
	}
	in, importance := s.inBase(&o)
	if in && afterEvent || o.weight == 0 {
		s.drop(o)
		return
	}
	value, level := o.weight*importance, levelOf(importance)
	s.flows.climb(o.level, level, value)
	o.unsound = s.focus.deficit(o.Machine, true)
	o.left, o.level, o.relativeWeight = true, max(o.level, level), value/s.weightWindow[level]+floor*o.weight/o.root
	if o.certain = !in && s.importance.certain; o.certain { // its copies would all score much the same
		o.relativeWeight = min(o.relativeWeight, 1)
	}
	s.outcomes = append(s.outcomes, o)
}
