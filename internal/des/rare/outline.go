package rare

import (
	"math"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// outline is what can be known in advance about how near a state is to failure.
type outline struct {
	*experiment
	parts  []part // for each component
	mends  bool   // the plant can become all up again
	common []spec.Node
	calm   float64 // the mean time for which an all-up plant stays so
	// The shortest and longest mean time that a unit takes to come back.
	quickest, slowest float64
	work              float64 // of judging one window
}

type part struct {
	life   rng.Dist
	outage float64   // mean time for which a failed unit stays down; +Inf if for good
	reach  []float64 // for each state of a diagram: the chance of going down before it is back in the first
	stay   float64   // mean time in the first state
}

// mostCommon is how many shared units the importance function looks at one by one.
const mostCommon = 12

func newOutline(x *experiment) *outline {
	g := &outline{experiment: x, quickest: math.Inf(1)}
	rate := 0.0
	for i, life := range x.OwnLives() {
		c := &x.Components[i]
		p := part{life: life, outage: c.Repair.Mean() / c.RepairSuccess, stay: life.Mean()}
		if c.Inspection != nil {
			p.outage += c.Inspection.Every.Mean() / 2
		}
		if c.Diagram != nil {
			p = diagramPart(c.Diagram, x.horizon)
		}
		g.parts = append(g.parts, p)
		g.mends = g.mends || c.Repaired() || c.Preventive != nil || c.Diagram != nil
		rate += float64(c.Count) / p.stay
		if p.outage > 0 && !math.IsInf(p.outage, 1) {
			g.quickest, g.slowest = min(g.quickest, p.outage), max(g.slowest, p.outage)
		}
	}
	g.calm = 1 / rate
	for n := range spec.Node(x.Nodes()) {
		if x.Structure.Of(n).Any(structure.Shared|structure.Trigger) && len(g.common) < mostCommon {
			g.common = append(g.common, n)
		}
	}
	climb := 10 * x.Nodes()
	for _, b := range x.Blocks {
		climb += 2 * len(b.Members) * (len(b.Members) - b.Need + 1)
	}
	g.work = float64(150 + 25*x.Clocks() + climb*(1+len(g.common)+len(x.CommonCauses)))
	return g
}

// diagramPart treats every transition as exponential, and the end of the
// mission as one more way out of each state.
func diagramPart(d *spec.Diagram, horizon float64) part {
	p := part{reach: make([]float64, len(d.States))}
	rates, exits := make([]float64, len(d.Transitions)), make([]float64, len(d.States))
	for i, t := range d.Transitions {
		if t.From != t.To {
			rates[i] = min(1/t.After.Mean(), 1e100)
			exits[t.From] += rates[i]
		}
	}
	p.stay = 1 / exits[0]
	for s, state := range d.States {
		if !state.Up {
			p.reach[s], p.outage = 1, max(p.outage, 1/exits[s])
		}
	}
	next := make([]float64, len(d.States))
	for range min(20*len(d.States), 1+20_000_000/(1+len(d.Transitions))) {
		clear(next)
		for i, t := range d.Transitions {
			if t.To != 0 && rates[i] > 0 {
				next[t.From] += float64(rates[i] / (exits[t.From] + 1/horizon) * p.reach[t.To])
			}
		}
		for s, state := range d.States {
			if state.Up {
				p.reach[s] = next[s]
			}
		}
	}
	return p
}

// nextStop returns where a step must end at the latest. To be down at the
// horizon the system has to fail shortly before it, so the steps there halve
// until they are shorter than a repair.
func (g *outline) nextStop(now float64) float64 {
	if g.aim != downAtEnd {
		return g.horizon
	}
	stop := g.horizon
	for lead := g.quickest / 2; g.horizon-lead > now; lead *= 2 {
		stop = g.horizon - lead
	}
	return stop
}
