// Package job spreads the batches of a plan over goroutines, decides when to
// stop, and turns the tallies into a result.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// Limits and defaults.
const (
	DefaultConfidence = 0.95
	MaxRuns           = 1 << 53
	MaxWorkers        = 4096
	// precisionRuns ends the pursuit of a precision that nothing else limits.
	precisionRuns = 10_000_000_000
)

// Options say how much to simulate. Zero values ask for the defaults.
type Options struct {
	plan.Settings
	Runs       int64
	Seed       uint64
	Workers    int
	Confidence float64
	Precision  float64 // half-width of each interval over its estimate
	MaxTime    time.Duration
	Budget     Budget
	SkipExact  bool
	// WholePlan lets planning pass MaxTime, so that the tallies can be saved.
	WholePlan bool
	// Progress is called a few times a second, from the goroutine that runs the
	// job. Total is the number of runs now aimed at, or 0 if only time limits them.
	Progress func(done, total int64)
}

// Job is a plan with options.
type Job struct {
	Options
	Plan *plan.Plan
	// Save, if set, is handed the state about once a second and when work stops,
	// from the goroutine that runs the job. An error from it stops the work.
	Save func(*State) error

	began    time.Time
	answered bool // there are runs to show, even if the batches under way are dropped
	workers  []*worker
	exact    []exact.Answer
}

// New plans a job. Its time counts from here.
func New(ctx context.Context, m *spec.Model, queries []spec.Query, o Options) (*Job, error) {
	j := &Job{Options: o, began: time.Now()}
	if err := j.Check(); err != nil {
		return nil, err
	}
	j.Confidence = cmp.Or(j.Confidence, DefaultConfidence)
	j.Workers = cmp.Or(j.Workers, runtime.GOMAXPROCS(0))
	if o.MaxTime > 0 && !o.WholePlan {
		o.Deadline = j.began.Add(o.MaxTime / 2)
	}
	var err error
	j.Plan, err = plan.New(ctx, m, queries, o.Settings)
	return j, err
}

// Check says what is wrong with the options, or returns nil.
func (o *Options) Check() error {
	switch {
	case o.Runs < 0 || o.Runs > MaxRuns:
		return spec.Refuse("runs must be from 1 to %d, not %d", int64(MaxRuns), o.Runs)
	case o.Workers < 0 || o.Workers > MaxWorkers:
		return spec.Refuse("workers must be from 1 to %d, not %d", MaxWorkers, o.Workers)
	case !(o.Confidence >= 0 && o.Confidence < 1):
		return spec.Refuse("confidence must lie between 0 and 1, as 0.95 does, not %g", o.Confidence)
	case !(o.Precision >= 0 && o.Precision < 1):
		return spec.Refuse("precision must lie between 0 and 1, as 0.01 does, not %g", o.Precision)
	case o.MaxTime < 0:
		return spec.Refuse("the time limit must be positive, not %v", o.MaxTime)
	}
	return nil
}

// Limit returns the most runs of all experiments together that the options allow.
func (o *Options) Limit() int64 {
	switch {
	case o.Runs > 0:
		return o.Runs
	case o.MaxTime > 0:
		return MaxRuns
	case o.Precision > 0:
		return precisionRuns
	}
	return o.Budget.orDefault().Runs
}

// Simulate plans and runs a job on the model's own queries.
func Simulate(ctx context.Context, m *spec.Model, o Options) (*result.Result, error) {
	queries, err := m.Queries()
	if err != nil {
		return nil, err
	}
	j, err := New(ctx, m, queries, o)
	if err != nil {
		return nil, err
	}
	return j.Run(ctx, j.NewState())
}

