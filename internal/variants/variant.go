// Package variants asks what a model's params do to its measures: derivatives,
// sweeps, and the search for the best values. All its efforts are budgets of
// work and never of time, so a result is the same on any machine.
package variants

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// Options say how to make a study. With no Runs, each study picks its own.
type Options struct {
	job.Options
	// Exact skips simulation, and gives the solver its full effort.
	Exact bool
}

func (o *Options) effort() exact.Effort {
	if o.Exact {
		return exact.Full
	}
	if o.SkipExact {
		return exact.None
	}
	return exact.Cheap
}

func (o *Options) confidence() float64 { return cmp.Or(o.Confidence, job.DefaultConfidence) }

func (o *Options) progress(done, total int64) {
	if o.Progress != nil {
		o.Progress(done, total)
	}
}

// searchSeed turns a seed into that of the runs which steer a study, so that
// they are independent of the runs which it reports.
func searchSeed(seed uint64) uint64 { return seed ^ 0x9e3779b97f4a7c15 }

// nextSeed gives the seed of further independent runs. It is a step of Knuth's linear congruential generator for MMIX.
func nextSeed(seed uint64) uint64 { return seed*6364136223846793005 + 1442695040888963407 }

// makeRuns makes so many runs of a job. Unless its options state them, a row
// in doubt may then go on for some further nanoseconds.
func makeRuns(ctx context.Context, j *job.Job, s *job.State, runs int64, further float64) error {
	if j.Runs > 0 {
		return j.Work(ctx, s, job.Span{End: runs})
	}
	j.Budget = job.Budget{Runs: runs, Work: min(2*j.Plan.Cost(runs), job.DefaultWork) + further}
	return j.Spend(ctx, s)
}

func open(m *model.Model) *spec.Model { return spec.Open((*spec.Sealed)(m)) }

// vary returns the model with other values for some params.
func vary(m *model.Model, params map[string]float64) (*spec.Model, error) {
	changed, err := m.With(model.Changes{Params: params})
	if err != nil {
		return nil, fmt.Errorf("with %s: %w", describe(params), err)
	}
	return open(changed), nil
}

func describe(params map[string]float64) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(params)) {
		pairs = append(pairs, fmt.Sprintf("%s = %.7g", text.Printable(name), params[name]))
	}
	return strings.Join(pairs, ", ")
}

// checkNames refuses a param that the model lacks, or that is named twice.
func checkNames(m *model.Model, names []string) error {
	params := m.Params()
	for i, name := range names {
		if _, ok := params[name]; !ok {
			hint := text.DidYouMean(name, slices.Sorted(maps.Keys(params)))
			if len(params) == 0 {
				hint = `; the model has no "params:"`
			}
			return spec.Refuse("%s: unknown param %s%s", open(m).File, text.Quote(name), hint)
		}
		if slices.Contains(names[:i], name) {
			return spec.Refuse("param %s is named twice", text.Quote(name))
		}
	}
	return nil
}

// wholeNumbers lists the numbers that make up a model's structure.
func wholeNumbers(m *spec.Model) (numbers []int) {
	for i := range m.Components {
		numbers = append(numbers, m.Components[i].Count, m.Components[i].Priority)
	}
	for _, b := range m.Blocks {
		numbers = append(numbers, b.Need)
	}
	for _, c := range m.Crews {
		numbers = append(numbers, c.Size)
	}
	for _, s := range m.Stocks {
		numbers = append(numbers, s.Size)
	}
	return numbers
}

// samePlant reports whether two variants are alike in all that a measure depends on.
func samePlant(a, b *spec.Model, measure spec.Measure) bool {
	return reflect.DeepEqual(bearingOn(a, measure), bearingOn(b, measure))
}

func bearingOn(m *spec.Model, measure spec.Measure) spec.Model {
	if measure.NoRepair {
		m = m.WithoutRepair()
	}
	plant := *m
	plant.Source, plant.Set, plant.Params, plant.Warnings, plant.Times, plant.Levels, plant.Claims = nil, nil, nil, nil, nil, nil, nil
	plant.Percentiles = nil
	if d := measure.Kind.Traits().Dimension; d != spec.Money && d != spec.MoneyPerTime {
		plant.Economics, plant.Components = spec.Economics{}, slices.Clone(m.Components)
		for i := range plant.Components {
			plant.Components[i].Costs = spec.Costs{}
		}
	}
	return plant
}

// ByExperiment groups the indexes of queries that the same histories answer.
// Those with a time are kept from those that must wait for a failure.
func ByExperiment(m *spec.Model, queries []spec.Query) [][]int {
	type experiment struct {
		kind            engine.Kind
		noRepair, timed bool
	}
	return GroupBy(queries, func(q spec.Query) experiment {
		return experiment{engine.KindOf(m, q), q.NoRepair, q.Kind.Traits().Timed}
	})
}

// cutShort returns what a study that ended in err has to show: a partial
// result if it was interrupted and has rows, and otherwise nothing.
func cutShort(ctx context.Context, r *result.Result, err error, how string) (*result.Result, error) {
	if ctx.Err() == nil {
		return nil, err
	}
	if len(r.Results) == 0 {
		return nil, ctx.Err()
	}
	r.Partial, r.Notes = true, append(r.Notes, "partial: interrupted "+how)
	return r, ctx.Err()
}
