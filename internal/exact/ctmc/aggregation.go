package ctmc

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
)

// mostAggregates keeps the chain of aggregates small enough to eliminate in every sweep.
const mostAggregates = 1024

// aggregation groups the states whose likeliest paths run together. Iteration is
// quick within an aggregate and may be hopeless between them, so the split between
// aggregates is solved as a small chain of its own. This is iterative aggregation
// and disaggregation (Koury, McAllister and Stewart, "Iterative methods for
// computing stationary distributions of nearly completely decomposable Markov
// chains", 1984).
type aggregation struct {
	count     int
	of        []int32
	crossings []crossing // by the aggregates that they leave and enter
}

type crossing struct {
	state, from, to int32
	rate            float64
}

// newAggregation returns nil if there is only one aggregate, or there are too many, or there is no room.
func newAggregation(in *inflow) *aggregation {
	n := in.states()
	next, fastest := make([]int32, n), make([]float64, n)
	for j := range n {
		for e := in.row[j]; e < in.row[j+1]; e++ {
			if i, rate := in.transition(e); rate > fastest[i] {
				next[i], fastest[i] = int32(j), rate
			}
		}
	}
	const unseen, onPath = -1, -2
	a := &aggregation{of: slices.Repeat([]int32{unseen}, n)}
	for first := range int32(n) {
		s := first
		for ; a.of[s] == unseen; s = next[s] {
			a.of[s] = onPath
		}
		aggregate := a.of[s]
		if aggregate == onPath {
			aggregate = int32(a.count)
			a.count++
		}
		for s = first; a.of[s] == onPath; s = next[s] {
			a.of[s] = aggregate
		}
	}
	if a.count == 1 || a.count > mostAggregates {
		return nil
	}
	if !a.findCrossings(in) {
		return nil
	}
	slices.SortFunc(a.crossings, func(x, y crossing) int { return cmp.Or(int(x.from-y.from), int(x.to-y.to)) })
	return a
}

// findCrossings reports whether there is room for them.
func (a *aggregation) findCrossings(in *inflow) bool {
	each := func(do func(crossing)) {
		for j := range in.states() {
			for e := in.row[j]; e < in.row[j+1]; e++ {
				if i, rate := in.transition(e); a.of[i] != a.of[j] {
					do(crossing{i, a.of[i], a.of[j], rate})
				}
			}
		}
	}
	count := 0
	each(func(crossing) { count++ })
	if work.Room(24*count+stateBytes*in.states()) != nil {
		return false
	}
	a.crossings = make([]crossing, 0, count)
	each(func(c crossing) { a.crossings = append(a.crossings, c) })
	return true
}

// rebalance rescales each aggregate of g.x so that the flows between aggregates balance,
// and returns how much that changed their proportions. It does nothing while
// some flow between them is too faint to go by.
func (a *aggregation) rebalance(budget *work.Budget, g *gaussSeidel) (change float64, err error) {
	if err := budget.Spend(float64(3*len(a.crossings) + 5*len(g.x))); err != nil {
		return 0, err
	}
	// With flows for its rates, the small chain's solution is the factors.
	flows := &statespace.Chain{Row: make([]int, a.count+1)}
	for e, c := range a.crossings {
		if e == 0 || c.from != a.crossings[e-1].from || c.to != a.crossings[e-1].to {
			flows.To, flows.Rate = append(flows.To, c.to), append(flows.Rate, 0)
			flows.Row[c.from+1] = len(flows.To)
		}
		flows.Rate[len(flows.Rate)-1] += g.x[c.state] * c.rate
	}
	if slices.Min(flows.Rate) < faint {
		return 0, nil
	}
	all := allStates(a.count)
	small := newInflow(flows, all, all)
	held, fed := make([]float64, a.count), make([]float64, a.count)
	for i, aggregate := range a.of {
		held[aggregate] += g.x[i]
		fed[aggregate] += g.source[i]
		small.leak[aggregate] += g.x[i] * g.in.leak[i]
	}
	var source []wide
	if slices.Max(small.leak) > 0 {
		source = widenAll(fed)
	}
	factors, err := eliminate(budget, small, source)
	if err != nil {
		return 0, err
	}
	sum, scale := widen(0), make([]float64, a.count)
	for aggregate, factor := range factors {
		sum = sum.plus(factor.times(widen(held[aggregate])))
	}
	for aggregate, factor := range factors {
		scale[aggregate] = factor.over(sum).float()
	}
	if math.IsInf(slices.Max(scale), 1) {
		return 0, nil
	}
	for i, aggregate := range a.of {
		g.x[i] *= scale[aggregate]
	}
	return slices.Max(scale)/slices.Min(scale) - 1, nil
}
