// Package lifetime finds the distribution of the time to a module's first
// failure, for any distributions of lives.
package lifetime

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

const (
	// inTrees are the features that a module of several units may have. Without
	// repair, a crew, a stock and an inspection have nothing to do.
	inTrees = structure.InertAlone | structure.FixedLife | structure.Diagram | structure.FailedAtStart | structure.Age | structure.Empirical |
		structure.Crew | structure.Stock | structure.Inspection |
		structure.Series | structure.Parallel | structure.Standby | structure.SwitchFailure | structure.LoadShare | structure.PriorityGate
	// alone are those of a unit by itself, whose repair comes too late to matter.
	alone = inTrees | structure.Repair | structure.FixedRepair | structure.InstantRepair | structure.BotchedRepair |
		structure.KeptAge | structure.Preventive
)

// floor is the probability below which a life that is not in closed form may lose digits.
const floor = 1e-100

var one = pw.Value{V: 1}

// life is the distribution of the time until a unit or block fails, at speed 1.
type life struct {
	at    func(pw.Time) pw.State
	atoms []pw.Atom
	marks pw.Marks
	// measure tabulates it, once. It lacks the chance of never failing.
	measure func() pw.Measure
}

func (l *life) never() pw.Value { return l.at(pw.Time{Offset: math.Inf(1)}).Left }

// solver combines lives from the units up.
type solver struct {
	*spec.Model
	c       pw.Calculus
	units   map[int]*life // by component
	dropped float64       // what the tables may have lost, once there are any
}

// Curve returns the distribution of the time to the first failure of a model
// that holds one module. It is valid from 0 up to and including +Inf, and goes
// on spending from the budget.
func Curve(b *work.Budget, m *spec.Model) (curve.Curve, error) {
	supported := inTrees
	if len(m.Units) == 1 {
		supported = alone
	} else if i := slices.IndexFunc(m.Components, func(c spec.Component) bool { return c.Repaired() }); i >= 0 {
		return curve.Curve{}, fmt.Errorf("%q is repaired while its partners work, and they are not Markov", m.Components[i].Name)
	}
	if err := structure.Analyze(m).Check(supported); err != nil {
		return curve.Curve{}, err
	}
	s := &solver{Model: m, c: pw.New(pw.Forever, floor, b.Spend), units: map[int]*life{}}
	if c := m.ComponentOf(0); c.Preventive != nil && (c.Age > 0 || c.Life.Family == rng.Empirical) {
		return curve.Curve{}, fmt.Errorf("%q has preventive work, and an age or an empirical life", c.Name)
	} else if c.Preventive != nil {
		return s.renewed(c)
	}
	l, _, err := s.lifeOf(m.System)
	if err = cmp.Or(err, s.c.Err()); err != nil {
		return curve.Curve{}, err
	}
	at := func(t float64) (curve.Point, error) {
		now := pw.Time{Offset: t}
		if i, _ := slices.BinarySearch(l.marks.Breaks, t*(1-2e-12)); i == len(l.marks.Breaks) || instant.After(l.marks.Breaks[i], t) {
			return s.point(t, l.at(now))
		}
		state := l.at(pw.Time{Base: t})
		state.Density = l.at(pw.Near(t)).Density
		return s.point(t, state)
	}
	return curve.Curve{
		At:     at,
		Breaks: func(until float64) ([]float64, error) { return l.marks.Turns(min(until, pw.Forever)), nil },
		Sudden: pw.Measure{Atoms: l.atoms}.Sudden(),
	}, nil
}

func (s *solver) point(t float64, state pw.State) (curve.Point, error) {
	p := curve.Point{Down: state.Over.V, Up: 1 - state.Over.V, Error: state.Over.Err, Rate: state.Density.V, RateError: state.Density.Err}
	if state.Left.V < state.Over.V {
		p.Down, p.Up, p.Error = 1-state.Left.V, state.Left.V, state.Left.Err
	}
	if t > 0 && !math.IsInf(t, 1) {
		p.Error += s.dropped
		p.RateError += s.dropped / max(t, 1e-20)
	}
	if !s.c.Work(50) {
		return curve.Point{}, s.c.Err()
	}
	return p, nil
}

