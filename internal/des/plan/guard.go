package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/rare"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// guarded is a plain experiment whose intervals allow for the ways to fail that
// a weighted pilot has found, and that its own runs are too few to reach.
type guarded struct {
	trial.Experiment
	model  *spec.Model
	pilots map[spec.Query]guardPilots
	span   float64 // as in engine.Plan
	cycles bool    // the samples of the long run are cycles, which join up to one history
}

// guardPilots has the pilots of a query. Each is nil if it failed or was left out.
type guardPilots struct {
	own *rare.Plan
	// outages is aimed at the time down alone, for money. A search that is
	// busy with the cost of ordinary repairs may never reach an outage.
	outages *rare.Plan
	// time is the report time that the tails of both are about.
	time float64
	// factor, unless 0, is the most that a unit of the score adds to a measure which is not its own.
	factor float64
	// noPilot says that no pilot has looked for the outages, for whatever reason, so that a cruder bound must do.
	noPilot bool
}

// guardGroup guards the queries of a group, whose first has its last time.
func (c *choice) guardGroup(ctx context.Context, group []spec.Query, pilot *rare.Plan, mayPilot bool) (err error) {
	last := group[0].Time
	group = slices.DeleteFunc(slices.Clone(group), func(q spec.Query) bool { return q.Kind == spec.DowntimeShare || c.uneven[q] == 0 })
	if len(group) == 0 {
		return nil
	}
	pilots := guardPilots{own: pilot, time: last, noPilot: pilot == nil}
	if down, price := rare.Downtime(c.Model, group[0]); price > 0 && mayPilot && group[0].Time == last {
		if pilots.outages, _, err = c.pilot(ctx, []spec.Query{down}); err != nil {
			return err
		}
		pilots.noPilot = pilots.outages == nil
	}
	for _, q := range group {
		if q.Time > 0 || q.Time == last || pilots.noPilot {
			c.guard.pilots[q] = pilots
		}
	}
	return nil
}

// guardLevels guards the chances of the levels of delivery, with a pilot for the shortfall.
// The missed shortfall, divided by how far a level is below the demand, bounds the missed
// chance of that level. The highest level loses what the others gain.
func (c *choice) guardLevels(ctx context.Context, queries []spec.Query) error {
	levels := slices.DeleteFunc(slices.Clone(queries), func(q spec.Query) bool { return q.Kind != spec.CapacityProbability })
	if len(levels) < 2 || c.unguarded() {
		return nil
	}
	all := []spec.Query{{Measure: spec.Measure{Kind: spec.SteadyCapacity, NoRepair: levels[0].NoRepair}}}
	if len(rare.Uneven(c.Model, all)) == 0 {
		return nil
	}
	pilot, _, err := c.pilot(ctx, all)
	slices.SortFunc(levels, func(a, b spec.Query) int { return cmp.Compare(b.Level, a.Level) })
	for i, q := range levels {
		factor := 1 / (1 - levels[max(i, 1)].Level/c.Model.Demanded())
		if i == 0 {
			factor = -factor
		}
		c.guard.pilots[q] = guardPilots{own: pilot, factor: factor, noPilot: pilot == nil}
	}
	return err
}

func (g *guarded) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	e := g.Experiment.Estimate(q, s, confidence)
	pilots, ok := g.pilots[q]
	if !ok || e.Inconclusive {
		return e
	}
	_, factor := rare.Scale(g.model, q)
	factor = cmp.Or(pilots.factor, factor)
	_, price := rare.Downtime(g.model, q)
	gap := pilots.gapOf(pilots.own, math.Abs(factor), q, s)
	if other := pilots.gapOf(pilots.outages, math.Abs(factor)*price, q, s); other.missed > gap.missed {
		gap = other
	}
	if pilots.noPilot {
		if crude := g.gapWithoutPilot(q, s, e, math.Abs(factor), confidence); crude.missed > gap.missed {
			gap = crude
		}
	}
	if !trial.BiasMatters(gap.missed, (e.High-e.Low)/2) {
		return e
	}
	// The runs may have had none of those outages, or one too many, which would show
	// in their own spread. The pilot's figure may be out by a half.
	up, down := 1.5*gap.missed, min(gap.spread, gap.missed, e.High-e.Low)
	if factor < 0 {
		up, down = down, up
	}
	e.Low, e.High, e.Stderr = e.Low-down, e.High+up, math.Hypot(e.Stderr, gap.missed)
	advice := "use Options.Method rare"
	if pilots.noPilot {
		advice = "make more runs"
	} else if !rare.Takes(q) {
		advice = "steady_unavailability and steady_capacity can show them"
	}
	return e.Warn("the runs are too few to reach the rare, large losses that begin with %q, so the interval has been widened for them; %s", gap.cause, advice)
}

