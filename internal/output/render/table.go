// Package render writes results as tables for people, and as JSON and CSV for programs.
package render

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// The significant digits of an exact derivative, of another exact value, and of
// a time or param that names a row.
const (
	SlopeDigits = 7
	ExactDigits = 10
	LabelDigits = 12
)

// Table writes a result for people to read. The model, which may be nil, gives
// the assumptions under the table.
func Table(r *result.Result, m *spec.Model) string {
	var notes Footnotes
	table := Columns(withParamUnits(Figures(r, &notes), m)...)
	remarks := notes.String()
	for _, note := range Remarks(r) {
		remarks += Paragraph("Note: ", note)
	}
	footer := Paragraph("", Effort(r))
	if words := Assumptions(r, m); words != "" {
		footer = Paragraph("", words) + footer
	}
	return Sections(Title(r.Model, r.Partial), table, remarks, footer)
}

// withParamUnits adds its unit to the title of each param that was varied.
func withParamUnits(columns []Column, m *spec.Model) []Column {
	for i := 0; m != nil && i < len(columns); i++ {
		if k := slices.IndexFunc(m.Params, func(p spec.Param) bool { return p.Name == columns[i].param }); k >= 0 {
			columns[i].Title = WithUnit(columns[i].Title, paramUnit(m.Params[k], m.TimeUnit))
		}
	}
	return columns
}

// paramUnit is empty unless the model has a unit of time, and shows that the param is a time or a rate.
func paramUnit(p spec.Param, timeUnit string) string {
	switch {
	case p.Power == 1:
		return timeUnit
	case p.Power == -1 && timeUnit != "":
		return "1/" + timeUnit
	}
	return ""
}

// Figures returns the columns of a result's table, and records the notes of its rows.
func Figures(r *result.Result, notes *Footnotes) []Column {
	if Uncertain(r) {
		return uncertaintyFigures(r, notes)
	}
	basis := column(r, "histories", false, func(row *result.Row) string { return histories(r, row) })
	if Derivatives(r) {
		r, basis = ranking(r), Column{}
	}
	return slices.Concat(labels(r), figures(r), []Column{
		basis, column(r, "notes", true, func(row *result.Row) string { return notes.Mark(row.Notes...) }),
	})
}

// histories says what a row rests on, where that is not the result's plain runs.
func histories(r *result.Result, row *result.Row) string {
	switch {
	case row.Method == "rare":
		return Count(cmp.Or(row.Samples, r.Runs)) + " weighted"
	case row.Samples > 0:
		return Count(row.Samples)
	}
	return ""
}

// Remarks returns the notes on a whole result, and what its table needs explained.
func Remarks(r *result.Result) []string {
	remarks := slices.Clip(r.Notes)
	if Uncertain(r) {
		return append(remarks, uncertaintyRemarks(r)...)
	}
	if i := slices.IndexFunc(r.Results, func(row result.Row) bool { return row.Percentile != nil }); i >= 0 {
		row := &r.Results[i]
		remarks = append(remarks, Percentile(row)+" is the value that "+Percent(float64(*row.Percentile))+
			" of the runs do not exceed; a row with no percentile is the mean")
	}
	if Derivatives(r) {
		return append(remarks, "a figure is the change in the measure per unit of the param; "+
			"its elasticity is the change in percent when the param grows by 1%")
	}
	return remarks
}

// Title writes the line above a table.
func Title(model string, partial bool) string {
	if partial {
		model += " (partial)"
	}
	return Paragraph("", model)
}

// Sections joins the pieces of a page that are not empty, with a blank line between them.
func Sections(pieces ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(pieces), func(s string) bool { return s == "" }), "\n")
}

func column(r *result.Result, title string, folds bool, cell func(*result.Row) string) Column {
	c := Column{Title: title, Folds: folds, Cells: make([]string, len(r.Results))}
	for i := range r.Results {
		c.Cells[i] = cell(&r.Results[i])
	}
	return c
}

func optional(v *result.Value, digits int) string {
	if v == nil {
		return ""
	}
	return Digits(float64(*v), digits)
}

// labels returns the columns that say what each row of a result is about.
func labels(r *result.Result) []Column {
	units := map[string]string{}
	for _, m := range spec.AllMeasures() {
		units[m.String()] = Unit(m.Kind, r.TimeUnit)
	}
	columns := []Column{column(r, "measure", false, func(row *result.Row) string {
		return WithUnit(row.Measure, units[row.Measure])
	})}
	for _, name := range Swept(r) {
		c := column(r, name, false, func(row *result.Row) string { return optional(param(r, row, name), LabelDigits) })
		c.param = name
		columns = append(columns, c)
	}
	times := column(r, WithUnit("time", r.TimeUnit), false, func(row *result.Row) string { return optional(row.Time, LabelDigits) })
	times.Right = true
	columns = append(columns, times,
		column(r, "of", true, func(row *result.Row) string { return row.Of }),
		column(r, "level", false, func(row *result.Row) string { return optional(row.Level, LabelDigits) }),
		column(r, "percentile", false, Percentile))
	for i := range columns {
		columns[i].Key = true
	}
	return columns
}

