package flow

import (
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
}

// NewEvaluator returns working space for a formula.
func (f *Formula) NewEvaluator() *Evaluator {
	e := &Evaluator{Formula: f, values: cacheline.Slice[int64](len(f.Terms)), searches: make([]*Search, len(f.Terms))}
	for id := range f.Terms {
		if n := f.Terms[id].network; n != nil {
			e.searches[id] = n.NewSearch()
		}
	}
	return e
}

// Result returns the value of the formula.
func (e *Evaluator) Result(p Plant) (value int64) {
	for id := range e.Terms {
		value = e.Term(id, p)
	}
	return value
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
	case Delivers:
		if value = t.outputs[0]; !p.Up(t.Node) {
			value = 0
		} else if len(t.outputs) > 1 {
			value = t.outputs[p.State(t.Node)]
		}
	case IsUp:
		value = e.when(p.Up(t.Node))
	case Runs:
		value = e.when(p.Runs(t.Node, t.Member))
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
