package flow

import (
	"errors"
	"maps"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// Tangle is a unit on several paths whose capacity has no meaning there, or none that can be worked out.
type Tangle struct {
	Unit spec.Node
	why  error
}

// Error says why, as the rest of a sentence.
func (t *Tangle) Error() string { return t.why.Error() }

var (
	errInNetwork = errors.New("a network cannot share it with another of its links or with another block; make it a node that those paths go through")
	errNoNetwork = errors.New("no network has those paths, so the flow has no meaning; write a vote as {parallel: [...], need: K}, or the plant as a network")
	errTooMany   = errors.New("there are too many of those paths to work out the flow; write the plant as a network")
)

// The limits on the paths through some blocks that share units, and on about the nanoseconds of all the work.
const (
	mostPaths    = 4096
	untangleWork = 2e9
)

// untangler rewrites the terms in which paths share a capacity. They deliver the
// least that any of their minimal cut sets can carry. After an error its results mean nothing.
type untangler struct {
	*builder
	shared   map[int][]int // the leaves under a term that lie on several paths
	resolved map[int]int
	work     int
	err      error
	blamed   int // a leaf
}

func (b *builder) untangle(top int) (int, error) {
	paths := make([]int, top+1)
	paths[top] = 1
	for id := top; id >= 0; id-- {
		for _, in := range b.Terms[id].Inputs {
			if b.Terms[id].limited && b.Terms[in].limited {
				paths[in] = min(paths[in]+paths[id], 2)
			}
		}
	}
	u := &untangler{builder: b, shared: map[int][]int{}, resolved: map[int]int{}}
	for id := 0; id <= top && u.err == nil; id++ {
		var leaves []int
		if t := &b.Terms[id]; t.Leaf() && paths[id] > 1 {
			leaves, u.blamed = []int{id}, id
		} else if t.limited {
			for _, in := range t.Inputs {
				leaves = append(leaves, u.shared[in]...)
			}
		}
		if u.spend(50 * len(leaves)); leaves != nil {
			slices.Sort(leaves)
			u.shared[id] = slices.Compact(leaves)
		}
	}
	if resolved := u.resolve(top); u.err == nil {
		return resolved, nil
	}
	return top, &Tangle{b.Terms[u.blamed].Node, u.err}
}

func (u *untangler) spend(work int) (ok bool) {
	if u.work += work; u.work > untangleWork {
		u.fail(errTooMany)
	}
	return u.err == nil
}

func (u *untangler) fail(why error) {
	if u.err == nil {
		u.err = why
	}
}

func (u *untangler) resolve(id int) int {
	t := u.Terms[id]
	if u.shared[id] == nil || t.Leaf() || u.err != nil {
		return id
	}
	if known, ok := u.resolved[id]; ok {
		return known
	}
	groups := u.overlapping(t.Inputs)
	t.Inputs = nil
	for _, group := range groups {
		switch {
		case len(group) == 1:
			t.Inputs = append(t.Inputs, u.resolve(group[0]))
		case t.Op == carries:
			u.fail(errInNetwork)
		default:
			t.Inputs = append(t.Inputs, u.leastCut(u.join(t.Op, group...)))
		}
	}
	u.resolved[id] = u.add(t)
	return u.resolved[id]
}

// overlapping divides terms into groups that share no capacity with each other, and keeps their order.
func (u *untangler) overlapping(terms []int) (groups [][]int) {
	leaders, owners := make([]int, len(terms)), map[int]int{}
	find := func(i int) int {
		for leaders[i] != i {
			leaders[i], i = leaders[leaders[i]], leaders[i]
		}
		return i
	}
	for i, id := range terms {
		leaders[i] = i
		for _, leaf := range u.shared[id] {
			if owner, taken := owners[leaf]; taken && u.err == nil {
				a, b := find(i), find(owner)
				leaders[max(a, b)], u.blamed = min(a, b), leaf
			}
			owners[leaf] = i
		}
	}
	groups = make([][]int, len(terms))
	for i, id := range terms {
		groups[find(i)] = append(groups[find(i)], id)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

// uses counts how often each term with a capacity is an input under another.
func (u *untangler) uses(top int) map[int]int {
	uses := map[int]int{}
	for todo := []int{top}; len(todo) > 0 && u.spend(100*len(u.Terms[todo[0]].Inputs)); todo = todo[1:] {
		for _, in := range u.Terms[todo[0]].Inputs {
			if u.Terms[in].limited {
				if uses[in]++; uses[in] == 1 {
					todo = append(todo, in)
				}
			}
		}
	}
	return uses
}

// knot is some terms that share capacities, as paths through independent parts.
type knot struct {
	*untangler
	used  map[int]int
	parts []int
	paths map[int][][]int // of each term, as ascending indexes into parts
}

func (u *untangler) leastCut(top int) int {
	u.Nested = false
	k := &knot{untangler: u, used: u.uses(top), paths: map[int][][]int{}}
	paths, blamed := k.through(top), u.blamed
	cuts := u.cutSets(paths, len(k.parts))
	if u.blamed = blamed; u.err != nil {
		return top
	}
	parts := each(k.parts, u.resolve)
	return u.join(least, each(cuts, func(cut []int) int {
		return u.join(sum, each(cut, func(part int) int { return parts[part] })...)
	})...)
}

// isPart reports whether the knot reaches all that lies under a term only through it.
func (k *knot) isPart(id int) bool {
	if k.shared[id] == nil {
		return true
	}
	own := k.uses(id)
	return !slices.ContainsFunc(slices.Collect(maps.Keys(own)), func(in int) bool { return own[in] != k.used[in] })
}

func (k *knot) newPart(id int) [][]int {
	k.parts = append(k.parts, id)
	return [][]int{{len(k.parts) - 1}}
}

func (k *knot) pathsOf(id int) [][]int {
	if k.paths[id] == nil && k.isPart(id) {
		k.paths[id] = k.newPart(id)
	} else if k.paths[id] == nil {
		k.paths[id] = k.through(id)
	}
	return k.paths[id]
}

// through returns the minimal paths of a term by those of its inputs. The inputs
// that nothing else uses become one part, or the cut sets would multiply.
func (k *knot) through(id int) (paths [][]int) {
	op := k.Terms[id].Op
	if op == carries {
		k.fail(errInNetwork)
	}
	var own []int
	var families [][][]int
	for todo := slices.Clone(k.Terms[id].Inputs); len(todo) > 0 && k.err == nil; todo = todo[1:] {
		switch in := todo[0]; {
		case k.used[in] <= 1 && k.isPart(in):
			own = append(own, in)
		case k.used[in] == 1 && k.Terms[in].Op == op:
			todo = append(todo, k.Terms[in].Inputs...)
		default:
			families = append(families, k.pathsOf(in))
		}
	}
	if own != nil {
		part := k.join(op, own...)
		k.shared[part] = slices.Concat(each(own, func(in int) []int { return k.shared[in] })...)
		families = append(families, k.newPart(part))
	}
	if op == sum {
		return k.minimal(slices.Concat(families...))
	}
	paths = [][]int{nil}
	for _, family := range families {
		if len(paths)*len(family) > 4*mostPaths {
			k.fail(errTooMany)
			return nil
		}
		var longer [][]int
		for _, start := range paths {
			for _, rest := range family {
				longer = append(longer, slices.Compact(slices.Sorted(slices.Values(slices.Concat(start, rest)))))
			}
		}
		paths = k.minimal(longer)
	}
	return paths
}

func (k *knot) minimal(paths [][]int) (kept [][]int) {
	slices.SortStableFunc(paths, func(a, b []int) int { return len(a) - len(b) })
	var sets []bitSet
	for _, path := range paths {
		set := newBitSet(len(k.parts), path...)
		if k.spend(5*len(sets)*len(set)) && !slices.ContainsFunc(sets, func(shorter bitSet) bool { return shorter.within(set) }) {
			kept, sets = append(kept, path), append(sets, set)
		}
	}
	if len(kept) > mostPaths {
		k.fail(errTooMany)
	}
	return kept
}
