// Package rare estimates measures that plain runs would hardly ever see, by
// weighted runs that branch. docs/methods.md explains the method.
//
// A system can only fail during an excursion: a stretch from an all-up plant
// until it is all up again. A nominal path runs under the true law, and each time that
// it is all up a weighted search follows the next excursion. At each step the
// search makes every outcome, with its true probability as its weight, and
// then splits or drops the outcomes by weight times importance. The importance
// only steers the effort: the estimate is unbiased whatever it is.
package rare

import (
	"cmp"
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

// supported are the features that the excursions and the importance function know.
const supported = structure.Classic

// aim is what a search scores.
type aim uint8

const (
	firstFailure aim = iota
	everyFailure
	downtime
	downAtEnd
)

func aimOf(k spec.Kind) (a aim, ok bool) {
	switch k {
	case spec.Reliability, spec.Unreliability, spec.MTTF:
		return firstFailure, true
	case spec.Failures:
		return everyFailure, true
	case spec.MeanAvailability, spec.MeanUnavailability, spec.SteadyAvailability, spec.SteadyUnavailability:
		return downtime, true
	case spec.Availability, spec.Unavailability:
		return downAtEnd, true
	default:
		return 0, false
	}
}

// Takes reports whether the method can estimate a query.
func Takes(q spec.Query) bool {
	a, ok := aimOf(q.Kind)
	return ok && (q.Time > 0 || a != downtime || !q.Kind.Traits().Timed)
}

// closeTimes is how far apart report times may be and still share a search.
// One that is aimed at a late time seldom finds the failures before an early one.
const closeTimes = 1.5

// Group divides queries, which the method takes and which agree on whether
// repairs are on, among as few experiments as will serve them well.
func Group(queries []spec.Query) [][]spec.Query {
	queries = slices.Clone(queries)
	slices.SortStableFunc(queries, func(a, b spec.Query) int { return cmp.Compare(b.Time, a.Time) })
	var groups [][]spec.Query
	open := map[[2]int]int{}
	for _, q := range queries {
		a, _ := aimOf(q.Kind)
		key, reach := [2]int{int(a), 0}, closeTimes
		if !q.Kind.Traits().Timed {
			key[1] = 1
		}
		if a == downAtEnd {
			reach = 1
		}
		g, ok := open[key]
		if !ok || q.Time*reach < groups[g][0].Time {
			g, open[key] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[g] = append(groups[g], q)
	}
	return groups
}

// span is how a sample is laid out in time.
type span uint8

const (
	mission     span = iota // from 0 to the last report time
	cycle                   // one excursion of a plant that is as new whenever it is all up
	observation             // the excursions of a stretch of the long run
)

// experiment has, in its sheet, the scores for each report time in Moments,
// the scores against the length of a sample in Ratios, in Means how much more
// the first half of an observation window scored than the second, and in Counts the samples
// that were given up.
type experiment struct {
	*plant.Layout
	aim      aim
	span     span
	times    []float64 // ascending; +Inf alone for the long run
	horizon  float64
	warmUp   float64
	observed float64 // the length of a observation
	outline  *outline
	// weightWindow is the weight times importance that a branch should have at each level.
	weightWindow [levels]float64
}

func newExperiment(m *spec.Model, queries []spec.Query) (x *experiment, whyNot string) {
	x = &experiment{Layout: plant.NewLayout(m, plant.Options{SkipIdle: true})}
	if err := x.Structure.Check(supported); err != nil {
		return nil, err.Error()
	}
	x.aim, _ = aimOf(queries[0].Kind)
	if queries[0].Kind.Traits().Timed {
		for _, q := range queries {
			x.times = append(x.times, q.Time)
		}
		slices.Sort(x.times)
		x.times = slices.Compact(x.times)
	} else if x.times = []float64{math.Inf(1)}; !m.Repairable() {
		return nil, "nothing is repaired, so plain runs are short"
	} else if whyNot = x.chooseLongRun(); whyNot != "" {
		return nil, whyNot
	}
	x.horizon = x.times[len(x.times)-1]
	x.outline = newOutline(x)
	x.observed = x.observationLength()
	return x, ""
}

// observationLength makes an observation window long enough to hold an excursion, since a search
// only starts where one has ended.
func (x *experiment) observationLength() float64 {
	rate := 1 / x.outline.calm
	for _, cause := range x.CommonCauses {
		rate += 1 / cause.After.Mean()
	}
	length := engine.ObservationLength * x.warmUp
	if !(rate > 0) || slices.ContainsFunc(x.Components, func(c spec.Component) bool { return c.Preventive != nil && c.Preventive.Takes.Mean() > 0 }) {
		return length
	}
	return max(length, 1/rate)
}

func (x *experiment) chooseLongRun() (whyNot string) {
	m := plant.NewMachine(x.Layout, engine.NewPools(x.Sources))
	m.Decide = func(float64) bool { return false }
	m.Reset()
	unsure := slices.ContainsFunc(x.Components, func(c spec.Component) bool { return c.FailedAtStart > 0 })
	if !m.AllUp() || unsure && x.aim == firstFailure {
		return "the plant may start with something failed"
	}
	forgetful := !engine.TakesTurns(x.Model) && !slices.ContainsFunc(x.Components, func(c spec.Component) bool {
		return c.Inspection != nil && c.Inspection.Every.Family != rng.Exponential
	})
	for id := range x.Clocks() {
		if source, _ := m.Running(id); source >= 0 && !spec.Memoryless(x.Sources[source].Dist) {
			forgetful = false
		}
	}
	x.span = cycle
	if !forgetful && !x.IsDiagram {
		x.span, x.warmUp = observation, engine.WarmUp(x.Model)
	}
	if (x.span == observation || x.aim == downtime) && m.Transient() {
		return "some failures are never repaired"
	}
	return ""
}

func (x *experiment) NewSheet() *trial.Sheet {
	return &trial.Sheet{
		Counts:  make([]int64, 1),
		Moments: make([]estimators.Moments, len(x.times)),
		Means:   make([]estimators.Mean, 1),
		Ratios:  make([]estimators.Ratio, 1),
	}
}
