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
	role   role
	taken  bool
	// values is a sample of the cells that are not empty, from all over the file.
	values []string
}

func (c *column) name() string {
	if c == nil {
		return ""
	}
	return cmp.Or(c.header, fmt.Sprintf("column %d", c.index+1))
}

func (c *column) String() string {
	if c.header == "" {
		return c.name()
	}
	return "column " + text.Quote(c.header)
}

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

func (c *column) isNumeric() bool { return c.share(table.IsNumber) > 0.5 }

func (c *column) isWhole() bool {
	return c.share(func(s string) bool { return strings.Trim(s, "0123456789") == "" }) == 1
}

// countsRows reports whether the column runs 1, 2, 3 or the like.
func (t *reading) countsRows(c *column) bool {
	first, _ := strconv.Atoi(t.Records[0].Cell(c.index))
	for i, r := range t.Records {
		if r.Cell(c.index) != strconv.Itoa(first+i) {
			return false
		}
	}
	return len(t.Records) > 2 || first == 0
}

// List quotes the first few names for a message.
func namesOf(columns []*column) []string {
	var names []string
	for _, c := range columns {
		names = append(names, c.name())
	}
	return names
}

// free returns the columns that play no part yet and pass a test.
func (t *reading) free(test func(*column) bool) []*column {
	var found []*column
	for i := range t.columns {
		if c := &t.columns[i]; !c.taken && (c.header != "" || len(c.values) > 0) && test(c) {
			found = append(found, c)
		}
	}
	return found
}

func anyColumn(*column) bool { return true }

// top is the line to which a remark on the columns points.
func (t *reading) top() int { return cmp.Or(t.header.Line, t.Records[0].Line) }

func (t *reading) describeColumns() error {
	width := len(t.header.Cells)
	for _, r := range t.Records {
		if named := len(t.header.Cells); named > 1 && len(r.Cells) > named && t.Separator == ',' && table.IsNumber(r.Cells[named]) {
			return t.Refuse(r.Line, "the row has %d cells but the header has %d; put a number that holds a comma in quotes, or name every column", len(r.Cells), named)
		}
		if width = max(width, len(r.Cells)); width > maxColumns {
			return t.Refuse(r.Line, "there are more than %d columns; give one unit to a row", maxColumns)
		}
	}
	t.columns = make([]column, width)
	for i := range t.columns {
		c := &t.columns[i]
		c.index, c.header = i, t.header.Cell(i)
		c.role = roleOf(c.header)
	}
	for n, r := range t.Records {
		for i, cell := range r.Cells {
			if c := &t.columns[i]; cell != "" && (len(c.values) < sampled/2 || n%(2*len(t.Records)/sampled+1) == 0) {
				c.values = append(c.values, cell)
			}
		}
	}
	return nil
}

// part is one of the things that a column can be taken for.
type part struct {
	what, option, asked string
	column              **column
	// guesses are tried in turn until one of them fits some column.
	guesses []func(*column) bool
}

func (t *reading) chooseColumns() error {
	if err := t.describeColumns(); err != nil {
		return err
	}
	status := part{"status", "ReadOptions.StatusColumn", t.Columns.Status, &t.status, []func(*column) bool{
		func(c *column) bool { return c.role >= failedRole },
		func(c *column) bool { return c.role != labelRole && c.share(isStatusWord) == 1 },
	}}
	if t.Columns.Censored != "" {
		status.option, status.asked = "ReadOptions.CensoredColumn", t.Columns.Censored
	}
	parts := []part{
		status,
		{"count", "ReadOptions.CountColumn", t.Columns.Count, &t.count, []func(*column) bool{
			func(c *column) bool { return c.role == countRole && c.isNumeric() },
		}},
		{"age at entry", "ReadOptions.EntryColumn", t.Columns.Entry, &t.entry, []func(*column) bool{
			func(c *column) bool { return c.role == entryRole },
		}},
		{"time", "ReadOptions.TimeColumn", t.Columns.Time, &t.time, []func(*column) bool{
			func(c *column) bool { return c.role == timeRole && c.isNumeric() },
			func(c *column) bool { return c.role == timeRole },
			func(c *column) bool { return c.role == noRole && c.isNumeric() && c.share(isYesOrNo) < 1 },
			func(c *column) bool { return c.role == noRole && len(t.columns) == 1 },
		}},
	}
	for _, step := range []func(part) error{t.takeAsked, t.takeGuessed} {
		for _, p := range parts {
			if err := step(p); err != nil {
				return err
			}
		}
	}
	if t.time == nil {
		if dates := t.free(func(c *column) bool { return c.share(table.IsDate) > 0.5 }); len(dates) > 0 {
			return t.Refuse(t.top(), "%s holds dates, and no column holds ages; add one, such as the days from each unit's start to its end", dates[0])
		}
		return t.Refuse(t.top(), "no column of times was found; name it with ReadOptions.TimeColumn")
	}
	t.data.Columns = Columns{Time: t.time.name(), Status: t.status.name(), Count: t.count.name(), Entry: t.entry.name()}
	t.data.Ignored, t.data.TimeUnit = namesOf(t.free(anyColumn)), timeUnitOf(t.time.header)
	return t.checkChoice()
}

