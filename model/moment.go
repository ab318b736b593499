package model

import (
	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// reportTime is the value of expr.ReportTime, which the number at a place uses.
// Of several times it is the last, as for cut sets; spec.Model.Queries refuses them.
func (r *reader) reportTime(at *node) expr.Quantity {
	if r.m.Momentary == "" {
		file := r.fault(at, "this depends on the report time, so the model holds at that moment alone")
		r.m.Momentary = file.Error()
	}
	if r.times == nil {
		if r.readingTimes {
			r.fail(at, "the times cannot depend on %s", expr.ReportTime)
		}
		r.readingTimes = true
		if r.times = r.overrides.times; r.times == nil {
			r.times = r.writtenTimes()
		}
		if r.times == nil {
			r.fail(at, "%s needs the key \"times\" to have a value", expr.ReportTime)
		}
	}
	return expr.Quantity{Value: r.times[len(r.times)-1]}
}

// readChance reads failed_at_start, which a tree that is only meant for cut sets leaves unknown.
func (r *reader) readChance(c *spec.Component, rec record) {
	n := rec.get("failed_at_start")
	if _, isParam := r.params.index[expr.Unknown]; n == nil || n.Text != expr.Unknown || isParam {
		c.FailedAtStart = rec.numberOr("failed_at_start", aShare, 0)
		return
	}
	c.FailedAtStart = 0.5 // it may or may not be down; no result rests on the value
	if r.m.Unquantified == nil {
		r.m.Unquantified = r.fault(n, "the probability of %s is not given, so only the cut sets of the model can be found", text.Quote(c.Name))
	}
}
