package lifedata

import (
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// decimalMark finds the one decimal mark of the columns that hold numbers.
func (t *reading) decimalMark() (byte, error) {
	if t.Decimal != "" {
		return t.Decimal[0], nil
	}
	var marks table.Marks
	unmarked := false
	for _, r := range t.Records {
		for _, c := range []*column{t.time, t.entry, t.count} {
			if c == nil {
				continue
			}
			s, _ := table.CutPlus(r.Cell(c.index))
			unmarked = unmarked || c == t.time && !strings.ContainsAny(s, ".,")
			t.Sight(&marks, r.Line, s)
		}
	}
	if mark, err := t.DecimalMark(marks); mark != 0 || err != nil {
		return mark, err
	}
	either := marks.Either
	// Times that all have three decimals, with the mark that goes with the separator.
	mark := either.Cell[strings.IndexAny(either.Cell, ".,")]
	if !unmarked && (mark == ',') == (t.Separator == ';') {
		t.Warn(either.Line, "the %q in %s was read as a decimal mark; if it marks thousands, say so with ReadOptions.Decimal", mark, text.Quote(either.Cell))
		return mark, nil
	}
	return 0, t.Refuse(either.Line, "%s is ambiguous, as the %q may mark decimals or thousands; name the decimal mark with ReadOptions.Decimal point or ReadOptions.Decimal comma",
		text.Quote(either.Cell), mark)
}

// number reads a cell that must hold a number of 0 or more.
func (t *reading) number(r table.Record, c *column, s string, decimal byte) (float64, error) {
	if t.Separator == 0 && decimal == ',' && strings.Contains(s, ".") && !strings.Contains(s, ",") {
		return 0, t.Refuse(r.Line, "%s in %s has a point, though the decimal mark is a comma; store all the cells as numbers", text.Quote(s), c)
	}
	v, ok := table.ParseNumber(s, decimal)
	switch {
	case ok && v < 0:
		return 0, t.Refuse(r.Line, "%s in %s is negative", text.Quote(s), c)
	case ok && v != 0 && (v < minTime || v > maxTime):
		return 0, t.Refuse(r.Line, "%s in %s is outside the range from %g to %g", text.Quote(s), c, minTime, maxTime)
	case ok:
		return v, nil
	case s == "":
		return 0, t.Refuse(r.Line, "%s is empty; fill it in, or remove the row", c)
	case table.IsNumber(s):
		return 0, t.Refuse(r.Line, "%s in %s is not a number with the decimal mark %q", text.Quote(s), c, decimal)
	case table.IsDate(s):
		return 0, t.Refuse(r.Line, "%s in %s is a date or a clock time; give each unit's age as a plain number, such as the days from its start to its end",
			text.Quote(s), c)
	}
	return 0, t.Refuse(r.Line, "%s in %s is not a number", text.Quote(s), c)
}
