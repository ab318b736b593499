package bdd

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// CutSet is one minimal cut set.
type CutSet struct {
	Members []int   // variables, ascending
	Weight  float64 // the product of their weights
}

// maxListed bounds the members in a list of sets, where each set counts as
// setSize more. The list can then be written out in a few hundred megabytes.
const (
	maxListed = 3e6
	setSize   = 5
)

// cost is minus the logarithm of a weight, in fixed point, so that sums do not
// depend on their order and equal sets tie exactly.
type cost int64

const (
	costUnit   cost = 1 << 30
	impossible cost = math.MaxInt64
	// logOfZero stands for the logarithm of 0. It is far below that of any float64.
	logOfZero = -2000
)

func logOf(weight float64) float64 { return max(math.Log(weight), logOfZero) }

var leastCost = semiring[cost]{
	zero: impossible,
	addProduct: func(sum, a, b cost) cost {
		if a == impossible || b == impossible {
			return sum
		}
		return min(sum, a+b)
	},
	choose: func(inputs []polynomial[cost], size int) (polynomial[cost], error) {
		slices.SortFunc(inputs, func(p, q polynomial[cost]) int { return cmp.Compare(p.terms[0], q.terms[0]) })
		var sum cost
		for _, p := range inputs[:size] {
			sum += p.terms[0]
		}
		return polynomial[cost]{terms: []cost{sum}}, nil
	},
}

// degree is the order that a variable has in the polynomials of weights. Unless
// there is a limit, orders need not be told apart, and all count as 0.
func (c *CutSets) degree() int { return min(c.maxOrder, 1) }

