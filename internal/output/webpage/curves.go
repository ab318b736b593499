package webpage

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
)

const (
	steps = 200
	// rareChance is the chance of failure below which it gets a logarithmic scale.
	rareChance = 0.005
	// fewHits is the number of runs with a failure below which weighted runs are tried, at rareSteps times.
	fewHits   = 100
	rareSteps = 5
	// mostStates is how many states are followed in search of the likeliest.
	mostStates = 100
)

// curves plots the model over time. The context is the caller's, which has no limit of ours.
func (s *survey) curves(ctx context.Context) Section {
	section := Section{Heading: "The system over time"}
	if timeless(s.m) {
		return Section{}
	}
	if ctx.Err() == nil {
		section.Figures = figures(s.charts()...)
	}
	switch {
	case ctx.Err() != nil:
		return Section{Heading: section.Heading, Lead: "There are no curves, as the work was interrupted."}
	case s.ctx.Err() != nil:
		return Section{Heading: section.Heading, Lead: fmt.Sprintf("There are no curves, as they took more than %v.", patience)}
	case section.Figures == nil:
		section.Lead = "No curve could be found with the effort that a report allows."
	case s.options.Runs > 0:
		section.Lead = fmt.Sprintf("These curves come from a further simulation of the model, so they may differ by chance from the figures above. "+
			"Bands and whiskers are %s intervals, each for its own time.", render.Percent(s.options.Confidence))
	}
	section.Remarks = s.remarks
	return section
}

// charts plots what the model's measures are about.
func (s *survey) charts() (charts []chart) {
	among := func(kinds ...spec.Kind) bool {
		return asks(s.m, func(k spec.Kind) bool { return slices.Contains(kinds, k) })
	}
	if asks(s.m, spec.Kind.NeedsFlow) || among(spec.CapacityLossShare) {
		charts = s.production(s.end())
	}
	goesUp := s.m.Repairable() || s.m.Phases != nil || !s.m.Coherent() || slices.ContainsFunc(s.m.Components, func(c spec.Component) bool { return c.Preventive != nil })
	uptime := charts == nil && asks(s.m, func(k spec.Kind) bool { return k.Traits().Span != spec.FirstLife }) ||
		among(spec.Availability, spec.Unavailability, spec.MeanAvailability, spec.MeanUnavailability, spec.SteadyAvailability, spec.SteadyUnavailability)
	if uptime && !goesUp || asks(s.m, func(k spec.Kind) bool { return k.Traits().Span == spec.FirstLife }) {
		charts = append(charts, s.firstLife(among(spec.MTTF, spec.LifeStdDev, spec.ReliableLife))...)
	}
	if uptime && goesUp {
		charts = append(charts, s.complement("availability", "A(t)", s.end(), ask(spec.Unavailability)))
	}
	if among(spec.StateProbability, spec.StateTime) {
		charts = append(charts, s.states(s.end())...)
	}
	if among(spec.Cost, spec.Profit, spec.CostRate, spec.LifetimeProfit) {
		charts = append(charts, s.money(s.end())...)
	}
	return charts
}

// firstLife plots the reliability, and with length also the density and the hazard of the life.
// They follow the model's measures in leaving out repairs.
func (s *survey) firstLife(length bool) []chart {
	only := onlyWithoutRepair(s.m)
	failure := []spec.Query{{Measure: spec.Measure{Kind: spec.Unreliability, NoRepair: only}}}
	if !only && s.m.Repairable() && slices.ContainsFunc(s.m.Asked(), func(m spec.Measure) bool { return m.NoRepair }) {
		failure = append(failure, spec.Query{Measure: spec.Measure{Kind: spec.Unreliability, NoRepair: true}})
	}
	end := s.end()
	life, whole := s.lifeSpan()
	if !whole {
		life = end
	}
	if end > 3*life { // or nearly all of the curve would lie at 0
		end = life
	}
	charts := []chart{s.complement("reliability", "R(t)", end, failure...)}
	if length {
		charts = append(charts, s.life(life, failure[0])...)
	}
	return charts
}

func (s *survey) overTime(title, label string, runs int64) chart {
	c := chart{title: title, xZero: true, xLabel: render.WithUnit("time", s.m.TimeUnit), yLabel: label, caption: "From the exact solver."}
	if runs > 0 {
		c.caption = "From " + render.Counted(runs, "run") + "."
	}
	return c
}

