package webpage

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// The effort of one simulation is counted in the plan's nanoseconds and not by
// a clock, so that a seed gives the same curves on any machine.
const (
	curveWork  = 1e9
	leastWork  = 2.5e7
	mostRuns   = 1_000_000
	scoutRuns  = 2000
	fewestRuns = 30 // which may take up to ten times the work
	// mostLives bounds a range of time that the report picks, in the shortest mean life of a part.
	mostLives = 1000
)

// patience ends curves whose work was badly foreseen. They are then left out, never cut short.
const patience = 30 * time.Second

var errTooLong = errors.New("a run takes too long")

// survey simulates and solves a model for the curves. With no runs it only solves.
type survey struct {
	ctx     context.Context
	m       *spec.Model
	options job.Options
	remarks []string // why something is missing
	work    float64  // of one simulation; 0 for curveWork
	// unsolved says that the solver has failed on the model, so that it is not asked for curves.
	unsolved bool
	span     float64 // with whole, what lifeSpan has found
	whole    bool
	mttf     float64 // 0 until it is known
}

// EffortOf returns the options for the curves beside a result: its runs, seed and confidence.
func EffortOf(r *result.Result, workers int) job.Options {
	o := job.Options{Runs: r.Runs, Confidence: r.Confidence, Workers: workers}
	if r.Seed != nil {
		o.Seed = *r.Seed
	}
	return o
}

// Further is what a report finds out about a model beyond its result.
type Further struct {
	Plant, Curves, CutSets Section
	Findings               []string // sentences for the summary
}

// Explore makes the further runs and solutions for the report of a result. It makes at most
// o.Runs runs for each curve, and with none it only solves. What cannot be found is left out with a remark.
func Explore(ctx context.Context, r *result.Result, m *spec.Model, o job.Options) Further {
	s := survey{m: m, options: o, work: workBeside(r)}
	s.unsolved = !slices.ContainsFunc(r.Results, func(row result.Row) bool { return row.Exact != nil })
	if rows := given(r, spec.Measure{Kind: spec.MTTF, NoRepair: onlyWithoutRepair(m)}); len(rows) == 1 {
		s.mttf = rows[0].y
	}
	return s.explore(ctx, r)
}

func (s *survey) explore(ctx context.Context, r *result.Result) (f Further) {
	s.options.Confidence = cmp.Or(s.options.Confidence, job.DefaultConfidence)
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	s.ctx = limited
	var found losses
	f.Plant, found = s.plant(r)
	f.Curves = s.curves(ctx)
	f.CutSets, f.Findings = s.cutSets()
	f.Findings = append(found.sentence(), f.Findings...)
	return f
}

func (s *survey) budget() float64 { return cmp.Or(s.work, curveWork) }

// workBeside returns the work that each further simulation may take beside a result. It follows from
// the result's events and runs at a usual price, so that a report costs about as much as its result.
func workBeside(r *result.Result) float64 {
	const perEvent, perRun, simulations = 40, 10, 4
	return min(max(float64(perEvent*r.Timing.Events+perRun*r.Runs)/simulations, leastWork), curveWork)
}

func asks(m *spec.Model, wanted func(spec.Kind) bool) bool {
	return slices.ContainsFunc(m.Asked(), func(x spec.Measure) bool { return wanted(x.Kind) })
}

// end returns the last report time, or else a time that suits the model.
func (s *survey) end() float64 {
	if n := len(s.m.Times); n > 0 && s.m.Times[n-1] > 0 {
		return s.m.Times[n-1]
	}
	end, _ := s.lifeSpan()
	return end
}

// Horizon returns the time up to which a report follows a model.
func Horizon(ctx context.Context, m *spec.Model) float64 {
	return (&survey{ctx: ctx, m: m, options: job.Options{Runs: scoutRuns, Seed: 1}, work: leastWork}).end()
}

func (s *survey) remark(words string) {
	if !slices.Contains(s.remarks, words) {
		s.remarks = append(s.remarks, words)
	}
}

// simulate returns a point for each query, and the fewest histories behind any of them.
func (s *survey) simulate(queries []spec.Query, method string, most int64) ([]point, int64, error) {
	o := s.options
	o.Method, o.SkipExact = cmp.Or(o.Method, method), true
	j, err := job.New(s.ctx, s.m, queries, o)
	if err != nil {
		return nil, 0, err
	}
	if float64(min(o.Runs, fewestRuns))*j.Plan.Work > 10*s.budget() {
		return nil, 0, errTooLong
	}
	j.Runs = min(o.Runs, most, int64(max(s.budget()/(j.Plan.Work+1), fewestRuns)))
	r, err := j.Run(s.ctx, j.NewState())
	if err != nil {
		return nil, 0, err
	}
	points, histories := make([]point, len(queries)), r.Runs
	for i := range r.Results {
		points[i], histories = pointOf(queries[i].Time, &r.Results[i]), min(histories, cmp.Or(r.Results[i].Samples, r.Runs))
	}
	return points, histories, nil
}

