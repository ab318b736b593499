package statespace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/exact/encoding"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

const (
	// defaultWork stops a build that no caller has limited, at about five minutes.
	defaultWork = 300e9

	// mostKeyBytes bounds the bytes that tell the states apart. A model of many parts
	// meets it before the limit on states, which would take gigabytes to reach.
	mostKeyBytes = 256 << 20

	// mostBytes bounds a chain where nothing else limits the memory.
	mostBytes  = 4 << 30
	checkEvery = 8 << 20

	// In each round up to mostExplorers take a stretch of states each. Neither number
	// depends on the cores, and so neither does the work that is counted.
	mostExplorers = 32
	stretch       = 256

	// mostExplorerBytes bounds the bytes of all explorers, apart from their pending exits. A machine
	// takes about machineBytes for each clock.
	mostExplorerBytes = 16 << 20
	machineBytes      = 200
)

// builder explores breadth first. Explorers play the moves side by side, and the
// builder numbers the new states in the order in which one explorer would meet them.
type builder struct {
	Request
	layout *plant.Layout
	detail encoding.Detail
	states []spec.StateRef

	index     *index
	moves     []move // that first led to each state
	explorers []*explorer
	jumper    *jumper // nil without a timetable

	chain  *Chain
	values [][]float64 // of each reward
	// The chain's transitions are kept in pieces until their number is known,
	// which spares copying them again and again.
	toPieces   [][]int32
	ratePieces [][]float64

	work, stepWork  int64
	nextCensus      int // the number of states at which it is due
	jumpBytes       int
	nextMemoryCheck int // the size in bytes at which the room is next looked at
}

// Build returns the chain of a model. Its error wraps ErrNotMarkov or
// ErrTooLarge if there is none to be had.
func Build(ctx context.Context, m *spec.Model, r Request) (*Chain, error) {
	if err := Check(m); err != nil {
		return nil, err
	}
	if least := leastStates(m, r.FirstLife); least > float64(r.MaxStates) {
		return nil, fmt.Errorf("%w: at least %.2g, more than the limit of %d", ErrTooLarge, least, r.MaxStates)
	}
	return newBuilder(m, r).build(ctx)
}

func (b *builder) build(ctx context.Context) (*Chain, error) {
	if err := b.begin(ctx); err != nil {
		return nil, err
	}
	for b.chain.States() < len(b.moves) {
		if err := b.round(ctx); err != nil {
			return nil, err
		}
		if b.jumper != nil {
			if err := b.addJumps(ctx); err != nil {
				return nil, err
			}
		}
		if err := b.lookAhead(ctx); err != nil {
			return nil, err
		}
	}
	if b.jumper != nil {
		b.jumper.finish(b)
	}
	return b.finish(), nil
}

func (r *Request) wants(kinds ...RewardKind) bool {
	return slices.ContainsFunc(r.Rewards, func(r Reward) bool { return slices.Contains(kinds, r.Kind) })
}

func newBuilder(m *spec.Model, r Request) *builder {
	wants := r.wants
	l := plant.NewLayout(m, plant.Options{Costs: true, Capacity: wants(Capacity, Delivering, Unmet), Held: true})
	b := &builder{
		Request: r, layout: l, detail: encoding.EveryUnit, states: m.States(), index: newIndex(),
		chain:    &Chain{Row: []int{0}, Rewards: map[Reward][]float64{}, AtStart: map[Reward]float64{}},
		stepWork: int64(200 + 12*(l.Clocks()+l.Nodes())), nextCensus: firstCensus, nextMemoryCheck: checkEvery,
	}
	if r.timetable != nil {
		b.jumper = newJumper(r.timetable)
	}
	if wants(DownOf) || m.Phases != nil && wants(FailureRateOf) {
		b.detail = encoding.EveryUnitAndBlame
	} else if r.FirstLife && !wants(Capacity, InState, Critical, FailureRateOf) {
		b.detail = encoding.FirstFailure
	}
	b.MaxWork = cmp.Or(r.MaxWork, defaultWork)
	b.Rewards = nil
	for _, reward := range r.Rewards {
		if _, seen := b.chain.Rewards[reward]; !seen {
			b.chain.Rewards[reward] = nil
			b.Rewards = append(b.Rewards, reward)
		}
	}
	b.values, b.explorers = make([][]float64, len(b.Rewards)), []*explorer{newExplorer(b)}
	if r.FirstLife {
		b.moves = append(b.moves, move{})
	}
	return b
}

// begin finds the states at time 0.
func (b *builder) begin(ctx context.Context) error {
	s, counted := b.explorers[0], make([]float64, len(b.Rewards))
	s.prepare(true)
	s.err = s.outcomes(ctx, start, start, 1, counted)
	if err := b.accept(&s.report); err != nil {
		return err
	}
	for _, e := range merge(s.exits) {
		b.chain.Start = append(b.chain.Start, Entry{e.to, e.rate})
	}
	for i, reward := range b.Rewards {
		b.chain.AtStart[reward] = counted[i]
	}
	return nil
}

