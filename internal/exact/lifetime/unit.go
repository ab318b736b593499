package lifetime

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// unit returns the life of a component's units. They all get the same pointer,
// by which blocks know that they are alike.
func (s *solver) unit(component int) *life {
	l := s.units[component]
	if l != nil {
		return l
	}
	if c := &s.Components[component]; c.Diagram != nil {
		l = s.diagram(c)
	} else {
		l = s.closedForm(c)
	}
	s.units[component] = l
	return l
}

// unlessFailed turns the state of a unit that starts sound into that of any.
func unlessFailed(c *spec.Component, state pw.State) pw.State {
	if c.FailedAtStart == 0 {
		return state
	}
	sound := pw.Exactly(1 - c.FailedAtStart)
	return pw.State{Over: pw.Exactly(c.FailedAtStart).Plus(state.Over.Times(sound)), Left: state.Left.Times(sound), Density: state.Density.Times(sound)}
}

func (s *solver) closedForm(c *spec.Component) *life {
	atoms := []pw.Atom{{Mass: pw.Value{V: c.FailedAtStart}}}
	sound := pw.Exactly(1 - c.FailedAtStart)
	rest := pw.Residual{Dist: c.Life, Age: c.Age}
	s.c.CheckResidual(rest)
	for _, a := range rest.Atoms() {
		atoms = append(atoms, pw.Atom{At: a.At, Mass: a.Mass.Times(sound)})
	}
	l := &life{atoms: pw.NewMeasure(atoms, nil).Atoms, marks: rest.Marks()}
	l.at = func(t pw.Time) pw.State {
		if s.c.Work(150); t.Since(0) < 0 {
			return pw.State{Left: one}
		}
		return unlessFailed(c, rest.State(t))
	}
	l.measure = sync.OnceValue(func() pw.Measure {
		return pw.Measure{Atoms: l.atoms, Density: s.c.ResidualDistribution(rest).Times(sound).Density}
	})
	return l
}

// diagram adds up, over the paths through the up states, the times of the transitions that win.
func (s *solver) diagram(unit *spec.Component) *life {
	c, d := s.c, unit.Diagram
	var marks pw.Marks
	// rest is the time from entering a state to the first failure.
	type rest struct {
		pw.Measure
		never pw.Value
		known bool
	}
	rests := map[int]*rest{}
	var from func(state int) *rest
	from = func(state int) *rest {
		r := rests[state]
		if r != nil {
			if !r.known {
				c.Fail(fmt.Errorf("%q can return to the state %q before it fails, and is not Markov", unit.Name, d.States[state].Name))
			}
			return r
		}
		r = &rest{}
		rests[state] = r
		ways := d.From(state)
		var times []rng.Dist
		var paths []pw.Measure
		switch {
		case !d.States[state].Up:
			paths = append(paths, pw.Point(0, one))
		case len(ways) == 0:
			r.never = one
		default:
			for _, t := range ways {
				times, marks = append(times, t.After), pw.Union(marks, pw.MarksOf(t.After))
				from(t.To)
			}
		}
		for i, wins := range c.Race(times) {
			next := rests[ways[i].To]
			paths, r.never = append(paths, c.Convolve(wins, next.Measure)), r.never.Plus(c.Total(wins).Times(next.never))
		}
		r.Measure, r.known = c.Sum(paths...), true
		return r
	}
	r, sound := from(0), pw.Exactly(1-unit.FailedAtStart)
	return s.tabulated(c.Sum(pw.Point(0, pw.Value{V: unit.FailedAtStart}), r.Times(sound)), r.never.Times(sound), marks)
}

// mostBreaks bounds the memory that the breaks of a renewed unit take.
const mostBreaks = 4_000_000

