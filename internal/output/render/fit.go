package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/text"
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
			for i, cell := range append(lead, strings.Replace(p.Name, "b10", "B10 life", 1), write(p.Value), write(p.Low)+" to "+write(p.High)) {
				columns[i].Cells = append(columns[i].Cells, cell)
			}
			lead = make([]string, len(lead))
		}
	}
	return columns
}

// BestFitCaption stands over the line that gives a model the best fit.
func BestFitCaption(data fit.Summary) string {
	return "The best fit, for a model whose time_unit is " + cmp.Or(data.TimeUnit, "the unit of the data") + ":"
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
	counts := Counted(data.Failures, "failure") + " and " + Counted(data.Survivors, "survivor")
	if data.LateEntries > 0 {
		counts += ", of which " + Count(data.LateEntries) + " entered late"
	}
	return counts
}

// ColumnsTaken says which column played which part.
func ColumnsTaken(data fit.Summary) string {
	taken := []string{"time from " + text.Quote(data.Columns.Time)}
	if status := cmp.Or(data.Columns.Status, data.Columns.Censored); status != "" {
		taken = append(taken, fmt.Sprintf("status from %s, where %s is a failure and %s a survivor",
			text.Quote(status), QuoteEach(data.FailedValues), QuoteEach(data.SurvivorValues)))
	}
	if data.Columns.Count != "" {
		taken = append(taken, "count from "+text.Quote(data.Columns.Count))
	}
	if data.Columns.Entry != "" {
		taken = append(taken, "age at entry from "+text.Quote(data.Columns.Entry))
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
