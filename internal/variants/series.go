package variants

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// Series is the jobs of a sweep, one for each point. A plain run is a series of
// one point with no axes, so the same code saves and shards both.
type Series struct {
	// Progress counts the runs of a plain run, and the points or pieces of a sweep.
	job.Options
	Model *model.Model
	Axes  []Axis
	// Save, if set, is called about once a second and after each point, while the states hold all that is done.
	Save func()

	began  time.Time
	points []Point
	drafts []*job.Job   // nil until a point is planned
	jobs   []*job.Job   // the same, once they follow their leads
	leads  []*plan.Plan // the first plan of each kind
	latest []pointResult
}

// States holds what is done at each point of a series, or nil where nothing is.
type States []*job.State

// pointResult spares the work of reporting a finished point at every save.
type pointResult struct {
	*result.Result
	of   *job.State
	runs int64 // that it then held
}

// NewSeries checks the model at every point, and plans nothing yet.
func NewSeries(ctx context.Context, m *model.Model, axes []Axis, o job.Options) (*Series, error) {
	var s *Series
	var err error
	if len(axes) == 0 {
		only := Point{Model: open(m)}
		if only.Queries, err = only.Model.Queries(); err == nil {
			only.Queries, err = only.Model.WithPercentiles(only.Queries)
		}
		s = newSeries([]Point{only}, o)
	} else {
		var points []Point
		points, err = pointsOf(ctx, m, axes)
		s = pairedSeries(points, o)
	}
	s.Model, s.Axes = m, axes
	return s, cmp.Or(err, o.Check())
}

func newSeries(points []Point, o job.Options) *Series {
	o.Confidence = cmp.Or(o.Confidence, job.DefaultConfidence)
	n := len(points)
	return &Series{Options: o, began: time.Now(), points: points, drafts: make([]*job.Job, n), jobs: make([]*job.Job, n), latest: make([]pointResult, n)}
}

func pairedSeries(points []Point, o job.Options) *Series {
	o.Paired = true
	// The points share a budget, down to what goes with their fewer runs.
	o.Budget = job.Budget{Runs: SweepRuns, Work: job.DefaultWork / float64(min(max(len(points), 1), job.DefaultRuns/SweepRuns))}
	return newSeries(points, o)
}

// NewStates returns the states of a series that has not begun.
func (s *Series) NewStates() States { return make(States, len(s.points)) }

// Runs returns the number of runs that are done, at all points together.
func (states States) Runs() (runs int64) {
	for _, state := range states {
		if state != nil {
			runs += state.Runs()
		}
	}
	return runs
}

// Plan plans every point. The pilots of weighted runs take long, so the points are planned side by side.
func (s *Series) Plan(ctx context.Context) error {
	if err := Each(s.Workers, len(s.points), func(_, i int) error { return s.draft(ctx, i) }); err != nil {
		return err
	}
	for i := range s.points {
		if _, err := s.Job(ctx, i); err != nil {
			return err
		}
	}
	return nil
}

// draft plans a point by itself.
func (s *Series) draft(ctx context.Context, i int) error {
	if s.drafts[i] == nil {
		o, p := s.Options, s.points[i]
		o.Progress = nil
		j, err := job.New(ctx, p.Model, p.Queries, o)
		if err != nil {
			return fmt.Errorf("%s%w", s.at(i), err)
		}
		s.drafts[i] = j
	}
	return nil
}

// Job returns the job of a point. Its plan follows that of the first point that
// is alike enough, so that their runs pair up. The points before it are planned
// only until that one is found, as a shard needs few of them.
func (s *Series) Job(ctx context.Context, i int) (*job.Job, error) {
	if s.jobs[i] != nil {
		return s.jobs[i], nil
	}
	if err := s.draft(ctx, i); err != nil {
		return nil, err
	}
	j := s.drafts[i]
	for !slices.ContainsFunc(s.leads, j.Plan.Follow) {
		first := slices.Index(s.jobs, nil)
		if first == i {
			s.leads = append(s.leads, j.Plan)
			break
		}
		if _, err := s.Job(ctx, first); err != nil {
			return nil, err
		}
	}
	s.jobs[i] = j
	return j, nil
}

