package flow

import "slices"

// Vertices returns how many vertices the network has, and which are its sources and its sinks.
func (n *Network) Vertices() (count int, sources, sinks []int32) {
	return len(n.out), n.sources, n.sinks
}

// Spread calls relax for every arc, down the network and back up, until a whole pass
// changes nothing. This is the method of Bellman and Ford with the order of Yen (1970),
// for a caller that works out many states at once. The member may be spec.None.
func (n *Network) Spread(relax func(from, to int32, member int) (changed bool)) {
	pass := slices.All(n.elements)
	other := slices.Backward(n.elements)
	for changed := true; changed; pass, other = other, pass {
		changed = false
		for _, e := range pass {
			for _, id := range e.arcs {
				changed = relax(n.arcs[id^1].to, n.arcs[id].to, e.member) || changed
			}
		}
	}
}
