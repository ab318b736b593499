package plant

import (
	"math"

	"github.com/mcsim/mcsim/rng"
)

// firstDate returns when a calendar first falls due in this history, given
// when it would with no [Machine.CalendarLead].
func (m *Machine) firstDate(first, every float64) float64 {
	if m.CalendarLead == 0 {
		return first
	}
	if first -= math.Mod(m.CalendarLead, every); first < 0 {
		first += every
	}
	return first
}

// advanceCalendars moves the first date of each calendar by the lead.
func (m *Machine) advanceCalendars() {
	move := func(id int32, every float64) {
		if c := &m.clocks[id]; c.Source != none {
			m.startAt(id, c.Source, m.firstDate(c.Length, every), 0, 1, other)
		}
	}
	for _, w := range m.inspections {
		if every := m.Components[w.component].Inspection.Every; every.Family == rng.Fixed {
			move(w.clock, every.Location)
		}
	}
	for u := range m.wiring {
		if w := &m.wiring[u]; w.every > 0 {
			move(w.renewal, w.every)
		}
	}
}
