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
// The shift's lock guards it.
type sharedBatch struct {
	Span
	pieces     []plan.Piece
	next, made int
	tally      *plan.Tally
}

// shareFirst takes the first batch of a shift out of turn, if it is long.
func (sh *shift) shareFirst() {
	if len(sh.todo) == 0 || sh.Workers == 1 {
		return
	}
	batch := sh.todo[0]
	if batch.End = min(batch.End, batch.First+sh.Plan.Batch); sh.Plan.Cost(batch.End)-sh.Plan.Cost(batch.First) < longBatch {
		return
	}
	if pieces := slices.Collect(sh.Plan.Pieces(batch.First, batch.End)); len(pieces) > 1 {
		sh.first = sharedBatch{Span: batch, pieces: pieces, tally: sh.Plan.NewTally()}
		sh.next.Store(1)
	}
}

// workShared makes pieces until none is left. Whoever ends the last one adds the batch to the state.
func (sh *shift) workShared(ctx context.Context, w *worker) error {
	b := &sh.first
	for {
		sh.lock.Lock()
		i := b.next
		if b.next++; i < len(b.pieces) {
			w.tally.CapLike(b.tally)
		}
		sh.lock.Unlock()
		if i >= len(b.pieces) {
			return nil
		}
		if err := w.RunPiece(ctx, sh.Seed, b.pieces[i], w.tally); err != nil {
			return err
		}
		if err := sh.handOverPiece(w); err != nil {
			return err
		}
	}
}

func (sh *shift) handOverPiece(w *worker) error {
	sh.lock.Lock()
	defer sh.lock.Unlock()
	b := &sh.first
	err := b.tally.Merge(w.tally)
	w.tally.Reset()
	w.tally.CapLike(sh.state.Tally)
	if b.made++; err != nil || b.made < len(b.pieces) {
		return err
	}
	if b.tally.Runs = b.End - b.First; b.tally.Runs < sh.Plan.Batch {
		sh.state.Tail, sh.state.TailFirst = b.tally, b.First
		return nil
	}
	return sh.state.Merge(&State{Done: []Span{b.Span}, Tally: b.tally})
}
