package statespace

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/plant"
	"github.com/mcsim/mcsim/internal/spec"
)

// defaultWork stops a build that no caller has limited, at about five minutes.
const defaultWork = 300e9

// builder explores breadth first. It stores no machine for a state, only the
// move that first led there, and replays the moves when the state's turn comes.
type builder struct {
	Request
	chain  *Chain
	namer  *plant.Namer
	states []spec.StateRef

	index map[string]int32
	moves []move // that first led to each state

	here, parent, trial *player
	hereIs, parentIs    int32
	path                []move
	twins               []int
	exits               []exit

	work, stepWork int64
}

type exit struct {
	to   int32
	rate float64
}

// Build returns the chain of a model. Its error wraps ErrNotMarkov or
// ErrTooLarge if there is none to be had.
func Build(ctx context.Context, m *spec.Model, r Request) (*Chain, error) {
	if err := Check(m); err != nil {
		return nil, err
	}
	b := newBuilder(m, r)
	if err := b.begin(ctx); err != nil {
		return nil, err
	}
	for s := int32(0); int(s) < len(b.moves); s++ {
		if err := b.expand(ctx, s); err != nil {
			return nil, err
		}
	}
	return b.chain, nil
}

func newBuilder(m *spec.Model, r Request) *builder {
	wants := func(kind RewardKind) bool {
		return slices.ContainsFunc(r.Rewards, func(r Reward) bool { return r.Kind == kind })
	}
	l := plant.NewLayout(m, plant.Options{Capacity: wants(Capacity)})
	b := &builder{
		Request: r, namer: plant.NewNamer(l, staged, wants(DownOf)), states: m.States(),
		chain: &Chain{Row: []int{0}, Rewards: map[Reward][]float64{}, AtStart: map[Reward]float64{}},
		index: map[string]int32{}, twins: make([]int, l.Clocks()), hereIs: start, parentIs: start,
		here: newPlayer(l, r.FirstLife), parent: newPlayer(l, r.FirstLife), trial: newPlayer(l, r.FirstLife),
		stepWork: int64(200 + 12*(l.Clocks()+l.Nodes())),
	}
	b.MaxWork = cmp.Or(r.MaxWork, defaultWork)
	b.Rewards = nil
	for _, reward := range r.Rewards {
		if _, seen := b.chain.Rewards[reward]; !seen {
			b.chain.Rewards[reward] = nil
			b.Rewards = append(b.Rewards, reward)
		}
	}
	if r.FirstLife {
		b.moves = append(b.moves, move{})
	}
	return b
}

// begin finds the states at time 0.
func (b *builder) begin(ctx context.Context) error {
	counted := make([]float64, len(b.Rewards))
	if err := b.outcomes(ctx, start, start, 1, counted); err != nil {
		return err
	}
	for _, e := range b.takeExits() {
		b.chain.Start = append(b.chain.Start, Entry{e.to, e.rate})
	}
	for i, reward := range b.Rewards {
		b.chain.AtStart[reward] = counted[i]
	}
	return nil
}

// expand finds the transitions and rewards of a state.
func (b *builder) expand(ctx context.Context, s int32) error {
	values := make([]float64, len(b.Rewards))
	failed := b.FirstLife && s == Failed
	if !failed {
		b.goTo(s)
		b.namer.Twins(b.here.Machine, b.twins)
		for clock, n := range b.twins {
			if n == 0 {
				continue
			}
			source, speed := b.here.Running(clock)
			if rate := float64(n) * speed * b.here.phases[source].rate; rate > 0 {
				if err := b.outcomes(ctx, s, int32(clock), rate, values); err != nil {
					return err
				}
			}
		}
	}
	c := b.chain
	for _, e := range b.takeExits() {
		if e.to != s {
			c.To, c.Rate = append(c.To, e.to), append(c.Rate, e.rate)
		}
	}
	c.Row = append(c.Row, len(c.To))
	for i, reward := range b.Rewards {
		if !failed {
			values[i] += b.level(reward)
		} else if reward.Kind == Down {
			values[i] = 1
		}
		c.Rewards[reward] = append(c.Rewards[reward], values[i])
	}
	b.work += int64(len(b.Rewards))*100 + 3*b.stepWork
	return nil
}

// outcomes plays every way in which a move can fall out, notes where each
// leads, and adds what it counts to the rewards.
func (b *builder) outcomes(ctx context.Context, from, clock int32, rate float64, counted []float64) error {
	p := b.trial
	for more := true; more; more = p.odds.Next() {
		if err := b.spend(ctx); err != nil {
			return err
		}
		if clock != start {
			p.CopyFrom(b.here.Machine)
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
			b.chain.Fleeting = true
		}
		if len(p.failures) > 0 || p.cost != 0 {
			for i, reward := range b.Rewards {
				counted[i] += rate * p.count(reward)
			}
		}
		b.exits = append(b.exits, exit{b.find(from, clock), rate})
	}
	return nil
}

func (b *builder) spend(ctx context.Context) error {
	before := b.work
	switch b.work += b.stepWork; {
	case len(b.moves) > b.MaxStates:
		return fmt.Errorf("%w: more than the limit of %d", ErrTooLarge, b.MaxStates)
	case b.work > b.MaxWork:
		return fmt.Errorf("%w: the limit on work was reached after %d of them", ErrTooLarge, len(b.moves))
	case before>>22 != b.work>>22:
		return ctx.Err()
	}
	return nil
}

// find returns the number of the state that the trial has reached.
func (b *builder) find(from, clock int32) int32 {
	if b.trial.ended() {
		return Failed
	}
	name := b.namer.Name(b.trial.Machine)
	s, known := b.index[string(name)]
	if !known {
		s = int32(len(b.moves))
		b.index[string(name)] = s
		b.moves = append(b.moves, move{from, clock, string(b.trial.odds.Luck)})
	}
	return s
}

// takeExits returns the exits that have been noted, one for each target.
func (b *builder) takeExits() []exit {
	slices.SortStableFunc(b.exits, func(x, y exit) int { return cmp.Compare(x.to, y.to) })
	merged := b.exits[:0]
	for _, e := range b.exits {
		if n := len(merged); n > 0 && merged[n-1].to == e.to {
			merged[n-1].rate += e.rate
		} else {
			merged = append(merged, e)
		}
	}
	b.exits = b.exits[:0]
	return merged
}

// goTo puts the machine here in a state. States with one parent are numbered
// together, so the parent is usually still at hand.
func (b *builder) goTo(s int32) {
	if from := b.moves[s].from; from != start {
		b.path = b.path[:0]
		at := from
		for ; at != start && at != b.parentIs && at != b.hereIs; at = b.moves[at].from {
			b.path = append(b.path, b.moves[at])
		}
		if at != start && at != b.parentIs {
			b.parent.CopyFrom(b.here.Machine)
		}
		for _, m := range slices.Backward(b.path) {
			b.parent.replay(m)
		}
		b.work += 50 * int64(len(b.path))
		b.parentIs = from
		b.here.CopyFrom(b.parent.Machine)
	}
	b.here.replay(b.moves[s])
	b.hereIs = s
}
