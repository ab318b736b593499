package trial

// Plain runs miss the losses that are too rare to come up, so their estimate is biased.
// The rules for when that matters follow from these two numbers.
const (
	// harmlessBias is a share of the half-width. A shift of a quarter lowers the coverage from 95% to 92%.
	harmlessBias = 0.25
	// EnoughLosses is how often runs must expect a loss, for their spread to show it.
	EnoughLosses = 5
)

// BiasMatters reports whether an interval with some half-width must allow for a bias.
func BiasMatters(bias, halfWidth float64) bool { return bias > harmlessBias*halfWidth }

// HarmlessFrom returns the number of runs from which a rare loss of some size can no longer
// matter, given the variance of a run. A loss L that comes fewer than 5 times in n runs adds
// less than 5L/n. That is within a quarter of the half-width 2σ/√n from n = (10L/σ)² on.
func HarmlessFrom(loss, variance float64) float64 {
	const ratio = EnoughLosses / (2 * harmlessBias)
	return ratio * ratio * loss * loss / variance
}
