package exact

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// chainError bounds the relative error of a mean over a Markov chain. Its
// iterations and closed forms aim at a tenth of this; direct methods do far better.
const chainError = 1e-9

func isTimed(m *spec.Model) bool { return structure.Analyze(m).All().Any(structure.Timed) }

// checkWhole says why solveUndivided has no chain for a model, or returns nil.
func checkWhole(m *spec.Model) error {
	if isTimed(m) {
		return statespace.CheckDated(m)
	}
	return statespace.Check(m)
}

// undivided is the chain of a whole plant.
type undivided struct {
	economics spec.Economics
	demand    float64
	chain     *statespace.Chain
	solver    *ctmc.Solver
	up        []float64
}

// solveUndivided answers queries about one kind of history from the chain of the whole model.
//
// No reward may be negative, so the birnbaum of a plant that is not coherent is the difference of
// two parts. The query for the negative part has the complement of the component's number.
func solveUndivided(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	coherent, all := m.Coherent(), slices.Clone(queries)
	signed := placesOf(queries, func(i int) bool { return !coherent && queries[i].Kind == spec.Birnbaum })
	for _, i := range signed {
		all = append(all, queries[i])
		all[len(all)-1].Of = ^queries[i].Of
	}
	chain, err := buildWhole(ctx, m, all, l)
	if err != nil {
		return noAnswers(err, len(queries))
	}
	u := &undivided{economics: m.Economics, demand: m.Demanded(), chain: chain, solver: ctmc.New(chain)}
	timed, untimed := splitByTime(all)
	answers := make([]Answer, len(all))
	answerSome(answers, all, untimed, func(own []spec.Query) []Answer { return u.inTheLimit(work.NewBudget(ctx, l.solve), own) })
	answerSome(answers, all, timed, func(own []spec.Query) []Answer { return u.overTime(work.NewBudget(ctx, l.solve), own) })
	for k, i := range signed {
		answers[i] = answers[i].plus(-1, answers[len(queries)+k])
	}
	return answers[:len(queries)]
}

func buildWhole(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) (*statespace.Chain, error) {
	span := queries[0].Kind.Traits().Span
	request := datedRequest(queries)
	request.FirstLife, request.Rewards = span == spec.FirstLife, []reward{down}
	request.MaxStates, request.MaxWork = l.states, int64(l.build)+1
	rewards, _ := rewardsOf(queries)
	for _, r := range rewards {
		if r != up && r != down {
			request.Rewards = append(request.Rewards, r)
		}
	}
	build := statespace.Build
	if isTimed(m) {
		build = statespace.BuildDated
	}
	chain, err := build(ctx, m, request)
	if errors.Is(err, statespace.ErrTooLarge) {
		modules := structure.Analyze(m).ByCalendar().Modules(span)
		err = explain(m, slices.MaxFunc(modules, func(a, b structure.Module) int { return len(a.Units) - len(b.Units) }), err)
	}
	return chain, err
}

// fromChain is the answer for a mean over a chain.
func fromChain(value float64, reason error) Answer {
	return Answer{Value: value, Error: chainError * math.Abs(value)}.unless(reason)
}

// datedRequest asks for a chain that has all the dates that some queries look at.
func datedRequest(queries []spec.Query) statespace.Request {
	return statespace.Request{
		Until:   slices.Max(timesOf(queries)),
		Forever: slices.ContainsFunc(queries, func(q spec.Query) bool { return !q.Kind.Traits().Timed }),
	}
}
