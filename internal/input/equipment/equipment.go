// Package equipment reads an equipment list, a table with a row for each
// component, into the keys of a model file. It settles what the columns and the
// cells mean, and leaves the values to be checked like written ones.
package equipment

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/text"
)

// Options say how a list fits into its model.
type Options struct {
	Sheet       string
	HasTimeUnit bool
	MaxRows     int
	// Column goes into the Position of every node, whose Line is the row.
	Column int
}

// List is an equipment list that has been read.
type List struct {
	Place      string // the file and its sheet
	Components []yamltree.Pair
	Warnings   []string
}

// list is an equipment list while it is read.
type list struct {
	*table.Table
	options Options
	header  table.Record
	columns map[string]*column // by field
	decimal byte
}

// Read reads CSV or xlsx. Every error is a spec.InputError with the sheet and the row.
func Read(name string, raw []byte, o Options) (*List, error) {
	t, err := table.Read(name, raw, table.Options{Sheet: o.Sheet, SheetOption: "the form \"FILE[SHEET]\"", ShownUnits: true})
	if err != nil {
		return nil, err
	}
	l := &list{Table: t, options: o, columns: map[string]*column{}}
	for _, step := range []func() error{l.findHeader, l.checkShape, l.chooseColumns, l.checkUnits, l.findDecimalMark} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	read, rows := &List{Place: t.Place()}, map[string]int{}
	for _, r := range l.Records {
		p, err := l.component(r)
		if err != nil {
			return nil, err
		}
		if first, taken := rows[p.Key.Text]; taken {
			return nil, l.Refuse(r.Line, "the tag %s is also in row %d; give a count, or a tag for each unit", text.Quote(p.Key.Text), first)
		}
		rows[p.Key.Text], read.Components = r.Line, append(read.Components, p)
	}
	l.warnOfBlanks()
	read.Warnings = t.Warnings
	return read, nil
}

func (l *list) checkShape() error {
	if len(l.Records) == 0 {
		return l.Refuse(l.header.Line, "there are no rows under the header")
	}
	if len(l.Records) > l.options.MaxRows {
		return l.Refuse(0, "the list passes the limit of %d rows", l.options.MaxRows)
	}
	for _, r := range l.Records {
		if n := len(l.header.Cells); len(r.Cells) > n {
			hint := ""
			if l.Separator == ',' {
				hint = "; put a cell that holds a comma in quotes"
			}
			return l.Refuse(r.Line, "this row has %d cells and the header %d%s", len(r.Cells), n, hint)
		}
	}
	return nil
}

// inOrder returns the columns that give a field, from left to right.
func (l *list) inOrder() (columns []*column) {
	for _, c := range l.columns {
		columns = append(columns, c)
	}
	slices.SortFunc(columns, func(a, b *column) int { return a.index - b.index })
	return columns
}

func (l *list) checkUnits() error {
	var with, without *column
	for _, c := range l.inOrder() {
		bare := slices.ContainsFunc(l.Records, func(r table.Record) bool { return table.IsNumber(r.Cell(c.index)) })
		switch {
		case c.unit == "%" && l.Separator == 0 && bare && !slices.ContainsFunc(l.Records, func(r table.Record) bool {
			v, _ := table.ParseNumber(r.Cell(c.index), '.')
			return v > 1
		}):
			return l.Refuse(l.header.Line, "%s is ambiguous, as a cell that shows 50%% holds 0.5; take the %% out of the header if the cells show it", c)
		case c.kind < aTime:
		case bare && strings.EqualFold(c.header, "failures"):
			return l.Refuse(l.header.Line, "%s may count failures, and names no time; for a rate write it as in \"failures per year\"", c)
		case c.unit != "" && !l.options.HasTimeUnit:
			return l.Refuse(l.header.Line, "%s has a unit, so the model needs a time_unit, such as \"time_unit: h\"", c)
		case c.unit != "":
			with = c
		case bare:
			without = c
		}
	}
	if with != nil && without != nil {
		l.Warn(l.header.Line, "%s names no unit, as %s does, so it is read in the model's time_unit", without, with)
	}
	return nil
}

// figure takes a cell apart into a number and what follows it.
var figure = text.Pattern(`^([-+−]?[.,]?\d(?:[\d.,'’ \x{a0}\x{202f}\x{2009}]*\d)?(?:[eE][-+]?\d+)?)\.?\s*(%|(?:/|per )?\s*\pL+)?$`)

func (l *list) findDecimalMark() (err error) {
	var marks table.Marks
	columns := l.inOrder()
	for _, r := range l.Records {
		for _, c := range columns {
			if m := figure().FindStringSubmatch(r.Cell(c.index)); m != nil && c.kind != aName {
				l.Sight(&marks, r.Line, m[1])
			}
		}
	}
	if l.decimal, err = l.DecimalMark(marks); err == nil && l.decimal == 0 {
		return l.Refuse(marks.Either.Line, "%s is ambiguous, as its mark may set off decimals or thousands; write numbers without a mark between thousands, "+
			"or add a 0 to the decimals", text.Quote(marks.Either.Cell))
	}
	if err == nil && l.Separator == 0 && l.decimal == ',' {
		return l.Refuse(marks.Comma.Line, "%s is stored as text; store it as a number", text.Quote(marks.Comma.Cell))
	}
	return err
}

// nothing lists the ways to say on purpose that a cell has no value.
var nothing = []string{"-", "–", "—", "n/a", "na", "none", "never"}

