package engine

import (
	"context"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/rng"
)

// walkers is how many runs the chain engine moves side by side.
const walkers = 1024

// walk is the chain engine. All its walkers jump at once; those that stop are
// dealt with one by one, and new runs take their places.
type walk struct {
	_ cacheline.Pad
	*chainTable
	stream         rng.Stream
	going, stopped kernel.Walkers
	n              int // walkers that are going
	luck           []uint64
	waits          []float64

	slots  []trajectory // Run is an index into it
	cycles []cycle      // in its place, for a long run
	idle   []uint64     // slots that are free
	list   []int32      // room for a choice of the stopped walkers

	events, jumps int64
	batch         trial.Batch
	_             cacheline.Pad
}

func newWalk(t *chainTable) *walk {
	columns := func() kernel.Walkers {
		const room = walkers + 8
		return kernel.Walkers{Time: cacheline.Slice[float64](room), Step: cacheline.Slice[uint64](room), Run: cacheline.Slice[uint64](room)}
	}
	return &walk{
		chainTable: t, going: columns(), stopped: columns(),
		luck: cacheline.Slice[uint64](walkers), waits: cacheline.Slice[float64](walkers),
		slots: cacheline.Slice[trajectory](walkers), cycles: cacheline.Slice[cycle](walkers),
		idle: cacheline.Slice[uint64](walkers), list: cacheline.Slice[int32](walkers),
	}
}

func (w *walk) open(b trial.Batch) {
	b.Start(&w.stream, 0, 0)
	w.batch = b
	w.n, w.events, w.jumps, w.idle = 0, 0, 0, w.idle[:walkers]
	for i := range w.idle {
		w.idle[i] = uint64(i)
	}
}

// jump moves every walker once, and returns how many stopped.
func (w *walk) jump(ctx context.Context, horizon float64) (stopped int, err error) {
	w.stream.Bits(w.luck[:w.n])
	rng.Dist{Family: rng.Exponential, Rate: 1}.Fill(w.waits[:w.n], &w.stream)
	w.events += int64(w.n)
	w.n, stopped = kernel.Jump(&w.Table, &w.going, &w.stopped, w.n, w.luck, w.waits, horizon)
	w.batch.Charge(int64(jumpWork + walkerWork*w.n + stopWork*stopped))
	if w.jumps++; w.jumps%firstCheck == 0 {
		if err = ctx.Err(); w.jumps >= trial.MaxEvents || w.batch.MaxWork > 0 && w.jumps*jumpWork >= w.batch.MaxWork {
			err = trial.ErrEventCap
		}
	}
	return stopped, err
}

func (w *walk) send(t float64, state int, slot uint64) {
	w.going.Time[w.n], w.going.Step[w.n], w.going.Run[w.n] = t, w.steps[state], slot
	w.n++
}

// sendMany starts some walkers in a state at time 0, and returns where their slots are to be noted.
func (w *walk) sendMany(count, state int) (slots []uint64) {
	from := w.n
	w.n += count
	clear(w.going.Time[from:w.n])
	fill(w.going.Step[from:w.n], w.steps[state])
	return w.going.Run[from:w.n]
}

// fill doubles what it has filled, since copy moves many elements at once.
func fill[T any](s []T, x T) {
	if len(s) == 0 {
		return
	}
	s[0] = x
	for n := 1; n < len(s); n *= 2 {
		copy(s[n:], s[:n])
	}
}

func (w *walk) takeSlot() uint64 {
	slot := w.idle[len(w.idle)-1]
	w.idle = w.idle[:len(w.idle)-1]
	return slot
}

// firstState draws where a run starts.
func (w *walk) firstState() int {
	start := w.chain.Start
	if len(start) > 1 {
		rng.Dist{Family: rng.Uniform, Max: 1}.Fill(w.waits[:1], &w.stream)
		for u := w.waits[0] - start[0].Chance; u > 0 && len(start) > 1; u -= start[0].Chance {
			start = start[1:]
		}
	}
	return int(start[0].State)
}

func (w *walk) lives(ctx context.Context, b trial.Batch, horizon float64, lives []float64) (int64, error) {
	w.open(b)
	for len(lives) > 0 {
		lives = w.launch(lives)
		stopped, err := w.jump(ctx, horizon)
		if err != nil {
			return 0, err
		}
		lives = lives[copy(lives, w.stopped.Time[:stopped]):]
	}
	return w.events, nil
}

// launch starts as many lives as there is room for, and returns those that are not over yet.
func (w *walk) launch(lives []float64) []float64 {
	n := min(walkers, len(lives))
	if n > w.n {
		w.jumps = 0
	}
	if start := w.chain.Start; len(start) == 1 && start[0].State != statespace.Failed {
		w.sendMany(n-w.n, int(start[0].State))
	}
	for w.n < min(walkers, len(lives)) {
		if state := w.firstState(); state == statespace.Failed {
			lives[0], lives = 0, lives[1:]
		} else {
			w.send(0, state, 0)
		}
	}
	return lives
}
