package exact

import (
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/lifetime"
	"github.com/mcsim/mcsim/internal/exact/renewal"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// class is a set of identical modules, which are solved once.
type class struct {
	structure.Extract
	analysis *structure.Analysis
	first    structure.Module
	copies   int
	inSystem bool
	dated    bool // it is Markov between the dates of its calendars
	short    shortRepair
	joint    *joint // nil if the modules have one output

	curve.LongRun                       // over time, only its Curve is set
	points        []curve.Point         // of its variables, at the time last looked at
	causeRates    []float64             // and of failures by each cause, if they were asked of a chain
	answers       map[spec.Query]Answer // from its own chain
}

// variables returns how many independent variables stand for each of the modules in a decision diagram.
func (c *class) variables() int {
	switch {
	case c.joint != nil:
		return len(c.joint.patterns) - 1
	case c.inSystem:
		return 1
	}
	return 0
}

// lookAt sets the points, and the rates that come with them, to those at a time.
func (c *class) lookAt(t float64) (err error) {
	if c.Period > 0 {
		t = math.Mod(t, c.Period)
	}
	if c.At != nil {
		c.points[0], err = c.At(t)
	}
	return err
}

// isBareUnit reports whether the module is one unit with no diagram and no common cause.
func (c *class) isBareUnit() bool {
	return len(c.Units) == 1 && c.Components[0].Diagram == nil && len(c.CommonCauses) == 0
}

func (c *class) hasPlannedOutages() bool {
	return slices.ContainsFunc(c.Components, func(c spec.Component) bool { return c.HasPlannedOutages() })
}

// oneLife reports whether the distribution of its first failure says all about the module:
// it then stays down, and no work is done on it.
func (c *class) oneLife() bool {
	return c.joint == nil && !c.analysis.Reversible(c.System) && !c.Repairable() && !c.HasWorkCosts()
}

// question says what a class's curve is for.
type question struct {
	span    spec.Span
	horizon float64 // 0 if it is not known
	byCause bool
}

// solveClass picks the method for a module: a closed form, its Markov chain, the
// distribution of a life, or the renewal equation.
func (d *divided) solveClass(c *class, q question) (err error) {
	c.LongRun, c.causeRates = curve.LongRun{}, nil
	life := q.span == spec.FirstLife && c.joint == nil || c.oneLife()
	bare, notMarkov := c.isBareUnit(), checkWhole(c.Model)
	switch {
	case isTwoState(c):
		c.LongRun = twoState(&c.Components[0], q.span)
	case c.agesAsOne(bare && q.span == spec.FirstLife) && (bare || !c.dated):
		c.LongRun, err = stressedCurve(d.budget, c.Model, q.span)
	case notMarkov != nil && c.analysis.All().Any(structure.Timed):
		if stress := c.evenStress(); stress > 0 && q.span != spec.FirstLife {
			c.LongRun, err = overhauledCurve(d.budget, c.Model, stress, q)
			break
		}
		return notMarkov
	case notMarkov == nil && (!bare || !life), c.dated, c.short.takes > 0:
		err = d.solveChain(c, q, life)
	case life:
		if c.Curve, err = lifetime.Curve(d.budget, c.Model); err == nil && q.span == spec.LongRun {
			c.LongRun, err = limitOf(c.Curve)
		}
	case bare && q.span == spec.Window:
		c.Curve, err = renewal.Curve(d.budget, c.Model, q.horizon)
	case len(c.Units) == 1 && q.span == spec.LongRun:
		c.LongRun, err = renewal.LongRun(d.budget, c.Model)
	default:
		return notMarkov
	}
	if err != nil && notMarkov != nil && len(c.Units) > 1 && d.ctx.Err() == nil && !errors.Is(err, work.ErrLimit) && !c.dated {
		return notMarkov
	}
	// A unit that is failed at the start and mended in no time has a failure that its curve does not show.
	c.Sudden = c.Sudden || q.span == spec.Window && c.analysis.All().Any(structure.FailedAtStart) && c.analysis.All().Any(structure.InstantRepair)
	return err
}

func constant(p curve.Point) curve.Curve {
	return curve.Curve{At: func(float64) (curve.Point, error) { return p, nil }}
}

func limitOf(life curve.Curve) (curve.LongRun, error) {
	end, err := life.At(math.Inf(1))
	end.Rate, end.RateError = 0, 0
	return curve.LongRun{Curve: constant(end)}, err
}

// classify finds which methods suit a class.
func (d *divided) classify(c *class) {
	c.analysis = structure.Analyze(c.Model)
	coupled := d.span != spec.FirstLife && (len(c.Units) > 1 || len(c.CommonCauses) > 0) // a unit alone has the renewal equation
	if coupled || c.analysis.All().Any(structure.Timed) {
		c.dated = statespace.Check(c.Model) != nil && statespace.CheckDated(c.Model) == nil
	}
	if coupled && d.Coherent() && d.Phases == nil {
		c.short = shortRepairOf(c)
	}
}
