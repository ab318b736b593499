package saved

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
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
	var total sum
	confidence := cmp.Or(m.Confidence, first.Result.Confidence)
	if parsed, err := first.Job.model(); err == nil {
		plant = spec.Open((*spec.Sealed)(parsed))
		// An older checkpoint holds the very result that its release printed.
		if first.Stream == stream || first.Shard.Count > 0 || !first.Finished || confidence != first.Result.Confidence || m.Checkpoint != "" {
			total, files = m.add(ctx, newSum(ctx, first, parsed, confidence), files)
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

	r, err := m.result(ctx, total, files, complete)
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
		whole := &File{Stream: first.Stream, Job: first.Job, Runs: first.Runs, Budgeted: first.Budgeted, Finished: complete, Result: r}
		if total == nil {
			return r, plant, errors.New("the tallies of another release cannot be saved as a checkpoint")
		} else if err = total.hold(ctx, whole); err == nil {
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
// returns no sum if this release cannot read them.
func (m *Merger) add(ctx context.Context, total sum, files []*File) (_ sum, sound []*File) {
	if total == nil {
		return nil, files
	}
	before := m.faults
	for _, f := range files {
		switch err := total.add(ctx, f); {
		case errors.Is(err, errOtherRelease) || ctx.Err() != nil:
			m.faults = before
			return nil, files
		case err != nil:
			m.reject(f, err)
		default:
			sound = append(sound, f)
		}
	}
	return total, sound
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

func (m *Merger) result(ctx context.Context, total sum, files []*File, complete bool) (*result.Result, error) {
	switch first := files[0]; {
	case total == nil:
		return m.asSaved(files)
	case complete && first.Shard.Count > 0:
		return total.result(ctx, first.Runs)
	}
	r, err := total.result(ctx, 0)
	if err == nil && complete {
		r.Notes = files[0].Result.Notes
	}
	return r, err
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
