package exact

import (
	"math"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

// solveUntimed answers the queries about a whole life or the long run.
func (p *problem) solveUntimed(b *work.Budget, queries []spec.Query, reply answer) {
	var (
		limiting *ctmc.Limiting
		err      error
		levels   []int
	)
	for i, q := range queries {
		if q.Kind.Traits().Timed {
			continue
		}
		if limiting == nil && err == nil {
			limiting, err = p.solver.Limiting(b)
		}
		switch {
		case err != nil:
			reply(i, 0, err)
		case q.Kind == spec.ReliableLife:
			levels = append(levels, i)
		default:
			value, reason := p.untimedValue(b, q, limiting)
			reply(i, value, reason)
		}
	}
	if levels == nil {
		return
	}
	const trialsPerLevel = 30
	transient := p.solver.Transient(b, [][]float64{p.values(up), p.values(down)}, 0, trialsPerLevel*len(levels))
	for _, i := range levels {
		value, reason := p.reliableLife(transient, queries[i].Level, limiting)
		reply(i, value, reason)
	}
}

func (p *problem) untimedValue(b *work.Budget, q spec.Query, limiting *ctmc.Limiting) (float64, error) {
	e, own := p.economics, p.values(needs(q)[0])
	switch q.Kind {
	case spec.MTTF, spec.StateTime:
		return limiting.Total(own)
	case spec.LifeStdDev:
		if mean, err := limiting.Total(own); err != nil || math.IsInf(mean, 1) {
			return mean, err
		}
		return limiting.StdDev(b)
	case spec.LifetimeProfit:
		net := make([]float64, len(own))
		for s, working := range p.values(up) {
			net[s] = working*(e.Revenue-e.ServiceCost) - own[s]
		}
		earned, err := limiting.Total(net)
		return earned - e.PurchaseCost - p.chain.AtStart[workCost], err
	case spec.CostRate:
		return inRange(e.ServiceCost + e.DowntimeCost*limiting.LongRun(p.values(down)) + limiting.LongRun(own))
	default:
		return share(limiting.LongRun(own), limiting.LongRun(p.remainder(q)), 1), nil
	}
}

// reliableLife finds when reliability falls to a level, from the transient
// rewards up and down.
func (p *problem) reliableLife(transient *ctmc.Transient, level float64, limiting *ctmc.Limiting) (float64, error) {
	// The smaller of the two chances has the more digits to go by.
	gap := func(working, failed float64) float64 {
		if level > 0.5 {
			return failed/(1-level) - 1
		}
		return 1 - working/level
	}
	start, err := transient.At(0)
	if err != nil || gap(start.Value[0], start.Value[1]) >= 0 {
		return 0, err
	}
	// A level that reliability only tends to is never reached, whichever way the
	// limit has been rounded.
	if gap(limiting.LongRun(p.values(up)), limiting.LongRun(p.values(down))) <= 1e-14 {
		return math.Inf(1), nil
	}
	return transient.Crossing(func(at ctmc.Point) float64 { return gap(at.Value[0], at.Value[1]) })
}
