package saved

import (
	"context"
	"fmt"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/result"
)

// Task is work that can be saved and shared out, with what is done of it so far.
type Task interface {
	Model() *spec.Model
	// Options may be changed until the work begins.
	Options() *job.Options
	// Plan refuses work that cannot be planned. For a shard, it plans only the start.
	Plan(ctx context.Context, shard bool) error
	// Total is what the files of all the shards come to hold together.
	Total() int64
	// Run does what is left of the task, or of a shard of it. It calls save, if that is set, while
	// the task stands still for it. If ctx ends first, its error may come with a partial result.
	Run(ctx context.Context, shard Shard, save func()) (*result.Result, error)

	describe(f *File)
	// resume takes over what an older file of the job holds. Its error is the rest of a sentence about that.
	resume(ctx context.Context, old *File) error
	held() int64
	hold(ctx context.Context, f *File) error
	// interim is the result to keep in a file while the work goes on.
	interim(ctx context.Context) *result.Result
}

// OfSeries returns the task of a run or a sweep.
func OfSeries(s *variants.Series) Task { return &seriesTask{s, s.NewStates()} }

type seriesTask struct {
	series *variants.Series
	states variants.States
}

func (t *seriesTask) Model() *spec.Model    { return spec.Open((*spec.Sealed)(t.series.Model)) }
func (t *seriesTask) Options() *job.Options { return &t.series.Options }
func (t *seriesTask) held() int64           { return t.states.Runs() }

func (t *seriesTask) Total() int64 {
	return int64(min(float64(t.series.Limit())*float64(len(t.states)), 1<<62))
}

func (t *seriesTask) Plan(ctx context.Context, shard bool) error {
	if !shard {
		return t.series.Plan(ctx)
	}
	_, err := t.series.Job(ctx, 0)
	return err
}

func (t *seriesTask) describe(f *File) {
	f.Runs, f.Budgeted, f.Job.Axes = t.series.Limit(), t.series.Budgeted(), t.series.Axes
}

func (t *seriesTask) resume(ctx context.Context, old *File) error {
	states, err := old.states(ctx, t.series)
	var reach int64
	for _, state := range states {
		if state != nil {
			reach = max(reach, state.Reach())
		}
	}
	if t.states = states; reach > t.series.Limit() {
		return fmt.Errorf("has got to run %d, and cannot go back to %d; give --runs %[1]d or more, "+
			"or print what it holds with \"mcsim merge\"", reach, t.series.Limit())
	}
	return err
}

func (t *seriesTask) Run(ctx context.Context, shard Shard, save func()) (*result.Result, error) {
	t.series.Save = save
	if shard.Count == 0 {
		return t.series.Run(ctx, t.states)
	}
	if err := t.series.WorkShard(ctx, t.states, int64(shard.Index-1), int64(shard.Count)); err != nil {
		return nil, err
	}
	r := t.interim(ctx)
	r.Notes = append(r.Notes, fmt.Sprintf("these are the runs of part %v alone", shard))
	return r, nil
}

func (t *seriesTask) hold(ctx context.Context, f *File) error { return f.hold(ctx, t.series, t.states) }

func (t *seriesTask) interim(ctx context.Context) *result.Result {
	return t.series.Result(ctx, t.states)
}
