package engine

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// sparePaces returns, for each component, about the least speed at which it wears
// on average. That is 1, except for a spare that hands back and so runs only
// while enough of the members before it are down.
func sparePaces(m *spec.Model) []float64 {
	paces := slices.Repeat([]float64{1}, len(m.Components))
	for i := range m.Blocks {
		b := &m.Blocks[i]
		if !b.HandBack {
			continue
		}
		duty, likeliest := 1.0, 0.0
		for place, member := range b.Members {
			if place >= b.Runs() {
				duty *= likeliest
				for _, u := range m.UnitsUnder(member) {
					if c := m.Units[u].Component; wears(&m.Components[c]) {
						paces[c] = min(paces[c], max(duty, m.Components[c].Dormancy, 1e-12))
					}
				}
			}
			likeliest = max(likeliest, shareDown(m, member))
		}
	}
	return paces
}

func wears(c *spec.Component) bool {
	return c.Diagram != nil || !spec.Memoryless(c.Life) || c.Preventive != nil && c.Preventive.AtAge > 0
}

// shareDown is roughly the share of the time for which a node in service is down, erring low.
func shareDown(m *spec.Model, n spec.Node) float64 {
	if b := m.Block(n); b == nil || b.Kind != spec.Series {
		return shareAllDown(m, n)
	}
	share := 0.0
	for _, member := range m.Block(n).Members {
		share = max(share, shareAllDown(m, member))
	}
	return share
}

func shareAllDown(m *spec.Model, n spec.Node) float64 {
	share := 1.0
	for _, u := range m.UnitsUnder(n) {
		share *= unitShareDown(m.ComponentOf(u))
	}
	return share
}

func unitShareDown(c *spec.Component) float64 {
	up, down := c.Life.Mean(), c.Repair.Mean()
	if d := c.Diagram; d != nil {
		up = 0
		for _, t := range d.Transitions {
			if d.States[t.From].Up {
				up += mean(t.After)
			} else {
				down = min(down, t.After.Mean())
			}
		}
	}
	if math.IsInf(down, 1) || up == 0 {
		return 1
	}
	return down / (up + down)
}
