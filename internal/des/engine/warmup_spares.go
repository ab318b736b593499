package engine

import (
	"math"
	"reflect"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// cycle has the mean time for which a node in service stays up, and the share of the time for which it is down.
// A node that never fails has +Inf and 0, and one that ends up down for good has 0 and 1.
type cycle struct{ up, shareDown float64 }

// cyclesOf returns roughly that of each node in the long run, as if all units were independent.
func cyclesOf(m *spec.Model) []cycle {
	cycles := make([]cycle, m.Nodes())
	for n := range cycles {
		if b := m.Block(spec.Node(n)); b != nil {
			cycles[n] = blockCycle(b, cycles)
		} else if c := m.ComponentOf(spec.Node(n)); n > c.First {
			cycles[n] = cycles[n-1]
		} else {
			cycles[n] = unitCycle(m, c)
		}
	}
	return cycles
}

func unitCycle(m *spec.Model, c *spec.Component) cycle {
	up, down, renewal := c.Life.Mean(), c.Repair.Mean(), math.Inf(1)
	if c.Diagram != nil {
		up, down = diagramTimes(c.Diagram)
	}
	if m.RenewedForEver(c) {
		renewal = 0
		for _, p := range m.Phases {
			renewal += p.Lasts.Mean()
		}
		down = min(down, renewal/2)
	}
	if p := c.Preventive; p != nil {
		renewal = min(renewal, p.AtAge+p.Every)
	}
	switch {
	case c.HasPlannedOutages() && renewal < up:
		up, down = renewal, min(down, mean(c.Preventive.Takes))
	case c.Diagram == nil && renewal < up:
		up = max(up, renewal/c.Life.CumHazard(renewal))
	}
	switch {
	case math.IsInf(up, 1):
		return cycle{up, 0}
	case math.IsInf(down, 1) || up == 0:
		return cycle{0, 1}
	}
	return cycle{up / min(m.Pace(c), 1), down / (up + down)}
}

// diagramTimes allows for a stay in every up state, as often as it takes to get through
// them all without being restored to an earlier one, and for the quickest way out of a down state.
func diagramTimes(d *spec.Diagram) (up, down float64) {
	exits, onward := make([]float64, len(d.States)), make([]float64, len(d.States)) // as rates
	down = math.Inf(1)
	for _, t := range d.Transitions {
		if !d.States[t.From].Up {
			down = min(down, t.After.Mean())
			continue
		}
		rate := min(1/t.After.Mean(), 1e300)
		if exits[t.From] += rate; !d.States[t.To].Up || !t.Repair && t.To > t.From {
			onward[t.From] += rate
		}
	}
	tries := 1.0
	for s, rate := range exits {
		if rate > 0 {
			up += 1 / rate
		}
		if onward[s] > 0 {
			tries *= rate / onward[s]
		}
	}
	return up * tries, down
}

// blockCycle takes a block for one that fails when a member does while it has none to spare.
func blockCycle(b *spec.Block, cycles []cycle) cycle {
	const mostSpare = 64 // a block with more hardly ever fails either
	spare := min(len(b.Members)-b.Need, mostSpare)
	if b.Kind == spec.Network {
		spare = min(1, len(b.Members)-1)
	}
	// By the number of members that are down: its chance, and the frequency of a further failure.
	chance, frequency := make([]float64, spare+1), make([]float64, spare+1)
	chance[0] = 1
	down := 0.0
	for _, member := range b.Members {
		q, failures := cycles[member].shareDown, 0.0
		if q < 1 {
			failures = (1 - q) / cycles[member].up
		}
		down += float64(chance[spare] * q)
		for k := spare; k >= 0; k-- {
			chance[k], frequency[k] = chance[k]*(1-q), float64(frequency[k]*(1-q))+float64(chance[k]*failures)
			if k > 0 {
				chance[k], frequency[k] = chance[k]+float64(chance[k-1]*q), frequency[k]+float64(frequency[k-1]*q)
			}
		}
	}
	if up := sum(chance); up > 0 {
		return cycle{up / frequency[spare], down}
	}
	return cycle{0, 1}
}

// wearPaces returns, for each component, about the least speed at which it wears on average. That is 1,
// except for a unit that ages only while others are down: a spare that hands back, or a later member of a sequence.
func wearPaces(m *spec.Model, cycles []cycle) []float64 {
	paces := slices.Repeat([]float64{1}, len(m.Components))
	slow := func(n spec.Node, duty float64, dormant bool) {
		for _, u := range m.UnitsUnder(n) {
			if c := m.Units[u].Component; wears(&m.Components[c]) && duty > 0 {
				paces[c] = min(paces[c], max(duty, float64(oneIf(dormant))*m.Components[c].Dormancy, 1e-12))
			}
		}
	}
	for i := range m.Blocks {
		b, duty, likeliest := &m.Blocks[i], 1.0, 0.0
		for place := 0; b.HandBack && place < len(b.Members); place++ {
			if place >= b.Runs() {
				duty *= likeliest
				slow(b.Members[place], max(duty, 1e-12), true)
			}
			likeliest = max(likeliest, cycles[b.Members[place]].shareDown)
		}
	}
	for _, sequence := range m.Sequences {
		duty := 1.0
		for _, member := range sequence {
			slow(member, duty, false)
			duty *= cycles[member].shareDown
		}
	}
	return paces
}

func wears(c *spec.Component) bool {
	return c.Diagram != nil || !spec.Memoryless(c.Life) || c.Preventive != nil && c.Preventive.AtAge > 0
}

// turnMemory is how long standby blocks take to forget which of some unlike members ran first. A
// member runs until it fails, which takes many lives of its units if it is redundant or often renewed.
func turnMemory(m *spec.Model, cycles []cycle) (memory float64) {
	for i := range m.Blocks {
		b := &m.Blocks[i]
		if b.Kind != spec.Standby || b.HandBack || len(b.Members) <= b.Runs() ||
			!slices.ContainsFunc(b.Members[1:], func(n spec.Node) bool { return !alike(m, n, b.Members[0]) }) {
			continue
		}
		var turns []float64
		for _, member := range b.Members {
			if up := cycles[member].up; up > 0 {
				turns = append(turns, up)
			}
		}
		// Of the first members, which are called often, the one with the longest turn only adds to its share.
		if first := turns[:min(len(turns), b.Runs()+1)]; len(first) > 0 {
			first[slices.Index(first, slices.Max(first))] = 0
		}
		for _, turn := range turns {
			if !math.IsInf(turn, 1) { // see plant.Machine.Transient for a turn that never ends
				memory = max(memory, rippleTime(turn, 1))
			}
		}
	}
	return memory
}

// alike reports whether two nodes are copies of each other.
func alike(m *spec.Model, a, b spec.Node) bool {
	switch x, y := m.Block(a), m.Block(b); {
	case a == b:
		return true
	case x == nil && y == nil:
		c, d := *m.ComponentOf(a), *m.ComponentOf(b)
		c.Name, c.First, c.Count = d.Name, d.First, d.Count
		return reflect.DeepEqual(c, d)
	case x == nil || y == nil:
		return false
	default:
		c, d := *x, *y
		c.Name, c.Members = d.Name, d.Members
		return reflect.DeepEqual(c, d) && slices.EqualFunc(x.Members, y.Members, func(a, b spec.Node) bool { return alike(m, a, b) })
	}
}