// Likeliest returns up to limit sets with the greatest products of weights, the
// greatest first. The weights are finite and not negative. Products within about
// a part in 10⁹ count as equal, and then the smaller set is taken first.
func (c *CutSets) Likeliest(b *work.Budget, weights []float64, limit int) ([]CutSet, error) {
	if c.always {
		return []CutSet{{Weight: 1}}[:min(limit, 1)], nil
	}
	s := &search{CutSets: c, ranked: map[int32][]int32{}, cutoff: impossible}
	var err error
	s.signals, err = sums(b, c, &leastCost, func(i int) polynomial[cost] {
		return polynomial[cost]{c.degree(), []cost{1 + cost(math.Round(-logOf(weights[i])*float64(costUnit)))}}
	}, &s.nodes)
	if err != nil {
		return nil, err
	}
	s.wanted = limit
	for i, least := range s.signals[c.top].terms {
		s.offer(least, func() partial { return s.take(partial{}, c.top, s.signals[c.top].first+i) })
	}
	var sets []CutSet
	for held := 0; len(sets) < limit && len(s.queue) > 0; {
		s.wanted, s.steps = limit-len(sets), 0
		set := CutSet{Members: s.complete(heap.Pop(&s.queue).(partial)), Weight: 1}
		factors := make([]float64, len(set.Members))
		for i, v := range set.Members {
			factors[i] = weights[v]
		}
		slices.Sort(factors) // so that equal factors give equal digits
		for _, factor := range factors {
			set.Weight *= factor
		}
		sets = append(sets, set)
		if held += setSize + len(factors); held > maxListed {
			return nil, ErrTooLarge
		}
		if err := b.Spend(stepWork * float64(s.steps)); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(sets, func(x, y CutSet) int {
		return cmp.Or(cmp.Compare(y.Weight, x.Weight), len(x.Members)-len(y.Members), slices.Compare(x.Members, y.Members))
	})
	return sets, nil
}

// search takes the best partial set from a queue and completes it in the best
// way. Each choice that it passes over goes into the queue (Lawler, "A procedure
// for computing the K best solutions to discrete optimization problems", 1972).
type search struct {
	*CutSets
	signals []polynomial[cost]
	nodes   [][]polynomial[cost]
	ranked  map[int32][]int32 // the inputs of a family without a diagram, the cheapest first
	queue   queue
	wanted  int  // more sets
	cutoff  cost // the queue has enough that cost no more
	steps   int
}

// partial is a set of which some members are chosen.
type partial struct {
	cost    cost // of its best completion
	members *list[int32]
	todo    *list[task]
}

// task is to choose a set from the family of a signal. With a diagram, it is
// one of some order below a node. Without, it is so many more inputs, from some place on.
type task struct {
	signal int32
	at     edge
	size   int
}

// list shares its tail with the lists that it was made from.
type list[T any] struct {
	head T
	tail *list[T]
}

// take adds a variable to a set, or the task to choose among the sets of a module.
func (s *search) take(p partial, signal int32, order int) partial {
	switch f := s.familyOf(signal); {
	case f == nil:
		p.members = &list[int32]{signal, p.members}
	case f.table == nil:
		return p.then(task{signal, 0, f.choose})
	default:
		return p.then(task{signal, f.table.root(), order})
	}
	return p
}

func (p partial) then(t task) partial {
	p.todo = &list[task]{t, p.todo}
	return p
}

// offer queues a partial set, which is only made if it has a chance.
func (s *search) offer(least cost, build func() partial) {
	if least >= s.cutoff {
		return
	}
	p := build()
	p.cost = least
	if heap.Push(&s.queue, p); len(s.queue)/2 > s.wanted {
		slices.SortStableFunc(s.queue, func(p, q partial) int { return cmp.Compare(p.cost, q.cost) })
		s.cutoff = s.queue[s.wanted].cost
		clear(s.queue[s.wanted+1:])
		s.queue = s.queue[:s.wanted+1]
	}
}

func (s *search) complete(p partial) (members []int) {
	for p.todo != nil {
		t := p.todo.head
		p.todo = p.todo.tail
		if s.steps++; s.familyOf(t.signal).table == nil {
			p = s.chooseInput(p, t)
		} else if t.at != one {
			p = s.chooseBranch(p, t)
		}
	}
	for m := p.members; m != nil; m = m.tail {
		members = append(members, int(m.head)-1)
	}
	slices.Sort(members)
	return members
}

func term(p polynomial[cost], order int) cost {
	if order < p.first || order >= p.end() {
		return impossible
	}
	return p.terms[order-p.first]
}

func (s *search) chooseBranch(p partial, t task) (best partial) {
	f, nodes := s.familyOf(t.signal), s.nodes[int(t.signal)-1-s.variables]
	n, least, found := f.table.branches[t.at>>1], term(nodes[t.at>>1], t.size), false
	consider := func(c cost, build func() partial) {
		if c == least && !found {
			best, found = build(), true
		} else if c != impossible {
			s.offer(p.cost+c-least, build)
		}
	}
	input := f.inputs[n.level]
	for i, c := range s.signals[input].terms {
		order := s.signals[input].first + i
		consider(leastCost.addProduct(impossible, c, term(leastCost.at(nodes, n.high), t.size-order)),
			func() partial { return s.take(p.then(task{t.signal, n.high, t.size - order}), input, order) })
	}
	consider(term(nodes[n.low>>1], t.size), func() partial { return p.then(task{t.signal, n.low, t.size}) })
	return best
}

// chooseInput takes the cheapest input that is left. Passing over it means
// taking, in its stead, the first that would not have been needed.
func (s *search) chooseInput(p partial, t task) partial {
	if t.size == 0 {
		return p
	}
	costOf := func(signal int32) cost { return term(s.signals[signal], 0) }
	inputs := s.ranked[t.signal]
	if inputs == nil {
		inputs = slices.SortedStableFunc(slices.Values(s.familyOf(t.signal).inputs), func(a, b int32) int { return cmp.Compare(costOf(a), costOf(b)) })
		s.ranked[t.signal] = inputs
	}
	if spare := int(t.at) + t.size; spare < len(inputs) && costOf(inputs[spare]) != impossible {
		s.offer(p.cost+costOf(inputs[spare])-costOf(inputs[t.at]), func() partial { return p.then(task{t.signal, t.at + 1, t.size}) })
	}
	return s.take(p.then(task{t.signal, t.at + 1, t.size - 1}), inputs[t.at], 0)
}

// queue is a heap with the least cost first.
type queue []partial

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].cost < q[j].cost }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(p any)        { *q = append(*q, p.(partial)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
