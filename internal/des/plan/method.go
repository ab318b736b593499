package plan

import (
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/rare"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// weightedPilots is the work in nanoseconds after which no further weighted pilot
// starts for one kind of experiment. Plain runs take the queries that are left.
const weightedPilots = 1.5e9

// choice is the choice of a method for queries that one plain experiment could answer.
type choice struct {
	engine.Request
	method string
	plain  engine.Plan // for all the queries; empty until it is needed
	// uneven has the queries in which a large loss may hide from plain runs, as by rare.Uneven.
	uneven map[spec.Query]float64
	// efforts has those of plain runs, as in rare.Plan, where their pilot could tell.
	efforts map[spec.Query]float64
	guard   *guarded
	// keptPlain has the measures that stay with plain runs at some time, which
	// decides for the earlier ones as in unresolved.
	keptPlain map[spec.Kind]bool
	// plainUntil is the latest time of a query that gets plain runs without a weighted pilot, or -1.
	plainUntil float64
	spent      float64 // by the weighted pilots
}

// add gives weighted runs to the queries that need them, and one plain experiment to the rest.
func (p *Plan) add(ctx context.Context, request engine.Request, method string, key uint64) error {
	c := &choice{
		Request: request, method: method, plainUntil: -1, uneven: rare.Uneven(request.Model, request.Queries), efforts: map[spec.Query]float64{},
		guard: &guarded{model: request.Model, pilots: map[spec.Query]guardPilots{}}, keptPlain: map[spec.Kind]bool{},
	}
	candidates, err := c.candidates(ctx)
	if err != nil {
		return err
	}
	for i, group := range rare.Group(candidates) {
		weighted, whyNot, err := c.tryWeighted(ctx, group)
		switch {
		case err != nil:
			return err
		case weighted != nil:
			p.addPart(&part{Plan: weighted.Plan, effort: weighted.Effort, queries: group, method: Rare, key: uint64(i+1)<<8 | key})
		case method == Rare:
			for _, q := range group {
				p.notes[q] = "plain runs were used: " + whyNot
			}
		}
	}
	rest := slices.DeleteFunc(slices.Clone(request.Queries), func(q spec.Query) bool { return p.partOf[q] != nil })
	if len(rest) == 0 {
		return nil
	}
	plain, err := c.plainFor(ctx, rest)
	if err == nil {
		p.addPart(&part{Plan: plain, queries: rest, method: Plain, key: key})
	}
	return err
}

// unguarded reports whether the plain runs are wanted just as they are, with no pilot.
func (c *choice) unguarded() bool { return c.method == Plain && (c.Paired || c.Engine != "") }

// candidates returns the queries that get a weighted pilot.
func (c *choice) candidates(ctx context.Context) (queries []spec.Query, err error) {
	queries = slices.DeleteFunc(slices.Clone(c.Queries), func(q spec.Query) bool { return !rare.Takes(q) })
	switch {
	case c.method == Rare:
		return queries, nil
	case c.unguarded():
		return nil, nil
	}
	if c.plain, err = engine.New(ctx, c.Request); err != nil {
		return nil, err
	}
	queries, err = c.needingPilot(ctx, queries)
	doubted := map[spec.Query]bool{}
	for _, q := range queries {
		doubted[q] = true
	}
	for _, q := range c.Queries {
		if !doubted[q] && q.Kind.Traits().Timed && q.Time > 0 {
			c.plainUntil = max(c.plainUntil, q.Time)
		}
	}
	return queries, err
}

// tryWeighted returns the weighted experiment for a group, if it is to have one.
// Otherwise it leaves what its pilot found with the guard of the plain runs.
func (c *choice) tryWeighted(ctx context.Context, group []spec.Query) (chosen *rare.Plan, whyNot string, err error) {
	if !slices.ContainsFunc(group, func(q spec.Query) bool { return !c.keptPlain[q.Kind] || nearZeroIfRare(q.Kind) || c.uneven[q] > 0 }) {
		return nil, "", nil
	}
	mayPilot := c.spent <= weightedPilots || c.method == Rare
	var pilot *rare.Plan
	if mayPilot {
		if pilot, whyNot, err = c.pilot(ctx, group); err != nil {
			return nil, "", err
		}
	}
	if pilot != nil && (c.method == Rare || c.method == Auto && c.pays(pilot, group[0])) {
		return pilot, "", nil
	}
	if pilot != nil || !math.IsInf(c.effortToBeat(group), 1) {
		for _, q := range group {
			c.keptPlain[q.Kind] = true
		}
	}
	return nil, whyNot, c.guardGroup(ctx, group, pilot, mayPilot)
}

// pilot returns a weighted experiment, or says why there can be none.
func (c *choice) pilot(ctx context.Context, group []spec.Query) (*rare.Plan, string, error) {
	weighted, err := rare.New(ctx, c.Model, group, c.effortToBeat(group))
	if c.spent += weighted.Spent; err != nil || weighted.WhyNot != "" {
		return nil, weighted.WhyNot, err
	}
	return &weighted, "", nil
}

// effortToBeat returns the effort below which weighted runs pay for the last time of a group,
// or +Inf if that is not known or their pilot must also guard the plain runs.
func (c *choice) effortToBeat(group []spec.Query) (effort float64) {
	for _, q := range group {
		own, known := c.efforts[q]
		if c.uneven[q] > 0 || !known && q.Time == group[0].Time {
			return math.Inf(1)
		}
		effort = max(effort, own)
	}
	if 2*math.Sqrt(effort/comparedWork) <= wide {
		return effort / clearGain
	}
	return effort / c.leastGain(group[0])
}

// leastGain is how many times as quick weighted runs must be where plain ones would be
// wide. Plain runs cost nothing more if another row needs them up to the same time.
func (c *choice) leastGain(q spec.Query) float64 {
	if q.Kind.Traits().Timed && q.Time <= c.plainUntil {
		return clearGain
	}
	return 1
}

// plainFor returns the plain experiment for the queries that are left, with its controls and its guard.
func (c *choice) plainFor(ctx context.Context, queries []spec.Query) (plain engine.Plan, err error) {
	request := c.Request
	request.Queries = queries
	if plain = c.plain; plain.Experiment == nil || len(queries) < len(c.Queries) {
		plain, err = engine.New(ctx, request)
	}
	if err == nil {
		err = c.guardLevels(ctx, queries)
	}
	if err == nil && c.method == Auto {
		plain, err = engine.Control(ctx, request, plain, c.unguardedLosses(queries))
	}
	if err == nil && len(c.guard.pilots) > 0 {
		c.guard.span, c.guard.cycles = plain.Span, plain.Engine == engine.Chain
		c.guard.Experiment, plain.Experiment = plain.Experiment, c.guard
	}
	return plain, err
}

// The two methods are compared at this many nanoseconds of work, or this many runs if that is less.
const (
	comparedWork = 2e9
	comparedRuns = 1e6
)

// Weighted runs take over if they are quicker and a plain half-width would be wide, as a
// share of the mean. Otherwise they must promise a clearGain, since the pilot's idea of it is rough.
const wide, clearGain = 0.2, 4

// pays reports whether weighted runs are needed, and beat plain ones. Their
// pilot also tells what plain runs would see.
func (c *choice) pays(weighted *rare.Plan, q spec.Query) bool {
	plain := c.plain
	work := weighted.EventRate * plainEventWork(plain) // for a unit of time, or for a run
	exposure := comparedWork / work
	if q.Kind.Traits().Timed { // the plain plan may be for whole lives
		work = min(plain.Work, 100+work*q.Time)
		exposure = min(comparedWork/work, comparedRuns)
	}
	s := weighted.Tail.Forecast(exposure)
	if !(s.Mean > 0) {
		return false
	}
	halfWidth := 2 * math.Sqrt(s.SeenVariance/exposure)
	gain := 0.0
	if weighted.Effort > 0 {
		gain = s.Variance / s.Mean / s.Mean * work / weighted.Effort
	}
	if halfWidth > wide*s.Mean || trial.BiasMatters(s.Missed, halfWidth) {
		return gain > c.leastGain(q) || s.Missed > halfWidth
	}
	return halfWidth > s.Mean/100 && gain > clearGain
}

func plainEventWork(plain engine.Plan) float64 {
	if plain.Engine == engine.Chain {
		return 4
	}
	return 110
}
