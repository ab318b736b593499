package model

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// readAges reads the age of each unit at time 0. A list is for the units of one
// copy, or for those of all the copies in turn.
func (r *reader) readAges(c *spec.Component, p *part, in *level) {
	items := p.list("age")
	if items == nil {
		return
	}
	if c.Diagram != nil {
		p.forbid("does not go with a state diagram, which starts afresh in its first state", "age")
	}
	switch n := p.get("age"); {
	case n.Kind != yamltree.List || len(items) == c.Count:
	case len(items) == c.Count*in.total:
		items = items[in.rank*c.Count:][:c.Count]
	default:
		r.fail(n, "%s has %d entries for %d units; give one age, or one for each unit", p.what("age"), len(items), c.Count*in.total)
	}
	var ages []float64
	for _, n := range items {
		age := r.number(n, p.what("age"), aTime).Value
		if age > 0 && math.IsInf(c.Life.CumHazard(age), 1) {
			r.fail(n, "%s is %v, which no unit reaches: the life is %v", p.what("age"), age, c.Life)
		}
		ages = append(ages, age)
	}
	constantRate := spec.Memoryless(c.Life) || c.Life.Family == rng.Weibull && c.Life.Shape == 1 && c.Life.Location == 0
	if constantRate && (c.Preventive == nil || c.Preventive.AtAge == 0) {
		if spec.Memoryless(c.Life) && !r.warnedOfAge {
			r.warnedOfAge = true
			r.warn(p.key("age"), "%s has no effect, as a unit with a constant failure rate does not wear", p.what("age"))
		}
		return
	}
	if c.Age = ages[0]; slices.Min(ages) < slices.Max(ages) {
		p.ages, p.apart = ages, p.get("age")
	}
}
