package openpsa

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mcsim/mcsim/internal/text"
)

// The kinds of definition, by the tag that refers to each.
const (
	gate       = "gate"
	basicEvent = "basic-event"
	houseEvent = "house-event"
	parameter  = "parameter"
)

// container is a fault tree, a component or the whole model.
type container struct {
	path    string // empty, or ending in a dot
	private bool
	parent  *container
}

// definition is a gate, an event or a parameter.
type definition struct {
	*element
	kind  string
	id    string // its name, or its full path if it is private
	in    *container
	body  *element // its formula or expression, or nil
	group *group   // of which a basic event is a member
	used  bool     // by a gate
}

func (d *definition) String() string { return noun(d.kind) + " " + text.Quote(d.id) }

func noun(tag string) string { return strings.ReplaceAll(tag, "-", " ") }

// names is a name space.
type names struct{ byID, byPath map[string]*definition }

func newNames() names { return names{map[string]*definition{}, map[string]*definition{}} }

// define takes the definitions in a container.
func (s *Study) define(parent *element, in *container) {
	for _, e := range parent.children {
		switch e.tag {
		case "model-data":
			s.define(e, in)
		case "define-fault-tree", "define-component":
			s.define(e, &container{s.pathOf(e, in) + ".", s.isPrivate(e, in), in})
		case "define-gate":
			d := s.add(s.events, e, gate, in)
			if s.gates = append(s.gates, d); d.body == nil {
				s.fail(e.line, "%v has no formula", d)
			}
		case "define-basic-event", "define-house-event":
			s.add(s.events, e, strings.TrimPrefix(e.tag, "define-"), in)
		case "define-parameter":
			if d := s.add(s.parameters, e, parameter, in); d.body == nil {
				s.fail(e.line, "%v has no expression", d)
			}
		case "define-CCF-group":
			s.defineGroup(e, in)
		case "define-extern-library", "define-extern-function":
			s.fail(e.line, "the %s %s is not supported: a model cannot run outside code", noun(e.tag[len("define-"):]), text.Quote(e.attribute("name")))
		default:
			if !slices.Contains(scenarioTags, e.tag) {
				s.fail(e.line, "unknown element <%s> in <%s>%s", e.tag, parent.tag, text.DidYouMean(e.tag, definitionTags))
			}
			s.scenarios = append(s.scenarios, &scenario{e, in})
		}
	}
}

var definitionTags = append([]string{
	"model-data", "define-fault-tree", "define-component", "define-gate", "define-basic-event",
	"define-house-event", "define-parameter", "define-CCF-group",
}, scenarioTags...)

func (s *Study) nameOf(e *element) string {
	name := e.attribute("name")
	if name == "" {
		s.fail(e.line, "<%s> needs a name", e.tag)
	}
	return name
}

func (s *Study) pathOf(e *element, in *container) string {
	name := s.nameOf(e)
	if text.Printable(name) != name {
		s.fail(e.line, "the name %s holds a control character", text.Quote(name))
	}
	if utf8.RuneCountInString(name) > maxNameLength || len(in.path) > 5*maxNameLength {
		s.fail(e.line, "the name %s, or the path to it, passes the limit of %d characters", text.Quote(name), maxNameLength)
	}
	return in.path + name
}

func (s *Study) isPrivate(e *element, in *container) bool {
	role := e.attribute("role")
	if role != "" && role != "private" && role != "public" {
		s.fail(e.line, "a role is private or public, not %s", text.Quote(role))
	}
	return role == "private" || role == "" && in.private
}

func (s *Study) add(to names, e *element, kind string, in *container) *definition {
	d, path := &definition{element: e, kind: kind, id: s.nameOf(e), in: in}, s.pathOf(e, in)
	if s.isPrivate(e, in) {
		d.id = path
	}
	if first := cmp.Or(to.byID[d.id], to.byPath[path]); first != nil {
		s.fail(e.line, "%v is defined twice; the first is the %s on %s", d, noun(first.kind), s.place(first.line, e.line))
	}
	if len(e.children) > 1 {
		s.fail(e.children[1].line, "%v has a second formula or expression, <%s>", d, e.children[1].tag)
	} else if len(e.children) == 1 {
		d.body = e.children[0]
	}
	to.byID[d.id], to.byPath[path] = d, d
	return d
}

