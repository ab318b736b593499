package model

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/numeric/step"
)

// scheduled reads a number of one kind, or a schedule of numbers of another.
func (r *reader) scheduled(n *node, what string, alone, inSchedule kind) *step.Function {
	if n.Kind != yamltree.Map {
		return step.Constant(r.number(n, what, alone).Value)
	}
	if f := r.timeline.schedules[n]; f != nil && inSchedule == aStress { // the copies of an assembly share it
		return f
	}
	rec := r.record(n, scheduleForm, what)
	read := readSteps
	if rec.need("schedule").Kind == yamltree.Map {
		read = readColumnSteps
	}
	lengths, values := read(rec, inSchedule)
	total := 0.0
	for _, length := range lengths {
		total += length
	}
	if rec.flag("repeat") && total == 0 || total > 1e200 {
		r.fail(rec.get("schedule"), "the steps of %s must last more than no time, and at most 1e200", what)
	}
	f := step.New(lengths, values, rec.flag("repeat"))
	if !rec.has("repeat") && f.Varies() && lengths[len(lengths)-1] > 0 {
		r.timeline.endings = append(r.timeline.endings, ending{rec, total})
	}
	r.timeline.schedules[n] = f
	return f
}

func readSteps(schedule record, want kind) (lengths, values []float64) {
	if schedule.get("schedule").Kind != yamltree.List {
		schedule.r.fail(schedule.get("schedule"), "%s must be a list such as [{for: 8 h, value: 2}, ...], or {table: FILE, column: NAME, step: TIME}", schedule.what("schedule"))
	}
	items := schedule.list("schedule")
	for i, n := range items {
		rec, length := schedule.r.record(n, stepForm, fmt.Sprintf("step %d of %s", i+1, schedule.where)), 0.0
		if rec.has("for") || i+1 < len(items) || schedule.flag("repeat") { // a last step that goes on needs no length
			length = rec.number("for", aTime)
		}
		lengths, values = append(lengths, length), append(values, rec.number("value", want))
	}
	return lengths, values
}

func readColumnSteps(schedule record, want kind) (lengths, values []float64) {
	rec := schedule.r.record(schedule.get("schedule"), columnForm, "the schedule of "+schedule.where)
	rec.need("table")
	column, scale := rec.r.doc.columns[rec.node], rec.numberOr("scale", aFactor, 1)
	if column == nil {
		rec.r.fail(rec.node, "%s cannot have a table here", rec.where)
	}
	for i, value := range column.Values {
		value, ok := want.admit(value * scale)
		if !ok {
			panic(&Error{File: column.Place, Line: column.Lines[i], Message: fmt.Sprintf("%s must be %s, not %v", schedule.where, want.must, value)})
		}
		values = append(values, value)
	}
	return slices.Repeat([]float64{rec.number("step", aPositiveTime)}, len(values)), values
}

// ending is a schedule that does not say whether it repeats.
type ending struct {
	rec record
	at  float64
}

// warnOfEndings catches a forgotten repeat, which would send a crew home for good.
func (r *reader) warnOfEndings() {
	for _, e := range r.timeline.endings {
		if r.looksPast(e.at) {
			r.warn(e.rec.node, "the schedule of %s ends at %v, and its last value then goes on; say \"repeat: true\" or \"repeat: false\"", e.rec.where, e.at)
		}
	}
}
