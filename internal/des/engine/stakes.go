package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// stake says roughly what the failures of a component can add to a run up to some time.
// Runs that have seen many short outages may still have missed a long, rare one.
type stake struct {
	component    int
	failures     float64 // in a run; only good while it is small, and +Inf if it is not known
	work, outage float64 // the mean time that one keeps a crew busy, and the unit down
}

// stakesOf lists those of all the components, with the longest outage first.
func stakesOf(m *spec.Model, t float64) []stake {
	stakes := make([]stake, len(m.Components))
	for c := range stakes {
		stakes[c] = stakeOf(m, c, t)
	}
	slices.SortStableFunc(stakes, func(a, b stake) int { return cmp.Compare(b.outage, a.outage) })
	return stakes
}

func stakeOf(m *spec.Model, component int, t float64) stake {
	c := &m.Components[component]
	k := stake{component: component, failures: math.Inf(1), work: c.Repair.Mean() / c.RepairSuccess}
	if k.outage = k.work; c.Diagram != nil {
		k.work, k.outage = longestStay(c.Diagram), longestStay(c.Diagram)
	} else if len(m.CommonCauses)+len(m.Dependencies) == 0 {
		speed := max(1, c.Dormancy, slices.Max(append([]float64{1}, c.Overload...)))
		k.failures = float64(c.Count) * (c.FailedAtStart + c.Life.CumHazard(speed*t))
	}
	if c.Diagram == nil && c.Repair.Family == rng.Never {
		k.work = 0
	}
	if c.Stock != spec.None {
		k.outage += m.Stocks[c.Stock].LeadTime.Mean()
	}
	if c.Inspection != nil {
		k.outage += c.Inspection.Every.Mean() / 2
	}
	k.work, k.outage = min(k.work, t), min(k.outage, t)
	return k
}

// longestStay is about the longest mean stay in a state that is down or delivers less than the first.
func longestStay(d *spec.Diagram) (longest float64) {
	stays := slices.Repeat([]float64{math.Inf(1)}, len(d.States))
	for _, t := range d.Transitions {
		stays[t.From] = min(stays[t.From], t.After.Mean())
	}
	for s, state := range d.States {
		if !state.Up || state.Capacity < d.States[0].Capacity {
			longest = max(longest, stays[s])
		}
	}
	return longest
}

// mostMissed is the upper confidence bound on the mean of a Poisson count of 0.
func mostMissed(confidence float64) float64 { return -kernel.Log((1 - confidence) / 2) }

// missed returns how many of the component's outages some runs may have been due and not had.
func (k stake) missed(runs int64, confidence float64) float64 {
	return min(k.failures*float64(runs), mostMissed(confidence))
}
