package variants

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

const (
	// mostRanges is the most params that may vary smoothly, and mostChoices the
	// most combinations of whole numbers.
	mostRanges  = 4
	mostChoices = 200
	// confirmWork is the nanoseconds that the fresh runs take by default.
	confirmWork = 1e9
)

// Aim says what is wanted of a measure.
type Aim uint8

// The aims.
const (
	Minimize Aim = iota
	Maximize
	Hit
)

// Goal is an aim for one measure. Target belongs to Hit.
type Goal struct {
	Aim     Aim
	Measure string
	Target  float64
}

// Optimum is the best point that a search found.
type Optimum struct {
	Point
	// Result has the measure at the point, from runs that had no part in the search.
	Result *result.Result
	// Missed says that the target cannot be reached, and the point is the nearest to it.
	Missed bool
}

// Optimize searches some ranges of params for the point that best meets a goal.
// If ctx ends during the fresh runs, it returns ctx's error beside a partial result.
func Optimize(ctx context.Context, m *model.Model, goal Goal, ranges []Range, o Options) (*Optimum, error) {
	began := time.Now()
	m, err := m.With(model.Changes{Measures: []string{goal.Measure}})
	if err = cmp.Or(err, o.Check()); err != nil {
		return nil, err
	}
	if err := checkGoal(open(m), goal); err != nil {
		return nil, err
	}
	spaces, err := spacesOf(m, goal, ranges)
	if err != nil {
		return nil, err
	}
	s := &search{Options: o, ctx: ctx, model: m, work: gridWork / math.Sqrt(float64(len(spaces)))}
	best, notes, err := s.meet(goal, spaces)
	if why, ok := errors.AsType[unsolvable](err); ok {
		if o.Exact {
			return nil, spec.Refuse("%s: %v; leave out Options.Exact to simulate", open(m).File, why)
		}
		s.simulate, s.tried = true, 0
		best, notes, err = s.meet(goal, spaces)
	}
	optimum := &Optimum{Missed: errors.Is(err, errUnreachable)}
	if err != nil && !optimum.Missed {
		return nil, err
	}
	if optimum.Point, err = newPoint(m, best); err != nil {
		return nil, err
	}
	r, err := confirm(ctx, optimum.Point, o)
	if r == nil {
		return nil, err
	}
	for _, bounds := range ranges {
		if v := best[bounds.Param]; v == bounds.Low || v == bounds.High {
			notes = append(notes, fmt.Sprintf("%s lies at a bound of its range; a wider range may do better", bounds.Param))
		}
	}
	if s.simulate && goal.Aim == Hit && !optimum.Missed && excludes(r.Results[0], goal.Target) {
		notes = append(notes, "the fresh runs put this point just off the target, by the noise of the search; more Options.Runs bring it closer")
	}
	how := "by the exact solver"
	if s.simulate {
		if how = "on common random numbers"; s.weighted {
			how = "with weighted runs"
		}
		how += ", so the best values are themselves estimates; another Options.Seed shows how far they move"
	}
	r.Notes = slices.Concat(notes, []string{fmt.Sprintf("the search tried %d points %s", s.tried, how)}, r.Notes)
	r.Timing = result.Timing{Seconds: time.Since(began).Seconds(), Events: r.Timing.Events + s.events}
	optimum.Result = r
	return optimum, err
}

// checkGoal makes sure that the goal speaks of one row.
func checkGoal(m *spec.Model, goal Goal) error {
	queries, err := m.Queries()
	if err != nil {
		return err
	}
	q, last := queries[0], queries[len(queries)-1]
	low, high := q.Kind.Range()
	switch {
	case q.Of != last.Of:
		return spec.Refuse("%s: %s has a value for each state or component, and a goal needs a single one", m.File, q.Measure)
	case q.Time != last.Time:
		return spec.Refuse("%s: %s has a value at each of %d times; pick one with Changes.Times", m.File, q.Measure, len(m.Times))
	case q.Kind == spec.CapacityProbability:
		return spec.Refuse("%s: %s has a value for each level, and a goal needs a single one; use steady_availability with down_below", m.File, q.Measure)
	case q.Level != last.Level:
		return spec.Refuse("%s: %s has a value at each of %d levels; pick one with Changes.Levels", m.File, q.Measure, len(m.Levels))
	case goal.Aim == Hit && (!(low <= goal.Target && goal.Target <= high) || math.IsInf(goal.Target, 0)):
		return spec.Refuse("%s lies from %g to %g, so it cannot be %g", q.Measure, low, high, goal.Target)
	}
	return nil
}

