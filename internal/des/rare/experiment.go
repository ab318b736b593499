package rare

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// span is how a sample is laid out in time.
type span uint8

const (
	mission     span = iota // from 0 to the last report time
	cycle                   // one regenerative cycle, of a plant that is as new whenever it is all up
	observation             // a window of the long run, after a warm-up
)

// experiment is fixed once its pilot has tuned it.
//
// Its sheet: Moments has the scores for each report time, and then the time that
// a first life spent before its window. Ratios has the scores against the length
// of a sample, and then those of each share against their total. Means has how
// much more the first half of a window scored than the second. Counts has the
// samples that were given up, and those that lived to see their window.
type experiment struct {
	*plant.Layout
	target
	span    span
	times   []float64 // ascending; +Inf alone for the long run
	horizon float64
	shares  []share
	perDown float64 // what a unit of time down scores

	warmUp, lead float64 // as by engine.FitCalendars
	observed     float64 // the length of a window

	parts        []part        // for each component
	alike        []int         // for each clock, the component if it is that of a life; else none
	gates        []gate        // for each node
	leads        []float64     // the mean lead time of each stock
	dependents   [][]spec.Node // of each dependency, as by firsts
	foci         []focus       // at least one
	divided      bool          // a focus leaves some units out
	users        [][]spec.Node // of each crew
	slowest      float64       // of the mean times that units take to come back
	startsUnsure bool          // some unit may be down at time 0
	lasting      int           // of those, the units that would then stay down for good, and otherwise never fail
	chancy       bool          // some events have chances in them
	mends        bool          // the plant can come back to the base

	tuning
}

// tuning is what the pilot sets.
type tuning struct {
	// threshold, if above 0, puts states of at most that importance in the base.
	threshold float64
	// intensity is the mean number of searches from each state of the nominal path.
	intensity, eventRate float64
	// weightWindow is the weight times importance that a branch should have at each level.
	weightWindow [levels]float64
	rate         float64 // of the score per time
}

// share is the part of the score at a report time that is due to one cause.
type share struct{ time, cause int }

// The places in a sheet's Counts.
const (
	givenUpAt = iota
	aliveAt
)

func newExperiment(m *spec.Model, queries []spec.Query) (x *experiment, whyNot string) {
	x = &experiment{target: targetOf(queries[0]), times: timesOf(queries), perDown: 1}
	if err := check(m, queries[0]); err != nil {
		return nil, err.Error()
	}
	x.Layout = plant.NewLayout(m, plant.Options{SkipIdle: true, Costs: x.aim == money, Capacity: x.aim == shortfall})
	if x.aim == money {
		_, x.perDown = Downtime(m, queries[0])
	}
	for _, q := range queries {
		if s := x.shareOf(q); isShare(q.Kind) && !slices.Contains(x.shares, s) {
			x.shares = append(x.shares, s)
		}
	}
	if x.whatIf && slices.ContainsFunc(x.Structure.Modules(spec.Window), func(m structure.Module) bool { return len(m.Couplings) > 0 }) {
		return nil, "some units are coupled, so that a perfect one changes the history of others"
	}
	if !x.timed {
		if !m.Repairable() {
			return nil, "nothing is repaired, so plain runs are short"
		}
		x.times, x.span = []float64{math.Inf(1)}, observation
		x.warmUp, x.lead = engine.FitCalendars(m, engine.WarmUp(m))
	}
	x.horizon = x.times[len(x.times)-1]
	x.users = x.Structure.CrewUsers()
	x.outline()
	if whyNot := x.outlineDecisions(); whyNot != "" {
		return nil, whyNot
	}
	x.divide()
	for i := range x.Components {
		if c := &x.Components[i]; x.staysAsItStarts(c) {
			x.lasting += c.Count
		}
	}
	x.chancy = x.Structure.All().Any(structure.SwitchFailure | structure.BotchedRepair | structure.CommonCause | structure.Trigger)
	x.startsUnsure = x.unsure() > 0
	for i := range x.foci {
		x.slowest = max(x.slowest, x.foci[i].slowest)
	}
	if x.timed && x.unsure()*len(x.foci[0].units) > mostStartWork {
		return nil, "too many units may be failed at the start"
	}
	if !x.timed && !x.divided && x.regenerates(queries) {
		x.span = cycle
	}
	return x, ""
}

func (x *experiment) shareOf(q spec.Query) share {
	j, _ := slices.BinarySearch(x.times, q.Time)
	return share{j, q.Of}
}

// regenerates reports whether the plant starts afresh whenever it is all up, and
// cycles between those moments answer the queries (Crane and Iglehart,
// Operations Research 23, 1975).
func (x *experiment) regenerates(queries []spec.Query) bool {
	m := x.newPlant()
	onlyMTTF := !slices.ContainsFunc(queries, func(q spec.Query) bool { return q.Kind != spec.MTTF })
	if x.foci[0].deficit(m, false) > 0 || x.unsure() > 0 && x.aim == firstFailure || x.lasting > 0 || m.Transient() && !onlyMTTF {
		return false
	}
	if x.IsDiagram || x.Schedules() != nil {
		return x.IsDiagram
	}
	for id := range x.Clocks() {
		if source, _ := m.Running(id); source >= 0 && !spec.Memoryless(x.Sources[source].Dist) {
			return false
		}
	}
	return !engine.TakesTurns(x.Model) && !slices.ContainsFunc(x.Components, func(c spec.Component) bool {
		return c.Inspection != nil && c.Inspection.Every.Family != rng.Exponential
	})
}

// newPlant returns a machine at time 0, in which no unit has failed at the start.
func (x *experiment) newPlant() *plant.Machine {
	m := plant.NewMachine(x.Layout, engine.NewPools(x.Sources))
	m.FailsAtStart = func(int) bool { return false }
	m.Reset()
	return m
}

func (x *experiment) staysAsItStarts(c *spec.Component) bool {
	return c.FailedAtStart > 0 && c.Diagram == nil && !c.Repaired() && math.IsInf(c.Life.Mean(), 1)
}

// unsure counts the units that may be down at time 0.
func (x *experiment) unsure() (units int) {
	for i := range x.Components {
		if c := &x.Components[i]; c.FailedAtStart > 0 || c.Diagram != nil && !c.Diagram.States[0].Up {
			units += c.Count
		}
	}
	return units
}

func (x *experiment) NewSheet() *trial.Sheet {
	return &trial.Sheet{
		Counts:  make([]int64, 2),
		Moments: make([]estimators.Moments, len(x.times)+1),
		Means:   make([]estimators.Mean, 1),
		Ratios:  make([]estimators.Ratio, 1+len(x.shares)),
	}
}
