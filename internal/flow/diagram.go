package flow

import (
	"errors"
	"math"
	"slices"
)

// ErrTooLarge says that a diagram would need too much memory.
var ErrTooLarge = errors.New("the decision diagram of the flow or the network is too large")

// Diagram is a multi-valued decision diagram (Srinivasan, Kam, Malik and Brayton,
// ICCAD 1990) of the result of a formula.
type Diagram struct {
	// Levels are the results that can occur, ascending. They are the first nodes.
	Levels []int64
	// Decisions are the other nodes, each after those that it leads to. The last node is the root.
	Decisions []Decision
}

// Decision leads to a node for each value of a variable.
type Decision struct {
	Variable int
	Next     []int32
}

// Distribution returns the chance of each level, given those of the values of
// independent variables. It works in space, which it returns for use next time.
func (d *Diagram) Distribution(chances [][]float64, space []float64) []float64 {
	nodes := len(d.Levels) + len(d.Decisions)
	space = slices.Grow(space[:0], nodes)[:nodes]
	clear(space)
	space[nodes-1] = 1
	for i, node := range slices.Backward(d.Decisions) {
		here := space[len(d.Levels)+i]
		for value, chance := range chances[node.Variable] {
			space[node.Next[value]] += float64(here * chance) // the cast keeps processors from fusing the two
		}
	}
	return space[:len(d.Levels)]
}

const terminal = math.MaxInt32

// store holds the nodes of diagrams that are being built, each once.
type store struct {
	nodes     []node
	terminals map[int64]int32
	unique    map[string]int32
	key       []byte
}

type node struct {
	variable int32 // or terminal
	value    int64
	next     []int32
}

// finish copies the diagram under a node.
func (s *store) finish(root int32) *Diagram {
	d, places := &Diagram{Levels: s.levels(root)}, make([]int32, len(s.nodes))
	var visit func(id int32) int32
	visit = func(id int32) int32 {
		n := &s.nodes[id]
		if n.variable == terminal {
			place, _ := slices.BinarySearch(d.Levels, n.value)
			return int32(place)
		}
		if places[id] == 0 {
			next := each(n.next, visit)
			places[id], d.Decisions = int32(len(d.Levels)+len(d.Decisions)), append(d.Decisions, Decision{int(n.variable), next})
		}
		return places[id]
	}
	visit(root)
	return d
}

func (s *store) levels(root int32) (levels []int64) {
	seen := map[int32]bool{root: true}
	for todo := []int32{root}; len(todo) > 0; todo = todo[1:] {
		n := &s.nodes[todo[0]]
		if n.variable == terminal {
			levels = append(levels, n.value)
		}
		for _, next := range n.next {
			if !seen[next] {
				seen[next], todo = true, append(todo, next)
			}
		}
	}
	slices.Sort(levels)
	return levels
}
