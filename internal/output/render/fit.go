package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/rng"
)

// FitFigures lists the parameters of a fit, and then its B10 life.
func FitFigures(f fit.Fit) []fit.Param {
	return append(slices.Clip(f.Params), fit.Param{Name: "b10", Estimate: f.B10})
}

// FitColumns returns the table of the fits, and records their warnings.
func FitColumns(r *fit.Result, notes *Footnotes) []Column {
	columns := []Column{
		{Title: "distribution"}, {Title: "AICc", Right: true}, {Title: "log-likelihood", Right: true},
		{Title: "parameter"}, {Title: "estimate", Right: true}, {Title: Percent(r.Confidence) + " interval"},
	}
	twoPlaces := func(x float64) string { return strings.Replace(fmt.Sprintf("%.2f", x), "+Inf", "inf", 1) }
	for _, f := range r.Fits {
		lead := []string{strings.TrimSpace(f.Distribution + " " + notes.Mark(f.Warnings...)), twoPlaces(f.AICc), twoPlaces(f.LogLik)}
		for _, p := range FitFigures(f) {
			// These intervals can span many powers of ten, so each bound keeps its own digits.
			write := func(x float64) string { return Digits(x, p.Digits()) }
			AddRow(columns, append(lead, strings.Replace(p.Name, "b10", "B10 life", 1), write(p.Value), write(p.Low)+" to "+write(p.High))...)
			lead = make([]string, len(lead))
		}
	}
	return columns
}

// FitPart is the result of one kind of unit, in one mode or in all.
type FitPart struct {
	*fit.Result
	// Title is empty for data with no groups, in all modes.
	Title string
	// Group and Mode are empty where they do not apply.
	Group, Mode string
	// Closes is the result whose assembly follows this part, if any does.
	Closes *fit.Result
}

// FitParts lists the parts of a result in the order in which they are shown.
func FitParts(r *fit.Result) (parts []FitPart) {
	groups := r.Groups
	if len(groups) == 0 {
		groups = []*fit.Result{r}
	}
	for _, g := range groups {
		whole := FitPart{Result: g, Group: g.Name}
		lead := "Mode "
		if g != r {
			whole.Title = "Group " + text.Quote(g.Name)
			lead = whole.Title + ", mode "
		}
		parts = append(parts, whole)
		for _, m := range g.Modes {
			parts = append(parts, FitPart{Result: m, Title: lead + text.Quote(m.Name), Group: g.Name, Mode: m.Name})
		}
		for _, owner := range []*fit.Result{g, r} {
			if owner.Assembly != "" && (owner == g || g == groups[len(groups)-1]) {
				parts[len(parts)-1].Closes = owner
			}
		}
	}
	return parts
}

// Paste is some lines for a model, with the words that stand over them.
type Paste struct{ Caption, Lines string }

// Pastes returns what the part offers for a model.
func (p FitPart) Pastes() []Paste {
	where := "for a model whose time_unit is " + cmp.Or(p.Data.TimeUnit, "the unit of the data")
	if p.Data.TimeUnit != "" {
		where += " or any other"
	}
	best := "The best fit"
	switch {
	case p.Bound != nil:
		best = "That bound"
	case p.Goodness != nil && !p.Goodness.Fits:
		best = "No family fits these data. The least bad"
	case p.Location != nil:
		best = "The best fit with no location"
	case len(p.Modes) > 0:
		best = "The best fit of all modes together"
	}
	pastes := []Paste{{best + ", " + where + ":", p.Fits[0].LifeWithUnit()}}
	pastes = append(pastes, uncertainPastes(p.Fits)...)
	if p.Location != nil {
		pastes = append(pastes, Paste{fmt.Sprintf("A Weibull with a location fits better, with a log-likelihood of %.2f. Take it if nothing can fail before that age:",
			p.Location.LogLik), p.Location.Life})
	}
	if p.Closes != nil {
		pastes = append(pastes, Paste{"An assembly of the modes, to put under components:", p.Closes.Assembly})
	}
	return pastes
}

// Finding gives the bound if nothing has failed, or else the course of the hazard.
func (p FitPart) Finding() string {
	if p.Bound == nil {
		return p.Hazard.Words
	}
	life := Digits(p.Bound.MeanLife, 5)
	if 1e4 <= p.Bound.MeanLife && p.Bound.MeanLife < 1e15 {
		life = Count(int64(p.Bound.MeanLife))
	}
	return fmt.Sprintf("With no failures and a constant rate, the mean life is at least %s (one-sided, at %s). That says nothing of wear-out at greater ages.",
		withAgeUnit(life, p.Data), Percent(p.Confidence))
}

func withAgeUnit(figure string, data fit.Summary) string {
	unit := cmp.Or(data.TimeUnit, data.UsageUnit)
	if len(data.TimeUnit) > 2 && unit != "min" {
		unit += "s"
	}
	return strings.TrimSpace(figure + " " + unit)
}

