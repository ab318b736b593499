package rare

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// Plan is a rare-event experiment, and what its pilot found.
type Plan struct {
	engine.Plan
	// WhyNot, if not empty, says why the method cannot be used; nothing else is set.
	WhyNot string
	// Chance is about how often a plain run sees a failure; for a long-run
	// measure, how often an excursion does. It is 0 if the pilot saw none.
	Chance float64
	// Effort is about how many nanoseconds would bring the relative error to 1.
	Effort float64
	// Excursion is about how many nanoseconds plain runs take from one excursion to the next.
	Excursion float64
}

// A round of the pilot stops at this much work or this many samples.
const (
	pilotWork    = 20e6
	pilotSamples = 500
)

// forgettable is the most often that an excursion may end in failure, if the
// mean time between failures is to stand for the mean time to the first.
const forgettable = 2e-3

// New makes the experiment for one of the groups that Group returns. Its pilot
// tunes how much to branch, and depends on no seed.
func New(ctx context.Context, m *spec.Model, queries []spec.Query) (Plan, error) {
	x, whyNot := newExperiment(m, queries)
	if whyNot != "" {
		return Plan{WhyNot: whyNot}, nil
	}
	seen, err := x.tune(ctx)
	if err != nil {
		return Plan{}, err
	}
	if seen.givenUp {
		return Plan{WhyNot: "the plant is seldom all up, or its weighted runs branch too much"}, nil
	}
	made := Plan{Chance: seen.failed / seen.samples}
	if x.span != mission {
		made.Chance = seen.failed / seen.searches
	}
	if x.span == observation && x.aim == firstFailure && !(made.Chance < forgettable) {
		return Plan{WhyNot: "the system fails too soon to have forgotten that its units were new"}, nil
	}
	if x.span == observation && x.aim == downtime {
		// A plain observation window may be too short to hold even one excursion.
		made.Chance = min(made.Chance, seen.failed/seen.samples*engine.ObservationLength*x.warmUp/x.observed)
	}
	made.Excursion = max(50, 25*seen.nominalEvents/seen.searches)
	made.Plan = engine.Plan{Experiment: x, Engine: engine.Events, Work: seen.work / seen.samples, Sparse: true}
	made.Effort = seen.variance * seen.work
	return made, nil
}

// tune sets the weight window from one round to the next, and returns the
// round that tried the last of them. The first round never branches.
func (x *experiment) tune(ctx context.Context) (seen round, err error) {
	const mostRounds, goodRounds = 7, 3
	for level := range x.weightWindow {
		x.weightWindow[level] = math.Inf(1)
	}
	most, good := math.Inf(1), 0
	for i := range mostRounds {
		if seen, err = x.pilot(ctx, uint64(i)); err != nil || i == 0 && seen.givenUp || seen.searches == 0 {
			return seen, err
		}
		if i > 0 && seen.found > 0 && !seen.givenUp {
			good++
		}
		if good == goodRounds || i == mostRounds-1 {
			break
		}
		if expected := seen.flows[0] / seen.searches; i > 0 && seen.found > 0 {
			most = max(seen.found/seen.searches, min(most, expected)/100)
		} else if i > 0 && !seen.givenUp {
			most = min(most, expected) / 10 // nothing got through, so the outline sees too much danger
		}
		x.weightWindow = seen.flows.weightWindow(seen.searches, max(most, 1e-200))
	}
	return seen, nil
}

// round is what one round of the pilot saw.
type round struct {
	gauges
	samples       float64
	nominalEvents float64
	variance      float64 // of the estimate, relative
	givenUp       bool
}

func (x *experiment) pilot(ctx context.Context, key uint64) (round, error) {
	r, sheet := x.newRunner(pilotPatience), x.NewSheet()
	b := trial.Batch{Seed: trial.PilotSeed, Experiment: key, Size: 1}
	for (b.First < 2 || b.First < pilotSamples && r.work < pilotWork) && sheet.Counts[0] == 0 {
		if err := r.Run(ctx, b, sheet); err != nil {
			return round{}, err
		}
		b.First += int64(b.Size)
		b.Size = int(b.First/8) + 1
	}
	seen := round{gauges: r.gauges, samples: float64(sheet.Samples), nominalEvents: float64(r.nominal.Events)}
	if x.aim == downAtEnd {
		seen.searches = seen.samples // only the last excursion of a sample counts
	}
	seen.givenUp = sheet.Counts[0] > 0 || seen.searches == 0
	in := sheet.Moments[len(x.times)-1].Mean(0.5)
	seen.variance = in.Stderr / in.Estimate * in.Stderr / in.Estimate
	return seen, nil
}
