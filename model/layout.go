package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// layout reads how the components hang together. Blocks are drafted in the
// order of the file, and get their numbers once all of them are known.
type layout struct {
	*reader
	in     *level // whose names are being read
	blocks *directory
	named  []*draft // by the entries of blocks
	drafts []*draft // in file order
	sorted []*draft // in the order of spec.Model.Blocks
	roots  []spec.Node
}

// draft is a block that has no number yet.
type draft struct {
	spec.Block
	rec     record
	members []member
	place   int // in layout.drafts
	height  int // of the blocks under it, itself included; 0 until known
	node    spec.Node
}

var blockKinds = blockForm.names()[:spec.Network+1]

func (r *reader) readLayout(top record) *layout {
	l := &layout{reader: r, in: r.assemblies[0], blocks: newDirectory("block", nil)}
	for _, in := range r.assemblies {
		l.declareBlocks(in)
	}
	var (
		system                member
		dependencies          []dependency
		sequences, exclusions []group
	)
	for i := range top.node.Pairs {
		p := &top.node.Pairs[i]
		name := strings.ToLower(p.Key.Text)
		if !top.has(name) || top.key(name) != p.Key {
			continue // merged in, and overridden
		}
		switch name {
		case "components":
			for _, in := range r.assemblies[1:] {
				l.readBlocks(in)
			}
		case "blocks":
			l.readBlocks(l.in)
		case "system":
			system = l.readMember(p.Value, "the system")
		case "phases":
			l.readPhaseMembers()
		case "dependencies":
			dependencies = l.readDependencies(top)
		case "sequences":
			sequences = l.readGroups(top, name, "sequence")
		case "exclusions":
			exclusions = l.readGroups(top, name, "exclusion")
		}
	}
	causes := l.readCommonCauses(top)
	l.nameSubjects(top)
	l.separateUnits()
	l.findStruck(causes)
	causes, onDemand := l.addDemandCauses(causes)
	l.sortBlocks()
	for _, d := range l.sorted {
		r.m.Blocks = append(r.m.Blocks, l.finishBlock(d))
	}
	l.finishPhases(system)
	r.m.Dependencies = append(l.finishDependencies(dependencies), onDemand...)
	r.m.Sequences, r.m.Exclusions = l.finishGroups(sequences), l.finishGroups(exclusions)
	l.finishCommonCauses(causes)
	l.checkBuffers()
	return l
}

// readMember reads a name that stands for one block or component, or a block that is written in place.
func (l *layout) readMember(n *node, where string) member {
	switch n.Kind {
	case yamltree.Map:
		d := &draft{}
		l.readBlock(d, n, where)
		return member{at: n, block: d}
	case yamltree.List:
		l.fail(n, "a list in %s does not say how its members combine; write {series: [...]} or {parallel: [...]}", where)
	default:
	}
	found := l.resolve(n, where)
	if len(found) > 1 {
		l.fail(n, "%s cannot be %s, which has %d copies; name one of them, or say how they combine, as in {parallel: [%s]}",
			where, text.Quote(n.Text), len(found), n.Text)
	}
	return found[0]
}

func (l *layout) readMembers(n *node, where string) []member {
	items := l.list(n, where)
	members := make([]member, 0, len(items))
	for _, item := range items {
		switch item.Kind {
		case yamltree.Map:
			members = append(members, l.readMember(item, fmt.Sprintf("the block on line %d", item.Line)))
		case yamltree.List:
			l.readMember(item, where) // which refuses it
		case yamltree.Scalar:
			members = append(members, l.resolve(item, where)...)
		}
	}
	return members
}

