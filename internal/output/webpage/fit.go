package webpage

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/rng"
)

// LifeData lays out the report of some fits.
func LifeData(r *fit.Result, origin Origin) *Page {
	var notes render.Footnotes
	tables := Tables(render.FitColumns(r, &notes))
	page := &Page{
		Title: render.DataSource(r.Data), Kind: "Life data", Description: render.UnitsSeen(r.Data),
		Verdict: "The " + r.Fits[0].Distribution + " fits best. " + r.Hazard.Words,
	}
	page.Add(Section{
		Heading: "The fits, best first", Tables: tables, Footnotes: notes.Notes(), Remarks: slices.Concat(render.Omissions(r), r.Warnings),
		Listings: []Listing{{Caption: render.BestFitCaption(r.Data), Text: r.Fits[0].Life()}},
	})
	page.Add(Fits(r, r.Data.TimeUnit))
	var facts []Fact
	if r.Data.Columns.Time != "" {
		facts = []Fact{{"Columns", render.ColumnsTaken(r.Data)}}
	}
	page.Add(Repeat(origin, append(facts,
		Fact{"Assumptions", "The units fail independently, and what ends the watch on a survivor says nothing about its life."})...))
	return page
}

// Fits is the section with the probability plot of some life data.
func Fits(r *fit.Result, timeUnit string) Section {
	c := chart{
		title: "The data and the fits on Weibull paper", xScale: logarithmic, yScale: weibullPaper,
		xLabel: render.WithUnit("age", timeUnit), yLabel: "share failed",
		caption: "A Weibull life is a straight line here, whose slope is its shape. The dots are the middles of the steps of the Kaplan-Meier estimate.",
	}
	if r.Plot.Bridged {
		c.caption += " At some ages no unit was watched. The best fit supplies the chance of surviving those, so the dots lean towards it."
	}
	data := series{name: "failures", dots: true}
	var ages extent
	for _, p := range r.Plot.Points {
		if p.Time > 0 {
			at := blank(p.Time)
			at.y = p.Unreliability
			data.points = append(data.points, at)
			ages.cover(math.Log(p.Time))
			c.within.cover(weibullPaper.place(p.Unreliability))
		}
	}
	if !ages.any {
		return Section{Heading: "Probability plot", Lead: "The data give no point to plot."}
	}
	c.within.cover(c.within.low-0.25, c.within.high+0.15)
	ages.cover(ages.low-0.1, ages.high+0.1)
	c.series = []series{data}
	for _, f := range r.Fits {
		curve := series{name: f.Distribution}
		for _, step := range grid(ages.high-ages.low, steps/2) {
			at := blank(math.Exp(ages.low + step))
			at.exact = shareFailed(f.Dist, at.x)
			curve.points = append(curve.points, at)
		}
		c.series = append(c.series, curve)
	}
	return Section{Heading: "Probability plot", Figures: figures(c)}
}

// shareFailed does not cut the normal off at 0, since the fit does not.
func shareFailed(d rng.Dist, age float64) float64 {
	if d.Family == rng.Normal {
		return distuv.Normal{Mu: d.Mu, Sigma: d.Sigma}.CDF(age)
	}
	return -math.Expm1(-d.CumHazard(age))
}
