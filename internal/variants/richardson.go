package variants

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
)

// Slope is a derivative from the exact solver. Where there is none, Reason says why.
type Slope struct {
	Value, Error float64
	Measure      float64 // the value of the measure itself
	Reason       error
	// relative is the error as a share of the differences that it came from.
	relative float64
}

const (
	settled  = 1e-9  // the relative error at which smaller steps are of no use
	usable   = 1e-5  // the greatest relative error of a derivative that is reported
	rounding = 1e-15 // of the solver's values, as a share of them
	// mostOrders bounds the extrapolation, so that it forgets steps that were far too long.
	mostOrders = 6
)

var (
	errInfinite  = errors.New("the measure is infinite")
	errUnsettled = errors.New("the differences do not settle on a value")
)

// complements pairs the measures that add up to 1. The smaller of two keeps more digits.
var complements = map[spec.Kind]spec.Kind{
	spec.Reliability: spec.Unreliability, spec.Unreliability: spec.Reliability,
	spec.Availability: spec.Unavailability, spec.Unavailability: spec.Availability,
	spec.MeanAvailability: spec.MeanUnavailability, spec.MeanUnavailability: spec.MeanAvailability,
	spec.SteadyAvailability: spec.SteadyUnavailability, spec.SteadyUnavailability: spec.SteadyAvailability,
}

// Solve differentiates the exact values of some queries, by Richardson's
// extrapolation of differences over ever shorter steps. The error is that of ctx.
func (p *Param) Solve(ctx context.Context, queries []spec.Query, effort exact.Effort) ([]Slope, error) {
	slopes := make([]Slope, len(queries))
	for _, part := range p.split(queries) {
		for n, side := range part.sides {
			found, err := side.solve(ctx, Pick(queries, part.asked), effort)
			if err != nil {
				return nil, err
			}
			for k, i := range part.asked {
				if n > 0 {
					found[k] = slopes[i].meanWith(found[k])
				}
				slopes[i] = found[k]
			}
		}
	}
	return slopes, nil
}

// meanWith joins the slopes on the two sides of a tie. The error allows for the hair by which each lies off it.
func (s Slope) meanWith(other Slope) Slope {
	s.Error = (s.Error+other.Error)/2 + 100*hair*max(math.Abs(s.Value), math.Abs(other.Value))
	s.Value, s.Measure = (s.Value+other.Value)/2, (s.Measure+other.Measure)/2
	s.Reason = cmp.Or(s.Reason, other.Reason)
	return s
}

func (p *Param) solve(ctx context.Context, queries []spec.Query, effort exact.Effort) ([]Slope, error) {
	values, reasons, err := exact.Solve(ctx, p.base, queries, effort)
	if err != nil {
		return nil, err
	}
	slopes, asked := make([]Slope, len(queries)), make([]spec.Query, len(queries))
	for i, q := range queries {
		slopes[i] = Slope{Measure: values[i], Reason: reasons[i], Error: math.Inf(1), relative: math.Inf(1)}
		if math.IsInf(values[i], 0) {
			slopes[i].Reason = errInfinite
		}
		if other, ok := complements[q.Kind]; ok && values[i] > 0.5 {
			q.Kind = other
		}
		asked[i] = q
	}
	// Central differences come first. One-sided ones serve at a bound, and take
	// the long steps that a param needs if it is too small to show in the measure.
	long := max(1, 64*math.Abs(p.value))
	for _, d := range []descent{{math.Abs(p.value) / 16, -1, 12}, {long, 0, 60}, {-long, 0, 60}} {
		if err := d.run(ctx, p, asked, effort, slopes); err != nil {
			return nil, err
		}
	}
	for i := range slopes {
		s := &slopes[i]
		switch {
		case s.Reason != nil:
		case s.relative > usable && s.Error > 1e-11*math.Abs(s.Measure)/p.size():
			s.Reason = errUnsettled
		case math.Abs(s.Value) <= s.Error:
			s.Value, s.Error = 0, s.Error+math.Abs(s.Value)
		case asked[i] != queries[i]:
			s.Value = -s.Value
		}
	}
	return slopes, nil
}

// descent is a series of differences between the param moved by a step and by
// back times that step. The step is halved each time.
type descent struct {
	step, back float64
	halvings   int
}

// run improves the slopes that have not settled.
func (d descent) run(ctx context.Context, p *Param, queries []spec.Query, effort exact.Effort, slopes []Slope) error {
	var pending []int
	for i, s := range slopes {
		if s.Reason == nil && s.relative > 10*settled {
			pending = append(pending, i)
		}
	}
	if pending == nil || d.step == 0 {
		return nil
	}
	queries = Pick(queries, pending)
	tableaus := make([]tableau, len(pending))
	var behind []float64
	for n, step, done := 0, d.step, false; n < d.halvings && !done; n, step = n+1, step/2 {
		ends := p.movedBy(step, 1, d.back)
		if ends == nil {
			continue
		}
		ahead, _, err := exact.Solve(ctx, ends[0], queries, effort)
		if err == nil && (behind == nil || d.back != 0) {
			behind, _, err = exact.Solve(ctx, ends[1], queries, effort)
		}
		if err != nil {
			return err
		}
		done = true
		for k := range tableaus {
			done = tableaus[k].add(ahead[k], behind[k], (p.value+step)-(p.value+d.back*step), d.back != 0) && done
		}
	}
	for k, i := range pending {
		s, t := &slopes[i], &tableaus[k]
		if t.found && t.relative < s.relative && math.Abs(t.value-s.Value) <= 100*(s.Error+t.err) {
			s.Value, s.Error, s.relative = t.value, t.err, t.relative
		}
	}
	return nil
}

// tableau is Neville's scheme for one query, with its best entry so far.
type tableau struct {
	row                  []float64
	found, finished      bool
	value, err, relative float64
}

// add takes the values at the ends of the next step, and reports whether
// shorter steps can do no better.
func (t *tableau) add(ahead, behind, width float64, central bool) bool {
	quotient := (ahead - behind) / width
	if t.finished || math.IsNaN(quotient) || math.IsInf(quotient, 0) {
		t.row = nil
		return t.finished
	}
	noise := 2 * rounding * (math.Abs(ahead) + math.Abs(behind)) / math.Abs(width)
	gain := 2.0
	if central {
		gain = 4
	}
	row, factor := []float64{quotient}, gain
	for _, above := range t.row[:min(len(t.row), mostOrders)] {
		left := row[len(row)-1]
		value := left + (left-above)/(factor-1)
		err := math.Abs(value-above) + noise
		relative := min(1, err/max(math.Abs(value), math.Abs(quotient), math.SmallestNonzeroFloat64))
		if !central && quotient == 0 && t.row[0] == 0 && !t.found {
			err, relative = 0, 0 // not even the longest steps change the measure
		}
		if !t.found || relative < t.relative {
			t.found, t.value, t.err, t.relative = true, value, err, relative
		}
		row, factor = append(row, value), factor*gain
	}
	t.row = row
	t.finished = t.found && (t.relative <= settled || noise >= t.relative*math.Abs(quotient))
	return t.finished
}