// spacesOf returns a space for each combination of the whole-number params.
func spacesOf(m *model.Model, goal Goal, ranges []Range) ([]space, error) {
	var names []string
	for _, r := range ranges {
		names = append(names, r.Param)
	}
	if names == nil {
		return nil, spec.Refuse("a search needs the range of at least one param")
	}
	if err := checkNames(m, names); err != nil {
		return nil, err
	}
	var smooth []Range
	var whole []Axis
	choices := 1.0
	for _, r := range ranges {
		switch {
		case !(r.Low < r.High):
			return nil, spec.Refuse("the range of %s must run from low to high, not from %g to %g", text.Quote(r.Param), r.Low, r.High)
		case !isWhole(m, r.Param, m.Params()[r.Param]):
			smooth = append(smooth, r)
			continue
		case goal.Aim == Hit:
			return nil, spec.Refuse("param %s is a whole number, so it cannot be tuned to a target; compare its values with study.Sweep", text.Quote(r.Param))
		case r.Low != math.Round(r.Low) || r.High != math.Round(r.High):
			return nil, spec.Refuse("param %s is a whole number, so its bounds must be too", text.Quote(r.Param))
		}
		if choices *= r.High - r.Low + 1; choices > mostChoices {
			return nil, spec.Refuse("with %s, the whole-number params pass the limit of %d combinations", text.Quote(r.Param), mostChoices)
		}
		axis := Axis{Param: r.Param}
		for k := range int(r.High-r.Low) + 1 {
			axis.Values = append(axis.Values, r.Low+float64(k))
		}
		whole = append(whole, axis)
	}
	if len(smooth) > mostRanges {
		return nil, spec.Refuse("a search passes the limit of %d params that are not whole numbers", mostRanges)
	}
	var spaces []space
	for _, held := range combinations(whole) {
		s := space{smooth, held}
		for _, corner := range []func(Range) float64{func(r Range) float64 { return r.Low }, func(r Range) float64 { return r.High }} {
			params := maps.Clone(held)
			for _, r := range smooth {
				params[r.Param] = corner(r)
			}
			if _, err := vary(m, params); err != nil {
				return nil, err
			}
		}
		spaces = append(spaces, s)
	}
	return spaces, nil
}

// meet returns the params that best meet the goal in any of the spaces, and
// what is to be said about them.
func (s *search) meet(goal Goal, spaces []space) (params map[string]float64, notes []string, err error) {
	sign := 1.0
	if goal.Aim == Maximize {
		sign = -1
	}
	var winners []reading
	var runs int64 // the same for the scans of all spaces, so that they have common random numbers
	for _, s.space = range spaces {
		var scan []reading
		if scan, runs, err = s.scan(runs); err != nil {
			return nil, nil, err
		}
		if goal.Aim == Hit {
			return s.hit(scan, runs, goal)
		}
		f, err := s.minimize(scan, sign)
		if err != nil {
			return nil, nil, err
		}
		if winners == nil || sign*f.value < sign*lowest(winners, sign).value {
			params, notes = s.params(f.u, f.resolution), nil
			switch s.shape {
			case flat:
				notes = []string{goal.Measure + " hardly changes over the range, so other values may do as well"}
			case noisy:
				notes = []string{fmt.Sprintf("the runs cannot tell how %s changes over the range, so these values may be far from the best; give Options.Runs above %d", goal.Measure, runs)}
			case sloped:
			}
		}
		winners = append(winners, f.reading)
	}
	slices.SortFunc(winners, func(a, b reading) int { return cmp.Compare(sign*a.value, sign*b.value) })
	if len(winners) > 1 && !(math.Abs(winners[1].value-winners[0].value) > 2*winners[0].stderr) {
		notes = append(notes, "another choice of the whole numbers does as well, as far as the search can tell")
	}
	return params, notes, nil
}

func (s *search) hit(scan []reading, runs int64, goal Goal) (params map[string]float64, notes []string, err error) {
	f, err := s.reach(scan, runs, goal.Target)
	switch {
	case errors.Is(err, errUnreachable):
		notes = []string{fmt.Sprintf("the target %s = %g cannot be reached within the range; this is the nearest point", goal.Measure, goal.Target)}
	case err != nil:
		return nil, nil, err
	case len(s.ranges) > 1 || crossings(scan, goal.Target) > 1:
		notes = []string{"other values reach the target too"}
	}
	if size := sizeOf(goal.Target); f.stderr > size/4 && size > 0 {
		notes = append(notes, "the runs of the search are too few to tell the target from values far off it; give more Options.Runs")
	}
	return s.params(f.u, f.resolution), notes, err
}

// confirm reports the measure at a point.
func confirm(ctx context.Context, p Point, o Options) (*result.Result, error) {
	if o.Exact {
		rows, err := solvePoint(ctx, p)
		if err != nil {
			return nil, err
		}
		r := p.Model.NewResult()
		r.Results = rows
		return r, nil
	}
	o.Progress = nil
	j, err := job.New(ctx, p.Model, p.Queries, o.Options)
	if err != nil {
		return nil, err
	}
	j.Budget = job.Budget{Runs: affordable(confirmWork, j), Work: job.DefaultWork / 2}
	return j.Run(ctx, j.NewState())
}

func excludes(row result.Row, value float64) bool {
	return row.Low != nil && (float64(*row.Low) > value || float64(*row.High) < value)
}
