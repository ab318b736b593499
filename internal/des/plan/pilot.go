package plan

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// The plain pilot stops at this many samples or nanoseconds.
const (
	pilotSamples = 1 << 16
	pilotWork    = 40e6
)

// manyEvents is the number of events from which a first life may be quicker by weighted runs.
const manyEvents = 1000

// mostWatched is the most rows that the plain pilot judges one by one. Beyond
// it, the last report time decides for the early ones.
const mostWatched = 32

// inDoubt returns the candidates that deserve a weighted pilot: those in which a
// rare way to fail may hide, and if the method is open, those that are rare as a whole.
func (c *choice) inDoubt(ctx context.Context, candidates []spec.Query) ([]spec.Query, error) {
	var doubted, rest []spec.Query
	b, plain, open, lives := c.Request, c.plain, c.method == Auto, false
	for _, q := range candidates {
		wholeLife := q.Kind.Traits().Span == spec.FirstLife && !q.Kind.Traits().Timed
		switch {
		case c.uneven[q] || open && wholeLife && plain.Events > manyEvents:
			doubted, lives = append(doubted, q), lives || wholeLife
		case open && !wholeLife && (q.Time > 0 || !q.Kind.Traits().Timed || startsAtRandom(b.Model)):
			rest = append(rest, q)
		}
	}
	if len(rest) == 0 {
		return doubted, nil
	}
	if lives { // the pilot must not wait for them to end
		var err error
		b.Queries = rest
		if plain, err = engine.New(ctx, b); err != nil {
			return nil, err
		}
	}
	rest, err := unseen(ctx, plain, rest)
	return append(doubted, rest...), err
}

func startsAtRandom(m *spec.Model) bool {
	return slices.ContainsFunc(m.Components, func(c spec.Component) bool { return c.FailedAtStart > 0 })
}

// unseen returns the queries that a short plain pilot cannot pin down.
func unseen(ctx context.Context, plain engine.Plan, queries []spec.Query) ([]spec.Query, error) {
	// Of a long list of times, only the last decides.
	lastTime := slices.MaxFunc(queries, func(a, b spec.Query) int { return cmp.Compare(a.Time, b.Time) }).Time
	watched := slices.DeleteFunc(slices.Clone(queries), func(q spec.Query) bool { return q.Time < lastTime && !countsTrouble(q.Kind) })
	if len(watched) > mostWatched {
		watched = slices.DeleteFunc(watched, func(q spec.Query) bool { return q.Time < lastTime })
	}
	watched, err := pilot(ctx, plain, watched)
	left := map[spec.Query]bool{}
	for _, q := range watched {
		left[q] = true
	}
	return slices.DeleteFunc(queries, func(q spec.Query) bool {
		last := q
		last.Time = lastTime
		return !left[q] && !left[last]
	}), err
}

// countsTrouble is true of the measures that are near 0 when failures are rare.
// Whoever asks for one wants its own digits, even at an early time.
func countsTrouble(k spec.Kind) bool {
	return k == spec.Unreliability || k == spec.Unavailability || k == spec.MeanUnavailability
}

// pilot makes plain runs until it has seen a handful of failures for each
// query, and returns those for which it has not.
func pilot(ctx context.Context, plain engine.Plan, queries []spec.Query) ([]spec.Query, error) {
	runner, sheet := plain.NewRunner(), plain.NewSheet()
	budget := min(pilotSamples, int64(pilotWork/plain.Work))
	if budget < 8 {
		return queries, nil
	}
	b := trial.Batch{Seed: trial.PilotSeed, Size: int(min(budget, 64))}
	for len(queries) > 0 && b.Size > 0 {
		if err := runner.Run(ctx, b, sheet); errors.Is(err, trial.ErrEventCap) {
			break
		} else if err != nil {
			return nil, err
		}
		queries = slices.DeleteFunc(queries, func(q spec.Query) bool { return isSeen(q, plain.Estimate(q, sheet, 0.5)) })
		b.First += int64(b.Size)
		b.Size = int(min(3*b.First, budget-b.First))
	}
	return queries, nil
}

// seenWithin is how many standard errors from 0 the pilot must find a value: 36 failures.
const seenWithin = 6

func isSeen(q spec.Query, e trial.Estimate) bool {
	switch q.Kind {
	case spec.FailureShare, spec.DowntimeShare, spec.FussellVesely: // what counts is that there were outages to share
		return e.Stderr < 0.1
	case spec.Reliability, spec.Availability, spec.MeanAvailability, spec.SteadyAvailability, spec.MeanCapacity:
		return e.Stderr < (1-e.Estimate)/seenWithin
	case spec.Cost, spec.Profit, spec.CostRate: // a large fixed part says nothing of the rest
		return !e.Shaky && !e.Unvaried
	default:
		return e.Stderr < math.Abs(e.Estimate)/seenWithin
	}
}
