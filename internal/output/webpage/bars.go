package webpage

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// bar has a whisker from low to high, unless those are NaN.
type bar struct {
	name              string
	length, low, high float64
}

type bars []bar

const mostBars = 12

// times returns the bars in another unit.
func (b bars) times(factor float64) (scaled bars) {
	for _, one := range b {
		scaled = append(scaled, bar{one.name, factor * one.length, factor * one.low, factor * one.high})
	}
	return scaled
}

// rank puts the longest first.
func (b bars) rank() {
	slices.SortStableFunc(b, func(x, y bar) int { return cmp.Compare(y.length, x.length) })
}

// figure draws ranked bars, the first on top.
func (b bars) figure(title, label string) Figure {
	caption := ""
	if len(b) > mostBars {
		caption, b = fmt.Sprintf("The greatest %d of %d.", mostBars, len(b)), b[:mostBars]
	}
	p, x := newPlot(), extent{any: true}
	var names plot.ConstantTicks
	for i, one := range b {
		x.cover(one.length, one.low, one.high)
		names = append(names, plot.Tick{Value: float64(-i), Label: fitted(one.name, plotWidth*0.45) + " "})
	}
	p.Add(b)
	linear.fit(&p.X, x.roomy(0.04), label)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Tick.Length = 0.4-float64(len(b)), 0.6, names, 0
	return Figure{title, caption, svg(p, vg.Length(42+17*len(b)), title, nil)}
}

// Plot implements plot.Plotter.
func (b bars) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	limits := extent{p.X.Min, p.X.Max, true}
	for i, one := range b {
		y, from, to, colour := toY(float64(-i)), toX(0), toX(limits.clamp(one.length)), palette[0]
		if one.length < 0 {
			colour = palette[1]
		}
		const half = 5.5
		canvas.FillPolygon(colour, []vg.Point{{X: from, Y: y - half}, {X: to, Y: y - half}, {X: to, Y: y + half}, {X: from, Y: y + half}})
		if !math.IsNaN(one.low + one.high) {
			canvas.StrokeLine2(draw.LineStyle{Color: ink, Width: 1.2}, toX(limits.clamp(one.low)), y, toX(limits.clamp(one.high)), y)
		}
	}
	canvas.StrokeLine2(draw.LineStyle{Color: ink, Width: 0.6}, toX(0), canvas.Min.Y, toX(0), canvas.Max.Y)
}
