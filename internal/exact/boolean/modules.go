package boolean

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
