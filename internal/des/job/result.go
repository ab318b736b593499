package job

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/result"
)

// Answers returns what the runs of a state say about each query.
func (j *Job) Answers(s *State) []plan.Answer { return j.Plan.Answers(j.total(s), j.Confidence) }

// Result reports the runs of a state, beside the exact values that are cheap to find.
func (j *Job) Result(ctx context.Context, s *State) *result.Result {
	m, tally := j.Plan.Model, j.total(s)
	r := m.NewResult()
	r.Seed, r.Runs, r.Confidence, r.Method = new(j.Seed), tally.Runs, j.Confidence, plan.Plain
	r.Results = m.Rows(j.Plan.Queries)
	exacts := j.exactValues(ctx)
	for i, a := range j.Plan.Answers(tally, j.Confidence) {
		row := &r.Results[i]
		FillRow(row, a, r.Runs)
		if a.Method == plan.Rare {
			r.Method = plan.Rare
		}
		if exacts != nil && exacts[i].Reason == nil {
			if exacts[i].Fill(row); farOutside(exacts[i], a) {
				row.Notes = append(row.Notes, "the exact value lies far outside the interval: the runs have missed something rare, so trust the exact value")
			}
		}
	}
	r.Timing = result.Timing{Seconds: time.Since(j.began).Seconds(), Events: tally.Events()}
	return r
}

// FillRow copies an answer from a job of so many runs into a row.
func FillRow(row *result.Row, a plan.Answer, runs int64) {
	if x := a.Estimate.Estimate; !math.IsNaN(x) {
		row.Estimate = new(result.Value(x))
	}
	row.Stderr, row.Low, row.High = new(result.Value(a.Stderr)), new(result.Value(a.Low)), new(result.Value(a.High))
	row.Engine, row.Method, row.Inconclusive, row.Notes = a.Engine, a.Method, a.Inconclusive, slices.Clone(a.Notes)
	if a.Samples != runs {
		row.Samples = a.Samples
	}
}

// farOutside is true once in a billion sound results.
func farOutside(truth exact.Answer, a plan.Answer) bool {
	x := truth.Value
	if math.IsInf(x, 0) {
		return x < a.Low || x > a.High
	}
	slack := 6*a.Stderr + 1e-9*math.Abs(x) + truth.Error
	return x < a.Low-slack || x > a.High+slack
}

// exactValues is nil if they are skipped. The work is small and bounded, so it
// is done even after an interrupt.
func (j *Job) exactValues(ctx context.Context) []exact.Answer {
	if j.exact == nil && !j.SkipExact {
		j.exact, _ = exact.Answers(context.WithoutCancel(ctx), j.Plan.Model, j.Plan.Queries, exact.Cheap)
	}
	return j.exact
}
