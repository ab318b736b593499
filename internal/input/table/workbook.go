package table

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/mcsim/mcsim/internal/text"
)

// maxUnzipped holds a full sheet of a few columns. It is also the size up to
// which a sheet stays in memory, so no temporary file is written.
const maxUnzipped = 512 << 20

func (t *Table) loadWorkbook(raw []byte, o Options) (err error) {
	damaged := func(cause any) error { return t.Refuse(0, "the file cannot be read as an xlsx workbook: %v", cause) }
	defer func() {
		if recover() != nil { // excelize trusts some of the indexes in a file
			err = damaged("it is damaged")
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(raw),
		excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = book.Close() }()
	all := book.GetSheetList()
	if len(all) == 0 {
		return damaged("it has no sheets")
	}
	var filled []string
	reader := sheetReader{book: book, dates: mayShowDates(book)}
	for _, sheet := range all {
		if visible, _ := book.GetSheetVisible(sheet); o.Sheet == "" && !visible || o.Sheet != "" && !strings.EqualFold(sheet, o.Sheet) {
			continue
		}
		records, err := reader.read(sheet)
		if err != nil {
			return damaged(err)
		}
		if o.Sheet != "" || slices.ContainsFunc(records, func(r Record) bool { return slices.ContainsFunc(r.Cells, IsFigure) }) {
			filled, t.Records = append(filled, sheet), records
		}
	}
	switch {
	case len(filled) > 1:
		return t.Refuse(0, "the sheets %s all hold numbers; choose one with %s", List(filled), o.SheetOption)
	case len(filled) == 1:
		t.Sheet = filled[0]
		return nil
	case o.Sheet != "":
		return t.Refuse(0, "there is no sheet %s; the sheets are %s", text.Quote(o.Sheet), List(all))
	}
	return t.Refuse(0, "no visible sheet holds any numbers")
}

// mayShowDates reports whether any style has a format of its own or one of the
// built-in formats for dates and times of day.
func mayShowDates(book *excelize.File) bool {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return false
	}
	for _, style := range book.Styles.CellXfs.Xf {
		if id := style.NumFmtID; id != nil && *id >= 14 && (*id < 37 || *id > 44) && *id != 48 && *id != 49 {
			return true
		}
	}
	return false
}

type sheetReader struct {
	book  *excelize.File
	dates bool
	cells int
}

// read returns the values that a sheet stores, not the rounded ones it shows.
// A date is stored as a number of days, so there it returns what is shown.
func (s *sheetReader) read(sheet string) ([]Record, error) {
	stored, err := s.book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	shown, err := s.book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	var records []Record
	for line := 1; stored.Next(); line++ {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if s.cells += len(cells) + 1; s.cells > maxCells {
			return nil, errors.New(tooManyCells)
		}
		if s.dates && shown.Next() {
			formatted, err := shown.Columns()
			if err != nil {
				return nil, err
			}
			for i := range min(len(cells), len(formatted)) {
				if formatted[i] != cells[i] && IsDate(formatted[i]) {
					cells[i] = formatted[i]
				}
			}
		}
		for i := range cells {
			cells[i] = Trim(cells[i])
		}
		if cells = dropEmptyTail(cells); len(cells) > 0 {
			records = append(records, Record{line, cells})
		}
	}
	return records, stored.Error()
}

var date = regexp.MustCompile(`(?i)\d[-/:年月]\d|^\d\d?\.\d\d?\.(\d\d|\d{4})?$|` +
	`\d[-. /]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. /]+\d`)

// IsDate reports whether s looks like a date or a reading of a clock.
func IsDate(s string) bool { return date.MatchString(s) }
