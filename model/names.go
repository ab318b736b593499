package model

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// member is a block, or some units of one component.
type member struct {
	at    *node
	block *draft
	copy  *level // until a block is made for it, or its units are listed
	first spec.Node
	count int
	grows bool // a param sets how many units or copies its name stands for
}

// resolve returns the members that a name stands for in a block.
func (l *layout) resolve(n *node, where string) []member {
	found := l.lookUp(n, where)
	for i := range found {
		if m := &found[i]; m.copy != nil {
			m.block, m.copy = l.wholeOf(m.copy), nil
		}
	}
	return found
}

// readUnits is for a list of what is to fail, where an assembly stands for all its parts.
func (l *layout) readUnits(n *node, where string) (units []member) {
	if n.Kind != yamltree.Scalar {
		return []member{l.readMember(n, where)}
	}
	var open func([]member)
	open = func(members []member) {
		for _, m := range members {
			if m.copy == nil {
				units = append(units, m)
				continue
			}
			for _, e := range m.copy.parts {
				open(l.membersOf(m.copy, e, every, n))
			}
		}
	}
	open(l.lookUp(n, where))
	return units
}

// lookUp returns all that a name stands for. The innermost assembly that knows
// the name decides, so a copy can use its own parts and those that all share.
func (l *layout) lookUp(n *node, where string) []member {
	for in := l.in; in != nil; in = in.outer {
		if found := l.match(in, n, n.Text, where); found != nil {
			return found
		}
	}
	name := l.name(n, "a member of "+where)
	l.fail(n, "unknown component or block %s in %s%s", text.Quote(name), where, choices(name, l.knownNames()))
	return nil
}

// match looks a name up in one level. One that the level defines wins over
// any reading of its dots and brackets.
func (l *layout) match(in *level, at *node, name, where string) (found []member) {
	if e, k := l.entryOf(in, at, name, where); e != nil {
		return l.membersOf(in, e, k, at)
	}
	for i := range min(len(name), 4*maxNameLength) {
		if name[i] != '.' {
			continue
		}
		if e, k := l.entryOf(in, at, name[:i], where); e != nil {
			for _, inner := range chosen(e.copies, k) {
				l.countMembers(at, 1)
				found = append(found, l.match(inner, at, name[i+1:], where)...)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// every stands in place of the number of one unit or copy.
const every = -1

func chosen(copies []*level, k int) []*level {
	if k == every || copies == nil {
		return copies
	}
	return copies[k : k+1]
}

// entryOf finds "fan", or "fan[2]" with the number from 0.
func (l *layout) entryOf(in *level, at *node, name, where string) (*entry, int) {
	if e := in.names[name]; e != nil {
		return e, every
	}
	open := strings.LastIndexByte(name, '[')
	if open < 0 || !strings.HasSuffix(name, "]") {
		return nil, every
	}
	e := in.names[name[:open]]
	k, err := strconv.Atoi(name[open+1 : len(name)-1])
	if e == nil || e.block != nil || err != nil {
		return nil, every
	}
	count := len(e.copies)
	if e.copies == nil {
		count = l.m.Components[e.component].Count
	}
	if k < 1 || k > count {
		l.fail(at, "there is no %s in %s: the count of %s is %d, and the numbers start at 1",
			text.Quote(at.Text), where, text.Quote(in.written(name[:open])), count)
	}
	return e, k - 1
}

func (l *layout) membersOf(in *level, e *entry, k int, at *node) (found []member) {
	switch {
	case e.block != nil:
		return []member{{at: at, block: e.block, grows: in.countVaries}}
	case e.copies != nil:
		for _, inner := range chosen(e.copies, k) {
			l.countMembers(at, 1)
			found = append(found, member{at: at, copy: inner, grows: inner.countVaries})
		}
		return found
	}
	c, p := &l.m.Components[e.component], &l.parts[e.component]
	if k == every {
		return []member{{at: at, first: spec.Node(c.First), count: c.Count, grows: p.countVaries}}
	}
	p.apart = at
	return []member{{at: at, first: spec.Node(c.First + k), count: 1}}
}

// knownNames lists the names that a message may suggest, with all copies as one.
func (l *layout) knownNames() (names []string) {
	var list func(in *level, prefix string)
	list = func(in *level, prefix string) {
		for _, e := range in.parts {
			if names = append(names, prefix+e.key.Text); e.copies != nil {
				list(e.copies[0], prefix+e.key.Text+".")
			}
		}
		for _, p := range in.rec.named("blocks") {
			names = append(names, prefix+p.Key.Text)
		}
	}
	for in := l.in; in != nil; in = in.outer {
		list(in, "")
	}
	return names
}

// nameSubjects looks up what the claims are of, since that may be a single unit.
func (l *layout) nameSubjects(top record) {
	for _, claim := range top.list("claims") {
		for _, p := range claim.Pairs {
			if !strings.EqualFold(p.Key.Text, "of") || p.Value.Kind != yamltree.Scalar {
				continue
			}
			name := p.Value.Text[:strings.LastIndexByte(p.Value.Text, ']')+1] // without a state
			if u, isUnit := l.unitNamed(name); isUnit {
				l.parts[l.m.Units[u].Component].apart = p.Value
			}
		}
	}
}

func (l *layout) unitNamed(name string) (int, bool) {
	c, known := l.components.index[name[:max(0, strings.LastIndexByte(name, '['))]]
	if !known {
		return 0, false
	}
	first, count := l.m.Components[c].First, l.m.Components[c].Count
	k := slices.IndexFunc(l.m.Units[first:first+count], func(u spec.Unit) bool { return u.Name == name })
	return first + k, k >= 0
}

// separateUnits makes a component of each unit that differs from its fellows,
// because every method takes the units of one component to be interchangeable.
// The units keep their numbers.
func (r *reader) separateUnits() {
	if !slices.ContainsFunc(r.parts, func(p part) bool { return p.apart != nil }) {
		return
	}
	components, parts, keys := r.m.Components, r.parts, r.components.entries
	r.m.Components, r.parts, r.components = nil, nil, newDirectory("component", nil)
	for i, c := range components {
		p, pieces := parts[i], 1
		if p.apart != nil && c.Count > 1 {
			if c.Inspection != nil && !c.Inspection.ByCalendar() {
				r.fail(p.apart, "the units of %s cannot be told apart, as one inspection at random times covers them all; "+
					"inspect at fixed times, or write a component for each", p.where)
			}
			pieces, c.Count = c.Count, 1
		}
		for k := range pieces {
			if p.ages != nil {
				c.Age = p.ages[k]
			}
			if pieces > 1 {
				c.Name = r.m.Units[c.First].Name
			}
			for u := c.First; u < c.First+c.Count; u++ {
				r.m.Units[u].Component = len(r.m.Components)
			}
			r.enter(r.components, scalarAt(keys[i].Key, c.Name))
			r.m.Components, r.parts = append(r.m.Components, c), append(r.parts, p)
			c.First++
		}
	}
}