// Run goes on from a state until the options are met. If ctx ends first it
// returns ctx's error, and beside it a partial result if any run was finished.
func (j *Job) Run(ctx context.Context, s *State) (*result.Result, error) {
	working := ctx
	if j.MaxTime > 0 {
		var cancel context.CancelFunc
		working, cancel = context.WithDeadline(ctx, j.began.Add(j.MaxTime))
		defer cancel()
	}
	met, err := j.meet(working, s)
	if err != nil && !errors.Is(err, working.Err()) {
		return nil, err
	}
	if s.Runs() == 0 {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("no run was finished in %v; allow more Options.MaxTime", j.MaxTime))
	}
	r := j.Result(ctx, s)
	switch {
	case err != nil && ctx.Err() != nil:
		r.Partial, r.Notes = true, append(r.Notes, fmt.Sprintf("partial: interrupted after %d runs", r.Runs))
		return r, ctx.Err()
	case err != nil && (j.Runs > 0 || j.Precision > 0):
		r.Partial, r.Notes = true, append(r.Notes, fmt.Sprintf("partial: the time limit of %v ended the work after %d runs", j.MaxTime, r.Runs))
	case !met && j.Precision > 0:
		r.Notes = append(r.Notes, fmt.Sprintf("%d runs did not reach a precision of %g%%; allow more with Options.Runs", r.Runs, 100*j.Precision))
	}
	return r, nil
}

// meet works until the options are met, and reports whether the precision is.
func (j *Job) meet(ctx context.Context, s *State) (met bool, err error) {
	if j.Budgeted() {
		return true, j.Spend(ctx, s)
	}
	s.Apart, s.Spent = nil, false
	look, err := j.lookAhead(ctx, s)
	if j.answered = look != nil; err == nil {
		met, err = j.pursue(ctx, s)
	}
	if err != nil {
		s.Apart = look // work that ends by itself gives the same result with any time limit
	}
	return met, err
}

// pursue works in rounds whose sizes follow from the tallies alone, so that
// the point at which it stops is the same on any number of workers.
//
// This is sequential stopping on the relative half-width (Law, "Simulation Modeling
// and Analysis", chapter 9). Its coverage tends to the stated confidence as the
// precision asked for goes to 0 (Glynn and Whitt, "The asymptotic validity of
// sequential stopping rules for stochastic simulations", 1992).
func (j *Job) pursue(ctx context.Context, s *State) (met bool, err error) {
	if j.Precision == 0 {
		return true, j.Work(ctx, s, Span{0, j.Limit()})
	}
	whole := func(runs float64) int64 {
		return int64(min(math.Ceil(runs/float64(j.Plan.Batch))*float64(j.Plan.Batch), MaxRuns))
	}
	s.Round = whole(max(float64(s.Round), 1000))
	for {
		if err := j.Work(ctx, s, Span{0, min(s.Round, j.Limit())}); err != nil {
			return false, err
		}
		growth := j.shortfall(ctx, s)
		if growth <= 1 || s.Round >= j.Limit() {
			return growth <= 1, nil
		}
		s.Round = whole(float64(s.Round) * min(1.1*growth, 8))
	}
}

// shortfall returns by what factor the runs must grow to reach the precision,
// given that a half-width falls with the square root of the runs.
// An interval that cannot be trusted yet has not converged, however narrow it
// is. One that only bounds what was never seen has not either, unless it is
// known that there is nothing to see.
func (j *Job) shortfall(ctx context.Context, s *State) (growth float64) {
	for i, a := range j.Plan.Answers(j.total(s), j.Confidence) {
		q := j.Plan.Queries[i]
		need := (a.High - a.Low) / 2 / (j.Precision * math.Abs(a.Estimate.Estimate))
		switch {
		case a.Low == a.High || a.Final:
		case a.Unvaried && a.Estimate.Estimate == 0 && (q.Kind.Traits().Timed && q.Time == 0 || !j.SkipExact && j.exactValues(ctx)[i].Value == 0):
		case a.Unvaried && math.IsInf(a.Estimate.Estimate, 1) && !j.SkipExact && math.IsInf(j.exactValues(ctx)[i].Value, 1):
		case q.Kind.ComparesRisk() && q.Time == 0 && math.IsNaN(a.Estimate.Estimate):
		case a.Shaky || math.IsNaN(need):
			growth = max(growth, 2)
		default:
			growth = max(growth, need*need)
		}
	}
	return growth
}
