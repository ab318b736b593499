package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/job"
	"github.com/mcsim/mcsim/internal/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// The limit on the points of a sweep, and the runs of each by default.
const (
	MaxPoints = 10_000
	SweepRuns = 100_000
)

// Axis is a param and the values that a sweep gives it.
type Axis struct {
	Param  string
	Values []float64
}

// Point is one variant of a model.
type Point struct {
	Params  map[string]float64
	Model   *spec.Model
	Queries []spec.Query
}

func newPoint(m *model.Model, params map[string]float64) (p Point, err error) {
	p.Params = params
	if p.Model, err = vary(m, params); err == nil {
		p.Queries, err = p.Model.Queries()
	}
	return p, err
}

// combinations lists every choice of one value from each axis. The last axis moves fastest.
func combinations(axes []Axis) []map[string]float64 {
	all := []map[string]float64{{}}
	for _, axis := range axes {
		var longer []map[string]float64
		for _, params := range all {
			for _, v := range axis.Values {
				params = maps.Clone(params)
				params[axis.Param], longer = v, append(longer, params)
			}
		}
		all = longer
	}
	return all
}

// Points returns the points of a sweep over one or two axes, with every model checked.
func Points(ctx context.Context, m *model.Model, axes []Axis) ([]Point, error) {
	if len(axes) < 1 || len(axes) > 2 {
		return nil, spec.Refuse("a sweep is over one or two params, not %d", len(axes))
	}
	var names []string
	count := 1
	for _, axis := range axes {
		names, count = append(names, axis.Param), count*len(axis.Values)
	}
	if err := checkNames(m, names); err != nil {
		return nil, err
	}
	if count < 1 || count > MaxPoints {
		return nil, spec.Refuse("a sweep has from 1 to the limit of %d points, not %d", MaxPoints, count)
	}
	points, rows := make([]Point, count), 0
	for i, params := range combinations(axes) {
		var err error
		if points[i], err = newPoint(m, params); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
		if rows += len(points[i].Queries); rows > spec.MaxQueries {
			return nil, spec.Refuse("the sweep would pass the limit of %d rows; ask for fewer points, times or measures", spec.MaxQueries)
		}
	}
	return points, nil
}

// Jobs plans a job for each point, on common random numbers. Each follows the
// first one before it that is alike enough, so that their runs pair up.
func Jobs(ctx context.Context, points []Point, o job.Options) ([]*job.Job, error) {
	o.Paired, o.Progress = true, nil
	if o.Runs == 0 && o.Precision == 0 {
		o.Runs = SweepRuns
	}
	jobs := make([]*job.Job, len(points))
	var leads []*plan.Plan
planning:
	for i, p := range points {
		j, err := job.New(ctx, p.Model, p.Queries, o)
		if err != nil {
			return nil, fmt.Errorf("with %s: %w", describe(p.Params), err)
		}
		jobs[i] = j
		for _, lead := range leads {
			if j.Plan.Follow(lead) {
				continue planning
			}
		}
		leads = append(leads, j.Plan)
	}
	return jobs, nil
}

// Gather makes one result from the states of the first jobs of a sweep. It
// passes over a point that has no runs.
func Gather(ctx context.Context, m *model.Model, points []Point, jobs []*job.Job, states []*job.State) *result.Result {
	r := open(m).NewResult()
	r.Seed, r.Confidence, r.Method = new(jobs[0].Seed), jobs[0].Confidence, plan.Plain
	for _, s := range states {
		r.Runs = max(r.Runs, s.Runs())
	}
	var byPoint [][]result.Row
	for i, s := range states {
		if s.Runs() == 0 {
			continue
		}
		one := jobs[i].Result(ctx, s)
		if r.Timing.Events += one.Timing.Events; one.Method == plan.Rare {
			r.Method = plan.Rare
		}
		for k := range one.Results {
			row := &one.Results[k]
			if row.Params = points[i].Params; one.Runs != r.Runs {
				row.Samples = cmp.Or(row.Samples, one.Runs)
			}
		}
		byPoint = append(byPoint, one.Results)
	}
	r.Results = curves(byPoint)
	return r
}

// curves lists the first row of every point, then the second, and so on.
func curves(byPoint [][]result.Row) (rows []result.Row) {
	for k, more := 0, true; more; k++ {
		more = false
		for _, own := range byPoint {
			if k < len(own) {
				rows, more = append(rows, own[k]), true
			}
		}
	}
	return rows
}

// Sweep returns the model's rows at every point of one or two axes. If ctx ends
// first, it returns ctx's error beside a partial result with the points so far.
func Sweep(ctx context.Context, m *model.Model, axes []Axis, o Options) (*result.Result, error) {
	began := time.Now()
	points, err := Points(ctx, m, axes)
	if err = cmp.Or(err, o.Check()); err != nil {
		return nil, err
	}
	sweep := simulatePoints
	if o.Exact {
		sweep = solvePoints
	}
	r, done, err := sweep(ctx, m, points, o)
	r.Timing.Seconds = time.Since(began).Seconds()
	if err != nil {
		return cutShort(ctx, r, err, fmt.Sprintf("after %d of %d points", done, len(points)))
	}
	if o.Exact {
		return r, needExact(open(m), r)
	}
	return r, nil
}

func simulatePoints(ctx context.Context, m *model.Model, points []Point, o Options) (r *result.Result, done int, err error) {
	jobs, err := Jobs(ctx, points, o.Options)
	if err != nil {
		return open(m).NewResult(), 0, err
	}
	var states []*job.State
	var notes []string
	for ; done < len(jobs); done++ {
		j, at := jobs[done], "with "+describe(points[done].Params)+": "
		j.Progress = func(int64, int64) { o.progress(int64(done), int64(len(jobs))) }
		o.progress(int64(done), int64(len(jobs)))
		states = append(states, j.NewState())
		var one *result.Result
		if one, err = j.Run(ctx, states[done]); err != nil {
			err = fmt.Errorf("%s%w", at, err)
			break
		}
		for _, note := range one.Notes {
			notes = append(notes, at+note)
		}
	}
	r = Gather(ctx, m, points, jobs, states)
	r.Notes = notes
	return r, done, err
}

func solvePoints(ctx context.Context, m *model.Model, points []Point, o Options) (r *result.Result, done int, err error) {
	r = open(m).NewResult()
	var byPoint [][]result.Row
	for _, p := range points {
		o.progress(int64(len(byPoint)), int64(len(points)))
		var rows []result.Row
		if rows, err = solvePoint(ctx, p); err != nil {
			break
		}
		for k := range rows {
			rows[k].Params = p.Params
		}
		byPoint = append(byPoint, rows)
	}
	r.Results = curves(byPoint)
	return r, len(byPoint), err
}

func solvePoint(ctx context.Context, p Point) ([]result.Row, error) {
	values, reasons, err := exact.Solve(ctx, p.Model, p.Queries, exact.Full)
	if err != nil {
		return nil, err
	}
	rows := p.Model.Rows(p.Queries)
	for i := range rows {
		if reasons[i] != nil {
			rows[i].Notes = []string{noExact(reasons[i])}
		} else {
			rows[i].Exact = new(result.Value(values[i]))
		}
	}
	return rows, nil
}
