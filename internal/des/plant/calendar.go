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

// repeat restarts a calendar clock that has just rung. Its fixed period is counted
// from its first date, so that rounding errors do not add up.
func (m *Machine) repeat(t *timer, first float64) {
	first, now := m.firstDate(first, t.length), m.Now()
	m.startFixed(t, first+float64((math.Round((now-first)/t.length)+1)*t.length)-now)
}

// advanceCalendars moves the first date of each calendar by the lead.
func (m *Machine) advanceCalendars() {
	move := func(id int32, every float64) {
		if c := &m.clocks[id]; c.source != none {
			m.startFixed(new(m.timer(id, c.source, calendar)), m.firstDate(c.Length, every))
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
