package ctmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/reach"
)

const (
	// A class is solved directly if it has at most fewStates states, or is as thin
	// as a queue and has at most thinStates, while such classes hold mostDirect numbers in all.
	fewStates, thinStates = 32, 512
	mostDirect            = 1 << 23

	// solveError is the error that an iteration leaves, relative to a state's scale.
	solveError = 1e-14
	// An iteration that takes more than mostCycles calls for a shorter step, with which it converges faster.
	mostCycles = 300
)

// resolvent makes implicit Euler steps: it solves x (σ - Q) = σ y for vectors y of
// either sign. It goes from class to class, and keeps its set-up from one vector to the next.
type resolvent struct {
	chain   *statespace.Chain
	classes []reach.Class
	blocks  []*block // of the classes that have several states, in their order
	exit    []float64
	sigma   float64
	source  []float64 // σ y, and what has come from earlier classes
	work    float64   // of one pass, without the blocks
}

// block solves for one class, by Gauss-Seidel sweeps that alternate with an exact
// solution for the masses of its aggregates. The states of an aggregate share
// its mass as they share the probability at the start of the step. If each state is
// an aggregate of its own, no sweep is needed.
type block struct {
	*aggregation
	members []int32
	in      *inflow
	shape   []float64 // adds up to 1 in each aggregate
	// Of the chain of aggregates after elimination: its rates, and its exit rates.
	rates [][]float64
	exit  []float64

	x, last, source, scale []float64 // by state
	mass, fed              []float64 // by aggregate
}

func newResolvent(b *work.Budget, s *Solver) (*resolvent, error) {
	c, n := s.chain, s.chain.States()
	if err := b.Spend(float64(40*len(c.To) + 100*n)); err != nil {
		return nil, err
	}
	if err := work.Room(2 * stateBytes * n); err != nil {
		return nil, err
	}
	r := &resolvent{chain: c, classes: s.allClasses(), exit: make([]float64, n), source: make([]float64, n), work: float64(len(c.To) + 8*n)}
	place, direct := slices.Repeat([]int32{-1}, n), 0
	for _, cl := range r.classes {
		size := len(cl.Members)
		if size == 1 {
			r.exit[cl.Members[0]] = exitRate(c, int(cl.Members[0]))
			continue
		}
		in, err := s.inflowOf(cl, place)
		if err != nil {
			return nil, err
		}
		var a *aggregation
		if (size <= fewStates || size <= thinStates && len(in.from) <= 4*size) && direct < mostDirect {
			a, direct = &aggregation{count: size, of: allStates(size)}, direct+size*size
			if !a.findCrossings(in) {
				return nil, work.ErrMemory
			}
		} else if a = newAggregation(in); a == nil {
			a = &aggregation{count: 1, of: make([]int32, size)}
		}
		if err := work.Room(8 * a.count * a.count); err != nil {
			return nil, err
		}
		r.blocks = append(r.blocks, newBlock(cl.Members, in, a))
	}
	return r, nil
}

func newBlock(members []int32, in *inflow, a *aggregation) *block {
	vector := func(n int) []float64 { return make([]float64, n) }
	n := len(members)
	k := &block{
		aggregation: a, members: members, in: in, shape: slices.Repeat([]float64{1}, n), exit: vector(a.count),
		x: vector(n), last: vector(n), source: vector(n), scale: vector(n), mass: vector(a.count), fed: vector(a.count),
	}
	k.rates = slices.Collect(slices.Chunk(vector(a.count*a.count), a.count))
	return k
}

// prepare sets σ, for a step from the distribution p.
func (r *resolvent) prepare(b *work.Budget, sigma float64, p []float64, floor float64) error {
	r.sigma = sigma
	for _, k := range r.blocks {
		k.reshape(p, floor)
		if err := b.Spend(k.eliminate(sigma)); err != nil {
			return err
		}
	}
	return nil
}

// reshape takes the shapes from p. An aggregate that is so far below the floor that
// p is only noise there keeps the shape that it had.
func (k *block) reshape(p []float64, floor float64) {
	clear(k.mass)
	for i, state := range k.members {
		k.mass[k.of[i]] += p[state]
	}
	clear(k.fed)
	for i, state := range k.members {
		if mass := k.mass[k.of[i]]; mass > max(1e-6*floor, tiny) {
			k.shape[i] = p[state] / mass
		}
		k.fed[k.of[i]] += k.shape[i]
	}
	for i, aggregate := range k.of {
		k.shape[i] /= k.fed[aggregate]
	}
}

