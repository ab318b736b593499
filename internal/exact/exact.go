// Package exact computes measures without simulation. It takes a plant apart
// into independent modules, solves each by the method that fits it, and joins
// them by a binary decision diagram. A plant that does not come apart, or a
// measure that does not factor, goes to the Markov chain of the whole.
// docs/exact-solver.md says which those are.
package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// Effort says how much work an answer is worth. Work is counted in steps and
// never by a clock, so the same question always gets the same reply.
type Effort uint8

// The efforts.
const (
	Full  Effort = iota // up to MaxStates states, and minutes of work
	Cheap               // some tenths of a second in all
	None                // no work and no answers, so that simulation stands alone
)

// MaxStates is the most states that a chain may have.
const MaxStates = 1 << 22

// ErrNoOutage is the reason why a share of nothing has no value.
var ErrNoOutage = errors.New("the share is 0/0: the system cannot have had an outage or a loss by then")

// limits bound the work on one plant, in units of about a nanosecond.
type limits struct {
	states  int
	build   float64 // of chains
	solve   float64 // for the values over time, and again for all the others
	modular float64
	// diagrams, unless nil, spares the work of compiling a function again.
	diagrams *diagrams
}

func (e Effort) limits() limits {
	if e == Cheap {
		return limits{states: 1 << 17, build: 80e6, solve: 80e6, modular: 400e6}
	}
	return limits{states: MaxStates, build: 600e9, solve: 400e9, modular: 400e9}
}

// share returns the limits for one of n pieces of work.
func (l limits) share(n int) limits {
	return limits{l.states, l.build / float64(n), l.solve / float64(n), l.modular / float64(n), l.diagrams}
}

// Answers answers the queries. The error is that of ctx, if it ends first.
func Answers(ctx context.Context, m *spec.Model, queries []spec.Query, effort Effort) ([]Answer, error) {
	if effort == None {
		return noAnswers(errors.New("none was asked for"), len(queries)), nil
	}
	answers := solve(ctx, m, queries, effort.limits())
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return answers, nil
}

// Solve is Answers without the bounds.
func Solve(ctx context.Context, m *spec.Model, queries []spec.Query, effort Effort) (values []float64, reasons []error, err error) {
	answers, err := Answers(ctx, m, queries, effort)
	for _, a := range answers {
		values, reasons = append(values, a.Value), append(reasons, a.Reason)
	}
	return values, reasons, err
}

// history names one of the kinds of history that a model has. The accounts need no system.
type history struct{ firstLife, noRepair, accounts bool }

func historyOf(q spec.Query) history {
	return history{q.Kind.Traits().Span == spec.FirstLife, q.NoRepair, q.Kind.IsAccount()}
}

// model returns the model whose history it is.
func (h history) model(m *spec.Model) *spec.Model {
	if h.noRepair {
		return m.WithoutRepair()
	}
	return m
}

// byHistory groups the places of some queries by their kinds of history.
func byHistory(queries []spec.Query, some []int) (groups [][]int) {
	for _, i := range some {
		k := slices.IndexFunc(groups, func(group []int) bool { return historyOf(queries[group[0]]) == historyOf(queries[i]) })
		if k < 0 {
			k, groups = len(groups), append(groups, nil)
		}
		groups[k] = append(groups[k], i)
	}
	return groups
}

