// Package timeseries reads one column of numbers from a table that has a row for each step of a schedule.
package timeseries

import (
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

// MaxRows is a year in half minutes.
const MaxRows = 1_100_000

// Column holds finite numbers, and the line of each.
type Column struct {
	Place    string // the file and its sheet
	Values   []float64
	Lines    []int
	Warnings []string
}

// Read takes the column with a heading, or the only column if that is empty.
// Every error is an InputError that starts with name.
func Read(name string, raw []byte, sheet, heading string) (*Column, error) {
	t, err := table.Read(name, raw, table.Options{Sheet: sheet, SheetOption: "file.xlsx[Sheet]", IsOneColumn: isOneColumn})
	if err != nil {
		return nil, err
	}
	rows, at, err := find(t, heading)
	switch {
	case err != nil:
		return nil, err
	case len(rows) == 0:
		return nil, t.Refuse(0, "the table has no rows with values")
	case len(rows) > MaxRows:
		return nil, t.Refuse(0, "the table passes the limit of %d rows", MaxRows)
	}
	mark, err := decimalMark(t, rows, at)
	if err != nil {
		return nil, err
	}
	c := &Column{Place: t.Place()}
	for i, r := range rows {
		digits, percent := cutPercent(r.Cell(at))
		value, ok := t.Number(digits, mark)
		switch {
		case slices.ContainsFunc(r.Cells, summary().MatchString), i == len(rows)-1 && t.IsTotal(r, at):
			return nil, t.Refuse(r.Line, "this row looks like a summary of the others, and would be read as a step; remove it")
		case digits == "":
			return nil, t.Refuse(r.Line, "the row has no value; each row is one step, so none can be left out")
		case !ok || math.IsInf(value, 0):
			return nil, t.Refuse(r.Line, "cannot read %s as a number", text.Quote(r.Cell(at)))
		case percent:
			value /= 100
		}
		c.Values, c.Lines = append(c.Values, value), append(c.Lines, r.Line)
	}
	warnOfGaps(t, rows, at, mark)
	c.Warnings = t.Warnings
	return c, nil
}

var summary = text.Pattern(`(?i)^((grand|annual|yearly) )?(totals?|sum|mean|average|avg|max(imum)?|min(imum)?):?$`)

func cutPercent(cell string) (string, bool) {
	digits, percent := strings.CutSuffix(cell, "%")
	return strings.TrimSpace(digits), percent
}

func isValue(cell string) bool {
	digits, _ := cutPercent(cell)
	return table.IsNumber(digits)
}

// isOneColumn keeps the decimal commas under a lone heading from parting cells.
func isOneColumn(lines []table.Record) bool {
	return len(lines) > 1 && !strings.ContainsAny(lines[0].Cell(0), ",;\t|") &&
		!slices.ContainsFunc(lines[1:], func(r table.Record) bool { return !isValue(r.Cell(0)) })
}

// find returns the rows below the heading, and its column.
func find(t *table.Table, heading string) (rows []table.Record, at int, err error) {
	if len(t.Records) == 0 {
		return nil, 0, nil
	}
	first := slices.IndexFunc(t.Records, func(r table.Record) bool { return slices.ContainsFunc(r.Cells, isValue) })
	is := func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), strings.TrimSpace(heading)) }
	for i := 0; heading != "" && i < len(t.Records) && (i <= first || first < 0); i++ {
		r := t.Records[i]
		if at = slices.IndexFunc(r.Cells, is); at < 0 {
			continue
		}
		if slices.ContainsFunc(r.Cells[at+1:], is) {
			return nil, 0, t.Refuse(r.Line, "two columns are headed %s", text.Quote(heading))
		}
		for _, row := range t.Records[i+1:] {
			if t.Separator == ',' && len(row.Cells) > len(r.Cells) && isValue(row.Cell(len(r.Cells))) {
				return nil, 0, t.Refuse(row.Line, "this row has more cells than there are headings; write numbers with a decimal point and no marks for thousands")
			}
		}
		return t.Records[i+1:], at, nil
	}
	if first < 0 {
		return nil, 0, nil
	}
	filled := func(cell string) bool { return cell != "" }
	head, known := t.Records[max(first-1, 0)], "; the table has no headings"
	if first > 0 {
		names := slices.DeleteFunc(slices.Clone(head.Cells), func(cell string) bool { return !filled(cell) })
		known = "; the columns are " + text.Printable(strings.Join(names[:min(len(names), 20)], ", "))
	}
	if heading != "" {
		return nil, 0, t.Refuse(head.Line, "no column is headed %s%s", text.Quote(heading), known)
	}
	at = slices.IndexFunc(t.Records[first].Cells, filled)
	for _, r := range t.Records[first:] {
		if len(r.Cells) > at && slices.ContainsFunc(r.Cells[at+1:], filled) {
			return nil, 0, t.Refuse(head.Line, "the table has several columns, so the schedule needs \"column:\"%s", known)
		}
	}
	return t.Records[first:], at, nil
}

func decimalMark(t *table.Table, rows []table.Record, at int) (byte, error) {
	var marks table.Marks
	for _, r := range rows {
		digits, _ := cutPercent(r.Cell(at))
		t.Sight(&marks, r.Line, digits)
	}
	mark, err := t.DecimalMark(marks)
	if err == nil && mark == 0 {
		err = t.Refuse(marks.Either.Line, "the mark in %s may part decimals or thousands; write the numbers without marks for thousands, "+
			"or one of them with more or fewer than three decimals", text.Quote(marks.Either.Cell))
	}
	return mark, err
}

// warnOfGaps warns where rows seem to be missing, or to run backward, since only their order says when they hold.
func warnOfGaps(t *table.Table, rows []table.Record, at int, mark byte) {
	var gaps []float64 // in the first column if that counts the rows, and otherwise in their lines
	for i := 1; i < len(rows); i++ {
		before, wasNumber := t.Number(rows[i-1].Cell(0), mark)
		now, isNumber := t.Number(rows[i].Cell(0), mark)
		if at == 0 || !wasNumber || !isNumber {
			before, now = float64(rows[i-1].Line), float64(rows[i].Line)
		}
		gaps = append(gaps, now-before)
	}
	if len(gaps) < 2 {
		return
	}
	sorted := slices.Sorted(slices.Values(gaps))
	usual := sorted[(len(sorted)-1)/2]
	odd := slices.IndexFunc(gaps, func(gap float64) bool { return math.Abs(gap-usual) > 0.2*usual })
	switch {
	case sorted[len(sorted)-1] < 0:
		t.Warn(rows[0].Line, "the first column counts down, but the rows are taken as steps from top to bottom")
	case sorted[0] >= 0 && usual > 0 && odd >= 0:
		t.Warn(rows[odd+1].Line, "a row seems to be missing or repeated here, but each row is taken as one step of the same length")
	}
}
