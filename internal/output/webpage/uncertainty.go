package webpage

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/uncertainty"
	"github.com/mcsim/mcsim/result"
)

const (
	// studyWork is the nanoseconds of each further study, and bandSteps the times in a band.
	studyWork = 3e9
	bandSteps = 20
	// mostPlotted is the most figures that get plots of their own.
	mostPlotted = 6
)

// addUncertainty gives the page of a study of uncertain and fuzzy params its own sections. The distributions
// and the bands over time come from further, shorter studies, with the seed and the workers of the options.
func (p *Page) addUncertainty(ctx context.Context, r *result.Result, m *spec.Model, o job.Options) {
	p.Kind = "Uncertainty"
	groups := latest(r, figureName)
	answer := Section{Heading: "Results", Headlines: uncertaintyHeadlines(groups[:min(len(groups), mostHeadlines)], r.TimeUnit)}
	for _, h := range answer.Headlines[:min(len(answer.Headlines), mostPlotted)] {
		words := " is " + h.Value
		if h.Detail != "" {
			words = " ranges from " + h.Value + " with the doubt about the params: " + h.Detail
		}
		p.Summary = append(p.Summary, strings.TrimSpace(h.Name+" "+h.When)+words+".")
	}
	worth := Section{
		Heading: "Which input is most worth measuring better",
		Lead:    "A bar is the share of the measure's variance that would go, on average, if that param were known exactly. Its whisker is its interval.",
	}
	if len(groups) > mostPlotted {
		answer.Remarks = []string{fmt.Sprintf("The plots are of the first %d of %d figures; Changes.Measures picks others.", mostPlotted, len(groups))}
		groups = groups[:mostPlotted]
	}
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	s := &uncertaintySurvey{survey{ctx: limited, m: m, options: o}, r}
	answer.Figures = figures(s.distributions(groups)...)
	for _, group := range groups {
		answer.Figures = append(answer.Figures, figures(membership(group, r.TimeUnit))...)
		worth.Figures = append(worth.Figures, shareBars(group, r.TimeUnit)...)
	}
	overTime := Section{Heading: "The system over time", Figures: figures(s.bands(groups)...)}
	answer.Remarks = append(answer.Remarks, s.remarks...)
	p.add(answer, shaded(ctx, m, o))
	for _, section := range []Section{worth, overTime} {
		if section.Figures != nil {
			p.add(section)
		}
	}
}

func uncertaintyHeadlines(groups [][]result.Row, timeUnit string) (lines []Headline) {
	for _, rows := range groups {
		first := figureOf(rows[0])
		h := Headline{Name: capital(axisLabel(first.Measure, timeUnit)), When: when(first, timeUnit), Value: "inconclusive"}
		var details []string
		if spread := only(rows, isPercentile); len(spread) > 0 {
			low, high := &spread[0], &spread[len(spread)-1]
			h.Value = render.Digits(value(low.Estimate), 3) + " to " + render.Digits(value(high.Estimate), 3)
			details = []string{render.Percentile(low) + " to " + render.Percentile(high)}
			if mean, interval := render.Estimate(&rows[0]); !rows[0].Inconclusive {
				details = append(details, "mean "+readable(measureOf(first.Measure).Kind, mean+" ("+interval+")"))
			}
		} else if cuts := only(rows, isCut); len(cuts) > 0 {
			h.Value, details = render.Digits(value(cuts[0].Low), 3)+" to "+render.Digits(value(cuts[0].High), 3), []string{render.Part(&cuts[0])}
		}
		if shares := only(rows, func(row result.Row) bool { return value(row.VarianceShare) > 0 }); len(shares) > 1 {
			details = append(details, fmt.Sprintf("%s has %.0f%% of the variance", shares[0].Wrt, 100*value(shares[0].VarianceShare)))
		}
		h.Value, h.Detail = readable(measureOf(first.Measure).Kind, h.Value), strings.Join(details, "; ")
		lines = append(lines, h)
	}
	return lines
}

func shareBars(rows []result.Row, timeUnit string) []Figure {
	var b bars
	for _, row := range only(rows, func(row result.Row) bool { return row.VarianceShare != nil }) {
		b = append(b, bar{row.Wrt, value(row.VarianceShare), value(row.Low), value(row.High)})
	}
	if len(b) == 0 || b[0].length == 0 {
		return nil
	}
	return []Figure{b.figure(capital(title(figureOf(rows[0]), timeUnit)), "share of the variance")}
}

// scaleFor is logarithmic for positive values that span a wide range.
func scaleFor(low, high float64) scale {
	if low > 0 && high > 30*low {
		return logarithmic
	}
	return linear
}

// membership draws a fuzzy measure: up the low ends of its cuts, and down the high ones.
func membership(rows []result.Row, timeUnit string) chart {
	first, cuts := figureOf(rows[0]), only(rows, isCut)
	c := chart{title: "The fuzzy " + title(first, timeUnit), xLabel: axisLabel(first.Measure, timeUnit), yLabel: "membership", yZero: true}
	points := make([]point, 2*len(cuts))
	for k, row := range cuts {
		points[k], points[len(points)-1-k] = exactAt(value(row.Low), value(row.Alpha)), exactAt(value(row.High), value(row.Alpha))
		c.xScale = scaleFor(value(cuts[0].Low), value(cuts[0].High))
	}
	c.series = []series{{name: "ends of the cuts", points: points}}
	return c
}

