// Package markov solves Markov models exactly, without simulation.
package markov

import (
	"context"
	"time"

	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// Solve computes the model's measures and puts each in the Exact field of its
// row. A row that cannot be solved has a note that says why instead. If no row
// can, because the model is not Markov or passes a limit, Solve returns an
// error that names the cause. If ctx ends first, it returns the error of ctx.
func Solve(ctx context.Context, m *model.Model) (*result.Result, error) {
	began := time.Now()
	if err := (*spec.Sealed)(m).Check(); err != nil {
		return nil, err
	}
	plant := spec.Open((*spec.Sealed)(m))
	queries, err := plant.Queries()
	if err != nil {
		return nil, err
	}
	values, reasons, err := exact.Solve(ctx, plant, queries, exact.Full)
	if err != nil {
		return nil, err
	}
	r := plant.NewResult()
	r.Results = plant.Rows(queries)
	solved := false
	for i, reason := range reasons {
		if reason != nil {
			r.Results[i].Notes = []string{"no exact value: " + reason.Error()}
			continue
		}
		r.Results[i].Exact, solved = new(result.Value(values[i])), true
	}
	if !solved {
		return nil, spec.Refuse("%s: no exact value for %s: %v; sim.Run estimates by simulation instead",
			plant.File, queries[0].Measure, reasons[0])
	}
	r.Timing.Seconds = time.Since(began).Seconds()
	return r, nil
}
