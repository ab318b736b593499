package engine

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// columns is the lifetimes engine. It draws a column of lives for each unit,
// one row a run, and combines them up the tree. Each unit has a stream of its
// own, so its runs are always paired.
type columns struct {
	_ cacheline.Pad
	*columnPlan
	stream rng.Stream
	batch  trial.Batch // narrowed to the runs in the columns
	// Columns are taken and given back like a stack.
	stack [][]float64
	top   int
	row   []float64
	ends  []float64
	_     cacheline.Pad
}

func newColumns(p *columnPlan) *columns {
	c := &columns{columnPlan: p, stack: make([][]float64, p.paces[p.System].columns+1)}
	c.row = cacheline.Slice[float64](len(c.stack))
	room := cacheline.Slice[float64](len(c.stack) * p.width)
	for i := range c.stack {
		c.stack[i] = room[i*p.width:][:p.width]
	}
	return c
}

func (c *columns) lives(ctx context.Context, b trial.Batch, _ float64, lives []float64) (int64, error) {
	c.batch = b
	for len(lives) > 0 {
		c.batch.Size = min(c.width, len(lives))
		c.fill(lives[:c.batch.Size], c.System)
		c.batch.First += int64(c.batch.Size)
		lives = lives[c.batch.Size:]
	}
	return int64(b.Size) * int64(len(c.Units)), ctx.Err()
}

func (c *columns) trajectories(ctx context.Context, b trial.Batch, r *recorder) (int64, error) {
	lives := resize(&c.ends, b.Size)
	events, err := c.lives(ctx, b, 0, lives)
	for _, life := range lives {
		if life <= r.times.horizon() {
			r.finish(&trajectory{level: level{down: 1}, since: life, next: r.times.after(life), failures: 1})
		}
	}
	return events, err
}

// take returns n columns, which are the caller's until it restores top.
func (c *columns) take(n int) [][]float64 {
	taken := c.stack[c.top : c.top+n]
	c.top += n
	for i := range taken {
		taken[i] = taken[i][:c.batch.Size]
	}
	return taken
}

func (c *columns) draw(dst []float64, d rng.Dist, n spec.Node, purpose uint64) {
	c.batch.Start(&c.stream, uint64(n), purpose)
	d.Fill(dst, &c.stream)
}

var uniform = rng.Dist{Family: rng.Uniform, Max: 1}

// spoil ends a life at once in each row whose luck is not below the chance of success.
func (c *columns) spoil(lives []float64, success float64, n spec.Node, purpose uint64) {
	if success >= 1 {
		return
	}
	luck := c.take(1)[0]
	c.draw(luck, uniform, n, purpose)
	for i, u := range luck {
		if u >= success {
			lives[i] = 0
		}
	}
	c.top--
}

// fill puts the lives of a node, at normal speed, in dst.
func (c *columns) fill(dst []float64, n spec.Node) {
	top := c.top
	switch b := c.Block(n); {
	case b == nil:
		unit := c.ComponentOf(n)
		c.draw(dst, unit.Life, n, 0)
		c.spoil(dst, 1-unit.FailedAtStart, n, 1)
	case b.Kind == spec.Standby:
		c.standby(dst, b)
	case b.Kind == spec.Network:
		c.network(dst, b)
	case b.Kind == spec.LoadShare:
		c.loadShare(dst, b, &c.paces[n])
	default:
		c.vote(dst, b)
	}
	c.top = top
}

// vote finds the life of a block that counts: the need-th longest of its
// members'. It keeps the longest or the shortest few, whichever are fewer.
func (c *columns) vote(dst []float64, b *spec.Block) {
	losses := len(b.Members) - b.Need + 1
	if min(losses, b.Need) > 1 {
		kept := c.extremes(b, min(losses, b.Need), losses <= b.Need)
		copy(dst, kept[len(kept)-1])
		return
	}
	combine := kernel.Max
	if losses == 1 {
		combine = kernel.Min
	}
	c.fill(dst, b.Members[0])
	next := c.take(1)[0]
	for _, member := range b.Members[1:] {
		c.fill(next, member)
		combine(dst, next)
	}
}

// extremes returns the n shortest or longest lives of the members, most extreme first.
func (c *columns) extremes(b *spec.Block, n int, shortest bool) [][]float64 {
	kept := c.take(min(n+1, len(b.Members)))
	for i, member := range b.Members {
		i = min(i, n)
		c.fill(kept[i], member)
		for _, earlier := range kept[:i] {
			if shortest {
				kernel.Order(earlier, kept[i])
			} else {
				kernel.Order(kept[i], earlier)
			}
		}
	}
	return kept[:n]
}

// standby keeps the ends of the running members in order. Each spare in turn
// takes the place of the earliest, with what its wait has left of its life.
func (c *columns) standby(dst []float64, b *spec.Block) {
	running := c.extremes(&spec.Block{Members: b.Members[:b.Need]}, b.Need, true)
	spare, first := c.take(1)[0], running[0]
	for _, member := range b.Members[b.Need:] {
		c.fill(spare, member)
		c.spoil(spare, b.SwitchSuccess, member, 2)
		if dormancy := c.paces[member].dormancy; dormancy > 0 {
			for i, called := range first {
				// A comparison with the NaN of two infinities is false, as it should be.
				left := spare[i] - float64(dormancy*called)
				if spare[i] = 0; left > 0 {
					spare[i] = left
				}
			}
		}
		kernel.Add(first, spare)
		for i := 1; i < len(running); i++ {
			kernel.Order(running[i-1], running[i])
		}
	}
	copy(dst, first)
}

// loadShare uses whole columns if the members age alike and no slower with each
// loss. They then fail in the order of their lives, and the block's life is a
// sum of those with weights that are not negative.
func (c *columns) loadShare(dst []float64, b *spec.Block, p *pace) {
	losses := len(b.Members) - b.Need + 1
	orderly := !p.mixedOverload
	for lost := 1; lost < losses; lost++ {
		orderly = orderly && p.speed(lost) >= p.speed(lost-1)
	}
	if !orderly {
		c.loadShareByRow(dst, b, losses)
		return
	}
	clear(dst)
	for lost, lives := range c.extremes(b, losses, true) {
		weight := 1 / p.speed(lost)
		if lost+1 < losses {
			weight -= 1 / p.speed(lost+1)
		}
		if weight > 0 {
			kernel.Scale(lives, weight)
			kernel.Add(dst, lives)
		}
	}
}

func (c *columns) loadShareByRow(dst []float64, b *spec.Block, losses int) {
	lives := c.take(len(b.Members))
	for i, member := range b.Members {
		c.fill(lives[i], member)
	}
	const gone = -1
	left := c.row[:len(lives)]
	for run := range dst {
		for i := range left {
			left[i] = lives[i][run]
		}
		dst[run] = 0
		for lost := range losses {
			next, wait := 0, math.Inf(1)
			for i, member := range b.Members {
				if left[i] == 0 {
					next, wait = i, 0
				} else if t := left[i] / c.paces[member].speed(lost); left[i] != gone && t < wait {
					next, wait = i, t
				}
			}
			if dst[run] += wait; math.IsInf(wait, 1) {
				break
			}
			for i, member := range b.Members {
				if left[i] != gone {
					left[i] = max(left[i]-float64(wait*c.paces[member].speed(lost)), 0)
				}
			}
			left[next] = gone
		}
	}
}
