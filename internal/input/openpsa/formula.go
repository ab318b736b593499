package openpsa

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// node is a component or a block to be. It is down when its formula is true.
type node struct {
	name, label string // no name for a formula that is written in place
	line        int
	kind        string // the key of a block; empty for a component
	members     []*node
	need        int // of a parallel block
	uses        int

	event *definition // of a component, unless it is part of a common-cause group
	cause *subset     // or else this
}

// The constants, which are worked out of the formulas so that no cut set holds
// one. pending marks a gate whose formula is being converted.
var always, never, pending = &node{}, &node{}, &node{}

func constant(value bool) *node {
	if value {
		return always
	}
	return never
}

// converter makes one Conversion.
type converter struct {
	*Study
	nodes  map[*definition]*node
	path   []*definition           // the gates being converted, outermost first
	depth  int                     // of formulas
	causes map[*definition][]*node // the events that fail each member of a group
	units  int                     // the events that groups have added
	arithmetic
	warnings []Remark
	warned   map[string]bool
}

func newConverter(s *Study) *converter {
	return &converter{Study: s, nodes: map[*definition]*node{}, causes: map[*definition][]*node{}, arithmetic: newArithmetic(), warned: map[string]bool{}}
}

// warn keeps the first warning of each kind, as a large model may give thousands.
func (c *converter) warn(line int, format string, args ...any) {
	if !c.warned[format] {
		c.warned[format], c.warnings = true, append(c.warnings, *c.remark(line, format, args...))
	}
}

// event converts a gate, a basic event or a house event.
func (c *converter) event(d *definition) *node {
	n := c.nodes[d]
	switch {
	case n == pending:
		cycle := c.path[slices.Index(c.path, d):]
		c.fail(d.line, "%v contains itself, in the cycle %s -> %s", d, strings.ReplaceAll(list(cycle), ", ", " -> "), d.id)
	case n != nil:
		return n
	case d.kind == houseEvent:
		n = constant(d.body != nil && c.truth(d.body))
	case d.group != nil:
		n = named(d, c.member(d))
	case d.kind == basicEvent:
		n = &node{name: d.id, label: d.label, line: d.line, event: d}
	default:
		c.nodes[d], c.path = pending, append(c.path, d)
		n = named(d, c.formula(d.body, d.in))
		c.path = c.path[:len(c.path)-1]
	}
	c.nodes[d] = n
	return n
}

// named gives a formula the name of its definition.
func named(d *definition, n *node) *node {
	if n == always || n == never {
		return n
	}
	if n.name != "" {
		n = &node{kind: "series", members: []*node{n}}
	}
	n.name, n.label, n.line = d.id, d.label, d.line
	return n
}

// truth reads a Boolean constant.
func (c *converter) truth(e *element) bool {
	word := e.tag
	if word == "constant" || word == "bool" {
		word = strings.ToLower(e.attribute("value"))
	}
	if !slices.Contains([]string{"true", "false", "1", "0"}, word) {
		c.fail(e.line, "a constant is true or false, not %s", text.Quote(word))
	}
	return word == "true" || word == "1"
}

var connectives = []string{"and", "or", "not", "nand", "nor", "xor", "iff", "imply", "atleast", "cardinality"}

func (c *converter) formula(e *element, in *container) *node {
	switch {
	case max(c.depth, len(c.path)) > maxChain:
		c.fail(e.line, "the gates pass the limit of nesting %d deep", maxChain)
	case e.isReference():
		return c.event(c.resolve(e, in))
	case e.tag == "constant" || e.tag == "true" || e.tag == "false":
		return constant(c.truth(e))
	case !slices.Contains(connectives, e.tag):
		c.fail(e.line, "unknown element <%s> in a formula%s", e.tag, text.DidYouMean(e.tag, append(connectives, gate, basicEvent, houseEvent)))
	case len(e.children) == 0:
		c.fail(e.line, "<%s> has no arguments", e.tag)
	}
	c.depth++
	inputs := make([]*node, len(e.children))
	for i, child := range e.children {
		inputs[i] = c.formula(child, in)
	}
	c.depth--
	return c.connect(e, inputs)
}

