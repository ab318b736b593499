package plan

import (
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/rare"
	"github.com/mcsim/mcsim/internal/spec"
)

// weightedPilots is the work in nanoseconds after which no further weighted pilot
// starts for one kind of experiment. Plain runs take the queries that are left.
const weightedPilots = 1.5e9

// add plans queries that one plain experiment could answer.
func (p *Plan) add(ctx context.Context, b engine.Request, method string, key uint64) error {
	var plain engine.Plan
	var err error
	candidates := slices.DeleteFunc(slices.Clone(b.Queries), func(q spec.Query) bool { return !rare.Takes(q) })
	switch {
	case method == Rare:
	case method == Plain && (b.Paired || b.Engine != ""):
		candidates = nil
	default:
		if plain, err = engine.New(ctx, b); err != nil {
			return err
		}
		if candidates, err = inDoubt(ctx, b, plain, candidates, method == Auto); err != nil {
			return err
		}
	}

	guard, spent := &guarded{model: b.Model, watches: map[spec.Query]watch{}}, 0.0
	keptPlain := map[spec.Kind]bool{} // at a later time, which decides for the early ones as in unseen
	for i, group := range rare.Group(candidates) {
		if !slices.ContainsFunc(group, func(q spec.Query) bool {
			return !keptPlain[q.Kind] || countsTrouble(q.Kind) || rare.Uneven(b.Model, q)
		}) {
			continue
		}
		var pilot *rare.Plan
		mayPilot := spent <= weightedPilots || method == Rare
		if mayPilot {
			weighted, err := rare.New(ctx, b.Model, group)
			switch spent += weighted.Spent; {
			case err != nil:
				return err
			case weighted.WhyNot == "" && (method == Rare || method == Auto && pays(weighted, plain, group[0])):
				p.addPart(weighted.Plan, group, Rare, uint64(i+1)<<8|key)
				if weighted.Effort < math.MaxFloat32 { // it is NaN if the pilot found nothing
					p.parts[len(p.parts)-1].effort = weighted.Effort
				}
				continue
			case weighted.WhyNot == "":
				pilot = &weighted
				for _, q := range group {
					keptPlain[q.Kind] = true
				}
			case method == Rare:
				for _, q := range group {
					p.notes[q] = "plain runs were used: " + weighted.WhyNot
				}
			}
		}
		more, err := guard.watch(ctx, group, pilot, mayPilot)
		if spent += more; err != nil {
			return err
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
	if len(guard.watches) > 0 {
		guard.Experiment, plain.Experiment = plain.Experiment, guard
	}
	p.addPart(plain, rest, Plain, key)
	return nil
}

// The two methods are compared at this many nanoseconds of work, or this many runs if that is less.
const (
	comparedWork = 2e9
	comparedRuns = 1e6
)

// pays reports whether weighted runs are needed, and beat plain ones. Their
// pilot also tells what plain runs would see.
func pays(weighted rare.Plan, plain engine.Plan, q spec.Query) bool {
	work := weighted.EventRate * plainEventWork(plain) // for a unit of time, or for a run
	exposure := comparedWork / work
	if q.Kind.Traits().Timed { // the plain plan may be for whole lives
		work = min(plain.Work, 100+work*q.Time)
		exposure = min(comparedWork/work, comparedRuns)
	}
	s := weighted.Tail.Sight(exposure)
	if !(s.Mean > 0) {
		return false
	}
	halfWidth := 2 * math.Sqrt(s.SeenVariance/exposure)
	gain := s.Variance / s.Mean / s.Mean * work / weighted.Effort
	if halfWidth > s.Mean/5 || s.Missed > matters*halfWidth {
		return gain > 1 || s.Missed > halfWidth
	}
	return halfWidth > s.Mean/100 && gain > 4 // the pilot's idea of the gain is rough
}

func plainEventWork(plain engine.Plan) float64 {
	if plain.Engine == engine.Chain {
		return 4
	}
	return 110
}
