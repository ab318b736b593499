// Package scaling measures how the speed of a simulation grows with its workers.
package scaling

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// Report is the speed of one machine on one model.
type Report struct {
	Format    int    `json:"format"`
	Model     string `json:"model"`
	Processor string `json:"processor"`
	Cores     int    `json:"cores"`
	Kernels   string `json:"kernels"`
	Partial   bool   `json:"partial,omitempty"`
	Rows      []Row  `json:"results"`
}

// Row is the speed with one number of workers.
type Row struct {
	Workers         int     `json:"workers"`
	Runs            int64   `json:"runs"`
	Seconds         float64 `json:"seconds"`
	RunsPerSecond   float64 `json:"runs_per_second"`
	EventsPerSecond float64 `json:"events_per_second"`
	Speedup         float64 `json:"speedup"`    // over one worker
	Efficiency      float64 `json:"efficiency"` // the speedup for each worker
}

// Measure times a model with 1, 2, 4 ... workers, up to the number of cores or
// o.Workers if that is less. Each row takes o.MaxTime, or else a second.
// Planning is not timed. o.Progress counts rows. If ctx ends first, Measure
// returns its error, and beside it the rows that are finished, if any.
func Measure(ctx context.Context, m *spec.Model, o job.Options) (*Report, error) {
	queries, err := m.Queries()
	if err != nil {
		return nil, err
	}
	progress := o.Progress
	o.MaxTime, o.Progress = cmp.Or(o.MaxTime, time.Second), nil
	j, err := job.New(ctx, m, queries, o)
	if err != nil {
		return nil, err
	}
	r := &Report{
		Format: result.Format, Model: m.Name, Processor: cmp.Or(processor(), runtime.GOARCH),
		Cores: runtime.GOMAXPROCS(0), Kernels: kernel.Name(),
	}
	counts := doublings(min(j.Workers, r.Cores))
	for i, workers := range counts {
		j.Workers = workers
		row, err := measureRow(ctx, j)
		if err != nil {
			if r.Partial = true; ctx.Err() == nil || i == 0 {
				r = nil
			}
			return r, err
		}
		r.Rows = append(r.Rows, row)
		r.Rows[i].Speedup = row.RunsPerSecond / r.Rows[0].RunsPerSecond
		r.Rows[i].Efficiency = r.Rows[i].Speedup / float64(workers)
		if progress != nil {
			progress(int64(i+1), int64(len(counts)))
		}
	}
	return r, nil
}

// doublings returns the powers of two below most, and then most.
func doublings(most int) []int {
	var counts []int
	for n := 1; n < most; n *= 2 {
		counts = append(counts, n)
	}
	return append(counts, most)
}

func measureRow(ctx context.Context, j *job.Job) (Row, error) {
	// A short spell first has the workers claim their memory.
	if _, _, err := work(ctx, j, j.MaxTime/20); err != nil {
		return Row{}, err
	}
	state, seconds, err := work(ctx, j, j.MaxTime)
	if err != nil {
		return Row{}, err
	}
	if state.Runs() == 0 {
		return Row{}, fmt.Errorf("no run was finished in %v; allow more time", j.MaxTime)
	}
	return Row{
		Workers: j.Workers, Runs: state.Runs(), Seconds: seconds,
		RunsPerSecond: float64(state.Runs()) / seconds, EventsPerSecond: float64(state.Tally.Events()) / seconds,
	}, nil
}

func work(ctx context.Context, j *job.Job, spell time.Duration) (state *job.State, seconds float64, err error) {
	// The first runs of a job carry extra long samples, which would slow one worker more than many.
	const skippedBatches = 1 << 12
	state, began := j.NewState(), time.Now()
	timed, cancel := context.WithTimeout(ctx, spell)
	defer cancel()
	err = j.Work(timed, state, job.Span{First: skippedBatches * j.Plan.Batch, End: job.MaxRuns})
	if errors.Is(err, context.DeadlineExceeded) {
		err = ctx.Err()
	}
	return state, max(time.Since(began), spell).Seconds(), err
}
