package flow

import (
	"math/bits"

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// Plant is one state of a plant, as the leaves of a formula read it.
type Plant interface {
	Up(n spec.Node) bool
	State(unit spec.Node) int // of its diagram
	Runs(standby, member spec.Node) bool
}

// Evaluator works a formula out. It belongs to one goroutine.
type Evaluator struct {
	*Formula
	values   []int64
	searches []*Search // by term
	leaves   []int32
	readers  [][]int32 // of each term
	stale    bitSet    // the operations that have an input which has changed
}

// NewEvaluator returns working space for a formula.
func (f *Formula) NewEvaluator() *Evaluator {
	n := len(f.Terms)
	e := &Evaluator{Formula: f, values: cacheline.Slice[int64](n), searches: make([]*Search, n), readers: make([][]int32, n), stale: cacheline.Slice[uint64](n/64 + 1)}
	for id := range f.Terms {
		t := &f.Terms[id]
		if t.network != nil {
			e.searches[id] = t.network.NewSearch()
		}
		if t.Leaf() {
			e.leaves = append(e.leaves, int32(id))
		} else {
			e.stale.add(id)
		}
		for _, in := range t.Inputs {
			e.readers[in] = append(e.readers[in], int32(id))
		}
	}
	return e
}

// Result returns the value of the formula. It reads every leaf, and works out only
// what differs from the last call, so calls of Term in between must cover all the terms.
func (e *Evaluator) Result(p Plant) int64 {
	for _, id := range e.leaves {
		if value := e.read(&e.Terms[id], p); value != e.values[id] {
			e.values[id] = value
			e.tellReaders(int(id))
		}
	}
	for word := range e.stale {
		for e.stale[word] != 0 { // a reader comes after its inputs
			id := 64*word + bits.TrailingZeros64(e.stale[word])
			e.stale[word] &= e.stale[word] - 1
			if was := e.values[id]; e.Term(id, p) != was {
				e.tellReaders(id)
			}
		}
	}
	return e.values[len(e.values)-1]
}

func (e *Evaluator) tellReaders(id int) {
	for _, reader := range e.readers[id] {
		e.stale.add(int(reader))
	}
}

func (f *Formula) read(t *Term, p Plant) int64 {
	switch {
	case t.Op == Runs:
		return f.when(p.Runs(t.Node, t.Member))
	case !p.Up(t.Node):
		return 0
	case t.Op == IsUp:
		return f.Full
	case len(t.outputs) > 1:
		return t.outputs[p.State(t.Node)]
	}
	return t.outputs[0]
}

// Pinched is Result with one unit delivering a grain less, if it delivers anything.
func (e *Evaluator) Pinched(p Plant, unit spec.Node) (value int64) {
	for id := range e.Terms {
		if value = e.Term(id, p); e.Terms[id].Op == Delivers && e.Terms[id].Node == unit && value > 0 {
			value--
			e.values[id] = value
		}
	}
	return value
}

// Term returns the value of one term, once those of its inputs have been worked out.
func (e *Evaluator) Term(id int, p Plant) (value int64) {
	switch t := &e.Terms[id]; t.Op {
	case Delivers, IsUp, Runs:
		value = e.read(t, p)
	case reaches:
		value = e.when(e.searches[id].reaches(func(element int32) bool { return e.values[t.Inputs[element]] > 0 }))
	case carries:
		value = e.searches[id].maxFlow(t.Inputs, e.values, e.Full)
	default:
		total := e.open(t)
		for _, in := range t.Inputs {
			total = e.gather(t, total, e.values[in])
		}
		value = e.close(t, total)
	}
	e.values[id] = value
	return value
}

func (f *Formula) when(so bool) int64 {
	if so {
		return f.Full
	}
	return 0
}

// open, gather and close fold the inputs of a term that is no leaf and no network.
func (f *Formula) open(t *Term) int64 { return f.when(t.Op == least) }

func (f *Formula) gather(t *Term, total, input int64) int64 {
	switch t.Op {
	case least:
		return min(total, input)
	case between:
		if t.high >= int64(len(t.Inputs)) {
			return min(total+min(input, 1), t.low) // more make no difference
		}
		return min(total+min(input, 1), t.high+1)
	case even:
		return total ^ (1 - min(input, 1))
	default:
		return min(total+input, f.Full)
	}
}

func (f *Formula) close(t *Term, total int64) int64 {
	switch t.Op {
	case between:
		return f.when(t.low <= total && total <= t.high)
	case even:
		return f.when(total == 0)
	case atLeast:
		return f.when(total >= t.low)
	default:
		return total
	}
}