// eliminate factors the chain of aggregates, from the last to the first, and
// returns the work. As in the method of Grassmann, Taksar and Heyman, an exit rate
// is the sum of its parts, so that a small σ is not lost beside a fast repair.
func (k *block) eliminate(sigma float64) (work float64) {
	leak := k.fed
	for a, row := range k.rates {
		leak[a] = sigma
		clear(row)
	}
	for i, aggregate := range k.of {
		leak[aggregate] += k.shape[i] * k.in.leak[i]
	}
	for _, c := range k.crossings {
		k.rates[c.from][c.to] += k.shape[c.state] * c.rate
	}
	for a, row := range slices.Backward(k.rates) {
		k.exit[a] = leak[a] + floats.Sum(row[:a])
		for from, other := range k.rates[:a] {
			if other[a] /= k.exit[a]; other[a] > 0 {
				floats.AddScaled(other[:a], other[a], row[:a])
				leak[from] += other[a] * leak[a]
				work += float64(10 + a/2)
			}
		}
	}
	return work + float64(20*len(k.of)+3*len(k.crossings)+2*k.count*k.count)
}

// apply sets x to y moved on by one implicit step, to an accuracy that is relative
// to the scale of each state. It is not ok if an iteration does not converge.
func (r *resolvent) apply(b *work.Budget, x, y, scale []float64) (ok bool, err error) {
	c, blocks, spent := r.chain, r.blocks, r.work
	floats.ScaleTo(r.source, r.sigma, y)
	for _, cl := range r.classes {
		if state := cl.Members[0]; len(cl.Members) == 1 {
			x[state] = r.source[state] / (r.sigma + r.exit[state])
		} else {
			k := blocks[0]
			for i, state := range cl.Members {
				k.x[i], k.source[i], k.scale[i] = 0, r.source[state], scale[state]
			}
			cycles, ok := k.solve(r.sigma)
			if spent += float64(cycles) * k.cycleWork(); !ok {
				return false, b.Spend(spent)
			}
			for i, state := range cl.Members {
				x[state] = k.x[i]
			}
			blocks = blocks[1:]
		}
		// What goes to the class itself does no harm, since its source is not read again.
		for _, state := range cl.Members {
			if math.Abs(x[state]) < tiny {
				x[state] = 0
				continue
			}
			for e := c.Row[state]; e < c.Row[state+1]; e++ {
				r.source[c.To[e]] += x[state] * c.Rate[e]
			}
		}
	}
	err = b.Spend(spent)
	return err == nil, err
}

func (k *block) cycleWork() float64 {
	return k.in.work(len(k.x)) + float64(8*len(k.x)+2*len(k.crossings)+k.count*k.count)
}

func (k *block) solve(sigma float64) (cycles int, ok bool) {
	before := math.Inf(1)
	for cycles = 1; cycles <= mostCycles; cycles++ {
		copy(k.last, k.x)
		if k.rebalance(); k.count == len(k.x) {
			return cycles, true
		}
		change := 0.0
		for j, last := range k.last {
			x := (k.source[j] + k.in.into(j, k.x)) / (sigma + k.in.exit[j])
			k.x[j] = x
			if d, scale := math.Abs(x-last), k.scale[j]+math.Abs(x); !(d <= change*scale) {
				change = d / scale
			}
		}
		// If each cycle shrinks the change by a ratio, what is left is change·ratio/(1 - ratio).
		ratio := max(change/before, 0.1)
		if before = change; change <= solveError/10 || cycles > 2 && change*ratio <= solveError*(1-ratio) {
			return cycles, true
		}
	}
	return cycles, false
}

// rebalance keeps what each state holds beyond its share of its aggregate, and
// solves for the masses anew. Only slow flows enter, so the fast ones cannot drown
// them in rounding.
func (k *block) rebalance() {
	clear(k.mass)
	clear(k.fed)
	for i, aggregate := range k.of {
		k.mass[aggregate] += k.x[i]
	}
	for i, aggregate := range k.of {
		k.x[i] -= k.shape[i] * k.mass[aggregate]
		k.fed[aggregate] += k.source[i] - k.x[i]*k.in.leak[i]
	}
	for _, c := range k.crossings {
		flow := k.x[c.state] * c.rate
		k.fed[c.from] -= flow
		k.fed[c.to] += flow
	}
	for a, row := range slices.Backward(k.rates) {
		k.fed[a] /= k.exit[a]
		floats.AddScaled(k.fed[:a], k.fed[a], row[:a])
	}
	for a, row := range k.rates {
		floats.AddScaled(k.fed[a+1:], k.fed[a], row[a+1:])
	}
	for i, aggregate := range k.of {
		k.x[i] += k.shape[i] * k.fed[aggregate]
	}
}
