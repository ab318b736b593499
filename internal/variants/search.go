package variants

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/model"
)

const (
	// gridWork is the nanoseconds that a grid takes by default, and fitShare how
	// many times more the last one takes, to which a surface is fitted.
	gridWork = 4e8
	fitShare = 5
	// bisectionShare is the runs of a bisection over those of the scan before it.
	bisectionShare = 16
	// rivals lie within this many standard errors of the best point. A box that
	// holds them all has a curvature that stands well clear of the noise.
	rivals    = 15
	mostZooms = 12
	// exactBlur is how well the place of an exact optimum is known, in the unit cube.
	exactBlur = 1e-6
)

// reading is the measure at a point of the unit cube. The solver's has no noise.
type reading struct {
	u             []float64
	value, stderr float64
}

// search looks through a space, with the solver or on common random numbers.
type search struct {
	Options
	space
	ctx      context.Context
	model    *model.Model
	simulate bool
	work     float64 // for a grid
	tried    int64
	events   int64
	flat     bool // the last optimum did not stand out from the noise
}

// unsolvable says that the solver has no value at some point.
type unsolvable struct{ error }

// read returns the measure at some points. A simulation makes the given runs,
// or with 0 as many as the work allows, and returns their number.
func (s *search) read(at [][]float64, runs int64, work float64) ([]reading, int64, error) {
	points, readings := make([]Point, len(at)), make([]reading, len(at))
	for i, u := range at {
		var err error
		if points[i], err = newPoint(s.model, s.params(u, 0)); err != nil {
			return nil, 0, err
		}
	}
	var jobs []*job.Job
	if s.simulate {
		o := s.Options.Options
		o.Seed = searchSeed(o.Seed)
		var err error
		if jobs, err = Jobs(s.ctx, points, o); err != nil {
			return nil, 0, err
		}
		runs = cmp.Or(runs, s.Runs, affordable(work, jobs...))
	}
	for i, p := range points {
		s.tried++
		s.progress(s.tried, 0)
		readings[i].u = at[i]
		if !s.simulate {
			values, reasons, err := exact.Solve(s.ctx, p.Model, p.Queries, s.effort())
			if err != nil {
				return nil, 0, err
			} else if reasons[0] != nil {
				return nil, 0, unsolvable{fmt.Errorf("with %s: %s", describe(p.Params), noExact(reasons[0]))}
			}
			readings[i].value = values[0]
			continue
		}
		state := jobs[i].NewState()
		if err := jobs[i].Work(s.ctx, state, job.Span{End: runs}); err != nil {
			return nil, 0, fmt.Errorf("with %s: %w", describe(p.Params), err)
		}
		a := jobs[i].Answers(state)[0]
		if math.IsNaN(a.Estimate.Estimate) || a.Inconclusive {
			return nil, 0, fmt.Errorf("with %s: %s has no estimate: %s", describe(p.Params), p.Queries[0].Measure, a.Notes[0])
		}
		readings[i].value, readings[i].stderr = a.Estimate.Estimate, a.Stderr
		s.events += state.Tally.Events()
	}
	return readings, runs, nil
}

// affordable is how many runs of each of some jobs take about so many nanoseconds in all.
func affordable(work float64, jobs ...*job.Job) int64 {
	var each float64
	for _, j := range jobs {
		each += j.Plan.Work
	}
	return int64(min(max(work/each, 100), job.DefaultRuns))
}

// found is the end of a search, with how well its place is known in the unit cube.
type found struct {
	reading
	blur float64
}

func lowest(readings []reading, sign float64) reading {
	return slices.MinFunc(readings, func(a, b reading) int { return cmp.Compare(sign*a.value, sign*b.value) })
}

// minimize finds where sign times the measure is least, from a scan of the whole cube.
func (s *search) minimize(scan []reading, sign float64) (found, error) {
	best, worst := lowest(scan, sign), lowest(scan, -sign)
	s.flat = len(scan) > 1 && math.Abs(worst.value-best.value) <= 3*best.stderr+1e-14*math.Abs(best.value) && !math.IsInf(best.value, 0)
	switch {
	case len(scan) == 1 || math.IsInf(best.value, 0):
		return found{best, exactBlur}, nil
	case s.simulate:
		return s.zoom(scan, sign)
	}
	var failure error
	measure := func(u []float64) float64 {
		readings, _, err := s.read([][]float64{u}, 0, 0)
		if failure = cmp.Or(failure, err); err != nil {
			return math.Inf(1)
		}
		return sign * readings[0].value
	}
	u := descend(measure, best.u, func() bool { return failure != nil })
	value := sign * measure(u)
	return found{reading{u: u, value: value}, exactBlur}, failure
}

