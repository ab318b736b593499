package saved

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/result"
)

// Merger makes one result from the parts of a job, or from a checkpoint.
type Merger struct {
	// Confidence is that of the intervals, or 0 for the one that was saved.
	Confidence float64
	// Partial turns files that are missing or of no use into warnings.
	Partial bool
	// Checkpoint, unless empty, is where the merged tallies are saved.
	Checkpoint string
	Warn       func(string)

	faults []string
}

// Merge returns the result, and the model unless this release cannot read it.
// If only the checkpoint cannot be written, the error comes beside them.
func (m *Merger) Merge(ctx context.Context, paths []string) (*result.Result, *spec.Model, error) {
	files := m.distinct(m.largestJob(m.read(ctx, paths)))
	if len(files) == 0 {
		return nil, nil, cmp.Or(ctx.Err(), m.refusal(files))
	}
	first := files[0]
	var plant *spec.Model
	var states variants.States
	s, err := first.series(ctx, cmp.Or(m.Confidence, first.Result.Confidence))
	if err == nil {
		plant = spec.Open((*spec.Sealed)(s.Model))
		// An older file by itself is best shown as it was saved.
		if first.Stream == stream || len(files) > 1 || s.Confidence != first.Result.Confidence {
			states, files = m.add(ctx, s, files)
		}
	}
	if ctx.Err() != nil {
		return nil, nil, ctx.Err()
	}
	complete := m.account(first.Shard.Count, files)
	if len(m.faults) > 0 && (!m.Partial || len(files) == 0) {
		return nil, nil, m.refusal(files)
	}
	for _, fault := range m.faults {
		m.Warn(fault)
	}

	var r *result.Result
	if states == nil {
		r, err = m.asSaved(files)
	} else {
		r, err = recount(ctx, s, states, files, complete)
	}
	if err != nil {
		return nil, nil, err
	}
	if len(r.Results) == 0 {
		return nil, nil, spec.Refuse("no run has been saved yet")
	}
	r.Timing.Seconds = 0
	for _, f := range files {
		r.Timing.Seconds += f.Result.Timing.Seconds
	}
	if !complete {
		r.Partial, r.Notes = true, append(r.Notes, "partial: these are the runs that were saved, and the job has more")
	}
	if m.Checkpoint != "" {
		whole := &File{Stream: first.Stream, Job: first.Job, Runs: first.Runs, Finished: complete, Result: r}
		if states == nil {
			return r, plant, errors.New("the tallies of another release cannot be saved as a checkpoint")
		} else if err = whole.hold(ctx, s, states); err == nil {
			err = whole.keep(m.Checkpoint)
		}
		if errors.As(err, new(*spec.InputError)) {
			r = nil
		}
	}
	return r, plant, err
}

func (m *Merger) reject(f *File, err error) { m.faults = append(m.faults, blame(f.path, err).Error()) }

func (m *Merger) refusal(sound []*File) error {
	if len(sound) > 0 {
		m.faults = append(m.faults, "--partial prints what there is")
	}
	return spec.Refuse("%s", strings.Join(m.faults, "; "))
}

func (m *Merger) read(ctx context.Context, paths []string) (files []*File) {
	sources := map[string][]byte{} // one copy serves all the parts
	for _, path := range paths {
		if ctx.Err() != nil {
			return nil
		}
		f, err := Read(path)
		if err != nil {
			m.faults = append(m.faults, err.Error())
			continue
		}
		if source, ok := sources[f.Job.ModelHash]; ok {
			f.Job.source = source
		}
		sources[f.Job.ModelHash], files = f.Job.source, append(files, f)
	}
	return files
}

// largestJob keeps the files of the job that has the most parts among them.
func (m *Merger) largestJob(files []*File) []*File {
	var lead *File
	var most int
	parts := map[string]map[Shard]bool{}
	for _, f := range files {
		id := f.ID()
		if parts[id] == nil {
			parts[id] = map[Shard]bool{}
		}
		if parts[id][f.Shard] = true; len(parts[id]) > most {
			lead, most = f, len(parts[id])
		}
	}
	return slices.DeleteFunc(files, func(f *File) bool {
		err := lead.foreign(f)
		if err != nil {
			m.reject(f, fmt.Errorf("%w from that of %s", err, strconv.Quote(lead.path)))
		}
		return err != nil
	})
}

// distinct sorts the files by shard, and keeps the one of each that has got furthest.
func (m *Merger) distinct(files []*File) (kept []*File) {
	unfinished := map[bool]int{false: 1}
	slices.SortStableFunc(files, func(a, b *File) int {
		return cmp.Or(cmp.Compare(a.Shard.Index, b.Shard.Index), cmp.Compare(b.Held, a.Held), unfinished[a.Finished]-unfinished[b.Finished])
	})
	for _, f := range files {
		if n := len(kept); n > 0 && kept[n-1].Shard == f.Shard {
			m.Warn(fmt.Sprintf("%s repeats the runs of %s, and is left out", strconv.Quote(f.path), strconv.Quote(kept[n-1].path)))
		} else {
			kept = append(kept, f)
		}
	}
	return kept
}

