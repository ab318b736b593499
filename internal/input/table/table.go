// Package table cuts delimited text and xlsx workbooks into cells, as people save
// them. What the cells mean is left to its callers.
package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// Record is a line of text or a row of a sheet that is not blank.
type Record struct {
	Line  int
	Cells []string
}

// Cell is empty beyond the ends of the record.
func (r Record) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

func (r Record) holdsFigure() bool { return slices.ContainsFunc(r.Cells, IsFigure) }

// Options settle what a file leaves open.
type Options struct {
	Sheet string
	// SheetOption is how the user chooses a sheet, for messages.
	SheetOption string
	// IsOneColumn, if set, is shown the first lines whole, and may say that no character parts them.
	IsOneColumn func(lines []Record) bool
	// ShownUnits keeps the unit that a workbook's format writes after a number, as in 0 "km".
	ShownUnits bool
}

// Table is the content of a file, or of one sheet.
type Table struct {
	File, Sheet string
	Separator   byte // 0 in a workbook
	content
	Warnings []string
}

// content is the cells. In a workbook a date is spelt as 2019-03-01 14:30:00, and
// an elapsed time as "1150.5 h".
type content struct {
	Records []Record
	typed   map[string]bool // the numbers with a point that a workbook holds as text
	totals  map[[2]int]bool // by line and index
	merged  Sighting        // the first range of merged cells that spans several rows of data
}

// isStored reports whether s is a number that a workbook holds as one, and not as text.
func (t *Table) isStored(s string) bool {
	return t.Separator == 0 && !t.typed[s] && !strings.ContainsAny(s, ", ")
}

// IsTotal reports whether a cell has a formula that sums up its column.
func (t *Table) IsTotal(r Record, i int) bool { return t.totals[[2]int{r.Line, i}] }

// Read tells text from a workbook by the content. Every error is a
// [spec.InputError] that starts with name.
func Read(name string, raw []byte, o Options) (*Table, error) {
	t := &Table{File: name}
	switch {
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")):
		return t, t.loadWorkbook(raw, o)
	case bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")):
		return t, t.Refuse(0, "this is an old xls workbook, or one with a password; save it as plain xlsx or CSV")
	case o.Sheet != "":
		return t, t.Refuse(0, "%s is for xlsx workbooks, and this file is not one", o.SheetOption)
	}
	return t, t.loadText(raw, o)
}

// Place names the file and its sheet.
func (t *Table) Place() string {
	if t.Sheet == "" {
		return t.File
	}
	return t.File + "[" + t.Sheet + "]"
}

// Refuse blames the file, and the line unless it is 0.
func (t *Table) Refuse(line int, format string, args ...any) error {
	return &spec.InputError{File: t.Place(), Line: line, Message: fmt.Sprintf(format, args...)}
}

// Warn adds to the Warnings.
func (t *Table) Warn(line int, format string, args ...any) {
	t.Warnings = append(t.Warnings, t.Refuse(line, format, args...).Error())
}

var (
	sheetError = text.Pattern(`^#(N/A|NV|[A-Z/0]+[!?]|#+$)`)
	itemNumber = text.Pattern(`^#\d+$`)
)

// IsComment reports whether r starts with a "#" that is not that of a
// spreadsheet's #N/A, nor that of item #12.
func IsComment(r Record) bool {
	first := r.Cells[0]
	return strings.HasPrefix(first, "#") && !sheetError().MatchString(first) && !itemNumber().MatchString(first)
}

// CutHeader takes record i for the header, or none if i is -1, and returns it with the records above
// it. It leaves the data in Records, without comments and without repeats of the header.
func (t *Table) CutHeader(i int) (title []Record, header Record) {
	if i >= 0 {
		title, header = t.Records[:i], t.Records[i]
	}
	hidden, firstHidden := 0, 0
	t.Records = slices.DeleteFunc(t.Records[i+1:], func(r Record) bool {
		if !IsComment(r) {
			return slices.Equal(r.Cells, header.Cells) // files joined end to end repeat it
		}
		if slices.ContainsFunc(r.Cells[1:], IsNumber) {
			hidden, firstHidden = hidden+1, cmp.Or(firstHidden, r.Line)
		}
		return true
	})
	if hidden > 0 {
		t.Warn(firstHidden, "this line holds numbers but starts with #, so it was skipped as a comment (%d such in all)", hidden)
	}
	return title, header
}

// List quotes the first of some names, for a message.
func List(names []string) string {
	var quoted []string
	for _, name := range names[:min(len(names), 12)] {
		quoted = append(quoted, text.Quote(name))
	}
	if len(names) > len(quoted) {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}
