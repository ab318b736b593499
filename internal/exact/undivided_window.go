package exact

import (
	"slices"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

// overTime answers queries whose report times ascend.
func (u *undivided) overTime(b *work.Budget, queries []spec.Query) []Answer {
	rewards, index := rewardsOf(queries)
	values := make([][]float64, len(rewards))
	for i, r := range rewards {
		values[i] = u.values(r)
	}
	if err := work.Room(8 * u.chain.States() * len(rewards)); err != nil { // for their remainders
		return noAnswers(err, len(queries))
	}
	remainders, rests := u.remaindersOf(queries, index)
	times := timesOf(queries)
	transient := u.solver.Transient(b, values, slices.Max(times), len(times), remainders...)
	var answers []Answer
	for _, t := range times {
		point, err := transient.At(t)
		if err != nil {
			return append(answers, noAnswers(err, len(queries))...)
		}
		for ; len(queries) > 0 && queries[0].Time == t; queries = queries[1:] {
			answers = append(answers, u.timedValue(queries[0], point, index, rests))
		}
	}
	return answers
}

// remaindersOf lists the remainders that the shares need beside the rewards in
// index, and says where in a Point the remainder of each share's reward is.
func (u *undivided) remaindersOf(queries []spec.Query, index map[reward]int) (remainders [][]float64, rests map[reward]int) {
	rests = map[reward]int{}
	if i, ok := index[up]; ok {
		if j, ok := index[down]; ok {
			rests[up], rests[down] = j, i
		}
	}
	for _, q := range queries {
		own := partsOf(q)[0]
		if _, seen := rests[own]; !seen && isShare(q) {
			rests[own], remainders = len(index)+len(remainders), append(remainders, u.remainder(q))
		}
	}
	return remainders, rests
}

func (u *undivided) timedValue(q spec.Query, point ctmc.Point, index, rests map[reward]int) Answer {
	amount := func(r reward) float64 { return u.chain.AtStart[r] + point.Integral[index[r]] }
	rewards := partsOf(q)
	own := rewards[0]
	switch q.Kind {
	case spec.MeanCapacity:
		if q.Time == 0 {
			return shareOfDemand(fromChain(point.Value[index[own]], nil), fromChain(point.Value[index[unmet]], nil))
		}
		return shareOfDemand(fromChain(amount(own), nil), fromChain(amount(unmet), nil))
	case spec.MeanAvailability, spec.MeanUnavailability:
		if q.Time > 0 {
			return share(amount(own), point.Integral[rests[own]], q.Time)
		}
	case spec.Shortfall:
		return fromChain(u.demand*amount(own), nil).finite()
	case spec.Failures, spec.PhaseFailure:
		return fromChain(amount(own), nil).finite()
	case spec.Cost, spec.Profit:
		return money(u.economics, q, fromChain(amount(up), nil), fromChain(amount(down), nil), fromChain(amount(workCost), nil))
	case spec.FailureShare, spec.DowntimeShare, spec.CapacityLossShare:
		whole := amount(rewards[1])
		if whole == 0 {
			return noAnswer(ErrNoOutage)
		}
		rest := u.chain.AtStart[rewards[1]] - u.chain.AtStart[own] + point.Integral[rests[own]]
		return share(amount(own), rest, whole)
	default:
	}
	return share(point.Value[index[own]], point.Value[rests[own]], 1)
}
