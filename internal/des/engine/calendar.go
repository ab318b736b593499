package engine

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// unrelatedCycles is the span, in the longest period, over which calendars that
// never come round together are taken to have been in every relative phase.
const unrelatedCycles = 1e8

// CalendarPeriod returns the time after which a model's fixed inspections and
// preventive work all come round together, or 0 if it has none. If they never do,
// it is a time so long that they pass through all their phases.
//
// It can be far too long to simulate. A history of the long run instead sets
// [plant.Machine.CalendarLead] to a uniform share of it.
func CalendarPeriod(m *spec.Model) float64 {
	var periods []float64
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
