package webpage

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/result"
)

// dimension is something in which the rows of one measure differ.
type dimension struct {
	name   string
	label  func(result.Row) string
	number func(result.Row) float64 // nil if it cannot be an axis
}

func numeric(name string, number func(result.Row) float64) dimension {
	return dimension{name, func(row result.Row) string { return name + " = " + render.Digits(number(row), render.LabelDigits) }, number}
}

func (d dimension) split(rows []result.Row) [][]result.Row { return split(rows, d.label) }

func sweep(r *result.Result, params []string) Section {
	s := Section{Heading: "The measures against " + render.List(params, "and")}
	if r.Runs > 0 {
		s.Lead = "Bands are " + render.Percent(r.Confidence) + " intervals. Straight lines join the points of the sweep."
	}
	var charts []chart
	for _, rows := range split(r.Results, measureID) {
		charts = append(charts, sweepCharts(rows, params, r.TimeUnit)...)
	}
	if len(charts) > mostFigures {
		s.Remarks, charts = []string{leftOut(len(charts))}, charts[:mostFigures]
	}
	s.Figures = figures(charts...)
	return s
}

// dimensions lists those of one measure's rows. The first makes the x axis: the
// param with the most values, or time if that has far more.
func dimensions(rows []result.Row, params []string, timeUnit string) []dimension {
	var all []dimension
	for _, name := range params {
		all = append(all, numeric(name, func(row result.Row) float64 { return row.Params[name] }))
	}
	slices.SortStableFunc(all, func(a, b dimension) int { return cmp.Compare(len(b.split(rows)), len(a.split(rows))) })
	if slices.ContainsFunc(rows, isPercentile) {
		all = append(all, dimension{label: percentileName})
	}
	if rows[0].Of != "" {
		all = append(all, dimension{label: func(row result.Row) string { return row.Of }})
	}
	if rows[0].Level != nil {
		all = append(all, numeric("level", func(row result.Row) float64 { return value(row.Level) }))
	}
	if rows[0].Time == nil {
		return all
	}
	time := numeric(render.WithUnit("time", timeUnit), func(row result.Row) float64 { return value(row.Time) })
	if values := len(all[0].split(rows)); values <= len(palette) && len(time.split(rows)) > 2*values {
		return slices.Insert(all, 0, time)
	}
	return append(all, time)
}

// sweepCharts gives the second dimension a curve for each value, and the others a chart.
func sweepCharts(rows []result.Row, params []string, timeUnit string) (charts []chart) {
	all := dimensions(rows, params, timeUnit)
	x, rest := all[0], all[1:]
	curve := func(result.Row) string { return "" }
	if i := slices.IndexFunc(rest, func(d dimension) bool { return len(d.split(rows)) > 1 }); i >= 0 {
		curve = rest[i].label
		rest = slices.Delete(rest, i, i+1)
	}
	title := func(row result.Row) string {
		parts := []string{capital(plainName(row.Measure))}
		for _, d := range rest {
			parts = append(parts, d.label(row))
		}
		return strings.Join(parts, ", ")
	}
	for _, own := range split(rows, title) {
		c := chart{title: title(own[0]), xLabel: x.name, yLabel: axisLabel(own[0].Measure, timeUnit)}
		curves := split(own, curve)
		if len(curves) > len(palette) {
			c.caption = fmt.Sprintf("%d of the %d curves.", len(palette), len(curves))
		}
		var xs, ys []float64
		for _, rows := range fitPalette(curves) {
			points := map[float64]point{}
			for _, row := range rows {
				p := pointOf(x.number(row), &row)
				points[p.x], xs, ys = p, append(xs, p.x), append(ys, p.y, p.exact)
			}
			c.series = append(c.series, series{
				name: curve(rows[0]), points: slices.SortedFunc(maps.Values(points), func(a, b point) int { return cmp.Compare(a.x, b.x) }),
			})
		}
		if slices.Contains(params, x.name) && inRatios(xs) {
			c.xScale = logarithmic
		}
		if spread := extentOf(ys); slices.Contains(params, x.name) && spread.low > 0 && spread.high > 100*spread.low {
			c.yScale = logarithmic
		}
		charts = append(charts, c)
	}
	return charts
}

func extentOf(values []float64) (e extent) {
	e.cover(values...)
	return e
}

// inRatios reports whether positive values would crowd at the low end of a linear axis.
func inRatios(values []float64) bool {
	e := extentOf(values)
	middle := slices.Sorted(slices.Values(values))[len(values)/2]
	return e.low > 0 && e.high >= 50*e.low && middle < e.high/3
}

// sweepSummary gives the least and the greatest of each measure.
func sweepSummary(r *result.Result) (sentences []string) {
	for _, group := range latest(r, identity) {
		rows := slices.DeleteFunc(group, func(row result.Row) bool { return row.Of != "" || isPercentile(row) || math.IsNaN(best(row)) })
		if len(rows) < 2 || len(sentences) == mostSentences {
			continue
		}
		slices.SortStableFunc(rows, byBest)
		point := func(row result.Row) string {
			params := map[string]float64{}
			for _, name := range render.Swept(r) {
				if params[name] = r.Params[name]; row.Params != nil {
					params[name] = row.Params[name]
				}
			}
			return read(row, r.TimeUnit).best() + " with " + strings.Join(render.ParamPairs(params), ", ")
		}
		sentences = append(sentences, "The "+title(rows[0], r.TimeUnit)+" ranges from "+point(rows[0])+" to "+point(rows[len(rows)-1])+".")
	}
	return sentences
}
