package job

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/trial"
)

var (
	errShape = errors.New("a tally has the wrong shape, or a number out of range")
	errRange = errors.New("a tally holds a number out of range")
	errSpans = errors.New("its runs are not whole batches of the job")
)

// Decode reads the JSON of a state that this job's plan made with at most so
// many runs. It trusts nothing in the text.
func (j *Job) Decode(text []byte, runs int64) (*State, error) {
	// A few bytes of JSON can stand for a large sheet, so the sheets are counted before any is made.
	var outline struct {
		Tally, Tail struct{ Sheets []json.RawMessage }
	}
	if err := json.Unmarshal(text, &outline); err != nil {
		return nil, errShape
	}
	blank, read := j.NewState(), &State{}
	if max(len(outline.Tally.Sheets), len(outline.Tail.Sheets)) > len(blank.Tally.Sheets) {
		return nil, errShape
	}
	strict := json.NewDecoder(bytes.NewReader(text))
	strict.DisallowUnknownFields()
	if strict.Decode(read) != nil || read.Tally == nil {
		return nil, errShape
	}
	if err := j.Verify(read, runs); err != nil {
		return nil, err
	}
	return read, nil
}

// Verify says why this job's plan cannot have made a state with at most so many runs, or returns nil.
func (j *Job) Verify(s *State, runs int64) (err error) {
	if err := cmp.Or(j.checkSpans(s, runs), j.checkTally(s.Tally), j.checkTally(s.Tail)); err != nil {
		return err
	}
	defer func() {
		// Each number may be in range, and yet they contradict each other in a way that only the estimator sees.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("its tallies contradict each other (%v)", fault)
		}
	}()
	j.Answers(s)
	return nil
}

func (j *Job) checkSpans(s *State, runs int64) error {
	batch, end, sum := j.Plan.Batch, int64(-1), int64(0)
	for _, span := range s.Done {
		if span.First <= end || span.End <= span.First || span.End > runs || span.First%batch != 0 || span.End%batch != 0 {
			return errSpans
		}
		end, sum = span.End, sum+span.End-span.First
	}
	switch {
	case sum != s.Tally.Runs:
		return errors.New("its tally and its list of runs disagree")
	case s.Tail != nil && (s.Tail.Runs < 1 || s.Tail.Runs >= batch || s.TailFirst < max(end, 0) || s.TailFirst%batch != 0 || s.TailFirst > runs-s.Tail.Runs),
		s.Round < 0 || s.Round > MaxRuns || s.Round%batch != 0 || s.Round > 0 && s.Reach() > s.Round:
		return errSpans
	}
	return nil
}

func (j *Job) checkTally(t *plan.Tally) error {
	if t == nil {
		return nil
	}
	for _, sheet := range t.Sheets {
		if sheet == nil {
			return errShape
		}
		// A run is one sample, and the first runs may hold one more.
		if sheet.Samples > 2*t.Runs || !sheetInRange(sheet) {
			return errRange
		}
	}
	if j.Plan.NewTally().Merge(t) != nil {
		return errShape
	}
	return nil
}

func sheetInRange(s *trial.Sheet) bool {
	ok, running := s.Samples >= 0 && s.Events >= 0, int64(0)
	// Some counts are changes from one report time to the next, so only their running sum is sure not to be negative.
	for _, n := range s.Counts {
		running += n
		ok = ok && running >= 0 && -s.Samples <= n && n <= s.Samples
	}
	return ok
}
