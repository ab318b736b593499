package plan

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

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
