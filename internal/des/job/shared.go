package job

import (
	"context"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plan"
)

// longBatch is the work in nanoseconds from which all workers make the first batch together.
const longBatch = 50e6

// sharedBatch is a batch that the workers make piece by piece. The first batch holds
// the first few of each kind of long sample, which can be most of the work of a job.
// The pool's lock guards it.
type sharedBatch struct {
	Span
	pieces     []plan.Piece
	next, made int
	tally      *plan.Tally
}

// shareFirst takes the first batch out of turn, if it is long.
func (pool *workerPool) shareFirst() {
	if len(pool.todo) == 0 || pool.Workers == 1 {
		return
	}
	batch := pool.todo[0]
	if batch.End = min(batch.End, batch.First+pool.Plan.Batch); pool.Plan.Cost(batch.End)-pool.Plan.Cost(batch.First) < longBatch {
		return
	}
	if pieces := slices.Collect(pool.Plan.Pieces(batch.First, batch.End)); len(pieces) > 1 {
		pool.first = sharedBatch{Span: batch, pieces: pieces, tally: pool.Plan.NewTally()}
		pool.next.Store(1)
	}
}

// workShared makes pieces until none is left. Whoever ends the last one adds the batch to the state.
func (pool *workerPool) workShared(ctx context.Context, w *worker) error {
	b := &pool.first
	for {
		pool.lock.Lock()
		i := b.next
		if b.next++; i < len(b.pieces) {
			w.tally.CapLike(b.tally)
		}
		pool.lock.Unlock()
		if i >= len(b.pieces) {
			return nil
		}
		if err := w.RunPiece(ctx, pool.Seed, b.pieces[i], w.tally); err != nil {
			return err
		}
		if err := pool.handOverPiece(w); err != nil {
			return err
		}
	}
}

func (pool *workerPool) handOverPiece(w *worker) error {
	pool.lock.Lock()
	defer pool.lock.Unlock()
	b := &pool.first
	err := b.tally.Merge(w.tally)
	w.tally.Reset()
	w.tally.CapLike(pool.state.Tally)
	if b.made++; err != nil || b.made < len(b.pieces) {
		return err
	}
	if b.tally.Runs = b.End - b.First; b.tally.Runs < pool.Plan.Batch {
		pool.state.Tail, pool.state.TailFirst = b.tally, b.First
		return nil
	}
	return pool.state.Merge(&State{Done: []Span{b.Span}, Tally: b.tally})
}
