package rare

import "math"

// levels divides importance into bands, each four times the one below.
const levels = 180

func levelOf(importance float64) int {
	if !(importance > 0) {
		return 0
	}
	_, exponent := math.Frexp(importance)
	return min(max(exponent/2+levels-50, 0), levels-1)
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

// searchesPerPass was measured on the models in benchmarks: from 2 to 6, the work
// for a given precision is about the same, and it is half as much again at 1 or 16.
const searchesPerPass = 3

// weightWindow returns the weight times importance that a branch should have at
// each level, for one branch to pass it in every few searches. An importance function that sees too
// little danger far from failure would otherwise starve the low levels.
func (f *flows) weightWindow(searches, most float64) (centres [levels]float64) {
	flow, greatest := 0.0, 1e-200
	for level := range centres {
		flow += f[level]
		greatest = max(greatest, flow/searches)
		centres[level] = searchesPerPass * min(greatest, most)
	}
	return centres
}

const (
	// floor keeps a share of the true law's own chances, so that a search is never much worse than a plain run.
	floor = 0.25
	// However unimportant they look, the failures of a step go on with this chance
	// in all, and its other outcome with this share of its own chance. This
	// defensive sampling finds the ways to fail that the importance function overlooks.
	defendFailures, defendCalm = 0.06, 0.2
	// keepFrom is the relative weight from which the best outcome is kept as it is.
	keepFrom   = 0.4
	mostCopies = 64
)

// choose splits the outcomes of a step that lie above the weight window, and plays Russian
// roulette with those below it, by systematic sampling on one draw. Either way the
// expected weight stays the same.
func (s *search) choose(parent float64) {
	best := 0
	for i := range s.outcomes {
		o := &s.outcomes[i]
		o.relativeWeight = max(o.relativeWeight, defendFailures/float64(len(s.outcomes)), defendCalm*min(o.weight/parent, 1))
		if o.relativeWeight > s.outcomes[best].relativeWeight {
			best = i
		}
	}
	wheel := s.uniform()
	for i, o := range s.outcomes {
		o.copies = 0
		if o.relativeWeight >= 1 || i == best && o.relativeWeight >= keepFrom {
			o.copies = max(1, int(min(o.relativeWeight, mostCopies)))
			o.weight /= float64(o.copies)
		} else if wheel += o.relativeWeight; wheel >= 1 {
			wheel--
			o.copies, o.weight = 1, o.weight/o.relativeWeight
		}
		if o.copies > 0 {
			s.stack = append(s.stack, o)
		} else {
			s.drop(o)
		}
	}
	s.outcomes = s.outcomes[:0]
}