func (l *layout) readBlock(d *draft, n *node, where string) {
	if isBuffer(n) {
		l.fail(n, "a buffer belongs in the series of the system, as in system: {series: [feeder, {buffer: 800}, boiler]}")
	}
	d.rec, d.place = l.record(n, blockForm, where), len(l.drafts)
	l.drafts = append(l.drafts, d)
	if len(l.drafts) > maxBlocks {
		l.fail(n, "the model passes the limit of %d blocks", maxBlocks)
	}
	word := d.rec.oneOf(blockKinds...)
	d.Kind = spec.BlockKind(blockForm.index(word))
	ordered := d.Kind == spec.FailsInOrder || d.Kind == spec.FailsFirst
	if ordered || d.Kind == spec.Series || d.Kind == spec.Network || d.Kind.Negates() {
		d.rec.forbid("has no effect on "+word+"; it belongs to parallel, standby and load_share", "need")
	}
	if !ordered {
		d.rec.forbid("has no effect on "+word+"; it belongs to fails_in_order and fails_first", "strict")
	}
	if d.Kind != spec.Standby {
		d.rec.forbid("has no effect on "+word+"; it belongs to standby", "switch_success", "run", "hand_back")
	}
	d.Strict, d.SwitchSuccess = d.rec.flag("strict"), d.rec.numberOr("switch_success", aShare, 1)
	d.HandBack = d.rec.flag("hand_back")
	if d.Kind == spec.Network {
		l.readNetwork(d)
		return
	}
	d.rec.forbid("has no effect on "+word+"; it belongs to network", "source", "sink")
	if d.Kind == spec.Series && slices.ContainsFunc(d.rec.get(word).Items, isBuffer) {
		l.readSections(d)
		return
	}
	d.members = l.readMembers(d.rec.get(word), where)
}

func (l *layout) finishBlock(d *draft) spec.Block {
	d.Members = l.nodes(d.members, d.rec.where)
	d.Need = len(d.Members)
	if d.Kind == spec.Not && d.Need > 1 {
		l.fail(d.rec.key("not"), "%s takes one unit or block, and has %d; say how they combine, as in {not: {series: [...]}}", d.rec.what("not"), d.Need)
	}
	if d.Kind != spec.Series && d.Kind != spec.Network {
		need := kind{0, 1, float64(d.Need), true, ""}
		if d.rec.has("need") {
			need.must = fmt.Sprintf("a whole number from 1 to its %d members", d.Need)
		}
		d.Need = int(d.rec.numberOr("need", need, 1))
	}
	if d.rec.has("run") {
		run := kind{0, float64(d.Need), float64(len(d.Members)), true, fmt.Sprintf("a whole number from its need of %d to its %d members", d.Need, len(d.Members))}
		d.Extra = int(d.rec.number("run", run)) - d.Need
	}
	return d.Block
}

// countMembers counts the members of blocks and of other lists against their limit.
func (r *reader) countMembers(at *node, members int) {
	if r.members += members; r.members > maxMemberships {
		r.fail(at, "the model passes the limit of %d members in all its blocks and lists", maxMemberships)
	}
}

// span returns the first of the nodes that a member stands for, and how many.
func (l *layout) span(m member) (spec.Node, int) {
	if m.block != nil {
		return m.block.node, 1
	}
	return m.first, m.count
}

func (l *layout) nodes(members []member, where string) []spec.Node {
	var nodes []spec.Node
	seen := map[spec.Node]bool{}
	for _, m := range members {
		first, count := l.span(m)
		l.countMembers(m.at, count)
		for n := first; n < first+spec.Node(count); n++ {
			if seen[n] {
				l.fail(m.at, "%s is listed twice in %s; a name used twice is the same unit, so give a count for several", text.Quote(m.at.Text), where)
			}
			seen[n], nodes = true, append(nodes, n)
		}
	}
	return nodes
}

// root returns the one node that the system or a trigger stands for.
func (l *layout) root(m member, what string) spec.Node {
	l.refuseSeveral(m, what)
	first, _ := l.span(m)
	l.roots = append(l.roots, first)
	return first
}

func (l *layout) refuseSeveral(m member, what string) {
	if m.count > 1 {
		l.fail(m.at, "%s cannot be %s, which has %d units; say how they combine, as in {parallel: [%s]}",
			what, l.partOf(m.first).where, m.count, m.at.Text)
	}
}

func (l *layout) partOf(unit spec.Node) *part { return &l.parts[l.m.Units[unit].Component] }

// mayGrow reports whether a param sets the number of units among members.
func (l *layout) mayGrow(members []member) bool {
	return slices.ContainsFunc(members, func(m member) bool { return m.grows })
}
