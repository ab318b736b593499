// Package renewal follows one unit through its failures, repairs, proof tests
// and preventive work, for any distributions of their times.
package renewal

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// supported lists the features that are solved for, and then those that change
// nothing for a unit by itself.
const supported = structure.FixedLife | structure.Repair | structure.FixedRepair | structure.InstantRepair |
	structure.BotchedRepair | structure.KeptAge | structure.Diagram | structure.FailedAtStart |
	structure.Age | structure.EmpiricalWork | structure.Stock | structure.Preventive | structure.Inspection | structure.Costs |
	structure.InertAlone | structure.Crew | structure.Series | structure.Parallel

// floor is the probability below which digits may be lost.
const floor = 1e-60

// unit is the one unit of a module.
type unit struct {
	*spec.Component
	c pw.Calculus
	// waits come between finding a failure and starting its repair.
	waits []rng.Dist
	// The calendar of its proof tests, if they have one, and otherwise their mean interval.
	firstTest, testEvery float64
	byCalendar           bool
}

func newUnit(b *work.Budget, m *spec.Model, limit float64) (*unit, error) {
	analysis := structure.Analyze(m)
	if err := analysis.Check(supported); err != nil {
		return nil, err
	}
	if len(m.Units) != 1 {
		return nil, errors.New("units that depend on each other are repaired, and are not Markov")
	}
	component := *m.ComponentOf(0)
	u := &unit{Component: &component, c: pw.New(limit, floor, b.Spend), testEvery: math.Inf(1)}
	life, fixed := pw.OnlyTime(u.Life)
	if fixed && life == 0 {
		return nil, u.refuse("has a life of 0")
	}
	if u.Age > 0 && (fixed || u.Preventive != nil || u.RepairKeepsAge > 0 || u.Inspection != nil && u.Inspection.ByCalendar()) {
		return nil, u.refuse("is not new at the start, and has a fixed life, a calendar, preventive work or imperfect repair")
	}
	if analysis.All().Any(structure.EmpiricalWork) && (fixed && !u.neverFails() || u.Preventive != nil) {
		return nil, u.refuse("has empirical times, and a fixed life or preventive work") // it may keep to a lattice for good
	}
	if t, _ := pw.OnlyTime(u.Repair); math.IsInf(t, 1) {
		u.Repair, u.RepairSuccess, u.RepairKeepsAge = rng.Dist{}, 1, 0
	}
	if spec.Memoryless(u.Life) && (u.Preventive == nil || u.Preventive.AtAge == 0) {
		u.RepairKeepsAge = 0
	}
	if in := u.Inspection; in != nil {
		switch {
		case u.Preventive != nil:
			return nil, u.refuse("has both inspections and preventive work")
		case in.ByCalendar():
			u.firstTest, u.byCalendar = in.First.Location, true
		case in.First == in.Every && spec.Memoryless(in.Every):
			u.waits = append(u.waits, in.Every)
		default:
			return nil, u.refuse("is inspected at times that are neither fixed nor exponential")
		}
		u.testEvery = in.Every.Mean()
	}
	if u.Stock != spec.None {
		if stock := m.Stocks[u.Stock]; stock.Size == 0 {
			u.waits = append(u.waits, stock.LeadTime)
		} else if stock.LeadTime.Mean() > 0 {
			return nil, u.refuse("takes its parts from a stock that can run out")
		}
	}
	return u, nil
}

// expect tightens the tolerance by about the number of cycles in a time.
func (u *unit) expect(time float64) {
	cycle, _ := u.meanRepair()
	if p := u.Preventive; p != nil && p.AtAge > 0 {
		cycle.V = min(p.AtAge, cycle.V+u.Life.Mean())
	} else {
		cycle.V += u.Life.Mean()
	}
	u.c.Expect(time / cycle.V)
}

func (u *unit) refuse(why string) error { return fmt.Errorf("%q %s", u.Name, why) }

// err returns what has gone wrong in the calculus, if anything.
func (u *unit) err() error {
	if err := u.c.Err(); err != nil {
		return fmt.Errorf("for %q, %w", u.Name, err)
	}
	return nil
}

// trajectory has a unit's chances, failure rate and cost as functions of time. Up is
// evaluated only where it is far smaller than down, since it costs as much again.
type trajectory struct {
	down, up, rate, cost pw.Target // cost may be nil
	turns                func(until float64) []float64
	sudden               bool
}

