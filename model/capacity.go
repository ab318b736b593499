package model

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
)

func (r *reader) readDemand(top record) {
	if demand := top.numberOr("demand", aPositive, 1); demand != 1 {
		r.m.Demand = demand
	}
}

// capacity returns that of a component or a state, as a share of the demand.
func (r *reader) capacity(rec record, otherwise float64) float64 {
	n := rec.get("capacity")
	if n == nil {
		return otherwise
	}
	capacity, percent := rec.number("capacity", aFactor), strings.HasSuffix(n.Text, "%")
	switch {
	case r.doubtsCapacity:
	case percent && r.m.Demand != 0:
		r.doubtsCapacity = true
		r.warn(n, "%s is read as %v in the unit of the demand, not as a share of it", rec.what("capacity"), capacity)
	case !percent && capacity > 1 && !r.top.has("demand"):
		r.doubtsCapacity = true
		r.warn(n, "%s is %v, but the demand is 1, so one unit meets all of it; give \"demand:\" in the same unit", rec.what("capacity"), capacity)
	}
	return min(capacity/r.m.Demanded(), huge)
}

// derates reports whether the states of a diagram differ in what they deliver.
func derates(d *spec.Diagram) bool {
	return slices.ContainsFunc(d.States, func(s spec.State) bool { return s.Capacity != d.States[0].Capacity })
}
