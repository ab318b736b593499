package model

import (
	"errors"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

var aPartOfDemand = kind{0, tiny, 1, false, "a share of the demand, above 0 and at most 100%"}

// capacity returns that of a component or a state, as a share of the demand.
func (r *reader) capacity(rec record, otherwise float64) float64 {
	n := rec.get("capacity")
	if n == nil {
		return otherwise
	}
	capacity, percent := rec.number("capacity", aFactor), strings.HasSuffix(n.Text, "%")
	switch {
	case r.warnedOfCapacity:
	case percent && r.m.Demand != 0:
		r.warnedOfCapacity = true
		r.warn(n, "%s is read as %v in the unit of the demand, not as a share of it", rec.what("capacity"), capacity)
	case !percent && capacity > 1 && !r.timeline.demanded && (capacity > 10 || !r.timeline.buffered()):
		r.warnedOfCapacity = true
		r.warn(n, "%s is %v, but the demand is 1, so one unit meets all of it; give \"demand:\" in the same unit", rec.what("capacity"), capacity)
	}
	return min(capacity/r.m.Demanded(), huge)
}

// derates reports whether the states of a diagram differ in what they deliver.
func derates(d *spec.Diagram) bool {
	return slices.ContainsFunc(d.States, func(s spec.State) bool { return s.Capacity != d.States[0].Capacity })
}

// maxDeliveries bounds the rows of capacity_probability.
const maxDeliveries = 10_000

// readFlow comes once the system and the questions are known. A structure in
// which the flow has no meaning is refused only if something depends on the flow.
func (r *reader) readFlow(top record) {
	m := r.m
	asked := slices.Clone(m.Measures)
	for _, c := range m.Claims {
		asked = append(asked, c.Query.Measure)
	}
	asks := func(kind spec.Kind) bool { return slices.Contains(asked, spec.Measure{Kind: kind}) }
	switch {
	case m.Phases != nil && (m.Timeline().Level > 0 || r.timeline.buffered()):
	case top.has("down_below"):
		m.Blocks = append(m.Blocks, spec.Block{Kind: spec.Threshold, Members: []spec.Node{m.System}, Need: 1, SwitchSuccess: 1,
			Level: top.number("down_below", aPartOfDemand)})
		m.System = spec.Node(m.Nodes() - 1)
	case !asks(spec.CapacityLossShare) && !slices.ContainsFunc(asked, func(x spec.Measure) bool { return x.Kind.NeedsFlow() }):
		return
	}
	most := map[spec.Node]int64{}
	for _, outlet := range m.Outlets() {
		f, err := flow.Of(m, outlet, flow.Blocks)
		if tangle, ok := errors.AsType[*flow.Tangle](err); ok {
			r.fail(r.placeOfUnit(tangle.Unit), "%s has a capacity and lies on several paths, but %v", text.Quote(m.NodeName(tangle.Unit)), tangle)
		}
		most[outlet] = f.Most(m)
	}
	if b := m.Block(m.System); m.Outlet() != m.System && most[m.Outlet()] < m.Grain().Whole(b.Level) {
		r.warn(top.get("down_below"), "the system delivers at most %v of a demand of %v, so down_below keeps it down for ever", m.InUnits(most[m.Outlet()]), m.Demanded())
	}
	r.warnOfRefills(most)
	if !asks(spec.CapacityProbability) {
		return
	}
	levels := flow.Levels(m, maxDeliveries)
	if levels == nil {
		r.fail(top.get("measures"), "capacity_probability passes the limit of %d levels; round the capacities, or ask for steady_unavailability with down_below", maxDeliveries)
	}
	for _, level := range levels {
		m.Deliveries = append(m.Deliveries, m.InUnits(level))
	}
}

// placeOfUnit goes by the name, since another system may have renumbered the components.
func (r *reader) placeOfUnit(unit spec.Node) *node {
	for _, p := range r.parts {
		if strings.HasSuffix(p.where, text.Quote(r.m.ComponentOf(unit).Name)) {
			return p.node
		}
	}
	return r.top.get("system")
}
