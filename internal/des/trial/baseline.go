package trial

import "github.com/mcsim/mcsim/internal/spec"

// Baseline returns the value of a measure in a run in which nothing goes wrong. The experiments
// tally only the losses, which add to it if the sign is 1 and are taken from it if the sign is -1.
func Baseline(m *spec.Model, q spec.Query) (value, sign float64) {
	switch money := &m.Economics; q.Kind {
	case spec.Reliability, spec.Availability, spec.MeanAvailability, spec.SteadyAvailability, spec.MeanCapacity, spec.SteadyCapacity:
		return 1, -1
	case spec.Cost:
		return money.PurchaseCost + float64(money.ServiceCost*q.Time), 1
	case spec.Profit:
		return float64((money.Revenue-money.ServiceCost)*q.Time) - money.PurchaseCost, -1
	case spec.CostRate:
		return money.ServiceCost, 1
	default:
		return 0, 1
	}
}