// complement plots the reliability or the availability, given the queries for one minus it.
// Where those are small, it plots them instead, on a logarithmic scale.
func (s *survey) complement(measure, symbol string, end float64, queries ...spec.Query) chart {
	curves, runs := s.trace(grid(end, steps), queries...)
	c := s.overTime(capital(measure)+" "+symbol, measure, runs)
	for i, q := range queries {
		c.series = append(c.series, series{points: curves[i]})
		if q.NoRepair {
			c.series[i].name = "without repair"
		} else if len(queries) > 1 {
			c.series[i].name = "with repair"
		}
	}
	first := &c.series[0]
	if peak := first.peak(); peak < rareChance {
		if peak*float64(runs) < fewHits && runs > 0 {
			if (&series{exact: exactOnly(first.points)}).peak() > 0 && s.budget() < curveWork/4 { // weighted runs take long to plan, and would add nothing
				first.exact, first.points = exactOnly(first.points[1:]), nil
				if len(c.series) == 1 {
					c.caption = "From the exact solver."
				}
			} else {
				s.useWeighted(&c, end, queries[0])
			}
		}
		if first.peak() > 0 {
			c.title, c.yLabel, c.yScale, c.decades = "Un"+measure+" 1 − "+symbol, "un"+measure, logarithmic, 4
			for i := range c.series {
				c.decades = max(c.decades, 3+math.Log10(c.series[i].peak()/first.peak()))
				c.series[i].points = slices.DeleteFunc(slices.Clone(c.series[i].points), func(p point) bool { return p.x == 0 })
			}
			c.caption += " Failures are rare, so the scale is logarithmic."
			return c
		}
		if runs > 0 {
			c.caption += " No run failed, so the band is only a bound."
		}
	}
	for _, curve := range c.series {
		for i, p := range curve.points {
			curve.points[i] = point{p.x, 1 - p.y, 1 - p.high, 1 - p.low, 1 - p.exact}
		}
	}
	return c
}

func exactOnly(points []point) (exact []point) {
	for _, p := range points {
		exact = append(exact, exactAt(p.x, p.exact))
	}
	return exact
}

// useWeighted replaces the first series of a chart by a few points from weighted runs.
func (s *survey) useWeighted(c *chart, end float64, q spec.Query) {
	if s.options.Method == plan.Plain {
		return
	}
	points, runs, err := s.simulate(over(grid(end, rareSteps)[1:], q), plan.Rare, mostRuns)
	if err != nil || !slices.ContainsFunc(points, func(p point) bool { return p.y > 0 }) {
		return
	}
	first := &c.series[0]
	first.exact, first.points, first.dots = exactOnly(first.points), points, true
	if len(c.series) == 1 {
		c.caption = ""
	}
	c.caption += " Each dot is from at least " + render.Counted(runs, "run") + ", weighted where the rare method applies."
}

func (s *survey) states(end float64) []chart {
	names := s.m.Subjects(spec.StateProbability)
	if len(names) == 0 {
		return nil
	}
	queries := make([]spec.Query, min(len(names), mostStates))
	for i := range queries {
		queries[i] = ask(spec.StateProbability)
		queries[i].Of = i
	}
	curves, runs := s.trace(grid(end, steps/2), queries...)
	c := s.overTime("State probabilities", "probability", runs)
	for i, curve := range curves {
		c.series = append(c.series, series{name: names[i], points: curve})
	}
	if len(names) > len(palette) {
		slices.SortStableFunc(c.series, func(a, b series) int { return cmp.Compare(b.peak(), a.peak()) })
		c.series = c.series[:len(palette)]
		among := fmt.Sprint(len(names))
		if len(names) > mostStates {
			among = fmt.Sprint("the first ", mostStates)
		}
		c.caption += fmt.Sprintf(" The likeliest %d of %s states.", len(palette), among)
	}
	if slices.ContainsFunc(c.series, func(s series) bool { return s.peak() > 0 && s.peak() < 0.02 }) {
		c.yScale, c.decades = logarithmic, 9
		for i := range c.series {
			c.series[i].points = c.series[i].points[1:]
		}
	}
	return []chart{c}
}

func (s *survey) money(end float64) []chart {
	kind, title := spec.Profit, "Expected profit up to each time"
	if s.m.Economics.Revenue == 0 {
		kind, title = spec.Cost, "Expected cost up to each time"
	}
	if s.m.Economics == (spec.Economics{}) && !s.m.HasWorkCosts() {
		return nil
	}
	curves, runs := s.trace(grid(end, steps/2), ask(kind))
	c := s.overTime(title, axisLabel(kind.Traits().ID, s.m.TimeUnit), runs)
	c.series = []series{{points: curves[0]}}
	return []chart{c}
}
