// Package rare estimates measures that plain runs would hardly ever see, by
// importance sampling and splitting. docs/methods.md explains the method.
//
// A nominal path runs under the true law. Its ordinary states, such as all units
// up, are the base. From some of them a search makes every outcome of the next
// step, with its true probability as its weight (forced transitions: Lewis and
// Böhm, Nuclear Engineering and Design 77, 1984). It follows those that leave the
// base until they are back in it, and splits or drops them by a weight window
// (Booth and Hendricks, Nuclear Technology/Fusion 5, 1984). This is RESTART
// (Villén-Altamirano, 1991) with forcing. The importance function only steers the
// effort: the estimate is unbiased whatever it is.
//
// An excursion is all that follows a step out of the base, until the plant is back in it. Its
// score is what it adds to the measure: a failure, a time down or a cost, as its aim says.
// A focus is the part of the plant whose failures one search forces. The files go in this order:
//
//	setting up   rare, experiment, outline, focus, pilot
//	a sample     nominal, start, search, race, coast, lasting, score, window, sampler
//	importance   importance, blocks, network, phases, risk
//	the answer   estimate, life
//	plain runs   uneven, tail: what they would miss, for the plan
package rare

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// aim is what a search scores.
type aim uint8

const (
	firstFailure aim = iota
	everyFailure
	downtime
	shortfall // of capacity
	money     // the cost of work, and of the time down
	downAtEnd
	criticalAtEnd
)

func (a aim) atEnd() bool    { return a == downAtEnd || a == criticalAtEnd }
func (a aim) counts() bool   { return a == firstFailure || a == everyFailure }
func (a aim) overTime() bool { return a == downtime || a == shortfall || a == money }

var aims = map[spec.Kind]aim{
	spec.Reliability: firstFailure, spec.Unreliability: firstFailure, spec.PhaseFailure: firstFailure,
	spec.MTTF: firstFailure, spec.LifeStdDev: firstFailure, spec.ReliableLife: firstFailure,
	spec.Failures: everyFailure, spec.FailureShare: everyFailure, spec.FailureFrequency: everyFailure, spec.MTBF: everyFailure,
	spec.MeanAvailability: downtime, spec.MeanUnavailability: downtime, spec.DowntimeShare: downtime,
	spec.SteadyAvailability: downtime, spec.SteadyUnavailability: downtime,
	spec.MeanCapacity: shortfall, spec.SteadyCapacity: shortfall, spec.Shortfall: shortfall,
	spec.Cost: money, spec.Profit: money, spec.CostRate: money,
	spec.Availability: downAtEnd, spec.Unavailability: downAtEnd,
	spec.FussellVesely: downAtEnd, spec.RiskReduction: downAtEnd,
	spec.Birnbaum: criticalAtEnd,
}

// supported are the features that the excursions and the importance function know.
const supported = structure.Classic | structure.Network | structure.Threshold | structure.Rota | structure.Age | structure.EmpiricalWork |
	structure.Stress | structure.Renewal | structure.Shifts | structure.CallOut | structure.Timeline

// check says why the method does not know a plant well enough to estimate a query, or returns nil.
func check(m *spec.Model, q spec.Query) error {
	if err := structure.Analyze(m).Check(supported); err != nil || m.Phases == nil {
		return err
	}
	varies := slices.ContainsFunc(m.Phases, func(p spec.Phase) bool { return p.Demand.Varies() || p.Demand.Most() != 1 })
	switch {
	case !q.Kind.Traits().Timed:
		return errors.New("with phases or a demand schedule, weighted runs need a measure at a stated time")
	case m.Timeline().Level > 0:
		return errors.New("weighted runs do not know down_below with phases or a demand schedule")
	case varies && aims[q.Kind] == shortfall:
		return errors.New("weighted runs do not know the shortfall of a demand that changes")
	}
	return nil
}

// Takes reports whether the method can estimate a query.
func Takes(q spec.Query) bool {
	a, ok := aims[q.Kind]
	return ok && q.Percentile == 0 && (q.Time > 0 || !a.overTime() || !q.Kind.Traits().Timed)
}

// target is what the queries of one experiment have in common.
type target struct {
	aim      aim
	timed    bool
	revenue  bool // time down also loses revenue
	whatIf   bool // its shares are those that a unit could put right, not those that it began
	critical int  // the component, for criticalAtEnd
	phase    int  // the only one whose failures count, or none
}

func targetOf(q spec.Query) target {
	t := target{aim: aims[q.Kind], timed: q.Kind.Traits().Timed, revenue: q.Kind == spec.Profit, whatIf: q.Kind.ComparesRisk(), phase: none}
	if q.Kind == spec.PhaseFailure {
		t.phase = q.Of
	}
	if t.aim == criticalAtEnd {
		t.critical = q.Of
	}
	return t
}

// Report times share a search if they are within closeTimes of each other, since
// one that is aimed at a late time seldom finds the failures before an early
// one. A long list is cut into mostGroups wider bands instead.
const (
	closeTimes = 1.5
	mostGroups = 6
)

// Group divides queries, which the method takes and which agree on whether
// repairs are on, among as few experiments as will serve them well. The latest
// times come first.
func Group(queries []spec.Query) [][]spec.Query {
	queries = slices.Clone(queries)
	slices.SortStableFunc(queries, func(a, b spec.Query) int { return cmp.Compare(b.Time, a.Time) })
	reach := closeTimes
	if times := slices.DeleteFunc(timesOf(queries), func(t float64) bool { return t == 0 }); len(times) > mostGroups {
		reach = max(reach, math.Pow(times[len(times)-1]/times[0], 1.0/mostGroups)*1.001)
	}
	var groups [][]spec.Query
	open := map[target]int{}
	for _, q := range queries {
		key := targetOf(q)
		g, ok := open[key]
		if !ok || q.Time*reach < groups[g][0].Time {
			g, open[key] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[g] = append(groups[g], q)
	}
	return groups
}

func timesOf(queries []spec.Query) []float64 {
	times := make([]float64, len(queries))
	for i, q := range queries {
		times[i] = q.Time
	}
	slices.Sort(times)
	return slices.Compact(times)
}

func isShare(k spec.Kind) bool {
	return k == spec.FailureShare || k == spec.DowntimeShare || k.ComparesRisk()
}