// find looks for a name in its own container, among the public names, and then
// in the containers around. An empty kind stands for any.
func (n names) find(name, kind string, in *container) *definition {
	fits := func(d *definition) bool { return d != nil && (kind == "" || d.kind == kind) }
	if d := n.byPath[in.path+name]; fits(d) {
		return d
	}
	if d := n.byID[name]; fits(d) {
		return d
	}
	for in = in.parent; in != nil; in = in.parent {
		if d := n.byPath[in.path+name]; fits(d) {
			return d
		}
	}
	return nil
}

func (e *element) isReference() bool {
	return e.tag == "event" || e.tag == gate || e.tag == basicEvent || e.tag == houseEvent
}

// resolve returns what a reference stands for.
func (s *Study) resolve(e *element, in *container) *definition {
	space, kind, name := s.events, e.tag, s.nameOf(e)
	switch kind {
	case "event":
		kind = e.attribute("type")
	case parameter:
		space = s.parameters
	}
	if len(e.children) > 0 {
		s.fail(e.line, "<%s> only names something, and cannot hold <%s>", e.tag, e.children[0].tag)
	}
	d := space.find(name, kind, in)
	if d != nil {
		return d
	}
	if other := space.find(name, "", in); other != nil {
		s.fail(e.line, "%s is used as a %s, but %s defines a %s", text.Quote(name), noun(text.Printable(kind)), s.place(other.line, e.line), noun(other.kind))
	}
	hint := "; if it is in another file, give that file too"
	if private := space.called(name); private != nil {
		hint = "; " + text.Quote(private[0].id) + " is private, and needs its path"
	} else if near := text.DidYouMean(name, space.ids()); near != "" {
		hint = near + " If it is in another file, give that file too"
	}
	s.fail(e.line, "%s %s is not defined%s", noun(e.tag), text.Quote(name), hint)
	return nil
}

func (n names) ids() []string { return slices.Sorted(maps.Keys(n.byID)) }

// called lists the definitions with a plain name, private ones included.
func (n names) called(name string) (all []*definition) {
	for _, id := range n.ids() {
		if d := n.byID[id]; d.attribute("name") == name {
			all = append(all, d)
		}
	}
	return all
}

// link checks the references of all gates, and so finds the top gates.
func (s *Study) link() {
	for _, g := range s.gates {
		g.body.walk(func(e *element) {
			if e.isReference() {
				s.resolve(e, g.in).used = true
			}
		})
	}
}

// choose returns the gate or event that is to be the system.
func (s *Study) choose(name string) *definition {
	if name != "" {
		if d := cmp.Or(s.events.byID[name], s.events.byPath[name]); d != nil {
			return d
		}
		private := s.events.called(name)
		if len(private) == 0 {
			s.fail(0, "unknown gate %s%s", text.Quote(name), cmp.Or(text.DidYouMean(name, s.events.ids()), "; the top gates are "+list(s.tops())))
		} else if len(private) > 1 {
			s.fail(0, "%s may mean %s", text.Quote(name), list(private))
		}
		return private[0]
	}
	tops := s.tops()
	var choice *Remark
	switch {
	case len(s.scenarios) > 0:
		choice = s.refuseScenarios(tops)
	case len(s.gates) == 0:
		s.fail(0, "the model has no gate; if its fault tree is in another file, give that file too")
	case len(tops) == 0: // there is a cycle, which one of the gates leads into
		c := newConverter(s)
		for _, g := range s.gates {
			c.event(g)
		}
	case len(tops) > 1:
		choice = s.remark(0, "the model has %d top gates; pick one with Changes.System: %s", len(tops), list(tops))
	default:
		return tops[0]
	}
	choice.NeedsSystem = len(s.gates) > 0
	panic(choice)
}

func (s *Study) tops() []*definition {
	return slices.DeleteFunc(slices.Clone(s.gates), func(g *definition) bool { return g.used })
}

func list(some []*definition) string {
	const most = 25
	var ids []string
	for _, d := range some[:min(most, len(some))] {
		ids = append(ids, d.id)
	}
	if len(some) > most {
		ids = append(ids, "...")
	}
	return cmp.Or(strings.Join(ids, ", "), "none")
}
