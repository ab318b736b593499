// Package reach says which states of a diagram or a chain lead to which.
package reach

import (
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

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

// Transient marks the states that are one day left for good, and counts the
// closed classes that the others form. The classes are the strongly connected
// components (Tarjan, "Depth-first search and linear graph algorithms", 1972).
func (g Graph) Transient() (transient []bool, closed int) {
	directed := simple.NewDirectedGraph()
	for s := range g.Size {
		directed.AddNode(simple.Node(s))
	}
	for s := range g.Size {
		for _, to := range g.Next(s) {
			if int(to) != s {
				directed.SetEdge(simple.Edge{F: simple.Node(s), T: simple.Node(to)})
			}
		}
	}
	classes, classOf := topo.TarjanSCC(directed), make([]int, g.Size)
	for c, class := range classes {
		for _, s := range class {
			classOf[s.ID()] = c
		}
	}
	open := map[int]bool{}
	for s := range g.Size {
		for _, to := range g.Next(s) {
			if classOf[to] != classOf[s] {
				open[classOf[s]] = true
			}
		}
	}
	transient = make([]bool, g.Size)
	for s := range transient {
		transient[s] = open[classOf[s]]
	}
	return transient, len(classes) - len(open)
}
