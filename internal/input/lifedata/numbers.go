package lifedata

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// notation is how the file writes its numbers and dates.
type notation struct {
	decimal byte
	unit    table.Unit // into which all ages are converted
	mixed   bool       // some cells are in another unit than that
	inCells bool       // some cells of the time name their unit
	dated   bool
	order   table.Order
	until   float64 // in days, if the Options have it
}

// written is a cell of ages, taken apart.
type written struct {
	number string
	lower  string // in a range such as 500-1000
	unit   table.Unit
	side   byte // '<' for a failure before the age, '>' for a survivor
	// An elapsed time such as 1150:30 has its number of parts, and the number is its seconds.
	parts int
}

var (
	span         = text.Pattern(`^(\d[\d.,]*) ?(?:-|–|to|\.\.) ?(\d[\d.,]*)$`)
	daysAndClock = text.Pattern(`^(\d+) ?d(?:ays?)?,? (\d+:[\d:.]+)$`)
)

func takeApart(cell string) (w written) {
	if w.number = cell; strings.Trim(cell, "0123456789.") == "" && !strings.Contains(cell, "..") {
		return w
	}
	if rest, plus := table.CutPlus(cell); plus {
		cell, w.side = rest, '>'
	} else if rest := strings.TrimLeft(cell, "<≤= "); rest != cell && cell[0] != '=' {
		cell, w.side = rest, '<'
	} else if rest := strings.TrimLeft(cell, ">≥= "); rest != cell && cell[0] != '=' {
		cell, w.side = rest, '>'
	}
	w.number, w.unit = table.CutUnit(cell)
	if strings.Contains(cell, ":") {
		clock, days := w.number, 0.0
		if m := daysAndClock().FindStringSubmatch(cell); m != nil {
			days, _ = strconv.ParseFloat(m[1], 64)
			clock = m[2]
		}
		if seconds, parts := table.ParseElapsed(clock); parts > 0 {
			w.number, w.parts = strconv.FormatFloat(days*86400+seconds, 'f', -1, 64), parts
		}
	} else if w.side == 0 && (strings.ContainsAny(w.number, "-–t") || strings.Contains(w.number, "..")) {
		if m := span().FindStringSubmatch(w.number); m != nil && m[2][0] != '0' {
			w.lower, w.number = m[1], m[2]
		}
	}
	return w
}

// isAge reports whether a cell is an age in any of the ways that people write one.
func isAge(cell string) bool {
	w := takeApart(cell)
	lower, _ := roughly(w.lower)
	upper, ok := roughly(w.number)
	return ok && (w.lower == "" || lower < upper)
}

// isBounded reports whether a cell says by itself that the failure was not seen at that age.
func isBounded(cell string) bool { w := takeApart(cell); return w.side != 0 || w.lower != "" }

func isClock(cell string) bool {
	seconds, parts := table.ParseElapsed(strings.TrimRight(cell, " APMapm"))
	return parts > 0 && seconds <= 86400
}

// ages lists the columns that say when something happened to a unit.
func (t *reading) ages() (all []*column) {
	for _, p := range []role{t.time, t.survivorTime, t.lastGood, t.entry, t.start} {
		if p.column != nil {
			all = append(all, p.column)
		}
	}
	return all
}

func (t *reading) settleNotation() (err error) {
	if t.dated = t.start.column != nil && t.start.holds == dates; t.dated {
		t.unit, _ = table.ParseUnit("day")
		err = t.settleDates()
	} else if err = t.settleUnit(); t.Until != "" {
		t.Warn(0, "ReadOptions.Until was not used, as the ages come from %s and not from dates", t.time.column)
	}
	if t.unit.Measures == "time" {
		t.data.TimeUnit = t.unit.Name
	} else {
		t.data.UsageUnit = t.unit.Name
	}
	if err == nil {
		t.decimal, err = t.decimalMark()
	}
	return err
}

var hour, _ = table.ParseUnit("h")

// unitOfCell returns the unit that the cell itself, its row or its column gives, if any does.
func (t *reading) unitOfCell(r table.Record, c *column, w written) (table.Unit, error) {
	unit := w.unit
	if cell := t.units.cell(r); cell != "" {
		ofRow, ok := unitIn(cell)
		switch {
		case !ok:
			return unit, t.Refuse(r.Line, "%s in %s is not a known unit; give ReadOptions.UnitColumn none if all ages are in one unit", text.Quote(cell), t.units.column)
		case t.units.asked == "" && ofRow != cmp.Or(unit, c.unit, ofRow):
			return unit, t.Refuse(r.Line, "%s in %s is not the unit that %s names; give ReadOptions.UnitColumn %d or ReadOptions.UnitColumn none",
				text.Quote(cell), t.units.column, c, t.units.number())
		}
		unit = cmp.Or(unit, ofRow)
	}
	if w.parts > 0 {
		return cmp.Or(unit, c.unit, hour), nil
	}
	return cmp.Or(unit, c.unit), nil
}

