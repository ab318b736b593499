package exact

import (
	"errors"

	"github.com/mcsim/mcsim/internal/spec"
)

// This file has the formulas of the measures that follow from others, whichever method has found those.

var (
	errNeverFails = errors.New("the ratio is 0/0: the system does not fail in the long run")
	errNeverDown  = errors.New("the ratio is 0/0: the system cannot be down at that time")
)

// ofFrequency answers the measures that follow from the long-run frequency of
// failures and the share of the time that they keep the system down.
func ofFrequency(k spec.Kind, frequency, down Answer) Answer {
	switch k {
	case spec.MTBF:
		return Answer{Value: 1}.over(frequency, nil)
	case spec.MeanDownTime:
		return down.over(frequency, errNeverFails)
	default:
		return frequency
	}
}

// money answers cost and profit up to a time, from the times up and down and the cost of the work.
func money(e spec.Economics, q spec.Query, up, down, work Answer) Answer {
	cost := Answer{Value: e.PurchaseCost + e.ServiceCost*q.Time}.plus(e.DowntimeCost, down).plus(1, work)
	if q.Kind == spec.Cost {
		return cost.finite()
	}
	return up.times(e.Revenue).plus(-1, cost).finite()
}

// costRate answers cost_rate from the long-run share of the time down and the cost of the work per time.
func costRate(e spec.Economics, down, work Answer) Answer {
	return Answer{Value: e.ServiceCost}.plus(e.DowntimeCost, down).plus(1, work).finite()
}

// shareOfDemand returns what is delivered over what is demanded, which is 1 if nothing is.
func shareOfDemand(met, unmet Answer) Answer {
	whole := met.Value + unmet.Value
	if whole == 0 {
		return Answer{Value: 1}
	}
	a := part(met, unmet, whole)
	a.Error += min(met.Value, unmet.Value) / whole * (met.Error + unmet.Error) / whole
	return a
}

// whatIf answers a measure that compares the unavailability with what it would be if a
// unit were perfect or failed. The gain is down less ifPerfect.
func whatIf(k spec.Kind, down, ifPerfect, ifFailed, gain Answer) Answer {
	switch k {
	case spec.FussellVesely:
		return gain.over(down, errNeverDown)
	case spec.RiskAchievement:
		return ifFailed.over(down, errNeverDown)
	default:
		return down.over(ifPerfect, errNeverDown)
	}
}
