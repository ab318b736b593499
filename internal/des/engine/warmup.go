package engine

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/numeric/reach"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// warmUpFeatures are those whose memory WarmUp allows for.
const warmUpFeatures = structure.TimeInvariant | structure.Timed

// WarmUp returns a time after which the plant has forgotten that it started new.
func WarmUp(m *spec.Model) float64 {
	var longest, queued float64
	turns, reserves, rhythms := TakesTurns(m) || mayStarve(m), hasReserves(m), countRhythms(m)
	cycles := cyclesOf(m)
	paces := wearPaces(m, cycles)
	for i := range m.Components {
		c, crew := &m.Components[i], &spec.Crew{Size: 1}
		if pace := m.Pace(c); pace > 0 {
			paces[i] *= min(pace, 1)
		}
		if c.Crew != spec.None {
			crew = &m.Crews[c.Crew]
		}
		callOut := 0.0
		if crew.CallOut != nil {
			callOut = relaxationTime(*crew.CallOut)
		}
		if c.Diagram != nil {
			longest = max(longest, crew.Elapsed(diagramMemory(c)/paces[i]+callOut))
			continue
		}
		life, work := c.Life, mean(c.Repair)/c.RepairSuccess+crew.MeanCallOut()
		memory := crew.Elapsed(relaxationTime(c.Repair)/c.RepairSuccess+callOut) + calendar(c)
		if c.Stock != spec.None {
			memory += relaxationTime(m.Stocks[c.Stock].LeadTime)
		}
		if c.Crew != spec.None && crew.MeanSize() > 0 {
			queued += work * float64(c.Count) / crew.MeanSize()
		}
		// A constant rate has no age to forget, but spares take turns once a life.
		if c.Repaired() && (life.Family != rng.Exponential || turns) {
			memory += lifeMemory(c, reserves) / paces[i]
		}
		if c.Age > 0 && c.Repaired() { // with a falling hazard, an old unit may outlast many new ones
			memory += min(life.AtCumHazard(life.CumHazard(c.Age)+10)-c.Age, 1e290) / paces[i]
		}
		if p := c.Preventive; p != nil && p.AtAge > 0 && c.Repaired() {
			// Only a failure shifts the rhythm of the renewals.
			renewals := 10 / life.CumHazard(p.AtAge)
			if rhythms < 2 || math.IsInf(renewals, 1) {
				renewals = min(renewals, 200)
			}
			memory += renewals * min(p.AtAge, mean(life)) / paces[i]
		}
		longest = max(longest, memory)
	}
	for _, cause := range m.CommonCauses {
		if !spec.Memoryless(cause.After) {
			longest = max(longest, relaxationTime(cause.After))
		}
	}
	if warmUp := max(longest, phaseMemory(m), turnMemory(m, cycles)) + 10*queued; warmUp > 0 {
		return min(warmUp, 1e290)
	}
	return 1
}

// phaseMemory is how long phases that repeat take to lose their rhythm, if their lengths are random.
func phaseMemory(m *spec.Model) float64 {
	if !m.PhasesRepeat() || m.PhasePeriod() > 0 {
		return 0
	}
	var cycle, variance, longest float64
	for _, p := range m.Phases {
		cycle, variance = cycle+p.Lasts.Mean(), variance+float64(p.Lasts.StdDev()*p.Lasts.StdDev())
		if p.Lasts.StdDev() > 2*p.Lasts.Mean() {
			longest = max(longest, tailEnd(p.Lasts))
		}
	}
	return max(longest, rippleTime(cycle, math.Sqrt(variance)/cycle))
}

// lifeMemory is how long the age of a repaired unit takes to settle. It never
// does if repairs keep all of it and nothing renews the unit.
func lifeMemory(c *spec.Component, reserves bool) float64 {
	memory := relaxationTime(c.Life) / slowest(c)
	if c.Life.Family == rng.Exponential || memory == 0 {
		return memory
	}
	if reserves && c.Dormancy > 0 {
		memory = max(memory, relaxationTime(c.Life)/c.Dormancy)
	}
	if c.Preventive != nil {
		return memory / max(1-c.RepairKeepsAge, 0.05)
	}
	return memory / (1 - c.RepairKeepsAge)
}

// hasReserves reports whether a standby block has a second spare, which is
// seldom called and so spends its whole life waiting.
func hasReserves(m *spec.Model) bool {
	return slices.ContainsFunc(m.Blocks, func(b spec.Block) bool { return b.Kind == spec.Standby && len(b.Members) > b.Need+1 })
}

