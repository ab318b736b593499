package webpage

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/rng"
)

// LifeData lays out the report of some fits.
func LifeData(r *fit.Result, origin Origin) *Page {
	page := &Page{Title: render.DataSource(r.Data), Kind: "Life data", Description: render.UnitsSeen(r.Data)}
	parts := render.FitParts(r)
	switch page.Verdict = parts[0].Finding(); {
	case r.Comparison != nil:
		page.Verdict = r.Comparison.Words
	case len(r.Groups) > 0:
		page.Verdict = r.Hazard.Words
	case r.Goodness != nil && !r.Goodness.Fits:
		page.Verdict, page.Alarm = "No family fits these data. The probability plot shows where they part.", true
	case len(r.Fits) > 1:
		page.Verdict = "The " + r.Fits[0].Distribution + " fits best. " + page.Verdict
	}
	if len(r.Groups) > 0 && len(r.Warnings) > 0 {
		page.add(Section{Heading: "Warnings", Remarks: r.Warnings})
	}
	for _, part := range parts {
		var notes render.Footnotes
		tables := tablesOf(render.FitColumns(part.Result, &notes))
		fits := Section{Heading: "The fits, best first", Tables: tables, Footnotes: notes.Notes(), Remarks: slices.Concat(render.Omissions(part.Result), part.Warnings)}
		for _, paste := range part.Pastes() {
			fits.Listings = append(fits.Listings, Listing{Caption: paste.Caption, Text: paste.Lines})
		}
		plot := probabilityPlot(part.Result, cmp.Or(r.Data.TimeUnit, r.Data.UsageUnit))
		if part.Title != "" {
			fits.Heading, fits.Lead, plot.Heading = part.Title, render.UnitsSeen(part.Data)+". "+part.Finding(), part.Title+": probability plot"
		}
		if page.add(fits); part.Bound == nil && r.Data.Columns.Exposure == "" {
			page.add(plot)
		}
	}
	var facts []Fact
	if r.Data.Columns.Time != "" {
		facts = []Fact{{"Columns", render.ColumnsTaken(r.Data)}}
	}
	page.add(howToRepeat(origin, append(facts,
		Fact{"Assumptions", "The units fail independently, and what ends the watch on a survivor says nothing about its life."})...))
	return page
}

// probabilityPlot is the section that shows the data and the fits on Weibull paper.
func probabilityPlot(r *fit.Result, timeUnit string) Section {
	c := chart{
		title: "The data and the fits on Weibull paper", xScale: logarithmic, yScale: weibullPaper,
		xLabel: render.WithUnit("age", timeUnit), yLabel: "share failed",
		caption: "A Weibull life is a straight line here, whose slope is its shape.",
	}
	if r.Plot.Turnbull {
		c.caption += " The dots are the Turnbull estimate at the inspections."
	} else {
		c.caption += " The dots are the middles of the steps of the Kaplan-Meier estimate."
	}
	if r.Plot.Bridged {
		c.caption += " At some ages no unit was watched. The best fit supplies the chance of surviving those, so the dots lean towards it."
	}
	data := series{name: "failures", dots: true}
	var ages extent
	for _, p := range r.Plot.Points {
		if p.Time > 0 {
			data.points = append(data.points, estimateAt(p.Time, p.Unreliability))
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
	fits := r.Fits
	if l := r.Location; l != nil {
		fits = append(slices.Clip(fits), fit.Fit{Distribution: "with a location", Dist: rng.Dist{Family: rng.Weibull, Shape: l.Shape, Scale: l.Scale, Location: l.Location}})
	}
	for _, f := range fits {
		curve := series{name: f.Distribution}
		for _, step := range grid(ages.high-ages.low, steps/2) {
			age := math.Exp(ages.low + step)
			curve.points = append(curve.points, exactAt(age, shareFailed(f.Dist, age)))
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
