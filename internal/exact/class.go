package exact

import (
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/lifetime"
	"github.com/mcsim/mcsim/internal/exact/renewal"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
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

func (c *class) variables() int {
	switch {
	case c.joint != nil:
		return len(c.joint.patterns) - 1
	case c.inSystem:
		return 1
	}
	return 0
}

func (c *class) lookAt(t float64) (err error) {
	if c.Period > 0 {
		t = math.Mod(t, c.Period)
	}
	if c.At != nil {
		c.points[0], err = c.At(t)
	}
	return err
}

func (c *class) hasPlannedOutages() bool {
	return slices.ContainsFunc(c.Components, func(c spec.Component) bool { return c.HasPlannedOutages() })
}

// oneLife reports whether the module stays down once it has failed, and is nothing but that life.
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
	bare := len(c.Units) == 1 && c.Components[0].Diagram == nil && len(c.CommonCauses) == 0
	notMarkov := checkWhole(c.Model)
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
	// Such a unit fails at time 0 and is never seen to be down.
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

// isTwoState reports whether a module is one unit with constant rates.
func isTwoState(c *class) bool {
	const supported = structure.Repair | structure.BotchedRepair | structure.KeptAge | structure.FailedAtStart | structure.Dormancy |
		structure.Overload | structure.Capacity | structure.Priority | structure.Costs | structure.Pause
	unit := &c.Components[0]
	return len(c.Units) == 1 && c.analysis.All().Within(supported) && spec.Memoryless(unit.Life) && spec.Memoryless(unit.Repair)
}

// twoState is the closed form for such a unit: with s = λ + μ, it is down with
// the chance q₀ exp(-st) + λ/s (1 - exp(-st)).
func twoState(c *spec.Component, span spec.Span) curve.LongRun {
	lambda, mu, attempts := c.Life.Rate, c.Repair.Rate*c.RepairSuccess, c.Repair.Rate
	if span == spec.FirstLife {
		mu = 0
	}
	price := c.Costs.Repair
	if c.Repair.Family == rng.Never {
		price = 0
	}
	s, q0 := lambda+mu, c.FailedAtStart
	at := func(t float64) (curve.Point, error) {
		p, downtime, uptime := curve.Point{}, q0*t, (1-q0)*t
		var rest float64
		if p.Down, p.Up, rest = twoStateAt(lambda, mu, q0, t); s > 0 {
			downtime, uptime = q0*rest/s+lambda/s*(t-rest/s), (1-q0)*rest/s+mu/s*(t-rest/s)
		}
		p.Rate = lambda * p.Up
		// exp(-st) is as uncertain as its argument.
		const rounding = 0x1p-49
		relative := rounding * (1 + min(s*t, 750))
		p.Error, p.RateError = relative*min(p.Down, p.Up), relative*p.Rate
		if price != 0 && !math.IsInf(t, 1) { // a repair starts with each failure, and after each botched one
			p.Cost = price * (q0 + lambda*uptime + (attempts-mu)*downtime)
			p.CostError = rounding * (p.Cost + price*(lambda+attempts)*t)
		}
		return p, nil
	}
	if span != spec.LongRun {
		return curve.LongRun{Curve: curve.Curve{At: at}}
	}
	end, _ := at(math.Inf(1))
	rate := price * end.Rate / c.RepairSuccess
	return curve.LongRun{Curve: constant(end), CostRate: rate, CostRateError: 1e-14 * rate}
}

// twoStateAt also returns the share of its start that the unit has forgotten.
func twoStateAt(lambda, mu, q0, t float64) (down, up, rest float64) {
	s := lambda + mu
	if s == 0 {
		return q0, 1 - q0, 0
	}
	start, rest := math.Exp(-s*t), -math.Expm1(-s*t)
	return q0*start + lambda/s*rest, (1-q0)*start + mu/s*rest, rest
}

// buildChain gives each chain of the plant its share of the limits.
func (d *divided) buildChain(c *class, firstLife bool, rewards []reward, mostStates int) (*statespace.Chain, error) {
	if err := d.budget.Spend(50e3); err != nil {
		return nil, err
	}
	if err := work.Room(0); err != nil {
		return nil, err
	}
	l := d.limits.share(min(len(d.classes), 8))
	build, m := statespace.Build, c.Model
	if c.dated || c.analysis.All().Any(structure.Timed) {
		build = statespace.BuildDated
	} else if c.short.takes > 0 {
		m = m.WithoutRepair()
	}
	r := d.dates
	r.FirstLife, r.Rewards, r.MaxStates, r.MaxWork = firstLife, rewards, min(mostStates, l.states/min(len(d.classes), 4)), int64(l.build)+1
	chain, err := build(d.ctx, m, r)
	if err != nil {
		return nil, err
	}
	return chain, d.budget.Spend(300 * float64(len(chain.To)))
}

// The rewards of a module's chain, by their places.
const (
	downAt = iota
	upAt
	failuresAt
	costAt
	causesAt
)

func (d *divided) solveChain(c *class, q question, firstLife bool) error {
	if c.joint != nil {
		return d.solveJoint(c, q)
	}
	rewards := []reward{down, failures, workCost}
	if c.Phases != nil { // a shutdown takes the system of the module down, but not its output
		rewards[0], rewards[1] = reward{Kind: statespace.NodeDown, Of: int(c.Timeline().Members[0])}, reward{Kind: statespace.UnitFailureRate}
	}
	for i := 0; q.byCause && i < len(c.Causes); i++ {
		rewards = append(rewards, reward{Kind: statespace.FailureRateOf, Of: i})
	}
	chain, err := d.buildChain(c, firstLife, rewards, MaxStates)
	if err != nil {
		return err
	}
	values := [][]float64{downAt: chain.Rewards[rewards[0]], upAt: complement(chain, chain.Rewards[rewards[0]])}
	for _, r := range rewards[1:] {
		values = append(values, chain.Rewards[r])
	}
	err = d.followChain(c, q, chain, values, costAt, func(means []float64) curve.Point {
		c.causeRates = means[causesAt:]
		down, up, rate := means[downAt], means[upAt], means[failuresAt]
		return curve.Point{Down: down, Up: up, Rate: rate, Error: chainError * min(down, up), RateError: chainError * rate}
	})
	c.Sudden = q.span == spec.Window && chain.Fleeting && chain.AtStart[rewards[1]] > 0 || comesOnDates(chain, values[failuresAt])
	return err
}

// followChain makes a class's curve from the means of some rewards, one of which is the cost of work.
func (d *divided) followChain(c *class, q question, chain *statespace.Chain, rewards [][]float64, cost int, point func(means []float64) curve.Point) error {
	if c.short.takes > 0 && !c.dated {
		return d.followShortRepairs(c, q, chain, rewards, point)
	}
	solver := ctmc.New(chain)
	limit := func() ([]float64, error) {
		limiting, err := solver.Limiting(d.budget)
		if err != nil {
			return nil, err
		}
		means := make([]float64, len(rewards))
		for i, r := range rewards {
			means[i] = limiting.LongRun(r)
		}
		return means, nil
	}
	if q.span == spec.LongRun {
		means, err := limit()
		if err == nil {
			c.LongRun = curve.LongRun{Curve: constant(point(means)), CostRate: means[cost], CostRateError: chainError * means[cost]}
		}
		if err != nil || chain.Timetable == nil || chain.Timetable.Period == 0 {
			return err
		}
		limiting, _ := solver.Limiting(d.budget) // it is known by now
		round := limiting.Round(d.budget, rewards)
		c.Period, c.Breaks, c.At = chain.Timetable.Period, datesOf(chain, chain.Timetable.Origin), func(t float64) (curve.Point, error) {
			at, err := round.At(t)
			if err != nil {
				return curve.Point{}, err
			}
			return point(at.Value), nil
		}
		return nil
	}
	const likelyLooks = 500
	transient := solver.Transient(d.budget, rewards, q.horizon, likelyLooks)
	c.Breaks, c.At = datesOf(chain, 0), func(t float64) (curve.Point, error) {
		if math.IsInf(t, 1) {
			means, err := limit()
			if err != nil {
				return curve.Point{}, err
			}
			return point(means), nil
		}
		at, err := transient.At(t)
		if err != nil {
			return curve.Point{}, err
		}
		p := point(at.Value)
		p.Cost = chain.AtStart[workCost] + at.Integral[cost]
		p.CostError = chainError * p.Cost
		return p, nil
	}
	return nil
}
