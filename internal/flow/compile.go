package flow

import (
	"encoding/binary"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

// Given says that a term follows from one variable, and has a value for each of the variable's.
type Given struct {
	Variable int
	Values   []int64
}

// mostBytes bounds about all the memory that one compiler takes.
const mostBytes = 400 << 20

// compiler builds diagrams. After an error its results mean nothing.
type compiler struct {
	store
	budget *work.Budget
	bytes  int
	err    error
}

func newCompiler(b *work.Budget) *compiler {
	return &compiler{store: store{terminals: map[int64]int32{}, unique: map[string]int32{}}, budget: b}
}

// Compile returns the diagram of a formula. Every path down from the result must
// meet a term that is given. Variables are decided in the order of their numbers,
// which had best be that in which their terms come.
func (f *Formula) Compile(b *work.Budget, given map[int]Given) (*Diagram, error) {
	c, roots := newCompiler(b), map[int]int32{}
	var visit func(id int) int32
	visit = func(id int) int32 {
		if _, built := roots[id]; built {
			return roots[id]
		}
		if g, ok := given[id]; ok {
			roots[id] = c.decide(int32(g.Variable), each(g.Values, c.constant))
		} else {
			roots[id] = c.operate(f, &f.Terms[id], each(f.Terms[id].Inputs, visit))
		}
		return roots[id]
	}
	if root := visit(len(f.Terms) - 1); c.err == nil {
		return c.finish(root), nil
	}
	return nil, c.err
}

// Connection returns the diagram of whether a network is connected: 1 if so, and
// else 0. Its variables are 0 while a member is down and 1 while it is up, and it
// also returns which member each stands for. A member may have several.
func Connection(b *work.Budget, g *spec.Graph) (d *Diagram, members []int, err error) {
	c, n := newCompiler(b), NewNetwork(g, true)
	root := c.operate(&Formula{Full: 1}, &Term{Op: reaches, network: n}, each(n.elements, func(e element) int32 {
		if e.member == spec.None {
			return c.constant(1)
		}
		members = append(members, e.member)
		return c.decide(int32(len(members)-1), []int32{c.constant(0), c.constant(1)})
	}))
	if c.err != nil {
		return nil, nil, c.err
	}
	return c.finish(root), members, nil
}

// spend books something that is kept in a map.
func (c *compiler) spend(bytes int) {
	if c.bytes += 64 + bytes; c.err == nil && c.bytes > mostBytes {
		c.err = ErrTooLarge
	} else if c.err == nil {
		c.err = c.budget.Spend(float64(400 + 10*bytes))
	}
}

func (c *compiler) constant(value int64) int32 {
	if _, known := c.terminals[value]; !known {
		c.terminals[value], c.nodes = int32(len(c.nodes)), append(c.nodes, node{variable: terminal, value: value})
	}
	return c.terminals[value]
}

func allSame(ids []int32) bool {
	return !slices.ContainsFunc(ids, func(id int32) bool { return id != ids[0] })
}

func (c *compiler) keyOf(first int32, rest []int32) []byte {
	c.key = binary.LittleEndian.AppendUint32(c.key[:0], uint32(first))
	for _, id := range rest {
		c.key = binary.LittleEndian.AppendUint32(c.key, uint32(id))
	}
	return c.key
}

func (c *compiler) decide(variable int32, next []int32) int32 {
	if allSame(next) {
		return next[0]
	}
	key := c.keyOf(variable, next)
	id, known := c.unique[string(key)]
	if !known {
		id = int32(len(c.nodes))
		c.unique[string(key)], c.nodes = id, append(c.nodes, node{variable: variable, next: next})
		c.spend(40 + 2*len(key))
	}
	return id
}

// transition takes a machine from a state to the next as it reads input i, or to a result.
type transition[S comparable] func(i int, state S, input int64) (next S, result int64)

const undecided = -1

// operate returns the diagram of a term, given those of its inputs.
func (c *compiler) operate(f *Formula, t *Term, inputs []int32) int32 {
	if len(inputs) == 0 || c.err != nil {
		return c.constant(f.close(t, f.open(t)))
	}
	levels := each(inputs, c.levels)
	if t.network == nil {
		return unroll(c, inputs, levels, f.open(t), func(int64) int { return 8 }, func(i int, total, input int64) (int64, int64) {
			if total = f.gather(t, total, input); i == len(inputs)-1 || t.Op == least && total == 0 {
				return 0, f.close(t, total)
			}
			return total, undecided
		})
	}
	start, next, err := connectionMachine(t.network, f.Full)
	if t.Op == carries {
		unit := f.Full
		for _, level := range slices.Concat(levels...) {
			unit = gcd(unit, level)
		}
		start, next, err = cutMachine(t.network, f.Full, unit)
	}
	if c.err = err; err != nil {
		return c.constant(0)
	}
	return unroll(c, inputs, levels, start, func(state string) int { return len(state) }, next)
}

// unroll returns the diagram of the result of a machine that reads its inputs in turn.
func unroll[S comparable](c *compiler, inputs []int32, levels [][]int64, start S, size func(S) int, next transition[S]) int32 {
	known := make([]map[S]int32, len(inputs))
	var from func(i int, state S) int32
	from = func(i int, state S) int32 {
		id, seen := known[i][state]
		if seen || c.err != nil {
			return id
		}
		options := each(levels[i], func(input int64) int32 {
			after, result := next(i, state, input)
			if result != undecided {
				return c.constant(result)
			}
			return from(i+1, after)
		})
		if known[i] == nil {
			known[i] = map[S]int32{}
		}
		c.spend(size(state) + 4*len(options))
		id = (&selection{compiler: c, levels: levels[i]}).pick(inputs[i], c.newOptions(options))
		known[i][state] = id
		return id
	}
	return from(0, start)
}

// selection makes the diagram that follows one of some options, by the level of a selector.
type selection struct {
	*compiler
	levels []int64
	known  map[string]*options
}

type options struct {
	ids      []int32
	variable int32           // the first that any of them decides
	given    []*options      // each value of that variable
	picked   map[int32]int32 // by selector
}

func (c *compiler) newOptions(ids []int32) *options {
	o := &options{ids: ids, variable: terminal}
	for _, id := range ids {
		o.variable = min(o.variable, c.nodes[id].variable)
	}
	return o
}

func (s *selection) pick(selector int32, o *options) int32 {
	n := s.nodes[selector]
	if n.variable == terminal {
		level, _ := slices.BinarySearch(s.levels, n.value)
		return o.ids[level]
	}
	if allSame(o.ids) || s.err != nil {
		return o.ids[0]
	}
	id, seen := o.picked[selector]
	if seen {
		return id
	}
	variable, values := n.variable, len(n.next)
	if o.variable <= variable {
		variable, values = o.variable, len(s.split(o))
	}
	next, deep := make([]int32, values), o.variable == variable
	for value := range next {
		by, among := selector, o
		if n.variable == variable {
			by = n.next[value]
		}
		if o.variable == variable {
			among = o.given[value]
		}
		next[value], deep = s.pick(by, among), deep || s.nodes[by].variable != terminal
	}
	if id = s.decide(variable, next); deep { // otherwise it is as quick to work out again
		if o.picked == nil {
			o.picked = map[int32]int32{}
		}
		o.picked[selector] = id
		s.spend(0)
	}
	return id
}

// split returns the options for each value of their first variable.
func (s *selection) split(o *options) []*options {
	if o.given != nil {
		return o.given
	}
	if s.known == nil {
		s.known = map[string]*options{}
	}
	first := slices.IndexFunc(o.ids, func(id int32) bool { return s.nodes[id].variable == o.variable })
	for value := range s.nodes[o.ids[first]].next {
		ids := each(o.ids, func(id int32) int32 {
			if s.nodes[id].variable == o.variable {
				return s.nodes[id].next[value]
			}
			return id
		})
		key := string(s.keyOf(0, ids))
		if s.known[key] == nil {
			s.known[key] = s.newOptions(ids)
			s.spend(2 * len(key))
		}
		o.given = append(o.given, s.known[key])
	}
	return o.given
}
