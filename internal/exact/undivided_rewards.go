package exact

import (
	"slices"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/spec"
)

type reward = statespace.Reward

var (
	// up is a reward of its own and never 1 less the mean of down, so that a
	// reliability of 1e-30 keeps its digits.
	up       = reward{Kind: statespace.Down, Of: spec.None}
	down     = reward{Kind: statespace.Down}
	outage   = reward{Kind: statespace.Outage}
	shutDown = reward{Kind: statespace.ShutDown}
	unmet    = reward{Kind: statespace.Unmet}
	failures = reward{Kind: statespace.FailureRate}
	workCost = reward{Kind: statespace.CostRate}
)

// partsOf lists the rewards that a query is made of, its own first.
func partsOf(q spec.Query) []reward {
	switch q.Kind {
	case spec.Unreliability, spec.Unavailability, spec.MeanUnavailability, spec.SteadyUnavailability:
		return []reward{down}
	case spec.StateTime, spec.StateProbability:
		return []reward{{Kind: statespace.InState, Of: q.Of}}
	case spec.Failures:
		return []reward{failures}
	case spec.PhaseFailure:
		return []reward{{Kind: statespace.FailureRateIn, Of: q.Of}}
	case spec.FailureFrequency, spec.MTBF, spec.MeanDownTime:
		return []reward{failures, outage}
	case spec.LifetimeProfit:
		return []reward{workCost, up, shutDown}
	case spec.Profit, spec.Cost, spec.CostRate:
		return []reward{workCost, up, down}
	case spec.MeanCapacity, spec.SteadyCapacity:
		return []reward{{Kind: statespace.Capacity}, unmet}
	case spec.CapacityProbability:
		return []reward{{Kind: statespace.Delivering, Level: q.Level}}
	case spec.Shortfall:
		return []reward{unmet}
	case spec.Birnbaum:
		if q.Of < 0 { // see solveUndivided
			return []reward{{Kind: statespace.Relieving, Of: ^q.Of}}
		}
		return []reward{{Kind: statespace.Critical, Of: q.Of}}
	case spec.FailureShare:
		return []reward{{Kind: statespace.FailureRateOf, Of: q.Of}, failures}
	case spec.DowntimeShare:
		return []reward{{Kind: statespace.DownOf, Of: q.Of}, down}
	case spec.CapacityLossShare:
		return []reward{{Kind: statespace.UnmetOf, Of: q.Of}, unmet}
	default:
		return []reward{up}
	}
}

// rewardsOf lists the rewards of some queries, once each, and where each is.
func rewardsOf(queries []spec.Query) (rewards []reward, index map[reward]int) {
	index = map[reward]int{}
	for _, q := range queries {
		for _, r := range partsOf(q) {
			if _, ok := index[r]; !ok {
				index[r], rewards = len(rewards), append(rewards, r)
			}
		}
	}
	return rewards, index
}

// values returns a reward's value in each state.
func (u *undivided) values(r reward) []float64 {
	if r != up {
		return u.chain.Rewards[r]
	}
	if u.up == nil {
		u.up = complement(u.chain, u.chain.Rewards[down])
	}
	return u.up
}

// complement returns what a reward lacks of 1 in each state.
func complement(chain *statespace.Chain, values []float64) []float64 {
	rest := make([]float64, len(values))
	for s, own := range values[:chain.States()] {
		rest[s] = max(0, 1-own)
	}
	return rest
}

// isShare reports whether a query asks for a part of a whole. Near 1, a share is
// taken from its remainder, since the rounding in a long sum would otherwise pass
// for a chance of failure.
func isShare(q spec.Query) bool {
	return q.Kind.Traits().Dimension == spec.Share && q.Kind != spec.PhaseFailure
}

// remainder returns what a share's own reward lacks of the whole in each state.
func (u *undivided) remainder(q spec.Query) []float64 {
	rewards := partsOf(q)
	switch rewards[0] {
	case up:
		return u.values(down)
	case down:
		return u.values(up)
	}
	if rewards[0].Kind == statespace.Capacity {
		return u.values(unmet)
	} else if len(rewards) == 1 {
		return complement(u.chain, u.values(rewards[0]))
	}
	rest := slices.Clone(u.values(rewards[1]))
	for s, own := range u.values(rewards[0]) {
		rest[s] = max(0, rest[s]-own)
	}
	return rest
}

// share returns own/whole for means over a chain, as part does. The chain works out
// the rest only to an error that is small beside the share itself.
func share(own, rest, whole float64) Answer {
	return part(fromChain(own, nil), Answer{Value: rest, Error: chainError * own}, whole)
}
