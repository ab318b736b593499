package table

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/mcsim/mcsim/internal/text"
)

var date = text.Pattern(`(?i)\d[-/:年月]\d|^\d\d?\.\d\d?\.(\d\d|\d{4})?$|` +
	`\d[-. /]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. /]+\d`)

// IsDate reports whether s looks like a date, a part of one, or a reading of a clock.
func IsDate(s string) bool { return IsFullDate(s) || date().MatchString(s) }

// IsFullDate reports whether s gives a day, a month and a year, in some order.
func IsFullDate(s string) bool { d, ok := ParseDate(s); return ok && d.Orders() != 0 }

// Order is an order of day, month and year, or a set of them.
type Order uint8

// The orders in which people write a date in figures.
const (
	DayFirst Order = 1 << iota
	MonthFirst
	YearFirst
	AnyOrder = DayFirst | MonthFirst | YearFirst
)

// SerialZero is the day from which spreadsheets count, in days since 1970.
const SerialZero = -25569

// Date is a date as it is written, which may leave its order open.
type Date struct {
	fields, widths [3]int
	fixed          Order // the order that the spelling itself settles, if any
	seconds        float64
}

var months = func() map[string]int {
	all := map[string]int{}
	for i, names := range []string{
		"january jan januar jän janvier janv enero ene janeiro gennaio gen januari",
		"february feb februar février févr fév febrero fevereiro fev febbraio februari",
		"march mar märz mär mrz mars marzo março maart mrt",
		"april apr avril avr abril abr aprile",
		"may mai mayo maio maggio mag mei maj",
		"june jun juni juin junio junho giugno giu",
		"july jul juli juillet juil julio julho luglio lug",
		"august aug août agosto ago augustus",
		"september sep sept septembre septiembre setembro set settembre",
		"october oct oktober okt octobre octubre outubro out ottobre ott",
		"november nov novembre noviembre novembro",
		"december dec dezember dez décembre déc diciembre dic dezembro dicembre",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = i + 1
		}
	}
	for word := range strings.FieldsSeq("st nd rd th er of de at t 年 月 日 년 월 일 mon tue tues wed thu thur thurs fri sat sun " +
		"monday tuesday wednesday thursday friday saturday sunday") {
		all[word] = 0 // says nothing
	}
	return all
}()

// ParseDate reads the usual spellings of a date, with or without a time of day:
// 2019-03-01, 1/3/19, 01.03.2019 14:30, 1 Mar 2019 or March 1st, 2019.
func ParseDate(s string) (d Date, ok bool) {
	if len(s) < 6 || len(s) > 60 {
		return d, false
	}
	if colon := strings.IndexByte(s, ':'); colon >= 0 {
		day := strings.TrimRight(s[:colon], "0123456789")
		if d.seconds, ok = parseClock(s[len(day):]); !ok {
			return d, false
		}
		s = day
	}
	n, named := 0, -1
	for s = strings.TrimLeft(s, " -/.,\u00a0"); s != ""; s = strings.TrimLeft(s, " -/.,\u00a0") {
		value, width := 0, 0
		for ; width < len(s) && isDigit(s[width]); width++ {
			value = 10*value + int(s[width]-'0')
		}
		if s = s[width:]; width == 0 {
			rest := strings.TrimLeftFunc(s, unicode.IsLetter)
			if value, ok = months[strings.ToLower(s[:len(s)-len(rest)])]; !ok || value > 0 && named >= 0 {
				return d, false
			}
			if s = rest; value == 0 {
				continue
			}
			named = n
		}
		if n == 3 || width == 3 || width > 4 {
			return d, false
		}
		d.fields[n], d.widths[n], n = value, width, n+1
	}
	switch {
	case d.widths[0] == 4:
		d.fixed = YearFirst
	case named == 0:
		d.fixed = MonthFirst
	case named == 1:
		d.fixed = DayFirst
	}
	return d, n == 3 && named < 2
}

// parseClock returns the seconds since midnight, in UTC if a zone is given.
func parseClock(s string) (float64, bool) {
	end := len(s) - len(strings.TrimLeft(s, "0123456789:."))
	seconds, parts := ParseElapsed(s[:end])
	rest := strings.ToLower(Trim(s[end:]))
	switch rest = strings.ReplaceAll(rest, ".", ""); rest {
	case "", "z", "utc", "gmt":
	case "am", "pm":
		if seconds >= 12*3600 {
			seconds -= 12 * 3600
		}
		if rest == "pm" {
			seconds += 12 * 3600
		}
	default:
		if rest = strings.Replace(rest, ":", "", 1); len(rest) == len("+02") {
			rest += "00"
		}
		zone, err := strconv.Atoi(rest)
		if err != nil || isDigit(rest[0]) || len(rest) != len("+0200") {
			return 0, false
		}
		return seconds - float64(zone/100*3600+zone%100*60), parts > 0 && seconds <= secondsPerDay
	}
	return seconds, parts > 0 && seconds <= secondsPerDay
}

// ParseElapsed reads h:mm or h:mm:ss, with any number of hours, as seconds. It
// also returns the number of parts, which is 0 for anything else.
func ParseElapsed(s string) (seconds float64, parts int) {
	if !strings.Contains(s, ":") {
		return 0, 0
	}
	size := 3600.0
	for part := range strings.SplitSeq(s, ":") {
		v, err := strconv.ParseFloat(part, 64)
		if parts++; err != nil || strings.Trim(part, "0123456789.") != "" || parts > 3 || parts > 1 && (v >= 60 || len(part) < 2) {
			return 0, 0
		}
		seconds, size = seconds+v*size, size/60
	}
	return seconds, parts
}

// Orders returns those in which d is a day of the calendar.
func (d Date) Orders() (valid Order) {
	for _, o := range [...]Order{DayFirst, MonthFirst, YearFirst} {
		if _, _, _, ok := d.in(o); ok {
			valid |= o
		}
	}
	return valid
}

// Days returns the days since 1970. A spelling that settles its own order ignores o.
func (d Date) Days(o Order) (float64, bool) {
	year, month, day, ok := d.in(o)
	return (float64(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix()) + d.seconds) / secondsPerDay, ok
}

func (d Date) in(o Order) (year, month, day int, ok bool) {
	if d.fixed != 0 {
		o = d.fixed
	}
	y, m, dd := 2, 1, 0
	switch o {
	case MonthFirst:
		m, dd = 0, 1
	case YearFirst:
		y, dd = 0, 2
	default:
	}
	if year, month, day = d.fields[y], d.fields[m], d.fields[dd]; d.widths[y] == 2 {
		year = 1950 + (year+50)%100
	}
	if year < 1800 || month < 1 || month > 12 {
		return 0, 0, 0, false
	}
	return year, month, day, 1 <= day && (day <= 28 || day <= time.Date(year, time.Month(month+1), 0, 0, 0, 0, 0, time.UTC).Day())
}

// IsPlain reports whether the spelling settles the order, by a month's name or a long year in front.
func (d Date) IsPlain() bool { return d.fixed != 0 }

// IsAmbiguous reports whether d is one day in one order, and another in another.
func (d Date) IsAmbiguous() bool {
	var days []float64
	for _, o := range [...]Order{DayFirst, MonthFirst, YearFirst} {
		if day, ok := d.Days(o); ok {
			days = append(days, day)
		}
	}
	return len(slices.Compact(days)) > 1
}
