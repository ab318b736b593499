package variants

import (
	"math"
	"slices"
	"sort"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// A measure can jump or bend where a fixed time, such as that of an inspection, passes a report time. A finite
// difference across that point is wrong, and where many such points lie within its step, nothing in its values need show it.

// calendar is a series of times that do not depend on chance: first plus each of the offsets, and again after each period.
type calendar struct {
	first   float64
	offsets []float64 // ascending, and at most the period
	period  float64   // 0 if they come only once
	rounds  float64   // the periods after which chance has blurred the times
}

func once(times ...float64) calendar { return calendar{offsets: times} }

func every(first, period float64) calendar {
	return calendar{first, []float64{0}, period, math.Inf(1)}
}

func (c calendar) equal(other calendar) bool {
	return c.first == other.first && c.period == other.period && slices.Equal(c.offsets, other.offsets)
}

// passed counts the times up to t.
func (c calendar) passed(t float64) float64 {
	since, rounds := instant.Last(t)-c.first, 0.0
	if since > 0 && c.period > 0 && !math.IsInf(c.period, 1) {
		rounds = min(math.Floor(since/c.period), c.rounds)
		since -= float64(rounds * c.period)
	}
	return rounds*float64(len(c.offsets)) + float64(sort.Search(len(c.offsets), func(i int) bool { return c.offsets[i] > since }))
}

// inSameOrder reports whether the calendars of two variants have passed equally many times at each report time.
func inSameOrder(base, variant []calendar, times []float64) bool {
	for i := range min(len(base), len(variant)) {
		a, b := base[i], variant[i]
		// Where a param only makes two steps of a schedule unequal, one variant has more times, though none has moved.
		if len(a.offsets) != len(b.offsets) || a.equal(b) {
			continue
		}
		b.rounds = a.rounds
		if slices.ContainsFunc(times, func(t float64) bool { return a.passed(t) != b.passed(t) }) {
			return false
		}
	}
	return true
}

// recursOtherwise reports whether a variant has changed the period of a calendar that has come round by time t.
func recursOtherwise(base, variant []calendar, t float64) bool {
	for i, a := range base[:min(len(base), len(variant))] {
		if a.period != variant[i].period && a.passed(t) > float64(len(a.offsets)) {
			return true
		}
	}
	return false
}

// calendarsOf lists those of a model, in an order that its variants share.
func calendarsOf(m *spec.Model) (all []calendar) {
	ends := calendar{period: m.PhasePeriod(), rounds: math.Inf(1)}
	var end float64
	for _, p := range m.Phases {
		all = append(all, edges(p.Lasts, end), ofSchedule(p.Demand))
		if end += fixedOr(p.Lasts, math.Inf(1)); !math.IsInf(end, 1) {
			ends.offsets = append(ends.offsets, end)
		}
	}
	all = append(all, ends)
	for i := range m.Components {
		all = append(all, ofComponent(&m.Components[i])...)
	}
	for _, c := range m.Crews {
		if all = append(all, ofSchedule(c.Shifts)); c.CallOut != nil {
			all = append(all, edges(*c.CallOut, 0))
		}
	}
	for _, s := range m.Stocks {
		all = append(all, edges(s.LeadTime, 0))
	}
	for _, c := range m.CommonCauses {
		gap := fixedOr(c.After, math.Inf(1))
		all = append(all, edges(c.After, 0), every(gap, gap))
	}
	return all
}

func ofComponent(c *spec.Component) []calendar {
	all := []calendar{ofSchedule(c.Stress), edges(c.Life, -c.Age), edges(c.Repair, 0)}
	if c.Life.Family == rng.Fixed {
		all = append(all, ofCycle(c.Life.Location, c.Age, c.Repair, 0))
	}
	if in := c.Inspection; in != nil {
		first, period := fixedOr(in.First, math.Inf(1)), fixedOr(in.Every, 0)
		all = append(all, edges(in.First, 0), edges(in.Every, first), every(first, period), every(first+fixedOr(c.Repair, 0), period))
	}
	switch p := c.Preventive; {
	case p == nil:
	case p.Every > 0:
		all = append(all, every(p.Every, p.Every), every(p.Every+fixedOr(p.Takes, 0), p.Every))
	default:
		all = append(all, ofCycle(p.AtAge, c.Age, p.Takes, c.Life.CumHazard(p.AtAge)*(1-c.RepairKeepsAge)))
	}
	if c.Diagram != nil {
		all = append(all, ofDiagram(c.Diagram)...)
	}
	return all
}

func fixedOr(d rng.Dist, otherwise float64) float64 {
	if d.Family == rng.Fixed {
		return d.Location
	}
	return otherwise
}

// edges returns the times at which a distribution, or its density, jumps, for a clock that starts at some time.
func edges(d rng.Dist, start float64) calendar {
	c := calendar{first: start}
	switch d.Family {
	case rng.Fixed, rng.Weibull:
		c.offsets = []float64{d.Location}
	case rng.Uniform, rng.Triangular:
		c.offsets = []float64{d.Min, d.Max}
	case rng.Empirical:
		c.offsets = d.Sample.Times()
	default:
	}
	return c
}

func ofSchedule(f *step.Function) calendar {
	if f == nil {
		return once()
	}
	return calendar{0, f.Starts, f.Period, math.Inf(1)}
}

// blurred is the logarithm of the factor by which a jump must have shrunk before it is ignored.
const blurred = 9

// ofCycle returns the times of a unit that is up for a fixed time and then down, over and over. A failure, which has
// some cumulative hazard in each round, ends the pattern. A random time down damps it by exp(-2π² variance/period²) in each.
func ofCycle(up, age float64, down rng.Dist, hazard float64) calendar {
	c := calendar{first: max(up-age, 0), offsets: []float64{0, fixedOr(down, 0)}, period: up + down.Mean()}
	if !math.IsInf(c.period, 1) && c.period > 0 {
		spread := math.Pi * down.StdDev() / c.period
		c.rounds = math.Floor(blurred / (hazard + 2*spread*spread))
	}
	return c
}

// ofDiagram adds the path that the fixed transitions take from the first state, and the loop in which that may end.
func ofDiagram(d *spec.Diagram) (all []calendar) {
	next := make([]*spec.Transition, len(d.States))
	for i := range d.Transitions {
		t := &d.Transitions[i]
		if all = append(all, edges(t.After, 0)); t.After.Family == rng.Fixed && (next[t.From] == nil || t.After.Location < next[t.From].After.Location) {
			next[t.From] = t
		}
	}
	state, path, entered := 0, []int(nil), []float64{0}
	for ; next[state] != nil && !slices.Contains(path, state); state = next[state].To {
		path, entered = append(path, state), append(entered, entered[len(path)]+next[state].After.Location)
	}
	var loop calendar
	if i := slices.Index(path, state); i >= 0 {
		var hazard float64
		for _, t := range d.Transitions {
			if t.After.Family != rng.Fixed && slices.Contains(path[i:], t.From) {
				hazard += t.After.CumHazard(next[t.From].After.Location)
			}
		}
		loop = calendar{first: entered[i], period: entered[len(path)] - entered[i], rounds: math.Floor(blurred / hazard)}
		for _, t := range entered[i+1:] {
			loop.offsets = append(loop.offsets, t-loop.first)
		}
	}
	return append(all, once(entered...), loop)
}
