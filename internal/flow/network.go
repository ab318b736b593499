package flow

import (
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// Network is the graph of a network block, as arcs between vertices. A junction
// that can fail is two vertices, with an arc from its way in to its way out.
// Goroutines may share it.
type Network struct {
	graph          *spec.Graph
	elements       []element
	arcs           []arc     // in pairs, of which the second is the first's way back, with no capacity of its own
	out            [][]int32 // the arcs that leave each vertex
	sources, sinks []int32
	isSink         []bool
}

// element is a link, or a junction that can fail.
type element struct {
	member   int // or spec.None
	from, to int // junctions
	both     bool
	junction bool
	arcs     []int32
}

type arc struct{ to, element int32 }

// NewNetwork lays a graph out. A decision diagram needs its elements swept into a good order.
func NewNetwork(g *spec.Graph, swept bool) *Network {
	n := &Network{graph: g, elements: elementsOf(g, swept)}
	entries, exits, vertices := make([]int32, len(g.Junctions)), make([]int32, len(g.Junctions)), int32(0)
	for i, j := range g.Junctions {
		if entries[i] = vertices; j.Member != spec.None {
			vertices++
		}
		exits[i], vertices = vertices, vertices+1
		if j.Source {
			n.sources = append(n.sources, entries[i])
		}
		if j.Sink {
			n.sinks = append(n.sinks, exits[i])
		}
	}
	n.out, n.isSink = make([][]int32, vertices), make([]bool, vertices)
	for _, v := range n.sinks {
		n.isSink[v] = true
	}
	for i := range n.elements {
		e := &n.elements[i]
		lay := func(from, to int32) {
			id := int32(len(n.arcs))
			n.arcs, e.arcs = append(n.arcs, arc{to, int32(i)}, arc{from, int32(i)}), append(e.arcs, id)
			n.out[from], n.out[to] = append(n.out[from], id), append(n.out[to], id+1)
		}
		if e.junction {
			lay(entries[e.from], exits[e.from])
			continue
		}
		// A maximum flow never needs both ways at once, so each may have the whole capacity.
		if lay(exits[e.from], entries[e.to]); e.both {
			lay(exits[e.to], entries[e.from])
		}
	}
	return n
}

// Search answers for one state of a network at a time. It keeps the last route
// and the last flow that it found, since most changes leave them standing. Its
// answers do not depend on them. It belongs to one goroutine.
type Search struct {
	_ cacheline.Pad
	*Network
	queue, via []int32 // via is the arc by which a vertex was reached
	route      []int32 // elements that together reach all the sinks
	hasRoute   bool

	capacities []int64 // of the elements, at the last maximum flow
	room       []int64 // that it leaves in each arc
	carried    int64
	_          cacheline.Pad
}

// The values of via for a vertex that no arc has led to.
const (
	unreached = -1 - iota
	origin
)

// NewSearch returns working space for the network.
func (n *Network) NewSearch() *Search {
	return &Search{Network: n, queue: cacheline.Slice[int32](len(n.out)), via: cacheline.Slice[int32](len(n.out)),
		route: cacheline.Slice[int32](len(n.out)), capacities: cacheline.Slice[int64](len(n.elements)), room: cacheline.Slice[int64](len(n.arcs))}
}

// Connected reports whether all the sinks can be reached through the members that are up.
func (s *Search) Connected(up func(member int) bool) bool {
	return s.reaches(func(e int32) bool { return s.elements[e].member == spec.None || up(s.elements[e].member) })
}

func (s *Search) restart() []int32 {
	for v := range s.via {
		s.via[v] = unreached
	}
	for _, v := range s.sources {
		s.via[v] = origin
	}
	return append(s.queue[:0], s.sources...)
}

func (s *Search) reaches(open func(element int32) bool) bool {
	stands := s.hasRoute
	for i := 0; stands && i < len(s.route); i++ {
		stands = open(s.route[i])
	}
	if stands {
		return true
	}
	missing := len(s.sinks)
	for i, queue := 0, s.restart(); i < len(queue); i++ {
		if s.isSink[queue[i]] {
			if missing--; missing == 0 {
				s.keepRoute()
				return true
			}
		}
		for _, id := range s.out[queue[i]] {
			if a := s.arcs[id]; id&1 == 0 && s.via[a.to] == unreached && open(a.element) {
				s.via[a.to], queue = id, append(queue, a.to)
			}
		}
	}
	return false
}

func (s *Search) keepRoute() {
	s.route, s.hasRoute = s.route[:0], true
	for _, v := range s.sinks {
		for id := s.via[v]; id >= 0; id = s.via[v] {
			s.route, s.via[v] = append(s.route, s.arcs[id].element), origin
			v = s.arcs[id^1].to
		}
	}
}

// maxFlow returns the greatest flow from the sources to the sinks, up to a limit,
// by shortest augmenting paths (Edmonds and Karp, JACM 19, 1972). The capacity of
// element i is values[inputs[i]].
func (s *Search) maxFlow(inputs []int, values []int64, limit int64) int64 {
	fits, wider := true, false
	for i, in := range inputs {
		if change := values[in] - s.capacities[i]; change != 0 {
			s.capacities[i], wider = values[in], wider || change > 0
			for _, id := range s.elements[i].arcs {
				s.room[id] += change
				fits = fits && s.room[id] >= 0
			}
		}
	}
	if !fits {
		for id := 0; id < len(s.room); id += 2 {
			s.room[id], s.room[id+1] = s.room[id]+s.room[id+1], 0
		}
		s.carried = 0
	}
	for more := wider || !fits; more && s.carried < limit; {
		more = s.augment(limit - s.carried)
	}
	return s.carried
}

func (s *Search) augment(most int64) (found bool) {
	for i, queue := 0, s.restart(); i < len(queue); i++ {
		v := queue[i]
		if s.isSink[v] {
			for id := s.via[v]; id >= 0; id = s.via[s.arcs[id^1].to] {
				most = min(most, s.room[id])
			}
			for id := s.via[v]; id >= 0; id = s.via[s.arcs[id^1].to] {
				s.room[id] -= most
				s.room[id^1] += most
			}
			s.carried += most
			return true
		}
		for _, id := range s.out[v] {
			if to := s.arcs[id].to; s.room[id] > 0 && s.via[to] == unreached {
				s.via[to], queue = id, append(queue, to)
			}
		}
	}
	return false
}
