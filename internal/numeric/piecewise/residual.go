package piecewise

import (
	"math"
	"slices"
	"sort"

	"github.com/mcsim/mcsim/rng"
)

// Residual is what is left of a time that is known to have reached an age.
type Residual struct {
	Dist rng.Dist
	Age  float64
}

// Atoms returns the finite times that have a chance of their own.
func (r Residual) Atoms() (atoms []Atom) {
	if t, fixed := OnlyTime(r.Dist); fixed && !math.IsInf(t, 1) {
		return []Atom{{At: t - r.Age, Mass: Value{V: 1}}}
	}
	times := slices.DeleteFunc(r.Dist.Sample.Times(), func(t float64) bool { return r.Age > 0 && t <= r.Age })
	const rounding = 1e-12 // of the long sums that so many atoms make
	for _, t := range times {
		mass := 1 / float64(len(times))
		atoms = append(atoms, Atom{At: t - r.Age, Mass: Value{mass, rounding * mass}})
	}
	return NewMeasure(atoms, nil).Atoms
}

// atomMarks joins the marks of the atoms, each taken as a fixed time.
func (r Residual) atomMarks() Marks {
	all := []Marks{{Breaks: []float64{0}}}
	for _, a := range r.Atoms() {
		all = append(all, MarksOf(rng.Dist{Family: rng.Fixed, Location: a.At}))
	}
	return Union(all...)
}

func empiricalState(s rng.Sample, t Time) State {
	over, n := sort.Search(s.Len(), func(i int) bool { return t.Since(s.At(i)) < 0 }), float64(s.Len())
	return State{Over: Exactly(float64(over) / n), Left: Exactly((n - float64(over)) / n)}
}

// State evaluates it in closed form.
func (r Residual) State(t Time) State {
	if r.Age == 0 {
		return StateOf(r.Dist, t)
	}
	x := t.Since(0)
	if x < 0 {
		return State{Left: Value{V: 1}}
	}
	then, now := StateOf(r.Dist, Time{Base: r.Age}), StateOf(r.Dist, t.Add(r.Age))
	if then.Over.V == 0 {
		return now
	}
	since := Value{now.Over.V - then.Over.V, now.Over.Err + then.Over.Err}
	if then.Left.V < then.Over.V {
		since = Value{then.Left.V - now.Left.V, then.Left.Err + now.Left.Err}
	}
	// Over a short time the difference cancels. The density is integrated by the rule of
	// Gauss with three points instead, and Simpson's says how far that can be trusted.
	if since.V < 1e12*since.Err && x < r.Age/100 && r.Dist.Family != rng.Empirical {
		density := func(share float64) Value { return StateOf(r.Dist, Time{r.Age, share * x}).Density }
		middle, side := density(0.5), math.Sqrt(0.15)
		gauss := density(0.5 - side).Plus(density(0.5 + side)).Scale(5).Plus(middle.Scale(8)).Scale(x / 18)
		simpson := (then.Density.V + 4*middle.V + now.Density.V) * x / 6
		if gauss.Err += math.Abs(gauss.V - simpson); gauss.Err < since.Err {
			since = gauss
		}
	}
	since.V = max(since.V, 0)
	return State{since.Over(then.Left), now.Left.Over(then.Left), now.Density.Over(then.Left)}
}

// Marks returns where it is rough.
func (r Residual) Marks() Marks { return r.marksOf(1) }

// marksOf describes its earliest share.
func (r Residual) marksOf(share float64) Marks {
	if r.Age == 0 {
		return MarksOf(r.Dist)
	}
	if _, fixed := OnlyTime(r.Dist); fixed || r.Dist.Family == rng.Empirical {
		return r.atomMarks()
	}
	m := Marks{Breaks: []float64{0}}
	for _, t := range MarksOf(r.Dist).Breaks {
		m.Breaks = append(m.Breaks, max(t-r.Age, 0))
	}
	spent := r.Dist.CumHazard(r.Age)
	quantile := func(p float64) float64 {
		return max(r.Dist.AtCumHazard(spent-math.Log1p(-p*share))-r.Age, 1e-15*p*r.Age)
	}
	median := quantile(0.5)
	m.bumps = []bump{{median, min(median-quantile(0.25), quantile(0.75)-median, median/2), share}}
	return m.tidy()
}

func (c Calculus) residualMarks(r Residual) Marks {
	if share := r.State(After(c.Limit())).Over.V; share < 0.75 && share > 1e-9 {
		return r.marksOf(share)
	}
	return r.Marks()
}

// CheckResidual fails the calculus if the age is too unlikely to divide by.
func (c Calculus) CheckResidual(r Residual) {
	if r.Age > 0 && StateOf(r.Dist, Time{Base: r.Age}).Left.V < 1e-100 {
		c.Fail(ErrRange)
	}
}

// ResidualDistribution is Distribution for what is left of a time.
func (c Calculus) ResidualDistribution(r Residual) Measure {
	if _, fixed := OnlyTime(r.Dist); fixed || r.Dist.Family == rng.Empirical {
		return NewMeasure(slices.DeleteFunc(r.Atoms(), func(a Atom) bool { return gap(a.At, c.Limit()) > 0 }), nil)
	}
	if r.Age == 0 {
		return c.Distribution(r.Dist)
	}
	m := Measure{Density: c.deep(Density, c.residualMarks(r), func(t Time) Value { return r.State(t).Density })}
	if want, got := r.State(After(c.Limit())).Over, c.Total(m); !(math.Abs(got.V-want.V) <= got.Err+want.Err+c.floor) {
		c.Fail(ErrRange)
	}
	return m
}

// ResidualSurvival is Survival for what is left of a time.
func (c Calculus) ResidualSurvival(r Residual) *Func {
	if r.Age == 0 {
		return c.Survival(r.Dist)
	}
	return c.survival(r.Marks(), func(t Time) Value { return r.State(t).Left })
}
