package lifedata

import (
	"errors"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

var groupMarks = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ", "−", "-")

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// parseNumber reads s with the given decimal mark. The other mark, a space or an
// apostrophe may group the digits. A number out of range comes back as such.
func parseNumber(s string, decimal byte) (float64, bool) {
	plain := true
	for i := range len(s) {
		switch b := s[i]; {
		case isDigit(b) || b == decimal || b == 'e' || b == 'E' || b == '-' || b == '+':
		case b == '.' || b == ',' || b == ' ' || b == '\'' || b > 127:
			plain = false
		default:
			return 0, false
		}
	}
	if !plain {
		whole, fraction, marked := strings.Cut(groupMarks.Replace(s), string(decimal))
		if whole, plain = ungroup(whole); !plain || marked && fraction == "" || strings.Trim(fraction, "0123456789") != "" {
			return 0, false
		}
		s = whole + "." + fraction
	}
	if strings.HasSuffix(s, ",") { // an empty cell after a number, not a decimal mark
		return 0, false
	}
	v, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	if v == 0 && err == nil && strings.ContainsAny(s[:strings.IndexAny(s+"e", "eE")], "123456789") {
		v = minTime / 2 // an underflow is not a zero
	}
	return v, err == nil || errors.Is(err, strconv.ErrRange)
}

// ungroup joins digits that are grouped as in 1,234,567 or in 12,34,567.
func ungroup(s string) (string, bool) {
	digits := strings.TrimLeft(s, "+-")
	i := strings.IndexAny(digits, "., ")
	if i < 0 {
		return s, digits != ""
	}
	groups := strings.Split(digits, digits[i:i+1])
	for j, g := range groups {
		fits := len(g) == 3 || len(g) == 2 && j < len(groups)-1 && digits[i] == ','
		if j == 0 {
			fits = 0 < len(g) && len(g) <= 3 && g[0] != '0'
		}
		if !fits || strings.Trim(g, "0123456789") != "" {
			return "", false
		}
	}
	return s[:len(s)-len(digits)] + strings.Join(groups, ""), true
}

// cutPlus takes off the plus that marks a survivor's time, as in 1200+.
func cutPlus(s string) (string, bool) {
	rest, marked := strings.CutSuffix(s, "+")
	return strings.TrimRight(rest, " "), marked
}

// isNumber reports whether s is a number with either decimal mark.
func isNumber(s string) bool {
	s, _ = cutPlus(s)
	if _, ok := parseNumber(s, '.'); ok {
		return true
	}
	_, ok := parseNumber(s, ',')
	return ok
}

// isFigure reports whether s is a number or a date, and so no name.
func isFigure(s string) bool {
	return isNumber(s) || s != "" && isDigit(s[0]) && !strings.ContainsAny(s, "\t;|,") && isDate(s)
}

// sighting is a cell that bears on the decimal mark.
type sighting struct {
	line int
	cell string
}

// decimalMark finds the one decimal mark of the columns that hold numbers.
func (t *table) decimalMark() (byte, error) {
	if t.Decimal != "" {
		return t.Decimal[0], nil
	}
	var point, comma, either sighting
	unmarked := false
	for _, r := range t.records {
		for _, c := range []*column{t.time, t.entry, t.count} {
			if c == nil {
				continue
			}
			s, _ := cutPlus(r.cell(c.index))
			if !strings.ContainsAny(s, ".,") {
				unmarked = unmarked || c == t.time
				continue
			}
			_, withPoint := parseNumber(s, '.')
			_, withComma := parseNumber(s, ',')
			// Where commas part the cells, and in a workbook, 1.234 is plain.
			withComma = withComma && (!withPoint || strings.Contains(s, ",") || t.separator != ',' && t.separator != 0)
			seen := &either
			switch {
			case !withPoint && !withComma:
				continue
			case !withComma:
				seen = &point
			case !withPoint:
				seen = &comma
			}
			if seen.line == 0 {
				*seen = sighting{r.line, s}
			}
		}
	}
	switch {
	case point.line > 0 && comma.line > 0:
		return 0, t.refuse(comma.line, "%s needs a decimal comma, but %s on line %d needs a decimal point; write all numbers in one way",
			text.Quote(comma.cell), text.Quote(point.cell), point.line)
	case comma.line > 0:
		return ',', nil
	case point.line > 0 || either.line == 0:
		return '.', nil
	}
	// Times that all have three decimals, with the mark that goes with the separator.
	mark := either.cell[strings.IndexAny(either.cell, ".,")]
	if !unmarked && (mark == ',') == (t.separator == ';') {
		t.warn(either.line, "the %q in %s was read as a decimal mark; if it marks thousands, say so with ReadOptions.Decimal", mark, text.Quote(either.cell))
		return mark, nil
	}
	return 0, t.refuse(either.line, "%s is ambiguous, as the %q may mark decimals or thousands; name the decimal mark with ReadOptions.Decimal point or ReadOptions.Decimal comma",
		text.Quote(either.cell), mark)
}

// number reads a cell that must hold a number of 0 or more.
func (t *table) number(r record, c *column, s string, decimal byte) (float64, error) {
	if t.separator == 0 && decimal == ',' && strings.Contains(s, ".") && !strings.Contains(s, ",") {
		return 0, t.refuse(r.line, "%s in %s has a point, though the decimal mark is a comma; store all the cells as numbers", text.Quote(s), c)
	}
	v, ok := parseNumber(s, decimal)
	switch {
	case ok && v < 0:
		return 0, t.refuse(r.line, "%s in %s is negative", text.Quote(s), c)
	case ok && v != 0 && (v < minTime || v > maxTime):
		return 0, t.refuse(r.line, "%s in %s is outside the range from %g to %g", text.Quote(s), c, minTime, maxTime)
	case ok:
		return v, nil
	case s == "":
		return 0, t.refuse(r.line, "%s is empty; fill it in, or remove the row", c)
	case isNumber(s):
		return 0, t.refuse(r.line, "%s in %s is not a number with the decimal mark %q", text.Quote(s), c, decimal)
	case isDate(s):
		return 0, t.refuse(r.line, "%s in %s is a date or a clock time; give each unit's age as a plain number, such as the days from its start to its end",
			text.Quote(s), c)
	}
	return 0, t.refuse(r.line, "%s in %s is not a number", text.Quote(s), c)
}