// renewed returns the first life of a unit with preventive work. It runs for
// one stretch, and then for equal stretches with a planned outage before each.
func (s *solver) renewed(c *spec.Component) (curve.Curve, error) {
	p := c.Preventive
	takes, fixed := pw.OnlyTime(p.Takes)
	if !fixed {
		return curve.Curve{}, fmt.Errorf("the preventive work of %q takes a random time", c.Name)
	}
	first, run := p.AtAge+p.Every, p.AtAge
	if p.Every > 0 && !math.IsInf(takes, 1) {
		// The calendar passes over a unit that is down, and work that ends on it starts again at once.
		if _, rest := pw.Phase(takes, p.Every); rest > 0 || takes == 0 {
			run = p.Every - rest
		}
	}
	takes = min(takes, pw.Forever)
	cycle := takes + run
	// upTo returns the cumulative hazard and the hazard after some time in a stretch.
	upTo := func(x pw.Time) (float64, float64) {
		state := pw.StateOf(c.Life, x)
		if state.Left.V == 0 {
			return math.Inf(1), 0
		}
		if state.Over.V < 0.5 {
			return -math.Log1p(-state.Over.V), state.Density.V / state.Left.V
		}
		return -math.Log(state.Left.V), state.Density.V / state.Left.V
	}
	inFirst, _ := upTo(pw.Time{Base: first})
	inEach, _ := upTo(pw.Time{Base: run})
	if takes == pw.Forever {
		inEach = 0
	}
	state := func(t pw.Time) pw.State {
		var h, rate float64
		if t.Since(first) < 0 {
			h, rate = upTo(t)
		} else {
			n := math.Round(t.Since(first) / cycle)
			if t.Since(first+n*cycle) < 0 {
				n--
			}
			h, rate = upTo(pw.Time{Offset: min(t.Since(first+n*cycle+takes), run)})
			if h += inFirst; n > 0 {
				h += n * inEach
			}
		}
		over, left := -math.Expm1(-h), math.Exp(-h)
		// The age is only as exact as the time, which may be many stretches.
		slip := 4e-16 * t.Float() * min(rate, 1e100) * left
		err := 1e-12*(1+min(h, 1e3))*min(over, left) + slip
		return unlessFailed(c, pw.State{Over: pw.Value{V: over, Err: err}, Left: pw.Value{V: left, Err: err},
			Density: pw.Value{V: 1, Err: 1e-12*(1+min(h, 1e3)) + 1e-13*t.Float()/first}.Scale(left * rate)})
	}
	at := func(t float64) (curve.Point, error) {
		if math.IsInf(t, 1) {
			if t = first; inEach > 0 {
				return curve.Point{Down: 1}, nil
			}
			last := state(pw.Time{Base: t})
			last.Density = pw.Value{}
			return s.point(t, last)
		}
		now := state(pw.Time{Base: t})
		now.Density = state(pw.Near(t)).Density
		s.c.Work(500)
		return s.point(t, now)
	}
	breaks := func(until float64) ([]float64, error) {
		marks := pw.MarksOf(c.Life)
		times, later := append(marks.Turns(first), first), append([]float64{0}, append(marks.Turns(run), run)...)
		// They end where the chance of being up has all but gone.
		cycles := min((until-first)/cycle, (100-inFirst)/inEach)
		if inEach == 0 || math.IsInf(inFirst, 1) {
			cycles = -1
		}
		if cycles*float64(len(later)) > mostBreaks {
			return nil, fmt.Errorf("%q is renewed too many times before it fails", c.Name)
		}
		for n := 0.0; n <= cycles; n++ {
			for _, x := range later {
				times = append(times, first+n*cycle+takes+x)
			}
		}
		s.c.Work(20 * float64(len(times)))
		times = slices.CompactFunc(times, func(a, b float64) bool { return !instant.After(max(a, b), min(a, b)) })
		return slices.DeleteFunc(times, func(t float64) bool { return instant.After(t, until) }), s.c.Err()
	}
	life, fixed := pw.OnlyTime(c.Life)
	return curve.Curve{At: at, Breaks: breaks, Sudden: fixed && life > 0 && !instant.After(life, first)}, nil
}
