package lifedata

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

var orders = map[string]table.Order{"dmy": table.DayFirst, "mdy": table.MonthFirst, "ymd": table.YearFirst}

// isCompactDate is true of 20190301.
func isCompactDate(s string) bool {
	return len(s) == 8 && isWhole(s) && isYear(s[:4]) && table.IsFullDate(s[:4]+"-"+s[4:6]+"-"+s[6:])
}

// serialDay reads the number that a spreadsheet stores for a date from 1954 to 2064.
func serialDay(s string) (float64, bool) {
	v, ok := table.ParseNumber(strings.Replace(s, ",", ".", 1), '.')
	return v + table.SerialZero, ok && 20000 <= v && v < 60000
}

// isDateNumber reports whether a number can be a date, under a header that says so.
func isDateNumber(s string) bool { _, ok := serialDay(s); return ok || isCompactDate(s) }

// dayOf returns the days since 1970.
func dayOf(s string, order table.Order) (float64, bool) {
	if isCompactDate(s) {
		s = s[:4] + "-" + s[4:6] + "-" + s[6:]
	}
	if d, ok := table.ParseDate(s); ok {
		return d.Days(order)
	}
	return serialDay(s)
}

// isDated reports whether a status is the date of the failure, which a survivor does not have.
func (c *column) isDated() bool { return c.holds == dates || c.holds == nothing && c.has(dateWord) }

// settleDates finds the one order of day and month that fits every date, or asks.
func (t *reading) settleDates() error {
	possible := cmp.Or(orders[t.DateOrder], t.orderInHeaders(), table.AnyOrder)
	told := possible != table.AnyOrder
	var open, deciding table.Sighting
	var openIn *column
	for _, r := range t.Records {
		for _, c := range t.ages() {
			cell := c.cell(r)
			d, ok := table.ParseDate(cell)
			if !ok || d.IsPlain() || d.Orders() == 0 {
				continue
			}
			switch valid := d.Orders(); {
			case valid&possible == 0 && told:
				return t.Refuse(r.Line, "%s in %s is no date in the order %s; give the right one with ReadOptions.DateOrder", text.Quote(cell), c, nameOf(possible))
			case valid&possible == 0:
				return t.Refuse(r.Line, "%s in %s has its day and month in another order than %s on line %d; write all dates in one way", text.Quote(cell), c, text.Quote(deciding.Cell), deciding.Line)
			case valid&possible != possible:
				possible, deciding = valid&possible, table.Sighting{Line: r.Line, Cell: cell}
			}
			if openIn == nil || d.IsAmbiguous() && !isAmbiguous(open.Cell) {
				open, openIn = table.Sighting{Line: r.Line, Cell: cell}, c
			}
		}
	}
	// Most dates with a short year also read as 14/06/21 for 2014. That is rare, so
	// it is ruled out where it alone would have a unit end before it starts.
	if others := possible &^ table.YearFirst; others != 0 && others != possible && t.runsBackwards(table.YearFirst) {
		possible = others
	}
	t.order = possible & -possible // the first of them
	if bits.OnesCount8(uint8(possible)) > 1 && isAmbiguous(open.Cell) {
		return t.Refuse(open.Line, "%s in %s is ambiguous, and no date shows whether the day or the month comes first; give ReadOptions.DateOrder %s",
			text.Quote(open.Cell), openIn, nameOf(possible))
	}
	if openIn != nil {
		t.data.DateOrder = nameOf(t.order)
	}
	return t.settleUntil(possible)
}

// orderInHeaders reads a header such as "Installed (dd/mm/yyyy)". It is 0 if there is none.
func (t *reading) orderInHeaders() (found table.Order) {
	for _, c := range t.ages() {
		letters := string(slices.Compact([]rune(strings.Join(wordsOf(c.header), ""))))
		if order := orders[letters[max(0, len(letters)-len("dmy")):]]; order == table.DayFirst || order == table.MonthFirst {
			found = order
		}
	}
	return found
}

// settleUntil reads Options.Until in the order of the file's dates, if it can be.
func (t *reading) settleUntil(possible table.Order) error {
	if t.Until == "" {
		return nil
	}
	until, _ := table.ParseDate(t.Until)
	order := until.Orders() & possible
	if order == 0 {
		order = until.Orders()
	}
	if bits.OnesCount8(uint8(order)) > 1 && until.IsAmbiguous() {
		return t.Refuse(0, "ReadOptions.Until: %s is ambiguous; write it as year, month and day, as in 2024-01-31", text.Quote(t.Until))
	}
	t.until, _ = until.Days(order & -order)
	t.data.Until = strings.TrimSuffix(time.Unix(int64(t.until*86400+0.5), 0).UTC().Format(time.DateTime), " 00:00:00")
	return nil
}

func isAmbiguous(s string) bool { d, ok := table.ParseDate(s); return ok && d.IsAmbiguous() }

func nameOf(some table.Order) string {
	return strings.Join(slices.DeleteFunc([]string{"dmy", "mdy", "ymd"}, func(name string) bool { return orders[name]&some == 0 }), " or ")
}

func (t *reading) runsBackwards(order table.Order) bool {
	return slices.ContainsFunc(t.Records, func(r table.Record) bool {
		from, started := dayOf(t.start.cell(r), order)
		to, ended := dayOf(t.time.cell(r), order)
		return started && ended && to < from
	})
}

// farFuture is 1 January 2099. Databases put such a day, or 9999-12-31, for an end that has not come.
const farFuture = 47117

func (t *reading) date(r table.Record, c *column) (day float64, given bool, err error) {
	day, ok := dayOf(c.cell(r), t.order)
	switch {
	case !ok:
		return 0, false, t.Refuse(r.Line, "%s in %s is not a date with a day, a month and a year", text.Quote(c.cell(r)), c)
	case isPlaceholder(day) && c == t.start.column:
		return 0, false, t.Refuse(r.Line, "%s in %s stands for a date that is not known; fill it in, or remove the row", text.Quote(c.cell(r)), c)
	}
	return day, !isPlaceholder(day), nil
}

// isPlaceholder also knows the day zero of spreadsheets.
func isPlaceholder(day float64) bool {
	return day >= farFuture || table.SerialZero <= day && day <= table.SerialZero+2
}
