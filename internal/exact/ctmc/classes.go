package ctmc

import (
	"slices"

	"github.com/mcsim/mcsim/internal/exact/statespace"
)

// class is a communicating class: a largest set of states that all lead to each other.
type class struct {
	members []int32 // ascending
	closed  bool    // nothing leads out of it
}

// classesOf returns the classes, each before those that it leads to. This is
// Tarjan's algorithm ("Depth-first search and linear graph algorithms", 1972),
// with a stack of its own for chains a million states deep.
func classesOf(c *statespace.Chain) []class {
	type call struct {
		state, found int32
		edge         int
	}
	n := c.States()
	var (
		classes []class
		calls   []call
		open    []int32
		count   int32
		sorted  = make([]int32, 0, n)
		low     = make([]int32, n) // 0 before the visit, -1 once in a class
		leaves  = make([]bool, n)
	)
	visit := func(s int32) {
		count++
		low[s] = count
		calls, open = append(calls, call{s, count, c.Row[s]}), append(open, s)
	}
	for root := range int32(n) {
		if low[root] == 0 {
			visit(root)
		}
		for len(calls) > 0 {
			top := &calls[len(calls)-1]
			s := top.state
			for ; top.edge < c.Row[s+1] && low[c.To[top.edge]] != 0; top.edge++ {
				if l := low[c.To[top.edge]]; l < 0 {
					leaves[s] = true
				} else {
					low[s] = min(low[s], l)
				}
			}
			if top.edge < c.Row[s+1] {
				visit(c.To[top.edge])
				continue
			}
			if low[s] == top.found {
				first, closed := len(sorted), true
				for low[s] > 0 {
					member := open[len(open)-1]
					open, sorted = open[:len(open)-1], append(sorted, member)
					low[member], closed = -1, closed && !leaves[member]
				}
				slices.Sort(sorted[first:])
				classes = append(classes, class{sorted[first:], closed})
			}
			calls = calls[:len(calls)-1]
		}
	}
	slices.Reverse(classes)
	return classes
}
