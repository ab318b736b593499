package lifetime

import (
	"fmt"
	"sync"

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
