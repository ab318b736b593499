package model

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
)

// dependency and group wait, like drafts, for the blocks to be numbered.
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
