package exact

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

// inTheLimit answers queries about a whole life or the long run.
func (u *undivided) inTheLimit(b *work.Budget, queries []spec.Query) []Answer {
	limiting, err := u.solver.Limiting(b)
	if err != nil {
		return noAnswers(err, len(queries))
	}
	answers := make([]Answer, len(queries))
	var levels []int
	for i, q := range queries {
		if q.Kind == spec.ReliableLife {
			levels = append(levels, i)
		} else {
			answers[i] = u.untimedValue(b, q, limiting)
		}
	}
	if levels == nil {
		return answers
	}
	const trialsPerLevel = 30
	transient := u.solver.Transient(b, [][]float64{u.values(up), u.values(down)}, 0, trialsPerLevel*len(levels))
	for _, i := range levels {
		answers[i] = fromChain(u.reliableLife(transient, queries[i].Level, limiting))
	}
	return answers
}

func (u *undivided) untimedValue(b *work.Budget, q spec.Query, limiting *ctmc.Limiting) Answer {
	e, own := u.economics, u.values(partsOf(q)[0])
	longRun := func(r reward) Answer { return fromChain(limiting.LongRun(u.values(r)), nil) }
	switch q.Kind {
	case spec.MTTF, spec.StateTime:
		return fromChain(limiting.Total(own))
	case spec.LifeStdDev:
		if mean, err := limiting.Total(own); err != nil || math.IsInf(mean, 1) {
			return fromChain(mean, err)
		}
		return fromChain(limiting.StdDev(b))
	case spec.LifetimeProfit:
		net, own := make([]float64, len(own)), slices.Clone(own)
		for s, working := range u.values(up) {
			own[s] += (e.Revenue + e.DowntimeCost) * u.values(shutDown)[s]
			net[s] = working*(e.Revenue-e.ServiceCost) - own[s]
		}
		earned := fromChain(limiting.Total(net))
		if paid := fromChain(limiting.Total(own)); paid.Error < math.Inf(1) {
			earned.Error += 2 * paid.Error // gains and costs may cancel
		}
		return earned.plus(-1, Answer{Value: e.PurchaseCost + u.chain.AtStart[workCost]})
	case spec.CostRate:
		return costRate(e, longRun(down), longRun(workCost))
	case spec.FailureFrequency, spec.MTBF, spec.MeanDownTime:
		return ofFrequency(q.Kind, longRun(failures), longRun(outage))
	case spec.SteadyCapacity:
		return shareOfDemand(longRun(partsOf(q)[0]), longRun(unmet))
	default:
		return share(limiting.LongRun(own), limiting.LongRun(u.remainder(q)), 1)
	}
}

// reliableLife finds when reliability falls to a level, from the transient
// rewards up and down.
func (u *undivided) reliableLife(transient *ctmc.Transient, level float64, limiting *ctmc.Limiting) (float64, error) {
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
	if gap(limiting.LongRun(u.values(up)), limiting.LongRun(u.values(down))) <= 1e-14 {
		return math.Inf(1), nil
	}
	return transient.Crossing(func(at ctmc.Point) float64 { return gap(at.Value[0], at.Value[1]) })
}
