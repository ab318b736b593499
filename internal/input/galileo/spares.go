package galileo

import "slices"

// The format and the model differ on when an event is dormant. In the format, a
// whole module becomes active when an active spare gate claims it, and stays so.
// In the model, a unit is in service while some running path leads to it. This
// file works out both, makes them agree where it can, and warns where it cannot.

// module is what is joined through gates other than spare gates.
type module struct {
	heads []*element // its children of spare gates
	gates []*element // its spare gates
	// always says that it is active from the start, and ever that it can become so.
	always, ever bool
}

// temperature is a set of the kinds of spare gate.
type temperature uint8

const (
	cold temperature = 1 << iota
	hot
	warm
)

var temperatures = map[string]temperature{"csp": cold, "hsp": hot, "wsp": warm, "spare": warm}

// service is how the model's rules treat an element.
type service struct {
	steady   bool        // it is always in service
	follows  bool        // it enters service just when its module becomes active
	orphaned bool        // it can be up, and out of service because a module around it has failed
	exposed  bool        // and something else looks at it even then
	waitsIn  temperature // the nearest spare gates that can keep it waiting
}

func isSpare(e *element) bool { return e.kind == spare }

// settleSpares decides how fast each event ages while it is out of service.
func (t *tree) settleSpares() *Remark {
	starts := map[*element]*element{}
	for _, e := range kept(t.elements) {
		if e.kind != spare {
			continue
		}
		primary := e.children[0]
		if other := starts[primary]; other != nil {
			return remark(e.line, "the spare gates %s and %s both have the primary %s; they can share only their spares", other, e, primary)
		}
		starts[primary] = e
	}
	modules, shared, warned := t.modules(), t.sharingGates(), map[*module]bool{}
	services := make([]service, len(t.elements))
	services[t.top.id].steady = true
	for _, e := range kept(t.downward) {
		s, m := &services[e.id], modules[e.id]
		s.derive(e, m, services)
		looksOut := slices.ContainsFunc(e.rules, isKept) || shared[e.id]
		s.exposed = !s.steady && (s.exposed || s.orphaned && looksOut)
		if len(m.heads) > 1 && !warned[m] {
			warned[m] = true
			t.warn(m.heads[1].line, "gates join the spare modules %s and %s, and Storm refuses modules that overlap; "+
				"here what they share is active while either is in use", m.heads[0], m.heads[1])
		}
		if e.ages() {
			t.setDormancy(e, m, *s)
		}
	}
	return nil
}

// derive works out the service of an element from that of its parents.
func (s *service) derive(e *element, m *module, services []service) {
	parents := kept(e.parents)
	s.steady, s.follows = s.steady || len(parents) == 0, true
	// A primary is in use until it fails, and waits only once it is repaired.
	primary := !e.repaired && slices.ContainsFunc(parents, func(p *element) bool { return p.kind == spare && p.children[0] == e })
	for _, p := range parents {
		above := services[p.id]
		hasSay := p.inSystem || !e.inSystem
		s.steady = s.steady || above.steady && hasSay && p.kind != spare
		s.follows = s.follows && (hasSay && above.follows || !hasSay && p.kind != spare)
		s.orphaned = s.orphaned || above.orphaned || !above.steady && (p.kind != spare || len(p.strikers) > 0)
		s.exposed = s.exposed || above.exposed
		if p.kind == spare && !primary {
			s.waitsIn |= temperatures[p.word]
			s.follows = s.follows && !m.always
		} else {
			s.waitsIn |= above.waitsIn
		}
	}
	if s.steady {
		s.follows, s.orphaned = m.always, false
	} else if s.orphaned && slices.ContainsFunc(parents, func(p *element) bool { return !p.inSystem && e.inSystem }) {
		s.exposed = true // to a gate outside the system
	}
}

// modules returns the module of each element.
func (t *tree) modules() []*module {
	joined := newGroups(len(t.elements))
	for _, e := range t.downward {
		for _, c := range e.children {
			if e.kind != spare {
				joined.join(c.id, e.id)
			}
		}
	}
	modules := make([]*module, len(t.elements))
	for _, e := range t.elements {
		root := joined.of(e.id)
		if modules[root] == nil {
			modules[root] = &module{}
		}
		m := modules[root]
		modules[e.id] = m
		if slices.ContainsFunc(e.parents, isSpare) {
			m.heads = append(m.heads, e)
		}
		if e.kind == spare {
			m.gates = append(m.gates, e)
		}
	}
	var todo []*module
	activate := func(m *module, always bool) {
		if !m.ever || always && !m.always {
			m.ever, m.always, todo = true, always, append(todo, m)
		}
	}
	for _, m := range modules {
		if len(m.heads) == 0 || m == modules[t.top.id] {
			activate(m, true)
		}
	}
	for ; len(todo) > 0; todo = todo[1:] {
		for _, gate := range todo[0].gates {
			for i, c := range gate.children {
				m := modules[c.id]
				activate(m, todo[0].always && i == 0 && !c.repaired && len(m.heads) == 1)
			}
		}
	}
	return modules
}

// sharingGates marks the spare gates that compete with another for a child.
func (t *tree) sharingGates() []bool {
	shared := make([]bool, len(t.elements))
	for _, e := range t.downward {
		gates := slices.DeleteFunc(kept(e.parents), func(p *element) bool { return p.kind != spare })
		for _, gate := range gates {
			shared[gate.id] = shared[gate.id] || len(gates) > 1
		}
	}
	return shared
}

func (t *tree) setDormancy(e *element, m *module, s service) {
	dorm, given := e.values["dorm"]
	if !given && s.waitsIn != cold {
		dorm = 1
	}
	if m.always {
		e.dormancy, e.waits = 1, !s.steady && (!s.follows || s.exposed)
		if dorm != 1 && s.waitsIn != 0 && !s.steady {
			t.warn(e.line, "%s is in a spare that gates also join to the top event, so it is active from the start and never dormant", e)
		}
		return
	}
	e.dormancy, e.waits = dorm, !s.steady
	if !given && s.waitsIn != 0 && s.waitsIn != cold && s.waitsIn != hot {
		t.warn(e.line, "the spare %s has no dorm, and is taken to be hot as in Storm; write dorm=1, or dorm=0 for a cold one as in DFTCalc", e)
	}
	if dorm == 1 {
		return
	}
	if !e.has("lambda") {
		t.warn(e.line, "%s ages at %v times its speed while it is dormant; Storm ignores dorm on Weibull and lognormal events", e, dorm)
	}
	switch {
	case !m.ever:
		e.pace, e.dormancy = dorm, 1
		t.warn(e.line, "%s stays dormant for ever, as in Storm: gates join a spare gate to one of its own children, so its module never becomes active", e)
	case len(m.heads) > 1: // The overlap has its own warning.
	case !s.follows:
		t.warn(e.line, "the result may differ from Storm's: there %s wakes with the whole module of %s, "+
			"which gates join to others; here it is active only while a path of gates in use leads to it", e, m.heads[0])
	case s.exposed:
		t.warn(e.line, "the result may differ from Storm's: %s matters outside its spare module, "+
			"and goes dormant again when that fails, where Storm keeps it active", e)
	}
}