// round expands the next states that are waiting.
func (b *builder) round(ctx context.Context) error {
	first := b.chain.States()
	// No more explorers start than the work that is left is likely to pay for.
	affordable := (b.MaxWork - b.work) / (stretch * b.stepWork * int64(b.layout.Clocks()+3))
	explorers := int(min(int64(len(b.moves)-first)/stretch, mostExplorers, affordable))
	// Each explorer has three machines, and the rewards of its stretch.
	if explorers = min(explorers, mostExplorerBytes/(3*machineBytes*b.layout.Clocks()+8*stretch*len(b.Rewards)+1)); explorers < 2 {
		return b.expandAlone(ctx, first+1)
	}
	for len(b.explorers) < explorers {
		b.explorers = append(b.explorers, newExplorer(b))
	}
	var taken atomic.Int64
	var group sync.WaitGroup
	for range min(explorers, runtime.GOMAXPROCS(0)) {
		group.Go(func() {
			for k := int(taken.Add(1)) - 1; k < explorers; k = int(taken.Add(1)) - 1 {
				b.explorers[k].explore(ctx, first+k*stretch, first+(k+1)*stretch, false)
			}
		})
	}
	group.Wait()
	for _, s := range b.explorers[:explorers] {
		if errors.Is(s.err, errFull) {
			return b.expandAlone(ctx, first+explorers*stretch)
		}
		if err := b.accept(&s.report); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// expandAlone expands the states up to end, one at a time.
func (b *builder) expandAlone(ctx context.Context, end int) error {
	s := b.explorers[0]
	for state := b.chain.States(); state < end; state++ {
		before := b.work
		s.explore(ctx, state, state+1, true)
		if err := b.accept(&s.report); err != nil {
			return err
		}
		if before>>22 != b.work>>22 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// accept adds the states of a report to the chain.
func (b *builder) accept(r *report) error {
	if r.err != nil {
		return r.err
	}
	if err := b.number(r); err != nil {
		return err
	}
	if b.work += r.work; b.work > b.MaxWork {
		return b.tooMuchWork()
	}
	c, begin := b.chain, 0
	c.Fleeting = c.Fleeting || r.fleeting
	if piece := 1 << 18; len(c.To) >= piece {
		b.toPieces, b.ratePieces = append(b.toPieces, slices.Clone(c.To)), append(b.ratePieces, slices.Clone(c.Rate))
		c.To, c.Rate = c.To[:0], c.Rate[:0]
	}
	for k, end := range r.ends {
		state, row := c.States(), c.Row[c.States()]
		for _, e := range merge(r.exits[begin:end]) {
			if int(e.to) != state {
				c.To, c.Rate, row = append(c.To, e.to), append(c.Rate, e.rate), row+1
			}
		}
		c.Row, begin = append(c.Row, row), end
		for i := range b.values {
			b.values[i] = append(b.values[i], r.values[k*len(b.values)+i])
		}
	}
	return b.checkMemory()
}

// checkMemory looks for room to go on and to finish, each time that the chain has grown
// by some megabytes. Finishing copies the chain, and growing copies the rest.
func (b *builder) checkMemory() error {
	c := b.chain
	chain := 12*c.Row[c.States()] + (20+8*len(b.values))*c.States() + b.jumpBytes
	rest := len(b.index.arena) + 24*len(b.moves) + 16*len(b.explorers[0].exits)
	if chain+rest < b.nextMemoryCheck {
		return nil
	}
	b.nextMemoryCheck = chain + rest + checkEvery
	if 2*(b.index.used+checkEvery/64) > len(b.index.slots) { // the table may grow fourfold before the next look
		rest += 32 * len(b.index.slots)
	}
	if chain > mostBytes || work.Room(max(chain, rest)+2*checkEvery) != nil {
		return b.tooMuchMemory()
	}
	return nil
}

func (b *builder) tooMuchMemory() error {
	return fmt.Errorf("%w: the limit on memory was reached after %d of them", ErrTooLarge, len(b.moves))
}

// number finds the targets of the pending exits of a report, and gives new states their numbers.
func (b *builder) number(r *report) error {
	for _, l := range r.pending {
		key := r.text[l.key:l.choices]
		to := b.index.find(key, l.hash)
		if to == unknown {
			if len(b.moves) >= b.MaxStates {
				return b.tooManyStates()
			}
			if len(b.index.arena) > mostKeyBytes {
				return b.tooMuchMemory()
			}
			to = int32(len(b.moves))
			b.index.add(key, l.hash, to)
			b.moves = append(b.moves, move{l.from, l.clock, string(r.text[l.choices:l.end])})
		}
		r.exits[l.exit].to = to
	}
	r.pending, r.text = r.pending[:0], r.text[:0]
	return b.checkMemory()
}

func (r *Request) tooManyStates() error {
	return fmt.Errorf("%w: more than the limit of %d", ErrTooLarge, r.MaxStates)
}

func (b *builder) tooMuchWork() error {
	return fmt.Errorf("%w: the limit on work was reached after %d of them", ErrTooLarge, len(b.moves))
}

// merge sorts exits in place, and leaves one for each target.
func merge(exits []exit) []exit {
	if len(exits) > 64 {
		slices.SortStableFunc(exits, func(x, y exit) int { return cmp.Compare(x.to, y.to) })
	}
	// An insertion sort, with no call for each comparison, is far quicker on short rows.
	for i, e := range exits {
		for ; i > 0 && exits[i-1].to > e.to; i-- {
			exits[i] = exits[i-1]
		}
		exits[i] = e
	}
	merged := exits[:0]
	for _, e := range exits {
		if n := len(merged); n > 0 && merged[n-1].to == e.to {
			merged[n-1].rate += e.rate
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}
