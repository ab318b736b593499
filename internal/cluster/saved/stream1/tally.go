package stream1

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"github.com/mcsim/mcsim/estimators"
)

// state is the runs of a point: whole batches, and a last one that was cut short.
type state struct {
	Done      []span `json:"done"`
	Tally     *tally `json:"tally"`
	Tail      *tally `json:"tail,omitempty"`
	TailFirst int64  `json:"tail_first,omitempty"`
	Round     int64  `json:"round,omitempty"`
}

type span struct {
	First int64 `json:"first"`
	End   int64 `json:"end"`
}

// tally has a sheet for each experiment.
type tally struct {
	Runs   int64    `json:"runs"`
	Sheets []*sheet `json:"sheets"`
}

type sheet struct {
	Samples int64                 `json:"samples"`
	Events  int64                 `json:"events"`
	Counts  []int64               `json:"counts,omitempty"`
	Means   []estimators.Mean     `json:"means,omitempty"`
	Moments []estimators.Moments  `json:"moments,omitempty"`
	Ratios  []estimators.Ratio    `json:"ratios,omitempty"`
	Lives   *estimators.Quantiles `json:"lives,omitempty"`
}

var errShape = errors.New("a tally has the wrong shape, or a number out of range")

// decode trusts nothing in the text.
func (s *state) decode(text []byte, sheets int, runs int64) error {
	// A few bytes of JSON can stand for a large sheet, so the sheets are counted before any is made.
	var outline struct {
		Tally, Tail struct{ Sheets []json.RawMessage }
	}
	strict := json.NewDecoder(bytes.NewReader(text))
	strict.DisallowUnknownFields()
	if json.Unmarshal(text, &outline) != nil || sheets == 0 || len(outline.Tally.Sheets) != sheets || len(outline.Tail.Sheets) > sheets ||
		strict.Decode(s) != nil || s.Tally == nil || !s.Tally.inRange(runs) || s.Tail != nil && (!s.Tail.inRange(runs) || !s.Tally.alike(s.Tail)) {
		return errShape
	}
	var end, sum int64
	for _, done := range s.spans() {
		if done.First < end || done.End <= done.First || done.End > runs {
			return errShape
		}
		end, sum = done.End, sum+done.End-done.First
	}
	if sum == 0 || sum != s.Tally.Runs+s.tail().Runs {
		return errors.New("its tally and its list of runs disagree")
	}
	return nil
}

func (t *tally) inRange(runs int64) bool {
	return t.Runs >= 0 && t.Runs <= runs && !slices.ContainsFunc(t.Sheets, func(s *sheet) bool {
		// A run is one sample, and the first runs may hold one more.
		if s == nil || s.Samples < 0 || s.Samples > 2*t.Runs || s.Events < 0 {
			return true
		}
		var running int64 // some counts are changes from one report time to the next
		return slices.ContainsFunc(s.Counts, func(n int64) bool {
			running += n
			return running < 0 || n < -s.Samples || n > s.Samples
		})
	})
}

func (t *tally) alike(other *tally) bool {
	return slices.EqualFunc(t.Sheets, other.Sheets, func(a, b *sheet) bool {
		return len(a.Counts) == len(b.Counts) && len(a.Means) == len(b.Means) && len(a.Moments) == len(b.Moments) &&
			len(a.Ratios) == len(b.Ratios) && (a.Lives == nil) == (b.Lives == nil)
	})
}

func (s *state) tail() *tally { return cmp.Or(s.Tail, &tally{}) }

func (s *state) spans() []span {
	if s.Tail == nil {
		return s.Done
	}
	return append(slices.Clip(s.Done), span{s.TailFirst, s.TailFirst + s.Tail.Runs})
}

func (s *state) overlaps(other *state) bool {
	_, apart := join(s.spans(), other.spans())
	return !apart || s.Tail != nil && other.Tail != nil
}

func join(a, b []span) (joined []span, apart bool) {
	all := slices.Concat(a, b)
	slices.SortFunc(all, func(x, y span) int { return cmp.Compare(x.First, y.First) })
	for _, next := range all {
		switch n := len(joined); {
		case n == 0 || joined[n-1].End < next.First:
			joined = append(joined, next)
		case joined[n-1].End == next.First:
			joined[n-1].End = next.End
		default:
			return nil, false
		}
	}
	return joined, true
}

func (s *state) merge(other *state) {
	if other.Tail != nil {
		s.Tail, s.TailFirst = other.Tail, other.TailFirst
	}
	s.Done, _ = join(s.Done, other.Done)
	s.Tally.add(other.Tally)
}

// total returns a tally of all the runs.
func (s *state) total() *tally {
	all := &tally{}
	for _, like := range s.Tally.Sheets {
		blank := &sheet{
			Counts: make([]int64, len(like.Counts)), Means: make([]estimators.Mean, len(like.Means)),
			Moments: make([]estimators.Moments, len(like.Moments)), Ratios: make([]estimators.Ratio, len(like.Ratios)),
		}
		if all.Sheets = append(all.Sheets, blank); like.Lives != nil {
			blank.Lives = new(estimators.Quantiles)
		}
	}
	all.add(s.Tally)
	all.add(s.tail())
	return all
}

func (t *tally) add(other *tally) {
	t.Runs += other.Runs
	for k, from := range other.Sheets {
		s := t.Sheets[k]
		s.Samples, s.Events = s.Samples+from.Samples, s.Events+from.Events
		for i := range s.Counts {
			s.Counts[i] += from.Counts[i]
		}
		for i := range s.Means {
			s.Means[i].Merge(&from.Means[i])
		}
		for i := range s.Moments {
			s.Moments[i].Merge(&from.Moments[i])
		}
		for i := range s.Ratios {
			s.Ratios[i].Merge(&from.Ratios[i])
		}
		if s.Lives != nil {
			s.Lives.Merge(from.Lives)
		}
	}
}
