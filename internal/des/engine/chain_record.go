package engine

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// Why a walker has stopped is a matter of chance, and a branch on it costs more
// than the rest of its handling. So the loops here write each walker to the end
// of a list, and lengthen the list only if it belongs there.

// noSlot marks a walker that has had nothing to record so far. Most runs end that way.
const noSlot = walkers

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (w *walk) trajectories(ctx context.Context, b trial.Batch, r *recorder) (int64, error) {
	w.open(b)
	horizon, start := r.times.horizon(), w.chain.Start
	quietStart := len(start) == 1 && w.levels[start[0].State] == level{} && r.states == 0
	for waiting := b.Size; waiting > 0 || w.n > 0; {
		fresh := min(waiting, walkers-w.n)
		if waiting -= fresh; quietStart {
			fill(w.sendMany(fresh, int(start[0].State)), noSlot)
		} else {
			for range fresh {
				slot, state := w.takeSlot(), w.firstState()
				w.slots[slot] = trajectory{level: w.levels[state], failures: w.levels[state].down}
				w.send(0, state, slot)
			}
		}
		if fresh > 0 {
			w.jumps = 0
		}
		stopped, err := w.jump(ctx, horizon)
		if err != nil {
			return 0, err
		}
		for _, i := range w.eventful(stopped, horizon) {
			w.follow(i, horizon, r)
		}
	}
	return w.events, nil
}

// eventful lists the stopped walkers that have something to record.
func (w *walk) eventful(stopped int, horizon float64) []int32 {
	slots, list, n, over := w.stopped.Run[:stopped], w.list, 0, 0
	for i, t := range w.stopped.Time[:stopped] {
		late := oneIf(t > horizon)
		list[n] = int32(i)
		n += 1 - late&oneIf(slots[i] == noSlot)
		over += late
	}
	w.events -= int64(over) // those jumps never happened
	return list[:n]
}

// follow records the change or the end that has stopped a walker.
func (w *walk) follow(i int32, horizon float64, r *recorder) {
	t, slot, state := w.stopped.Time[i], w.stopped.Run[i], int(w.stopped.Step[i]&kernel.StateMask)
	if slot == noSlot {
		slot = w.takeSlot()
		w.slots[slot] = trajectory{next: r.times.after(t)}
	}
	c := &w.slots[slot]
	if t > horizon {
		r.finish(c)
		w.idle = append(w.idle, slot)
		return
	}
	r.reach(c, t)
	c.failures += float64(w.levels[state].down * (1 - c.down))
	c.level = w.levels[state]
	w.send(t, state, slot)
}

// cycle is how far a walker has come since it left the home state.
type cycle struct{ down, since, downtime, failures float64 }

func (w *walk) stretches(ctx context.Context, b trial.Batch, r *longRunner) (int64, error) {
	w.open(b)
	atHome := cycle{down: w.levels[w.home].down}
	fill(w.cycles, atHome)
	for waiting := b.Size; waiting > 0 || w.n > 0; {
		if fresh := min(waiting, len(w.idle)); fresh > 0 {
			left := len(w.idle) - fresh
			copy(w.sendMany(fresh, w.home), w.idle[left:])
			w.idle, w.jumps, waiting = w.idle[:left], 0, waiting-fresh
		}
		stopped, err := w.jump(ctx, math.MaxFloat64)
		if err != nil {
			return 0, err
		}
		for _, slot := range w.extendCycles(stopped) {
			c := &w.cycles[slot] // a Markov plant has no planned outages
			r.add(amounts{down: c.downtime, failures: c.failures, failed: c.downtime}, c.since, c.since)
			*c = atHome
		}
	}
	return w.events, nil
}

// extendCycles brings the cycles of the stopped walkers up to date. It sends on
// those that are not at home, and frees and returns the slots of the others.
func (w *walk) extendCycles(stopped int) (ended []uint64) {
	steps, slots := w.stopped.Step[:stopped], w.stopped.Run[:stopped]
	ended = w.idle[len(w.idle):walkers]
	going, n, home := w.going, w.n, 0
	for i, t := range w.stopped.Time[:stopped] {
		slot, state := slots[i], int(steps[i]&kernel.StateMask)
		c, down := &w.cycles[slot], w.levels[state].down
		c.downtime += float64(c.down * (t - c.since))
		c.failures += float64(down * (1 - c.down))
		c.down, c.since = down, t
		away := n + i - home
		going.Time[away], going.Step[away], going.Run[away], ended[home] = t, steps[i]&^kernel.StopFlag, slot, slot
		home += oneIf(state == w.home)
	}
	w.n, w.idle = n+stopped-home, w.idle[:len(w.idle)+home]
	return ended[:home]
}
