package engine

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// unrelatedCycles is the span, in the longest period, over which calendars that
// never come round together are taken to have been in every relative phase.
const unrelatedCycles = 1e8

// calendarPeriod returns the time after which a model's fixed inspections,
// preventive work, phases and schedules all come round together, or 0 if it has none. If they never do,
// it is a time so long that they pass through all their phases.
//
// It can be far too long to simulate. A history of the long run instead sets
// [plant.Machine.CalendarLead] to a uniform share of it.
func calendarPeriod(m *spec.Model) float64 {
	periods := timelinePeriods(m)
	for i := range m.Components {
		c := &m.Components[i]
		if in := c.Inspection; in != nil && in.Every.Family == rng.Fixed {
			periods = append(periods, in.Every.Location)
		}
		if c.Preventive != nil {
			periods = append(periods, c.Preventive.Every)
		}
	}
	if common := instant.CommonPeriod(periods); !math.IsInf(common, 1) {
		return common
	}
	return min(unrelatedCycles*slices.Max(periods), math.MaxFloat64)
}

// timelinePeriods returns those of the phases and the schedules. One that does not repeat is 0.
func timelinePeriods(m *spec.Model) []float64 {
	periods := []float64{m.PhasePeriod()}
	for _, f := range m.Schedules() {
		periods = append(periods, f.Period)
	}
	return periods
}

// keepsOwnTime reports whether something other than a calendar may come at fixed
// times for ever. Its phase against the calendars then lasts, and they cannot be moved.
func keepsOwnTime(m *spec.Model) bool {
	return slices.ContainsFunc(m.CommonCauses, func(c spec.CommonCause) bool { return c.After.Family == rng.Fixed }) ||
		slices.ContainsFunc(m.Components, func(c spec.Component) bool {
			if c.Diagram != nil {
				return slices.ContainsFunc(c.Diagram.Transitions, func(t spec.Transition) bool { return t.After.Family == rng.Fixed && !t.Repair }) &&
					hasSteadyCycle(c.Diagram)
			}
			if p := c.Preventive; p != nil && p.AtAge > 0 && c.Life.CumHazard(p.AtAge) == 0 {
				return !drifts(p.Takes)
			}
			return c.Life.Family == rng.Fixed && !drifts(c.Repair)
		})
}

// drifts reports whether a time shifts what follows it against any calendar.
func drifts(d rng.Dist) bool {
	return d.Family != rng.Empirical && d.Family != rng.Never && d.StdDev() > 0
}

// hasSteadyCycle reports whether a diagram can go round by times that do not drift.
func hasSteadyCycle(d *spec.Diagram) bool {
	steady := slices.DeleteFunc(slices.Clone(d.Transitions), func(t spec.Transition) bool { return drifts(t.After) })
	for before := -1; len(steady) != before; {
		left := make([]bool, len(d.States))
		for _, t := range steady {
			left[t.From] = true
		}
		before = len(steady)
		steady = slices.DeleteFunc(steady, func(t spec.Transition) bool { return !left[t.To] })
	}
	return len(steady) > 0
}

// keepsItsStart reports whether the plant may never forget which of some events came first. Where
// the calendars stand at time 0 then matters to the long run.
func keepsItsStart(m *spec.Model) bool {
	a := structure.Analyze(m)
	ordered := a.All().Any(structure.PriorityGate | structure.Restriction)
	return slices.ContainsFunc(m.Components, func(c spec.Component) bool {
		if d := c.Diagram; d != nil {
			if _, ends := closedClasses(d, anyTransition); ends > 1 {
				return true
			}
		}
		// A unit with a life of its own ends up failed whatever its trigger does.
		struck := a.Of(spec.Node(c.First)).Any(structure.Dependent) && math.IsInf(c.Life.Mean(), 1)
		return (ordered || struck) && !c.Repaired() && !m.RenewedForEver(&c)
	})
}

// FitCalendars says how a history of the long run is to cover the common period of a
// model's calendars: by a [plant.Machine.CalendarLead] that is uniform up to lead, or
// where that would change the answer, by a warm-up of whole periods.
//
// A season or a turnaround makes one part of a period very unlike another. Windows of whole
// periods leave that out of the variance, so phases and schedules get them in any case.
func FitCalendars(m *spec.Model, least float64) (warmUp, lead float64) {
	const fewPeriods = 8
	period, longest := calendarPeriod(m), slices.Max(timelinePeriods(m))
	whole := func(period float64) float64 { return math.Ceil(least/period) * period }
	switch {
	case period > 0 && (keepsOwnTime(m) || keepsItsStart(m)) || longest > 0 && period <= fewPeriods*whole(longest):
		return whole(period), 0
	case longest > 0:
		return whole(longest), period
	}
	return least, period
}
