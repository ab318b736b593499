// Package report makes an HTML page with plots from a result, a validation or a
// fit. A page needs no script and no other file. docs/reports.md describes it.
package report

import (
	"context"
	"maps"
	"runtime/debug"
	"slices"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/validate"
)

// Options say how to make a report. The zero value is ready for use.
type Options struct {
	// Command, if set, is shown as the way to repeat the work.
	Command string
	// Workers is the number of goroutines that simulate the curves; 0 means one for each core.
	Workers int
}

// Result returns the report of a simulation, an exact solution or a study. The
// model must be the one that gave the result, as the page shows its text and
// plots it over time. Those curves take further runs, unless the result is
// exact. If ctx ends first, Result returns its error beside a page without them.
func Result(ctx context.Context, r *result.Result, m *model.Model, o Options) ([]byte, error) {
	if r == nil || len(r.Results) == 0 {
		return nil, spec.Refuse("there is no result to report")
	}
	plant, err := source(m, r.Model, r.Params)
	if err != nil {
		return nil, err
	}
	effort := webpage.EffortOf(r, o.Workers)
	if err := effort.Check(); err != nil {
		return nil, err
	}
	return html(ctx, webpage.Result(ctx, r, plant, effort, o.origin()))
}

// Validation returns the report of what [validate.Run] found for the same
// models. A single model is plotted over time, as by [Result].
func Validation(ctx context.Context, r *validate.Report, o Options, models ...*model.Model) ([]byte, error) {
	if r == nil || len(r.Models) == 0 {
		return nil, spec.Refuse("there is no validation to report")
	}
	if len(models) != len(r.Models) {
		return nil, spec.Refuse("the report needs each model that was validated: %d, not %d", len(r.Models), len(models))
	}
	plants := make([]*spec.Model, len(models))
	for i, m := range models {
		var err error
		if plants[i], err = source(m, r.Models[i].Model, r.Models[i].Params); err != nil {
			return nil, err
		}
	}
	effort := job.Options{Workers: o.Workers}
	if err := effort.Check(); err != nil {
		return nil, err
	}
	return html(ctx, webpage.Validation(ctx, r, plants, effort, o.origin()))
}

// Fit returns the report of what [fit.Run] found, with a probability plot.
func Fit(r *fit.Result, o Options) ([]byte, error) {
	if r == nil || len(r.Fits) == 0 {
		return nil, spec.Refuse("there is no fit to report")
	}
	for _, f := range r.Fits {
		if err := f.Dist.Check(); err != nil {
			return nil, err
		}
	}
	return webpage.LifeData(r, o.origin()).HTML()
}

// source opens a model, and refuses one whose name or params show that some
// figures do not come from it.
func source(m *model.Model, name string, params map[string]float64) (*spec.Model, error) {
	switch err := (*spec.Sealed)(m).Check(); {
	case err != nil:
		return nil, err
	case m.Name() != name:
		return nil, spec.Refuse("the figures are those of the model %s, not of %s", text.Quote(name), text.Quote(m.Name()))
	case !maps.Equal(m.Params(), params):
		return nil, spec.Refuse("the figures are for other params than the model %s has; give the model that they come from", text.Quote(name))
	}
	return spec.Open((*spec.Sealed)(m)), nil
}

func html(ctx context.Context, page *webpage.Page) ([]byte, error) {
	written, err := page.HTML()
	if err != nil {
		return nil, err
	}
	return written, ctx.Err()
}

// origin has the version of this module in the running program.
func (o Options) origin() webpage.Origin {
	origin := webpage.Origin{Version: "(devel)", Command: o.Command}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(slices.Clip(info.Deps), &info.Main) {
			if module.Path == "github.com/mcsim/mcsim" && module.Version != "" {
				origin.Version = module.Version
			}
		}
	}
	return origin
}
