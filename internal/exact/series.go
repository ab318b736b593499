package exact

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/mcsim/mcsim/internal/exact/bdd"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// Series solves many variants of a model. Goroutines may share it.
type Series struct {
	ctx      context.Context
	effort   Effort
	diagrams *diagrams
}

// NewSeries returns a series. The effort is that of Try; a Solver has the full one.
func NewSeries(ctx context.Context, effort Effort) *Series {
	const once = 20e9 // what a diagram is worth that serves every variant
	return &Series{ctx, effort, &diagrams{ctx: ctx, work: max(effort.limits().modular, once)}}
}

func (s *Series) limits(e Effort) limits {
	l := e.limits()
	l.diagrams = s.diagrams
	return l
}

// Try answers some queries for one variant.
func (s *Series) Try(m *spec.Model, queries []spec.Query) []Answer {
	return solve(s.ctx, m, queries, s.limits(s.effort))
}

// allowance returns roughly the least nanoseconds in which some queries are answered.
func (s *Series) allowance(m *spec.Model, queries []spec.Query) float64 {
	l, cost := s.limits(s.effort), 5e4
	for ; cost < l.modular; cost *= 4 {
		if !slices.ContainsFunc(solve(s.ctx, m, queries, limits{l.states, cost, cost, cost, l.diagrams}), func(a Answer) bool { return a.Reason != nil }) {
			break
		}
	}
	return cost
}

// diagrams keeps the first few decision diagrams that were compiled. They depend on
// the structure of a plant and not on its numbers.
type diagrams struct {
	lock  sync.Mutex
	ctx   context.Context
	work  float64 // that each may take
	known []compiled
}

type compiled struct {
	function *structure.Function
	diagram  *bdd.Diagram
	err      error
}

// compile spends from a budget only for a diagram that is not kept.
func (k *diagrams) compile(b *work.Budget, f *structure.Function) (*bdd.Diagram, error) {
	if k != nil {
		if c, ok := k.find(f); ok && c.err != nil {
			return nil, c.err
		} else if ok {
			return c.diagram.Copy(), nil
		}
	}
	return bdd.Compile(b, f, bdd.DefaultMaxNodes)
}

func (k *diagrams) find(f *structure.Function) (c compiled, ok bool) {
	const most = 8
	k.lock.Lock()
	defer k.lock.Unlock()
	if i := slices.IndexFunc(k.known, func(c compiled) bool { return reflect.DeepEqual(f, c.function) }); i >= 0 {
		return k.known[i], true
	} else if len(k.known) == most {
		return c, false
	}
	c.function = f
	c.diagram, c.err = bdd.Compile(work.NewBudget(k.ctx, k.work), f, bdd.DefaultMaxNodes)
	k.known = append(k.known, c)
	return c, true
}

// Solver is the working memory of one goroutine for a Series.
type Solver struct {
	*Series
	queries  []spec.Query
	base     *spec.Model
	prepared []*prepared
	others   []int // the queries that no prepared plant answers
	answers  []Answer
}

// NewSolver takes a model apart once, for the variants that are made by changing its spec.FreeNumbers in place.
func (s *Series) NewSolver(base *spec.Model, queries []spec.Query) *Solver {
	v := &Solver{Series: s, queries: queries, base: base, answers: make([]Answer, len(queries))}
	for _, group := range byHistory(queries, placesOf(queries, func(int) bool { return true })) {
		k, others := prepare(s.ctx, base, s.limits(Full), queries, group)
		if v.others = append(v.others, others...); k != nil {
			v.prepared = append(v.prepared, k)
		}
	}
	slices.Sort(v.others)
	return v
}

// Cost returns roughly the nanoseconds that a variant takes.
func (v *Solver) Cost(m *spec.Model) (cost float64) {
	if m != v.base || v.others != nil || slices.ContainsFunc(v.prepared, func(k *prepared) bool { return !k.inClosedForm() }) {
		return 3 * v.allowance(m, v.queries) // building and solving each have their own
	}
	for _, k := range v.prepared {
		looks := float64(len(k.times))
		if slices.Contains(k.timeOf, -1) {
			looks += 50
		}
		cost += looks * (k.diagram.Work() + 30*float64(len(k.parts)))
	}
	return cost
}

// Answers returns those for a variant, in memory that the next call uses again. Their Error may be left out.
func (v *Solver) Answers(m *spec.Model) []Answer {
	if m != v.base || slices.ContainsFunc(v.prepared, func(k *prepared) bool { return k.answer(v.queries, v.answers) != nil }) {
		return solve(v.ctx, m, v.queries, v.limits(Full))
	}
	answerSome(v.answers, v.queries, v.others, func(own []spec.Query) []Answer { return solve(v.ctx, m, own, v.limits(Full)) })
	return v.answers
}