// mayStarve reports whether a busy crew with priorities could leave some
// repair waiting for good, which shows only once that unit has failed.
func mayStarve(m *spec.Model) bool {
	load, ranked := make([]float64, len(m.Crews)), false
	for i := range m.Components {
		if c := &m.Components[i]; c.Crew != spec.None && c.Diagram == nil {
			load[c.Crew] += float64(c.Count) * mean(c.Repair) / c.Life.Mean() / m.Crews[c.Crew].MeanSize()
			ranked = ranked || c.Priority != 0
		}
	}
	return ranked && slices.Max(load) > 0.8
}

// countRhythms counts the units that go down for preventive work. They all start in step.
func countRhythms(m *spec.Model) (units int) {
	for i := range m.Components {
		if c := &m.Components[i]; c.Preventive != nil && mean(c.Preventive.Takes) > 0 {
			units += c.Count
		}
	}
	return units
}

func mean(d rng.Dist) float64 {
	if mean := d.Mean(); !math.IsInf(mean, 1) {
		return mean
	}
	return 0
}

// relaxationTime is how long renewals with this distribution take to lose their phase.
// That is longer for a long tail, and also for a narrow peak, whose ripple
// dies away as exp(-2 (pi cv)^2 t/mean), cv the coefficient of variation.
func relaxationTime(d rng.Dist) float64 {
	if mean(d) == 0 {
		return 0
	}
	cv := d.StdDev() / d.Mean()
	memory := rippleTime(d.Mean(), cv)
	if cv > 2 {
		memory = max(memory, tailEnd(d))
	}
	return memory
}

func rippleTime(mean, cv float64) float64 { return mean * min(max(8+4*cv*cv, 0.6/(cv*cv)), 200) }

// tailEnd returns the time x beyond which x R(x) stays under a thousandth of
// the mean. Longer draws than that add next to nothing to the long run.
func tailEnd(d rng.Dist) float64 {
	h := 100.0
	for h > 1 && d.AtCumHazard(h)*kernel.Exp(-h) < d.Mean()/1000 {
		h -= 0.5
	}
	return d.AtCumHazard(h)
}

func calendar(c *spec.Component) (span float64) {
	if in := c.Inspection; in != nil {
		span += mean(in.First) + 20*mean(in.Every)
	}
	if p := c.Preventive; p != nil {
		span += 20 * (p.Every + p.AtAge + mean(p.Takes))
	}
	return span
}

// slowest is the least speed above 0 at which a unit runs in service.
func slowest(c *spec.Component) float64 {
	speed := 1.0
	for _, overload := range c.Overload {
		if overload > 0 {
			speed = min(speed, overload)
		}
	}
	return speed
}

// TakesTurns reports whether the plant remembers which of some unlike members
// failed last.
func TakesTurns(m *spec.Model) bool {
	return slices.ContainsFunc(m.Blocks, func(b spec.Block) bool {
		return b.Kind == spec.Standby && slices.ContainsFunc(b.Members, func(n spec.Node) bool {
			return m.Block(n) != nil || m.ComponentOf(n) != m.ComponentOf(b.Members[0])
		})
	})
}

// diagramMemory allows for the slowest transition that has a fair chance of
// being taken, and for a stay in every state.
func diagramMemory(c *spec.Component) float64 {
	stays := make([]float64, len(c.Diagram.States))
	var slowestMove, sum float64
	for _, t := range c.Diagram.Transitions {
		memory := relaxationTime(t.After)
		slowestMove = max(slowestMove, memory)
		if stays[t.From] == 0 || memory > 0 && memory < stays[t.From] {
			stays[t.From] = memory
		}
	}
	for _, stay := range stays {
		sum += stay
	}
	memory := max(sum, min(slowestMove, 100*sum))
	for memory > 0 && memory < slowestMove && splits(c.Diagram, memory) {
		memory = min(4*memory, slowestMove)
	}
	return memory / slowest(c)
}

// splits reports whether the transitions that are too slow for a span of time
// are all that joins some of the states in which a diagram ends up.
func splits(d *spec.Diagram, span float64) bool {
	transient, all := closedClasses(d, anyTransition)
	_, quick := closedClasses(d, func(t *spec.Transition) bool { return transient[t.From] || relaxationTime(t.After) <= span })
	return quick > all
}

// closedClasses returns which states of a diagram are transient, and the number of its closed classes, if it takes only some transitions.
func closedClasses(d *spec.Diagram, takes func(*spec.Transition) bool) (transient []bool, closed int) {
	next := make([][]int32, len(d.States))
	for i := range d.Transitions {
		if t := &d.Transitions[i]; !math.IsInf(t.After.Mean(), 1) && takes(t) {
			next[t.From] = append(next[t.From], int32(t.To))
		}
	}
	return reach.Graph{Size: len(next), Next: func(s int) []int32 { return next[s] }}.Transient()
}

func anyTransition(*spec.Transition) bool { return true }