// pace says how a node ages as a member of a block. It has one life to use up
// only if all its units slow down or speed up alike.
type pace struct {
	dormancy                     float64
	overload                     []float64
	mixedDormancy, mixedOverload bool
	warm                         bool // some unit has a dormancy
	spares, speeds               bool // a standby block, or any block that changes speeds, lies within
}

// speed returns how fast a member of a load_share block ages with some members lost.
func (p *pace) speed(lost int) float64 {
	if lost == 0 || len(p.overload) == 0 {
		return 1
	}
	return p.overload[min(lost, len(p.overload))-1]
}

type member struct {
	*life
	pace
	node spec.Node
}

func (s *solver) lifeOf(n spec.Node) (*life, pace, error) {
	b := s.Block(n)
	if b == nil {
		c := s.ComponentOf(n)
		return s.unit(s.Units[n].Component), pace{dormancy: c.Dormancy, overload: c.Overload, warm: c.Dormancy > 0}, s.c.Err()
	}
	members := make([]member, len(b.Members))
	var all pace
	for i, node := range b.Members {
		l, p, err := s.lifeOf(node)
		if err != nil {
			return nil, all, err
		}
		if b.Kind == spec.Standby && i >= b.Need && (p.mixedDormancy || p.warm && p.speeds) ||
			b.Kind == spec.LoadShare && b.Need < len(members) && (p.mixedOverload || p.warm && p.spares && len(p.overload) > 0) {
			return nil, all, fmt.Errorf("the units of %q do not age at one speed, and are not Markov", s.NodeName(node))
		}
		if members[i] = (member{l, p, node}); i == 0 {
			all = p
		}
		all.mixedDormancy = all.mixedDormancy || p.mixedDormancy || p.dormancy != all.dormancy
		all.mixedOverload = all.mixedOverload || p.mixedOverload || !slices.Equal(p.overload, all.overload)
		all.spares, all.speeds, all.warm = all.spares || p.spares, all.speeds || p.speeds, all.warm || p.warm
	}
	all.spares = all.spares || b.Kind == spec.Standby
	all.speeds = all.speeds || b.Kind == spec.Standby || b.Kind == spec.LoadShare

	var l *life
	var err error
	switch b.Kind {
	case spec.Standby:
		l, err = s.standby(b, members)
	case spec.LoadShare:
		l, err = s.loadShare(b, members)
	case spec.FailsInOrder:
		l, err = s.failsInOrder(members)
	case spec.FailsFirst:
		l, err = s.failsFirst(members)
	default:
		l = s.vote(members, b.Need)
	}
	if err == nil {
		err = s.c.Err()
	}
	if err != nil {
		return nil, all, fmt.Errorf("in %q, %w", s.NodeName(n), err)
	}
	return l, all, nil
}

// tabulated returns the life that has a measure, and a chance of never ending.
// It keeps the marks of its parts, whose time scales still show in it.
func (s *solver) tabulated(m pw.Measure, never pw.Value, parts pw.Marks) *life {
	c := s.c
	s.dropped = c.Dropped()
	total := c.Total(m).Plus(never)
	lost := math.Abs(total.V - 1)
	if !(lost <= 2*total.Err+1e-14) {
		c.Fail(pw.ErrRange)
	}
	return &life{atoms: m.Atoms, marks: pw.Union(m.Marks(), parts), measure: func() pw.Measure { return m },
		at: func(t pw.Time) pw.State {
			state := pw.State{Over: c.Below(m, t), Density: m.Density.At(t)}
			if state.Left = (pw.Value{V: 1 - state.Over.V, Err: state.Over.Err}); state.Over.V > 0.5 {
				state.Left = c.Mass(m, t, pw.After(pw.Forever)).Plus(never)
				state.Over = pw.Value{V: 1 - state.Left.V, Err: state.Left.Err}
			}
			c.Work(100)
			return state
		}}
}
