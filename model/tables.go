package model

import (
	"errors"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/attach"
	"github.com/mcsim/mcsim/internal/input/equipment"
	"github.com/mcsim/mcsim/internal/input/timeseries"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/result"
)

// The tables that a model names are equipment lists and the columns of schedules.
// They are read with the document, once for all its readings.

// maxSteps bounds the steps of all the schedules of a model together.
const maxSteps = 2 * timeseries.MaxRows

// tableFile is the file that a name such as "list.xlsx[Pumps]" stands for.
type tableFile struct {
	path, sheet string // the path is for messages
	content     []byte
}

func (doc *document) openTable(n *node) tableFile {
	name, sheet := n.Text, ""
	if open := strings.LastIndexByte(name, '['); open > 0 && strings.HasSuffix(name, "]") {
		name, sheet = name[:open], name[open+1:len(name)-1]
	}
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	return tableFile{text.Printable(filepath.Join(filepath.Dir(doc.file), filepath.FromSlash(name))), sheet, doc.contentOf(name, n)}
}

// contentOf returns a file that the source holds. A model that came from the disk
// otherwise takes the file from its own folder, and adds it to the source.
func (doc *document) contentOf(name string, at *node) []byte {
	if i := slices.IndexFunc(doc.files, func(f attach.File) bool { return f.Name == name }); i >= 0 {
		return doc.files[i].Content
	}
	switch {
	case !doc.onDisk:
		doc.fail(at.Position, "cannot read %s: only a model that is read by model.Load has files beside it", text.Quote(name))
	case !filepath.IsLocal(filepath.FromSlash(name)):
		doc.fail(at.Position, "cannot read %s: a file must be in the folder of the model, or below it", text.Quote(name))
	}
	content, err := attach.ReadWithin(filepath.Dir(doc.file), filepath.FromSlash(name), maxFileSize)
	if err != nil {
		doc.fail(at.Position, "cannot read %s: %v (it is looked for beside the model)", text.Quote(name), err)
	}
	file := attach.File{Name: name, Content: content}
	if doc.files, doc.source = append(doc.files, file), attach.Join(doc.source, file); len(doc.source) > maxFileSize {
		doc.fail(at.Position, "cannot read %s: with it the model passes the limit of %d MiB", text.Quote(name), maxFileSize>>20)
	}
	return content
}

// failIfRefused stops the reading at the error of a table's reader, which has the place already.
func failIfRefused(err error) {
	if fault, ok := errors.AsType[*result.InputError](err); ok {
		panic((*Error)(fault))
	}
}

// isList reports whether an entry under components names equipment lists. A
// component that is called table has a map.
func isList(p pair) bool {
	return strings.EqualFold(p.Key.Text, "table") && p.Value.Kind != yamltree.Map
}

// readLists reads the equipment lists under the model or an assembly.
func (doc *document) readLists(owner *node) {
	components := valueOf(owner, "components")
	if components == nil {
		return
	}
	for _, p := range components.Pairs {
		switch {
		case !isList(p):
			doc.readLists(p.Value)
		case len(p.Value.Items) == 0:
			doc.readList(p.Value)
		default:
			for _, name := range p.Value.Items {
				doc.readList(name)
			}
		}
	}
}

func (doc *document) readList(n *node) {
	if n.Text == "" || n.Null {
		doc.fail(n.Position, "table takes the name of a CSV or xlsx file, or a list of them")
	}
	if doc.lists[n] != nil {
		return
	}
	file := doc.openTable(n)
	list, err := equipment.Read(file.path, file.content, equipment.Options{
		Sheet: file.sheet, HasTimeUnit: valueOf(doc.root, "time_unit") != nil, MaxRows: maxUnits - doc.listed, Column: -1 - len(doc.sheets),
	})
	failIfRefused(err)
	doc.lists[n], doc.listed = list.Components, doc.listed+len(list.Components)
	doc.sheets, doc.warnings = append(doc.sheets, list.Place), append(doc.warnings, list.Warnings...)
}

// withLists puts the rows of the equipment lists in the place of their names.
func (r *reader) withLists(written []pair) []pair {
	if !slices.ContainsFunc(written, isList) {
		return written
	}
	var entries []pair
	for _, p := range written {
		if !isList(p) {
			entries = append(entries, p)
			continue
		}
		for _, name := range r.list(p.Value, "table") {
			entries = append(entries, r.doc.lists[name]...)
		}
	}
	keys := map[string]*node{}
	for _, p := range entries {
		if first := keys[r.name(p.Key, "a tag")]; first != nil {
			r.fail(p.Key, "component %s is also given at %s", text.Quote(p.Key.Text), strings.TrimRight(r.fault(first, "").Error(), ": "))
		}
		keys[p.Key.Text] = p.Key
	}
	return entries
}

// readColumns reads the tables of the schedules under a node.
func (doc *document) readColumns(n *node) {
	for _, item := range n.Items {
		doc.readColumns(item)
	}
	for _, p := range n.Pairs {
		if strings.EqualFold(p.Key.Text, "schedule") && valueOf(p.Value, "table") != nil {
			doc.readColumn(p.Value)
		} else {
			doc.readColumns(p.Value)
		}
	}
}

func (doc *document) readColumn(n *node) {
	name, heading := valueOf(n, "table"), ""
	if name.Text == "" {
		doc.fail(name.Position, "table takes the name of a CSV or xlsx file")
	}
	if doc.columns[n] != nil {
		return
	}
	if column := valueOf(n, "column"); column != nil {
		heading = column.Text
	}
	file := doc.openTable(name)
	column, err := timeseries.Read(file.path, file.content, file.sheet, heading)
	failIfRefused(err)
	if doc.steps += len(column.Values); doc.steps > maxSteps {
		doc.fail(name.Position, "the schedules pass the limit of %d steps in all", maxSteps)
	}
	doc.columns[n], doc.warnings = column, append(doc.warnings, column.Warnings...)
}
