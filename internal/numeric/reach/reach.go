// Package reach says which states of a diagram or a chain lead to which.
package reach

import "slices"

// Graph has the states 0 to Size-1, and Next lists where one step can lead.
type Graph struct {
	Size int
	Next func(state int) []int32
}

// LeadsTo marks the states from which a goal can be reached, goals included.
func (g Graph) LeadsTo(goal func(state int) bool) []bool {
	into, marked := make([][]int32, g.Size), make([]bool, g.Size)
	var todo []int32
	for s := range g.Size {
		for _, to := range g.Next(s) {
			into[to] = append(into[to], int32(s))
		}
		if marked[s] = goal(s); marked[s] {
			todo = append(todo, int32(s))
		}
	}
	for i := 0; i < len(todo); i++ {
		for _, from := range into[todo[i]] {
			if !marked[from] {
				marked[from] = true
				todo = append(todo, from)
			}
		}
	}
	return marked
}

// Class is a communicating class: a largest set of states that all lead to each other.
type Class struct {
	Members []int32 // ascending
	Closed  bool    // nothing leads out of it
}

// Classes returns the classes, each before those that it leads to. This is
// Tarjan's algorithm ("Depth-first search and linear graph algorithms", 1972),
// with a stack of its own for chains a million states deep.
func (g Graph) Classes() []Class {
	type call struct {
		state, found int32
		edge         int
	}
	n := g.Size
	var (
		classes []Class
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
		calls, open = append(calls, call{s, count, 0}), append(open, s)
	}
	for root := range int32(n) {
		if low[root] == 0 {
			visit(root)
		}
		for len(calls) > 0 {
			top := &calls[len(calls)-1]
			s, next := top.state, g.Next(int(top.state))
			for ; top.edge < len(next) && low[next[top.edge]] != 0; top.edge++ {
				if l := low[next[top.edge]]; l < 0 {
					leaves[s] = true
				} else {
					low[s] = min(low[s], l)
				}
			}
			if top.edge < len(next) {
				visit(next[top.edge])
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
				classes = append(classes, Class{sorted[first:], closed})
			}
			calls = calls[:len(calls)-1]
		}
	}
	slices.Reverse(classes)
	return classes
}

// Transient marks the states that are one day left for good, and counts the
// closed classes that the others form.
func (g Graph) Transient() (transient []bool, closed int) {
	transient = make([]bool, g.Size)
	for _, class := range g.Classes() {
		for _, s := range class.Members {
			transient[s] = !class.Closed
		}
		if class.Closed {
			closed++
		}
	}
	return transient, closed
}
