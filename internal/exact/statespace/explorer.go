package statespace

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/exact/encoding"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
)

// These bound what an explorer holds. One event with many chances in it can have
// millions of outcomes, and a plant of many units has long keys.
const (
	mostPending = 1 << 15
	mostText    = 1 << 21
)

var errFull = errors.New("an explorer has more pending exits than it may hold")

// explorer plays every move from a stretch of states. It stores no machine for a
// state, and instead replays the moves that first led there. Unless it is alone,
// it only reads its builder.
type explorer struct {
	_       cacheline.Pad
	b       *builder
	encoder *encoding.Encoder
	alone   bool

	here, parent, trial *player
	hereIs, parentIs    int32
	path                []move
	twins               []int

	culprits *plant.Culprits // nil unless a reward is UnmetOf
	unmetOf  []float64

	report
	_ cacheline.Pad
}

// report is what an explorer has found in its stretch.
type report struct {
	exits    []exit
	ends     []int     // where the exits of each state end
	values   []float64 // the rewards of each state in turn
	pending  []pendingExit
	text     []byte // the keys and choices of the pending exits
	fleeting bool
	work     int64
	err      error
}

type exit struct {
	to   int32
	rate float64
}

// pendingExit is an exit whose target is known only by key.
type pendingExit struct {
	hash              uint64
	exit              int
	key, choices, end int // in text
	from, clock       int32
}

func newExplorer(b *builder) *explorer {
	l := b.layout
	s := &explorer{
		b: b, encoder: encoding.New(l, staged, b.detail), twins: cacheline.Slice[int](l.Clocks()), hereIs: start, parentIs: start,
		here: newPlayer(l, &b.Request), parent: newPlayer(l, &b.Request), trial: newPlayer(l, &b.Request),
	}
	if b.wants(UnitFailureRate, StockoutRate) {
		s.trial.Listen = s.trial.listen
	}
	if b.wants(UnmetOf) {
		s.culprits, s.unmetOf = plant.NewCulprits(l), cacheline.Slice[float64](len(l.Components)+len(l.Shutdowns()))
	}
	return s
}

func (s *explorer) prepare(alone bool) {
	s.alone = alone
	s.report = report{exits: s.exits[:0], ends: s.ends[:0], values: s.values[:0], pending: s.pending[:0], text: s.text[:0]}
}

// explore reports on the states from first up to end.
func (s *explorer) explore(ctx context.Context, first, end int, alone bool) {
	s.prepare(alone)
	for state := first; state < end && s.err == nil; state++ {
		s.err = s.expand(ctx, int32(state))
	}
	if !alone {
		s.recognise()
	}
}

// expand finds the exits and rewards of a state.
func (s *explorer) expand(ctx context.Context, state int32) error {
	rewards := s.b.Rewards
	s.values = append(s.values, make([]float64, len(rewards))...)
	values := s.values[len(s.values)-len(rewards):]
	failed := s.b.FirstLife && state == Failed
	if !failed {
		s.goTo(state)
		s.shareShortfall()
		s.encoder.Twins(s.here.Machine, s.twins)
		for clock, n := range s.twins {
			if n == 0 {
				continue
			}
			source, speed := s.here.Running(clock)
			if rate := float64(n) * speed * s.here.times[source].rate; rate > 0 {
				if err := s.outcomes(ctx, state, int32(clock), rate, values); err != nil {
					return err
				}
			}
		}
	}
	s.ends = append(s.ends, len(s.exits))
	for i, reward := range rewards {
		if !failed {
			values[i] += s.level(reward)
		} else if reward.Kind == Down {
			values[i] = 1
		}
	}
	s.work += int64(len(rewards))*100 + 3*s.b.stepWork
	return nil
}

// outcomes plays every way in which a move can fall out, notes where each
// leads, and adds what it counts to the rewards.
func (s *explorer) outcomes(ctx context.Context, from, clock int32, rate float64, counted []float64) error {
	p := s.trial
	p.odds.Luck = p.odds.Luck[:0]
	for more := true; more; more = p.odds.Next() {
		if err := s.spend(ctx); err != nil {
			return err
		}
		if clock != start {
			p.CopyFrom(s.here.Machine)
		}
		wasDown := clock != start && p.Down()
		if err := p.play(clock); err != nil {
			return fmt.Errorf("%w: %w", ErrNotMarkov, err)
		}
		rate := rate * p.odds.Chance
		if rate == 0 {
			continue
		}
		if seen := !wasDown && p.Down(); len(p.failures) > 1 || len(p.failures) == 1 && !seen {
			s.fleeting = true
		}
		if len(p.failures)+len(p.happenings) > 0 || p.cost != 0 {
			for i, reward := range s.b.Rewards {
				counted[i] += rate * p.count(reward)
			}
		}
		if !p.ended() {
			s.notePending(from, clock)
		}
		s.exits = append(s.exits, exit{Failed, rate})
	}
	return nil
}

// notePending notes the state that the trial has reached, for the next exit.
func (s *explorer) notePending(from, clock int32) {
	key := len(s.text)
	s.text = s.encoder.AppendKey(s.text, s.trial.Machine)
	choices := len(s.text)
	s.text = append(s.text, s.trial.odds.Luck...)
	s.pending = append(s.pending, pendingExit{s.b.index.hash(s.text[key:choices]), len(s.exits), key, choices, len(s.text), from, clock})
}

func (s *explorer) spend(ctx context.Context) error {
	before := s.work
	switch s.work += s.b.stepWork; {
	case s.b.work+s.work > s.b.MaxWork:
		return s.b.tooMuchWork()
	case s.full() && s.alone:
		return s.b.number(&s.report)
	case s.full():
		return errFull
	case before>>22 != s.work>>22:
		return ctx.Err()
	}
	return nil
}

func (s *explorer) full() bool { return len(s.pending) >= mostPending || len(s.text) >= mostText }

// recognise finds the targets of the pending exits that have a number already.
// Looking them up together lets their cache misses overlap.
func (s *explorer) recognise() {
	left := s.pending[:0]
	for _, l := range s.pending {
		if to := s.b.index.find(s.text[l.key:l.choices], l.hash); to != unknown {
			s.exits[l.exit].to = to
		} else {
			left = append(left, l)
		}
	}
	s.pending = left
}

// goTo puts the machine here in a state. States with one parent are numbered
// together, so the parent is usually still at hand.
func (s *explorer) goTo(state int32) {
	moves := s.b.moves
	if from := moves[state].from; from != start {
		s.path = s.path[:0]
		at := from
		for ; at != start && at != s.parentIs && at != s.hereIs; at = moves[at].from {
			s.path = append(s.path, moves[at])
		}
		if at != start && at != s.parentIs {
			s.parent.CopyFrom(s.here.Machine)
		}
		for _, m := range slices.Backward(s.path) {
			s.parent.replay(m)
		}
		s.work += 50 * int64(len(s.path))
		s.parentIs = from
		s.here.CopyFrom(s.parent.Machine)
	}
	s.here.replay(moves[state])
	s.hereIs = state
}
