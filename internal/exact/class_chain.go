package exact

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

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
	r.FirstLife, r.Rewards = firstLife, rewards
	r.MaxStates, r.MaxWork = min(mostStates, l.states/min(len(d.classes), 4)), int64(l.build)+1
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
		periodic := limiting.Periodic(d.budget, rewards)
		c.Period, c.Breaks = chain.Timetable.Period, datesOf(chain, chain.Timetable.Origin)
		c.At = func(t float64) (curve.Point, error) {
			at, err := periodic.At(t)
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

// datesOf returns the breaks of a chain's curve from some time on, or nil if it has no timetable.
func datesOf(chain *statespace.Chain, origin float64) func(until float64) ([]float64, error) {
	if chain.Timetable == nil {
		return nil
	}
	return func(until float64) ([]float64, error) {
		times, ok := chain.Timetable.Times(origin + until)
		if !ok {
			return nil, work.ErrLimit
		}
		times = slices.DeleteFunc(times, func(t float64) bool { return t <= origin })
		for i := range times {
			times[i] -= origin
		}
		return times, nil
	}
}

// comesOnDates reports whether any of a counted reward falls on the dates of a chain.
func comesOnDates(chain *statespace.Chain, counted []float64) bool {
	return slices.ContainsFunc(counted[chain.States():], func(amount float64) bool { return amount > 0 })
}
