package saved

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/result"
)

// keeper writes a file while its series works.
type keeper struct {
	*File
	series *variants.Series
	store  *Store
	warn   func(string)

	earlier     float64 // the seconds of earlier processes
	began, next time.Time
	failing     bool
}

// Work runs a series, or the file's shard of it. Unless path is empty, it goes
// on from the file there and keeps that up to date. A write that fails on the
// way is a warning, and the work goes on; if the last one fails, its error is
// returned beside the result. So is ctx's error, if any run was finished.
func (f *File) Work(ctx context.Context, s *variants.Series, path string, warn func(string)) (*result.Result, error) {
	k := &keeper{File: f, series: s, warn: warn, began: time.Now()}
	states := s.NewStates()
	s.WholePlan = true
	if f.Shard.Count == 0 {
		// What cannot be planned leaves no file behind.
		if err := s.Plan(ctx); err != nil {
			return nil, err
		}
	} else if _, err := s.Job(ctx, 0); err != nil {
		return nil, err
	}
	var old *File
	if path != "" {
		var err error
		if k.store, err = Claim(path); err != nil {
			return nil, err
		}
		defer k.store.Release()
		if old, err = k.store.previous(f); err == nil && old != nil {
			states, err = k.resume(ctx, old)
		} else if err == nil {
			err = k.save(ctx, states, nil) // a full disk shows before the work
		}
		if err != nil {
			return nil, err
		}
		s.Save = func(now variants.States) { k.saveIfDue(ctx, now) }
	}

	r, err := k.work(ctx, states)
	if old != nil && old.Finished && old.Held == states.Runs() && old.Budgeted == f.Budgeted {
		f.Finished, f.Result, f.Points = true, old.Result, old.Points
		if r != nil {
			r.Timing.Seconds = k.earlier
		}
		return r, err
	}
	if f.Finished = err == nil && !r.Partial; r != nil {
		r.Timing.Seconds += k.earlier
	}
	return r, cmp.Or(k.save(ctx, states, r), err)
}

func (k *keeper) resume(ctx context.Context, old *File) (variants.States, error) {
	states, err := old.states(ctx, k.series)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), blame(old.path, err))
	}
	var reach int64
	for _, state := range states {
		if state != nil {
			reach = max(reach, state.Reach())
		}
	}
	if reach > k.Runs {
		return nil, blame(old.path, fmt.Errorf("has got to run %d, and cannot go back to %d; give --runs %[1]d or more, "+
			"or print what it holds with \"mcsim merge\"", reach, k.Runs))
	}
	k.earlier, k.Held = old.Result.Timing.Seconds, old.Held
	return states, nil
}

func (k *keeper) work(ctx context.Context, states variants.States) (*result.Result, error) {
	if k.Shard.Count == 0 {
		return k.series.Run(ctx, states)
	}
	if err := k.series.WorkShard(ctx, states, int64(k.Shard.Index-1), int64(k.Shard.Count)); err != nil {
		return nil, err
	}
	r := k.series.Result(ctx, states)
	r.Notes = append(r.Notes, fmt.Sprintf("these are the runs of part %v alone", k.Shard))
	return r, nil
}

// saveIfDue spaces the writes of a sweep with short points as a job spaces its
// own, and further if they would take more than a tenth of the time.
func (k *keeper) saveIfDue(ctx context.Context, states variants.States) {
	start := time.Now()
	if start.Before(k.next) || states.Runs() == k.Held && !k.failing {
		return
	}
	err := k.save(ctx, states, nil)
	if err != nil && !k.failing {
		k.warn(err.Error() + "; the work goes on, and so do the attempts to save it")
	}
	const often = 900 * time.Millisecond
	k.failing, k.next = err != nil, start.Add(max(min(often, start.Sub(k.began)/2), 10*time.Since(start)))
}

// save brings the file up to date. With no result, it makes one from the states.
func (k *keeper) save(ctx context.Context, states variants.States, r *result.Result) error {
	if k.Result = r; r == nil {
		k.Result = k.series.Result(ctx, states)
		k.Result.Timing.Seconds += k.earlier
	}
	if err := k.hold(ctx, k.series, states); err != nil || k.store == nil {
		return err
	}
	return k.Deliver(k.store.Write)
}

// Deliver hands the bytes of the file to a function that stores them.
func (f *File) Deliver(write func([]byte) error) error {
	data, err := f.encode()
	if err != nil {
		return err
	}
	return write(data)
}

// keep writes a checkpoint to a path, unless that would lose what is there.
func (f *File) keep(path string) error {
	store, err := Claim(path)
	if err != nil {
		return err
	}
	defer store.Release()
	old, err := store.previous(f)
	if err != nil {
		return err
	}
	if old != nil && old.Held > f.Held {
		return fmt.Errorf("%q is left as it is, since it holds more runs", path)
	}
	return f.Deliver(store.Write)
}
