// Package fastpath plays the units that depend on nothing else, and can therefore draw
// their times ahead. It adds no behaviour: a test plays
// the same histories with and without it. It keeps only the books that Advance
// needs, so a machine with fast paths cannot be listened to, encoded or rung by hand.
package fastpath

import (
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// What the fast paths support: anywhere in the plant, in the blocks above a
// unit's own, and in the unit. They keep no residuals of rounding, so each of
// their fixed times must follow a random one.
const (
	inPlant       = structure.Network | structure.Classic&^structure.Restriction | structure.Rota | structure.Age | structure.Empirical
	inAbove       = structure.Series | structure.Parallel | structure.PriorityGate | structure.Shared | structure.Trigger
	inIndependent = structure.Repair | structure.FixedRepair | structure.Dormancy | structure.Overload | structure.Capacity | structure.Priority
)

// Layout is a plant's layout, and the parts of it that take each fast path.
type Layout struct {
	*plant.Layout
	independent []spec.Node // units
	ahead       []spec.Node // blocks
}

// NewLayout picks the fast paths. With ahead, small blocks may run ahead to the
// time that Advance is given, and their units can then not be looked at.
func NewLayout(rules *plant.Layout, ahead bool) *Layout {
	l, a := &Layout{Layout: rules}, rules.Structure
	if !a.All().Within(inPlant) {
		return l
	}
	independent := inIndependent
	if !l.Options().Costs {
		independent |= structure.Costs
	}
	if a.All().Any(structure.Trigger) {
		independent &^= structure.FixedRepair // it could tie with the repair of a dependent
	}
	for u := range spec.Node(len(l.Units)) {
		parents, f := a.Parents(u), a.Of(u)
		if l.ComponentOf(u).Costs.Repair == 0 {
			f &^= structure.Costs
		}
		if f.Any(structure.Repair) && f.Within(independent) && len(parents) == 1 && u != l.System && !l.Metered(u) &&
			a.Of(parents[0]).Any(structure.Series|structure.Parallel) && a.Above(parents[0]).Within(inAbove) {
			l.independent = append(l.independent, u)
		}
	}
	if ahead {
		l.pickAhead()
	}
	return l
}

// UnitsAhead returns the number of units whose blocks run ahead, which is the quickest path.
func (l *Layout) UnitsAhead() (units int) {
	for _, n := range l.ahead {
		units += len(l.Block(n).Members)
	}
	return units
}

// NewMachine returns a machine that takes the fast paths.
func (l *Layout) NewMachine(supply plant.Supply) *plant.Machine {
	machine := plant.NewMachine(l.Layout, supply)
	if len(l.independent)+len(l.ahead) == 0 {
		return machine
	}
	m, handlers := (*plant.Direct)(machine), map[int32]plant.Handler{}
	all := independents(cacheline.Slice[independentUnit](l.Clocks() * min(len(l.independent), 1)))
	ring := all.ring
	for _, u := range l.independent {
		p := m.Parts(u)
		all[p.ID] = independentUnit{clock: p.Clock, node: p.Node, block: p.Parent, pools: [2]plant.Draws{p.Repair, p.Life}, id: p.ID, unit: int32(u)}
		handlers[p.ID] = ring
	}
	runners := l.handleAhead(m, handlers)
	m.Handle(handlers, func() {
		for _, u := range l.independent {
			all[l.LifeClock(int(u))].start(m)
		}
		for i := range runners {
			runners[i].start(m)
		}
	})
	return machine
}
