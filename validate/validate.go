// Package validate holds the engines against the exact solver or a second
// simulator, and judges the claims in a model file. docs/validation.md explains
// the verdicts.
package validate

import (
	"context"
	"fmt"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// Options say how hard to look. The zero value takes a few seconds.
type Options struct {
	// Runs is the number of runs behind each estimate. With 0, each gets as many
	// as a fixed budget of work allows, which does not depend on the machine.
	Runs int64
	// Seed picks the random numbers. The command line's default is 1.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Progress, if set, is told how many of the simulations are done, from the
	// goroutine that called Run.
	Progress func(done, total int64)
}

const falseAlarm = 1e-3

// The default effort. The work is in nanoseconds for one simulation: that of a
// model by itself, and the least that it comes to when many models share it.
const (
	soleWork  = 1e9
	leastWork = 2.3e8
	mostRuns  = 10_000_000
	leastRuns = 1000
	// mostWork is the most that leastRuns may take.
	mostWork = 15e9
)

// session is one call of Run. It first plans all its steps, so that each knows
// the number of comparisons when it runs.
type session struct {
	Options
	work   float64
	report *Report
	steps  []func(context.Context) error
	// simulated, if set, is the model that the engines get in place of the one that
	// is solved. Tests plant errors with it.
	simulated *spec.Model
	// skipExact lets tests judge by simulation what the solver could answer.
	skipExact bool
}

func (s *session) effort(usual exact.Effort) exact.Effort {
	if s.skipExact {
		return exact.None
	}
	return usual
}

// Run checks every engine that applies to each model, and judges its claims. A
// disagreement is no error: see [Report.Passed]. If ctx ends first, Run returns
// its error, and also a partial report if the simulations had begun.
func Run(ctx context.Context, o Options, models ...*model.Model) (*Report, error) {
	return (&session{Options: o}).run(ctx, models)
}

func (s *session) run(ctx context.Context, models []*model.Model) (*Report, error) {
	began := time.Now()
	if len(models) == 0 {
		return nil, spec.Refuse("there is no model to validate")
	}
	if err := (&job.Options{Runs: s.Runs, Workers: s.Workers}).Check(); err != nil {
		return nil, err
	}
	s.work = max(soleWork/float64(len(models)), leastWork)
	r := &Report{Format: result.Format, Seed: s.Seed, FalseAlarm: falseAlarm, Models: make([]Findings, len(models))}
	s.report = r
	for i, m := range models {
		if err := (*spec.Sealed)(m).Check(); err != nil {
			return nil, err
		}
		r.Models[i] = Findings{Model: m.Name(), TimeUnit: open(m).TimeUnit, Params: m.Params()}
		if err := s.planChecks(ctx, open(m), &r.Models[i]); err != nil {
			return nil, err
		}
		if err := s.planClaims(ctx, m, &r.Models[i]); err != nil {
			return nil, err
		}
	}
	for i, step := range s.steps {
		if s.Progress != nil {
			s.Progress(int64(i), int64(len(s.steps)))
		}
		if err := step(ctx); ctx.Err() != nil {
			r.Partial = true
			break
		} else if err != nil {
			return nil, err
		}
	}
	r.Passed, r.Timing.Seconds = !r.Partial && passed(r), time.Since(began).Seconds()
	if r.Partial {
		return r, ctx.Err()
	}
	return r, nil
}

func passed(r *Report) bool {
	for _, f := range r.Models {
		for i := range f.Checks {
			if f.Checks[i].Verdict == Disagrees {
				return false
			}
		}
		for i := range f.Claims {
			if f.Claims[i].Failed() {
				return false
			}
		}
	}
	return true
}

// notReached is the note on what an interrupt leaves undecided.
const notReached = "the work was interrupted before this"

func open(m *model.Model) *spec.Model { return spec.Open((*spec.Sealed)(m)) }

// confidence is Bonferroni's level for one comparison.
func (s *session) confidence() float64 { return 1 - falseAlarm/float64(s.report.Comparisons) }

// nextSeed gives each simulation random numbers of its own.
func (s *session) nextSeed() uint64 { return s.Seed + uint64(len(s.steps))<<32 }

func (s *session) newJob(ctx context.Context, m *spec.Model, queries []spec.Query, settings plan.Settings) (*job.Job, error) {
	return job.New(ctx, m, queries, job.Options{Settings: settings, Runs: s.Runs, Seed: s.nextSeed(), Workers: s.Workers})
}

// simulate runs a job, by default for about so many nanoseconds. Runs that do
// not end give inconclusive answers and no error.
func (s *session) simulate(ctx context.Context, j *job.Job, work float64) ([]plan.Answer, error) {
	j.Confidence = s.confidence()
	state := j.NewState()
	giveUp := func(why string) ([]plan.Answer, error) {
		answers := j.Answers(j.NewState())
		for i := range answers {
			answers[i].Estimate = trial.Unknown("%s", why)
		}
		return answers, nil
	}
	if j.Runs == 0 {
		if leastRuns*j.Plan.Work > mostWork {
			return giveUp("the runs are too long for the default effort")
		}
		j.Runs = int64(min(max(work/j.Plan.Work, leastRuns), mostRuns))
	}
	if err := j.Work(ctx, state, job.Span{End: j.Runs}); err != nil {
		return nil, fmt.Errorf("%s: %w", j.Plan.Model.File, err)
	}
	s.report.Timing.Events += j.Events(state)
	answers := j.Answers(state)
	for i := range answers {
		if a := &answers[i]; !a.Inconclusive {
			a.Interval = widenTails(j.Plan.Model, j.Plan.Queries[i], a.Interval, a.Samples, a.Method == plan.Plain, j.Confidence)
		}
	}
	return answers, nil
}
