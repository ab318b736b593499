package model

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// scope works out params, each when it is first needed, under some overrides.
type scope struct {
	r      *reader
	set    []map[string]float64 // the first that has a param decides
	known  map[int]param
	active []int // the params being worked out, outermost first
	height int   // the longest chain of params under the innermost of them
}

type param struct {
	expr.Quantity
	height int
	doubt  *spec.Doubt
}

func (r *reader) newScope(set ...map[string]float64) *scope {
	return &scope{r: r, set: set, known: map[int]param{}}
}

func (r *reader) readParams(top record) {
	r.params = newDirectory("param", top.named("params"))
	if len(r.params.entries) > maxParams {
		r.fail(top.key("params"), "the model passes the limit of %d params", maxParams)
	}
	r.scope = r.newScope(r.overrides.params)
	for i, p := range r.params.entries {
		if !expr.IsName(p.Key.Text) {
			r.fail(p.Key, "%s needs a name of letters, digits and _ that starts with a letter", r.params.title(i))
		}
	}
	for i := range r.params.entries {
		q := r.scope.value(i)
		if q.Loose {
			q.Power = 0
		}
		r.m.Params = append(r.m.Params, spec.Param{Name: r.params.name(i), Value: q.Value, Power: q.Power, Doubt: r.scope.known[i].doubt})
	}
	r.readCorrelations()
}

func (s *scope) value(i int) expr.Quantity {
	p, ok := s.known[i]
	if !ok {
		p = s.workOut(i)
		s.known[i] = p
	}
	s.height = max(s.height, p.height)
	return p.Quantity
}

func (s *scope) workOut(i int) param {
	params := s.r.params
	name, entry := params.name(i), params.entries[i]
	const workPerParam = 20
	s.r.charge(entry.Key, workPerParam)
	for _, set := range s.set {
		if v, ok := set[name]; ok {
			q := s.r.asWritten(i) // an overridden time is still a time
			q.Value, q.Cell = v, nil
			return param{Quantity: q, height: 1}
		}
	}
	if start := slices.Index(s.active, i); start >= 0 {
		var names []string
		for _, j := range s.active[start:] {
			names = append(names, params.name(j))
		}
		s.r.fail(entry.Key, "%s is defined by itself, in the cycle %s -> %s", params.title(i), strings.Join(names, " -> "), name)
	}
	outer := s.height
	s.active, s.height = append(s.active, i), 0
	var p param
	switch {
	case len(s.active) > maxDepth:
	case entry.Value.Kind == yamltree.Map:
		p.Quantity, p.doubt = s.readUncertain(entry.Value, params.title(i))
	default:
		p.Quantity = s.number(entry.Value, params.title(i), anyQuantity)
	}
	if p.height = s.height + 1; p.height > maxDepth || len(s.active) > maxDepth {
		s.r.fail(entry.Key, "%s passes the limit of params nested %d deep", params.title(i), maxDepth)
	}
	s.active, s.height = s.active[:len(s.active)-1], outer
	return p
}

// asWritten returns a param as the file gives it.
func (r *reader) asWritten(i int) expr.Quantity {
	if r.doc.params == nil {
		return r.scope.value(i)
	}
	return r.doc.params[r.params.name(i)]
}

func (s *scope) quantities() map[string]expr.Quantity {
	all := make(map[string]expr.Quantity, len(s.known))
	for i, p := range s.known {
		all[s.r.params.name(i)] = p.Quantity
	}
	return all
}

func (r *reader) unusedParams() []string {
	var warnings []string
	for i, used := range r.params.used {
		if !used {
			warnings = append(warnings, r.fault(r.params.entries[i].Key, "%s is never used", r.params.title(i)).Error())
		}
	}
	return warnings
}

// site is the expr.Scope of one number in the file.
type site struct {
	*scope
	at *node
}

func (s site) Lookup(name string) (expr.Quantity, bool) {
	i, ok := s.r.params.index[name]
	if !ok && name == expr.ReportTime {
		return s.r.reportTime(s.at), true
	} else if !ok {
		return expr.Quantity{}, false
	}
	s.r.params.used[i] = true
	q := s.value(i)
	if q.Cell != nil && s.r.trace != nil && s.r.trace.depth == 0 {
		s.r.trace.lost = true
	}
	return q, true
}

func (s site) Names() []string         { return s.r.params.names() }
func (s site) TimeUnit() expr.TimeUnit { return s.r.unit }

func (s site) Shadows(name string) {
	if s.r.unit != (expr.TimeUnit{}) {
		s.r.warn(s.at, "in %s, /%s divides by the param; write \"per %[2]s\" for the unit, or /(%[2]s) to silence this", text.Quote(s.at.Text), name)
	}
}

// finishedScope is the expr.Scope of a finished model.
type finishedScope struct{ m *spec.Model }

func (s finishedScope) Lookup(name string) (expr.Quantity, bool) {
	for _, p := range s.m.Params {
		if p.Name == name {
			return expr.Quantity{Value: p.Value}, true
		}
	}
	return expr.Quantity{}, false
}

func (s finishedScope) Names() []string {
	var names []string
	for _, p := range s.m.Params {
		names = append(names, p.Name)
	}
	return names
}

func (s finishedScope) TimeUnit() expr.TimeUnit {
	unit, _ := expr.ParseTimeUnit(s.m.TimeUnit) // the zero unit if the model has none
	return unit
}

func (finishedScope) Shadows(string) {}
