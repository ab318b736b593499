package lifetime

import (
	"errors"
	"slices"

	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
	"github.com/mcsim/mcsim/internal/spec"
)

func (s *solver) standby(b *spec.Block, members []member) (*life, error) {
	spares := members[b.Need:]
	every := func(ok func(member) bool) bool {
		return !slices.ContainsFunc(spares, func(m member) bool { return !ok(m) })
	}
	switch {
	case every(func(m member) bool { return m.dormancy == 1 && b.SwitchSuccess == 1 }):
		return s.vote(members, b.Need), nil
	case b.Need == 1 && every(func(m member) bool { return m.dormancy <= 1 }):
		l := members[0].life
		for _, spare := range spares {
			l = s.backedBy(l, spare, b.SwitchSuccess)
		}
		return l, nil
	case len(members[0].atoms) == 0 && every(func(m member) bool { return m.dormancy == 0 }) &&
		!slices.ContainsFunc(members, func(m member) bool { return m.life != members[0].life }):
		return s.pool(members[0].life, b.Need, len(spares), b.SwitchSuccess), nil
	}
	return s.byStages(&stages{members: members, running: b.Need, success: b.SwitchSuccess})
}

// backedBy returns the life of something that has one spare.
func (s *solver) backedBy(first *life, spare member, success float64) *life {
	c, called := s.c, first.measure()
	works, fails := pw.Value{V: success}, pw.Exactly(1-success)
	var useless pw.Measure
	if spare.dormancy > 0 {
		useless = c.Thin(called, spare.marks.Map(0, 1/spare.dormancy), func(t pw.Time, _ bool) pw.Value {
			return fails.Plus(works.Times(spare.at(t.Scale(spare.dormancy)).Over))
		})
	} else {
		useless = called.Times(fails.Plus(works.Times(spare.atom(0))))
	}
	whole := c.Sum(useless, s.handover(called, spare.measure(), spare.dormancy, 1).Times(works))
	return s.tabulated(whole, first.never().Plus(c.Total(called).Times(works).Times(spare.never())), pw.Union(first.marks, spare.marks))
}

// handover returns the measure of the end of a life Y that is used up at one
// speed until a time U and at another, no lower, from then on. It leaves out
// the lives that have ended by U. The end is Y/after + (1 - before/after) U,
// so it is a convolution that takes only the U before the end.
func (s *solver) handover(u, y pw.Measure, before, after float64) pw.Measure {
	c, share := s.c, 1-before/after
	if before == 0 && len(y.Atoms) > 0 && y.Atoms[0].At == 0 {
		y.Atoms = y.Atoms[1:]
	}
	rest := y.Map(0, 1/after, one)
	switch share {
	case 1:
		return c.Convolve(u, rest)
	case 0:
		return c.Thin(rest, u.Marks(), func(t pw.Time, atom bool) pw.Value {
			if atom {
				t = pw.Before(t.Base)
			}
			return c.Below(u, t)
		})
	}
	gained := u.Map(0, share, one)
	var atoms []pw.Atom
	for _, a := range u.Atoms {
		for _, b := range y.Atoms {
			if pw.Before(b.At).Since(before*a.At) > 0 {
				atoms = append(atoms, pw.Atom{At: b.At/after + share*a.At, Mass: a.Mass.Times(b.Mass)})
			}
		}
		if !c.Work(200 * float64(len(atoms))) {
			break
		}
	}
	marks := pw.Union(c.Sums(gained.Marks(), rest.Marks()), u.Marks(), y.Marks().Map(0, 1/before))
	return pw.NewMeasure(atoms, c.Fit(pw.Density, marks, func(t pw.Time) pw.Value { return c.DensityOfSum(gained, rest, t, t.Scale(share)) }))
}