// gap is the part of a measure that plain runs are too few to reach.
type gap struct {
	missed float64
	spread float64 // the standard error that it would add
	cause  string
}

// gapOf is the gap that a pilot forecasts. The price is what a unit of its score adds to the measure.
//
// Runs up to an earlier time than the pilot's lose no more, but meet each loss less often.
// They count as fewer runs, by the cube of the time, as for a triple failure or for wear-out.
func (p guardPilots) gapOf(pilot *rare.Plan, price float64, q spec.Query, s *trial.Sheet) gap {
	if pilot == nil {
		return gap{}
	}
	exposure := float64(s.Samples)
	if !q.Kind.Traits().Timed {
		exposure = float64(s.Events) / pilot.EventRate
	} else if share := q.Time / p.time; share < 1 {
		exposure *= share * share * share
	}
	forecast := pilot.Tail.Forecast(exposure)
	return gap{price * forecast.Missed, price * math.Sqrt(max(forecast.Variance-forecast.SeenVariance, 0)/exposure), forecast.Cause}
}

// gapWithoutPilot takes each rare failure for an outage of the whole system, as long as its repair.
// A common failure needs a coincidence for that, such as a spare that does not start. The bound is
// then far from tight, so it counts only where it exceeds the whole half-width.
func (g *guarded) gapWithoutPilot(q spec.Query, s *trial.Sheet, e trial.Estimate, factor, confidence float64) gap {
	m, span, runs := g.model, q.Time, s.Samples
	if !q.Kind.Traits().Timed {
		if m, span = settled(m), g.span; g.cycles { // a shorter history would cut off an outage, which a cycle never does
			span, runs = max(span*float64(runs), engine.LongestOutage(m)), 1
		}
		factor /= span
	}
	if _, price := rare.Downtime(g.model, q); q.Kind.Traits().Dimension != spec.Share && q.Kind != spec.Shortfall {
		factor *= price
	} else if q.Kind == spec.Shortfall {
		factor *= g.model.PeakDemand()
	}
	outage, component := engine.UnseenOutage(m, span, runs, confidence, true)
	if e.Unvaried || factor*outage <= (e.High-e.Low)/2 {
		outage, component = engine.UnseenOutage(m, span, runs, confidence, false)
	}
	return gap{missed: factor * outage, cause: g.model.Components[component].Name}
}

// settled leaves out of a model the outages that begin before its long run, if they ever do.
func settled(m *spec.Model) *spec.Model {
	m = new(*m)
	m.Components = slices.Clone(m.Components)
	for i := range m.Components {
		c := &m.Components[i]
		if c.FailedAtStart = 0; !c.Repaired() && !m.RenewedForEver(c) {
			c.Diagram, c.Inspection, c.Stock, c.Repair = nil, nil, spec.None, rng.Dist{Family: rng.Fixed}
		}
	}
	return m
}

// unguardedLosses returns the largest single loss for each measure whose last time no pilot guards.
func (c *choice) unguardedLosses(queries []spec.Query) map[spec.Kind]float64 {
	last := map[spec.Kind]spec.Query{}
	for _, q := range queries {
		if q.Time >= last[q.Kind].Time {
			last[q.Kind] = q
		}
	}
	losses := map[spec.Kind]float64{}
	for kind, q := range last {
		if c.guard.pilots[q].own == nil {
			losses[kind] = rare.LargestLoss(c.Model, q)
		}
	}
	return losses
}
