package variants

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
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
	// The next box holds the points within rivals standard errors of the best.
	// Such a box has a curvature that stands well clear of the noise.
	rivals    = 15
	mostZooms = 12
	// weightedZooms is the most where each point must plan weighted runs, which have no common random numbers.
	weightedZooms = 3
	// mostEffort is how many times the usual work a grid may take before the search gives up.
	mostEffort = 16
	// exactResolution is how well the place of an exact optimum is known, in the unit cube.
	exactResolution = 1e-6
	// On a measure that jumps, an exact search makes further starts from the best points of ever finer grids.
	restarts, restartRounds = 4, 3
)

// reading is the measure at a point of the unit cube. The solver's has no noise.
type reading struct {
	u             []float64
	value, stderr float64
	unvaried      bool // every run gave the same value
}

// search looks through a space, with the solver or on common random numbers.
type search struct {
	Options
	space
	ctx      context.Context
	model    *model.Model
	simulate bool
	weighted bool    // some point had weighted runs
	work     float64 // for a grid
	tried    int64
	events   int64
	shape    shape // of the last scan
}

// shape is how a measure varies over a scan.
type shape uint8

const (
	sloped shape = iota
	flat         // it is known to vary little
	noisy        // the noise hides whatever it does
)

// flatShare is the most that a flat measure may vary, as a share of its size.
const flatShare = 0.02

func shapeOf(scan []reading) shape {
	low, high := lowest(scan, 1), lowest(scan, -1)
	span, noise := high.value-low.value, 3*math.Hypot(low.stderr, high.stderr)
	switch {
	case len(scan) == 1 || !(span <= noise+1e-14*math.Abs(low.value)) || math.IsInf(span, 0):
		return sloped
	case span == 0 && !low.unvaried: // paired runs that differ among themselves came out the same at every point
		return flat
	case slices.ContainsFunc(scan, func(r reading) bool { return 3*r.stderr > flatShare*sizeOf(r.value) }):
		return noisy
	}
	return flat
}

// sizeOf is the part of a value that counts: of an availability, the digits after the nines.
func sizeOf(value float64) float64 {
	if size := math.Abs(value); size <= 0.5 || size > 1 {
		return size
	}
	return 1 - math.Abs(value)
}

// scan reads the whole cube with so many runs, or with 0 as many as the work allows. While the
// noise hides how the measure varies, it raises the work of the search, up to mostEffort times the usual.
func (s *search) scan(runs int64) ([]reading, int64, error) {
	for {
		readings, made, err := s.read(unitCube(len(s.ranges)).grid(), runs, s.work)
		if err != nil || runs > 0 || s.Runs > 0 || s.work >= mostEffort*gridWork || made == job.DefaultRuns || shapeOf(readings) != noisy {
			return readings, made, err
		}
		s.work *= 4
	}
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
		series := pairedSeries(points, o)
		if err := series.Plan(s.ctx); err != nil {
			return nil, 0, err
		}
		jobs = series.jobs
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
		a, err := s.answer(jobs[i], runs, work/float64(len(points)))
		if err != nil {
			return nil, 0, fmt.Errorf("with %s: %w", describe(p.Params), err)
		}
		readings[i] = reading{at[i], a.Estimate.Estimate, a.Stderr, a.Unvaried}
	}
	return readings, runs, nil
}

// answer simulates one point. If its row is in doubt after the runs, it goes on for twice its
// share of the work, and if it is still inconclusive, for as long as a whole command would.
func (s *search) answer(j *job.Job, runs int64, share float64) (a plan.Answer, err error) {
	state := j.NewState()
	for _, further := range []float64{2 * share, job.DefaultWork} {
		if err := makeRuns(s.ctx, j, state, runs, further); err != nil {
			return a, err
		}
		if a = j.Answers(state)[0]; !a.Inconclusive && !math.IsNaN(a.Estimate.Estimate) {
			s.events, s.weighted = s.events+j.Events(state), s.weighted || a.Method == plan.Rare
			return a, nil
		}
	}
	return a, fmt.Errorf("%s has no estimate: %s", j.Plan.Queries[0].Measure, a.Notes[0])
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
	resolution float64
}

