package job

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// BudgetNote is on a result with rows that have fewer runs than usual.
const BudgetNote = "the runs are long, so the default budget of work allowed fewer than usual; Options.Runs or Options.Precision asks for more"

// Answers returns what the runs of a state say about each query.
func (j *Job) Answers(s *State) []plan.Answer { return j.Plan.Answers(j.total(s), j.Confidence) }

// Events returns the number of events that the runs of a state had.
func (j *Job) Events(s *State) int64 { return j.total(s).Events() }

// Result reports the runs of a state, beside the exact values that are cheap to find.
func (j *Job) Result(ctx context.Context, s *State) *result.Result {
	m, tally := j.Plan.Model, j.total(s)
	r := m.NewResult()
	r.Seed, r.Runs, r.Confidence, r.Method = new(j.Seed), tally.Runs, j.Confidence, plan.Plain
	r.Results = m.Rows(j.Plan.Queries)
	answers := j.Plan.Answers(tally, j.Confidence)
	made := j.countRuns(r, s, tally, answers)
	exacts := j.exactValues(ctx)
	for i, a := range answers {
		row, q := &r.Results[i], j.Plan.Queries[i]
		if runs := made[q]; a.Shaky && !a.Final && runs > 0 {
			a.Notes = append(a.Notes, fmt.Sprintf("the default budget ended after %.2g runs for this row; ask for this measure alone, or give Options.Runs above that", float64(runs)))
		}
		if exacts != nil && exacts[i].Reason == nil {
			if exacts[i].Fill(row); farOutside(exacts[i], a) {
				a.Estimate = a.GiveUp("the exact value lies far outside the interval of the runs, which have missed something rare; use the exact value")
				a.Low, a.High = q.Kind.Range()
			}
		}
		FillRow(row, a, r.Runs)
		if a.Method == plan.Rare {
			r.Method = plan.Rare
		}
	}
	r.Timing = result.Timing{Seconds: time.Since(j.began).Seconds(), Events: tally.Events()}
	return r
}

// countRuns brings a result's count of runs and its notes in line with the samples that were
// made apart. If the budget is spent, it returns how many runs those of each query amount to.
func (j *Job) countRuns(r *result.Result, s *State, tally *plan.Tally, answers []plan.Answer) (made map[spec.Query]int64) {
	if s.Apart == nil {
		return nil
	}
	usual, fewer := j.Budget.orDefault().Runs, false
	made, answered := map[spec.Query]int64{}, map[spec.Query]bool{}
	for i, a := range answers {
		answered[j.Plan.Queries[i]] = restsOnRuns(a)
	}
	for i, x := range j.Plan.Experiments(DefaultWork) {
		samples := tally.Sheets[i].Samples
		if !slices.ContainsFunc(x.Queries, func(q spec.Query) bool { return answered[q] }) {
			r.Runs = max(r.Runs, 1)
			continue
		} else if s.Precise {
			r.Runs = max(r.Runs, x.Runs(samples))
			continue
		}
		r.Runs, fewer = max(r.Runs, min(samples, usual), 1), fewer || samples < x.Samples(usual)
		for k := 0; k < len(x.Queries) && s.Spent; k++ {
			made[x.Queries[k]] = x.Runs(samples)
		}
	}
	if s.Spent && fewer {
		r.Notes = append(r.Notes, BudgetNote)
	}
	return made
}

// restsOnRuns is false for a row that no run can answer, and whose samples are only counted off.
func restsOnRuns(a plan.Answer) bool { return !a.Final || !math.IsNaN(a.Estimate.Estimate) }

// FillRow copies an answer from a job of so many runs into a row.
func FillRow(row *result.Row, a plan.Answer, runs int64) {
	if x := a.Estimate.Estimate; !math.IsNaN(x) {
		row.Estimate = new(result.Value(x))
	}
	row.Stderr, row.Low, row.High = new(result.Value(a.Stderr)), new(result.Value(a.Low)), new(result.Value(a.High))
	row.Engine, row.Method, row.Inconclusive, row.Notes = a.Engine, a.Method, a.Inconclusive, slices.Clone(a.Notes)
	if a.Samples != runs && restsOnRuns(a) {
		row.Samples = a.Samples
	}
}

// farOutside asks for six standard errors beyond the interval, so a sound estimate with
// normal errors fails less than once in a billion times, at any confidence. Where few runs
// add anything the errors are not normal, but there the interval itself reaches further.
func farOutside(truth exact.Answer, a plan.Answer) bool {
	if a.Inconclusive {
		return false
	}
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
