package second

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// pinch is what is taken from a unit's capacity, to see whether it lies in a least cut.
const pinch = 1e-7

// limits reports whether a unit of a section can deliver less than the demand while it is up.
func (p *plant) limits(part *section, n spec.Node) bool {
	u := &p.units[n]
	if u.Diagram == nil {
		return part.holds[n] && u.Capacity < 1
	}
	return part.holds[n] && slices.ContainsFunc(u.Diagram.States, func(s spec.State) bool { return s.Up && s.Capacity < 1 })
}

// isRouted reports whether a section has a network or a shared capacity.
func (p *plant) isRouted(part *section) bool {
	for b := range p.Blocks {
		if p.Blocks[b].Kind == spec.Network && part.holds[len(p.units)+b] {
			return true
		}
	}
	return slices.ContainsFunc(part.shared, func(n spec.Node) bool { return p.limits(part, n) })
}

// blameRouted shares a loss in such a section among the components.
func (p *plant) blameRouted(part *section, loss float64, into []float64) {
	var impaired, limiting, least []spec.Node
	now, gains, whole := p.flow(part, p.up), map[spec.Node]float64{}, 0.0
	for i := range p.units {
		n, u := spec.Node(i), &p.units[i]
		if state := u.state; part.holds[n] && p.impaired(n) {
			impaired, u.state = append(impaired, n), u.bestState()
			p.whatIfUnit(n, true)
			if gain := min(p.demand, p.flow(part, p.whatIf)) - now; gain > sameCapacity {
				gains[n], whole = gain, whole+gain
			}
			u.state = state
		}
	}
	for i := 0; i < len(p.units) && impaired == nil; i++ {
		if n := spec.Node(i); p.limits(part, n) {
			limiting, p.units[i].pinched = append(limiting, n), true
			if p.flow(part, p.up) < now-pinch/2 {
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

// impaired reports whether a unit is down or below its best state.
func (p *plant) impaired(n spec.Node) bool {
	u := &p.units[n]
	return !p.up[n] || u.Diagram != nil && min(1, u.Diagram.States[u.state].Capacity) < min(1, u.Diagram.States[u.bestState()].Capacity)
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
