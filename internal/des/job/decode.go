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
	type outline struct {
		Tally, Tail struct{ Sheets []json.RawMessage }
		Apart       []json.RawMessage
	}
	fits := func(text []byte, sheets, apart int) (o outline, ok bool) {
		ok = json.Unmarshal(text, &o) == nil
		return o, ok && max(len(o.Tally.Sheets), len(o.Tail.Sheets)) <= sheets && len(o.Apart) <= apart
	}
	sheets, read := len(j.NewState().Tally.Sheets), &State{}
	whole, ok := fits(text, sheets, sheets)
	for i := 0; i < len(whole.Apart) && ok; i++ {
		_, ok = fits(whole.Apart[i], 1, 0)
	}
	if !ok {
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
	if err := cmp.Or(checkState(j.Plan, s, runs), j.checkApart(s)); err != nil {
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

func checkState(p *plan.Plan, s *State, runs int64) error {
	return cmp.Or(checkSpans(s, p.Batch, runs), checkTally(p, s.Tally), checkTally(p, s.Tail))
}

func (j *Job) checkApart(s *State) error {
	if s.Apart == nil && !s.Precise {
		return nil
	}
	experiments := j.Plan.Experiments(DefaultWork)
	if len(s.Apart) != len(experiments) {
		return errShape
	}
	for i, own := range s.Apart {
		if own == nil || own.Tally == nil || !s.Precise && own.Round > mostExtra*experiments[i].Samples(DefaultRuns) {
			return errShape
		}
		if err := checkState(experiments[i].Plan, own, own.Round); err != nil {
			return err
		}
	}
	return nil
}

func checkSpans(s *State, batch, runs int64) error {
	end, sum := int64(-1), int64(0)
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
		s.Round < 0 || s.Round > MaxRuns || s.Round > 0 && s.Reach() > s.Round:
		return errSpans
	}
	return nil
}

func checkTally(p *plan.Plan, t *plan.Tally) error {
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
	if p.NewTally().Merge(t) != nil {
		return errShape
	}
	return nil
}

func sheetInRange(s *trial.Sheet) bool {
	ok, running := s.Samples >= 0 && s.Events >= 0 && s.Work >= 0, int64(0)
	// Some counts are changes from one report time to the next, so only their running sum is sure not to be negative.
	for _, n := range s.Counts {
		running += n
		ok = ok && running >= 0 && -s.Samples <= n && n <= s.Samples
	}
	for i := range s.Histograms {
		ok = ok && s.Histograms[i].Len() == s.Samples
	}
	return ok
}
