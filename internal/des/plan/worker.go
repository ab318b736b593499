package plan

import (
	"context"
	"errors"
	"iter"

	"github.com/mcsim/mcsim/internal/des/trial"
)

// Worker makes batches. It belongs to one goroutine.
type Worker struct {
	plan    *Plan
	runners []trial.Runner
}

// NewWorker returns the working memory for one goroutine.
func (p *Plan) NewWorker() *Worker {
	w := &Worker{plan: p}
	for _, part := range p.parts {
		w.runners = append(w.runners, part.NewRunner())
	}
	return w
}

// Run makes the runs from first, a multiple of the plan's Batch, up to end, at
// most one Batch later. It passes over an experiment whose sheet is capped.
// After an error the worker and the tally are spoiled.
func (w *Worker) Run(ctx context.Context, seed uint64, first, end int64, into *Tally) error {
	for piece := range w.plan.Pieces(first, end) {
		if err := w.RunPiece(ctx, seed, piece, into); err != nil {
			return err
		}
	}
	into.Runs += end - first
	return nil
}

// Piece is some samples of one experiment, with random numbers of their own.
type Piece struct {
	part        int
	first, size int64
}

// Pieces yields the pieces of a batch. An experiment with long samples has
// most of its first ones in the first batch, and there it has several pieces.
func (p *Plan) Pieces(first, end int64) iter.Seq[Piece] {
	return func(yield func(Piece) bool) {
		for i, part := range p.parts {
			from, to := part.samples(first), part.samples(end)
			size := to - from
			if from < part.head {
				size = part.batch
			}
			for ; from < to; from += size {
				if !yield(Piece{i, from, min(size, to-from)}) {
					return
				}
			}
		}
	}
}

// RunPiece is Run for one piece, which any worker may make. It does not count runs.
func (w *Worker) RunPiece(ctx context.Context, seed uint64, piece Piece, into *Tally) error {
	part, sheet := w.plan.parts[piece.part], into.Sheets[piece.part]
	if sheet.Capped {
		return nil
	}
	b := trial.Batch{Seed: seed, Experiment: part.key, First: piece.first, Size: int(piece.size), MaxWork: part.maxWork, Meter: &sheet.Work}
	err := w.runners[piece.part].Run(ctx, b, sheet)
	if errors.Is(err, trial.ErrEventCap) {
		sheet.Cap()
		w.runners[piece.part] = part.NewRunner()
		return nil
	}
	return err
}
