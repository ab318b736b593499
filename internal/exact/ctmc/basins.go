package ctmc

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/statespace"
)

// mostBasins keeps the chain of basins small enough to eliminate in every sweep.
const mostBasins = 1024

// basins groups the states whose likeliest paths run together. Iteration is
// quick within a basin and may be hopeless between them, so the split between
// basins is solved as a small chain of its own (aggregation and disaggregation).
type basins struct {
	count     int
	of        []int32
	crossings []crossing // by the basins that they leave and enter
}

type crossing struct {
	state, from, to int32
	rate            float64
}

// findBasins returns nil if there is only one, or there are too many.
func findBasins(in *inflow) *basins {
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
	b := &basins{of: slices.Repeat([]int32{unseen}, n)}
	for first := range int32(n) {
		s := first
		for ; b.of[s] == unseen; s = next[s] {
			b.of[s] = onPath
		}
		basin := b.of[s]
		if basin == onPath {
			basin = int32(b.count)
			b.count++
		}
		for s = first; b.of[s] == onPath; s = next[s] {
			b.of[s] = basin
		}
	}
	if b.count == 1 || b.count > mostBasins {
		return nil
	}
	for j := range n {
		for e := in.row[j]; e < in.row[j+1]; e++ {
			if i, rate := in.transition(e); b.of[i] != b.of[j] {
				b.crossings = append(b.crossings, crossing{i, b.of[i], b.of[j], rate})
			}
		}
	}
	slices.SortFunc(b.crossings, func(x, y crossing) int { return cmp.Or(int(x.from-y.from), int(x.to-y.to)) })
	return b
}

// share rescales each basin of g.x so that the flows between basins balance,
// and returns how much that changed their proportions. It does nothing while
// some flow between them is too faint to go by.
func (b *basins) share(budget *Budget, g *seidel) (change float64, err error) {
	if err := budget.spend(float64(3*len(b.crossings) + 5*len(g.x))); err != nil {
		return 0, err
	}
	// With flows for its rates, the small chain's solution is the factors.
	flows := &statespace.Chain{Row: make([]int, b.count+1)}
	for e, c := range b.crossings {
		if e == 0 || c.from != b.crossings[e-1].from || c.to != b.crossings[e-1].to {
			flows.To, flows.Rate = append(flows.To, c.to), append(flows.Rate, 0)
			flows.Row[c.from+1] = len(flows.To)
		}
		flows.Rate[len(flows.Rate)-1] += g.x[c.state] * c.rate
	}
	if slices.Min(flows.Rate) < faint {
		return 0, nil
	}
	all := allStates(b.count)
	small := newInflow(flows, all, all)
	held, fed := make([]float64, b.count), make([]float64, b.count)
	for i, basin := range b.of {
		held[basin] += g.x[i]
		fed[basin] += g.source[i]
		small.leak[basin] += g.x[i] * g.in.leak[i]
	}
	var source []wide
	if slices.Max(small.leak) > 0 {
		source = widenAll(fed)
	}
	factors, err := eliminate(budget, small, source)
	if err != nil {
		return 0, err
	}
	sum, scale := widen(0), make([]float64, b.count)
	for basin, factor := range factors {
		sum = sum.plus(factor.times(widen(held[basin])))
	}
	for basin, factor := range factors {
		scale[basin] = factor.over(sum).float()
	}
	if math.IsInf(slices.Max(scale), 1) {
		return 0, nil
	}
	for i, basin := range b.of {
		g.x[i] *= scale[basin]
	}
	return slices.Max(scale)/slices.Min(scale) - 1, nil
}