// at names a point at the start of a message.
func (s *Series) at(i int) string {
	if s.points[i].Params == nil {
		return ""
	}
	return "with " + describe(s.points[i].Params) + ": "
}

// begin readies the job and the state of a planned point for work.
func (s *Series) begin(i int, states States) *job.Job {
	j := s.jobs[i]
	if states[i] == nil {
		states[i] = j.NewState()
	}
	if s.Save != nil {
		j.Save = func(now *job.State) error {
			live := states[i]
			states[i] = now
			s.Save()
			states[i] = live
			return nil
		}
	}
	return j
}

func (s *Series) progress(done, total int64) {
	if s.Progress != nil {
		s.Progress(done, total)
	}
}

// Run goes on from the states until the options are met at every point. If ctx
// ends first, it returns ctx's error, beside a partial result if there is one.
func (s *Series) Run(ctx context.Context, states States) (*result.Result, error) {
	if err := s.Plan(ctx); err != nil {
		return nil, err
	}
	if len(s.Axes) == 0 {
		j := s.begin(0, states)
		j.Progress = s.Progress
		return j.Run(ctx, states[0])
	}
	var notes []string
	for i := range s.points {
		j := s.begin(i, states)
		j.Progress = func(int64, int64) { s.progress(int64(i), int64(len(s.points))) }
		j.Progress(0, 0)
		live := states[i]
		one, err := j.Run(ctx, live)
		if err != nil {
			r := s.Result(ctx, states)
			r.Notes = append(r.Notes, notes...)
			return cutShort(ctx, r, fmt.Errorf("%s%w", s.at(i), err), fmt.Sprintf("after %d of %d points", i, len(s.points)))
		}
		s.latest[i] = pointResult{one, live, live.Runs()}
		for _, note := range one.Notes {
			if note != job.BudgetNote && !slices.Contains(s.points[i].Model.PointValues(), note) {
				notes = append(notes, s.at(i)+note)
			}
		}
	}
	r := s.Result(ctx, states)
	r.Notes = append(r.Notes, notes...)
	return r, nil
}

// Result reports the states of planned points. It passes over a point that has no runs.
func (s *Series) Result(ctx context.Context, states States) *result.Result {
	r := open(s.Model).NewResult()
	r.Notes = s.points[0].Model.PointValues() // a param that is swept is not in doubt
	r.Seed, r.Confidence, r.Method = new(s.Seed), s.Confidence, plan.Plain
	var begun []int
	for i, state := range states {
		if state == nil || state.Runs() == 0 {
			continue
		}
		one := &s.latest[i]
		if one.of != state || one.runs != state.Runs() {
			*one = pointResult{s.jobs[i].Result(ctx, state), state, state.Runs()}
		}
		begun, r.Runs = append(begun, i), max(r.Runs, one.Runs)
	}
	var byPoint [][]result.Row
	for _, i := range begun {
		one := &s.latest[i]
		if r.Timing.Events += one.Timing.Events; one.Method == plan.Rare {
			r.Method = plan.Rare
		}
		if slices.Contains(one.Notes, job.BudgetNote) && !slices.Contains(r.Notes, job.BudgetNote) {
			r.Notes = append(r.Notes, job.BudgetNote)
		}
		rows := slices.Clone(one.Results)
		for k := range rows {
			if rows[k].Params = s.points[i].Params; one.Runs != r.Runs {
				rows[k].Samples = cmp.Or(rows[k].Samples, one.Runs)
			}
		}
		byPoint = append(byPoint, rows)
	}
	r.Results, r.Timing.Seconds = curves(byPoint), time.Since(s.began).Seconds()
	return r
}
