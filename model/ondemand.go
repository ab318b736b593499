package model

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// onDemand reports whether the beta of a common cause divides the chance of
// being failed at the start, because its members have nothing else to divide.
func (l *layout) onDemand(cause *commonCause) bool {
	return cause.rec.has("beta") && !slices.ContainsFunc(cause.Components, func(c int) bool {
		component := &l.m.Components[c]
		return !l.parts[c].has("failed_at_start") || component.Life.Family != rng.Never || component.Diagram != nil
	})
}

// addDemandCauses turns each such cause into a unit outside the system that may
// be failed at the start, and a dependency by which it fails the members. That is
// the beta-factor model (Fleming, General Atomic report GA-A13284, 1974) in rules
// that every method knows. It returns the causes that remain.
func (l *layout) addDemandCauses(causes []commonCause) (shocks []commonCause, strikes []spec.Dependency) {
	const rounding = 1e-12
	shares := map[int]float64{} // by component
	for _, cause := range causes {
		if !l.onDemand(&cause) {
			shocks = append(shocks, cause)
			continue
		}
		rec, first := cause.rec, cause.Components[0]
		beta, chance := l.readBetaShare(&cause, shares), l.m.Components[first].FailedAtStart
		for _, c := range cause.Components {
			if other := l.m.Components[c].FailedAtStart; math.Abs(other-chance) > rounding*chance {
				l.fail(rec.key("beta"), "%s needs equal chances, but %s has %v and %s has %v; write a dependency on a trigger that is failed_at_start",
					rec.what("beta"), l.components.title(first), chance, l.components.title(c), other)
			}
		}
		c, key := newComponent(cause.Name), scalarAt(rec.node, cause.Name)
		c.FailedAtStart = beta * chance
		l.refuseTaken(l.blocks, key)
		l.enter(l.components, key)
		l.addUnits(&c, key)
		bare := record{l.reader, rec.node, rec.where, componentForm, make([]*pair, len(componentForm))}
		l.m.Components, l.parts = append(l.m.Components, c), append(l.parts, part{record: bare, struck: true})
		l.roots = append(l.roots, spec.Node(c.First))
		strikes = append(strikes, spec.Dependency{Trigger: spec.Node(c.First), Fails: l.m.UnitsOf(cause.Components...), Probability: 1})
	}
	for c, share := range shares {
		l.m.Components[c].FailedAtStart *= max(0, 1-share)
	}
	return shocks, strikes
}
