package piecewise

import (
	"slices"
	"sort"
)

// Apply returns the convolution of a measure and a function at t: the sum of
// f(t-s) over the events s.
func (c Calculus) Apply(m Measure, f *Func, t Time) Value {
	return c.apply(m, f, t, After(Forever), Value{})
}

// apply takes only the events up to a time, and adds them to a sum.
func (c Calculus) apply(m Measure, f *Func, t, until Time, sum Value) Value {
	if f.empty() {
		return sum
	}
	for _, a := range m.reaching(f, t) {
		if until.Since(a.At) >= 0 {
			sum = sum.Plus(a.Mass.Times(f.At(t.Sub(a.At))))
		}
		c.Work(80)
	}
	if m.Density.empty() {
		return sum
	}
	// As s goes up through the panels of the one, t-s goes down through those of the other.
	ps, qs := m.Density.panels, f.panels
	i := sort.Search(len(ps), func(i int) bool { return t.minusBoth(ps[i].to, qs[len(qs)-1].to) < 0 })
	j := sort.Search(len(qs), func(j int) bool { return t.minusBoth(ps[0].from, qs[j].from) <= 0 }) - 1
	r := c.begin(sum)
	pairs := r.pairs[:0]
	for i < len(ps) && j >= 0 && until.minus(ps[i].from) > 0 {
		p, q := &ps[i], &qs[j]
		pairs = append(pairs, pair{i, j, min(p.mass*q.peak, q.mass*p.peak)})
		if t.minusBoth(p.to, q.from) > 0 {
			i++
		} else {
			j--
		}
	}
	r.pairs, r.steps = pairs, 100+40*float64(len(pairs))
	// The greatest go first, so that most of the rest can be left out.
	for len(pairs) > 0 {
		greatest := 0.0
		for _, x := range pairs {
			greatest = max(greatest, x.bound)
		}
		rest := pairs[:0]
		for _, x := range pairs {
			switch p := &ps[x.p]; {
			case r.negligible(x.bound):
			case x.bound < greatest/8 && greatest > r.sum.V:
				rest = append(rest, x)
			default:
				from, to := p.clip(p.from, until)
				r.addPair(p, &qs[x.q], from, to, t)
			}
		}
		r.steps += 4 * float64(len(pairs))
		pairs = rest
	}
	return c.end()
}

// reaching returns the atoms s for which f(t-s) may not be 0.
func (m Measure) reaching(f *Func, t Time) []Atom {
	if len(m.Atoms) < 4 {
		return m.Atoms
	}
	margin := 1e-9 * t.Float()
	return m.atomsBetween(Time{0, t.Float() - f.End() - margin}, Time{0, t.Float() - f.panels[0].from.Float() + margin})
}

// DensityOfSum returns the density at t of the sum of two times, with the first
// no later than a limit.
func (c Calculus) DensityOfSum(a, b Measure, t, until Time) (sum Value) {
	if !a.Density.empty() {
		for _, atom := range b.reaching(a.Density, t) {
			if s := t.Sub(atom.At); until.minus(s) >= 0 {
				sum = sum.Plus(atom.Mass.Times(a.Density.At(s)))
			}
			c.Work(80)
		}
	}
	return c.apply(a, b.Density, t, until, sum)
}

// Convolve returns the measure of the sums of two independent times.
func (c Calculus) Convolve(a, b Measure) Measure {
	if b.Density.empty() && len(b.Atoms) <= 1 {
		a, b = b, a
	}
	if a.Density.empty() && len(a.Atoms) == 0 {
		return Measure{}
	}
	if a.Density.empty() && len(a.Atoms) == 1 && c.from.Base == 0 && b.End()+a.Atoms[0].At <= c.to.Base {
		return b.Map(a.Atoms[0].At, 1, a.Atoms[0].Mass)
	}
	sum := NewMeasure(c.sumsOfAtoms(a.Atoms, b.Atoms), nil)
	if !a.Density.empty() || !b.Density.empty() {
		sum.Density = c.Fit(Density, c.Sums(a.Marks(), b.Marks()), func(t Time) Value { return c.DensityOfSum(a, b, t, After(Forever)) })
	}
	return sum
}

func (c Calculus) sumsOfAtoms(a, b []Atom) (sums []Atom) {
	for _, x := range a {
		for _, y := range b {
			sums = append(sums, Atom{x.At + y.At, x.Mass.Times(y.Mass)})
		}
		if !c.Work(100*float64(len(b))) || !c.roomFor(len(sums)) {
			return nil
		}
	}
	return slices.DeleteFunc(sums, func(a Atom) bool {
		return a.Mass.V <= c.floor || gap(a.At, c.to.Base) > 0 || c.from.Base > 0 && gap(a.At, c.from.Base) <= 0
	})
}
