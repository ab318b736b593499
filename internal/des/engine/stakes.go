package engine

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// stake says roughly what one way for a component to fail can add to a run up to some time.
// Runs that have seen many short outages may still have missed a long, rare one, or a shock that fails many units.
type stake struct {
	component int
	burst     bool    // it is a shock or a dependency, and not the component's own life
	events    float64 // in a run; only good while it is small, and +Inf if it is not known
	// What one event brings on average: failures of the component's units, and in all,
	// the time for which it keeps a crew busy, and the time until the last unit is back.
	units, allUnits, work, outage float64
}

// stakes are those of a model at one time.
type stakes struct {
	time float64
	all  []stake   // with the longest outage first
	of   [][]stake // by component
}

func stakesOf(m *spec.Model, t float64) *stakes {
	s := &stakes{time: t, of: make([][]stake, len(m.Components))}
	for c := range s.of {
		s.of[c] = []stake{ownStake(m, c, t)}
	}
	burst := func(events float64, struck map[int]float64) {
		all, members := 0.0, slices.Sorted(maps.Keys(struck))
		for _, c := range members {
			all += struck[c]
		}
		for _, c := range members {
			k := s.of[c][0]
			k.burst, k.events, k.units, k.allUnits = true, events, struck[c], all
			if crew := m.Components[c].Crew; crew != spec.None { // the units queue for it
				size := float64(m.Crews[crew].Size)
				k.outage, k.work = min(k.outage+k.work*max(all/size-1, 0), t), min(all*k.work, size*t)
			}
			s.of[c] = append(s.of[c], k)
		}
	}
	for _, cause := range m.CommonCauses {
		struck := map[int]float64{}
		for _, c := range cause.Components {
			struck[c] = float64(m.Components[c].Count) * cause.Probability
		}
		burst(cause.After.CumHazard(t), struck)
	}
	for _, d := range m.Dependencies {
		if int(d.Trigger) < len(m.Units) {
			struck, trigger := map[int]float64{}, m.Units[d.Trigger].Component
			for _, u := range d.Fails {
				struck[m.Units[u].Component]++
			}
			burst(d.Probability*s.of[trigger][0].events/float64(m.Components[trigger].Count), struck)
		}
	}
	s.all = slices.Concat(s.of...)
	slices.SortStableFunc(s.all, func(a, b stake) int { return cmp.Compare(b.outage, a.outage) })
	return s
}

func ownStake(m *spec.Model, component int, t float64) stake {
	c := &m.Components[component]
	k := stake{component: component, events: math.Inf(1), units: 1, allUnits: 1, work: c.Repair.Mean() / c.RepairSuccess}
	if k.outage = k.work; c.Diagram != nil {
		k.work, k.outage = longestStay(c.Diagram), longestStay(c.Diagram)
	} else {
		speed := slices.Max(append([]float64{1, c.Dormancy}, c.Overload...)) * c.MostStress()
		k.events = float64(c.Count) * (c.FailedAtStart + c.Life.CumHazard(c.Age+float64(speed*t)) - c.Life.CumHazard(c.Age))
	}
	if c.Diagram == nil && c.Repair.Family == rng.Never {
		k.work = 0
	}
	if c.Crew != spec.None && k.work > 0 {
		k.work += m.Crews[c.Crew].MeanCallOut()
		k.outage = m.Crews[c.Crew].Elapsed(k.work)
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

// fewEvents is the count below which the runs may be far out on what a stake adds. At 7
// and 9 expected events, intervals without an allowance covered 91% of 300 trials.
const fewEvents = 30

func (k stake) isRare(runs int64) bool { return k.events*float64(runs) < fewEvents }

// missed returns how many such events some runs may have been due and not had, given mostMissed.
func (k stake) missed(runs int64, most float64) float64 { return min(k.events*float64(runs), most) }

// LongestOutage returns about the longest mean time for which a unit that comes back stays down.
func LongestOutage(m *spec.Model) (longest float64) {
	for c := range m.Components {
		if outage := ownStake(m, c, math.Inf(1)).outage; !math.IsInf(outage, 1) {
			longest = max(longest, outage)
		}
	}
	return longest
}

// UnseenOutage returns the most that the rare failures of one component may add to the mean
// time down in runs of some length, without the runs showing it. With common, failures that the
// runs often meet count too, since a rare coincidence may turn one into an outage.
func UnseenOutage(m *spec.Model, span float64, runs int64, confidence float64, common bool) (outage float64, component int) {
	var worst unseen
	for _, k := range stakesOf(m, span).all {
		if common || k.isRare(runs) {
			worst.raise(k, k.missed(runs, mostMissed(confidence))*k.outage)
		}
	}
	return worst.amount / float64(runs), worst.component
}