// Omissions says why each family that was not fitted is left out.
func Omissions(r *fit.Result) []string {
	var lines []string
	for _, o := range r.LeftOut {
		lines = append(lines, fmt.Sprintf("The %s is left out: %s.", o.Distribution, o.Reason))
	}
	return lines
}

// DataSource names the file and the sheet of some data.
func DataSource(data fit.Summary) string {
	if data.Sheet != "" {
		return data.File + "[" + data.Sheet + "]"
	}
	return cmp.Or(data.File, "life data")
}

// UnitsSeen counts the units in words.
func UnitsSeen(data fit.Summary) string {
	if data.Columns.Exposure != "" {
		return Counted(data.Failures, "failure") + " in an exposure of " + withAgeUnit(strconv.FormatFloat(data.Exposure, 'g', 10, 64), data)
	}
	counts := Counted(data.Failures, "failure")
	if data.IntervalFailures > 0 {
		counts += " (" + Count(data.IntervalFailures) + " between inspections)"
	}
	counts += " and " + Counted(data.Survivors, "survivor")
	if data.LateEntries > 0 {
		counts += ", of which " + Count(data.LateEntries) + " entered late"
	}
	return counts
}

// ColumnsTaken says which column played which part.
func ColumnsTaken(data fit.Summary) string {
	c := data.Columns
	if c.Exposure != "" {
		c.Time = ""
	}
	status := cmp.Or(c.Status, c.Censored)
	if len(data.FailedValues)+len(data.SurvivorValues) > 0 {
		status = cmp.Or(status, c.Mode)
	}
	var taken []string
	for _, part := range [][2]string{
		{"start", c.Start}, {"time", c.Time}, {"exposure", c.Exposure}, {"last good inspection", c.LastGood}, {"a survivor's time", c.SurvivorTime}, {"unit", c.Unit},
		{"status", status}, {"failures", c.Failures}, {"survivors", c.Survivors}, {"count", c.Count}, {"age at entry", c.Entry}, {"group", c.Group}, {"failure mode", c.Mode},
	} {
		if part[1] == "" {
			continue
		}
		words := part[0] + " from " + text.Quote(part[1])
		if part[0] == "status" && len(data.FailedValues)+len(data.SurvivorValues) == 0 {
			words += ", where a survivor has no date"
		} else if part[0] == "status" {
			words += fmt.Sprintf(", where %s is a failure and %s a survivor", QuoteEach(data.FailedValues), QuoteEach(data.SurvivorValues))
		}
		taken = append(taken, words)
	}
	for _, fact := range [][2]string{{"dates in the order ", data.DateOrder}, {"survivors last seen on ", data.Until}} {
		if fact[1] != "" {
			taken = append(taken, fact[0]+fact[1])
		}
	}
	if cmp.Or(data.TimeUnit, data.UsageUnit) != "" && c.Exposure == "" {
		taken = append(taken, withAgeUnit("ages in", data))
	}
	return strings.Join(taken, "; ")
}

// QuoteEach lists some cells or headers, each in quotes.
func QuoteEach(names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, text.Quote(name))
	}
	return cmp.Or(strings.Join(quoted, ", "), "no value")
}

// uncertainPastes offers the best fit that has uncertain params. A constant rate leaves out the doubt
// about the shape, so the Weibull, which includes it, is offered as well.
func uncertainPastes(fits []fit.Fit) (pastes []Paste) {
	for _, f := range fits {
		caption := "The " + f.Distribution + " fit with the doubt about its parameters, to put under params and in a component" + rivals(f, fits) + ":"
		if f.Uncertain == nil || pastes != nil && f.Dist.Family != rng.Weibull {
			continue
		} else if pastes != nil {
			caption = "That takes the rate to be constant. Unless that is known, this also allows for the doubt about the shape:"
		}
		if pastes = append(pastes, Paste{caption, f.Uncertain.Params + "\n" + f.Uncertain.Life}); f.Dist.Family != rng.Exponential {
			break
		}
	}
	return pastes
}

// rivals names the families that the data can hardly tell from one, though their mean lives differ.
func rivals(f fit.Fit, fits []fit.Fit) string {
	const nearAICc, farMean = 4, 0.1
	var means []string
	for _, other := range fits {
		if math.Abs(other.AICc-f.AICc) < nearAICc && math.Abs(other.Dist.Mean()/f.Dist.Mean()-1) > farMean {
			means = append(means, Digits(other.Dist.Mean(), 3)+" for the "+other.Distribution)
		}
	}
	if means == nil {
		return ""
	}
	return ". It leaves out the doubt about the family, which matters here: its mean life is " + Digits(f.Dist.Mean(), 3) +
		", against " + List(means, "and") + ", which the data allow too"
}
