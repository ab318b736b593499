package webpage

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcsim/mcsim/result"
)

// point is an estimate with its bounds and the exact value. What is missing is NaN.
type point struct{ x, y, low, high, exact float64 }

func estimateAt(x, y float64) point { return point{x, y, math.NaN(), math.NaN(), math.NaN()} }

func exactAt(x, y float64) point { return point{x, math.NaN(), math.NaN(), math.NaN(), y} }

// pointOf leaves out an estimate that failed its own checks.
func pointOf(x float64, row *result.Row) point {
	if row.Inconclusive {
		return exactAt(x, value(row.Exact))
	}
	return point{x, value(row.Estimate), value(row.Low), value(row.High), value(row.Exact)}
}

// series is a curve: a line in a band, or dots with whiskers, and the exact values dashed.
type series struct {
	name   string
	points []point // in order of x
	exact  []point // a finer grid for the exact curve, in place of the points' own values
	dots   bool
}

func (s *series) exactPoints() []point {
	if s.exact != nil {
		return s.exact
	}
	return s.points
}

func (s *series) simulated() bool {
	return slices.ContainsFunc(s.points, func(p point) bool { return finite(p.y) })
}

func (s *series) solved() bool {
	return slices.ContainsFunc(s.exactPoints(), func(p point) bool { return finite(p.exact) })
}

// peak returns the greatest value of a series, or 0.
func (s *series) peak() float64 {
	e := extent{any: true}
	for _, p := range slices.Concat(s.points, s.exact) {
		e.cover(p.y, p.exact)
	}
	return e.high
}

// chart is a plot of at most len(palette) series.
type chart struct {
	title, caption string
	xLabel, yLabel string
	xScale, yScale scale
	// xZero and yZero make an axis reach 0.
	xZero, yZero bool
	// decades, if not 0, is how far a logarithmic axis reaches below its top.
	decades float64
	// within, if not empty, is the range of places on the y axis.
	within extent
	series []series
}

// fitPalette returns as many of some curves as there are colours, evenly spaced from the first to the last.
func fitPalette(curves [][]result.Row) [][]result.Row {
	if len(curves) <= len(palette) {
		return curves
	}
	kept := make([][]result.Row, len(palette))
	for i := range kept {
		kept[i] = curves[i*(len(curves)-1)/(len(palette)-1)]
	}
	return kept
}

// figures draws the charts that have anything to show.
func figures(charts ...chart) (drawn []Figure) {
	for _, c := range charts {
		x, y := c.extents()
		if !y.any {
			continue
		}
		p := newPlot()
		p.Add(painter{&c, y})
		c.xScale.fit(&p.X, x, c.xLabel)
		c.yScale.fit(&p.Y, y, c.yLabel)
		drawn = append(drawn, Figure{c.title, c.caption, svg(p, plotHeight, c.title, c.keys())})
	}
	return drawn
}

func (c *chart) extents() (x, y extent) {
	var bounds extent
	room := 0.0
	for _, s := range c.series {
		if s.dots {
			room = 0.02
		}
		for _, p := range slices.Concat(s.points, s.exact) {
			x.cover(c.xScale.place(p.x))
			y.cover(c.yScale.place(p.y), c.yScale.place(p.exact))
			bounds.cover(c.yScale.place(p.low), c.yScale.place(p.high))
		}
	}
	if !y.any || !x.any {
		return x, extent{}
	}
	if c.within.any {
		return x.roomy(room), c.within
	}
	if c.xZero {
		x.cover(0)
	}
	if c.yZero {
		y.cover(0)
	}
	// One wide interval must not flatten the curves, so a band may run off the plot.
	if bounds.any && y.low < y.high {
		reach := y.roomy(0.5)
		bounds = extent{reach.clamp(bounds.low), reach.clamp(bounds.high), true}
	}
	if bounds.any {
		y.cover(bounds.low, bounds.high)
	}
	if c.yScale == logarithmic && c.decades > 0 {
		y.low = max(y.low, y.high-c.decades)
	}
	positive := y.low >= 0 && c.yScale == linear
	if y = y.roomy(0.03); positive {
		y.low = max(y.low, 0)
	}
	return x.roomy(room), y
}

func solid(c color.Color) draw.LineStyle { return draw.LineStyle{Color: c, Width: 1.6} }

// dashed is the style of an exact curve, which lies on top of a simulated one.
var dashed = draw.LineStyle{Color: ink, Width: 0.9, Dashes: []vg.Length{3, 3}}

func (c *chart) keys() (keys []key) {
	both := false
	for i, s := range c.series {
		name := s.name
		switch {
		case !s.simulated() && !s.solved():
			continue
		case name != "":
		case s.simulated():
			name = "simulated"
		default:
			name = "exact"
		}
		keys = append(keys, key{name, solid(palette[i]), s.dots && s.simulated()})
		both = both || s.simulated() && s.solved()
	}
	if both {
		keys = append(keys, key{name: "exact", LineStyle: dashed})
	}
	return keys
}

// painter draws the series of a chart within a range of y.
type painter struct {
	*chart
	y extent
}

// Plot implements plot.Plotter.
func (p painter) Plot(canvas draw.Canvas, plt *plot.Plot) {
	toX, toY := plt.Transforms(&canvas)
	at := func(x, y float64, within extent) vg.Point {
		return vg.Point{X: toX(p.xScale.place(x)), Y: toY(within.clamp(p.yScale.place(y)))}
	}
	line := func(style draw.LineStyle, points []point, of func(point) float64) {
		for _, run := range stretches(points, func(q point) bool { return finite(p.xScale.place(q.x)) && finite(p.yScale.place(of(q))) }) {
			var path []vg.Point
			for _, q := range run {
				path = append(path, at(q.x, of(q), p.y.roomy(100)))
			}
			if len(path) == 1 {
				canvas.DrawGlyph(dot(style.Color), path[0])
			}
			canvas.StrokeLines(style, canvas.ClipLinesY(path)...)
		}
	}
	for i, s := range p.series {
		pale := palette[i]
		pale.A = 0x40
		for _, run := range stretches(s.points, func(q point) bool { return !math.IsNaN(p.yScale.place(q.low)) && !math.IsNaN(p.yScale.place(q.high)) }) {
			band := make([]vg.Point, 2*len(run))
			for k, q := range run {
				band[k], band[len(band)-1-k] = at(q.x, q.low, p.y), at(q.x, q.high, p.y)
				if s.dots || len(run) == 1 {
					canvas.StrokeLines(draw.LineStyle{Color: palette[i], Width: 1}, []vg.Point{band[k], band[len(band)-1-k]})
				}
			}
			if !s.dots {
				canvas.FillPolygon(pale, band)
			}
		}
	}
	for i, s := range p.series {
		exactStyle := solid(palette[i])
		if s.simulated() {
			exactStyle = dashed
		}
		if !s.dots {
			line(solid(palette[i]), s.points, func(q point) float64 { return q.y })
		}
		line(exactStyle, s.exactPoints(), func(q point) float64 { return q.exact })
	}
	for i, s := range p.series {
		for _, q := range s.points {
			if s.dots && finite(p.yScale.place(q.y)) {
				canvas.DrawGlyph(dot(palette[i]), at(q.x, q.y, p.y.roomy(1)))
			}
		}
	}
}

// stretches returns the runs of neighbouring points that can be drawn.
func stretches(points []point, drawable func(point) bool) (runs [][]point) {
	first := 0
	for i := 0; i <= len(points); i++ {
		if i == len(points) || !drawable(points[i]) {
			if i > first {
				runs = append(runs, points[first:i])
			}
			first = i + 1
		}
	}
	return runs
}
