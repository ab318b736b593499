// Package fastpath plays the units that depend on nothing else, and can therefore draw
// their times ahead. It adds no behaviour: a test plays
// the same histories with and without it. It keeps only the books that Advance
// needs, so a machine with fast paths cannot be listened to, encoded or rung by hand.
package fastpath

import (
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// What the fast paths support: anywhere in the plant, in the blocks above a
// unit's own, and in the unit. They keep no residuals of rounding, so each of
// their fixed times must follow a random one.
const (
	inPlant       = structure.Network | structure.Classic&^structure.Restriction | structure.Rota | structure.Age | structure.Empirical
	inAbove       = structure.Series | structure.Parallel | structure.PriorityGate | structure.Shared | structure.Trigger
	inIndependent = structure.Repair | structure.FixedRepair | structure.Dormancy | structure.Overload | structure.Capacity | structure.Priority | structure.Pause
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
	// A crowd cannot go back to where a pause began.
	if n := len(l.independent); l.Pause || n < leastCrowd || n < leastMajority*(len(l.Units)-l.FastUnits()) {
		l.independent = nil
	}
	return l
}

// FastUnits returns the number of units that take a fast path.
func (l *Layout) FastUnits() int { return len(l.independent) + l.unitsAhead() }

func (l *Layout) unitsAhead() (units int) {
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
	var all *crowd
	if len(l.independent) > 0 {
		all = l.handleCrowd(m, handlers)
	}
	runners := l.handleAhead(m, handlers)
	m.Handle(handlers, func() {
		if all != nil {
			all.start(m)
		}
		for i := range runners {
			runners[i].start(m)
		}
	}, func(length float64) {
		for i := range runners {
			runners[i].resume(m, length)
		}
	})
	return machine
}
