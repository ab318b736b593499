package engine

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// WarmUp returns a time after which the plant has forgotten that it started new.
func WarmUp(m *spec.Model) float64 {
	var longest, queued float64
	turns := TakesTurns(m)
	for i := range m.Components {
		c := &m.Components[i]
		if c.Diagram != nil {
			longest = max(longest, diagramMemory(c))
			continue
		}
		life, work := c.Life, mean(c.Repair)/c.RepairSuccess
		memory := forget(c.Repair)/c.RepairSuccess + calendar(c)
		if c.Stock != spec.None {
			memory += forget(m.Stocks[c.Stock].LeadTime)
		}
		if c.Crew != spec.None {
			queued += work * float64(c.Count) / float64(m.Crews[c.Crew].Size)
		}
		// A constant rate has no age to forget, but spares take turns once a life.
		if c.Repaired() && (life.Family != rng.Exponential || turns) {
			memory += forget(life) / slowest(c) / max(1-c.RepairKeepsAge, 0.05)
		}
		if p := c.Preventive; p != nil && p.AtAge > 0 && c.Repaired() {
			// Only a failure shifts the rhythm of the renewals.
			memory += min(10/life.CumHazard(p.AtAge), 200) * min(p.AtAge, mean(life))
		}
		longest = max(longest, memory)
	}
	for _, cause := range m.CommonCauses {
		longest = max(longest, forget(cause.After))
	}
	if warmUp := longest + 10*queued; warmUp > 0 {
		return min(warmUp, 1e290)
	}
	return 1
}

func mean(d rng.Dist) float64 {
	if mean := d.Mean(); !math.IsInf(mean, 1) {
		return mean
	}
	return 0
}

// forget is how long renewals with this distribution take to lose their phase.
// That is longer for a long tail, and also for a narrow peak, whose ripple
// dies away as exp(-2 (pi cv)^2 t/mean), cv the coefficient of variation.
func forget(d rng.Dist) float64 {
	if mean(d) == 0 {
		return 0
	}
	cv := d.StdDev() / d.Mean()
	return d.Mean() * min(max(8+4*cv*cv, 0.6/(cv*cv)), 200)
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
		memory := forget(t.After)
		slowestMove = max(slowestMove, memory)
		if stays[t.From] == 0 || memory > 0 && memory < stays[t.From] {
			stays[t.From] = memory
		}
	}
	for _, stay := range stays {
		sum += stay
	}
	return max(sum, min(slowestMove, 100*sum)) / slowest(c)
}
