package render

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/mcsim/mcsim/internal/text"
)

// PageWidth is the most terminal columns that a line of a table takes.
const PageWidth = 100

const (
	gap = 2
	// narrowest is the width below which words are not folded to make room.
	narrowest = 12
	// longestWord is the width up to which a word is kept whole.
	longestWord = 28
	// widest leaves room for one column beside the first.
	widest = (PageWidth - gap) / 2
)

// Column is a column of a table.
type Column struct {
	Title string
	Cells []string
	Right bool // aligns the cells to the right
	Folds bool // holds words or names, which may go on over several lines
	Key   bool // says, with the columns before it, which row is which

	param string // whose values it holds, if any
}

// AddRow adds a cell to each column.
func AddRow(columns []Column, cells ...string) {
	for i, cell := range cells {
		columns[i].Cells = append(columns[i].Cells, cell)
	}
}

// Columns lays out a table within PageWidth, and makes its text safe for a
// terminal. It leaves out columns that have only empty cells. Nothing is cut
// off: words are folded, and columns that still find no room go into a further
// table, after a copy of the keys, or of the first column. It has only the rows that they fill.
func Columns(columns ...Column) string {
	var laid []laidColumn
	for _, c := range columns {
		if slices.ContainsFunc(c.Cells, func(s string) bool { return s != "" }) {
			laid = append(laid, lay(c))
		}
	}
	var b strings.Builder
	for keys := 0; len(laid) > 0; {
		n, need := 1, laid[0].least
		for ; n < len(laid) && need+gap+laid[n].least <= PageWidth; n++ {
			need += gap + laid[n].least
		}
		writePanel(&b, slices.Clone(laid[:n]), keys)
		if n == len(laid) {
			break
		}
		b.WriteByte('\n')
		keys, need = 1, laid[0].least+gap+laid[n].least
		for ; keys < n && laid[keys].key && need+gap+laid[keys].least <= PageWidth; keys++ {
			need += gap + laid[keys].least
		}
		laid = slices.Delete(laid, keys, n)
	}
	return b.String()
}

type laidColumn struct {
	cells        []string // the title first
	right, key   bool
	width, least int
}

func lay(c Column) laidColumn {
	l := laidColumn{cells: make([]string, 1+len(c.Cells)), right: c.Right, key: c.Key, least: narrowest}
	for i, cell := range c.Cells {
		l.cells[i+1] = text.Printable(cell)
		l.width = max(l.width, Width(l.cells[i+1]))
		for word := range strings.FieldsSeq(l.cells[i+1]) {
			l.least = max(l.least, min(Width(word), longestWord))
		}
	}
	if !c.Folds {
		l.least = min(max(l.width, narrowest), widest)
	}
	l.cells[0] = text.Printable(c.Title)
	l.width = max(l.width, Width(l.cells[0]))
	l.least = min(l.least, l.width)
	return l
}

// writePanel leaves out the rows that have nothing beyond some copies of earlier columns.
func writePanel(b *strings.Builder, columns []laidColumn, copies int) {
	total, rows := -gap, 0
	for i := range columns {
		c := &columns[i]
		c.width = min(c.width, PageWidth)
		total, rows = total+gap+c.width, max(rows, len(c.cells))
	}
	for ; total > PageWidth; total-- {
		var roomiest *laidColumn
		for i := range columns {
			if c := &columns[i]; c.width > c.least && (roomiest == nil || c.width > roomiest.width) {
				roomiest = c
			}
		}
		roomiest.width--
	}
	folded := make([][]string, len(columns))
	for row := range rows {
		if copies > 0 && !slices.ContainsFunc(columns[copies:], func(c laidColumn) bool { return row < len(c.cells) && c.cells[row] != "" }) {
			continue
		}
		height := 1
		for i, c := range columns {
			if folded[i] = nil; row < len(c.cells) {
				folded[i] = fold(c.cells[row], c.width)
			}
			height = max(height, len(folded[i]))
		}
		for k := range height {
			line := ""
			for i, c := range columns {
				piece := ""
				if k < len(folded[i]) {
					piece = folded[i][k]
				}
				if pad := strings.Repeat(" ", c.width-Width(piece)); c.right {
					line += pad + piece
				} else {
					line += piece + pad
				}
				line += strings.Repeat(" ", gap)
			}
			b.WriteString(strings.TrimRight(line, " ") + "\n")
		}
	}
}

// Paragraph folds text to PageWidth and makes it safe for a terminal. Its first
// line starts with lead, and the others are indented as far.
func Paragraph(lead, words string) string {
	indent := strings.Repeat(" ", Width(lead))
	return lead + strings.Join(fold(text.Printable(words), PageWidth-len(indent)), "\n"+indent) + "\n"
}

// fold breaks s into lines, at spaces where it can.
func fold(s string, room int) []string {
	var lines []string
	for {
		end, space, used := len(s), 0, 0
		for i, r := range s {
			if r == ' ' {
				space = i
			}
			if used += runeWidth(r); used > room && i > 0 {
				end = i
				break
			}
		}
		if end == len(s) {
			return append(lines, s)
		}
		if space > 0 {
			end = space
		}
		lines, s = append(lines, s[:end]), strings.TrimLeft(s[end:], " ")
	}
}

// Width returns the number of terminal columns that s takes.
func Width(s string) int {
	n := 0
	for _, r := range s {
		n += runeWidth(r)
	}
	return n
}

func runeWidth(r rune) int {
	const emojiStyle = '\ufe0f' // widens the symbol before it
	switch {
	case r < 0x300 || r == emojiStyle:
		return 1
	case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}
