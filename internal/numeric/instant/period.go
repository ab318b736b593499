package instant

import "math"

// mostCycles is how many of the shortest period a common one may hold.
const mostCycles = 100_000

// CommonPeriod returns the least time that is a whole multiple of all the periods
// above 0, or 0 if there are none. It is +Inf if they take too long to come round together.
func CommonPeriod(periods []float64) float64 {
	common, shortest := 0.0, math.Inf(1)
	for _, period := range periods {
		if !(period > 0) || math.IsInf(period, 1) {
			continue
		}
		if shortest = min(shortest, period); common == 0 {
			common = period
		}
		step := common
		for k := 2.0; !isMultiple(common, period); k++ {
			if common = k * step; common > mostCycles*shortest {
				return math.Inf(1)
			}
		}
	}
	return common
}

func isMultiple(t, period float64) bool {
	nearest := math.Round(t/period) * period
	return !After(t, nearest) && !After(nearest, t)
}
