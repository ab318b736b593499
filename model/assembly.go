package model

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/text"
)

// Assemblies exist only while a model is read. Each copy adds components and
// blocks of its own under names such as train[2].pump, so that no method needs
// to know of them.

// level is the model itself, or one copy of an assembly.
type level struct {
	outer *level
	rec   record
	// name is "train[2]", path is "train" and key is the place of that word. All are empty for the model.
	name, path string
	key        *node
	// The copy is number rank, from 0, of the total that all the copies of the outer assemblies have.
	rank, total int
	countVaries bool // a param sets that total

	names  map[string]*entry
	parts  []*entry // its components and assemblies, in the order written
	blocks []*draft
	whole  *draft // the block that stands for the copy; without a system, it is made when first needed
}

// entry is what a level calls by one name: a block, a component, or an assembly.
type entry struct {
	key       *node
	block     *draft
	component int
	copies    []*level
}

// qualify returns the name that the whole model has for one of the level's own.
func (in *level) qualify(name string) string {
	if in.outer == nil {
		return name
	}
	return in.name + "." + name
}

// written is qualify for all the copies together.
func (in *level) written(name string) string {
	if in.outer == nil {
		return name
	}
	return in.path + "." + name
}

func numbered(name string, k, count int) string {
	if count == 1 {
		return name
	}
	return name + "[" + strconv.Itoa(k+1) + "]"
}

func scalarAt(at *node, s string) *node { return &node{Position: at.Position, Text: s} }

// fullKey returns a key of the level under its qualified name.
func (r *reader) fullKey(in *level, key *node) *node {
	if in.outer == nil {
		return key
	}
	full := scalarAt(key, in.qualify(key.Text))
	if utf8.RuneCountInString(full.Text) > maxNameLength {
		r.fail(key, "with the names of its assemblies, %s passes the limit of %d characters", text.Quote(key.Text), maxNameLength)
	}
	return full
}

// readLevel reads the components of the model or of one copy.
func (r *reader) readLevel(in *level) {
	written := r.withLists(in.rec.named("components"))
	if len(written) == 0 && in.outer != nil {
		r.fail(in.rec.key("components"), "%s has no components", in.rec.where)
	}
	r.assemblies = append(r.assemblies, in)
	in.names = make(map[string]*entry, len(written))
	for _, p := range written {
		e := &entry{key: p.Key, component: len(r.m.Components)}
		in.names[p.Key.Text], in.parts = e, append(in.parts, e)
		if valueOf(p.Value, "components") != nil {
			e.copies = r.readAssembly(in, p)
		} else {
			r.readComponent(in, p)
		}
	}
}

func (r *reader) readAssembly(in *level, p pair) []*level {
	path := in.written(p.Key.Text)
	for _, own := range p.Value.Pairs {
		if word := strings.ToLower(own.Key.Text); componentForm.index(word) >= 0 && assemblyForm.index(word) < 0 {
			r.fail(own.Key, "%s does not go with components in %s; give it to the parts of the assembly", word, text.Quote(path))
		}
	}
	rec := r.record(p.Value, assemblyForm, "assembly "+text.Quote(path))
	count, varies := rec.count()
	copies := make([]*level, count)
	for k := range copies {
		copies[k] = &level{
			outer: in, rec: rec, name: in.qualify(numbered(p.Key.Text, k, count)), path: path, key: p.Key,
			rank: in.rank*count + k, total: in.total * count, countVaries: varies || in.countVaries,
		}
		r.readLevel(copies[k])
	}
	return copies
}

// count returns the number of units or copies, and whether a param sets it.
func (rec record) count() (count int, varies bool) {
	if !rec.has("count") {
		return 1, false
	}
	q := rec.r.number(rec.get("count"), rec.what("count"), aCount)
	return int(q.Value), q.Varies
}

// declareBlocks makes the names of a level's blocks known, before any is read.
func (l *layout) declareBlocks(in *level) {
	if in.outer != nil && in.rec.has("system") {
		in.whole = l.declare(scalarAt(in.key, in.name))
	}
	for _, p := range in.rec.named("blocks") {
		if e, taken := in.names[p.Key.Text]; taken {
			l.fail(p.Key, "%s names both a block and the component on line %d", text.Quote(p.Key.Text), e.key.Line)
		}
		d := l.declare(l.fullKey(in, p.Key))
		in.names[p.Key.Text], in.blocks = &entry{key: p.Key, block: d}, append(in.blocks, d)
	}
}

func (l *layout) declare(key *node) *draft {
	d := &draft{}
	d.Name, l.named = key.Text, append(l.named, d)
	if len(l.named) > maxBlocks {
		l.fail(key, "the model passes the limit of %d blocks", maxBlocks)
	}
	l.refuseTaken(l.components, key)
	l.enter(l.blocks, key)
	return d
}

// readBlocks reads the named blocks of a level, and the system of a copy.
func (l *layout) readBlocks(in *level) {
	defer l.within(in)()
	for b, p := range in.rec.named("blocks") {
		l.readBlock(in.blocks[b], p.Value, "block "+text.Quote(in.written(p.Key.Text)))
	}
	if in.outer == nil || !in.rec.has("system") {
		return
	}
	system, where := in.rec.get("system"), "the system of "+in.rec.where
	if system.Kind == yamltree.Map {
		l.readBlock(in.whole, system, where)
		return
	}
	only := l.readMember(system, where)
	l.refuseSeveral(only, where)
	l.readBlock(in.whole, seriesOf(system, system), where)
}

// within makes names mean what they do in a level, until the result is called.
func (l *layout) within(in *level) (leave func()) {
	before := l.in
	l.in = in
	return func() { l.in = before }
}

// wholeOf returns the block that stands for a copy. A model that only ever names
// the parts has no such block, which would put them in service and couple them.
func (l *layout) wholeOf(in *level) *draft {
	if in.whole == nil {
		defer l.within(in)()
		var parts []*node
		for _, e := range in.parts {
			parts = append(parts, e.key)
		}
		in.whole = l.declare(scalarAt(in.key, in.name))
		l.readBlock(in.whole, seriesOf(in.key, parts...), in.rec.where)
	}
	return in.whole
}

func seriesOf(at *node, members ...*node) *node {
	list := &node{Position: at.Position, Kind: yamltree.List, Items: members}
	return &node{Position: at.Position, Kind: yamltree.Map, Pairs: []pair{{Key: scalarAt(at, "series"), Value: list}}}
}
