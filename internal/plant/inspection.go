package plant

import "github.com/mcsim/mcsim/rng"

// inspectionWiring is the fixed part of a component's inspection.
type inspectionWiring struct {
	component    int32
	clock        int32
	first, every int32 // sources
}

func ringInspection(m *Machine, o *owner) {
	w := &m.inspections[o.index]
	c := &m.Components[w.component]
	m.tell(Inspected, w.component)
	m.pay(c.Costs.Inspection * float64(c.Count))
	first, every := &c.Inspection.First, &c.Inspection.Every
	m.repeat(o.id, w.every, first.Location, first.Family == rng.Fixed && every.Family == rng.Fixed)
	for u := c.First; u < c.First+c.Count; u++ {
		m.uncover(int32(u))
	}
	m.settle()
}

// uncover starts the repair of a unit whose failure is hidden.
func (m *Machine) uncover(u int32) {
	if s := &m.units[u]; s.phase == failed && !s.queued && m.wiring[u].Inspection != nil {
		m.tell(Found, u)
		m.discover(u)
	}
}