// zoom narrows a box around the best readings for as long as the noise lets it
// tell them from the rest, and then takes the optimum of a surface fitted there.
// The best single reading would mostly be the luckiest one.
func (s *search) zoom(readings []reading, sign float64) (found, error) {
	cube := unitCube(len(s.ranges))
	b, work := cube, s.work
	for zooms := 0; ; zooms++ {
		best := lowest(readings, sign)
		narrower, shrunk := b.around(readings, sign, rivals*best.stderr)
		if last := zooms >= mostZooms || math.IsInf(best.value, 0); last || !shrunk && work > s.work {
			values := make([]float64, len(readings))
			for i, r := range readings {
				values[i] = sign * r.value
			}
			if fit, ok := fitSurface(cube.grid(), values); ok && fit.misfit <= 2*best.stderr {
				start := slices.MinFunc(cube.grid(), func(a, b []float64) int { return cmp.Compare(fit.at(a), fit.at(b)) })
				v := descend(fit.at, start, func() bool { return false })
				return found{reading{b.at(v), sign * fit.at(v), best.stderr}, b.blur()}, nil
			} else if last {
				return found{best, b.blur()}, nil
			}
			// A kink or a cliff does not fit, but lets the best reading be trusted.
			narrower, _ = b.around(readings, sign, 0)
			work = s.work
		} else if !shrunk {
			work = fitShare * s.work
		}
		b = narrower
		var err error
		if readings, _, err = s.read(b.grid(), 0, work); err != nil {
			return found{}, err
		}
	}
}

// around returns the box that reaches one grid spacing beyond the readings
// within a margin of the best, and whether that is much smaller than b.
func (b box) around(readings []reading, sign, margin float64) (narrower box, shrunk bool) {
	best := lowest(readings, sign)
	narrower = box{slices.Clone(best.u), slices.Clone(best.u)}
	for i := range b.low {
		for _, r := range readings {
			if sign*(r.value-best.value) < margin {
				narrower.low[i], narrower.high[i] = min(narrower.low[i], r.u[i]), max(narrower.high[i], r.u[i])
			}
		}
		narrower.low[i], narrower.high[i] = max(narrower.low[i]-b.spacing(i), 0), min(narrower.high[i]+b.spacing(i), 1)
		shrunk = shrunk || narrower.spacing(i) < 0.7*b.spacing(i)
	}
	return narrower, shrunk
}

func (b box) blur() float64 {
	blur := 1.0
	for i := range b.low {
		blur = min(blur, b.spacing(i)/50)
	}
	return blur
}

var errUnreachable = errors.New("the target is out of reach")

// reach finds where the measure equals a target, from a scan of so many runs.
// If it does so nowhere, reach returns the nearest point and errUnreachable.
func (s *search) reach(scan []reading, runs int64, target float64) (found, error) {
	below, above, ok := straddle(scan, target)
	if !ok {
		sign := math.Copysign(1, scan[0].value-target)
		nearest, err := s.minimize(scan, sign)
		if err != nil {
			return found{}, err
		}
		if below, above, ok = straddle(append(slices.Clip(scan), nearest.reading), target); !ok {
			return nearest, nearest.missed(target, 0)
		}
	}
	if s.simulate && s.Runs == 0 {
		// The few points that are left can afford more runs. Those may move the
		// crossing, so the bracket reaches further on either side.
		line := box{below.u, above.u}
		again, _, err := s.read([][]float64{line.along(-0.5), line.along(0.5), line.along(1.5)}, bisectionShare*runs, 0)
		if err != nil {
			return found{}, err
		}
		if a, b, ok := straddle(again, target); ok {
			below, above, runs = a, b, bisectionShare*runs
		}
	}
	// A measure that jumps over the target stays further from it than this.
	slack := 1e-7 * min(above.value-below.value, max(math.Abs(target), math.Abs(below.value)), math.MaxFloat64)
	for {
		nearer := slices.MinFunc([]reading{below, above}, func(a, b reading) int {
			return cmp.Compare(math.Abs(a.value-target), math.Abs(b.value-target))
		})
		gap := distance(below.u, above.u)
		if nearer.value == target || above.value-below.value < nearer.stderr/4 || gap < 1e-12 {
			f := found{nearer, min(gap/4, 1e-4)}
			if !s.simulate {
				f.blur = 1e-11
			}
			return f, f.missed(target, slack)
		}
		middle := box{below.u, above.u}.along(0.5)
		readings, _, err := s.read([][]float64{middle}, runs, 0)
		if err != nil {
			return found{}, err
		}
		if readings[0].value < target {
			below = readings[0]
		} else {
			above = readings[0]
		}
	}
}

// missed returns errUnreachable if a reading is too far from the target for noise or rounding.
func (r reading) missed(target, slack float64) error {
	if math.Abs(r.value-target) > 3*r.stderr+slack+1e-14*math.Abs(target) {
		return errUnreachable
	}
	return nil
}

// straddle returns the closest two readings on either side of a target; of equally close pairs, the first.
func straddle(readings []reading, target float64) (below, above reading, ok bool) {
	closest := math.Inf(1)
	for _, a := range readings {
		for _, b := range readings {
			if d := distance(a.u, b.u); a.value <= target && target <= b.value && d < closest-1e-9 {
				below, above, closest, ok = a, b, d, true
			}
		}
	}
	return below, above, ok
}

func distance(u, v []float64) (d float64) {
	for i := range u {
		d += math.Abs(u[i] - v[i])
	}
	return d
}

// crossings counts how often a scan along one param clearly passes a target.
func crossings(scan []reading, target float64) (n int) {
	side := 0.0
	for _, r := range scan {
		if off := r.value - target; math.Abs(off) > 3*r.stderr {
			if side*off < 0 {
				n++
			}
			side = math.Copysign(1, off)
		}
	}
	return n
}