// pool returns the life of some places that draw on a pool of cold spares like
// themselves. Each place is a renewal process, and the block fails when they
// have together had more failures than there are spares whose call succeeds.
func (s *solver) pool(l *life, places, spares int, success float64) *life {
	c := s.c
	// For each number of failures at one place: when the next comes, and the chance of having had just those.
	next, had := []pw.Measure{l.measure()}, []*pw.Func{c.Fit(pw.Probability, l.marks, func(t pw.Time) pw.Value { return l.at(t).Left })}
	marks, good := l.marks, []pw.Value{one}
	for j := 0; j < spares && c.Work(0); j++ {
		next = append(next, c.Convolve(next[j], next[0]))
		had = append(had, c.Fit(pw.Probability, c.Sums(next[j].Marks(), had[0].Marks()), func(t pw.Time) pw.Value { return c.Apply(next[j], had[0], t) }))
		marks = pw.Union(marks, next[j+1].Marks())
		good = product(good, []pw.Value{pw.Exactly(1 - success), {V: success}}, spares+1)
	}
	// At each time, the counts of the other places are a power of a generating function.
	counts := func(t pw.Time, places int) []pw.Value {
		each, all := make([]pw.Value, len(had)), []pw.Value{one}
		for j, f := range had {
			each[j] = f.At(t)
		}
		for ; places > 0; places /= 2 {
			if places%2 == 1 {
				all = product(all, each, len(had))
			}
			each = product(each, each, len(had))
			c.Work(float64(len(had) * (100 + 5*len(had))))
		}
		return all
	}
	weighed := func(p []pw.Value) (sum pw.Value) {
		for j := range p {
			sum = sum.Plus(p[j].Times(good[j]))
		}
		return sum
	}
	density := c.Fit(pw.Density, marks, func(t pw.Time) pw.Value {
		rates := make([]pw.Value, len(next))
		for j, m := range next {
			rates[j] = m.Density.At(t)
		}
		return weighed(product(rates, counts(t, places-1), len(had))).Scale(float64(places))
	})
	var never pw.Value
	if l.never().V > 0 {
		never = weighed(product(counts(pw.Before(pw.Forever), places), slices.Repeat([]pw.Value{one}, len(had)), len(had)))
	}
	return s.tabulated(pw.Measure{Density: density}, never, marks)
}

// product multiplies two polynomials, and keeps some terms.
func product(a, b []pw.Value, terms int) []pw.Value {
	p := make([]pw.Value, min(terms, len(a)+len(b)-1))
	for i, x := range a {
		for j := 0; j < len(b) && i+j < len(p); j++ {
			p[i+j] = p[i+j].Plus(x.Times(b[j]))
		}
	}
	return p
}

func (s *solver) loadShare(b *spec.Block, members []member) (*life, error) {
	losses := len(members) - b.Need + 1
	loaded, slowed, alike := false, false, true
	for _, m := range members {
		for lost := 1; lost < losses; lost++ {
			if m.speed(lost) == 0 {
				return nil, errors.New("an overload is 0")
			}
			loaded, slowed, alike = loaded || m.speed(lost) != 1, slowed || m.speed(lost) < 1, alike && m.speed(lost) == members[0].speed(lost)
		}
	}
	unloaded := s.vote(members, b.Need)
	switch {
	case !loaded:
		return unloaded, nil
	case losses > 2 || slowed || !alike && len(members) > 2:
		return s.byStages(&stages{members: members, running: len(members), losses: losses - 1})
	}
	// The block ends with the first of the others, after one member has handed its load to them.
	ways := []pw.Measure{s.bothFirst(members)}
	for i, m := range members {
		if slices.ContainsFunc(members[:i], func(o member) bool { return o.life == m.life }) {
			continue
		}
		like := len(members) - len(slices.DeleteFunc(slices.Clone(members), func(o member) bool { return o.life == m.life }))
		others := slices.Delete(slices.Clone(members), i, i+1)
		ways = append(ways, s.handover(m.measure(), s.vote(others, len(others)).measure(), 1, others[0].speed(1)).Times(pw.Value{V: float64(like)}))
	}
	return s.tabulated(s.c.Sum(ways...), unloaded.never(), unloaded.marks), nil
}

// bothFirst returns the measure of the first two failures coming at one instant.
func (s *solver) bothFirst(members []member) pw.Measure {
	var atoms []pw.Atom
	for _, t := range instants(members) {
		none, single, several := one, pw.Value{}, pw.Value{}
		for _, m := range members {
			now, later := m.atom(t), m.at(pw.Time{Base: t}).Left
			several = several.Times(now.Plus(later)).Plus(single.Times(now))
			single, none = single.Times(later).Plus(none.Times(now)), none.Times(later)
		}
		atoms = append(atoms, pw.Atom{At: t, Mass: several})
	}
	return pw.NewMeasure(atoms, nil)
}