func lowest(readings []reading, sign float64) reading {
	return slices.MinFunc(readings, func(a, b reading) int { return cmp.Compare(sign*a.value, sign*b.value) })
}

// minimize finds where sign times the measure is least, from a scan of the whole cube.
func (s *search) minimize(scan []reading, sign float64) (found, error) {
	best := lowest(scan, sign)
	s.shape = shapeOf(scan)
	switch {
	case len(scan) == 1 || math.IsInf(best.value, 0):
		return found{best, exactResolution}, nil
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
	stop := func() bool { return failure != nil }
	u, jumps := awayFromJump(measure, nelderMead(measure, best.u, stop))
	// A measure that jumps, as where one more test fits into a mission, has many local optima.
	near := unitCube(len(u))
	for round := 0; jumps && round < restartRounds; round++ {
		for i := range u {
			reach := unitCube(len(u)).spacing(i) / float64(int(1)<<round)
			near.low[i], near.high[i] = max(u[i]-reach, 0), min(u[i]+reach, 1)
		}
		finer, _, err := s.read(near.grid(), 0, 0)
		if err != nil {
			return found{}, err
		}
		slices.SortStableFunc(finer, func(a, b reading) int { return cmp.Compare(sign*a.value, sign*b.value) })
		for _, start := range finer[:min(len(finer), restarts)] {
			if v, _ := awayFromJump(measure, nelderMead(measure, start.u, stop)); measure(v) < measure(u) {
				u = v
			}
		}
	}
	value := sign * measure(u)
	return found{reading{u: u, value: value}, exactResolution}, failure
}

// awayFromJump steps back from a jump of the measure beside a point, so that rounding
// the params cannot take the point over it. It reports whether there was one.
func awayFromJump(measure func([]float64) float64, u []float64) (_ []float64, jumps bool) {
	const step, jump = 10 * exactResolution, 1e-4
	here, safe := measure(u), slices.Clone(u)
	for i := range u {
		for _, d := range []float64{-step, step} {
			beside := slices.Clone(u)
			if beside[i] += d; min(u[i], 1-u[i]) >= step && measure(beside)-here > jump*math.Abs(here) && here != 0 {
				safe[i], jumps = safe[i]-d, true
			}
		}
	}
	return safe, jumps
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
		if last := zooms >= mostZooms || s.weighted && zooms >= weightedZooms || math.IsInf(best.value, 0); last || !shrunk && work > s.work {
			values, noise := make([]float64, len(readings)), 0.0
			for i, r := range readings {
				values[i], noise = sign*r.value, math.Hypot(noise, r.stderr/math.Sqrt(float64(len(readings))))
			}
			if fit, ok := fitSurface(cube.grid(), values); ok && fit.misfit <= 2*max(best.stderr, min(noise, 3*best.stderr)) {
				start := slices.MinFunc(cube.grid(), func(a, b []float64) int { return cmp.Compare(fit.at(a), fit.at(b)) })
				v := nelderMead(fit.at, start, func() bool { return false })
				return found{reading{u: b.at(v), value: sign * fit.at(v), stderr: best.stderr}, b.resolution()}, nil
			} else if last {
				return found{best, b.resolution()}, nil
			}
			// A kink or a jump does not fit, but lets the best reading be trusted.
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
			if behind := sign * (r.value - best.value); behind < margin || margin > 0 && behind < 3*r.stderr {
				narrower.low[i], narrower.high[i] = min(narrower.low[i], r.u[i]), max(narrower.high[i], r.u[i])
			}
		}
		narrower.low[i], narrower.high[i] = max(narrower.low[i]-b.spacing(i), 0), min(narrower.high[i]+b.spacing(i), 1)
		shrunk = shrunk || narrower.spacing(i) < 0.7*b.spacing(i)
	}
	return narrower, shrunk
}

func (b box) resolution() float64 {
	resolution := 1.0
	for i := range b.low {
		resolution = min(resolution, b.spacing(i)/50)
	}
	return resolution
}
