package lifedata

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

const (
	maxColumns = 1000
	// sampled is the number of rows by which the content of a column is judged.
	sampled = 2000
)

type column struct {
	index  int
	header string
	topics
	unit  table.Unit // that which the header names
	holds content
	// values is a sample of the cells that are not empty, from all over the file.
	values []string
	blanks bool // some cells are empty
	gaps   bool // some cells are empty, or say that they have no value
	taken  bool
}

// content is what most cells of a column are.
type content int

const (
	nothing content = iota
	words
	numbers
	years // of the calendar
	dates
	clocks // times of day
)

func (c *column) name() string {
	if c == nil {
		return ""
	}
	return cmp.Or(c.header, fmt.Sprintf("column %d", c.number()))
}

func (c *column) number() int { return c.index + 1 }

func (c *column) String() string {
	if c.header == "" {
		return c.name()
	}
	return "column " + text.Quote(c.header)
}

// cell is empty for a column that the file does not have.
func (c *column) cell(r table.Record) string {
	if c == nil {
		return ""
	}
	return r.Cell(c.index)
}

func (t *reading) describeColumns() error {
	width := len(t.header.Cells)
	for _, r := range t.Records {
		if named := len(t.header.Cells); named > 1 && len(r.Cells) > named && t.Separator == ',' && table.IsQuantity(r.Cells[named]) {
			return t.Refuse(r.Line, "the row has %d cells but the header has %d; put a number or a date that holds a comma in quotes, or name every column", len(r.Cells), named)
		}
		if width = max(width, len(r.Cells)); width > maxColumns {
			return t.Refuse(r.Line, "there are more than %d columns; give one unit to a row", maxColumns)
		}
	}
	t.columns = make([]column, width)
	filled := make([]int, width)
	for n, r := range t.Records {
		for i, cell := range r.Cells {
			if cell == "" {
				continue
			}
			if filled[i]++; filled[i] <= sampled/2 || n%(2*len(t.Records)/sampled+1) == 0 {
				t.columns[i].values = append(t.columns[i].values, cell)
			}
		}
	}
	for i := range t.columns {
		c := &t.columns[i]
		c.index, c.header = i, t.header.Cell(i)
		c.topics, c.unit, c.blanks = topicsOf(c.header), unitOf(c.header), filled[i] < len(t.Records)
		c.gaps = c.blanks || c.share(isOpen) > 0
		if c.holds = c.content(); c.has(boundWord) && c.has(useWord|inspectionWord) && !c.has(startWord|endWord) && c.share(isBounded) == 0 {
			c.topics |= otherWord // a service interval
		}
	}
	return nil
}

func (c *column) content() content {
	said := column{values: slices.DeleteFunc(slices.Clone(c.values), isOpen)}
	calendar := c.has(dateWord) && !c.has(ageWord|sinceWord) && c.unit.Name == ""
	// A number such as 20190301 may as well be a serial number or an age.
	mayBeCompact := (c.has(installWord|failureWord|removalWord) || len(said.values) > 2 || c.gaps) && !c.has(labelWord|timeWord)
	switch {
	case len(said.values) == 0 && (len(c.values) == 0 || c.has(dateWord|timeWord|endWord)):
		return nothing
	case said.share(table.IsFullDate) > 0.5, calendar && said.share(isDateNumber)+said.share(table.IsDate) > 0.5,
		mayBeCompact && said.share(isCompactDate) == 1:
		return dates
	case said.share(isClock) == 1 && c.unit.Name == "" && !c.has(ageWord|useWord):
		return clocks
	case said.share(isYear) == 1 && (c.unit.Name == "year" || c.has(dateWord|installWord|madeWord) && !c.has(timeWord)):
		return years
	case said.share(isAge) > 0.5:
		return numbers
	}
	return words
}

func isYear(s string) bool { return len(s) == 4 && isWhole(s) && "1850" < s && s < "2100" }

func isWhole(s string) bool { return strings.Trim(strings.TrimSuffix(s, ".0"), "0123456789") == "" }

// share returns the part of the column's values that pass a test.
func (c *column) share(test func(string) bool) float64 {
	n := 0
	for _, v := range c.values {
		if test(v) {
			n++
		}
	}
	return float64(n) / float64(max(1, len(c.values)))
}

// distinct counts the different values.
func (c *column) distinct() int {
	return len(slices.Compact(slices.Sorted(slices.Values(c.values))))
}

// roughly reads the number in a cell, well enough to judge its column.
func roughly(cell string) (float64, bool) {
	if seconds, parts := table.ParseElapsed(cell); parts > 0 {
		return seconds / 3600, true
	}
	cell, _ = table.CutPlus(cell)
	cell, _ = table.CutUnit(cell)
	if v, ok := table.ParseNumber(cell, '.'); ok {
		return v, true
	}
	return table.ParseNumber(cell, ',')
}

// figures returns the values that are numbers, in the order of the file.
func (c *column) figures() []float64 {
	var all []float64
	for _, s := range c.values {
		if v, ok := roughly(s); ok {
			all = append(all, v)
		}
	}
	return all
}

// greatest is 0 if the column has no figures.
func (c *column) greatest() float64 { return slices.Max(append(c.figures(), 0)) }

func (c *column) isBinary() bool { return c.share(isYesOrNo) == 1 }

// holdsCounts reports whether all cells are whole numbers, or empty.
func (c *column) holdsCounts() bool {
	return c.holds == numbers && c.share(func(s string) bool { return isWhole(strings.ReplaceAll(s, ",", "")) || isOpen(s) }) == 1
}

func (c *column) rises() bool {
	all := c.figures()
	return slices.IsSorted(all) && len(slices.Compact(all)) == len(all)
}

// holdsSerials reports whether the values are long whole numbers that lie as close together as serial numbers do.
func (c *column) holdsSerials() bool {
	all := c.figures()
	return len(all) > 2 && c.share(isWhole) == 1 && slices.Min(all) > 1000 && slices.Max(all) < 1.1*slices.Min(all) && c.distinct() > 2
}

// countsRows reports whether the column runs 1, 2, 3 or the like.
func (t *reading) countsRows(c *column) bool {
	first, _ := strconv.Atoi(c.cell(t.Records[0]))
	for i, r := range t.Records {
		if c.cell(r) != strconv.Itoa(first+i) {
			return false
		}
	}
	return len(t.Records) > 2 || first == 0
}

// identifies reports whether the column gives each row a name or a number of its own.
func (c *column) identifies() bool {
	return !c.gaps && len(c.values) > 1 && c.distinct() == len(c.values) && !c.has(remarkWord) &&
		(c.holds == words || c.holds == numbers && (c.has(labelWord) || c.holdsSerials() && !c.has(timeWord)))
}

func namesOf(columns []*column) []string {
	var names []string
	for _, c := range columns {
		names = append(names, c.name())
	}
	return names
}

// free returns the columns that have no role yet and pass a test.
func (t *reading) free(test func(*column) bool) []*column {
	var found []*column
	for i := range t.columns {
		if c := &t.columns[i]; !c.taken && (c.header != "" || len(c.values) > 0) && test(c) {
			found = append(found, c)
		}
	}
	return found
}

func (t *reading) names() (all []string) {
	for i := range t.columns {
		all = append(all, t.columns[i].name())
	}
	return all
}

func anyColumn(*column) bool { return true }

// top is the line to which a remark on the columns points.
func (t *reading) top() int { return cmp.Or(t.header.Line, t.Records[0].Line) }

// ask refuses the file for something about its columns.
func (t *reading) ask(format string, args ...any) error { return t.Refuse(t.top(), format, args...) }
