package ctmc

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcsim/mcsim/internal/exact/work"
)

const (
	// A probability below tiny is taken for 0, which keeps subnormal numbers
	// out. One below faint may have lost digits by that, and is not compared.
	tiny  = 1e-305
	faint = 1e-280

	// An iteration that needs no more sweeps than this shrinks its error by at
	// least 1 in 4,000 a sweep, so a last change of 1e-14 leaves under 1e-10.
	mostSweeps = 100_000
)

// gaussSeidel is Gauss-Seidel iteration on a class in which all that leaks out
// comes back through the source. Closing the class in this way makes the speed
// of convergence independent of how rare the leak is. See Stewart, "Introduction
// to the Numerical Solution of Markov Chains", 1994, and for the closing,
// Heidelberger, Muppala and Trivedi, "Accelerating mean time to failure
// computations", 1996.
type gaussSeidel struct {
	in          *inflow
	diagonals   *diagonals // or nil
	source      []float64  // adds up to 1
	x, last     []float64
	aggregation *aggregation // or nil
	shifted     float64      // how much the last sweep moved between aggregates
}

// iterate solves the balance equations, or says that it cannot.
//
// Small changes do not prove convergence: between groups of states that seldom
// meet, a wrong split of the probability stands still. So the answer is
// disturbed at random, which shifts any such split, and has to come back.
func iterate(b *work.Budget, in *inflow, source []wide, sweeps int) ([]wide, error) {
	n := in.states()
	g := &gaussSeidel{in: in, diagonals: findDiagonals(in), last: make([]float64, n), aggregation: newAggregation(in)}
	scale := widen(1)
	if source != nil {
		g.source, scale = shares(source)
	} else {
		g.source = make([]float64, n)
		g.source[0] = 1
	}
	g.x = slices.Clone(g.source)

	least, since := math.Inf(1), 0
	err := g.until(b, sweeps, func() bool {
		change := max(spread(g.x, g.last), g.shifted)
		if since++; change < least {
			least, since = change, 0
		}
		return change <= 1e-14 || change <= 1e-12 && since > 50 // rounding allows no better
	})
	if err != nil {
		return nil, err
	}
	answer := slices.Clone(g.x)
	random := rand.New(rand.NewPCG(1, 2))
	for i, x := range g.x {
		if g.x[i] *= 0.5 + random.Float64(); x < faint {
			g.x[i] = faint * 1e20 // in case the state leads to a group that underflow has hidden
		}
	}
	if err := g.until(b, sweeps, func() bool { return spread(g.x, answer) <= 1e-10 }); err != nil {
		return nil, err
	}
	if source != nil {
		leak := floats.Dot(answer, in.leak)
		if leak < faint*floats.Max(in.leak) {
			return nil, ErrRange
		}
		scale = scale.over(widen(leak))
	}
	x := widenAll(answer)
	for i := range x {
		x[i] = x[i].times(scale)
	}
	return x, nil
}

func (g *gaussSeidel) until(b *work.Budget, sweeps int, done func() bool) error {
	for k := range sweeps {
		if err := b.Spend(1.5 * g.in.work(len(g.x))); err != nil {
			return err
		}
		if g.aggregation != nil {
			var err error
			if g.shifted, err = g.aggregation.rebalance(b, g); err != nil {
				return err
			}
		}
		back := floats.Dot(g.x, g.in.leak)
		if k == 0 && back == 0 && slices.Equal(g.x, g.source) {
			back = g.in.exit[0] // nothing has come round yet
		}
		keep := 0.0
		if k >= 200 {
			keep = 0.25 // damps a cycle that runs against the order of the states
		}
		g.sweep(back, keep)
		if k > 0 && done() {
			return nil
		}
	}
	return ErrNoConvergence
}

func (g *gaussSeidel) sweep(back, keep float64) {
	var flows [lanes]float64
	d, sum := g.diagonals, 0.0
	for first := 0; first < len(g.x); first += lanes {
		// What comes from other groups is summed for a whole group at once.
		pieces := d.group(first)
		far := len(pieces)
		for far > 0 && pieces[far-1].overlaps(first) {
			far--
		}
		if len(pieces) > 0 {
			d.sum(&flows, pieces[:far], g.x)
		}
		for k, old := range g.x[first:min(len(g.x), first+lanes)] {
			j := first + k
			flow := back*g.source[j] + flows[k]
			if len(pieces) == 0 {
				flow = back*g.source[j] + g.in.into(j, g.x)
			}
			for _, p := range pieces[far:] {
				flow += g.x[int(p.source)+k] * d.rates[p.rates][k]
			}
			x := keep*old + flow*((1-keep)/g.in.exit[j])
			if x < tiny {
				x = 0
			}
			g.x[j], g.last[j] = x, old
			sum += x
		}
	}
	if sum < 0.5 || sum > 2 {
		floats.Scale(1/sum, g.x)
	}
}

// spread says how far x is from a multiple of y, relative to each component.
func spread(x, y []float64) float64 {
	low, high := math.Inf(1), 0.0
	for i := range x {
		if x[i] < faint && y[i] < faint {
			continue
		}
		ratio := x[i] / y[i]
		if ratio < low {
			low = ratio
		}
		if !(ratio <= high) {
			high = ratio
		}
	}
	if high == 0 {
		return math.Inf(1)
	}
	return high/low - 1
}