func (u *unit) curve(s trajectory, limit float64) (curve.Curve, error) {
	at := func(t float64) (curve.Point, error) {
		if !(t >= 0) || instant.After(t, limit) {
			return curve.Point{}, fmt.Errorf("%q was solved up to time %g, not %g", u.Name, limit, t)
		}
		now := pw.Time{Base: t}
		down, rate := s.down(now), s.rate(pw.Near(t))
		p := curve.Point{Down: down.V, Up: 1 - down.V, Error: down.Err, Rate: rate.V, RateError: rate.Err}
		if down.V > 0.8 {
			up := s.up(now)
			p.Down, p.Up, p.Error = 1-up.V, up.V, up.Err
		}
		if s.cost != nil {
			cost := s.cost(now)
			p.Cost, p.CostError = cost.V, cost.Err+u.c.Dropped()*(u.Costs.Repair+u.Costs.Preventive)
		}
		p.Error += u.c.Dropped()
		p.RateError += u.c.Dropped() / max(t, 1e-9*limit, floor)
		if !u.c.Work(350) {
			return curve.Point{}, u.err()
		}
		return p, nil
	}
	breaks := func(until float64) ([]float64, error) {
		times := s.turns(min(until, limit))
		u.c.Work(100 * float64(len(times)))
		return times, u.err()
	}
	if err := u.err(); err != nil {
		return curve.Curve{}, err
	}
	return curve.Curve{At: at, Breaks: breaks, Sudden: s.sudden}, nil
}

// Curve follows a model of one unit from time 0 to the horizon. The curve goes
// on spending from the budget.
func Curve(b *work.Budget, m *spec.Model, horizon float64) (curve.Curve, error) {
	if !(horizon < pw.Forever/2) {
		return curve.Curve{}, fmt.Errorf("the time %g is too far away", horizon)
	}
	// The margin keeps an event at the horizon inside.
	u, err := newUnit(b, m, max(horizon, floor)*(1+1.234e-6))
	if err != nil {
		return curve.Curve{}, err
	}
	if u.Diagram == nil {
		u.expect(horizon)
	}
	var s trajectory
	switch {
	case u.Diagram != nil:
		err = u.refuse("is a state diagram with repairs that is not Markov, so only its long run is known")
	case u.RepairKeepsAge > 0:
		s, _, err = u.minimalRepair()
	case u.byCalendar:
		s = u.proofTests()
	case u.Preventive == nil:
		s = u.alternating()
	case u.Preventive.AtAge > 0:
		s = u.ageReplacement()
	default:
		s = u.blockReplacement().trajectory()
	}
	if err != nil {
		return curve.Curve{}, err
	}
	if down := s.down; u.FailedAtStart == 0 { // a table only comes near to 0
		s.down = func(t pw.Time) pw.Value {
			if t.Float() == 0 {
				return pw.Value{}
			}
			return down(t)
		}
	}
	return u.curve(s, horizon)
}

// LongRun returns how a model of one unit stands once it has forgotten its start.
func LongRun(b *work.Budget, m *spec.Model) (curve.LongRun, error) {
	u, err := newUnit(b, m, pw.Forever)
	if err != nil {
		return curve.LongRun{}, err
	}
	var s steady
	switch {
	case u.Diagram != nil:
		s, err = u.semiMarkov()
	case u.RepairKeepsAge > 0:
		s, err = u.steadyMinimalRepair()
	case u.endsForGood():
		s = u.ended()
	case u.byCalendar:
		s = u.steadyProofTests()
	case u.Preventive == nil || u.Preventive.AtAge > 0:
		s, err = u.renewalReward()
	default:
		u.expect(4 * u.Preventive.Every)
		s, err = u.blockReplacement().steady()
	}
	if err == nil {
		err = u.err()
	}
	if err != nil {
		return curve.LongRun{}, err
	}
	cost := s.costRate.Plus(pw.Exactly(u.Costs.Inspection / u.testEvery))
	long := curve.LongRun{Period: s.period, CostRate: cost.V, CostRateError: cost.Err}
	if s.period == 0 {
		long.At = func(float64) (curve.Point, error) { return s.point, nil }
		return long, nil
	}
	s.cost = nil
	long.Curve, err = u.curve(s.trajectory, s.period)
	return long, err
}

// steady is a long run: a point if it has no period, and otherwise the trajectory of one period.
type steady struct {
	trajectory
	point    curve.Point
	period   float64
	costRate pw.Value // without inspections
}

// constant returns a long run without a period.
func constant(down, up, rate, costRate pw.Value) steady {
	p := curve.Point{Down: down.V, Up: 1 - down.V, Error: down.Err, Rate: rate.V, RateError: rate.Err}
	if up.V < down.V {
		p.Down, p.Up, p.Error = 1-up.V, up.V, up.Err
	}
	return steady{point: p, costRate: costRate}
}
