package galileo

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

type kind uint8

const (
	event kind = iota
	and
	or
	voting
	pand
	por
	spare
	dependency
	sequence
	exclusion
)

// element is an event, a gate, a dependency or a restriction.
type element struct {
	id       int // its place in tree.elements
	name     string
	line     int
	kind     kind
	word     string             // the gate word, in lower case
	listed   []word             // the children as written
	votes    int                // voting: the failures that fail it
	leftmost *element           // the first event under it, or itself
	chance   float64            // dependency
	values   map[string]float64 // event: its attributes
	echo     bool               // stands for its one child where that is listed again

	children []*element // of a dependency, the trigger and then the dependents
	parents  []*element // the gates above it
	rules    []*element // the restrictions that list it, and the dependencies that it triggers
	strikers []*element // the dependencies that fail it

	kept     bool // it can affect the top event
	inSystem bool // it is the top event or under it
	repaired bool // it is, or some event under it is

	// An event ages at pace times its rate; with waits, at dormancy times that out of service.
	pace, dormancy float64
	waits          bool
}

func (e *element) String() string { return text.Quote(e.name) }

func (e *element) hasOutput() bool {
	return e.kind != dependency && e.kind != sequence && e.kind != exclusion
}

// inputs returns the children whose state the element looks at.
func (e *element) inputs() []*element {
	if e.kind == dependency {
		return e.children[:1]
	}
	return e.children
}

type tree struct {
	warnings
	toplevel word
	chosen   bool // the top event is not that of the file
	top      *element
	elements []*element // in file order
	byName   map[string]*element
	downward []*element // the events and gates, each after its parents
}

func (t *tree) add(name string, line int) *element {
	e := &element{id: len(t.elements), name: name, line: line, pace: 1}
	t.elements = append(t.elements, e)
	if t.byName[name] == nil {
		t.byName[name] = e
	}
	return e
}

func (t *tree) find(w word, where string) (*element, *Remark) {
	name, fault := w.name()
	if fault != nil {
		return nil, fault
	}
	if e := t.byName[name]; e != nil {
		return e, nil
	}
	var names []string
	for _, e := range t.elements {
		names = append(names, e.name)
	}
	return nil, remark(w.line, "unknown name %s in %s%s", text.Quote(name), where, text.DidYouMean(name, names))
}

// checkSemicolons finds two gates that have run together.
func (t *tree) checkSemicolons() *Remark {
	for _, e := range t.elements {
		for _, w := range e.listed {
			if t.byName[w.text] == nil && isGate(w) {
				return remark(w.line, "the gate word %s stands where a name belongs; is a \";\" missing?", text.Quote(w.text))
			}
		}
	}
	return nil
}

// link follows the names, and refuses what is not a tree.
func (t *tree) link() (fault *Remark) {
	if fault = t.checkSemicolons(); fault != nil {
		return fault
	}
	where := "toplevel"
	if t.chosen {
		where = "the tree"
	}
	if t.top, fault = t.find(t.toplevel, where); fault != nil {
		return fault
	}
	if !t.top.hasOutput() {
		return remark(t.toplevel.line, "the top event cannot be the %s %s, which never fails", t.top.word, t.top)
	}
	for _, e := range t.elements {
		if e.kind != event {
			if fault = t.linkChildren(e); fault != nil {
				return fault
			}
		}
	}
	for _, e := range t.elements {
		for i, c := range e.children {
			switch {
			case e.hasOutput():
				c.parents = append(c.parents, e)
			case e.kind == dependency && i > 0:
				c.strikers = append(c.strikers, e)
			default:
				c.rules = append(c.rules, e)
			}
		}
	}
	return t.sort()
}

func (t *tree) linkChildren(e *element) *Remark {
	seen, where := map[*element]bool{}, e.String()
	for _, w := range e.listed {
		c, fault := t.find(w, where)
		switch {
		case fault != nil:
			return fault
		case !c.hasOutput() && !e.hasOutput():
			return remark(w.line, "the %s %s cannot list the %s %s, which never fails", e.word, e, c.word, c)
		case c.kind == sequence:
			t.warn(w.line, "the seq %s is no input of %s: as in Storm it only restricts, where DFTCalc has it fail with its children", c, e)
		case !c.hasOutput():
		case !seen[c]:
			seen[c], e.children = true, append(e.children, c)
		case e.kind == and || e.kind == or || e.kind == spare || e.kind == dependency:
			t.warn(w.line, "%s is listed again in %s, which changes nothing", c, e)
		default:
			t.warn(w.line, "%s is listed again in %s, and counts each time", c, e)
			echo := t.add(c.name, w.line)
			echo.kind, echo.echo, echo.children = or, true, []*element{c}
			e.children = append(e.children, echo)
		}
	}
	switch {
	case !e.hasOutput() && len(e.listed) < 2:
		return remark(e.line, "the %s %s needs at least two children", e.word, e)
	case len(e.children) == 0:
		return remark(e.line, "gate %s has no child that can fail", e)
	case e.kind == voting && (e.votes < 1 || e.votes > len(e.children)):
		return remark(e.line, "gate %s is %s, but its threshold must be from 1 to its %d inputs", e, text.Quote(e.word), len(e.children))
	}
	return nil
}

