package boolean

import (
	"cmp"
	"slices"
)

// span is the first and the last time at which a walk met any of some nodes.
type span struct{ first, last int32 }

func (s span) join(t span) span { return span{min(s.first, t.first), max(s.last, t.last)} }

func (s span) inside(t span) bool { return t.first < s.first && s.last < t.last }

// visits times a depth-first walk from the top. For each node it returns when
// the walk entered and left it, and when it met the node or anything below it.
func (g *Graph) visits() (stay, met []span) {
	stay, met = make([]span, len(g.Nodes)), make([]span, len(g.Nodes))
	var clock int32
	var walk func(id int)
	walk = func(id int) {
		if clock++; stay[id].first == 0 {
			stay[id].first = clock
			for _, in := range g.Nodes[id].Inputs {
				walk(in.Node())
			}
			clock++
			stay[id].last = clock
		}
		met[id] = span{stay[id].first, clock}
	}
	walk(g.Top.Node())
	for id, n := range g.Nodes {
		for _, in := range n.Inputs {
			met[id] = met[id].join(met[in.Node()])
		}
	}
	return stay, met
}

// Modules reports for each node whether it is a module: the top depends on it,
// and on what lies below it only through it. The method is that of Dutuit and
// Rauzy, "A linear-time algorithm to find modules of fault trees" (1996).
func (g *Graph) Modules() []bool {
	stay, met := g.visits()
	modules := make([]bool, len(g.Nodes))
	for id, n := range g.Nodes {
		modules[id] = stay[id].first > 0
		for _, in := range n.Inputs {
			modules[id] = modules[id] && met[in.Node()].inside(stay[id])
		}
	}
	return modules
}

// coalesce joins the modules that always appear side by side in And gates, so
// that they become one.
func (g *Graph) coalesce() *Graph {
	// Each gate splits the classes of the nodes that it reads from the rest.
	parents, modules, class, classes := g.Parents(), g.Modules(), make([]int, len(g.Nodes)), 0
	for id, n := range g.Nodes {
		if parents[id] == 0 {
			continue
		}
		split := map[[2]int]int{}
		for _, in := range n.Inputs {
			key := [2]int{class[in.Node()], int(in & 1)}
			if n.Kind != And || !modules[in.Node()] {
				key = [2]int{-1, in.Node()}
			}
			if split[key] == 0 {
				classes++
				split[key] = classes
			}
			class[in.Node()] = split[key]
		}
	}
	return g.rewrite(func(to *Graph, id int, inputs []Literal) Literal {
		n := g.Nodes[id]
		if n.Kind != And {
			return to.like(n, inputs)
		}
		return to.nest(inputs, func(i int) int { return class[n.Inputs[i].Node()] })
	})
}

// separate gives a gate of its own to each group of inputs of an And that
// shares nothing with the others or with the rest of the graph.
func (g *Graph) separate() *Graph {
	stay, met := g.visits()
	return g.rewrite(func(to *Graph, id int, inputs []Literal) Literal {
		n := g.Nodes[id]
		if n.Kind != And {
			return to.like(n, inputs)
		}
		spanOf := func(i int) span { return met[n.Inputs[i].Node()] }
		byTime, group := make([]int, len(inputs)), make([]int, len(inputs))
		for i := range inputs {
			byTime[i], group[i] = i, i
		}
		slices.SortStableFunc(byTime, func(i, j int) int { return cmp.Compare(spanOf(i).first, spanOf(j).first) })
		for len(byTime) > 0 {
			all, size := spanOf(byTime[0]), 1
			for ; size < len(byTime) && spanOf(byTime[size]).first <= all.last; size++ {
				all = all.join(spanOf(byTime[size]))
			}
			if all.inside(stay[id]) {
				for _, i := range byTime[:size] {
					group[i] = byTime[0]
				}
			}
			byTime = byTime[size:]
		}
		return to.nest(inputs, func(i int) int { return group[i] })
	})
}

// nest makes an And of one And for each group of the inputs.
func (g *Graph) nest(inputs []Literal, groupOf func(i int) int) Literal {
	var groups [][]Literal
	index := make(map[int]int, len(inputs))
	for i, in := range inputs {
		at, found := index[groupOf(i)]
		if !found {
			at, index[groupOf(i)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], in)
	}
	for i, group := range groups {
		inputs[i] = g.and(group)
	}
	return g.and(inputs[:len(groups)])
}
