package plan

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/rare"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// The automatic method turns to weighted runs below these chances: that a run
// sees a failure, and that an excursion ends a life.
const (
	rareRun       = 1e-4
	rareExcursion = 1e-3
)

// The plain pilot stops at this many samples or nanoseconds.
const (
	pilotSamples = 1 << 16
	pilotWork    = 40e6
)

// mostWatched is the most rows that the plain pilot judges one by one. Beyond
// it, the last report time decides for the early ones.
const mostWatched = 32

// add plans queries that one plain experiment could answer.
func (p *Plan) add(ctx context.Context, b engine.Request, method string, key uint64) error {
	var plain engine.Plan
	var err error
	candidates := slices.DeleteFunc(slices.Clone(b.Queries), func(q spec.Query) bool { return !rare.Takes(q) })
	if method != Rare {
		if plain, err = engine.New(ctx, b); err != nil {
			return err
		}
		if method == Plain {
			candidates = nil
		} else if candidates, err = unseen(ctx, b, plain, candidates); err != nil {
			return err
		}
	}

	for i, group := range rare.Group(candidates) {
		made, err := rare.New(ctx, b.Model, group)
		weigh := err == nil && made.WhyNot == "" && (method == Rare || pays(made, plain, group[0]))
		if weigh && method != Rare {
			weigh, err = beyondPlainRuns(ctx, made, plain, group)
		}
		switch {
		case err != nil:
			return err
		case weigh:
			p.addPart(made.Plan, group, Rare, uint64(i+1)<<8|key)
		case method == Rare:
			for _, q := range group {
				p.notes[q] = "plain runs were used: " + made.WhyNot
			}
		}
	}

	rest := slices.DeleteFunc(slices.Clone(b.Queries), func(q spec.Query) bool { return p.partOf[q] != nil })
	if len(rest) == 0 {
		return nil
	}
	if plain.Experiment == nil || len(rest) < len(b.Queries) {
		b.Queries = rest
		if plain, err = engine.New(ctx, b); err != nil {
			return err
		}
	}
	p.addPart(plain, rest, Plain, key)
	return nil
}

// pays reports whether weighted runs are needed, and beat plain ones.
func pays(weighted rare.Plan, plain engine.Plan, q spec.Query) bool {
	limit, plainWork := rareRun, plain.Work
	if !q.Kind.Traits().Timed {
		plainWork = weighted.Excursion
	}
	if q.Kind == spec.MTTF {
		limit = rareExcursion
	}
	return weighted.Chance > 0 && weighted.Chance < limit && weighted.Effort < plainWork/weighted.Chance
}

// beyondPlainRuns gives plain runs a longer trial where they are cheap and
// weighted ones very dear, as in a large static tree. The weighted pilot has then
// made too few samples for its variance to be believed.
func beyondPlainRuns(ctx context.Context, weighted rare.Plan, plain engine.Plan, queries []spec.Query) (bool, error) {
	const samples, cheap, dear = 1 << 21, 1e3, 1e6 // the last two in nanoseconds
	if plain.Work > cheap || weighted.Work < dear || !queries[0].Kind.Traits().Timed {
		return true, nil
	}
	left, err := pilot(ctx, plain, slices.Clone(queries), samples)
	return len(left) > 0, err
}

// unseen returns the candidates that a short plain pilot cannot pin down.
func unseen(ctx context.Context, b engine.Request, plain engine.Plan, candidates []spec.Query) ([]spec.Query, error) {
	var long []spec.Query
	if engine.KindOf(b.Model, b.Queries[0]) == engine.Life && plain.Events > 1/rareExcursion {
		long = slices.DeleteFunc(slices.Clone(candidates), func(q spec.Query) bool { return q.Kind != spec.MTTF })
	}
	candidates = slices.DeleteFunc(candidates, func(q spec.Query) bool {
		return q.Kind == spec.MTTF || q.Kind.Traits().Timed && q.Time == 0
	})
	if len(candidates) == 0 {
		return long, nil
	}
	if len(long) > 0 {
		var err error
		b.Queries = candidates
		if plain, err = engine.New(ctx, b); err != nil {
			return nil, err
		}
	}

	// Of a long list of times, only the last decides.
	lastTime := slices.MaxFunc(candidates, func(a, b spec.Query) int { return cmp.Compare(a.Time, b.Time) }).Time
	watched := slices.DeleteFunc(slices.Clone(candidates), func(q spec.Query) bool { return q.Time < lastTime && !countsTrouble(q.Kind) })
	if len(watched) > mostWatched {
		watched = slices.DeleteFunc(watched, func(q spec.Query) bool { return q.Time < lastTime })
	}
	watched, err := pilot(ctx, plain, watched, min(pilotSamples, int64(pilotWork/plain.Work)))
	candidates = slices.DeleteFunc(candidates, func(q spec.Query) bool {
		last := q
		last.Time = lastTime
		return !slices.Contains(watched, q) && !slices.Contains(watched, last)
	})
	return append(long, candidates...), err
}

// countsTrouble is true of the measures that are near 0 when failures are rare.
// Whoever asks for one wants its own digits, even at an early time.
func countsTrouble(k spec.Kind) bool {
	return k == spec.Unreliability || k == spec.Unavailability || k == spec.MeanUnavailability
}

// pilot makes plain runs until it has seen a handful of failures for each
// query, and returns those for which it has not.
func pilot(ctx context.Context, plain engine.Plan, queries []spec.Query, budget int64) ([]spec.Query, error) {
	runner, sheet := plain.NewRunner(), plain.NewSheet()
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
		queries = slices.DeleteFunc(queries, func(q spec.Query) bool {
			e := plain.Estimate(q, sheet, 0.5)
			trouble := e.Estimate
			if q.Kind.Traits().Dimension == spec.Share && !countsTrouble(q.Kind) && q.Kind != spec.SteadyUnavailability {
				trouble = 1 - trouble
			}
			return e.Stderr < trouble/3
		})
		b.First += int64(b.Size)
		b.Size = int(min(3*b.First, budget-b.First, pilotSamples))
	}
	return queries, nil
}