// add merges the tallies, and returns them with the files that were sound. It
// returns no tallies if this release does not read them as their own did.
func (m *Merger) add(ctx context.Context, s *variants.Series, files []*File) (total variants.States, sound []*File) {
	total, before := s.NewStates(), m.faults
	for _, f := range files {
		states, err := f.states(ctx, s)
		if errors.Is(err, errOtherRelease) || ctx.Err() != nil || f.Stream != stream && (err != nil || !f.bearsOut(ctx, s, states)) {
			m.faults = before
			return nil, files
		}
		for i, state := range states {
			if state != nil && total[i] != nil && (total[i].Overlaps(state) || total[i].Tail != nil && state.Tail != nil) {
				err = damaged("it holds runs of another part")
			}
		}
		if err != nil {
			m.reject(f, err)
			continue
		}
		for i, state := range states {
			if total[i] == nil {
				total[i] = state
			} else if state != nil {
				_ = total[i].Merge(state) // their shapes and their runs have been checked
			}
		}
		sound = append(sound, f)
	}
	return total, sound
}

// bearsOut reports whether the tallies still give the estimates that were saved
// with them. If they do, their cells have kept their meaning, whatever has
// become of the draws.
func (f *File) bearsOut(ctx context.Context, s *variants.Series, states variants.States) bool {
	near := func(a, b *result.Value) bool {
		if a == nil || b == nil {
			return a == b
		}
		return *a == *b || math.Abs(float64(*a-*b)) < 1e-12*math.Abs(float64(*a))
	}
	return slices.EqualFunc(s.Result(ctx, states).Results, f.Result.Results, func(a, b result.Row) bool {
		return a.Measure == b.Measure && a.Of == b.Of && near(a.Time, b.Time) && near(a.Level, b.Level) &&
			maps.Equal(a.Params, b.Params) && a.Samples == b.Samples && near(a.Estimate, b.Estimate)
	})
}

// account notes the parts that are missing or unfinished, and reports whether the job is complete.
func (m *Merger) account(count int, files []*File) (complete bool) {
	if count == 0 {
		return len(files) == 1 && files[0].Finished
	}
	before, present := len(m.faults), map[int]bool{}
	for _, f := range files {
		if present[f.Shard.Index] = true; !f.Finished {
			m.reject(f, fmt.Errorf("is unfinished: run --shard %v again", f.Shard))
		}
	}
	var missing []int
	for i := 1; i <= count; i++ {
		if !present[i] {
			missing = append(missing, i)
		}
	}
	if len(missing) == 1 {
		m.faults = append(m.faults, fmt.Sprintf("part %d/%d is missing", missing[0], count))
	} else if len(missing) > 1 {
		m.faults = append(m.faults, fmt.Sprintf("parts %s of %d are missing", Ranges(missing), count))
	}
	return len(m.faults) == before
}

// Ranges writes ascending numbers as in 1-3,7.
func Ranges(numbers []int) string {
	var list []byte
	for i, n := range numbers {
		switch {
		case i == 0:
			list = fmt.Append(list, n)
		case numbers[i-1] != n-1:
			list = fmt.Append(list, ",", n)
		case i == len(numbers)-1 || numbers[i+1] != n+1:
			list = fmt.Append(list, "-", n)
		}
	}
	return string(list)
}

// recount makes the result from merged tallies.
func recount(ctx context.Context, s *variants.Series, states variants.States, files []*File, complete bool) (*result.Result, error) {
	first := files[0]
	for i, state := range states {
		if complete && first.Shard.Count > 0 && (state == nil || len(state.Missing(job.Span{End: first.Runs})) > 0) {
			return nil, spec.Refuse("the parts are damaged: all are there, and yet runs are missing")
		}
		if state == nil {
			continue
		}
		j, err := s.Job(ctx, i)
		if err != nil {
			return nil, err
		}
		if err := j.Verify(state, first.Runs); err != nil {
			return nil, spec.Refuse("the parts are damaged: in their sum, %v", err)
		}
	}
	r := s.Result(ctx, states)
	if complete && first.Shard.Count == 0 {
		r.Notes = first.Result.Notes
	}
	return r, nil
}

// asSaved lists the results that the files carry. Estimates such as ratios and
// quantiles cannot be pooled from those, so each part keeps its own rows.
func (m *Merger) asSaved(files []*File) (*result.Result, error) {
	r := *files[0].Result
	for _, f := range files {
		if saved := f.Result.Confidence; saved != cmp.Or(m.Confidence, saved) {
			return nil, blame(f.path, fmt.Errorf("is from another release, and can be shown only at its own confidence of %g", saved))
		}
	}
	if len(files) == 1 {
		return &r, nil
	}
	r.Results, r.Runs, r.Timing.Events, r.Partial = nil, 0, 0, true
	r.Notes = []string{"partial: each row is from one part alone, as this release cannot add up the tallies of the one that wrote them"}
	for _, f := range files {
		note := fmt.Sprintf("part %v alone", f.Shard)
		if f.Result.Confidence != r.Confidence {
			note += fmt.Sprintf(", at a confidence of %g", f.Result.Confidence)
		}
		r.Runs, r.Timing.Events = max(r.Runs, f.Result.Runs), r.Timing.Events+f.Result.Timing.Events
		for _, row := range f.Result.Results {
			row.Samples, row.Notes = cmp.Or(row.Samples, f.Result.Runs), append([]string{note}, row.Notes...)
			r.Results = append(r.Results, row)
		}
	}
	return &r, nil
}
