package spec

import (
	"cmp"
	"math"
	"strconv"
)

// Demanded returns the demand in the unit of the file's capacities. In a Model
// every capacity is a share of it. With Phases, their demands are shares of it too: it is
// then the greatest of them, or with a buffer a multiple of that, which no limited flow reaches.
func (m *Model) Demanded() float64 { return cmp.Or(m.Demand, 1) }

// Grain is the whole number that stands for the demand where flows are added up.
// Sums of whole numbers never drift, so capacities that just meet the demand do
// so exactly.
type Grain int64

// Grain has 12 or 13 digits, and keeps exact the decimals, thirds and the like both
// of the demand and of its unit.
func (m *Model) Grain() Grain {
	const divisible = 720720e6 // by all numbers up to 16
	digits := m.Demanded()
	for digits >= 10 {
		digits /= 10
	}
	for digits < 1 {
		digits *= 10
	}
	return Grain(math.Round(digits * divisible))
}

// Whole returns a share of the demand as a whole number. None passes the
// demand, which changes nothing as the system delivers at most that. What is not
// whole but for the error of the product is rounded up, so that 17 seventeenths meet the demand.
func (g Grain) Whole(share float64) int64 {
	return int64(math.Ceil(float64(min(share, 1)*float64(g)) - 0.01))
}

// Share is the inverse of Whole.
func (g Grain) Share(whole int64) float64 { return float64(whole) / float64(g) }

// InUnits returns a flow in the unit of the file's capacities.
func (m *Model) InUnits(whole int64) float64 {
	// Fifteen digits tell all flows apart, and leave out the rounding of the share.
	level, _ := strconv.ParseFloat(strconv.FormatFloat(m.Grain().Share(whole)*m.Demanded(), 'g', 15, 64), 64)
	return level
}

// FromUnits is the inverse of InUnits.
func (m *Model) FromUnits(level float64) int64 {
	return int64(math.Round(min(level/m.Demanded(), 2) * float64(m.Grain())))
}

// Outlet returns the node whose flow the system delivers. That is the system
// itself unless it is a Threshold, which goes on delivering while it is down.
func (m *Model) Outlet() Node {
	if b := m.Block(m.System); b != nil && b.Kind == Threshold {
		return b.Members[0]
	}
	return m.System
}
