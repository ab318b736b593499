// Package webpage writes a result as one HTML file with its plots, which needs
// no script and no other file.
package webpage

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"sync"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/text"
)

// Page is a report. All the text in it is plain, and is escaped when it is written.
type Page struct {
	Title, Kind, Description string
	Verdict                  string   // the outcome of a check, or a warning
	Summary                  []string // the answer in sentences
	Alarm                    bool     // the verdict is bad news
	Sections                 []Section
}

// Section is a part of a page. Its fields are shown in this order, unless it has no heading.
type Section struct {
	Heading, Lead string
	Headlines     []Headline
	Diagrams      []Figure // the first is shown, and the others can be unfolded
	Figures       []Figure
	Tables        []Table
	Footnotes     []string
	Remarks       []string
	Facts         []Fact
	Listings      []Listing
}

// Headline is a figure in large type.
type Headline struct{ Name, When, Value, Detail string }

// Figure is a plot.
type Figure struct {
	Title, Caption string
	SVG            template.HTML
}

// Fact is a named piece of text.
type Fact struct{ Name, Value string }

// Listing is text whose lines and spaces matter.
type Listing struct{ Caption, Text string }

// Table holds the columns of a table that have anything in them.
type Table struct {
	Columns []render.Column
	Rows    [][]string
	Cut     string // says that rows were left out
}

// mostRows keeps a table within what a browser shows at once.
const mostRows = 2000

// tablesOf makes a table of each list of columns that is not empty.
func tablesOf(lists ...[]render.Column) (tables []Table) {
	for _, columns := range lists {
		t := Table{Columns: slices.DeleteFunc(slices.Clone(columns), func(c render.Column) bool {
			return !slices.ContainsFunc(c.Cells, func(s string) bool { return s != "" })
		})}
		if len(t.Columns) == 0 {
			continue
		}
		rows := len(t.Columns[0].Cells)
		if rows > mostRows {
			t.Cut = fmt.Sprintf("These are the first %s of %s rows; json.Marshal gives them all.", render.Count(mostRows), render.Count(int64(rows)))
		}
		t.Rows = make([][]string, min(rows, mostRows))
		for i := range t.Rows {
			for _, c := range t.Columns {
				t.Rows[i] = append(t.Rows[i], c.Cells[i])
			}
		}
		tables = append(tables, t)
	}
	return tables
}

// addRow gives each column one more cell.
func addRow(columns []render.Column, cells ...string) {
	for i, cell := range cells {
		columns[i].Cells = append(columns[i].Cells, cell)
	}
}

func (p *Page) add(sections ...Section) { p.Sections = append(p.Sections, sections...) }

// Reword passes the parts of the page that may give advice through a function,
// and returns the page.
func (p *Page) Reword(reword func(string) string) *Page {
	for _, s := range p.Sections {
		for _, lines := range [][]string{s.Footnotes, s.Remarks} {
			for i := range lines {
				lines[i] = reword(lines[i])
			}
		}
		for i := range s.Tables {
			s.Tables[i].Cut = reword(s.Tables[i].Cut)
		}
	}
	return p
}

//go:embed page.html
var layout string

// Style is the style sheet of every page.
//
//go:embed page.css
var Style string

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style": func() template.CSS { return template.CSS(Style) },
		"plain": text.Printable,
		"lines": printableLines,
		// A narrow window may break a line after an underscore, but not inside a number.
		"words":    func(s string) []string { return strings.Split(text.Printable(s), " ") },
		"pieces":   func(s string) []string { return strings.SplitAfter(text.Printable(s), "_") },
		"indented": func(s string) bool { return strings.HasPrefix(s, "  ") },
	}).Parse(layout))
})

// HTML writes the page.
func (p *Page) HTML() ([]byte, error) { return p.write("page") }

// Fragment writes only the summary and the sections, as a piece of a page that has the Style.
func (p *Page) Fragment() ([]byte, error) { return p.write("content") }

func (p *Page) write(name string) ([]byte, error) {
	var b bytes.Buffer
	err := templates().ExecuteTemplate(&b, name, p)
	return b.Bytes(), err
}

// printableLines is text.Printable, but for line feeds and tabs.
func printableLines(s string) string {
	var b strings.Builder
	for s != "" {
		end := strings.IndexAny(s, "\n\t")
		if end < 0 {
			return b.String() + text.Printable(s)
		}
		b.WriteString(text.Printable(s[:end]) + s[end:end+1])
		s = s[end+1:]
	}
	return b.String()
}
