// Package study finds what a model's params do to its measures: over a range of
// values ([Sweep]), near their present values ([Sensitivity]), and at their best
// ([Optimize]). [Uncertainty] finds what the doubt about them does.
// docs/studies.md and docs/uncertainty.md explain the methods.
//
// The variants of a model are simulated on common random numbers. A result
// depends on the model, the options and the seed, and not on the machine. To
// limit the time, give the context a deadline.
package study

import (
	"context"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// Options say how to make a study. The zero value simulates on all cores, with
// 95% intervals, and gives exact values too where they are cheap.
type Options struct {
	// Exact uses the exact solver alone. Runs, Confidence, Precision, Engine and
	// Method must then be left out.
	Exact bool
	// Runs is the number of runs of each variant. With 0, a sweep makes 100,000,
	// and the other studies as many as a few seconds of work allow.
	Runs int64
	// Seed picks the random numbers. The command line's default is 1.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Confidence is the level of the intervals, such as 0.95.
	Confidence float64
	// Precision, such as 0.01, ends each point of a sweep once the half-width of
	// every interval is within that share of its estimate. Only Sweep takes it.
	Precision float64
	// Engine forces "events", "chain" or "lifetimes".
	Engine string
	// Method is "auto" (the default), "plain" or "rare".
	Method string
	// Progress, if set, is told how many points or params are done, from the
	// goroutine that called the study. Total is 0 if it is not known.
	Progress func(done, total int64)
}

// check refuses a missing model, and options that would be ignored.
func (o Options) check(m *model.Model, takesPrecision bool) (checked variants.Options, err error) {
	switch {
	case o.Exact && (o.Runs != 0 || o.Confidence != 0 || o.Precision != 0 || o.Engine != "" || o.Method != ""):
		return checked, spec.Refuse("Options.Exact simulates nothing, so it takes no runs, confidence, precision, engine or method")
	case o.Precision != 0 && !takesPrecision:
		return checked, spec.Refuse("only a sweep takes Options.Precision; give Options.Runs")
	}
	return variants.Options{Exact: o.Exact, Options: job.Options{
		Settings: plan.Settings{Engine: o.Engine, Method: o.Method},
		Runs:     o.Runs, Seed: o.Seed, Workers: o.Workers, Confidence: o.Confidence, Precision: o.Precision, Progress: o.Progress,
	}}, (*spec.Sealed)(m).Check()
}

// Axis is a param and the values that a sweep gives it.
type Axis struct {
	Param  string
	Values []float64
}

// Sweep returns the model's rows at every point of one or two axes. Each row has
// its point in Params; [result.With] finds it. If ctx ends first, Sweep returns
// its error, and also the points so far as a partial result if there are any.
func Sweep(ctx context.Context, m *model.Model, o Options, axes ...Axis) (*result.Result, error) {
	options, err := o.check(m, true)
	if err != nil {
		return nil, err
	}
	over := make([]variants.Axis, len(axes))
	for i, axis := range axes {
		over[i] = variants.Axis(axis)
	}
	return variants.Sweep(ctx, m, over, options)
}

// Sensitivity returns the derivative of each of the model's rows by each of some
// params, or by all if none is named; [result.Wrt] finds one. The derivatives of
// a row stand together, the greatest elasticity first. If ctx ends first,
// Sensitivity returns its error, and also the params that were finished as a
// partial result if there are any.
func Sensitivity(ctx context.Context, m *model.Model, o Options, params ...string) (*result.Result, error) {
	options, err := o.check(m, false)
	if err != nil {
		return nil, err
	}
	return variants.Sensitivity(ctx, m, params, options)
}
