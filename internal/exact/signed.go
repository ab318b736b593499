package exact

import (
	"cmp"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// withNegativeParts splits each signed birnbaum in two, as no reward may be
// negative. The added query has the complement of the component's number, and
// the reply takes its value from that of the first.
func withNegativeParts(queries []spec.Query, reply answer) ([]spec.Query, answer) {
	type difference struct {
		query, heard int
		value        float64
		reason       error
	}
	all, parts := slices.Clone(queries), map[int]*difference{}
	for i, q := range queries {
		if q.Kind == spec.Birnbaum {
			d := &difference{query: i}
			q.Of, parts[i], parts[len(all)] = ^q.Of, d, d
			all = append(all, q)
		}
	}
	return all, func(i int, value float64, reason error) {
		d := parts[i]
		if d == nil {
			reply(i, value, reason)
			return
		}
		if i != d.query {
			value = -value
		}
		d.value, d.reason = d.value+value, cmp.Or(d.reason, reason)
		if d.heard++; d.heard == 2 {
			reply(d.query, d.value, d.reason)
		}
	}
}
