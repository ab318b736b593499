package model

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// readQuestions reads what is to be reported, and when.
func (r *reader) readQuestions(top record) {
	m := r.m
	m.Times = r.writtenTimes()
	if !top.has("times") {
		m.Times = r.timeline.end
	}
	timesToCome := top.has("times") && m.Times == nil
	r.levels = []float64{0.9} // the B10 life
	if n := top.get("levels"); n != nil {
		r.levels = r.ascending(r.numbers(n, "levels", aLevel), "levels", aLevel)
	}
	m.Levels = r.levels
	for _, n := range top.list("measures") {
		m.Measures = appendNew(m.Measures, r.measure(n))
	}
	if r.overrides.times != nil {
		m.Times = r.overrides.times
	} else if timesToCome {
		// With "times: []" the measures at a time wait for some, unless there are no others.
		timed := func(x spec.Measure) bool { return x.Kind.Traits().Timed }
		if rest := slices.DeleteFunc(slices.Clone(m.Measures), timed); len(rest) > 0 {
			m.Measures = rest
		}
	}
	if r.overrides.levels != nil {
		m.Levels = r.overrides.levels
	}
	if r.overrides.measures != nil {
		m.Measures = r.overrides.measures
	}
	r.readPercentiles(top.get("percentiles"))
}

func (r *reader) readPercentiles(n *node) {
	m := r.m
	if n != nil {
		m.Percentiles = r.ascending(r.numbers(n, "percentiles", aPercentile), "percentiles", aPercentile)
		if !m.AsksPercentiles() && r.overrides.measures == nil && (m.Times != nil || !r.top.has("times")) {
			r.warn(n, "percentiles change nothing without an amount over a stated time, such as mean_availability, shortfall or cost")
		}
	}
	if r.overrides.percentiles != nil {
		m.Percentiles = r.overrides.percentiles
	}
}

// writtenTimes is nil if the file has no times, or an empty list of them.
func (r *reader) writtenTimes() []float64 {
	times := r.top.get("times")
	if times == nil || times.Kind == yamltree.List && len(times.Items) == 0 {
		return nil
	}
	return r.ascending(r.numbers(times, "times", aTime), "times", aTime)
}

func appendNew(measures []spec.Measure, m spec.Measure) []spec.Measure {
	if slices.Contains(measures, m) {
		return measures
	}
	return append(measures, m)
}

// measure reads the id of a measure that has a meaning for the model.
func (r *reader) measure(n *node) spec.Measure {
	measure := r.measureByID(n, r.text(n, "a measure"))
	if d := measure.Kind.Traits().Dimension; r.priced && (d == spec.Money || d == spec.MoneyPerTime) {
		return measure // also if every price happens to be 0
	}
	if !r.applies[measure.Kind] {
		if err := r.m.Applies(measure); err != nil {
			r.fail(n, "%v", err)
		}
		r.applies[measure.Kind] = true
	}
	return measure
}

var measureIDs = func() (ids []string) {
	for _, m := range spec.AllMeasures() {
		ids = append(ids, m.String())
	}
	return ids
}()

func (r *reader) measureByID(at *node, id string) spec.Measure {
	measure, ok := spec.MeasureByID(strings.ToLower(strings.TrimSpace(id)))
	if !ok {
		hint := cmp.Or(measureHint(id), text.DidYouMean(id, measureIDs), "; choose from "+strings.Join(measureIDs, ", "))
		r.fail(at, "unknown measure %s%s", text.Quote(id), hint)
	}
	return measure
}

// reportTime is the value of expr.ReportTime, which the number at a place uses.
// Of several times it is the last, as for cut sets; spec.Model.Queries refuses them.
func (r *reader) reportTime(at *node) expr.Quantity {
	if r.m.Momentary == "" {
		r.m.Momentary = r.fault(at, "this depends on the report time, so the model holds at that moment alone").Error()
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
