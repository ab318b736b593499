package plan

import (
	"errors"

	"github.com/mcsim/mcsim/internal/des/trial"
)

// Tally is what some runs of a plan have found. Tallies merge in any order to
// the same bits, and marshal to JSON without loss.
type Tally struct {
	Runs   int64          `json:"runs"`
	Sheets []*trial.Sheet `json:"sheets"`
}

// NewTally returns an empty tally.
func (p *Plan) NewTally() *Tally {
	t := &Tally{}
	for _, part := range p.parts {
		t.Sheets = append(t.Sheets, part.NewSheet())
	}
	return t
}

// Merge adds another tally of the same plan.
func (t *Tally) Merge(other *Tally) error {
	if len(t.Sheets) != len(other.Sheets) {
		return errors.New("the tallies are of different plans")
	}
	t.Runs += other.Runs
	for i, s := range t.Sheets {
		if err := s.Merge(other.Sheets[i]); err != nil {
			return err
		}
	}
	return nil
}

// Reset empties the tally and keeps its memory.
func (t *Tally) Reset() {
	t.Runs = 0
	for _, s := range t.Sheets {
		s.Reset()
	}
}

// CapLike caps the sheets that are capped in another tally of the same plan, so that no more work goes into them.
func (t *Tally) CapLike(other *Tally) {
	for i, s := range other.Sheets {
		if s.Capped {
			t.Sheets[i].Cap()
		}
	}
}

// Events returns the number of events that the runs had.
func (t *Tally) Events() (events int64) {
	for _, s := range t.Sheets {
		events += s.Events
	}
	return events
}
