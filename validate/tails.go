package validate

import (
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/numeric/tails"
	"github.com/mcsim/mcsim/internal/spec"
)

// manyHits is the count from which a score interval holds far out in the tails.
const manyHits = 1000

// isCount reports whether plain runs answer a query with yes or no.
func isCount(m *spec.Model, q spec.Query) bool {
	switch q.Kind {
	case spec.Reliability, spec.Unreliability, spec.Availability, spec.Unavailability, spec.PhaseFailure:
		return true
	case spec.StateProbability:
		return m.Components[m.States()[q.Of].Component].Count == 1
	default:
		return false
	}
}

// widenTails makes an interval fit for a confidence very near 1, where the normal
// approximation fails first. A small count gets Clopper and Pearson's interval.
// A mean that is built up by rare events is skewed away from its value without
// them, so that side is widened: by twice what the score interval of a Poisson
// count would add, which allows for events of unequal size.
func widenTails(m *spec.Model, q spec.Query, in estimators.Interval, samples int64, plain bool, confidence float64) estimators.Interval {
	if plain && isCount(m, q) {
		n := float64(samples)
		switch hits := math.Round(in.Estimate * n); {
		case min(hits, n-hits) >= manyHits:
		case 2*hits <= n:
			in.Low, in.High = tails.Binomial(hits, n, confidence)
		default:
			low, high := tails.Binomial(n-hits, n, confidence)
			in.Low, in.High = 1-high, 1-low
		}
		return in
	}
	if amount := in.Estimate - baseline(m, q, in.Estimate); amount != 0 && !math.IsInf(amount, 0) && !math.IsNaN(amount) {
		z := tails.Normal(confidence)
		skew := z * z * in.Stderr * min(1, in.Stderr/math.Abs(amount))
		low, high := q.Kind.Range()
		if amount > 0 {
			in.High = min(in.High+skew, high)
		} else {
			in.Low = max(in.Low-skew, low)
		}
	}
	return in
}

// baseline is the value that a measure has if nothing fails. What lies
// between it and the value is what a simulation has to get right: for an
// availability of 0.999, the 0.001.
func baseline(m *spec.Model, q spec.Query, value float64) float64 {
	money := m.Economics
	switch {
	case q.Kind.Traits().Dimension == spec.Share && value > 0.5:
		return 1
	case q.Kind == spec.Cost:
		return money.PurchaseCost + money.ServiceCost*q.Time
	case q.Kind == spec.Profit:
		return (money.Revenue-money.ServiceCost)*q.Time - money.PurchaseCost
	case q.Kind == spec.LifetimeProfit:
		return -money.PurchaseCost
	case q.Kind == spec.CostRate:
		return money.ServiceCost
	}
	return 0
}

// rounding is how far two right values of a measure may lie apart.
func rounding(m *spec.Model, q spec.Query, value float64) float64 {
	if math.IsInf(value, 0) {
		return 0
	}
	base := baseline(m, q, value)
	return 1e-8*math.Abs(value-base) + 1e-13*math.Abs(base)
}
