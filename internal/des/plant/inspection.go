package plant

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// inspectionWiring is the fixed part of a component's inspection.
type inspectionWiring struct {
	component    int32
	clock        int32
	first, every int32 // sources
	// onCall says that its clock runs only while a failure is hidden. Between the
	// failures of a safety function lie thousands of inspections that find nothing.
	onCall bool
}

// wireIdleInspections picks the inspections that nobody would miss. It leaves
// those that might fall due just before a failure of the same instant.
func (l *Layout) wireIdleInspections() {
	const supported = structure.Classic &^ structure.Restriction
	timedShocks := slices.ContainsFunc(l.CommonCauses, func(c spec.CommonCause) bool { return c.After.Family == rng.Fixed })
	if !l.options.SkipIdle || timedShocks || !l.Structure.All().Within(supported) {
		return
	}
	for i := range l.inspections {
		w := &l.inspections[i]
		c := &l.Components[w.component]
		u := spec.Node(c.First)
		struck := l.Structure.Of(u).Any(structure.Dependent) || l.Structure.Above(u).Any(structure.SwitchFailure)
		w.onCall = c.Inspection.ByCalendar() && !struck && (c.Costs.Inspection == 0 || !l.options.Costs)
	}
}

// awaitInspection makes sure that the inspection which will find a failure is on the agenda.
func (m *Machine) awaitInspection(u int32) {
	w := &m.inspections[m.wiring[u].inspection]
	if m.clocks[w.clock].Source != none {
		return
	}
	every := m.wiring[u].Inspection.Every.Location
	first := m.firstDate(m.wiring[u].Inspection.First.Location, every)
	due := first + float64(max(math.Round((m.now-first)/every), 0)*every)
	if instant.After(m.now, due) {
		due += every
	} else if !instant.After(due, m.now) {
		due = m.now
	}
	m.startAt(w.clock, w.every, due-m.now, 0, 1, other)
}

func ringInspection(m *Machine, o *owner) {
	w := &m.inspections[o.index]
	c := &m.Components[w.component]
	m.tell(Inspected, w.component)
	m.pay(c.Costs.Inspection * float64(c.Count))
	if w.onCall {
		m.stop(o.id)
	} else {
		m.repeat(o.id, w.every, c.Inspection.First.Location, c.Inspection.ByCalendar())
	}
	m.Visits += int64(c.Count / 4)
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