// value returns a cell as a model file would have it, or "" if it says nothing.
// Arithmetic is not let through, since a date or a range would pass for it.
func (l *list) value(r table.Record, c *column) (string, error) {
	cell := r.Cell(c.index)
	switch {
	case cell == "" || c.field != tagField && slices.Contains(nothing, strings.ToLower(cell)):
		return "", nil
	case c.kind == aName:
		return norm.NFC.String(strings.ReplaceAll(cell, "\u00a0", " ")), nil
	case c.unit == "" && expr.IsName(cell): // a param
		return cell, nil
	}
	if m := figure().FindStringSubmatch(cell); m != nil {
		own, known := unitOf(c.kind, strings.ToLower(m[2]))
		if v, ok := table.ParseNumber(m[1], l.decimal); ok && m[2] == "" {
			return strconv.FormatFloat(v, 'g', -1, 64) + c.unit, nil
		} else if ok && known && own != "" && (c.kind != aTime || m[2][0] != '/') {
			return strconv.FormatFloat(v, 'g', -1, 64) + own, nil
		}
	}
	if table.IsDate(cell) {
		return "", l.Refuse(r.Line, "%s in %s is a date or a clock time; write a plain number", text.Quote(cell), c)
	}
	return "", l.Refuse(r.Line, "%s in %s is not a number", text.Quote(cell), c)
}

func (l *list) component(r table.Record) (yamltree.Pair, error) {
	at := yamltree.Position{Line: r.Line, Column: l.options.Column}
	keys, values := &yamltree.Node{Position: at, Kind: yamltree.Map}, map[string]string{}
	for _, c := range l.inOrder() {
		v, err := l.value(r, c)
		if err != nil {
			return yamltree.Pair{}, err
		}
		if values[c.id] = v; v != "" && c.path != "" {
			put(keys, c.path, v)
		}
	}
	switch tag := values["tag"]; {
	case tag == "":
		return yamltree.Pair{}, l.Refuse(r.Line, "%s is empty; fill it in, or remove the row", l.columns["tag"])
	case slices.Contains([]string{"total", "totals", "sum", "mean", "average"}, strings.TrimSuffix(strings.ToLower(tag), ":")):
		return yamltree.Pair{}, l.Refuse(r.Line, "the row %s sums up the others; remove it", text.Quote(tag))
	}
	return yamltree.Pair{Key: &yamltree.Node{Position: at, Text: values["tag"]}, Value: keys}, l.putLife(keys, r, values)
}

func (l *list) putLife(keys *yamltree.Node, r table.Record, values map[string]string) error {
	var given []string
	for _, id := range []string{"MTBF", "rate", "scale", "shape"} {
		if values[id] != "" && (id != "shape" || values[id] != "1" || values["scale"] != "") {
			given = append(given, id)
		}
	}
	switch strings.Join(given, " ") {
	case "MTBF":
		put(keys, "life mean", values["MTBF"])
	case "rate":
		put(keys, "life rate", values["rate"])
	case "MTBF shape":
		put(keys, "life weibull shape", values["shape"])
		put(keys, "life weibull mean", values["MTBF"])
	case "scale shape":
		put(keys, "life weibull shape", values["shape"])
		put(keys, "life weibull scale", values["scale"])
	case "":
		if slices.ContainsFunc([]string{"MTBF", "rate", "scale"}, func(id string) bool {
			return l.columns[id] != nil && strings.EqualFold(r.Cell(l.columns[id].index), "never")
		}) {
			put(keys, "life", "never")
		} else if values["failed at start"] == "" {
			return l.Refuse(r.Line, "%s has no MTBF and no rate; write \"never\" if it does not fail", text.Quote(values["tag"]))
		}
	default:
		return l.Refuse(r.Line, "%s has %s; give an MTBF or a rate, or a shape with an MTBF or a scale", text.Quote(values["tag"]), strings.Join(given, " and "))
	}
	return nil
}

// put sets the value at a path of keys.
func put(n *yamltree.Node, path, value string) {
	for key := range strings.FieldsSeq(path) {
		i := slices.IndexFunc(n.Pairs, func(p yamltree.Pair) bool { return p.Key.Text == key })
		if i < 0 {
			i = len(n.Pairs)
			n.Pairs = append(n.Pairs, yamltree.Pair{
				Key: &yamltree.Node{Position: n.Position, Text: key}, Value: &yamltree.Node{Position: n.Position, Kind: yamltree.Map},
			})
		}
		n = n.Pairs[i].Value
	}
	n.Kind, n.Text = yamltree.Scalar, value
}

// warnOfBlanks points out a repair that was more likely forgotten than left out.
func (l *list) warnOfBlanks() {
	repairs := slices.DeleteFunc([]*column{l.columns["MTTR"], l.columns["repair rate"]}, func(c *column) bool { return c == nil })
	var tags []string
	first := 0
	for _, r := range l.Records {
		if len(repairs) > 0 && !slices.ContainsFunc(repairs, func(c *column) bool { return r.Cell(c.index) != "" }) {
			if tags = append(tags, r.Cell(l.columns["tag"].index)); first == 0 {
				first = r.Line
			}
		}
	}
	if first > 0 {
		l.Warn(first, "%s is empty for %s, so there is no repair; write \"never\" if that is meant", repairs[0], table.List(tags))
	}
}
