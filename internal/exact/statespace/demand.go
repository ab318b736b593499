package statespace

import (
	"slices"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
)

const mostFlows = 1 << 12

// coarsePhases returns the phases with one value for all the demands under which the system is
// down in the same states. A load curve of thousands of values then makes only a few seasons.
// They serve for whether the system is down, but not for what it delivers.
func coarsePhases(m *spec.Model) []spec.Phase {
	level, flows := m.Timeline().Level, []int64{0}
	if level > 0 {
		if flows = possibleFlows(m); flows == nil {
			return m.Phases
		}
	}
	phases, standIns, known := slices.Clone(m.Phases), map[int]float64{}, map[*step.Function]*step.Function{}
	for i := range phases {
		f := phases[i].Demand
		if known[f] == nil {
			known[f] = f.Map(func(demand float64) float64 {
				enough, _ := slices.BinarySearch(flows, m.Grain().Whole(level*demand))
				if _, ok := standIns[enough]; !ok {
					standIns[enough] = demand
				}
				return standIns[enough]
			})
		}
		phases[i].Demand = known[f]
	}
	return phases
}

// possibleFlows returns the ascending sums of the capacities of any units, or nil if they are too many or a system can deliver others.
func possibleFlows(m *spec.Model) []int64 {
	for _, system := range m.Timeline().Members {
		if f, _ := flow.Of(m, system, flow.Blocks); !f.Nested {
			return nil
		}
	}
	grain := m.Grain()
	flows := []int64{0, int64(grain)}
	for u := range spec.Node(len(m.Units)) {
		c, before := m.ComponentOf(u), flows
		capacities := []float64{c.Capacity}
		for i := 0; c.Diagram != nil && i < len(c.Diagram.States); i++ {
			capacities = append(capacities, c.Diagram.States[i].Capacity)
		}
		for _, capacity := range capacities {
			for _, sum := range before {
				flows = append(flows, min(sum+grain.Whole(capacity), int64(grain)))
			}
		}
		slices.Sort(flows)
		if flows = slices.Compact(flows); len(flows) > mostFlows {
			return nil
		}
	}
	return flows
}
