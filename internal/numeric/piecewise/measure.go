package piecewise

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Func is a tabulated function of time that is not negative. It is 0 outside
// its panels, and nil is 0 everywhere.
type Func struct {
	panels []panel
	marks  Marks
}

func (f *Func) empty() bool { return f == nil || len(f.panels) == 0 }

// Marks returns where the function is rough.
func (f *Func) Marks() Marks {
	if f.empty() {
		return Marks{}
	}
	return f.marks
}

// End returns the time from which the function is 0.
func (f *Func) End() float64 {
	if f.empty() {
		return 0
	}
	return f.panels[len(f.panels)-1].to.Float()
}

// find returns the index of the first panel that ends after t.
func (f *Func) find(t Time) int {
	low, high := 0, len(f.panels)
	for low < high {
		if i := (low + high) / 2; t.minus(f.panels[i].to) < 0 {
			high = i
		} else {
			low = i + 1
		}
	}
	return low
}

// At evaluates the function.
func (f *Func) At(t Time) Value {
	if f == nil {
		return Value{}
	}
	if i := f.find(t); i < len(f.panels) && t.minus(f.panels[i].from) >= 0 {
		return f.panels[i].at(t)
	}
	return Value{}
}

// append adds a panel at the end, and works out its mass.
func (f *Func) append(c Calculus, p panel) {
	c.panels++
	whole := c.addPart(Value{}, &p, p.from, p.to)
	p.mass, p.massErr = whole.V, max(whole.Err/max(whole.V, least)-p.err, 0)
	f.push(p)
}

// addPart adds the integral of a panel between two times to a sum.
func (c Calculus) addPart(sum Value, p *panel, from, to Time) Value {
	r := c.begin(sum)
	if part, ok := p.stretch(from, to); ok {
		r.add(part)
	}
	return c.end()
}

func (f *Func) push(p panel) {
	if p.before = (Value{}); len(f.panels) > 0 {
		last := &f.panels[len(f.panels)-1]
		p.before = last.before.Plus(last.whole())
	}
	f.panels = append(f.panels, p)
}

func (p *panel) whole() Value { return Value{p.mass, p.mass * (p.err + p.massErr)} }

// Integral integrates a function between two times.
func (c Calculus) Integral(f *Func, from, to Time) (sum Value) {
	if f.empty() {
		return sum
	}
	first, last := f.find(from), min(f.find(to), len(f.panels)-1)
	if from.minus(f.panels[0].from) <= 0 {
		first, sum = last, f.panels[last].before
	}
	for i := first + 1; i < last; i++ {
		sum = sum.Plus(f.panels[i].whole())
	}
	for i := first; i <= last; i += max(last-first, 1) {
		sum = c.addPart(sum, &f.panels[i], from, to)
	}
	c.Work(100 + 3*float64(max(last-first, 0)))
	return sum
}

// Atom is mass at one instant.
type Atom struct {
	At   float64
	Mass Value
}

// Measure says how many events are expected at which times. If there is one
// event at most, it is a distribution.
type Measure struct {
	Atoms   []Atom // ascending
	Density *Func
}

// Point returns a measure of one atom.
func Point(at float64, mass Value) Measure { return NewMeasure([]Atom{{at, mass}}, nil) }

// NewMeasure sorts the atoms, which it takes over, and merges those of one instant.
func NewMeasure(atoms []Atom, density *Func) Measure {
	slices.SortStableFunc(atoms, func(a, b Atom) int { return cmp.Compare(a.At, b.At) })
	kept := atoms[:0]
	for _, a := range atoms {
		if n := len(kept); n > 0 && gap(a.At, kept[n-1].At) == 0 {
			kept[n-1].Mass = kept[n-1].Mass.Plus(a.Mass)
		} else if a.Mass.V > 0 {
			kept = append(kept, a)
		}
	}
	return Measure{kept, density}
}

// Marks returns where the measure is rough.
func (m Measure) Marks() Marks {
	var atoms Marks
	for _, a := range m.Atoms {
		atoms.Breaks, atoms.bumps = append(atoms.Breaks, a.At), append(atoms.bumps, bump{a.At, 0, a.Mass.V})
	}
	return Union(atoms, m.Density.Marks())
}

// End returns the time after which the measure has no mass.
func (m Measure) End() float64 {
	if len(m.Atoms) == 0 {
		return m.Density.End()
	}
	return max(m.Density.End(), m.Atoms[len(m.Atoms)-1].At)
}

