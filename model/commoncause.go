package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/rng"
)

// commonCause waits, like a draft, for the blocks to be numbered.
type commonCause struct {
	spec.CommonCause
	rec     record
	members []member
}

func (l *layout) readCommonCauses(top record) []commonCause {
	var causes []commonCause
	for i, n := range top.list("common_cause") {
		cause := commonCause{rec: l.record(n, commonCauseForm, fmt.Sprintf("common cause %d", i+1))}
		listed := map[string]bool{}
		for _, n := range l.list(cause.rec.need("members"), cause.rec.what("members")) {
			name := l.name(n, "a member of "+cause.rec.where)
			if listed[name] {
				l.fail(n, "%s is listed twice in %s", text.Quote(name), cause.rec.where)
			}
			listed[name] = true
			cause.members = append(cause.members, l.readUnits(n, cause.rec.where)...)
		}
		causes = append(causes, cause)
	}
	return causes
}

// findStruck gives the common causes their names and their components.
func (l *layout) findStruck(causes []commonCause) {
	names := map[string]bool{}
	for i := range causes {
		cause, rec := &causes[i], causes[i].rec
		cause.CommonCause = spec.CommonCause{Name: rec.where, Components: l.strike(cause.members), Probability: 1}
		if rec.has("name") {
			cause.Name = l.name(rec.get("name"), rec.what("name"))
		}
		if _, taken := l.components.index[cause.Name]; taken || names[cause.Name] {
			l.fail(rec.node, "the name %s of %s is taken by a component or another common cause", text.Quote(cause.Name), rec.where)
		}
		names[cause.Name] = true
		rec.oneOf("beta", "after")
	}
}

func (l *layout) finishCommonCauses(causes []commonCause) {
	shares := map[int]float64{} // by component
	for _, cause := range causes {
		if rec := cause.rec; rec.has("beta") {
			l.readBeta(&cause, shares)
		} else {
			cause.After, cause.Probability = rec.distribution("after"), rec.numberOr("probability", aShare, 1)
			if cause.After == fixed(0) {
				rec.forbid("must be above 0; shocks with no time between them are a zero-time loop", "after")
			}
		}
		l.m.CommonCauses = append(l.m.CommonCauses, cause.CommonCause)
	}
}

// strike returns the components of a common cause. A block stands for those under it.
func (l *layout) strike(members []member) []int {
	var components []int
	seen := map[member]bool{}
	var strike func(m member, at *node)
	strike = func(m member, at *node) {
		l.countMembers(at, max(m.count, 1))
		if m.block != nil && !seen[member{block: m.block}] {
			seen[member{block: m.block}] = true
			for _, under := range m.block.members {
				strike(under, at)
			}
		}
		for u := m.first; u < m.first+spec.Node(m.count); u++ {
			if c := l.m.Units[u].Component; l.m.Components[c].First == int(u) && !seen[member{first: u}] {
				seen[member{first: u}], l.parts[c].struck, components = true, true, append(components, c)
			}
		}
	}
	for _, m := range members {
		strike(m, m.at)
	}
	return components
}

// betaRounding is the relative error that rates, chances and sums of betas may have and still count as equal.
const betaRounding = 1e-12

// readBetaShare reads a beta, and adds it to the shares that each component has given up.
func (r *reader) readBetaShare(cause *commonCause, shares map[int]float64) float64 {
	rec := cause.rec
	rec.forbid("does not go with beta, which fails all the members; it belongs to after", "probability")
	beta, first := rec.number("beta", aShare), cause.Components[0]
	if len(cause.Components) == 1 && r.m.Components[first].Count == 1 && !r.parts[first].countVaries {
		rec.forbid("needs at least two units to fail together", "beta")
	}
	for _, c := range cause.Components {
		if shares[c] += beta; shares[c] > 1+betaRounding {
			r.fail(rec.key("beta"), "the betas of %s add up to more than 1", r.components.title(c))
		}
	}
	return beta
}

// readBeta makes a shock of a share of the members' one rate.
func (r *reader) readBeta(cause *commonCause, shares map[int]float64) {
	cause.Beta = r.readBetaShare(cause, shares)
	rec, first := cause.rec, cause.Components[0]
	rate := r.m.Components[first].Life.Rate
	for _, c := range cause.Components {
		at, life := rec.key("beta"), r.m.Components[c].Life
		if life.Family != rng.Exponential {
			r.fail(at, "%s needs a constant failure rate, and %s has none; write a shock with after, or give all members only failed_at_start",
				rec.what("beta"), r.components.title(c))
		}
		if math.Abs(life.Rate-rate) > betaRounding*rate {
			r.fail(at, "%s needs equal rates, but %s has %v and %s has %v; give each kind of part a common cause of its own, or write a shock with after",
				rec.what("beta"), r.components.title(first), rate, r.components.title(c), life.Rate)
		}
	}
	cause.After = exponential(cause.Beta * rate)
}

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
	shares := map[int]float64{} // by component
	for _, cause := range causes {
		if !l.onDemand(&cause) {
			shocks = append(shocks, cause)
			continue
		}
		rec, first := cause.rec, cause.Components[0]
		beta, chance := l.readBetaShare(&cause, shares), l.m.Components[first].FailedAtStart
		for _, c := range cause.Components {
			if other := l.m.Components[c].FailedAtStart; math.Abs(other-chance) > betaRounding*chance {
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
