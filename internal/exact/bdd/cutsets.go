package bdd

import (
	"errors"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/structure"
)

// CutSets holds the minimal cut sets of a function without listing them: the
// smallest sets of variables that make it true while all the others are false.
// So a variable that must be false, which only a function with negation has, is
// left out of a set. It is fixed once made, so goroutines may share it.
type CutSets struct {
	variables int
	// families[i] belongs to signal 1+variables+i. A signal in one of its sets
	// stands for any one of that signal's own sets.
	families []family
	top      int32
	// always says that the function is true with no variable true. The empty set is then the only one.
	always   bool
	maxOrder int // 0 if all orders count
	maxNodes int
}

// family has the sets of one module: those of a zero-suppressed diagram, or,
// if there is none, every choice of so many inputs.
type family struct {
	inputs []int32
	table  *table
	choose int
}

// wholeWork is what the diagram of the whole function may cost, when only the
// sets of low order are wanted. One that is right for those orders alone is far
// smaller for a hard function, but often larger for an easy one.
const wholeWork = 1e9

// MinimalCutSets finds the sets with at most maxOrder members, or all if that is 0.
func MinimalCutSets(b *work.Budget, f *structure.Function, maxOrder, maxNodes int) (*CutSets, error) {
	order, allowance := int32(anyOrder), b
	if maxOrder >= len(f.Variables) {
		maxOrder = 0
	} else if maxOrder > 0 {
		order, allowance = int32(maxOrder), b.Part(wholeWork)
	}
	d, err := Compile(allowance, f, maxNodes)
	if maxOrder > 0 && (errors.Is(err, ErrTooLarge) || errors.Is(err, work.ErrLimit)) {
		d, err = compile(b, f, order, maxNodes)
	}
	if err != nil {
		return nil, err
	}
	c := &CutSets{variables: d.variables, top: d.top, always: d.negated, maxOrder: maxOrder, maxNodes: maxNodes}
	if c.always {
		return c, nil
	}
	for _, m := range d.modules {
		sets, s := family{inputs: m.inputs}, newStore(b, maxNodes)
		if m.vote != nil {
			sets = m.vote.family(m.inputs)
		}
		root := zero
		switch {
		case m.table != nil:
			root = s.minimal(m.table, order)
		case sets.choose > min(int(order), len(sets.inputs)):
		case maxOrder > 0:
			root = s.subsets(len(sets.inputs), sets.choose)
		default:
			c.families = append(c.families, sets)
			continue
		}
		if s.err != nil {
			return nil, s.err
		}
		sets.table = s.table(root, len(sets.inputs))
		maxNodes -= len(sets.table.branches) - 1
		c.families = append(c.families, sets)
	}
	return c, nil
}

// family returns the ways to turn the gate, which is false while its inputs are.
func (v *vote) family(inputs []int32) family {
	scoring := len(inputs) - v.plain
	if v.negated {
		return family{inputs: inputs[v.plain:], choose: scoring - v.least + 1}
	}
	return family{inputs: inputs[:v.plain], choose: v.least - scoring}
}

// familyOf is nil for a variable and for the constant.
func (c *CutSets) familyOf(signal int32) *family {
	if int(signal) <= c.variables {
		return nil
	}
	return &c.families[int(signal)-1-c.variables]
}

// Singles returns the variables that are cut sets by themselves, ascending.
func (c *CutSets) Singles() []int {
	var singles []int
	var visit func(signal int32)
	visit = func(signal int32) {
		switch f := c.familyOf(signal); {
		case f == nil:
			singles = append(singles, int(signal)-1)
		case f.table != nil:
			for e := f.table.root(); e != zero; e = f.table.branches[e>>1].low {
				if n := f.table.branches[e>>1]; n.high == one {
					visit(f.inputs[n.level])
				}
			}
		case f.choose == 1:
			for _, in := range f.inputs {
				visit(in)
			}
		}
	}
	if !c.always && c.top != 0 {
		visit(c.top)
	}
	slices.Sort(singles)
	return singles
}
