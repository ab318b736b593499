package piecewise

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/rng"
)

// State is how a random time stands at one moment.
type State struct {
	Over, Left Value // the chances that it has come, and that it has not
	Density    Value
}

// StateOf evaluates a distribution in closed form.
func StateOf(d rng.Dist, t Time) State {
	switch d.Family {
	case rng.Fixed:
		if t.Since(d.Location) >= 0 {
			return State{Over: Value{V: 1}}
		}
		return State{Left: Value{V: 1}}
	case rng.Uniform, rng.Triangular:
		return boundedState(d, t)
	case rng.Empirical:
		return empiricalState(d.Sample, t)
	default:
	}
	x := t.Since(d.Location)
	if x < 0 {
		return State{Left: Value{V: 1}}
	}
	x, d.Location = t.beyond(x), 0
	h := d.CumHazard(x)
	over, left, density := -math.Expm1(-h), math.Exp(-h), 0.0
	if left > 0 {
		density = left * min(d.Hazard(x), 1e290)
	}
	if d.Family == rng.Gamma && over < 1e-280 && x < d.Scale && x > 0 { // the hazard is taken from a product that underflows
		lnGamma, _ := math.Lgamma(d.Shape)
		density = math.Exp((d.Shape-1)*(math.Log(x)-math.Log(d.Scale))-x/d.Scale-lnGamma) / d.Scale
	}
	if left == 0 || over < 1e-280 {
		return State{Value{over, 1e-12 * min(over, left)}, Value{left, 1e-12 * min(over, left)}, Value{density, 5e-13 * density}}
	}
	// The rounding of x is magnified by the steepness of the tail that it lies in.
	share := 2e-14*(1+h) + 2e-15*(1+math.Abs(d.Mu)*oneIf(d.Family == rng.Lognormal))*x*density/min(over, left)
	return State{Value{over, share * min(over, left)}, Value{left, share * min(over, left)}, Value{density, 2 * share * density}}
}

func oneIf(so bool) float64 {
	if so {
		return 1
	}
	return 0
}

// boundedState works from the distances to the corners, which a Time holds exactly.
func boundedState(d rng.Dist, t Time) State {
	width := d.Max - d.Min
	gone, rest := t.Since(d.Min)/width, -t.Since(d.Max)/width
	over, left, density := gone, rest, 1/width
	switch past := t.Since(d.Mode) / width; {
	case rest <= 0 || width == 0 && t.Since(d.Max) >= 0:
		return State{Over: Value{V: 1}}
	case gone < 0:
		return State{Left: Value{V: 1}}
	case d.Family == rng.Uniform:
	case past < 0:
		height := gone * width / (d.Mode - d.Min)
		over, left, density = gone*height, (d.Max-d.Mode)/width-past*(1+height), 2*height/width
	default:
		height := rest * width / (d.Max - d.Mode)
		over, left, density = (d.Mode-d.Min)/width+past*(1+height), rest*height, 2*height/width
	}
	share := 4e-15 * d.Max / width
	return State{Value{over, share * over}, Value{left, share * left}, Value{density, share * density}}
}

// OnlyTime returns the time that a distribution always gives, which may be
// +Inf, if it has no other.
func OnlyTime(d rng.Dist) (float64, bool) {
	first := d.AtCumHazard(0)
	return first, first == d.AtCumHazard(math.Inf(1))
}

// MarksOf returns where a distribution is rough.
func MarksOf(d rng.Dist) Marks {
	m := Marks{Breaks: []float64{0}}
	if t, ok := OnlyTime(d); ok {
		if t > 0 && t < Forever { // the bump is that of the survival function
			m.Breaks, m.bumps = []float64{0, t}, []bump{{t / 2, t / 4, 1}}
		}
		return m
	}
	if d.Family == rng.Empirical {
		return Residual{Dist: d}.atomMarks()
	}
	m.Breaks = append(m.Breaks, d.Location, d.Min, d.Mode, d.Max)
	m.bumps = []bump{bumpOf(d, 1)}
	return m.tidy()
}

