package bdd

// A zero-suppressed diagram stands for a family of sets (Minato, "Zero-suppressed
// BDDs for set manipulation in combinatorial problems", 1993). The high edge of a
// node leads to the sets that hold the input of its level, and the low edge to
// the others. The edge zero is no set at all, and one is the empty set alone. No
// other edge is odd. No family here has a set within another.

// The tags of remove.
const (
	tagEqual = iota
	tagSupersets
)

func (s *store) family(level int32, without, with edge) edge {
	if with == zero {
		return without
	}
	return s.find(branch{level, without, with})
}

// remove returns f without the sets that are in g, if the tag is tagEqual, or
// without those that hold a set of g, if it is tagSupersets.
func (s *store) remove(f, g edge, tag int32) edge {
	switch {
	case f == zero || f == g || g == one && tag == tagSupersets:
		return zero
	case f == one || g <= one:
		return f
	}
	op := operation{f, g, tag}
	if m := s.memo(op); m.operation == op {
		return m.result
	}
	if !s.step() {
		return zero
	}
	a, b := s.nodes[f>>1], s.nodes[g>>1]
	if b.level < a.level {
		return s.remember(op, s.remove(f, b.low, tag))
	}
	high := a.high
	if a.level == b.level {
		high, g = s.remove(high, b.high, tag), b.low
	}
	if tag == tagSupersets {
		high = s.remove(high, g, tag)
	}
	low := s.remove(a.low, g, tag)
	if low == a.low && high == a.high {
		return s.remember(op, f)
	}
	return s.remember(op, s.family(a.level, low, high))
}

// minimal returns the smallest sets of inputs, of at most some order, that make
// a function true while the other inputs are false (Rauzy 1993). The sets with
// an input are those of its high branch that hold no set of its low branch.
func (s *store) minimal(t *table, order int32) edge {
	tag := int32(tagSupersets)
	if t.monotone {
		// A set of the low branch makes the high one true too, so a minimal set of that which holds it equals it.
		tag = tagEqual
	}
	longest := make([]int32, len(t.branches)) // no set of a node is larger
	for i, n := range t.branches[1:] {
		longest[i+1] = max(longest[n.low>>1], longest[n.high>>1]+1)
	}
	whole, cut := make([]edge, len(t.branches)), map[operation]edge{} // the results, plus 1
	var visit func(e edge, order int32) edge
	visit = func(e edge, order int32) edge {
		if e == zero || e&1 == 1 || order == 0 {
			return e & 1
		}
		known, key := whole[e>>1], operation{f: e, tag: order}
		if order < longest[e>>1] {
			known = cut[key]
		}
		if known != 0 {
			return known - 1
		}
		if len(cut) > s.limit/2 && s.err == nil {
			s.err = ErrTooLarge
		}
		if !s.step() {
			return zero
		}
		n := t.branches[e>>1]
		low, high := visit(n.low, order), visit(n.high, lower(order))
		result := s.family(n.level, low, s.remove(high, low, tag))
		if order < longest[e>>1] {
			cut[key] = result + 1
		} else {
			whole[e>>1] = result + 1
		}
		return result
	}
	return visit(t.root(), order)
}

// subsets returns all the sets of some size.
func (s *store) subsets(inputs, size int) edge {
	families := make([]edge, size+1)
	families[0] = one
	for level := inputs - 1; level >= 0; level-- {
		for k := size; k >= max(1, size-level) && s.step(); k-- {
			families[k] = s.family(int32(level), families[k], families[k-1])
		}
	}
	return families[size]
}
