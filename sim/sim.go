// Package sim estimates the measures of a model by simulation.
//
// The rows of a result depend on the model, the options and the seed, and not
// on the number of workers or the processor's vector instructions.
//
// # Where the simulator is
//
// This package is only the door. A call to [Run] goes through these, under internal:
//
//   - structure finds the features, modules and stages of the plant.
//   - des/plan picks an experiment, an engine and a method for each measure.
//   - des/job spreads batches of runs over the workers, and decides when to stop.
//   - des/engine has the plain experiments, and des/rare the weighted ones, for
//     failures that plain runs would hardly ever see. des/trial is their interface.
//   - des/plant has the rules of the plant, one to a file. Its machine.go has
//     the event loop, and is the place to start reading. des/fastpath plays the
//     units that depend on nothing else.
//   - exact finds the value that stands beside an estimate.
//
// docs/architecture.md has the whole tree, and docs/methods.md the methods.
package sim

import (
	"context"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// Options say how to simulate. The zero value makes a million runs on all
// cores, with 95% intervals.
type Options struct {
	// Runs is the number of runs, or with Precision or MaxTime the most.
	Runs int64
	// Seed picks the random numbers. The command line's default is 1.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Confidence is the level of the intervals, such as 0.95.
	Confidence float64
	// Precision, such as 0.01, stops the work once the half-width of every
	// interval is within that share of its estimate.
	Precision float64
	// MaxTime stops the work after that long. The result then depends on the
	// speed of the machine.
	MaxTime time.Duration
	// Engine forces "events", "chain" or "lifetimes".
	Engine string
	// Method is "auto" (the default), "plain" or "rare".
	Method string
	// Progress, if set, is called a few times a second from the goroutine that
	// called Run. Total is 0 if only MaxTime limits the runs.
	Progress func(done, total int64)
}

// Run simulates a model and returns a row for each of its measures and report
// times, with the exact value beside the estimate where that is cheap to find.
//
// If ctx ends first, Run returns its error, and also the result so far, marked
// as partial, if any run was finished. It may be called from several goroutines at once.
func Run(ctx context.Context, m *model.Model, o Options) (*result.Result, error) {
	if err := (*spec.Sealed)(m).Check(); err != nil {
		return nil, err
	}
	return job.Simulate(ctx, spec.Open((*spec.Sealed)(m)), job.Options{
		Settings: plan.Settings{Engine: o.Engine, Method: o.Method},
		Runs:     o.Runs, Seed: o.Seed, Workers: o.Workers, Confidence: o.Confidence,
		Precision: o.Precision, MaxTime: o.MaxTime, Progress: o.Progress,
	})
}
