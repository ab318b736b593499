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
	words          []uint64
	waits          []float64

	// In a window, the count of a walker is the number of its slot.
	slots []trajectory
	idle  []uint64 // slots that are free
	list  []int32  // room for a choice of the stopped walkers

	events, jumps int64
	batch         trial.Batch
	_             cacheline.Pad
}

// room is the length of a column of walkers.
const room = walkers + kernel.Lanes

func newWalk(t *chainTable) *walk {
	columns := func() kernel.Walkers {
		return kernel.Walkers{Time: cacheline.Slice[float64](room), Step: cacheline.Slice[uint64](room)}
	}
	return &walk{
		chainTable: t, going: columns(), stopped: columns(),
		words: cacheline.Slice[uint64](walkers), waits: cacheline.Slice[float64](walkers),
	}
}

func (w *walk) open(b trial.Batch) {
	b.Start(&w.stream, 0, 0)
	w.batch, w.n, w.events, w.jumps = b, 0, 0, 0
}

// draw gives each walker one word, which decides both its wait and its
// transition: see [kernel.Table.Pick].
func (w *walk) draw() {
	w.stream.Bits(w.words[:w.n])
	kernel.Waits(w.waits[:w.n], w.words)
	w.events += int64(w.n)
}

// jump moves every walker once, and returns how many stopped.
func (w *walk) jump(ctx context.Context, horizon float64) (stopped int, err error) {
	w.draw()
	w.n, stopped = kernel.Jump(&w.Table, &w.going, &w.stopped, w.n, w.words, w.waits, horizon)
	return stopped, w.account(ctx, w.n, stopped)
}

// account charges for a jump, and ends runs that go on too long.
func (w *walk) account(ctx context.Context, left, stopped int) error {
	w.batch.Charge(int64(jumpWork + walkerWork*left + stopWork*stopped))
	if w.jumps++; w.jumps%firstCheck != 0 {
		return nil
	}
	if w.jumps >= trial.MaxEvents || w.batch.MaxWork > 0 && w.jumps*jumpWork >= w.batch.MaxWork {
		return trial.ErrEventCap
	}
	return ctx.Err()
}

func (w *walk) send(t float64, state int, count uint64) {
	w.going.Time[w.n], w.going.Step[w.n] = t, count<<kernel.CountShift|uint64(state)
	w.n++
}

// sendMany starts some walkers in a state at time 0.
func (w *walk) sendMany(count, state int) {
	from := w.n
	w.n += count
	clear(w.going.Time[from:w.n])
	fill(w.going.Step[from:w.n], uint64(state))
	if w.going.Marked != nil {
		clear(w.going.Marked[from:w.n])
	}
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

// onlyStart returns the state in which all lives start, if there is one.
func (t *chainTable) onlyStart() (state int, ok bool) {
	start := t.chain.Start
	return int(start[0].State), len(start) == 1 && start[0].State != statespace.Failed
}

func (w *walk) lives(ctx context.Context, b trial.Batch, horizon float64, lives []float64) (int64, error) {
	w.open(b)
	lives = w.launch(lives)
	// As long as there is a life left for each walker that could stop, they renew themselves.
	for start, ok := w.onlyStart(); ok && len(lives) >= 2*walkers; {
		w.draw()
		stopped := kernel.Renew(&w.Table, &w.going, lives, w.n, w.words, w.waits, horizon, uint64(start))
		if lives = lives[stopped:]; stopped > 0 {
			w.jumps = 0
		}
		if err := w.account(ctx, w.n-stopped, stopped); err != nil {
			return 0, err
		}
	}
	for len(lives) > 0 {
		stopped, err := w.jump(ctx, horizon)
		if err != nil {
			return 0, err
		}
		lives = w.launch(lives[copy(lives, w.stopped.Time[:stopped]):])
	}
	return w.events, nil
}

// launch starts as many lives as there is room for, and returns those that are not over yet.
func (w *walk) launch(lives []float64) []float64 {
	n := min(walkers, len(lives))
	if n > w.n {
		w.jumps = 0
	}
	if start, ok := w.onlyStart(); ok {
		w.sendMany(n-w.n, start)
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