// method answers queries that are all about one kind of history.
type method func(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer

func solve(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	if err := structure.Analyze(m).Check(^structure.Buffer); err != nil {
		return noAnswers(fmt.Errorf("%w, whose contents only simulation follows", err), len(queries))
	}
	answers := noAnswers(errors.New("a percentile comes only from simulation"), len(queries))
	groups := byHistory(queries, placesOf(queries, func(i int) bool { return queries[i].Percentile == 0 }))
	for _, group := range groups {
		kind, by := historyOf(queries[group[0]]), solveHistory
		if kind.accounts {
			by = solveAccounts
		}
		answerSome(answers, queries, group, func(own []spec.Query) []Answer { return by(ctx, kind.model(m), own, l.share(len(groups))) })
	}
	for i, a := range answers {
		switch low, high := queries[i].Kind.Range(); {
		case a.Reason != nil || math.IsNaN(a.Value):
			answers[i] = noAnswer(cmp.Or(a.Reason, ctmc.ErrRange))
		case math.IsInf(a.Value, 0):
			answers[i].Error = 0
		case !(a.Error < math.Inf(1)):
			answers[i] = noAnswer(ctmc.ErrRange)
		default:
			answers[i] = Answer{Value: max(low, min(high, a.Value)), Error: a.Error + 0x1p-52*math.Abs(a.Value)}
		}
	}
	return answers
}

// placesOf returns the places of the queries that are wanted.
func placesOf(queries []spec.Query, wanted func(i int) bool) (places []int) {
	for i := range queries {
		if wanted(i) {
			places = append(places, i)
		}
	}
	return places
}

// splitByTime returns the places of the queries that have a report time, and of the others.
// The earliest come first, so that they have their answers even if the work runs out.
func splitByTime(queries []spec.Query) (timed, untimed []int) {
	timed = placesOf(queries, func(i int) bool { return queries[i].Kind.Traits().Timed })
	slices.SortStableFunc(timed, func(i, j int) int { return cmp.Compare(queries[i].Time, queries[j].Time) })
	return timed, placesOf(queries, func(i int) bool { return !queries[i].Kind.Traits().Timed })
}

func asks(queries []spec.Query, kinds ...spec.Kind) bool {
	return slices.ContainsFunc(queries, func(q spec.Query) bool { return slices.Contains(kinds, q.Kind) })
}

// timesOf returns the distinct report times, ascending.
func timesOf(queries []spec.Query) []float64 {
	times := make([]float64, len(queries))
	for i, q := range queries {
		times[i] = q.Time
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// answerSome gives some of the queries to a method.
func answerSome(answers []Answer, queries []spec.Query, some []int, answer func([]spec.Query) []Answer) {
	if len(some) == 0 {
		return
	}
	own := make([]spec.Query, len(some))
	for k, i := range some {
		own[k] = queries[i]
	}
	for k, a := range answer(own) {
		answers[some[k]] = a
	}
}

// The chain of a small plant is solved whole, which is quicker than quadrature
// over its modules and keeps more digits.
const (
	smallUnits  = 16
	smallStates = 256
)

// solveHistory tries one method after another on the queries that have no answer yet.
func solveHistory(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	answers := noAnswers(errNoFactoring, len(queries))
	try := func(by method, l limits, wanted func(i int) bool) {
		open := placesOf(queries, func(i int) bool {
			return answers[i].Reason != nil && !errors.Is(answers[i].Reason, ErrNoOutage) && wanted(i)
		})
		answerSome(answers, queries, open, func(own []spec.Query) []Answer { return by(ctx, m, own, l) })
	}
	features, notMarkov := structure.Analyze(m).All(), checkWhole(m)
	comparesRisk := func(i int) bool { return queries[i].Kind.ComparesRisk() }
	unfactored := func(i int) bool { return errors.Is(answers[i].Reason, errNoFactoring) }
	byDelivery := func(i int) bool {
		return followsFromDelivery(m, queries[i].Kind) && (!features.Within(allOrNothing) || queries[i].Kind == spec.CapacityProbability)
	}

	if notMarkov == nil && len(m.Units) <= smallUnits {
		small := l
		small.states, small.build = smallStates, min(l.build, 20e6)
		if features.Any(structure.Timed) { // each state comes once for each season, and quadrature must stop at each date
			small.states, small.solve = 16*smallStates, min(l.solve/2, 1e9)
		}
		try(solveUndivided, small, func(i int) bool { return !comparesRisk(i) })
	}
	byModules := solveModular
	if m.Phases != nil && historyOf(queries[0]).firstLife {
		byModules = solveMission
	}
	try(solveDelivery, l, byDelivery)
	try(byModules, l, func(i int) bool { return !byDelivery(i) })
	if notMarkov == nil {
		try(solveUndivided, l, func(i int) bool { return unfactored(i) && !comparesRisk(i) })
	}
	try(solveWhatIfs, l, func(i int) bool { return unfactored(i) && comparesRisk(i) })

	for i, a := range answers {
		if notMarkov != nil && features.Any(structure.Timed) && unfactored(i) && !comparesRisk(i) {
			answers[i].Reason = fmt.Errorf("%w; and %w", a.Reason, notMarkov)
		}
	}
	return answers
}
