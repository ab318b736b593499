// Package job spreads the batches of a plan over goroutines, decides when to
// stop, and turns the tallies into a result.
//
// A plan has several experiments. At first their samples are made together, as the runs of
// the whole plan. Under a budget or a precision, those that need more then go on apart.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	// WholePlan says that the tallies will be saved, so that planning must not be cut short.
	// If it takes more than all of MaxTime, the job fails.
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
	var err error
	j.Plan, err = j.plan(ctx, m, queries)
	return j, err
}

// plan keeps planning within the time limit. Like a batch, a whole plan may take a moment longer.
func (j *Job) plan(ctx context.Context, m *spec.Model, queries []spec.Query) (*plan.Plan, error) {
	settings, limited := j.Settings, ctx
	if j.MaxTime > 0 && j.WholePlan {
		var cancel context.CancelFunc
		limited, cancel = context.WithDeadline(ctx, j.began.Add(j.MaxTime).Add(grace))
		defer cancel()
	} else if j.MaxTime > 0 {
		settings.Deadline = j.began.Add(j.MaxTime / 2)
	}
	p, err := plan.New(limited, m, queries, settings)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return nil, fmt.Errorf("choosing the methods takes more than %v, and work that is saved needs the whole choice; allow more Options.MaxTime", j.MaxTime)
	}
	return p, err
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

// Queries returns the model's own queries, with its percentiles.
func Queries(m *spec.Model) ([]spec.Query, error) {
	queries, err := m.Queries()
	if err != nil {
		return nil, err
	}
	return m.WithPercentiles(queries)
}

// Simulate plans and runs a job on the model's own queries.
func Simulate(ctx context.Context, m *spec.Model, o Options) (*result.Result, error) {
	queries, err := Queries(m)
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
	met, err := j.workUntilDone(working, s)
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

// workUntilDone works until the options are met, and reports whether the precision is.
func (j *Job) workUntilDone(ctx context.Context, s *State) (met bool, err error) {
	if j.Budgeted() {
		return true, j.Spend(ctx, s)
	}
	if j.Precision == 0 || !s.Precise {
		s.dropApart()
	}
	early, err := j.earlyAnswer(ctx, s)
	if j.answered = early != nil; err == nil && j.Precision > 0 {
		met, err = j.reachPrecision(ctx, s)
	} else if err == nil {
		s.Round = 0
		met, err = true, j.Work(ctx, s, Span{0, j.Limit()})
	}
	if err != nil && !s.Precise {
		s.Apart = early // work that ends by itself gives the same result with any time limit
	}
	return met, err
}