// sort fills downward without recursion, as a tree may be a million deep.
func (t *tree) sort() *Remark {
	waiting := make([]int, len(t.elements))
	for _, e := range t.elements {
		if waiting[e.id] = len(e.parents); e.hasOutput() && len(e.parents) == 0 {
			t.downward = append(t.downward, e)
		}
	}
	t.top.inSystem = true
	for i := 0; i < len(t.downward); i++ {
		for _, c := range t.downward[i].children {
			c.inSystem = c.inSystem || t.downward[i].inSystem
			if waiting[c.id]--; waiting[c.id] == 0 {
				t.downward = append(t.downward, c)
			}
		}
	}
	stuck := func(e *element) bool { return waiting[e.id] > 0 }
	if i := slices.IndexFunc(t.elements, stuck); i >= 0 {
		return cycleAbove(t.elements[i], stuck)
	}
	for _, e := range slices.Backward(t.downward) {
		e.repaired = e.values["repair"] > 0 || slices.ContainsFunc(e.children, isRepaired)
		if e.leftmost = e; e.kind != event {
			e.leftmost = e.children[0].leftmost
		}
	}
	return nil
}

func isRepaired(e *element) bool { return e.repaired }

// cycleAbove climbs until it meets a gate again: whatever is stuck has a parent that is.
func cycleAbove(e *element, stuck func(*element) bool) *Remark {
	came := map[*element]*element{e: e} // the child from which each gate was reached
	for closed := false; !closed; {
		parent := e.parents[slices.IndexFunc(e.parents, stuck)]
		closed = came[parent] != nil
		came[parent], e = e, parent
	}
	const shown = 8
	names := []string{e.String()}
	for c := came[e]; c != e; c = came[c] {
		if len(names) == shown {
			names = append(names, "...")
			break
		}
		names = append(names, c.String())
	}
	return remark(e.line, "gate %s contains itself, in the cycle %s -> %[1]s", e, strings.Join(names, " -> "))
}

// prune marks what can affect the top event: what is under it, the dependencies
// that fail such elements, and the restrictions and spare gates above them.
func (t *tree) prune() {
	var todo []*element
	keep := func(elements ...*element) {
		for _, e := range elements {
			if !e.kept {
				e.kept, todo = true, append(todo, e)
			}
		}
	}
	above := make([]bool, len(t.elements)) // it is kept, or above something that is
	for keep(t.top); len(todo) > 0; todo = todo[1:] {
		keep(todo[0].inputs()...)
		keep(todo[0].strikers...)
		for climb := []*element{todo[0]}; len(climb) > 0; climb = climb[1:] {
			e := climb[0]
			if above[e.id] {
				continue
			}
			above[e.id], climb = true, append(climb, e.parents...)
			if e.kind == spare {
				keep(e)
			}
			for _, rule := range e.rules {
				if rule.kind != dependency {
					keep(rule)
				}
			}
		}
	}
	for _, e := range t.elements {
		if !e.kept && !e.echo && !t.chosen {
			t.warn(e.line, "%s cannot affect the top event, and is left out", e)
		}
	}
}

func isKept(e *element) bool { return e.kept }

// kept returns those of the elements that can affect the top event.
func kept(elements []*element) []*element {
	return slices.DeleteFunc(slices.Clone(elements), func(e *element) bool { return !e.kept })
}

// groups is a partition of numbers, such as the ids of elements (union-find).
type groups []int

func newGroups(size int) groups {
	g := make(groups, size)
	for i := range g {
		g[i] = i
	}
	return g
}

func (g groups) of(i int) int {
	for g[i] != i {
		g[i] = g[g[i]]
		i = g[i]
	}
	return i
}

func (g groups) join(a, b int) { g[g.of(a)] = g.of(b) }
