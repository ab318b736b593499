package job

import (
	"cmp"
	"errors"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plan"
)

// Span is the runs from First up to End.
type Span struct {
	First int64 `json:"first"`
	End   int64 `json:"end"`
}

// State is all that a job has done. It marshals to JSON without loss.
type State struct {
	Done  []Span      `json:"done"` // whole batches; ascending and apart
	Tally *plan.Tally `json:"tally"`
	// Tail is a last batch that the number of runs cut short. It is kept by
	// itself, so that a longer job can drop it and make that batch in full.
	Tail      *plan.Tally `json:"tail,omitempty"`
	TailFirst int64       `json:"tail_first,omitempty"`
	// Round is the number of runs at which the rows are next looked at.
	Round int64 `json:"round,omitempty"`
	// Apart is empty, or has for each experiment the samples that it made by itself
	// under a budget or for a precision. A job with another kind of limit drops them.
	Apart []*State `json:"apart,omitempty"`
	// Spent says that the budget ended while an experiment wanted more.
	Spent bool `json:"spent,omitempty"`
	// Precise says that the samples apart were made for a precision.
	Precise bool `json:"precise,omitempty"`
}

func (s *State) dropApart() { s.Apart, s.Spent, s.Precise = nil, false, false }

// NewState returns the state of a job that has not begun.
func (j *Job) NewState() *State { return &State{Tally: j.Plan.NewTally()} }

// Runs returns the number of runs that are done. A sample that was made apart counts as one.
func (s *State) Runs() int64 {
	runs := s.together()
	for _, own := range s.Apart {
		runs += own.Runs()
	}
	return runs
}

// together returns the number of runs that were made of all experiments together.
func (s *State) together() int64 {
	if s.Tail != nil {
		return s.Tally.Runs + s.Tail.Runs
	}
	return s.Tally.Runs
}

// Reach returns the end of the last run that is done.
func (s *State) Reach() (end int64) {
	for _, span := range s.spans() {
		end = max(end, span.End)
	}
	return end
}

func (s *State) spans() []Span {
	if s.Tail == nil {
		return s.Done
	}
	return append(slices.Clip(s.Done), Span{s.TailFirst, s.TailFirst + s.Tail.Runs})
}

// Overlaps reports whether two states have a run in common.
func (s *State) Overlaps(other *State) bool {
	return s.Apart != nil && other.Apart != nil || new(State).markDone(slices.Concat(s.spans(), other.spans())) != nil
}

// Missing returns the parts of a span that are not done.
func (s *State) Missing(want Span) []Span {
	done := s.Done
	if s.Tail != nil && s.TailFirst+s.Tail.Runs == want.End {
		done = append(slices.Clip(done), Span{s.TailFirst, want.End})
	}
	var missing []Span
	for _, d := range done {
		if end := min(d.First, want.End); want.First < end {
			missing = append(missing, Span{want.First, end})
		}
		want.First = max(want.First, d.End)
	}
	if want.First < want.End {
		missing = append(missing, want)
	}
	return missing
}

var errTwice = errors.New("some runs would be counted twice")

// Merge adds the state of another part of the same job. After an error s is spoiled.
func (s *State) Merge(other *State) error {
	if other.Apart != nil {
		if s.Apart != nil {
			return errTwice
		}
		s.Apart, s.Spent, s.Precise = other.Apart, other.Spent, other.Precise
	}
	if other.Tail != nil {
		if s.Tail != nil {
			return errTwice
		}
		s.Tail, s.TailFirst = other.Tail, other.TailFirst
	}
	return cmp.Or(s.markDone(other.Done), s.Tally.Merge(other.Tally))
}

func (s *State) markDone(spans []Span) error {
	all := append(s.Done, spans...) //nolint:gocritic // it is assigned back below
	slices.SortFunc(all, func(a, b Span) int { return cmp.Compare(a.First, b.First) })
	s.Done = all[:0]
	for _, span := range all {
		switch n := len(s.Done); {
		case n == 0 || s.Done[n-1].End < span.First:
			s.Done = append(s.Done, span)
		case s.Done[n-1].End == span.First:
			s.Done[n-1].End = span.End
		default:
			return errTwice
		}
	}
	return nil
}

// total returns the tally of all the runs of a state.
func (j *Job) total(s *State) *plan.Tally {
	if s.Tail == nil && s.Apart == nil {
		return s.Tally
	}
	all := j.Plan.NewTally()
	// Each was made by this plan, or has been merged into a tally that was.
	add := func(to *plan.Tally, s *State) {
		if _ = to.Merge(s.Tally); s.Tail != nil {
			_ = to.Merge(s.Tail)
		}
	}
	add(all, s)
	for i, own := range s.Apart {
		add(&plan.Tally{Sheets: all.Sheets[i : i+1]}, own)
	}
	return all
}

// Shard returns the i-th of n spans, counted from 0, that together hold the job's runs.
func (j *Job) Shard(i, n int64) Span {
	runs, size := j.Limit(), j.Plan.Batch
	batches := (runs + size - 1) / size
	edge := func(i int64) int64 { return min((batches/n*i+min(i, batches%n))*size, runs) }
	return Span{edge(i), edge(i + 1)}
}
