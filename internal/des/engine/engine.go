// Package engine has the three engines and the plain experiments that they
// run: a first life, a window of time, snapshots, the long run, the risk with
// one unit changed, the accounts of the parts, and the spread of the amounts.
package engine

import (
	"context"
	"slices"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// The names of the engines.
const (
	Events    = "events"
	Chain     = "chain"
	Lifetimes = "lifetimes"
)

// Names lists the engines.
func Names() []string { return []string{Events, Chain, Lifetimes} }

// Kind is a kind of experiment.
type Kind uint8

// The kinds of experiment.
const (
	Life      Kind = iota // runs to the first system failure
	Window                // follows the system up to the last report time
	Snapshots             // looks at the units at each report time
	LongRun
	Risk        // compares the plant with one in which a unit is perfect or failed
	Accounts    // keeps the books of each component, crew and stock
	Percentiles // tallies how the amounts vary from run to run
	Kinds       // the number of kinds
)

// KindOf returns the kind of experiment that answers a query.
func KindOf(m *spec.Model, q spec.Query) Kind {
	switch {
	case q.Percentile > 0:
		return Percentiles
	case q.Kind.Traits().Span == spec.FirstLife:
		return Life
	case q.Kind.Traits().Span == spec.LongRun:
		return LongRun
	case q.Kind.ComparesRisk():
		return Risk
	case q.Kind.IsAccount() || q.Kind == spec.CapacityLossShare || q.Kind == spec.MeanCapacity && m.DemandIsRandom():
		return Accounts
	case q.Kind == spec.Birnbaum || isOutageShare(q.Kind) || q.Kind == spec.StateProbability && !m.IsDiagram:
		return Snapshots
	}
	return Window
}

// Request says what an experiment is for.
type Request struct {
	Model   *spec.Model  // with repairs off, if the queries say so
	Queries []spec.Query // all of one Kind
	Engine  string       // the one to use where it can do the work; empty for the fastest
	// Paired gives each unit of each run its own luck, which a change of
	// params does not shift: common random numbers.
	Paired bool
}

// Plan is an experiment and what a plan needs to know about it.
type Plan struct {
	trial.Experiment
	Engine string
	Work   float64 // about how many nanoseconds a sample takes
	Events float64 // in a sample, as far as trial runs showed
	// Unmetered is the part of Work that a runner which uses its batch's Meter leaves off it.
	Unmetered float64
	// LeastBatch is the number of samples that the engine wants to see together.
	LeastBatch int64
	// Sparse says that one sample is worth many runs.
	Sparse bool
	// Span is the time that a sample of the long run watches. For a cycle it is less: the mean stay in its first state.
	Span float64
}

// New makes the experiment for a request. It may make some trial runs, which
// depend on nothing but the request.
func New(ctx context.Context, b Request) (Plan, error) {
	switch KindOf(b.Model, b.Queries[0]) {
	case Life:
		return newLife(ctx, b)
	case Window:
		return newWindow(ctx, b)
	case Snapshots:
		return newSnapshots(ctx, b)
	case Risk:
		return newRisk(ctx, b)
	case Percentiles:
		return newPercentiles(ctx, b)
	case Accounts:
		return newAccounts(ctx, b)
	default:
		return newLongRun(ctx, b)
	}
}

// Fits says why an engine cannot take a model, or returns nil.
func Fits(ctx context.Context, engine string, m *spec.Model, kind Kind) (err error) {
	switch engine {
	case Chain:
		most := []spec.Query{{Measure: spec.Measure{Kind: spec.MeanCapacity}}, {Measure: spec.Measure{Kind: spec.StateProbability}}} // that could be asked of it
		_, err = newChainTable(ctx, Request{Model: m, Queries: most}, kind, true)
	case Lifetimes:
		_, err = newColumnPlan(m)
	}
	return err
}

func (b Request) asks(kinds ...spec.Kind) bool {
	return slices.ContainsFunc(b.Queries, func(q spec.Query) bool { return slices.Contains(kinds, q.Kind) })
}

// asksWorkCosts reports whether the answer depends on what work is paid for.
func (b Request) asksWorkCosts() bool {
	return b.asks(spec.LifetimeProfit, spec.Profit, spec.Cost, spec.CostRate) && b.Model.HasWorkCosts()
}

// times returns the report times of the queries.
func (b Request) times() reportTimes {
	var times []float64
	for _, q := range b.Queries {
		if q.Kind.Traits().Timed {
			times = append(times, q.Time)
		}
	}
	return newReportTimes(times)
}

// columns returns the lifetimes engine's plan if that engine is to be used.
func (b Request) columns() *columnPlan {
	if b.Engine != "" && b.Engine != Lifetimes {
		return nil
	}
	p, err := newColumnPlan(b.Model)
	if err != nil || b.Engine == "" && p.work > 40*float64(len(b.Model.Units)) {
		return nil
	}
	return p
}

// chain returns the chain engine's table if that engine is to be used. Walkers
// share their luck, so it cannot pair runs.
func (b Request) chain(ctx context.Context, kind Kind) *chainTable {
	if b.Engine != Chain && (b.Engine != "" || b.Paired) || b.asksWorkCosts() {
		return nil
	}
	t, err := newChainTable(ctx, b, kind, b.Engine == Chain)
	if err != nil {
		return nil
	}
	return t
}
