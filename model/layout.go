package model

import (
	"fmt"
	"strings"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// layout reads how the components hang together. Blocks are drafted in the
// order of the file, and get their numbers once all of them are known.
type layout struct {
	*reader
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

// member is a block, or all the units of a component.
type member struct {
	at        *node
	block     *draft
	component int
}

var blockKinds = blockForm.names()[:spec.Xor+1]

func (r *reader) readLayout(top record) *layout {
	l := &layout{reader: r, blocks: newDirectory("block", top.named("blocks"))}
	for _, p := range l.blocks.entries {
		if c, taken := r.components.index[p.Key.Text]; taken {
			r.fail(p.Key, "%s names both a block and the component on line %d", text.Quote(p.Key.Text), r.components.entries[c].Key.Line)
		}
		l.named = append(l.named, &draft{Block: spec.Block{Name: p.Key.Text}})
	}
	var (
		system                member
		dependencies          []dependency
		sequences, exclusions []group
	)
	for i := range top.node.Pairs {
		p := &top.node.Pairs[i]
		name := strings.ToLower(p.Key.Text)
		if top.key(name) != p.Key {
			continue // merged in, and overridden
		}
		switch name {
		case "blocks":
			for b, entry := range l.blocks.entries {
				l.readBlock(l.named[b], entry.Value, l.blocks.title(b))
			}
		case "system":
			system = l.readMember(p.Value, "the system")
		case "dependencies":
			dependencies = l.readDependencies(top)
		case "sequences":
			sequences = l.readGroups(top, name, "sequence")
		case "exclusions":
			exclusions = l.readGroups(top, name, "exclusion")
		}
	}
	l.sortBlocks()
	for _, d := range l.sorted {
		r.m.Blocks = append(r.m.Blocks, l.finishBlock(d))
	}
	r.m.System = l.root(system, "the system")
	r.m.Dependencies = l.finishDependencies(dependencies)
	r.m.Sequences, r.m.Exclusions = l.finishGroups(sequences), l.finishGroups(exclusions)
	return l
}

// readMember reads a name, or a block that is written in place.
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
	if b, ok := l.blocks.index[n.Text]; ok {
		return member{at: n, block: l.named[b]}
	}
	c, ok := l.components.index[n.Text]
	if !ok {
		name := l.name(n, "a member of "+where)
		l.fail(n, "unknown component or block %s in %s%s", text.Quote(name), where, choices(name, append(l.components.names(), l.blocks.names()...)))
	}
	return member{at: n, component: c}
}

func (l *layout) readMembers(n *node, where string) []member {
	items := l.list(n, where)
	members := make([]member, len(items))
	for i, item := range items {
		if item.Kind == yamltree.Map {
			members[i] = l.readMember(item, fmt.Sprintf("the block on line %d", item.Line))
		} else {
			members[i] = l.readMember(item, where)
		}
	}
	return members
}

func (l *layout) readBlock(d *draft, n *node, where string) {
	d.rec, d.place = l.record(n, blockForm, where), len(l.drafts)
	l.drafts = append(l.drafts, d)
	if len(l.drafts) > maxBlocks {
		l.fail(n, "the model passes the limit of %d blocks", maxBlocks)
	}
	word := d.rec.oneOf(blockKinds...)
	d.Kind = spec.BlockKind(blockForm.index(word))
	ordered := d.Kind == spec.FailsInOrder || d.Kind == spec.FailsFirst
	if ordered || d.Kind == spec.Series || d.Kind.Negates() {
		d.rec.forbid("has no effect on "+word+"; it belongs to parallel, standby and load_share", "need")
	}
	if !ordered {
		d.rec.forbid("has no effect on "+word+"; it belongs to fails_in_order and fails_first", "strict")
	}
	if d.Kind != spec.Standby {
		d.rec.forbid("has no effect on "+word+"; it belongs to standby", "switch_success")
	}
	d.Strict, d.SwitchSuccess = d.rec.flag("strict"), d.rec.numberOr("switch_success", aShare, 1)
	d.members = l.readMembers(d.rec.get(word), where)
}

func (l *layout) finishBlock(d *draft) spec.Block {
	d.Members = l.nodes(d.members, d.rec.where)
	d.Need = len(d.Members)
	if d.Kind == spec.Not && d.Need > 1 {
		l.fail(d.rec.key("not"), "%s takes one unit or block, and has %d; say how they combine, as in {not: {series: [...]}}", d.rec.what("not"), d.Need)
	}
	if d.Kind != spec.Series {
		need := kind{0, 1, float64(d.Need), true, ""}
		if d.rec.has("need") {
			need.must = fmt.Sprintf("a whole number from 1 to its %d members", d.Need)
		}
		d.Need = int(d.rec.numberOr("need", need, 1))
	}
	return d.Block
}

// tie counts the members of blocks and of other lists against their limit.
func (r *reader) tie(at *node, members int) {
	if r.ties += members; r.ties > maxMemberships {
		r.fail(at, "the model passes the limit of %d members in all its blocks and lists", maxMemberships)
	}
}

// span returns the first of the nodes that a member stands for, and how many.
func (l *layout) span(m member) (spec.Node, int) {
	if m.block != nil {
		return m.block.node, 1
	}
	c := &l.m.Components[m.component]
	return spec.Node(c.First), c.Count
}

func (l *layout) nodes(members []member, where string) []spec.Node {
	var nodes []spec.Node
	seen := map[spec.Node]bool{}
	for _, m := range members {
		first, count := l.span(m)
		if seen[first] {
			l.fail(m.at, "%s is listed twice in %s; a name used twice is the same unit, so give a count for several", text.Quote(m.at.Text), where)
		}
		seen[first] = true
		l.tie(m.at, count)
		for k := range spec.Node(count) {
			nodes = append(nodes, first+k)
		}
	}
	return nodes
}

// root returns the one node that the system or a trigger stands for.
func (l *layout) root(m member, what string) spec.Node {
	first, count := l.span(m)
	if count > 1 {
		l.fail(m.at, "%s cannot be %s, which has %d units; say how they combine, as in {parallel: [%s]}",
			what, l.components.title(m.component), count, m.at.Text)
	}
	l.roots = append(l.roots, first)
	return first
}

// mayGrow reports whether a param sets the number of units among members.
func (l *layout) mayGrow(members []member) bool {
	for _, m := range members {
		if m.block == nil && l.parts[m.component].countVaries {
			return true
		}
	}
	return false
}