// Sudden reports whether the measure has an atom after time 0.
func (m Measure) Sudden() bool { return len(m.Atoms) > 0 && m.Atoms[len(m.Atoms)-1].At > 0 }

func (m Measure) atomsBetween(from, to Time) []Atom {
	first := sort.Search(len(m.Atoms), func(i int) bool { return from.Since(m.Atoms[i].At) < 0 })
	return m.Atoms[first:max(first, sort.Search(len(m.Atoms), func(i int) bool { return to.Since(m.Atoms[i].At) < 0 }))]
}

// Mass returns the mass after one time and up to another.
func (c Calculus) Mass(m Measure, from, to Time) Value {
	sum, atoms := c.Integral(m.Density, from, to), m.atomsBetween(from, to)
	for _, a := range atoms {
		sum = sum.Plus(a.Mass)
	}
	c.Work(2 * float64(len(atoms)))
	return sum
}

// Below returns the mass up to a time.
func (c Calculus) Below(m Measure, t Time) Value { return c.Mass(m, Before(0), t) }

// Total returns the whole mass.
func (c Calculus) Total(m Measure) Value { return c.Below(m, After(Forever)) }

// Map returns the measure with each time t moved to shift + scale·t, and its
// mass multiplied by a weight.
func (m Measure) Map(shift, scale float64, weight Value) (moved Measure) {
	if weight.V == 0 {
		return moved
	}
	for _, a := range m.Atoms {
		moved.Atoms = append(moved.Atoms, Atom{shift + scale*a.At, a.Mass.Times(weight)})
	}
	if m.Density.empty() {
		return moved
	}
	moved.Density = &Func{marks: m.Density.marks.Map(shift, scale)}
	for _, p := range m.Density.panels {
		p.from, p.to, p.origin = p.from.Scale(scale).Add(shift), p.to.Scale(scale).Add(shift), shift+scale*p.origin
		p.nearest *= scale
		p = p.centred(p.middle * scale)
		p.log[0] += math.Log(weight.V / scale)
		p.peak, p.mass, p.err = p.peak*weight.V/scale, p.mass*weight.V, p.err+weight.Err/weight.V
		moved.Density.push(p)
	}
	return moved
}

// Times returns the measure with its mass multiplied by a weight.
func (m Measure) Times(weight Value) Measure { return m.Map(0, 1, weight) }

// Extend adds to m a measure that starts no sooner than m ends.
func (m *Measure) Extend(later Measure) {
	m.Atoms = append(m.Atoms, later.Atoms...)
	if later.Density.empty() {
		return
	}
	if m.Density == nil {
		m.Density = &Func{}
	}
	for _, p := range later.Density.panels {
		m.Density.push(p)
	}
	marks := &m.Density.marks
	marks.Breaks = append(append(marks.Breaks, later.Density.marks.Breaks...), later.Density.End())
	marks.bumps = append(marks.bumps, later.Density.marks.bumpsBetween(later.Density.marks.Breaks[0], later.Density.End())...)
}

// Sum adds measures.
func (c Calculus) Sum(terms ...Measure) Measure {
	var atoms []Atom
	var densities []*Func
	var marks []Marks
	for _, m := range terms {
		if atoms = append(atoms, m.Atoms...); !m.Density.empty() {
			densities, marks = append(densities, m.Density), append(marks, m.Density.marks)
		}
	}
	switch len(densities) {
	case 0:
		return NewMeasure(atoms, nil)
	case 1:
		return NewMeasure(atoms, densities[0])
	}
	return NewMeasure(atoms, c.Fit(Density, Union(marks...), func(t Time) (sum Value) {
		for _, f := range densities {
			sum = sum.Plus(f.At(t))
		}
		c.Work(80 * float64(len(densities)))
		return sum
	}))
}

// Thin returns the measure that keeps each event with a chance that depends on
// its time. For an atom, the chance must settle any tie at its instant.
func (c Calculus) Thin(m Measure, marks Marks, chance func(t Time, atom bool) Value) Measure {
	var atoms []Atom
	for _, a := range m.Atoms {
		if mass := a.Mass.Times(chance(Time{Base: a.At}, true)); mass.V > c.floor {
			atoms = append(atoms, Atom{a.At, mass})
		}
	}
	if m.Density.empty() {
		return NewMeasure(atoms, nil)
	}
	return NewMeasure(atoms, c.Fit(Density, Union(m.Density.marks, marks), func(t Time) Value {
		v := m.Density.At(t)
		if c.Work(80); v.V == 0 {
			return v
		}
		return v.Times(chance(t, false))
	}))
}
