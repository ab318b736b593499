package bdd

import (
	"errors"
	"math"
	"math/bits"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// edge is twice the number of a node, plus 1 if it stands for the complement.
// No low edge is complemented, so an edge is odd if its function is true while
// all variables are false.
type edge uint32

// The edges to the terminal.
const (
	zero edge = iota
	one
)

// store holds the nodes of diagrams that are being built, each of them once
// (Brace, Rudell and Bryant, "Efficient implementation of a BDD package", 1990).
//
// Once err is set, every operation returns at once with a meaningless edge.
type store struct {
	nodes  []branch // children first
	unique []uint32 // a hash table of node numbers, with linear probing
	cache  []memo
	limit  int // on len(nodes)

	budget *work.Budget
	steps  int // of all operations so far
	pause  int // the number of steps at which to stop
	err    error
}

var errPaused = errors.New("paused")

// memo is a remembered result, which a later one may overwrite.
type memo struct {
	operation
	result edge
}

// operation has two operands, and a tag that tells it from others on the same.
type operation struct {
	f, g edge
	tag  int32
}

const (
	terminalLevel = math.MaxInt32
	stepWork      = 200 // a step mostly waits for memory
	stepsPerBill  = 1 << 10
)

func newStore(b *work.Budget, limit int) *store {
	s := &store{budget: b, pause: math.MaxInt, limit: min(limit, 1<<29), nodes: []branch{{level: terminalLevel}}}
	s.reserve(16)
	return s
}

func hash(a, b edge, c int32, size int) int {
	h := (uint64(a)<<32 | uint64(b) + uint64(c)*0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	return int((h^h>>32)*0x94d049bb133111eb>>32) & (size - 1)
}

// reserve makes room for a number of nodes, which is a power of two.
func (s *store) reserve(nodes int) {
	s.nodes = append(make([]branch, 0, nodes), s.nodes...)
	s.unique = make([]uint32, 2*nodes)
	s.rehash()
	old := s.cache
	s.cache = make([]memo, max(nodes/4, 16))
	for _, m := range old {
		*s.memo(m.operation) = m
	}
}

func (s *store) rehash() {
	for i, n := range s.nodes[1:] {
		slot := hash(n.low, n.high, n.level, len(s.unique))
		for s.unique[slot] != 0 {
			slot = (slot + 1) & (len(s.unique) - 1)
		}
		s.unique[slot] = uint32(i + 1)
	}
}

func (s *store) memo(op operation) *memo { return &s.cache[hash(op.f, op.g, op.tag, len(s.cache))] }

// step counts a step of an operation, and reports whether it may go on.
func (s *store) step() bool {
	if s.steps++; s.steps%stepsPerBill == 0 && s.err == nil {
		s.err = s.budget.Spend(stepsPerBill * stepWork)
		if s.err == nil && s.steps >= s.pause {
			s.err = errPaused
		}
	}
	return s.err == nil
}

// resume ends a pause, and sets the next.
func (s *store) resume(pause int) {
	if s.pause = pause; errors.Is(s.err, errPaused) {
		s.err = nil
	}
}

// find returns the edge to a node, which it adds if it is new.
func (s *store) find(n branch) edge {
	slot := hash(n.low, n.high, n.level, len(s.unique))
	for ; s.unique[slot] != 0; slot = (slot + 1) & (len(s.unique) - 1) {
		if i := s.unique[slot]; s.nodes[i] == n {
			return edge(i << 1)
		}
	}
	switch {
	case s.err != nil:
		return zero
	case len(s.nodes) >= s.limit:
		s.err = ErrTooLarge
		return zero
	case len(s.nodes) == cap(s.nodes):
		s.reserve(1 << bits.Len(uint(len(s.nodes))))
		return s.find(n)
	}
	s.unique[slot], s.nodes = uint32(len(s.nodes)), append(s.nodes, n)
	return edge(len(s.nodes)-1) << 1
}

// decide returns the function that is high while the input of a level is true, and otherwise low.
func (s *store) decide(level int32, low, high edge) edge {
	if low == high {
		return low
	}
	return s.find(branch{level, low &^ 1, high ^ low&1}) | low&1
}

// anyOrder stands for no limit on how many variables are true.
const anyOrder = math.MaxInt32

// lower returns what is left of a limit once one more variable is true.
func lower(order int32) int32 {
	if order == anyOrder {
		return order
	}
	return order - 1
}

// and returns a function that equals the product of f and g wherever at most
// order variables are true.
func (s *store) and(f, g edge, order int32) edge {
	if f > g {
		f, g = g, f
	}
	switch {
	case f == zero || f == g^1:
		return zero
	case f == one || f == g:
		return g
	case order == 0:
		return f & g & 1
	}
	op := operation{f, g, order}
	if m := s.memo(op); m.operation == op {
		return m.result
	}
	if !s.step() {
		return zero
	}
	a, b := s.nodes[f>>1], s.nodes[g>>1]
	level := min(a.level, b.level)
	f0, f1 := a.cofactors(f, level)
	g0, g1 := b.cofactors(g, level)
	var result edge
	switch low, high := s.and(f0, g0, order), s.and(f1, g1, lower(order)); {
	case low == f0 && high == f1:
		result = f
	case low == g0 && high == g1:
		result = g
	default:
		result = s.decide(level, low, high)
	}
	return s.remember(op, result)
}

func (s *store) remember(op operation, result edge) edge {
	if s.err == nil {
		*s.memo(op) = memo{op, result}
	}
	return result
}

// live numbers the nodes that some edges lead to, from 1 and in their present
// order. The others, and the terminal, get 0.
func (s *store) live(numbers []uint32, roots ...edge) (count uint32) {
	clear(numbers)
	for _, e := range roots {
		numbers[e>>1] = 1
	}
	for i := len(s.nodes) - 1; i > 0; i-- {
		if numbers[i] != 0 {
			numbers[s.nodes[i].low>>1], numbers[s.nodes[i].high>>1] = 1, 1
		}
	}
	numbers[0] = 0
	for i := range s.nodes {
		if numbers[i] != 0 {
			count++
			numbers[i] = count
		}
	}
	return count
}

func (e edge) renumbered(numbers []uint32) edge { return edge(numbers[e>>1]<<1) | e&1 }

// collect drops the nodes that no root leads to, and updates the roots.
func (s *store) collect(roots []edge) {
	numbers := s.unique
	count := s.live(numbers, roots...)
	for i, n := range s.nodes {
		if numbers[i] != 0 {
			s.nodes[numbers[i]] = branch{n.level, n.low.renumbered(numbers), n.high.renumbered(numbers)}
		}
	}
	for i, e := range roots {
		roots[i] = e.renumbered(numbers)
	}
	s.nodes = s.nodes[:count+1]
	clear(s.unique)
	clear(s.cache)
	s.rehash()
}

// table copies out one diagram, level by level, and uses up the store.
func (s *store) table(root edge, levels int) *table {
	numbers := s.unique
	t := &table{branches: make([]branch, s.live(numbers, root)+1), ends: make([]int32, levels+1)}
	t.branches[0].level = int32(levels)
	for i, n := range s.nodes {
		if numbers[i] != 0 {
			t.ends[n.level]++
		}
	}
	for level, start := levels, int32(1); level >= 0; level-- {
		t.ends[level], start = start, start+t.ends[level]
	}
	for i, n := range s.nodes {
		if numbers[i] != 0 {
			numbers[i] = uint32(t.ends[n.level])
			t.ends[n.level]++
			t.branches[numbers[i]] = branch{n.level, n.low.renumbered(numbers), n.high.renumbered(numbers)}
		}
	}
	return t
}
