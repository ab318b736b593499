package exact

import (
	"math"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/spec"
)

// solveUntimed answers the queries about a whole life or the long run.
func (p *problem) solveUntimed(b *ctmc.Budget, queries []spec.Query, reply answer) {
	var (
		fate   *ctmc.Fate
		err    error
		levels []int
	)
	for i, q := range queries {
		if q.Kind.Traits().Timed {
			continue
		}
		if fate == nil && err == nil {
			fate, err = p.solver.Fate(b)
		}
		switch {
		case err != nil:
			reply(i, 0, err)
		case q.Kind == spec.ReliableLife:
			levels = append(levels, i)
		default:
			value, reason := p.untimedValue(b, q, fate)
			reply(i, value, reason)
		}
	}
	if levels == nil {
		return
	}
	const trialsPerLevel = 30
	course := p.solver.Course(b, [][]float64{p.values(up), p.values(down)}, 0, trialsPerLevel*len(levels))
	for _, i := range levels {
		value, reason := p.reliableLife(course, queries[i].Level, fate)
		reply(i, value, reason)
	}
}

func (p *problem) untimedValue(b *ctmc.Budget, q spec.Query, fate *ctmc.Fate) (float64, error) {
	e, own := p.economics, p.values(needs(q)[0])
	switch q.Kind {
	case spec.MTTF, spec.StateTime:
		return fate.Total(own)
	case spec.LifeStdDev:
		if mean, err := fate.Total(own); err != nil || math.IsInf(mean, 1) {
			return mean, err
		}
		return fate.StdDev(b)
	case spec.LifetimeProfit:
		net := make([]float64, len(own))
		for s, working := range p.values(up) {
			net[s] = working*(e.Revenue-e.ServiceCost) - own[s]
		}
		earned, err := fate.Total(net)
		return earned - e.PurchaseCost - p.chain.AtStart[workCost], err
	case spec.CostRate:
		return inRange(e.ServiceCost + e.DowntimeCost*fate.LongRun(p.values(down)) + fate.LongRun(own))
	default:
		return share(fate.LongRun(own), fate.LongRun(p.remainder(q)), 1), nil
	}
}

// reliableLife finds when reliability falls to a level, from a course of the
// rewards up and down.
func (p *problem) reliableLife(course *ctmc.Course, level float64, fate *ctmc.Fate) (float64, error) {
	// The smaller of the two chances has the more digits to go by.
	gap := func(working, failed float64) float64 {
		if level > 0.5 {
			return failed/(1-level) - 1
		}
		return 1 - working/level
	}
	start, err := course.At(0)
	if err != nil || gap(start.Value[0], start.Value[1]) >= 0 {
		return 0, err
	}
	// A level that reliability only tends to is never reached, whichever way the
	// limit has been rounded.
	if gap(fate.LongRun(p.values(up)), fate.LongRun(p.values(down))) <= 1e-14 {
		return math.Inf(1), nil
	}
	return course.Crossing(func(at ctmc.Point) float64 { return gap(at.Value[0], at.Value[1]) })
}
