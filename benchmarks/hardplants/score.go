package hardplants

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// Outcome is what the simulator made of a row.
type Outcome struct {
	Row
	Method              string
	Estimate, Low, High float64
	Inconclusive        bool
	Notes               []string
}

// Simulate estimates the rows on one worker, by the automatic method and without
// exact values. The work is a budget counted in steps, as by default, so the outcome is the same on any machine.
func (p *Plant) Simulate(ctx context.Context, work time.Duration, seed uint64) []Outcome {
	rows, err := p.simulate(ctx, work, seed)
	if err != nil {
		return p.Failed(err)
	}
	value := func(v *result.Value) float64 {
		if v == nil {
			return math.NaN()
		}
		return float64(*v)
	}
	outcomes := make([]Outcome, len(rows))
	for i, r := range rows {
		outcomes[i] = Outcome{p.Rows[i], r.Method, value(r.Estimate), value(r.Low), value(r.High), r.Inconclusive, r.Notes}
	}
	return outcomes
}

func (p *Plant) simulate(ctx context.Context, work time.Duration, seed uint64) ([]result.Row, error) {
	m, err := parse(p.Source)
	if err != nil {
		return nil, err
	}
	var queries []spec.Query
	for _, r := range p.Rows {
		queries = append(queries, r.Query)
	}
	j, err := job.New(ctx, m, queries, job.Options{Budget: job.Budget{Work: float64(work)}, Seed: seed<<32 + uint64(p.Number), Workers: 1, SkipExact: true})
	if err != nil {
		return nil, err
	}
	r, err := j.Run(ctx, j.NewState())
	if err != nil {
		return nil, err
	}
	return r.Results, nil
}

// Failed returns the outcomes of a simulation that gave no result.
func (p *Plant) Failed(err error) (outcomes []Outcome) {
	for _, r := range p.Rows {
		outcomes = append(outcomes, Outcome{Row: r, Method: "none", Estimate: math.NaN(), Inconclusive: true, Notes: []string{err.Error()}})
	}
	return outcomes
}

// Conclusive reports whether the interval is usable and bounds the value on both sides.
func (o Outcome) Conclusive() bool { return !o.Inconclusive && o.Low > 0 && !math.IsInf(o.High, 1) }

// Unwarned reports whether the interval came with no note.
func (o Outcome) Unwarned() bool { return !o.Inconclusive && len(o.Notes) == 0 }

// Miss is the distance from the estimate to the truth, in half-widths on that
// side. The interval covers the truth if it is at most 1.
func (o Outcome) Miss() float64 {
	gap, half := math.Abs(o.Truth-o.Estimate)-o.Error, o.High-o.Estimate
	if o.Truth < o.Estimate {
		half = o.Estimate - o.Low
	}
	switch {
	case o.Inconclusive:
		return math.NaN()
	case gap <= 0:
		return 0
	case math.IsNaN(gap / half):
		return math.Inf(1)
	}
	return gap / half
}

func (o Outcome) String() string {
	return fmt.Sprintf("%-28s %-5s truth %-10.4g estimate %-10.4g ±%-8s miss %-6.3g %s", o.Name, o.Method, o.Truth, o.Estimate,
		fmt.Sprintf("%.2g%%", 100*o.halfWidth()), o.Miss(), strings.Join(o.Notes, "; "))
}

func (o Outcome) halfWidth() float64 { return (o.High - o.Low) / 2 / o.Truth }

// Score sums up some outcomes.
type Score struct {
	Rows, Conclusive int
	// Of the intervals that have no warning: their number, those that cover the truth, and the worst miss.
	Unwarned, Covered int
	Worst             float64

	halfWidths []float64
}

// Add counts an outcome.
func (s *Score) Add(o Outcome) {
	s.Rows++
	if o.Conclusive() {
		s.Conclusive++
		s.halfWidths = append(s.halfWidths, o.halfWidth())
	}
	if o.Unwarned() {
		s.Unwarned++
		if s.Worst = max(s.Worst, o.Miss()); o.Miss() <= 1 {
			s.Covered++
		}
	}
}

// MedianHalfWidth is that of the conclusive rows, relative to their truth.
func (s *Score) MedianHalfWidth() float64 {
	if len(s.halfWidths) == 0 {
		return math.NaN()
	}
	slices.Sort(s.halfWidths)
	return s.halfWidths[len(s.halfWidths)/2]
}
