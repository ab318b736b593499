package variants

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/mcsim/mcsim/internal/exact"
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
	Param  string    `json:"param"`
	Values []float64 `json:"values"`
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

// pointsOf returns the points of a sweep over one or two axes, with every model checked.
func pointsOf(ctx context.Context, m *model.Model, axes []Axis) ([]Point, error) {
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
		if points[i].Queries, err = points[i].Model.WithPercentiles(points[i].Queries); err != nil {
			return nil, err
		}
		if rows += len(points[i].Queries); rows > spec.MaxQueries {
			return nil, spec.Refuse("the sweep would pass the limit of %d rows; ask for fewer points, times or measures", spec.MaxQueries)
		}
	}
	return points, nil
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
	points, err := pointsOf(ctx, m, axes)
	if err = cmp.Or(err, o.Check()); err != nil {
		return nil, err
	}
	if !o.Exact {
		s := pairedSeries(points, o.Options)
		s.Model, s.Axes, s.began = m, axes, began
		return s.Run(ctx, s.NewStates())
	}
	r, done, err := solvePoints(ctx, m, points, o)
	r.Timing.Seconds = time.Since(began).Seconds()
	if err != nil {
		return cutShort(ctx, r, err, fmt.Sprintf("after %d of %d points", done, len(points)))
	}
	return r, needExact(open(m), r)
}

func solvePoints(ctx context.Context, m *model.Model, points []Point, o Options) (r *result.Result, done int, err error) {
	r = open(m).NewResult()
	if r.Notes = points[0].Model.PointValues(); open(m).AsksPercentiles() {
		r.Notes = append(r.Notes, spec.NoExactPercentiles)
	}
	var byPoint [][]result.Row
	for _, p := range points {
		o.progress(int64(len(byPoint)), int64(len(points)))
		p.Queries = slices.DeleteFunc(p.Queries, func(q spec.Query) bool { return q.Percentile > 0 })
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
	answers, err := exact.Answers(ctx, p.Model, p.Queries, exact.Full)
	if err != nil {
		return nil, err
	}
	rows := p.Model.Rows(p.Queries)
	for i, a := range answers {
		if a.Fill(&rows[i]); a.Reason != nil {
			rows[i].Notes = []string{noExact(a.Reason)}
		}
	}
	return rows, nil
}
