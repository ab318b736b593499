package rare

import "math"

// levels divides importance into bands, each four times the one below.
const levels = 160

func levelOf(importance float64) int {
	if !(importance > 0) {
		return 0
	}
	_, exponent := math.Frexp(importance)
	return min(max(exponent/2+levels-30, 0), levels-1)
}

// flows has, for each level, how the weight times importance of the branches
// that reach it for the first time differs from that of the level below. With
// a perfect importance function the flow would be the answer at every level.
type flows [levels + 1]float64

// climb notes a branch that has risen from one level to another.
func (f *flows) climb(from, to int, value float64) {
	if to > from {
		f[from+1] += value
		f[to+1] -= value
	}
}

// weightWindow returns the weight times importance that a branch should have at
// each level, for about one branch a search to pass. An importance function that sees too
// little danger far from failure would otherwise starve the low levels.
func (f *flows) weightWindow(searches, most float64) (centres [levels]float64) {
	flow, greatest := 0.0, 1e-200
	for level := range centres {
		flow += f[level]
		greatest = max(greatest, flow/searches)
		centres[level] = min(greatest, most)
	}
	return centres
}
