package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// MayFail is false if the structure shows that the system can never fail from
// here on, although other things may keep happening. True promises nothing.
func (m *Machine) MayFail() bool {
	const known = structure.TimeInvariant | structure.Timed
	if !m.Structure.All().Within(known) || m.options.Held {
		return true
	}
	if m.frozen() {
		return false
	}
	may, mayChange := make([]bool, len(m.nodes)), make([]bool, len(m.nodes))
	for id := range m.nodes {
		w, down := m.graph[id], m.nodes[id].Down
		stirred := m.Structure.Below(spec.Node(id)).Any(structure.Negation) &&
			slices.ContainsFunc(w.block.Members, func(n spec.Node) bool { return mayChange[n] })
		switch {
		case down:
			mayChange[id] = w.mendable || stirred
		case w.block != nil && w.block.Kind.Negates():
			mayChange[id] = stirred
		default:
			mayChange[id] = m.mayGoDown(int32(id), may)
		}
		may[id] = down || mayChange[id]
	}
	return may[m.System]
}

// frozen is true if shocks that find nothing to fail are all that is left to happen.
func (m *Machine) frozen() bool {
	for id := range m.clocks {
		shock := len(m.shocks) > 0 && int32(id) >= m.shocks[0].clock && int32(id) <= m.shocks[len(m.shocks)-1].clock
		if !shock && m.Due(id) < never {
			return false
		}
	}
	for _, cause := range m.CommonCauses {
		for _, c := range cause.Components {
			for u := m.Components[c].First; u < m.Components[c].First+m.Components[c].Count; u++ {
				if !m.nodes[u].Down && !m.nodes[u].doomed {
					return false
				}
			}
		}
	}
	return true
}

func (m *Machine) mayGoDown(id int32, may []bool) bool {
	b := m.graph[id].block
	if b == nil {
		w := &m.wiring[id]
		if w.diagram != nil {
			return m.Structure.Exposed(spec.Node(id)) || w.diagram.mayFail[m.nodes[id].state]
		}
		return m.Structure.Exposed(spec.Node(id)) || !neverComes(w.Life) && !renewedInTime(w.Component)
	}
	switch b.Kind {
	case spec.Network:
		return !m.graph[id].network.NewSearch().Connected(func(member int) bool { return !may[b.Members[member]] })
	case spec.Threshold:
		return m.mayFallShort(may)
	case spec.Timeline:
		return m.level > 0 || m.stores != nil || slices.ContainsFunc(b.Members, func(n spec.Node) bool { return may[n] })
	default:
	}
	safe := 0
	for place, member := range b.Members {
		lost := m.nodes[member].Down && !m.graph[member].mendable
		ordered := b.Kind == spec.FailsInOrder || b.Kind == spec.FailsFirst
		if ordered && lost && place >= int(m.nodes[id].progress) {
			return false // it is out of order for good
		}
		if !may[member] && !m.graph[id].shares {
			safe++
		}
	}
	if b.Kind == spec.FailsFirst {
		return may[b.Members[0]]
	}
	return safe < b.Need
}

// renewedInTime reports whether preventive work always comes before a unit's shortest life ends.
func renewedInTime(c *spec.Component) bool {
	p := c.Preventive
	if p == nil || c.Crew != spec.None || c.FailedAtStart > 0 || c.Age > 0 || c.MostStress() > 1 {
		return false
	}
	fastest := max(1, c.Dormancy)
	return len(c.Overload) == 0 && c.Life.CumHazard((p.AtAge+float64(fastest*p.Every))*(1+1e-9)) == 0
}

// MayTurnSafe reports whether diagrams that end in up states, or order gates
// that are spoilt for good, could leave the system unable to fail.
func (l *Layout) MayTurnSafe() bool {
	safe := make([]bool, l.Nodes())
	for u := range l.wiring {
		d := l.wiring[u].diagram
		safe[u] = d != nil && !l.Structure.Exposed(spec.Node(u)) && slices.Contains(d.mayFail, false)
	}
	for id := len(l.wiring); id < len(safe); id++ {
		b, sure := l.graph[id].block, 0
		for _, member := range b.Members {
			sure += int(bit(safe[member]))
		}
		safe[id] = sure >= b.Need || b.Kind == spec.Network && sure > 0
		if b.Kind == spec.FailsInOrder || b.Kind == spec.FailsFirst {
			safe[id] = safe[b.Members[0]] || b.Kind == spec.FailsInOrder && sure > 0 ||
				slices.ContainsFunc(b.Members[1:], func(n spec.Node) bool { return !l.graph[n].mendable })
		}
	}
	return safe[l.System]
}

func neverComes(d rng.Dist) bool {
	return d.Family == rng.Never || d.Family == rng.Exponential && d.Rate == 0
}