// solve has NaN where the solver has no cheap answer.
func (s *survey) solve(queries []spec.Query) []float64 {
	values, _, err := exact.Solve(s.ctx, s.m, queries, exact.Cheap)
	if err != nil {
		return slices.Repeat([]float64{math.NaN()}, len(queries))
	}
	return values
}

// trace follows some measures over a grid of times, on the same plain runs.
func (s *survey) trace(times []float64, measures ...spec.Query) (curves [][]point, runs int64) {
	queries := over(times, measures...)
	var points []point
	if s.options.Runs > 0 {
		var err error
		if points, runs, err = s.simulate(queries, plan.Plain, mostRuns); err != nil {
			s.remark("Some curves were not simulated: " + err.Error() + ".")
		}
	}
	if s.unsolved && points != nil {
		return slices.Collect(slices.Chunk(points, len(times))), runs
	}
	for i, x := range s.solve(queries) {
		if i == len(points) {
			points = append(points, exactAt(queries[i].Time, x))
		}
		points[i].exact = x
	}
	return slices.Collect(slices.Chunk(points, len(times))), runs
}

func over(times []float64, measures ...spec.Query) (queries []spec.Query) {
	for _, q := range measures {
		for _, q.Time = range times {
			queries = append(queries, q)
		}
	}
	return queries
}

// grid returns the ends of some equal steps from 0.
func grid(end float64, steps int) []float64 {
	times := make([]float64, steps+1)
	for i := range times {
		times[i] = end * (float64(i) / float64(steps))
	}
	return times
}

func ask(k spec.Kind) spec.Query { return spec.Query{Measure: spec.Measure{Kind: k}} }

// rough returns the exact value of a query, a quick estimate, or NaN.
func (s *survey) rough(q spec.Query) float64 {
	x := math.NaN()
	if !s.unsolved {
		x = s.solve([]spec.Query{q})[0]
	}
	if math.IsNaN(x) && s.options.Runs > 0 {
		if points, _, err := s.simulate([]spec.Query{q}, plan.Auto, scoutRuns); err == nil {
			x = points[0].y
		}
	}
	return x
}

// lifeSpan returns a round time by which 98% of the systems have failed, and
// true. If that is out of reach, it returns a few lives of the parts.
func (s *survey) lifeSpan() (float64, bool) {
	if s.span == 0 {
		s.span, s.whole = s.findLifeSpan(onlyWithoutRepair(s.m))
	}
	return s.span, s.whole
}

// onlyWithoutRepair reports whether all that is asked of a repaired system's life leaves out its repairs.
func onlyWithoutRepair(m *spec.Model) bool {
	life := slices.DeleteFunc(slices.Clone(m.Asked()), func(x spec.Measure) bool { return x.Kind.Traits().Span != spec.FirstLife })
	return m.Repairable() && len(life) > 0 && !slices.ContainsFunc(life, func(x spec.Measure) bool { return !x.NoRepair })
}

func (s *survey) findLifeSpan(noRepair bool) (float64, bool) {
	var lives extent
	cover := func(mean float64) {
		if mean > 0 {
			lives.cover(mean)
		}
	}
	for _, c := range s.m.Components {
		if cover(c.Life.Mean()); c.Diagram != nil {
			for _, t := range c.Diagram.Transitions {
				if !t.Repair && c.Diagram.States[t.From].Up {
					cover(t.After.Mean())
				}
			}
		}
	}
	for _, cause := range s.m.CommonCauses {
		cover(cause.After.Mean())
	}
	if !lives.any {
		return 1, false
	}
	round := func(t float64) float64 { return niceAbove(t, 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8) }
	reach := mostLives * lives.low
	if !(s.mttf > 0) {
		s.mttf = s.rough(spec.Query{Measure: spec.Measure{Kind: spec.MTTF, NoRepair: noRepair}})
	}
	if s.mttf <= reach {
		if t := s.rough(spec.Query{Measure: spec.Measure{Kind: spec.ReliableLife, NoRepair: noRepair}, Level: 0.02}); t > 0 && finite(t) {
			return round(t), true
		}
	}
	return round(min(3*lives.high, reach)), false
}
