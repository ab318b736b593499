package table

import (
	"errors"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// underflow stands for a number that is too small to hold, which is not a zero.
const underflow = 5e-324

var groupMarks = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ", "−", "-")

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// ParseNumber reads s with the given decimal mark. The other mark, a space or an
// apostrophe may group the digits. A number out of range comes back as such.
func ParseNumber(s string, decimal byte) (float64, bool) {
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
		v = underflow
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

// CutPlus takes off the plus that marks a survivor's time, as in 1200+.
func CutPlus(s string) (string, bool) {
	rest, marked := strings.CutSuffix(s, "+")
	return strings.TrimRight(rest, " "), marked
}

// IsNumber reports whether s is a number with either decimal mark.
func IsNumber(s string) bool {
	s, _ = CutPlus(s)
	if _, ok := ParseNumber(s, '.'); ok {
		return true
	}
	_, ok := ParseNumber(s, ',')
	return ok
}

// IsQuantity reports whether s is a number, with or without a unit.
func IsQuantity(s string) bool {
	s, _ = CutPlus(s)
	s, _ = CutUnit(s)
	return IsNumber(s)
}

// IsFigure reports whether s is a quantity or a date, and so no name.
func IsFigure(s string) bool {
	return IsQuantity(s) || IsFullDate(s) || s != "" && isDigit(s[0]) && !strings.ContainsAny(s, "\t;|,") && IsDate(s)
}

// Number is ParseNumber for a cell of the table. A number that a workbook stores as one has
// a decimal point, whatever mark the cells of text have.
func (t *Table) Number(s string, decimal byte) (float64, bool) {
	if decimal == ',' && t.isStored(s) {
		decimal = '.'
	}
	return ParseNumber(s, decimal)
}

// Sighting is a cell that a message may have to name.
type Sighting struct {
	Line int // 0 if there is none
	Cell string
}

// Marks holds the first cell that needs a decimal point, the first that needs a
// comma, and the first in which the mark may as well group thousands.
type Marks struct{ Point, Comma, Either Sighting }

// Sight notes what a cell says of the decimal mark.
func (t *Table) Sight(m *Marks, line int, s string) {
	if !strings.ContainsAny(s, ".,") || t.isStored(s) {
		return
	}
	_, withPoint := ParseNumber(s, '.')
	_, withComma := ParseNumber(s, ',')
	// Where commas part the cells, 1.234 is plain.
	withComma = withComma && (!withPoint || strings.Contains(s, ",") || t.Separator != ',')
	seen := &m.Either
	switch {
	case !withPoint && !withComma:
		return
	case !withComma:
		seen = &m.Point
	case !withPoint:
		seen = &m.Comma
	}
	if seen.Line == 0 {
		*seen = Sighting{line, s}
	}
}

// DecimalMark returns the mark that the cells call for, or 0 if they leave it open.
func (t *Table) DecimalMark(m Marks) (byte, error) {
	switch {
	case m.Point.Line > 0 && m.Comma.Line > 0:
		return 0, t.Refuse(m.Comma.Line, "%s needs a decimal comma, but %s on line %d needs a decimal point; write all numbers in one way",
			text.Quote(m.Comma.Cell), text.Quote(m.Point.Cell), m.Point.Line)
	case m.Comma.Line > 0:
		return ',', nil
	case m.Point.Line > 0 || m.Either.Line == 0:
		return '.', nil
	}
	return 0, nil
}
