package plan

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// Tally is what some runs of a plan have found. Tallies merge in any order to
// the same bits, and marshal to JSON without loss.
type Tally struct {
	Runs   int64          `json:"runs"`
	Sheets []*trial.Sheet `json:"sheets"`
}

// NewTally returns an empty tally.
func (p *Plan) NewTally() *Tally {
	t := &Tally{}
	for _, part := range p.parts {
		t.Sheets = append(t.Sheets, part.NewSheet())
	}
	return t
}

// Merge adds another tally of the same plan.
func (t *Tally) Merge(other *Tally) error {
	if len(t.Sheets) != len(other.Sheets) {
		return errors.New("the tallies are of different plans")
	}
	t.Runs += other.Runs
	for i, s := range t.Sheets {
		if err := s.Merge(other.Sheets[i]); err != nil {
			return err
		}
	}
	return nil
}

// Reset empties the tally and keeps its memory.
func (t *Tally) Reset() {
	t.Runs = 0
	for _, s := range t.Sheets {
		s.Reset()
	}
}

// CapLike caps the sheets that are capped in another tally of the same plan, so that no more work goes into them.
func (t *Tally) CapLike(other *Tally) {
	for i, s := range other.Sheets {
		if s.Capped {
			t.Sheets[i].Cap()
		}
	}
}

// Events returns the number of events that the runs had.
func (t *Tally) Events() (events int64) {
	for _, s := range t.Sheets {
		events += s.Events
	}
	return events
}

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

// capped is the answer to a query whose experiment had a run that did not end.
func (p *part) capped(q spec.Query) trial.Estimate {
	timed := func(q spec.Query) bool { return q.Kind.Traits().Timed }
	switch {
	case q.Kind.Traits().Span == spec.LongRun:
		return trial.Unknowable("the plant takes too many events to reach its long run; ask for the mean over a stated time")
	case !timed(q):
		return trial.Unknowable("a run had too many events and no system failure, so failure is very rare or impossible; ask for unreliability at a stated time")
	case slices.ContainsFunc(p.queries, func(q spec.Query) bool { return !timed(q) }):
		return trial.Unknowable("a run that also served a measure of the whole life had too many events; ask for this measure by itself")
	}
	return trial.Unknowable("a run had too many events before the last report time; ask for earlier times, or look with sim.Trace for events that take no time")
}

// Answer is the estimate for a query, and how it was made.
type Answer struct {
	trial.Estimate
	Engine, Method string
	Samples        int64
}

// Answers returns the answer to each of the plan's queries, within the range of its measure.
func (p *Plan) Answers(t *Tally, confidence float64) []Answer {
	sheetOf := map[*part]*trial.Sheet{}
	for i, part := range p.parts {
		sheetOf[part] = t.Sheets[i]
	}
	answers := make([]Answer, len(p.Queries))
	for i, q := range p.Queries {
		part := p.partOf[q]
		sheet := sheetOf[part]
		e := trial.Unknown("the work ended before any run for this measure did")
		if sheet.Capped {
			e = part.capped(q)
		} else if sheet.Samples > 0 {
			e = part.Estimate(q, sheet, confidence)
		}
		if note := p.notes[q]; note != "" {
			e.Notes = append(e.Notes, note)
		}
		answers[i] = Answer{confine(e, q.Kind), part.Engine, part.method, sheet.Samples}
		if e.Controlled {
			answers[i].Method = Control
		}
	}
	return answers
}

func confine(e trial.Estimate, k spec.Kind) trial.Estimate {
	low, high := k.Range()
	e.Estimate = min(max(e.Estimate, low), high)
	if math.IsNaN(e.Low) || math.IsNaN(e.High) || math.IsNaN(e.Stderr) {
		e = e.GiveUp("the values are too large or too small to tally; state the model in other units")
	}
	e.Low, e.High = min(max(e.Low, low), high), max(min(e.High, high), low)
	return e
}

// Signature describes everything about a plan that its tallies depend on,
// beyond the model and the queries. Saved tallies carry it, so that they are
// never merged into a plan that was made differently.
func (p *Plan) Signature() string {
	var s strings.Builder
	fmt.Fprintf(&s, "batch %d", p.Batch)
	for _, part := range p.parts {
		fmt.Fprintf(&s, "; %d %s %s %d+1/%d %d", part.key, part.Engine, part.method, part.head, part.stride, part.batch)
	}
	return s.String()
}
