package webpage

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// Detail draws bars for each measure that has a value for each component, state, phase
// or level of delivery, and plots the percentiles that were asked for.
func Detail(r *result.Result) Section {
	var drawn []Figure
	for _, group := range latest(r, measureID) {
		whole := result.Row{Measure: group[0].Measure, Time: group[0].Time}
		kind := measureOf(whole.Measure).Kind
		if wordings[kind].sentence != "" {
			continue
		}
		var b bars
		var infinite []string
		for _, row := range slices.DeleteFunc(group, isPercentile) {
			if kind == spec.CapacityProbability {
				row.Of = render.Amount(value(row.Level), "")
			}
			if p, x := pointOf(0, &row), best(row); finite(x) {
				b = append(b, bar{row.Of, x, p.low, p.high})
			} else if x > 0 {
				infinite = append(infinite, row.Of)
			}
		}
		if b == nil {
			continue
		}
		// Phases and levels have an order of their own.
		if kind != spec.PhaseFailure && kind != spec.CapacityProbability || len(b) > mostBars {
			b.rank()
		}
		label := axisLabel(whole.Measure, r.TimeUnit)
		if isLoss(kind) || kind == spec.CrewUtilization || kind == spec.CapacityProbability {
			b, label = b.times(100), "percent"
		}
		figure := b.figure(capital(title(whole, r.TimeUnit)), label)
		if infinite != nil {
			figure.Caption = strings.TrimSpace("Infinite, and so above all of these: " + short(strings.Join(infinite, ", "), 200) + ". " + figure.Caption)
		}
		drawn = append(drawn, figure)
	}
	if drawn = append(drawn, spreads(r)...); drawn == nil {
		return Section{}
	}
	return Section{Heading: "The results in detail", Figures: drawn}
}

// spreads plots each amount of the whole system that has percentiles: over time if there
// are several report times, and otherwise against the percentile.
func spreads(r *result.Result) []Figure {
	var charts []chart
	for _, rows := range split(r.Results, measureID) {
		mean := rows[0]
		if mean.Of != "" || !slices.ContainsFunc(rows, isPercentile) {
			continue
		}
		c := chart{
			title: "How the " + plainName(mean.Measure) + " varies from run to run", yLabel: axisLabel(mean.Measure, r.TimeUnit),
			xLabel: render.WithUnit("time", r.TimeUnit), caption: "Each band or whisker is the interval of its own figure.",
		}
		curves := split(rows, percentileName)
		if len(curves[0]) == 1 {
			c.xLabel, c.series = "percentile", []series{{dots: true}}
			for _, row := range rows[1:] {
				c.series[0].points = append(c.series[0].points, pointOf(100*value(row.Percentile), &row))
			}
			curves = nil
		}
		for _, own := range fitPalette(curves) {
			s := series{name: percentileName(own[0])}
			for _, row := range own {
				s.points = append(s.points, pointOf(value(row.Time), &row))
			}
			c.series = append(c.series, s)
		}
		charts = append(charts, c)
	}
	return figures(charts...)
}