// Percentile names that of a row, as in "P10". It is empty for a mean.
func Percentile(row *result.Row) string {
	if row.Percentile == nil {
		return ""
	}
	return "P" + Digits(100*float64(*row.Percentile), LabelDigits)
}

// WithUnit writes a title with its unit, if it has one, in brackets.
func WithUnit(title, unit string) string {
	if unit == "" {
		return title
	}
	return title + " (" + unit + ")"
}

// Unit returns what a kind of measure is counted in. It is empty for a share.
func Unit(k spec.Kind, timeUnit string) string {
	if timeUnit == "" {
		timeUnit = "time"
	}
	switch k.Traits().Dimension {
	case spec.Duration:
		return timeUnit
	case spec.Count:
		return "count"
	case spec.Frequency:
		return "1/" + timeUnit
	case spec.Volume:
		return "capacity × " + timeUnit
	case spec.Money:
		return "money"
	case spec.MoneyPerTime:
		return "money/" + timeUnit
	default:
		return ""
	}
}

// Swept lists the params that some row gives a value of its own.
func Swept(r *result.Result) []string {
	all := map[string]float64{}
	for i := range r.Results {
		maps.Copy(all, r.Results[i].Params)
	}
	return slices.Sorted(maps.Keys(all))
}

func param(r *result.Result, row *result.Row, name string) *result.Value {
	for _, params := range []map[string]float64{row.Params, r.Params} {
		if v, ok := params[name]; ok {
			return new(result.Value(v))
		}
	}
	return nil
}

func figures(r *result.Result) []Column {
	estimates, intervals := Column{Title: "estimate"}, Column{Title: Percent(r.Confidence) + " interval"}
	for i := range r.Results {
		estimate, interval := Estimate(&r.Results[i])
		estimates.Cells, intervals.Cells = append(estimates.Cells, estimate), append(intervals.Cells, interval)
	}
	return []Column{
		estimates, intervals,
		column(r, "exact", false, func(row *result.Row) string { return optional(row.Exact, soundDigits(row)) }),
		column(r, "elasticity", false, func(row *result.Row) string {
			if row.Elasticity == nil {
				return ""
			}
			return Rough(float64(*row.Elasticity))
		}),
	}
}

// Estimate writes the estimate of a row and its interval. Either is empty if the row has none.
func Estimate(row *result.Row) (estimate, interval string) {
	const unsupported = 2 // the digits of an estimate that has no interval
	switch {
	case row.Inconclusive:
		return optional(row.Estimate, unsupported), "inconclusive"
	case row.Low == nil || row.High == nil:
		return optional(row.Estimate, unsupported), ""
	case row.Estimate == nil:
		_, from, to := Interval(math.NaN(), float64(*row.Low), float64(*row.High))
		return "", from + " to " + to
	}
	mid, from, to := Interval(float64(*row.Estimate), float64(*row.Low), float64(*row.High))
	return mid, from + " to " + to
}

// Footnotes numbers notes, giving equal ones the same number. The zero value is ready for use.
type Footnotes struct {
	numbers map[string]int
	notes   []string
}

// Mark records some notes and returns the mark that refers to them, such as "[1,3]".
func (f *Footnotes) Mark(notes ...string) string {
	if len(notes) == 0 {
		return ""
	}
	if f.numbers == nil {
		f.numbers = map[string]int{}
	}
	var marks []string
	for _, note := range notes {
		if f.numbers[note] == 0 {
			f.notes = append(f.notes, note)
			f.numbers[note] = len(f.notes)
		}
		if mark := strconv.Itoa(f.numbers[note]); !slices.Contains(marks, mark) {
			marks = append(marks, mark)
		}
	}
	return "[" + strings.Join(marks, ",") + "]"
}

// Notes returns the notes in the order of their numbers.
func (f *Footnotes) Notes() []string { return f.notes }

// String lists the notes under their numbers.
func (f *Footnotes) String() string {
	var b strings.Builder
	for i, note := range f.notes {
		b.WriteString(Paragraph(fmt.Sprintf("[%d] ", i+1), note))
	}
	return b.String()
}
