package ctmc

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
)

// strip is the number of states that one goroutine takes at a time. Sums are
// added strip by strip, so the number of goroutines cannot change them.
const strip = 1 << 13

// walk is the uniformised chain: at the events of one Poisson process it makes
// a transition or stays where it is.
type walk struct {
	solver    *Solver
	in        *inflow
	diagonals *diagonals // or nil
	rate      float64
	stay      []float64 // the chance of staying in each state
	rewards   []reward
	refused   int // the fewest bytes for which squaring has found no room, or 0
}

func newWalk(s *Solver, rewards [][]float64) *walk {
	all := allStates(s.chain.States())
	w := &walk{solver: s, in: newInflow(s.chain, all, all), stay: make([]float64, len(all))}
	w.diagonals = findDiagonals(w.in)
	// The margin keeps the walk from being periodic, and its chance of staying
	// from cancellation.
	if w.rate = 1.02 * slices.Max(w.in.exit); w.rate == 0 {
		w.rate = 1
	}
	for i, exit := range w.in.exit {
		w.stay[i] = 1 - exit/w.rate
	}
	for _, values := range rewards {
		w.rewards = append(w.rewards, newReward(values))
	}
	return w
}

// move takes one step from p, for the states of next from low to high, and
// returns their sum. Low is a multiple of lanes.
func (w *walk) move(next, p []float64, low, high int) (sum float64) {
	pace := 1 / w.rate
	var flows [lanes]float64
	for first := low; first < high; first += lanes {
		group := next[first:min(high, first+lanes)]
		if pieces := w.diagonals.group(first); len(pieces) > 0 {
			w.diagonals.sum(&flows, pieces, p)
		} else {
			for k := range group {
				flows[k] = w.in.into(first+k, p)
			}
		}
		was, stay := p[first:][:len(group)], w.stay[first:][:len(group)]
		for k, flow := range flows[:len(group)] {
			x := was[k]*stay[k] + flow*pace
			if x < tiny {
				x = 0
			}
			group[k] = x
			sum += x
		}
	}
	return sum
}

// earn sets sums to the rewards of the states from low to high, weighted by p.
func (w *walk) earn(sums, p []float64, low, high int) {
	for i, r := range w.rewards {
		sums[i] = 0
		if from, to := max(low, r.first), min(high, r.first+len(r.values)); from < to {
			sums[i] = floats.Dot(p[from:to], r.values[from-r.first:to-r.first])
		}
	}
}

// earned returns the rewards of all the states, weighted by p.
func (w *walk) earned(p []float64) []float64 {
	sums := make([]float64, len(w.rewards))
	w.earn(sums, p, 0, len(p))
	return sums
}

// earnWork is the cost of earn on n states.
func (w *walk) earnWork(n int) (work float64) {
	for _, r := range w.rewards {
		work += 10 + float64(min(n, len(r.values)))/2
	}
	return work
}

// step takes one step from p for the first n states, and sets means to their
// rewards. Dividing by the total keeps rounding from adding up over the steps.
func (w *walk) step(means, next, p []float64, n int) {
	if n <= strip {
		sum := w.move(next, p, 0, n)
		w.earn(means, next, 0, n)
		floats.Scale(1/sum, means)
		return
	}
	strips, width := (n+strip-1)/strip, len(means)+1
	sums := make([]float64, strips*width)
	inParts(n, strip, func(k, low, high int) {
		sums[k*width] = w.move(next, p, low, high)
		w.earn(sums[k*width+1:], next, low, high)
	})
	for k := 1; k < strips; k++ {
		floats.Add(sums[:width], sums[k*width:][:width])
	}
	floats.ScaleTo(means, 1/sums[0], sums[1:width])
}

// inParts cuts the numbers below n into parts of a size, and does each part once,
// on as many cores as get two parts or more.
func inParts(n, size int, do func(part, low, high int)) {
	parts := (n + size - 1) / size
	var taken atomic.Int64
	take := func() {
		for k := int(taken.Add(1)) - 1; k < parts; k = int(taken.Add(1)) - 1 {
			do(k, k*size, min(n, (k+1)*size))
		}
	}
	var others sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), parts/2) - 1 {
		others.Go(take)
	}
	take()
	others.Wait()
}
