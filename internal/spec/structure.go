package spec

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/rng"
)

// Nodes returns the number of units and blocks.
func (m *Model) Nodes() int { return len(m.Units) + len(m.Blocks) }

// Block returns the block that n stands for, or nil if it is a unit.
func (m *Model) Block(n Node) *Block {
	if int(n) < len(m.Units) {
		return nil
	}
	return &m.Blocks[int(n)-len(m.Units)]
}

// ComponentOf returns the component that unit n is a copy of.
func (m *Model) ComponentOf(n Node) *Component { return &m.Components[m.Units[n].Component] }

// NodeName returns a name for a unit or block, also one written in place.
func (m *Model) NodeName(n Node) string {
	b := m.Block(n)
	switch {
	case b == nil:
		return m.Units[n].Name
	case b.Name != "":
		return b.Name
	case n == m.System:
		return "system"
	}
	return fmt.Sprintf("%s block %d", b.Kind, int(n)-len(m.Units)+1)
}

// String returns the key that introduces the kind in a model file.
func (k BlockKind) String() string {
	return [...]string{"series", "parallel", "standby", "load_share", "fails_in_order", "fails_first", "not", "xor", "network", "down_below", "phases"}[k]
}

// Negates reports whether the failure of a member can bring a block of this kind
// back up. Such a block is part of the system, and lies only in Series, Parallel,
// Not and Xor blocks, none of which is a trigger or in a restriction.
func (k BlockKind) Negates() bool { return k == Not || k == Xor }

// Runs returns how many members a standby block runs when it can.
func (b *Block) Runs() int { return b.Need + b.Extra }

// Coherent reports whether the model has no block that negates.
func (m *Model) Coherent() bool {
	return !slices.ContainsFunc(m.Blocks, func(b Block) bool { return b.Kind.Negates() })
}

// UnitsUnder returns the units that n is made of, once each and in file order.
func (m *Model) UnitsUnder(n Node) []Node {
	var units []Node
	seen := map[Node]bool{n: true}
	for todo := []Node{n}; len(todo) > 0; {
		n, todo = todo[len(todo)-1], todo[:len(todo)-1]
		b := m.Block(n)
		if b == nil {
			units = append(units, n)
			continue
		}
		for _, member := range b.Members {
			if !seen[member] {
				seen[member] = true
				todo = append(todo, member)
			}
		}
	}
	slices.Sort(units)
	return units
}

// UnitsOf returns the units of some components.
func (m *Model) UnitsOf(components ...int) []Node {
	var units []Node
	for _, i := range components {
		for u := range m.Components[i].Count {
			units = append(units, Node(m.Components[i].First+u))
		}
	}
	return units
}

// ByCalendar reports whether the inspections come at fixed times.
func (in *Inspection) ByCalendar() bool {
	return in.First.Family == rng.Fixed && in.Every.Family == rng.Fixed
}

// Memoryless reports whether a time has a constant hazard, which may be 0.
func Memoryless(d rng.Dist) bool { return d.Family == rng.Exponential || d.Family == rng.Never }

// OwnLives returns, for each component, the life that is left to its units
// once the common causes written with beta have taken their shares of the rate.
func (m *Model) OwnLives() []rng.Dist {
	shares := make([]float64, len(m.Components))
	for _, cause := range m.CommonCauses {
		for _, c := range cause.Components {
			shares[c] += cause.Beta
		}
	}
	lives := make([]rng.Dist, len(m.Components))
	for c := range lives {
		lives[c] = m.Components[c].Life
		lives[c].Rate *= max(0, 1-shares[c])
	}
	return lives
}

// Repaired reports whether a failed unit of the component may be put right.
func (c *Component) Repaired() bool {
	if c.Diagram == nil {
		return c.Repair.Family != rng.Never
	}
	return slices.ContainsFunc(c.Diagram.Transitions, func(t Transition) bool {
		return t.Repair || !c.Diagram.States[t.From].Up && c.Diagram.States[t.To].Up
	})
}

// HasPlannedOutages reports whether preventive work takes the component's units down.
func (c *Component) HasPlannedOutages() bool {
	return c.Preventive != nil && c.Preventive.Takes != rng.Dist{Family: rng.Fixed}
}

// Repairable reports whether anything in the model is repaired.
func (m *Model) Repairable() bool {
	return slices.ContainsFunc(m.Components, func(c Component) bool { return c.Repaired() || m.RenewedForEver(&c) })
}

// WithoutRepair returns the model that the _no_repair measures are taken on:
// no repair starts, and so nothing waits for an inspection or a part.
// Preventive work goes on, and so does that of the phases.
func (m *Model) WithoutRepair() *Model {
	bare := *m
	bare.Stocks = nil
	bare.Components = slices.Clone(m.Components)
	for i := range bare.Components {
		c := &bare.Components[i]
		c.Repair, c.Inspection, c.Stock = rng.Dist{}, nil, None
		c.RepairSuccess, c.RepairKeepsAge = 1, 0
		if c.Preventive == nil {
			c.Crew = None
		}
		if c.Diagram != nil {
			c.Diagram = &Diagram{
				States:      c.Diagram.States,
				Transitions: slices.DeleteFunc(slices.Clone(c.Diagram.Transitions), func(t Transition) bool { return t.Repair }),
			}
		}
	}
	return &bare
}

// From returns the transitions that can lead out of a state, in the order in
// which they win a tie: repairs first, and then the file's order.
func (d *Diagram) From(state int) (ways []Transition) {
	for _, repair := range []bool{true, false} {
		for _, t := range d.Transitions {
			if t.From == state && t.Repair == repair && !math.IsInf(t.After.AtCumHazard(0), 1) {
				ways = append(ways, t)
			}
		}
	}
	return ways
}

// FirstUp returns the first up state. A unit that is only supposed to work is in it.
func (d *Diagram) FirstUp() State {
	return d.States[slices.IndexFunc(d.States, func(s State) bool { return s.Up })]
}