func (t *reading) takeAsked(p part) error {
	if p.asked == "" {
		return nil
	}
	asked := table.Trim(p.asked)
	found := t.free(func(c *column) bool { return strings.EqualFold(c.name(), asked) })
	if len(found) == 0 {
		found = t.free(func(c *column) bool {
			return strconv.Itoa(c.index+1) == asked || strings.EqualFold(table.Trim(brackets.ReplaceAllString(c.name(), "")), asked)
		})
	}
	switch {
	case len(found) == 1:
		*p.column, found[0].taken = found[0], true
	case len(found) > 1:
		return t.Refuse(t.top(), "%s: several columns are called %s; give its number, from 1", p.option, text.Quote(asked))
	case !strings.EqualFold(asked, "none") || p.column == &t.time:
		return t.Refuse(t.top(), "%s: there is no column %s to take; the free columns are %s", p.option, text.Quote(asked), table.List(namesOf(t.free(anyColumn))))
	}
	return nil
}

func (t *reading) takeGuessed(p part) error {
	if p.asked != "" {
		return nil
	}
	for _, guess := range p.guesses {
		found := t.free(guess)
		if len(found) == 1 {
			*p.column, found[0].taken = found[0], true
			break
		}
		if len(found) > 1 {
			return t.Refuse(t.top(), "the %s could be in any of %s; choose with %s%s", p.what, table.List(namesOf(found)), p.option, t.commaHint())
		}
	}
	return nil
}

// commaHint is for lines such as "12,5" with no header to tell what they are.
func (t *reading) commaHint() string {
	if t.Separator == ',' && len(t.columns) == 2 && len(t.header.Cells) < 2 {
		return "; or give ReadOptions.Decimal comma if each line is one number with a decimal comma"
	}
	return ""
}

// checkChoice looks for signs that a column which matters was passed over, or
// that one was taken in error.
func (t *reading) checkChoice() error {
	if t.count != nil && t.Columns.Count == "" && t.countsRows(t.count) {
		return t.Refuse(t.top(), "%s may number the rows or count units; give ReadOptions.CountColumn %d or ReadOptions.CountColumn none", t.count, t.count.index+1)
	}
	if i := slices.IndexFunc(t.title, func(r table.Record) bool { return !table.IsComment(r) && table.IsNumber(r.Cell(t.time.index)) }); i >= 0 {
		t.Warn(t.title[i].Line, "this line holds a number, but stands above the header on line %d and was skipped", t.header.Line)
	}
	noStatus := t.status == nil && t.Columns.Status == "" && t.Columns.Censored == ""
	noCount, noEntry := t.count == nil && t.Columns.Count == "", t.entry == nil && t.Columns.Entry == ""
	for _, c := range t.free(func(c *column) bool { return len(c.values) > 0 }) {
		words, n := wordsOf(c.header), c.index+1
		resembles := func(names ...string) bool { return text.Suggest(c.header, names) != "" }
		mayCount := noCount && c.role != labelRole && c.role != timeRole && c.isWhole() && !t.countsRows(c)
		switch {
		case c.role == timeRole && noStatus && (censoredNames.hasAny(words) || unclearNames.hasAny(words)):
			return t.Refuse(t.top(), "%s seems to hold the survivors; put all times in one column, with a status beside it, or give ReadOptions.StatusColumn none", c)
		case noStatus && (c.share(isYesOrNo) > 0.5 || c.share(isStatusWord) > 0 && c.role != labelRole ||
			c.role == noRole && (statusHints.hasAny(words) || resembles("status", "failed", "censored"))):
			return t.Refuse(t.top(), "%s looks like a status, but its meaning is unclear; give ReadOptions.StatusColumn %d if 1 is a failure, "+
				"ReadOptions.CensoredColumn %d if 1 is a survivor, or ReadOptions.StatusColumn none if every unit failed%s", c, n, n, t.commaHint())
		case mayCount && (c.header == "" || countNames.hasAny(words) || resembles("count", "quantity", "weight", "amount")):
			return t.Refuse(t.top(), "%s looks like a count of units; give ReadOptions.CountColumn %d or ReadOptions.CountColumn none%s", c, n, t.commaHint())
		case noEntry && c.role == noRole && c.isNumeric() && (startNames.hasAny(words) || resembles("entry")):
			return t.Refuse(t.top(), "%s looks like the age at which watching began; give ReadOptions.EntryColumn %d or ReadOptions.EntryColumn none", c, n)
		case c.share(isUnit) == 1 && slices.ContainsFunc(c.values, func(s string) bool { return timeUnitOf(s) != timeUnitOf(c.values[0]) }):
			return t.Refuse(t.top(), "%s names more than one unit of time; give all times in the same unit", c)
		case mayCount:
			t.Warn(t.top(), "%s was ignored; if it counts units, give ReadOptions.CountColumn %d", c, n)
		}
	}
	return nil
}

var statusHints = vocabularyOf("status state outcome result condition censored censor censoring failed zustand état estado")

// isUnit leaves out letters that may as well be grades.
func isUnit(s string) bool {
	return (len(s) > 1 || s == "h" || s == "d") && len(s) < 8 && !strings.Contains(s, " ") && timeUnitOf(s) != ""
}