func (c *converter) connect(e *element, inputs []*node) *node {
	atLeast := func(k int) *node { return c.atLeast(e.line, k, inputs) }
	switch e.tag {
	case "or":
		return atLeast(1)
	case "and":
		return atLeast(len(inputs))
	case "nor":
		return not(atLeast(1))
	case "nand":
		return not(atLeast(len(inputs)))
	case "not":
		c.checkCount(e, 1)
		return not(inputs[0])
	case "imply":
		c.checkCount(e, 2)
		return c.atLeast(e.line, 1, []*node{not(inputs[0]), inputs[1]})
	case "xor":
		if len(inputs) > 2 {
			c.warn(e.line, "an xor of more than two is true when an odd number are; some tools take it for exactly one")
		}
		return xor(inputs)
	case "iff": // a chain of n - 1 equivalences, each a negated xor
		return xor(append(inputs, constant(len(inputs)%2 == 0)))
	case "atleast":
		return atLeast(c.bound(e, cmp.Or(e.attribute("min"), e.attribute("k")), "min", 0, len(inputs)))
	}
	least := c.bound(e, e.attribute("min"), "min", 0, len(inputs))
	most := c.bound(e, e.attribute("max"), "max", least, len(inputs))
	return c.atLeast(e.line, 2, []*node{atLeast(least), not(atLeast(most + 1))})
}

func (c *converter) checkCount(e *element, counts ...int) {
	if !slices.Contains(counts, len(e.children)) {
		words := make([]string, len(counts))
		for i, count := range counts {
			words[i] = strconv.Itoa(count)
		}
		c.fail(e.line, "the number of arguments of <%s> must be %s, not %d", e.tag, strings.Join(words, " or "), len(e.children))
	}
}

func (s *Study) bound(e *element, written, what string, low, high int) int {
	k, err := strconv.Atoi(written)
	if err != nil || k < low || k > high {
		s.fail(e.line, "%s of <%s> must be a whole number from %d to %d, not %s", what, e.tag, low, high, text.Quote(written))
	}
	return k
}

// atLeast is down while k of the inputs are.
func (c *converter) atLeast(line, k int, inputs []*node) *node {
	members, down := variables(inputs)
	k -= down
	if k <= 0 || k > len(members) {
		return constant(k <= 0)
	}
	n := &node{line: line, kind: "parallel", need: len(members) - k + 1}
	var repeats []*node
	n.members, repeats = distinct(members)
	switch {
	case k == 1:
		n.kind, n.need = "series", 1
	case k < len(members) && repeats != nil:
		c.warn(line, "this vote has the same argument twice, and counts it twice")
		n.members = append(n.members, repeats...)
	}
	if len(n.members) == 1 {
		return n.members[0]
	}
	return n
}

func not(n *node) *node {
	if n == always || n == never {
		return constant(n == never)
	}
	return &node{line: n.line, kind: "not", members: []*node{n}}
}

func xor(inputs []*node) *node {
	members, down := variables(inputs)
	n := never
	if members, repeats := distinct(members); len(members)+len(repeats) > 1 {
		n = &node{line: members[0].line, kind: "xor", members: append(members, repeats...)}
	} else if len(members) == 1 {
		n = members[0]
	}
	if down%2 == 1 {
		return not(n)
	}
	return n
}

// variables leaves out the constants, and counts those that are true.
func variables(inputs []*node) (members []*node, down int) {
	members = make([]*node, 0, len(inputs))
	for _, n := range inputs {
		if n == always {
			down++
		} else if n != never {
			members = append(members, n)
		}
	}
	return members, down
}

// distinct returns each node once, and a block around each repetition, as no
// block may list a member twice.
func distinct(nodes []*node) (once, repeats []*node) {
	seen := make(map[*node]bool, len(nodes))
	once = nodes[:0]
	for _, n := range nodes {
		if seen[n] {
			repeats = append(repeats, &node{line: n.line, kind: "series", members: []*node{n}})
		} else {
			seen[n], once = true, append(once, n)
		}
	}
	return once, repeats
}
