// Package markov solves models exactly, without simulation. It takes a plant
// apart into independent modules, and solves each as a Markov chain, by a closed
// form, by quadrature or by the renewal equation.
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
// can, because a part that is not Markov does not come apart or a limit is passed, Solve returns an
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
	answers, err := exact.Answers(ctx, plant, queries, exact.Full)
	if err != nil {
		return nil, err
	}
	r := plant.NewResult()
	r.Results = plant.Rows(queries)
	if plant.AsksPercentiles() {
		r.Notes = append(r.Notes, spec.NoExactPercentiles)
	}
	solved := false
	for i, a := range answers {
		if a.Fill(&r.Results[i]); a.Reason != nil {
			r.Results[i].Notes = []string{"no exact value: " + a.Reason.Error()}
		}
		solved = solved || a.Reason == nil
	}
	if !solved {
		return nil, spec.Refuse("%s: no exact value for %s: %v; sim.Run estimates by simulation instead",
			plant.File, queries[0].Measure, answers[0].Reason)
	}
	r.Timing.Seconds = time.Since(began).Seconds()
	return r, nil
}