// uncertaintySurvey makes the further studies beside a result.
type uncertaintySurvey struct {
	survey
	r *result.Result
}

// study returns the rows of each query, or nil.
func (s *uncertaintySurvey) study(queries []spec.Query, o uncertainty.Options) [][]result.Row {
	if len(queries) == 0 {
		return nil
	}
	o.Options, o.Work, o.Brief = s.options, studyWork, true
	o.Runs = 0
	study, err := uncertainty.New(s.ctx, s.m, queries, o)
	var r *result.Result
	if err == nil {
		r, err = study.Run(s.ctx, uncertainty.NewState())
	}
	switch {
	case s.ctx.Err() != nil:
		s.remark("Some plots are left out, as the work was interrupted or took too long.")
	case err != nil:
		s.remark("Some plots are left out: " + err.Error() + ".")
	default:
		return split(r.Results, figureName)
	}
	return nil
}

// queriesOf finds the model's queries for some groups of rows.
func (s *uncertaintySurvey) queriesOf(groups [][]result.Row) (found []spec.Query) {
	queries, _ := s.m.Queries() // they have given the result
	for i, row := range s.m.Rows(queries) {
		if slices.ContainsFunc(groups, func(rows []result.Row) bool { return figureName(rows[0]) == figureName(row) }) {
			found = append(found, queries[i])
		}
	}
	return found
}

// distributions plots each figure's percentiles against their chances.
func (s *uncertaintySurvey) distributions(groups [][]result.Row) (charts []chart) {
	if s.r.Samples == 0 {
		return nil
	}
	chances := slices.Concat([]float64{0.01, 0.025}, grid(1, 20)[1:20], []float64{0.975, 0.99})
	for _, rows := range s.study(s.queriesOf(groups), uncertainty.Options{Percentiles: chances, NoCuts: true}) {
		first, curve := figureOf(rows[0]), series{name: "distribution"}
		for _, row := range only(rows, isPercentile) {
			curve.points = append(curve.points, estimateAt(value(row.Estimate), value(row.Percentile)))
		}
		if len(curve.points) == 0 {
			continue
		}
		charts = append(charts, chart{
			title: "The distribution of the " + title(first, s.r.TimeUnit), series: []series{curve}, within: extent{0, 1, true},
			xLabel: axisLabel(first.Measure, s.r.TimeUnit), yLabel: "chance that it is less",
			xScale: scaleFor(curve.points[0].x, curve.points[len(curve.points)-1].x), caption: "From P1 to P99, by a further study that may differ a little from the table.",
		})
	}
	return charts
}

// bands plots the measures that have a time, or else the reliability.
func (s *uncertaintySurvey) bands(groups [][]result.Row) (charts []chart) {
	if s.m.Momentary != "" {
		s.remark("There is no band over time, as the model holds at one moment alone.")
		return nil
	}
	measures := slices.DeleteFunc(s.queriesOf(groups), func(q spec.Query) bool { return !q.Kind.Traits().Timed || q.Time == 0 })
	if len(measures) == 0 {
		measures = []spec.Query{{Measure: spec.Measure{Kind: spec.Reliability, NoRepair: s.m.Asked()[0].NoRepair}}}
		measures[0].Time, _ = s.lifeSpan()
	}
	all := s.study(over(grid(measures[0].Time, bandSteps)[1:], measures...), uncertainty.Options{})
	for curve := range slices.Chunk(all, bandSteps) {
		var sampled, fuzzy series
		for _, rows := range curve {
			t := value(rows[0].Time)
			if p := only(rows, isPercentile); len(p) == 3 {
				sampled.name, sampled.points = "P50, P5 to P95", append(sampled.points, point{t, value(p[1].Estimate), value(p[0].Estimate), value(p[2].Estimate), math.NaN()})
			}
			if cuts := only(rows, isCut); len(cuts) > 1 {
				top := cuts[len(cuts)-1]
				fuzzy.name, fuzzy.points = "peak, widest cut", append(fuzzy.points, point{t, value(top.Low)/2 + value(top.High)/2, value(cuts[0].Low), value(cuts[0].High), math.NaN()})
			}
		}
		first := figureOf(curve[0][0])
		first.Time = nil
		c := s.overTime(capital(title(first, ""))+" over time", axisLabel(first.Measure, s.r.TimeUnit), 0)
		c.caption, c.series = "The band is the doubt about the params, at each time by itself.", []series{sampled, fuzzy}
		for _, own := range c.series { // a chart lets a wide interval run off the plot, and here that is the subject
			for _, p := range own.points {
				c.within.cover(p.low, p.high)
			}
		}
		c.within = c.within.roomy(0.03)
		charts = append(charts, c)
	}
	return charts
}
