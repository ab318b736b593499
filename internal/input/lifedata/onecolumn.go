package lifedata

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

var numberAndFlag = text.Pattern(`^[\d.]+,[01]$`)

// isOneColumn reports whether the lines are a heading and then one number each.
// "12,5" may be two numbers; it is one if ReadOptions.Decimal says so, or if it stands
// under the name of a time and the 5 cannot be a status.
func (t *reading) isOneColumn(lines []table.Record) bool {
	first := slices.IndexFunc(lines, func(r table.Record) bool { return table.IsQuantity(r.Cells[0]) })
	if first < 0 {
		return false
	}
	commas, flags := 0, 0
	for _, r := range lines[first:] {
		if !table.IsQuantity(r.Cells[0]) && strings.ContainsAny(r.Cells[0], "\t;|,") {
			return false
		}
		if strings.Contains(r.Cells[0], ",") {
			commas++
		}
		if numberAndFlag().MatchString(r.Cells[0]) {
			flags++
		}
	}
	heading := ""
	if first > 0 {
		heading = brackets().ReplaceAllString(lines[first-1].Cells[0], "")
	}
	switch {
	case strings.Contains(heading, "\t"), slices.ContainsFunc(lines[:first], func(r table.Record) bool { return namesSeveral(r.Cells[0]) }):
		return false
	case commas == 0:
		return !slices.ContainsFunc(lines[first:], func(r table.Record) bool { return strings.Contains(r.Cells[0], " ") && !isAge(r.Cells[0]) })
	case strings.Contains(heading, ","):
		return false
	}
	return t.Decimal == "," || topicsOf(heading).has(timeWord) && flags < len(lines)-first
}

// namesSeveral reports whether a line is the header of a table with a time and
// some other column that matters.
func namesSeveral(line string) bool {
	return rolesNamed(strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune("\t;|,", r) })) > 1
}
