package exact

import (
	"math"
	"slices"
	"sort"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// itinerary has the dates of fixed phases, and what each needs of the plant. Each time
// that a phase comes is a leg, and the legs are numbered from 0.
type itinerary struct {
	phases []spec.Phase
	ends   []float64 // in the first round
	period float64   // 0 unless the phases repeat
	renews []bool    // whether each phase renews any unit

	systems   []spec.Node // that the phases choose from
	downBelow float64     // a share of the demand, or 0
	grain     spec.Grain
}

// demand is a system, and the flow that it must deliver to be up; see spec.Grain.
type demand struct {
	system int
	flow   int64
}

// mostRounds keeps the number of a leg, and its dates, apart from those of the next.
const mostRounds = 1e9

// newItinerary gives a model without phases a single one.
func newItinerary(m *spec.Model) (*itinerary, error) {
	it := &itinerary{phases: m.Phases, period: m.PhasePeriod(), grain: m.Grain()}
	if m.Phases != nil {
		it.systems, it.downBelow = m.Timeline().Members, m.Timeline().Level
	} else {
		it.phases, it.systems = []spec.Phase{{Demand: step.Constant(1)}}, []spec.Node{m.Outlet()}
	}
	if m.Outlet() != m.System {
		it.downBelow = max(m.Block(m.System).Level, it.grain.Share(1))
	}
	var end, residual float64
	for i, p := range it.phases {
		switch p.Lasts.Family {
		case rng.Fixed:
			end, residual = instant.Add(end, residual, p.Lasts.Location)
		case rng.Never:
			end = math.Inf(1)
		default:
			return nil, noFactoring("the phase %q lasts a random time", p.Name)
		}
		it.ends = append(it.ends, end)
		it.renews = append(it.renews, slices.ContainsFunc(m.Components, func(c spec.Component) bool { return c.Renewed != nil && c.Renewed[i] }))
	}
	return it, nil
}

// legAt returns the leg that is under way after the events of an instant.
func (it *itinerary) legAt(t float64) int {
	round := 0.0
	if t = instant.Last(t); it.period > 0 {
		round = min(math.Floor(t/it.period), mostRounds)
		t -= round * it.period
	}
	return int(round)*len(it.ends) + sort.Search(len(it.ends)-1, func(i int) bool { return it.ends[i] > t })
}

func (it *itinerary) phase(leg int) *spec.Phase { return &it.phases[leg%len(it.ends)] }

func (it *itinerary) end(leg int) float64 {
	return float64(leg/len(it.ends))*it.period + it.ends[leg%len(it.ends)]
}

func (it *itinerary) start(leg int) float64 {
	if leg == 0 {
		return 0
	}
	return it.end(leg - 1)
}

// renewals returns how often the units of a component have been renewed when a leg begins, and when last.
func (it *itinerary) renewals(c *spec.Component, leg int) (count int, last float64) {
	for i, renewed := range c.Renewed {
		if n := len(it.ends); renewed && i < leg {
			rounds := (leg - 1 - i) / n
			count, last = count+rounds+1, max(last, it.end(rounds*n+i))
		}
	}
	return count, last
}

func (it *itinerary) demandAt(p *spec.Phase, t float64) demand {
	return demand{p.System, it.grain.Whole(it.downBelow * p.Demand.At(t))}
}

// justBefore returns a time that only just counts as an earlier instant than t.
func justBefore(t float64) float64 { return t * (1 - 4e-12) }
