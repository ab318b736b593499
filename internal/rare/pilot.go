package rare

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/internal/engine"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/trial"
)

// Made is a rare-event experiment, and what its pilot found.
type Made struct {
	engine.Made
	// WhyNot, if not empty, says why the method cannot be used; nothing else is set.
	WhyNot string
	// Chance is about how often a plain run sees a failure; for a long-run
	// measure, how often an excursion does. It is 0 if the pilot saw none.
	Chance float64
	// Effort is about how many nanoseconds would bring the relative error to 1.
	Effort float64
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
func New(ctx context.Context, m *spec.Model, queries []spec.Query) (Made, error) {
	x, whyNot := newExperiment(m, queries)
	if whyNot != "" {
		return Made{WhyNot: whyNot}, nil
	}
	// The first round never branches. It only learns what the guide expects.
	x.typical = math.Inf(1)
	var seen round
	for i := range 4 {
		var err error
		if seen, err = x.pilot(ctx, uint64(i)); err != nil {
			return Made{}, err
		}
		if seen.givenUp {
			return Made{WhyNot: "the plant is seldom whole, or its weighted runs branch too much"}, nil
		}
		switch expected, found := seen.expected/seen.searches, seen.found/seen.searches; {
		case i == 0:
			x.typical = max(expected, found, 1e-200)
		case i == 3:
		case found > 0:
			x.typical = max(found, x.typical/100)
		default:
			x.typical /= 10
		}
	}
	made := Made{Chance: seen.failed / seen.samples}
	if x.span != mission {
		made.Chance = seen.failed / seen.searches
	}
	if x.span == watch && x.aim == firstFailure && !(made.Chance < forgettable) {
		return Made{WhyNot: "the system fails too soon to have forgotten that its units were new"}, nil
	}
	made.Made = engine.Made{Experiment: x, Engine: engine.Events, Work: seen.work / seen.samples, Sparse: true}
	made.Effort = seen.variance * seen.work
	return made, nil
}

// round is what one round of the pilot saw.
type round struct {
	gauges
	samples  float64
	variance float64 // of the estimate, relative
	givenUp  bool
}

func (x *experiment) pilot(ctx context.Context, key uint64) (round, error) {
	r, sheet := x.newRunner(pilotPatience), x.NewSheet()
	b := trial.Batch{Seed: math.MaxUint64, Experiment: key, Size: 1}
	for b.First < 2 || b.First < pilotSamples && r.work < pilotWork {
		if err := r.Run(ctx, b, sheet); err != nil || sheet.Counts[0] > 0 {
			return round{givenUp: true}, err
		}
		b.First += int64(b.Size)
		b.Size = int(b.First/4) + 1
	}
	seen := round{gauges: r.gauges, samples: float64(sheet.Samples)}
	if x.aim == downAtEnd {
		seen.searches = seen.samples // only the last excursion of a sample counts
	}
	seen.givenUp = seen.searches == 0
	in := sheet.Moments[len(x.times)-1].Interval(sheet.Samples, 0.5)
	seen.variance = in.Stderr / in.Estimate * in.Stderr / in.Estimate
	return seen, nil
}
