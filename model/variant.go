package model

import (
	"maps"
	"math"
	"reflect"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/spec"
)

// trace lists the numbers of a file that depend on an uncertain or fuzzy param, as they are read.
type trace struct {
	numbers []varying
	tagged  bool // each is moved by a tiny step of its own, so that it can be recognised in the model
	depth   int  // of the numbers being read
	lost    bool // an uncertain or fuzzy param has gone into something else, such as a list or a range
}

// varying is such a number, and the places in the model where it lands.
type varying struct {
	*expr.Cell
	kind
	read                float64
	places, reciprocals []*float64
}

func (v *varying) inside(x float64) bool { return x > v.low && x < v.high && math.Abs(x) > tiny }

// eval works out a number of the file, and notes it in the trace if there is one.
func (s *scope) eval(n *node, what string, want kind) (expr.Quantity, error) {
	t := s.r.trace
	if t == nil {
		return expr.Eval(s.r.scalar(n, what), site{s, n})
	}
	t.depth++
	q, err := expr.Eval(s.r.scalar(n, what), site{s, n})
	if t.depth--; q.Cell != nil && len(s.active) == 0 {
		v := varying{Cell: q.Cell, kind: want}
		if t.tagged && !want.whole && v.inside(q.Value) {
			q.Value *= 1 - float64(len(t.numbers)+1)*0x1p-36
		}
		v.read = q.Value
		t.numbers = append(t.numbers, v)
	}
	return q, err
}

// variant implements spec.Variant. It writes new values straight into its model, if every number
// that has changed is one of the freeNumbers. Otherwise it reads the document again.
type variant struct {
	origin
	names []string
	base  *spec.Model

	inputs  []*expr.Cell // nil if nothing can be changed in place
	sheet   expr.Sheet
	numbers []varying
}

// NewVariant is for [spec.Model.NewVariant].
func (origin) NewVariant(m *spec.Model) spec.Variant {
	v := &variant{origin: originOf(m), base: m}
	for _, p := range m.Params {
		if p.Doubt != nil {
			v.names = append(v.names, p.Name)
		}
	}
	plain, err := v.read(v.overrides, &trace{})
	if err != nil {
		return v
	}
	v.base = plain.m
	if tagged, err := v.read(v.overrides, &trace{tagged: true}); err == nil && !plain.trace.lost && v.locate(plain, tagged) {
		for _, name := range v.names {
			v.inputs = append(v.inputs, plain.scope.value(plain.params.index[name]).Cell)
		}
	}
	return v
}

func (v *variant) read(o overrides, t *trace) (r *reader, err error) {
	defer catch(&err)
	r = v.doc.newReader(o)
	r.trace = t
	r.model()
	return r, nil
}

// locate finds where the numbers land, by their tags. It reports whether putting the
// tagged values in those places makes the same model as reading them does.
func (v *variant) locate(plain, tagged *reader) bool {
	v.numbers = plain.trace.numbers
	own, theirs := freeNumbers(plain.m), freeNumbers(tagged.m)
	if len(own) != len(theirs) || len(v.numbers) != len(tagged.trace.numbers) {
		return false
	}
	byTag := map[float64]*[]*float64{}
	for i, t := range tagged.trace.numbers {
		n := &v.numbers[i]
		if v.sheet.Add(n.Cell); t.read == n.read {
			continue
		}
		if byTag[t.read] != nil || byTag[1/t.read] != nil {
			return false
		}
		byTag[1/t.read], byTag[t.read] = &n.reciprocals, &n.places
	}
	for i, place := range own {
		if list := byTag[*theirs[i]]; list != nil && *place != *theirs[i] {
			*list, *theirs[i] = append(*list, place), *place
		}
	}
	tagged.m.Params, tagged.m.Warnings = plain.m.Params, plain.m.Warnings
	return reflect.DeepEqual(plain.m, tagged.m)
}

func freeNumbers(m *spec.Model) []*float64 {
	nodes := make([]spec.Node, m.Nodes())
	for i := range nodes {
		nodes[i] = spec.Node(i)
	}
	e := &m.Economics
	return append(m.FreeNumbers(nodes), &e.Revenue, &e.ServiceCost, &e.DowntimeCost, &e.PurchaseCost)
}

func (v *variant) Base() *spec.Model { return v.base }

func (v *variant) Set(values []float64) (*spec.Model, error) {
	if v.inputs != nil && v.setInPlace(values) {
		return v.base, nil
	}
	o := v.overrides
	o.params = make(map[string]float64, len(values)+len(o.params))
	maps.Copy(o.params, v.overrides.params)
	for i, name := range v.names {
		o.params[name] = values[i]
	}
	r, err := v.read(o, &trace{})
	if err != nil {
		return nil, err
	}
	return r.m, nil
}

// setInPlace leaves a number at the end of its range to the reader, as a rate
// of 0 or a chance of 1 makes another kind of plant.
func (v *variant) setInPlace(values []float64) bool {
	for i, c := range v.inputs {
		c.Value = values[i]
	}
	if !v.sheet.Update() {
		return false
	}
	for i := range v.numbers {
		n := &v.numbers[i]
		if x := n.Value; x != n.read && (!n.inside(x) || n.places == nil && n.reciprocals == nil) {
			return false
		}
		for _, place := range n.places {
			*place = n.Value
		}
		for _, place := range n.reciprocals {
			*place = 1 / n.Value
		}
	}
	return true
}
