package variants

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

const (
	// sensitivityWork is the nanoseconds that the params share by default.
	sensitivityWork = 6e9
	// mostDerivatives bounds the rows, since each keeps an answer for every section and variant.
	mostDerivatives = 20_000
)

// Sensitivity returns the derivative of each of the model's rows by each of
// some params, or by all if none is named. The derivatives of a row stand
// together, ranked by the size of their elasticities. If ctx ends first, it
// returns ctx's error beside a partial result with the params that were finished.
func Sensitivity(ctx context.Context, m *model.Model, wrt []string, o Options) (*result.Result, error) {
	began, base := time.Now(), open(m)
	queries, err := base.Queries()
	if err = cmp.Or(err, o.Check()); err != nil {
		return nil, err
	}
	r := base.NewResult()
	params, err := paramsOf(m, wrt, r)
	if err != nil {
		return nil, err
	}
	if len(queries) > mostDerivatives || len(queries)*len(params) > spec.MaxQueries {
		return nil, spec.Refuse("%s: the study would pass the limit of %d rows for each param, or %d in all; ask for fewer times, measures or params",
			base.File, mostDerivatives, spec.MaxQueries)
	}
	if !o.Exact {
		r.Seed, r.Confidence, r.Method = new(o.Seed), o.confidence(), plan.Plain
	}
	groups, done := make([][]result.Row, len(queries)), 0
	for ; done < len(params); done++ {
		o.progress(int64(done), int64(len(params)))
		var rows []result.Row
		if rows, err = params[done].rows(ctx, queries, o, sensitivityWork/float64(len(params)), r); err != nil {
			break
		}
		for i, row := range rows {
			groups[i] = append(groups[i], row)
		}
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(a, b result.Row) int { return cmp.Compare(weight(b), weight(a)) })
		r.Results = append(r.Results, group...)
	}
	for i := range r.Results {
		if row := &r.Results[i]; row.Samples == r.Runs {
			row.Samples = 0
		}
	}
	r.Timing.Seconds = time.Since(began).Seconds()
	if err != nil {
		return cutShort(ctx, r, err, fmt.Sprintf("after %d of %d params", done, len(params)))
	}
	if o.Exact {
		return r, needExact(base, r)
	}
	return r, nil
}

// needExact refuses a study by the solver alone in which no row has a value.
func needExact(m *spec.Model, r *result.Result) error {
	if slices.ContainsFunc(r.Results, func(row result.Row) bool { return row.Exact != nil }) {
		return nil
	}
	return spec.Refuse("%s: %s: %s; leave out Options.Exact to simulate", m.File, r.Results[0].Measure, r.Results[0].Notes[0])
}

func noExact(reason error) string { return "no exact value: " + reason.Error() }

func weight(row result.Row) float64 {
	if row.Elasticity == nil {
		return -1
	}
	return math.Abs(float64(*row.Elasticity))
}

// paramsOf returns the params that are named, or else all that have a
// derivative, with a note in r on each of the others.
func paramsOf(m *model.Model, names []string, r *result.Result) ([]*Param, error) {
	if err := checkNames(m, names); err != nil {
		return nil, err
	}
	named := len(names) > 0
	if !named {
		for _, p := range open(m).Params {
			names = append(names, p.Name)
		}
	}
	var params []*Param
	for _, name := range names {
		switch p, err := NewParam(m, name); {
		case err == nil:
			params = append(params, p)
		case named:
			return nil, fmt.Errorf("%s: %w", open(m).File, err)
		default:
			r.Notes = append(r.Notes, "left out: "+err.Error())
		}
	}
	if params == nil {
		return nil, spec.Refuse("%s: the model has no param with a derivative; name the numbers of interest under \"params:\"", open(m).File)
	}
	return params, nil
}

// rows differentiates the queries, and adds what that took to r.
func (p *Param) rows(ctx context.Context, queries []spec.Query, o Options, work float64, r *result.Result) ([]result.Row, error) {
	slopes, err := p.Solve(ctx, queries, o.effort())
	if err != nil {
		return nil, err
	}
	rows := p.base.Rows(queries)
	if !o.Exact {
		estimates, events, err := p.Simulate(ctx, queries, o.Options, work)
		if err != nil {
			return nil, err
		}
		r.Timing.Events += events
		for i, e := range estimates {
			if job.FillRow(&rows[i], e.Answer, 0); e.Method == plan.Rare {
				r.Method = plan.Rare
			}
			rows[i].Elasticity, r.Runs = p.elasticity(e.Estimate.Estimate, e.Measure), max(r.Runs, e.Runs)
		}
	}
	for i, s := range slopes {
		row := &rows[i]
		switch row.Wrt = p.name; {
		case s.Reason == nil:
			row.Exact, row.ExactError = new(result.Value(s.Value)), new(result.Value(s.Error))
			row.Elasticity = p.elasticity(s.Value, s.Measure)
		case o.Exact:
			row.Notes = []string{noExact(s.Reason)}
		}
	}
	for _, part := range p.split(queries) {
		for _, i := range part.asked {
			rows[i].Notes = slices.Concat(rows[i].Notes, part.notes)
		}
	}
	return rows, nil
}

// elasticity is nil where the measure is 0 or unknown, unless the derivative is 0.
func (p *Param) elasticity(slope, measure float64) *result.Value {
	e := slope * p.value / measure
	switch {
	case slope == 0 || e == 0:
		return new(result.Value(0))
	case math.IsNaN(e) || math.IsInf(e, 0):
		return nil
	}
	return new(result.Value(e))
}
