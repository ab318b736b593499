package spec

import "slices"

// AsksPercentiles reports whether a simulation of the model has rows for percentiles.
func (m *Model) AsksPercentiles() bool {
	return len(m.Percentiles) > 0 && slices.ContainsFunc(m.Asked(), func(x Measure) bool { return x.Kind.HasPercentiles() })
}

// NoExactPercentiles is the note on an exact result of a model that asks for some.
const NoExactPercentiles = "percentiles come only from simulation, and are left out"

// WithPercentiles puts the model's percentiles after each of the queries that has them.
// Only a simulation asks for those.
func (m *Model) WithPercentiles(queries []Query) ([]Query, error) {
	if len(m.Percentiles) == 0 {
		return queries, nil
	}
	var all []Query
	for _, q := range queries {
		all = append(all, q)
		for i := 0; i < len(m.Percentiles) && q.Kind.HasPercentiles(); i++ {
			q.Percentile = m.Percentiles[i]
			all = append(all, q)
		}
		if len(all) > MaxQueries {
			return nil, Refuse("%s: the result would pass the limit of %d rows; ask for fewer times, measures or percentiles", m.File, MaxQueries)
		}
	}
	return all, nil
}
