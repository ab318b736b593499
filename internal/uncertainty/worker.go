package uncertainty

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/variants"
)

// worker evaluates variants. It belongs to one goroutine.
type worker struct {
	*Study
	variant spec.Variant
	solver  *exact.Solver

	words   []uint64
	columns []float64
}

func (s *Study) newWorker() *worker {
	w := &worker{Study: s, variant: s.Model.NewVariant()}
	w.solver = s.series.NewSolver(w.variant.Base(), variants.Pick(s.queries, s.solved))
	return w
}

// leftOut is the error of values for which there is no model, such as a negative rate.
type leftOut struct{ error }

func refuseSamples(why string) error {
	return spec.Refuse("%s; choose a distribution that stays in range, such as a lognormal for a rate or a beta for a chance, or bound the value as in \"min(p, 1)\"", why)
}

// vary returns the model for some values of the params in doubt.
func (w *worker) vary(values []float64) (*spec.Model, error) {
	m, err := w.variant.Set(values)
	if err != nil {
		return nil, leftOut{fmt.Errorf("with %s: %w", w.describe(values), err)}
	}
	if base := w.Model; m != w.variant.Base() && !(slices.Equal(m.Times, base.Times) && slices.Equal(m.Levels, base.Levels) &&
		slices.Equal(m.Deliveries, base.Deliveries) && !slices.ContainsFunc(m.Asked(), func(x spec.Measure) bool { return !slices.Equal(m.Subjects(x.Kind), base.Subjects(x.Kind)) })) {
		return nil, spec.Refuse("%s: with %s, the result has other rows; its times, levels and components cannot depend on a param in doubt", m.File, w.describe(values))
	}
	return m, nil
}

func (s *Study) describe(values []float64) string {
	const most = 6
	var pairs []string
	for j, i := range s.doubted[:min(len(values), most)] {
		pairs = append(pairs, fmt.Sprintf("%s = %.7g", s.Model.Params[i].Name, values[j]))
	}
	if len(values) > most {
		pairs = append(pairs, "...")
	}
	return strings.Join(pairs, ", ")
}

// evaluate puts the values of one variant into a sample, and what else there is to say into a piece.
func (w *worker) evaluate(ctx context.Context, values []float64, random stream, sample []float64, p *Piece) error {
	m, err := w.vary(values)
	if err != nil {
		return err
	}
	for k, a := range w.solver.Answers(m) {
		i := w.solved[k]
		if sample[w.figures[i].at] = a.Value; a.Reason != nil {
			p.note(i, fmt.Sprintf("with %s: %v", w.describe(values), a.Reason))
		}
	}
	for i := range w.experiments {
		x := &w.experiments[i]
		found, events, err := x.run(ctx, m, random, w.Confidence)
		if err != nil {
			return fmt.Errorf("with %s: %w", w.describe(values), err)
		}
		p.Events += events
		for k, i := range x.asked {
			if found[k].store(sample[w.figures[i].at:], random.bounds); math.IsNaN(sample[w.figures[i].at]) {
				p.note(i, fmt.Sprintf("with %s: %s", w.describe(values), found[k].why()))
			}
		}
	}
	return nil
}

// sample makes the piece of so many samples from first on.
func (w *worker) sample(ctx context.Context, first, count int) (*Piece, error) {
	if w.words == nil {
		w.words, w.columns = make([]uint64, w.block), make([]float64, w.block*len(w.uncertain))
	}
	places := make([]int, len(w.uncertain))
	for j, i := range w.uncertain {
		w.design.ranks(i, w.words[:count], first)
		w.Model.Params[i].Doubt.Law.Fill(w.columns[j*count:][:count], w.words)
		places[j], _ = slices.BinarySearch(w.doubted, i)
	}
	p, values := &Piece{Values: make(floats, count*w.width)}, w.pointValues()
	for k := range count {
		for j, at := range places {
			values[at] = w.columns[j*count+k]
		}
		err := w.evaluate(ctx, values, w.streamOf((first+k)%replicates), p.Values[k*w.width:], p)
		if invalid, ok := err.(leftOut); ok { //nolint:errorlint // it is never wrapped
			if p.LeftOut = append(p.LeftOut, k); p.Invalid == "" {
				p.Invalid = invalid.Error()
			}
		} else if err != nil {
			return nil, err
		}
	}
	return p, nil
}

// control makes the piece in which the model's own values meet the random numbers of a replicate.
func (w *worker) control(ctx context.Context, replicate int) (*Piece, error) {
	p := &Piece{Values: make(floats, w.width)}
	return p, w.evaluate(ctx, w.pointValues(), w.streamOf(replicate), p.Values, p)
}
