package exact

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// withNegativeParts solves a signed birnbaum as the difference of two parts, as
// no reward may be negative. The added query has the complement of the component's number.
func withNegativeParts(queries []spec.Query, solve func([]spec.Query) []Answer) []Answer {
	all := slices.Clone(queries)
	var signed []int
	for i, q := range queries {
		if q.Kind == spec.Birnbaum {
			q.Of = ^q.Of
			all, signed = append(all, q), append(signed, i)
		}
	}
	answers := solve(all)
	for k, i := range signed {
		answers[i] = answers[i].plus(-1, answers[len(queries)+k])
	}
	return answers[:len(queries)]
}
