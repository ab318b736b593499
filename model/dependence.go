package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/rng"
)

// dependency, group and commonCause wait, like drafts, for the blocks to be numbered.
type (
	dependency struct {
		rec     record
		trigger member
		fails   []member
	}
	group struct {
		at      *node
		where   string
		members []member
	}
	commonCause struct {
		spec.CommonCause
		rec     record
		members []member
	}
)

func (l *layout) readDependencies(top record) []dependency {
	var all []dependency
	for i, n := range top.list("dependencies") {
		d := dependency{rec: l.record(n, dependencyForm, fmt.Sprintf("dependency %d", i+1))}
		d.trigger = l.readMember(d.rec.need("trigger"), "the trigger of "+d.rec.where)
		for _, n := range l.list(d.rec.need("fails"), d.rec.what("fails")) {
			for _, m := range l.readUnits(n, d.rec.what("fails")) {
				if m.block != nil {
					l.fail(m.at, "%s takes components, not blocks", d.rec.what("fails"))
				}
				d.fails = append(d.fails, m)
			}
		}
		all = append(all, d)
	}
	return all
}

func (l *layout) finishDependencies(drafts []dependency) []spec.Dependency {
	var all []spec.Dependency
	for _, d := range drafts {
		done := spec.Dependency{
			Trigger:     l.root(d.trigger, "the trigger of "+d.rec.where),
			Fails:       l.nodes(d.fails, d.rec.where),
			Probability: d.rec.numberOr("probability", aShare, 1),
		}
		for _, u := range done.Fails {
			l.partOf(u).struck = true
		}
		if slices.Contains(done.Fails, done.Trigger) {
			l.fail(d.trigger.at, "%s fails its own trigger, which has no effect", d.rec.where)
		}
		all = append(all, done)
	}
	return all
}

func (l *layout) readGroups(top record, name, noun string) []group {
	var groups []group
	for i, n := range top.list(name) {
		if n.Kind != yamltree.List {
			l.fail(n, "%s is a list of lists, as in [[a, b], [c, d]]", name)
		}
		where := fmt.Sprintf("%s %d", noun, i+1)
		groups = append(groups, group{n, where, l.readMembers(n, where)})
	}
	return groups
}

func (l *layout) finishGroups(groups []group) [][]spec.Node {
	var all [][]spec.Node
	for _, g := range groups {
		nodes := l.nodes(g.members, g.where)
		if len(nodes) < 2 && !l.mayGrow(g.members) {
			l.fail(g.at, "%s has no effect with fewer than two members", g.where)
		}
		l.roots = append(l.roots, nodes...)
		all = append(all, nodes)
	}
	return all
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
		l.tie(at, max(m.count, 1))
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

// readBetaShare reads a beta, and adds it to the shares that each component has given up.
func (r *reader) readBetaShare(cause *commonCause, shares map[int]float64) float64 {
	const rounding = 1e-12
	rec := cause.rec
	rec.forbid("does not go with beta, which fails all the members; it belongs to after", "probability")
	beta, first := rec.number("beta", aShare), cause.Components[0]
	if len(cause.Components) == 1 && r.m.Components[first].Count == 1 && !r.parts[first].countVaries {
		rec.forbid("needs at least two units to fail together", "beta")
	}
	for _, c := range cause.Components {
		if shares[c] += beta; shares[c] > 1+rounding {
			r.fail(rec.key("beta"), "the betas of %s add up to more than 1", r.components.title(c))
		}
	}
	return beta
}

func (r *reader) readBeta(cause *commonCause, shares map[int]float64) {
	const rounding = 1e-12
	cause.Beta = r.readBetaShare(cause, shares)
	rec, first := cause.rec, cause.Components[0]
	rate := r.m.Components[first].Life.Rate
	for _, c := range cause.Components {
		at, life := rec.key("beta"), r.m.Components[c].Life
		if life.Family != rng.Exponential {
			r.fail(at, "%s needs a constant failure rate, and %s has none; write a shock with after, or give all members only failed_at_start",
				rec.what("beta"), r.components.title(c))
		}
		if math.Abs(life.Rate-rate) > rounding*rate {
			r.fail(at, "%s needs equal rates, but %s has %v and %s has %v; give each kind of part a common cause of its own, or write a shock with after",
				rec.what("beta"), r.components.title(first), rate, r.components.title(c), life.Rate)
		}
	}
	cause.After = exponential(cause.Beta * rate)
}
