package table

import (
	"cmp"
	"encoding/xml"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// sheetReader turns the elements of a worksheet into records.
type sheetReader struct {
	content
	book          *workbook
	line, column  int // column counts from 1
	row, store    []string
	storesNumbers bool
	// These describe the cell that is open.
	kind, style          string
	value                []byte
	hasFormula, hasValue bool
}

// uncalculated stands for the result of a formula that no spreadsheet has worked out, as in a
// workbook that a script wrote. It looks like a spreadsheet's own errors, and is refused like them.
const uncalculated = "#UNCALCULATED!"

var errDamaged = errors.New("it is damaged")

func (s *sheetReader) open(e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		s.line, s.column, s.row = s.line+1, 0, s.row[:0]
		if line, err := strconv.Atoi(attribute(e, "r")); err == nil && line > 0 {
			s.line = line
		}
	case "c":
		s.column, s.kind, s.style, s.value = s.column+1, attribute(e, "t"), attribute(e, "s"), s.value[:0]
		s.hasFormula, s.hasValue = false, false
		if place := attribute(e, "r"); place != "" {
			s.column = columnNumber(place)
		}
		if s.column < 1 || s.column > maxWidth {
			return errDamaged
		}
	case "mergeCell": // these follow the rows
		s.noteMerged(attribute(e, "ref"))
	}
	return nil
}

var cellRange = text.Pattern(`^([A-Z]+)(\d+):[A-Z]+(\d+)$`)

// noteMerged finds a value that is shown beside several rows of data, and stored only in the first.
func (s *sheetReader) noteMerged(place string) {
	m := cellRange().FindStringSubmatch(place)
	if m == nil || s.merged.Line > 0 {
		return
	}
	first, _ := strconv.Atoi(m[2])
	last, _ := strconv.Atoi(m[3])
	i, found := slices.BinarySearchFunc(s.Records, first, func(r Record, line int) int { return cmp.Compare(r.Line, line) })
	if !found || i+1 == len(s.Records) || s.Records[i].Cell(columnNumber(m[1])-1) == "" {
		return
	}
	if next := s.Records[i+1]; next.Line <= last && next.holdsFigure() {
		s.merged = Sighting{first, place}
	}
}

// columnNumber is 28 for "AB7".
func columnNumber(place string) (n int) {
	for i := 0; i < min(len(place), 4) && place[i] >= 'A'; i++ {
		n = 26*n + int(place[i]&31)
	}
	return n
}

func (s *sheetReader) shut(name string, chars []byte) error {
	switch name {
	case "v", "t":
		s.value, s.hasValue = append(s.value, chars...), true
		return s.book.size.grow(0, 0, 2*len(chars))
	case "f":
		if s.hasFormula = true; s.sumsColumn(chars) {
			s.totals[[2]int{s.line, s.column - 1}] = true
			return s.book.size.grow(0, 0, 4*cellBytes)
		}
	case "c":
		cell, err := s.cell()
		if cell != "" && s.column > 0 {
			for len(s.row) < s.column {
				s.row = append(s.row, "")
			}
			s.row[s.column-1] = cell
		}
		return err
	case "row":
		if n := len(s.row); n > 0 {
			if cap(s.store)-len(s.store) < n {
				s.store = make([]string, 0, max(4096, 16*n))
			}
			s.store = append(s.store, s.row...)
			s.Records = append(s.Records, Record{s.line, s.store[len(s.store)-n : len(s.store) : len(s.store)]})
			return s.book.size.grow(1, n, 0)
		}
	}
	return nil
}

// cell returns the value that is stored, not the rounded one that is shown. A
// date or an elapsed time is stored as a number of days, and is spelt out.
func (s *sheetReader) cell() (string, error) {
	value := unescape(string(s.value))
	if isEmptyText := s.kind == "str" && s.hasValue; s.hasFormula && value == "" && !isEmptyText {
		return uncalculated, nil
	}
	switch s.kind {
	case "", "n":
		s.storesNumbers = s.storesNumbers || value != ""
		if style, _ := strconv.Atoi(s.style); 0 <= style && style < len(s.book.formats) {
			return s.book.formats[style].show(value, s.book), nil
		}
		return value, nil
	case "s":
		i, err := strconv.Atoi(value)
		if value == "" {
			return "", nil
		} else if err != nil || i < 0 || i >= len(s.book.texts) {
			return "", errDamaged
		}
		value = s.book.texts[i]
	}
	if strings.Contains(value, ".") {
		for _, number := range pointed().FindAllString(value, 2) {
			s.typed[number] = true
		}
		return value, s.book.size.grow(0, 0, 4*cellBytes)
	}
	return value, nil
}

var (
	pointed   = text.Pattern(`\d[\d ']*\.[\d.]*\d`)
	aggregate = text.Pattern(`\b(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|STDEV[.A-Z]*)\((?:\d+, ?)*(?:\$?([A-Z]+)\$?(\d+):\$?[A-Z]+\$?(\d+)|\w*\[[^@\[\]]+\])\)`)
	addition  = text.Pattern(`^\+?([A-Z]+)\d+(?:\+[A-Z]+\d+){2,}$`)
)

// sumsColumn reports whether a formula sums up other rows of the cell's own column.
func (s *sheetReader) sumsColumn(formula []byte) bool {
	if m := addition().FindSubmatch(formula); m != nil {
		return columnNumber(string(m[1])) == s.column
	}
	m := aggregate().FindSubmatch(formula)
	if m == nil || m[1] == nil { // the foot of a table refers to its column by name
		return m != nil && len(m[0]) == len(formula)
	}
	return columnNumber(string(m[1])) == s.column && string(m[2]) != string(m[3])
}
