package rare

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// The work in nanoseconds at which a sample is given up. The pilot is less
// patient, so that what passes it seldom fails later.
const (
	patience      = 10e9
	pilotPatience = 0.2e9
)

// runner makes samples. Each is one nominal path with the searches that leave it.
type runner struct {
	_ cacheline.Pad
	*search
	nominal  *plant.Machine
	pools    *engine.Pools
	patience float64
	columns  [][]float64 // the scores of the batch, for each report time
	_        cacheline.Pad
}

func (x *experiment) NewRunner() trial.Runner { return x.newRunner(patience) }

func (x *experiment) newRunner(patience float64) *runner {
	r := &runner{patience: patience, search: newSearch(x), pools: engine.NewPools(x.Sources), columns: make([][]float64, len(x.times))}
	r.nominal = plant.NewMachine(x.Layout, r.pools)
	return r
}

func (r *runner) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	b.Start(&r.pools.Stream, 0, 0)
	r.nominal.DropDraws()
	r.open(ctx, b)
	events := r.nominal.Events + r.steps
	var pairs estimators.Pairs
	var drifts estimators.Batch
	for range b.Size {
		clear(r.scores)
		r.length, r.limit, r.givenUp = 0, r.work+r.patience, false
		switch r.span {
		case mission:
			r.sampleMission()
		case cycle:
			r.explore(nil)
			pairs.Add(r.scores[0], r.length)
		default:
			drifts.Add(r.sampleObservation())
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if r.givenUp {
			s.Counts[0]++
		}
		for j, score := range r.scores {
			r.columns[j] = append(r.columns[j], score)
		}
	}
	for j, column := range r.columns {
		s.Moments[j].AddAll(column)
		r.columns[j] = column[:0]
	}
	s.Ratios[0].Take(&pairs)
	s.Means[0].Take(&drifts)
	s.Samples += int64(b.Size)
	s.Events += r.nominal.Events + r.steps - events
	return nil
}

func (r *runner) sampleMission() {
	r.explore(nil)
	if r.outline.mends {
		r.nominal.Reset()
		r.follow(0, r.horizon)
	}
}

// sampleObservation scores per time. Its start is random for the same reason as that of a plain observation window.
func (r *runner) sampleObservation() (drift float64) {
	start := r.warmUp * (1 + (r.uniform()+r.uniform())/2)
	r.nominal.Reset()
	r.follow(start, start+r.observed/2)
	early := r.scores[0] / r.observed
	r.follow(start, start+r.observed)
	r.scores[0] /= r.observed
	return 2 * (early - (r.scores[0] - early))
}

// follow runs the nominal path up to a time, and searches from each moment after
// start at which it becomes all up.
func (r *runner) follow(start, end float64) {
	m := r.nominal
	stopAtFailure := r.aim == firstFailure && r.span == mission
	for allUp := m.AllUp(); r.spend(float64(30+len(r.Units))) && (!stopAtFailure || m.Failures() == 0); {
		_, due := m.Next()
		if math.IsInf(due, 1) || instant.After(due, end) {
			return
		}
		m.Step()
		was := allUp
		if allUp = m.AllUp(); allUp && !was && due >= start {
			r.explore(m)
		}
	}
}
