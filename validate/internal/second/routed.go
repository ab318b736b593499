package second

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// pinch is what is taken from a unit's capacity, to see whether it lies in a least cut.
const pinch = 1e-7

// limits reports whether a unit of the system can deliver less than the demand while it is up.
func (p *plant) limits(n spec.Node) bool {
	u := &p.units[n]
	if u.Diagram == nil {
		return p.inSystem[n] && u.Capacity < 1
	}
	return p.inSystem[n] && slices.ContainsFunc(u.Diagram.States, func(s spec.State) bool { return s.Up && s.Capacity < 1 })
}

// isRouted reports whether the system has a network or a shared capacity.
func (p *plant) isRouted() bool {
	for b := range p.Blocks {
		if p.Blocks[b].Kind == spec.Network && p.inSystem[len(p.units)+b] {
			return true
		}
	}
	return slices.ContainsFunc(p.shared, p.limits)
}

// blameRouted shares a loss in such a system among the components.
func (p *plant) blameRouted(loss float64, into []float64) {
	var impaired, limiting, least []spec.Node
	now, gains, whole := p.capacity(), map[spec.Node]float64{}, 0.0
	for i := range p.units {
		n, u := spec.Node(i), &p.units[i]
		state, best := u.state, u.bestState()
		if p.inSystem[n] && (!p.up[n] || u.Diagram != nil && min(1, u.Diagram.States[state].Capacity) < min(1, u.Diagram.States[best].Capacity)) {
			impaired, u.state = append(impaired, n), best
			p.supposeUnit(n, true)
			if gain := p.flow(p.supposed) - now; gain > sameCapacity {
				gains[n], whole = gain, whole+gain
			}
			u.state = state
		}
	}
	for i := 0; i < len(p.units) && impaired == nil; i++ {
		if n := spec.Node(i); p.limits(n) {
			limiting, p.units[i].pinched = append(limiting, n), true
			if p.capacity() < now-pinch/2 {
				least = append(least, n)
			}
			p.units[i].pinched = false
		}
	}
	for _, among := range [][]spec.Node{impaired, least, limiting} {
		for _, n := range among {
			if whole > 0 {
				into[p.units[n].component] += loss * gains[n] / whole
			} else {
				into[p.units[n].component] += loss / float64(len(among))
			}
		}
		if among != nil {
			return
		}
	}
}

// bestState is the first of those that deliver most.
func (u *unit) bestState() (best int) {
	for s := 0; u.Diagram != nil && s < len(u.Diagram.States); s++ {
		if u.Diagram.States[s].Capacity > u.Diagram.States[best].Capacity {
			best = s
		}
	}
	return best
}
