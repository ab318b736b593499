package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/mcsim/mcsim/internal/text"
)

// oneColumn is the separator of a file that has none.
const oneColumn = '\n'

var separatorLine = text.Pattern(`(?i)^"?sep=([\t -/:-@|])"?[ ,;\t]*\n`)

func (t *Table) loadText(raw []byte, o Options) error {
	s, err := text.Decode(raw)
	if err != nil {
		return t.Refuse(0, "%v", err)
	}
	if text.Garbled(raw) {
		t.Warn(0, "the file is not UTF-8 and was read as Windows-1252, so its names may be garbled")
	}
	if m := separatorLine().FindStringSubmatch(s); m != nil {
		t.Separator, s = m[1][0], s[len(m[0])-1:]
	} else {
		t.Separator = guessSeparator(firstLines(s), o)
	}
	// Counting comes first, so that a file that is too large allocates nothing.
	rows, cells := 0, 0
	line, err := scan(s, t.Separator, func(r Record) bool {
		rows, cells = rows+1, cells+len(r.Cells)
		return cells <= maxCells
	})
	if err = cmp.Or(err, new(size).grow(rows, cells, len(s))); err != nil {
		return t.Refuse(line, "%v", err)
	}
	t.Records = split(s, t.Separator, rows, cells)
	return nil
}

// firstLines ends with a whole line, as part of one may pass for a lone number.
func firstLines(s string) string {
	const enough = 1 << 16
	if len(s) <= enough {
		return s
	}
	return s[:cmp.Or(strings.LastIndexByte(s[:enough], '\n')+1, enough)]
}

// guessSeparator picks the character that sets numbers apart on most lines.
// Commas and spaces also stand inside numbers, so they must win clearly.
func guessSeparator(sample string, o Options) byte {
	lines := split(sample, oneColumn, 0, 0)
	lines = slices.DeleteFunc(lines, IsComment)
	if o.IsOneColumn != nil && o.IsOneColumn(lines) {
		return oneColumn
	}
	best, most := byte(oneColumn), 0
	for _, separator := range []byte("\t;|, ") {
		records := split(sample, separator, 0, 0)
		votes := 0
		for _, r := range records {
			if len(r.Cells) > 1 && !IsComment(r) && r.holdsFigure() {
				votes++
			}
		}
		if separator == ' ' && (most > 0 || 2*votes <= len(lines) || allHoldSeparator(lines)) {
			break
		}
		if votes > most && (separator != ',' || votes > 2*most) {
			best, most = separator, votes
		}
	}
	// A separator may end every line, above an empty column.
	for _, r := range lines {
		if i := strings.IndexAny(r.Cells[0], "\t;|,"); most == 0 && i >= 0 {
			return r.Cells[0][i]
		}
	}
	return best
}

// allHoldSeparator reports whether every line, the header too, has a better separator than a space.
func allHoldSeparator(lines []Record) bool {
	return !slices.ContainsFunc(lines, func(r Record) bool { return !strings.ContainsAny(r.Cells[0], "\t;|,") })
}

// split returns the records up to a fault, with room made for so many rows and cells.
func split(s string, separator byte, rows, cells int) []Record {
	records, store := make([]Record, 0, rows), make([]string, 0, cells)
	_, _ = scan(s, separator, func(r Record) bool {
		store = append(store, r.Cells...)
		records = append(records, Record{r.Line, slices.Clip(store[len(store)-len(r.Cells):])})
		return true
	})
	return records
}

// scan cuts text into records, which last until yield returns. Unlike encoding/csv
// it takes a quote inside a cell (6" pipe) for a letter, yet refuses one that is
// left open, which would swallow the rows below.
func scan(s string, separator byte, yield func(Record) bool) (line int, err error) {
	var cells []string
	padding := strings.ReplaceAll(" \t", string(separator), "")
	for line = 1; s != ""; line++ {
		r, comment := Record{Line: line}, strings.HasPrefix(s, "# ")
		cells = cells[:0]
		for more := true; more; {
			if s = strings.TrimLeft(s, padding); separator == ' ' {
				s = strings.TrimLeft(s, " ")
			}
			quoted, rest, isQuoted := "", s, !comment && strings.HasPrefix(s, `"`)
			if isQuoted {
				var closed bool
				if quoted, rest, closed = unquote(s); !closed {
					return line, errors.New("a quote is opened and never closed")
				}
			}
			end := 0
			for end < len(rest) && rest[end] != separator && rest[end] != '\n' {
				end++
			}
			cell := Trim(rest[:end])
			switch breaks := strings.Count(quoted, "\n"); {
			case isQuoted && cell == "":
				cell, line = Trim(quoted), line+breaks
			case breaks > 0:
				return line, errors.New("a quote is opened and not closed at the end of a cell")
			case isQuoted:
				cell = Trim(s[:len(s)-len(rest)+end])
			}
			if cells = append(cells, cell); len(cells) > maxWidth {
				return line, fmt.Errorf("the row has more than %d cells, which is the limit on columns", maxWidth)
			}
			more, s = end < len(rest) && rest[end] != '\n', rest[min(end+1, len(rest)):]
		}
		if r.Cells = dropEmptyTail(cells); len(r.Cells) > 0 && !yield(r) {
			break
		}
	}
	return 0, nil
}

// unquote reads the quoted text at the start of s, in which "" is one quote.
func unquote(s string) (quoted, rest string, closed bool) {
	for i := 1; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if i++; i == len(s) || s[i] != '"' {
			return strings.ReplaceAll(s[1:i-1], `""`, `"`), s[i:], true
		}
	}
	return "", "", false
}

// Trim removes spaces, and the invisible marks that come with pasted text.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r > 127 && unicode.Is(unicode.Cf, r) })
}

func dropEmptyTail(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return slices.Clip(cells)
}
