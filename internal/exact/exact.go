// Package exact computes the measures of a Markov model from its chains.
package exact

import (
	"context"
	"errors"
	"math"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

// Effort says how much work an answer is worth. Work is counted in steps and
// never by a clock, so the same question always gets the same reply.
type Effort uint8

// The efforts.
const (
	Full  Effort = iota // up to MaxStates states, and minutes of work
	Cheap               // a tenth of a second or two in all
)

// MaxStates is the most states that a chain may have.
const MaxStates = 1 << 22

// ErrNoOutage is the reason why a share of nothing has no value.
var ErrNoOutage = errors.New("the share is 0/0: the system cannot have had an outage by then")

// limits bound the work on one chain, in units of about a nanosecond.
type limits struct {
	states int
	build  int64
	solve  float64 // for the values over time, and again for all the others
}

func (e Effort) limits(chains int) limits {
	if e == Cheap {
		return limits{states: 1 << 17, build: 80e6 / int64(chains), solve: 80e6 / float64(chains)}
	}
	return limits{states: MaxStates, build: 600e9, solve: 400e9}
}

// chainKind names one of the four chains that a model has.
type chainKind struct{ firstLife, noRepair bool }

// Solve answers the queries. Where there is no answer, the value is NaN and the
// reason says why. The error is that of ctx, if it ends first.
func Solve(ctx context.Context, m *spec.Model, queries []spec.Query, effort Effort) (values []float64, reasons []error, err error) {
	var kinds []chainKind
	asked := map[chainKind][]int{}
	values, reasons = make([]float64, len(queries)), make([]error, len(queries))
	for i, q := range queries {
		if q.Kind.CountsFailures() || q.Kind.ComparesRisk() {
			values[i], reasons[i] = math.NaN(), errors.New("the solver does not have this measure")
			continue
		}
		kind := chainKind{q.Kind.Traits().Span == spec.FirstLife, q.NoRepair}
		if asked[kind] == nil {
			kinds = append(kinds, kind)
		}
		asked[kind] = append(asked[kind], i)
	}
	for _, kind := range kinds {
		own := make([]spec.Query, len(asked[kind]))
		for k, i := range asked[kind] {
			own[k] = queries[i]
		}
		solveChain(ctx, m, kind, own, effort.limits(len(kinds)), func(k int, value float64, reason error) {
			if reason == nil && math.IsNaN(value) {
				reason = ctmc.ErrRange
			}
			low, high := own[k].Kind.Range()
			if value = max(low, min(high, value)); reason != nil {
				value = math.NaN()
			}
			values[asked[kind][k]], reasons[asked[kind][k]] = value, reason
		})
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
	}
	return values, reasons, nil
}

// answer takes the reply to one query, by its index.
type answer func(query int, value float64, reason error)

func solveChain(ctx context.Context, m *spec.Model, kind chainKind, queries []spec.Query, l limits, reply answer) {
	if kind.noRepair {
		m = m.WithoutRepair()
	}
	if !m.Coherent() {
		queries, reply = withNegativeParts(queries, reply)
	}
	request := statespace.Request{FirstLife: kind.firstLife, Rewards: []reward{down}, MaxStates: l.states, MaxWork: l.build}
	rewards, _ := rewardsOf(queries)
	for _, r := range rewards {
		if r != up && r != down {
			request.Rewards = append(request.Rewards, r)
		}
	}
	chain, err := statespace.Build(ctx, m, request)
	if err != nil {
		for i := range queries {
			reply(i, 0, err)
		}
		return
	}
	p := &problem{economics: m.Economics, chain: chain, solver: ctmc.New(chain)}
	p.solveUntimed(work.NewBudget(ctx, l.solve), queries, reply)
	p.solveTimed(work.NewBudget(ctx, l.solve), queries, reply)
}