// bumpOf describes the earliest share of a distribution by its quartiles.
func bumpOf(d rng.Dist, share float64) bump {
	shift := d.Location
	d.Location = 0
	quantile := func(p float64) float64 { return d.AtCumHazard(-math.Log1p(-p * share)) }
	median := quantile(0.5)
	return bump{shift + median, min(median-quantile(0.25), quantile(0.75)-median, median/2), share}
}

// deep returns a builder for a closed form. That is cheap to follow far below
// the floor, so that what is made from it has no noise near the floor.
func (c Calculus) deep(kind Kind, marks Marks, f Target) *Func {
	b := c.newBuilder(kind, marks)
	b.floor = max(1e-250, c.floor*c.floor)
	b.direct(func(t Time) Value {
		c.Work(150)
		return f(t)
	})
	b.graded(c.from, c.to)
	if c.to.Base < Forever {
		b.f.marks.Breaks = append(b.f.marks.Breaks, c.to.Base)
	}
	return b.f
}

// marksWithin returns the marks of the part of a distribution up to the limit.
func (c Calculus) marksWithin(d rng.Dist) Marks {
	m := MarksOf(d)
	if _, fixed := OnlyTime(d); !fixed && d.Family != rng.Empirical {
		if share := StateOf(d, After(c.Limit())).Over.V; share < 0.75 && share > c.floor {
			m.bumps = []bump{bumpOf(d, share)}
		}
	}
	return m
}

// Distribution tabulates a distribution up to the limit, which is included.
func (c Calculus) Distribution(d rng.Dist) Measure {
	if t, ok := OnlyTime(d); ok {
		if math.IsInf(t, 1) || gap(t, c.Limit()) > 0 {
			return Measure{}
		}
		return Point(t, Value{V: 1})
	}
	if d.Family == rng.Empirical {
		return c.ResidualDistribution(Residual{Dist: d})
	}
	m := Measure{Density: c.deep(Density, c.marksWithin(d), func(t Time) Value { return StateOf(d, t).Density })}
	// The table must hold all the mass, and the ends of the range next to none.
	want, got := StateOf(d, After(c.Limit())).Over, c.Total(m)
	if math.Abs(got.V-want.V) > got.Err+want.Err+c.floor || StateOf(d, After(d.Location)).Over.V > 1e-13*want.V+c.floor ||
		StateOf(d, After(Forever/1e20)).Over.V < 1 {
		c.Fail(ErrRange)
	}
	return m
}

// Survival tabulates the chance that a time has not yet come, up to the limit.
func (c Calculus) Survival(d rng.Dist) *Func {
	return c.survival(MarksOf(d), func(t Time) Value { return StateOf(d, t).Left })
}

func (c Calculus) survival(marks Marks, left Target) *Func {
	if len(marks.bumps) == 0 || marks.bumps[0].at > c.Limit() {
		marks.bumps = []bump{{c.Limit() / 2, c.Limit() / 4, 1}}
	} else if x := marks.bumps[0]; x.width < x.at/4 {
		marks.bumps = slices.Insert(marks.bumps, 0, bump{x.at / 2, x.at / 4, 1})
	}
	return c.deep(Probability, marks, left)
}

// Race returns, for each of some independent times, the measure of its coming
// first. Of fixed times that tie, the first listed wins.
func (c Calculus) Race(times []rng.Dist) []Measure {
	wins := make([]Measure, len(times))
	var marks Marks
	for _, d := range times {
		marks = Union(marks, MarksOf(d))
	}
	for i, d := range times {
		if wins[i] = c.Distribution(d); len(times) == 1 {
			break
		}
		wins[i] = c.Thin(wins[i], marks, func(t Time, atom bool) Value {
			left := Value{V: 1}
			for j, other := range times {
				if atom && j > i {
					t = Before(t.Base)
				}
				if j != i {
					left = left.Times(StateOf(other, t).Left)
				}
			}
			c.Work(150 * float64(len(times)))
			return left
		})
	}
	return wins
}
