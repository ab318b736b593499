// Package trial says what an experiment is: one kind of history, repeated in
// batches, whose tally answers some of the queries. The engines implement it
// and the planner combines experiments; neither needs to know the other.
package trial

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// MaxEvents is the most events that one run may have.
const MaxEvents = 100_000_000

// PilotSeed keys the trial runs, so that a plan is the same for every seed.
const PilotSeed = math.MaxUint64

// ErrEventCap says that a run reached MaxEvents. Such a run is never averaged in.
var ErrEventCap = fmt.Errorf("a run reached the limit of %d events without ending", MaxEvents)

// Experiment is fixed once made, so workers share it.
type Experiment interface {
	// NewSheet returns an empty tally.
	NewSheet() *Sheet
	// NewRunner returns the working memory of one worker.
	NewRunner() Runner
	// Estimate answers one of the experiment's queries from a sheet with samples.
	Estimate(q spec.Query, s *Sheet, confidence float64) Estimate
}

// Runner makes the histories of a batch, and adds them to a sheet. After an
// error, both the runner and the sheet are spoiled.
type Runner interface {
	Run(ctx context.Context, b Batch, into *Sheet) error
}

// Batch is some histories in a row. All that is random in them follows from
// its fields.
type Batch struct {
	Seed       uint64
	Experiment uint64
	First      int64 // the number of the first history
	Size       int
	// MaxWork, if set, caps a history at about so many nanoseconds, as MaxEvents does.
	MaxWork int64
	// Meter, if set, is where a runner that counts its steps adds their nanoseconds.
	Meter *int64
}

// Charge adds to the batch's meter.
func (b Batch) Charge(work int64) {
	if b.Meter != nil {
		*b.Meter += work
	}
}

// Start seeds a stream for the batch. Further keys give further streams. A stream
// follows from the number of the history and never from the worker, so a result is
// the same on any number of workers.
func (b Batch) Start(s *rng.Stream, key, subkey uint64) {
	s.Seed(b.Seed, b.Experiment, uint64(b.First), key, subkey)
}

// Sheet is the tally of one experiment, which gives the cells their meaning.
type Sheet struct {
	Samples    int64                 `json:"samples"`
	Events     int64                 `json:"events"`
	Work       int64                 `json:"work,omitempty"` // from the Meter of its batches
	Counts     []int64               `json:"counts,omitempty"`
	Means      []estimators.Mean     `json:"means,omitempty"`
	Moments    []estimators.Moments  `json:"moments,omitempty"`
	Ratios     []estimators.Ratio    `json:"ratios,omitempty"`
	Lives      *estimators.Quantiles `json:"lives,omitempty"`
	Histograms []Histogram           `json:"histograms,omitempty"`
	// Capped says that a history reached the event cap. The others alone would be
	// biased, so the sheet stays empty, however many are made and in whatever order.
	Capped bool `json:"capped,omitempty"`
}

// Cap empties the sheet for good.
func (s *Sheet) Cap() {
	s.Reset()
	s.Capped = true
}

// Merge adds another sheet of the same experiment.
func (s *Sheet) Merge(other *Sheet) error {
	if other == nil || len(s.Counts) != len(other.Counts) || len(s.Means) != len(other.Means) ||
		len(s.Moments) != len(other.Moments) || len(s.Ratios) != len(other.Ratios) || (s.Lives == nil) != (other.Lives == nil) ||
		!slices.EqualFunc(s.Histograms, other.Histograms, func(a, b Histogram) bool { return a.limit == b.limit }) {
		return errors.New("the tallies are of different experiments")
	}
	if s.Capped || other.Capped {
		s.Cap()
		return nil
	}
	s.Samples += other.Samples
	s.Events += other.Events
	s.Work += other.Work
	for i := range s.Counts {
		s.Counts[i] += other.Counts[i]
	}
	for i := range s.Means {
		s.Means[i].Merge(&other.Means[i])
	}
	for i := range s.Moments {
		s.Moments[i].Merge(&other.Moments[i])
	}
	for i := range s.Ratios {
		s.Ratios[i].Merge(&other.Ratios[i])
	}
	for i := range s.Histograms {
		s.Histograms[i].Merge(&other.Histograms[i])
	}
	if s.Lives != nil {
		s.Lives.Merge(other.Lives)
	}
	return nil
}

// Reset empties the sheet and keeps its memory.
func (s *Sheet) Reset() {
	s.Samples, s.Events, s.Work, s.Capped = 0, 0, 0, false
	clear(s.Counts)
	for i := range s.Means {
		s.Means[i].Reset()
	}
	for i := range s.Moments {
		s.Moments[i].Reset()
	}
	for i := range s.Ratios {
		s.Ratios[i].Reset()
	}
	for i := range s.Histograms {
		s.Histograms[i].Reset()
	}
	if s.Lives != nil {
		s.Lives.Reset()
	}
}
