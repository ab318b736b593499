package randmodel

import "slices"

// negate joins a system with the negation of one of its parts, twice over at
// times. Parts then reach the top both ways, so that one event pulls a block up
// and down at once.
func (d *draft) negate(system *node) *node {
	block := func(kind string, members ...*node) *node {
		b := &node{count: 1, kind: kind, members: members}
		d.blocks = append(d.blocks, b)
		return b
	}
	d.mayNotFail = true
	for range 1 + d.IntN(2) {
		parts := where(slices.Concat(d.components, d.blocks), func(n *node) bool { return n != system && system.holds(n) })
		part := d.named(oneOf(d, parts...))
		if d.chance(0.4) {
			system = block("xor", system, part)
			continue
		}
		if part.count > 1 {
			part = block(oneOf(d, "xor", "parallel"), part)
		}
		system = block(oneOf(d, "parallel", "parallel", "xor", "series"), system, block("not", part))
	}
	return system
}
