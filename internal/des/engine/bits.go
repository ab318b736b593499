package engine

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// bitFeatures are those of a static fault tree: its units are independent and
// stay down, and its state at a time follows from theirs alone.
const bitFeatures = structure.FailedAtStart | structure.Capacity | structure.Shared |
	structure.Series | structure.Parallel | structure.Negation | structure.Network

// mostBitTimes is the most report times for which all blocks are worked out afresh.
const mostBitTimes = 64

// runBits has a bit for each of some runs, which is set if a node is down in it.
type runBits [4]uint64

const bitRuns = 64 * len(runBits{})

// bitWindow is the lifetimes engine for the availability of a static fault tree,
// which may share nodes and negate them. It works out each block for 64 runs in
// one operation. Its sheet is that of the window.
type bitWindow struct {
	*window
	networks networks
}

// inBits returns the plan for a bitWindow, if it can answer a request. It cannot pair runs.
func (b Request) inBits(x *window) (Plan, bool) {
	other := func(q spec.Query) bool { return q.Kind != spec.Availability && q.Kind != spec.Unavailability }
	if b.Engine != "" && b.Engine != Lifetimes || b.Paired || len(x.times.at) > mostBitTimes ||
		slices.ContainsFunc(b.Queries, other) || !structure.Analyze(b.Model).All().Within(bitFeatures) {
		return Plan{}, false
	}
	work, times := 1.0, float64(len(x.times.at))
	for i := range b.Model.Components {
		c := &b.Model.Components[i]
		work += float64(c.Count) * (float64(times/16) + float64(10*min(1, c.FailedAtStart+c.Life.CumHazard(x.times.horizon()))))
	}
	for i := range b.Model.Blocks {
		work += float64(times * float64(len(b.Model.Blocks[i].Members)) / 64)
		if g := b.Model.Blocks[i].Graph; g != nil {
			work += float64(times * spreadPasses * float64(len(g.Links)) / 16)
		}
	}
	return Plan{Experiment: bitWindow{x, networksOf(b.Model)}, Engine: Lifetimes, Work: work, LeastBatch: int64(bitRuns)}, true
}

func (x bitWindow) NewRunner() trial.Runner {
	r := &bitRunner{window: x.window, networks: x.networks, down: cacheline.Slice[runBits](x.model.Nodes())}
	for j := range x.times.at {
		for i := range x.model.Components {
			r.hazards = append(r.hazards, x.hazard(&x.model.Components[i], j))
		}
	}
	return r
}

// hazard is what a unit meets up to the j-th report time, since the one before.
// It is NaN if the unit has surely failed by then.
func (x bitWindow) hazard(c *spec.Component, j int) float64 {
	hazard := c.Life.CumHazard(x.times.at[j])
	switch {
	case j > 0:
		return hazard - c.Life.CumHazard(x.times.at[j-1])
	case c.FailedAtStart == 1:
		return math.Inf(1)
	}
	return hazard - kernel.Log(1-c.FailedAtStart)
}

type bitRunner struct {
	_ cacheline.Pad
	*window
	stream   rng.Stream
	draws    [256]float64 // exponential, with mean 1
	next     int
	left     float64   // of the latest draw
	hazards  []float64 // by report time and component
	down     []runBits
	networks networks
	fed      []runBits // the vertices of a network
	_        cacheline.Pad
}

func (r *bitRunner) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	b.Start(&r.stream, 0, 0)
	r.next = len(r.draws)
	r.draw()
	for done := 0; done < b.Size && ctx.Err() == nil; done += bitRuns {
		clear(r.down)
		runs, before := min(bitRuns, b.Size-done), 0
		for j := range r.times.at {
			r.failUnits(j, runs)
			down := r.countDown(runs)
			r.changes(s, 0)[j] += int64(down - before)
			before = down
		}
	}
	s.Samples += int64(b.Size)
	s.Events += int64(b.Size) * int64(len(r.model.Units))
	return ctx.Err()
}

func (r *bitRunner) draw() {
	if r.next == len(r.draws) {
		rng.Dist{Family: rng.Exponential, Rate: 1}.Fill(r.draws[:], &r.stream)
		r.next = 0
	}
	r.left, r.next = r.draws[r.next], r.next+1
}

// failUnits adds the failures up to the j-th report time, since the one before.
// A unit that is up fails in each run with the chance 1 - exp(-hazard). So the
// hazards of all units and runs are laid end to end, and the points of a Poisson
// process of rate 1 mark the failures. Only a failure costs a draw.
func (r *bitRunner) failUnits(j, runs int) {
	for i := range r.model.Components {
		c, hazard := &r.model.Components[i], r.hazards[j*len(r.model.Components)+i]
		for u := c.First; u < c.First+c.Count && hazard > 0; u++ {
			for run := 0; run < runs; run++ {
				if rest := float64(hazard * float64(runs-run)); r.left >= rest {
					r.left -= rest
					break
				}
				run = min(run+int(r.left/hazard), runs-1)
				r.down[u][run/64] |= 1 << (run % 64)
				r.draw()
			}
		}
	}
}

// countDown works out the blocks, and counts the runs in which the system is down.
func (r *bitRunner) countDown(runs int) (count int) {
	for i := range r.model.Blocks {
		r.down[len(r.model.Units)+i] = r.block(&r.model.Blocks[i])
	}
	for w, word := range r.down[r.model.System] {
		count += bits.OnesCount64(word & (1<<min(64, max(0, runs-64*w)) - 1))
	}
	return count
}

func (r *bitRunner) block(b *spec.Block) runBits {
	if b.Kind == spec.Network {
		return r.network(b)
	}
	down := r.down[b.Members[0]]
	for w := range down {
		word := down[w]
		switch {
		case b.Kind == spec.Not:
			word = ^word
		case b.Kind == spec.Xor:
			for _, member := range b.Members[1:] {
				word ^= r.down[member][w]
			}
		case b.Need == len(b.Members):
			for _, member := range b.Members[1:] {
				word |= r.down[member][w]
			}
		case b.Need == 1:
			for _, member := range b.Members[1:] {
				word &= r.down[member][w]
			}
		default:
			word = r.moreThan(len(b.Members)-b.Need, b.Members, w)
		}
		down[w] = word
	}
	return down
}

// moreThan marks the runs with more than spare members down. Each run has a
// binary counter, one digit in each word, which starts at spare and counts down
// until it has to borrow.
func (r *bitRunner) moreThan(spare int, members []spec.Node, w int) (over uint64) {
	var room [32]uint64
	digits := room[:bits.Len(uint(spare))]
	for d := range digits {
		digits[d] = -uint64(spare >> d & 1)
	}
	for _, member := range members {
		borrow := r.down[member][w]
		for d, digit := range digits {
			digits[d], borrow = digit^borrow, borrow&^digit
		}
		over |= borrow
	}
	return over
}
