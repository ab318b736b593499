package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mcsim/mcsim/internal/text"
)

// oneColumn is the separator of a file that has none.
const oneColumn = '\n'

var separatorLine = regexp.MustCompile(`(?i)^"?sep=([\t -/:-@|])"?[ ,;\t]*\n`)

func (t *Table) loadText(raw []byte, o Options) error {
	s, err := text.Decode(raw)
	if err != nil {
		return t.Refuse(0, "%v", err)
	}
	if text.Garbled(raw) {
		t.Warn(0, "the file is not UTF-8 and was read as Windows-1252, so its names may be garbled")
	}
	if m := separatorLine.FindStringSubmatch(s); m != nil {
		t.Separator, s = m[1][0], s[len(m[0])-1:]
	} else {
		t.Separator = guessSeparator(s[:min(len(s), 1<<16)], o)
	}
	var badLine int
	var cause string
	if t.Records, badLine, cause = split(s, t.Separator); cause != "" {
		return t.Refuse(badLine, "%s", cause)
	}
	return nil
}

// guessSeparator picks the character that sets numbers apart on most lines.
// Commas and spaces also stand inside numbers, so they must win clearly.
func guessSeparator(sample string, o Options) byte {
	lines, _, _ := split(sample, oneColumn)
	lines = slices.DeleteFunc(lines, IsComment)
	if o.IsOneColumn != nil && o.IsOneColumn(lines) {
		return oneColumn
	}
	best, most := byte(oneColumn), 0
	for _, separator := range []byte("\t;|, ") {
		records, _, _ := split(sample, separator)
		votes := 0
		for _, r := range records {
			if len(r.Cells) > 1 && !IsComment(r) && slices.ContainsFunc(r.Cells, IsFigure) {
				votes++
			}
		}
		if separator == ' ' && (most > 0 || 2*votes <= len(lines)) {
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

// split cuts text into records. Unlike encoding/csv it takes a quote inside a
// cell (6" pipe) for a letter, yet refuses one that is left open, which would
// swallow the rows below. It returns what it has read up to a fault.
func split(s string, separator byte) (records []Record, line int, cause string) {
	var cells []string // shared by the records, to save allocations
	stops, total := string([]byte{separator, '\n'}), 0
	padding := strings.ReplaceAll(" \t", stops[:1], "")
	for line = 1; s != ""; line++ {
		if cap(cells)-len(cells) < 16 {
			cells = make([]string, 0, 4096)
		}
		start, r, comment := len(cells), Record{Line: line}, strings.HasPrefix(s, "# ")
		for more := true; more; {
			if s = strings.TrimLeft(s, padding); separator == ' ' {
				s = strings.TrimLeft(s, " ")
			}
			quoted, rest, isQuoted := "", s, !comment && strings.HasPrefix(s, `"`)
			if isQuoted {
				var closed bool
				if quoted, rest, closed = unquote(s); !closed {
					return records, line, "a quote is opened and never closed"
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
				return records, line, "a quote is opened and not closed at the end of a cell"
			case isQuoted:
				cell = Trim(s[:len(s)-len(rest)+end])
			}
			if total++; total > maxCells {
				return records, line, tooManyCells
			}
			cells = append(cells, cell)
			more, s = end < len(rest) && rest[end] != '\n', rest[min(end+1, len(rest)):]
		}
		if r.Cells = dropEmptyTail(cells[start:]); len(r.Cells) > 0 {
			records = append(records, r)
		}
	}
	return records, 0, ""
}

const tooManyCells = "the file has more than 30 million cells"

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