// settleUnit takes the unit of the header, or else the smallest that the cells name.
func (t *reading) settleUnit() error {
	var first table.Unit
	for _, c := range t.ages() {
		for _, r := range t.Records {
			w := takeApart(c.cell(r))
			if w.number == "" || t.units.column == nil && w.unit.Name == "" && w.parts == 0 && first == c.unit {
				continue
			}
			unit, err := t.unitOfCell(r, c, w)
			switch first = cmp.Or(first, unit); {
			case err != nil:
				return err
			case unit.Name == "":
				continue
			case unit.Measures != first.Measures || unit.Measures != cmp.Or(c.unit, unit).Measures && t.units.asked == "":
				return t.Refuse(r.Line, "%s names more than one unit, and %s cannot be converted to %s; give all ages in one measure, or fit each from a file of its own",
					cmp.Or(t.units.column, c), unit.Name, cmp.Or(c.unit, first).Name)
			case t.unit.Name == "" || unit.Size < t.unit.Size:
				t.unit = unit
			}
			t.mixed, t.inCells = t.mixed || unit != first, t.inCells || c == t.time.column
		}
	}
	if t.time.unit.Measures == t.unit.Measures || t.unit.Name == "" {
		t.unit = t.time.unit
	}
	return nil
}

// decimalMark finds the one decimal mark of the columns that hold numbers.
func (t *reading) decimalMark() (byte, error) {
	if t.Decimal != "" {
		return t.Decimal[0], nil
	}
	columns := []*column{t.count.column, t.failures.column, t.survivors.column}
	if !t.dated {
		columns = append(t.ages(), columns...)
	}
	var marks table.Marks
	unmarked, round := false, true
	for _, r := range t.Records {
		for _, c := range columns {
			if w := takeApart(c.cell(r)); w.parts == 0 && w.number != "" {
				if c == t.time.column {
					unmarked, round = unmarked || !strings.ContainsAny(w.number, ".,"), round && strings.HasSuffix(w.number, "0")
				}
				t.Sight(&marks, r.Line, w.number)
				t.Sight(&marks, r.Line, w.lower)
			}
		}
	}
	if mark, err := t.DecimalMark(marks); mark != 0 || err != nil {
		return mark, err
	}
	either := marks.Either
	// Times that all need three decimals, with the mark that goes with the separator.
	mark := either.Cell[strings.IndexAny(either.Cell, ".,")]
	if !unmarked && (!round || mark == ',') && t.Separator != 0 && (mark == ',') == (t.Separator == ';') && !t.dated {
		t.Warn(either.Line, "the %q in %s was read as a decimal mark; if it marks thousands, say so with ReadOptions.Decimal", mark, text.Quote(either.Cell))
		return mark, nil
	}
	return 0, t.Refuse(either.Line, "%s is ambiguous, as the %q may mark decimals or thousands; name the decimal mark with ReadOptions.Decimal point or ReadOptions.Decimal comma",
		text.Quote(either.Cell), mark)
}

// age reads a cell of ages in the unit of the data. The lower end is that of a range.
func (t *reading) age(r table.Record, c *column, w written) (lower, upper float64, err error) {
	unit, err := t.unitOfCell(r, c, w)
	switch {
	case err != nil:
		return 0, 0, err
	case w.parts > 0 && (c.holds == clocks || unit.Measures != "time" || w.parts == 2 && unit != hour && unit.Name != "min"):
		return 0, 0, t.Refuse(r.Line, "%s in %s is a date or a clock time; if it is an elapsed time, put its unit in the header, as in \"Time (h)\"", text.Quote(c.cell(r)), c)
	case w.parts > 0:
		if upper, _ = strconv.ParseFloat(w.number, 64); w.parts == 2 && unit != hour {
			upper /= 60 // minutes and seconds
		}
		return 0, upper / t.unit.Size, nil
	case w.lower != "" && !isAge(c.cell(r)):
		w = written{number: c.cell(r)}
	case w.lower != "":
		lower, err = t.number(r, c, w.lower)
	}
	if err == nil {
		upper, err = t.number(r, c, w.number)
	}
	switch {
	case err == nil && unit.Name == "" && (t.mixed || c == t.time.column && t.inCells) && upper != 0:
		err = t.Refuse(r.Line, "%s in %s has no unit, though other ages have one; give it one, or name its unit in the header", text.Quote(w.number), c)
	case w.unit.Name == "s" && c.unit.Size > 60 && !strings.Contains(strings.ToLower(c.cell(r)), "se"):
		err = t.Refuse(r.Line, "the s of %s in %s may mean seconds or a suspension; write sec or +", text.Quote(c.cell(r)), c)
	case unit.Name != "" && unit != t.unit:
		lower, upper = lower*unit.Size/t.unit.Size, upper*unit.Size/t.unit.Size
	}
	return lower, upper, err
}

// number reads a cell that must hold a number of 0 or more.
func (t *reading) number(r table.Record, c *column, s string) (float64, error) {
	v, ok := t.Number(s, t.decimal)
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
		return 0, t.Refuse(r.Line, "%s in %s is not a number with the decimal mark %q", text.Quote(s), c, t.decimal)
	case table.IsDate(s):
		return 0, t.Refuse(r.Line, "%s in %s is a date or a clock time; give each unit's age, or whole dates with ReadOptions.StartColumn", text.Quote(s), c)
	}
	return 0, t.Refuse(r.Line, "%s in %s is not a number", text.Quote(s), c)
}
