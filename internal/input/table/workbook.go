package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// The parts of a workbook (ECMA-376, part 1) are read as streams. The libraries
// hold whole parts in memory, and their row iterators hide a cell's type, format
// and formula, on which its meaning depends.

const (
	maxUnzipped = 512 << 20 // holds a full sheet of a few columns
	maxToken    = 4 << 20   // a cell holds at most 32,767 characters
)

type workbook struct {
	parts   map[string]*zip.File
	sheets  []sheet
	texts   []string // the shared strings
	formats []format // by style
	from04  bool     // days are counted from 1904
	units   bool     // Options.ShownUnits
	size    size
}

type sheet struct {
	name, part string
	visible    bool
}

func (t *Table) loadWorkbook(raw []byte, o Options) error {
	refuse := func(cause error) error {
		if errors.As(cause, new(tooLarge)) {
			return t.Refuse(0, "%v", cause)
		}
		return t.Refuse(0, "the file cannot be read as an xlsx workbook: %s", text.Printable(cause.Error()))
	}
	book := &workbook{units: o.ShownUnits, size: size{bytes: len(raw)}}
	if err := book.open(raw); err != nil {
		return refuse(err)
	}
	var all, filled []string
	for _, s := range book.sheets {
		if all = append(all, s.name); o.Sheet == "" && !s.visible || o.Sheet != "" && !strings.EqualFold(s.name, o.Sheet) {
			continue
		}
		reader := sheetReader{book: book, content: content{typed: map[string]bool{}, totals: map[[2]int]bool{}}}
		if err := book.walk(s.part, reader.open, reader.shut); err != nil {
			return refuse(err)
		}
		if o.Sheet != "" || reader.storesNumbers || slices.ContainsFunc(reader.Records, Record.holdsFigure) {
			filled, t.content = append(filled, s.name), reader.content
		}
	}
	switch {
	case len(filled) > 1:
		return t.Refuse(0, "the sheets %s all hold numbers; choose one with %s", List(filled), o.SheetOption)
	case len(filled) == 1:
		if t.Sheet = filled[0]; t.merged.Line > 0 {
			t.Warn(t.merged.Line, "the merged cells %s count as empty below their first row; if their value is needed, write it in each row", t.merged.Cell)
		}
		return nil
	case o.Sheet != "":
		return t.Refuse(0, "there is no sheet %s; the sheets are %s", text.Quote(o.Sheet), List(all))
	}
	return t.Refuse(0, "no visible sheet holds any numbers")
}

// open reads all but the sheets themselves.
func (b *workbook) open(raw []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return err
	}
	b.parts = map[string]*zip.File{}
	unzipped := uint64(0)
	for _, f := range archive.File {
		if unzipped += min(f.UncompressedSize64, maxUnzipped+1); unzipped > maxUnzipped {
			return tooLarge(fmt.Sprintf("the workbook is larger than %d MiB when unzipped", maxUnzipped>>20))
		}
		b.parts[strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/"))] = f
	}
	root := map[string]string{"officeDocument": "xl/workbook.xml"}
	if err := b.readLinks("", root); err != nil {
		return err
	}
	main, links := root["officeDocument"], map[string]string{"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
	if err := b.readLinks(main, links); err != nil {
		return err
	}
	err = b.walk(main, func(e xml.StartElement) error {
		switch e.Name.Local {
		case "workbookPr":
			b.from04 = b.from04 || attribute(e, "date1904") == "1" || attribute(e, "date1904") == "true"
		case "sheet":
			state := attribute(e, "state")
			b.sheets = append(b.sheets, sheet{attribute(e, "name"), links["#"+attribute(e, "id")], state == "" || state == "visible"})
			return b.size.grow(1, 0, 0)
		}
		return nil
	}, nil)
	if err == nil && len(b.sheets) == 0 {
		err = errors.New("it has no sheets")
	}
	if err == nil {
		err = b.readTexts(links["sharedStrings"])
	}
	if err == nil {
		err = b.readStyles(links["styles"])
	}
	return err
}

// readLinks notes the parts that one refers to, by their kind and by "#" and their id.
func (b *workbook) readLinks(part string, links map[string]string) error {
	folder, name := path.Split(part)
	return b.walk(folder+"_rels/"+name+".rels", func(e xml.StartElement) error {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		links["#"+attribute(e, "Id")], links[path.Base(attribute(e, "Type"))] = target, target
		return b.size.grow(1, 0, len(target))
	}, nil)
}

func (b *workbook) readTexts(part string) error {
	var runs []byte
	return b.walk(part, nil, func(name string, chars []byte) error {
		switch name {
		case "t":
			runs = append(runs, chars...)
			return b.size.grow(0, 0, 2*len(chars))
		case "si":
			b.texts, runs = append(b.texts, unescape(string(runs))), runs[:0]
			return b.size.grow(0, 0, 3*cellBytes)
		}
		return nil
	})
}

var escape = text.Pattern(`_x[0-9A-Fa-f]{4}_`)

// unescape restores the characters that XML cannot hold, and trims the text.
func unescape(s string) string {
	if strings.Contains(s, "_x") {
		s = escape().ReplaceAllStringFunc(s, func(code string) string {
			r, _ := strconv.ParseUint(code[2:6], 16, 16)
			return string(rune(r))
		})
	}
	return Trim(s)
}

func (b *workbook) readStyles(part string) error {
	custom, inCellStyles := map[string]format{}, false
	return b.walk(part, func(e xml.StartElement) error {
		switch id := attribute(e, "numFmtId"); {
		case e.Name.Local == "numFmt":
			custom[id] = formatOf(attribute(e, "formatCode"))
		case e.Name.Local == "cellXfs":
			inCellStyles = true
		case e.Name.Local == "xf" && inCellStyles:
			f, ok := custom[id]
			if !ok {
				f = builtInFormat(id)
			}
			b.formats = append(b.formats, f)
		}
		return b.size.grow(0, 0, 4*cellBytes)
	}, func(name string, _ []byte) error {
		inCellStyles = inCellStyles && name != "cellXfs"
		return nil
	})
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// walk calls open at the start of each element of a part, and shut at its end
// with the text just before that. It passes over a part that is missing, and
// over phonetic guides.
func (b *workbook) walk(part string, open func(xml.StartElement) error, shut func(name string, chars []byte) error) error {
	file := b.parts[strings.ToLower(part)]
	if file == nil {
		return nil
	}
	stream, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = stream.Close() }()
	limited := &io.LimitedReader{R: stream}
	decoder := xml.NewDecoder(limited)
	var chars []byte
	for depth, phonetic := 0, false; err == nil; {
		limited.N = maxToken - int64(len(chars))
		var token xml.Token
		switch token, err = decoder.RawToken(); e := token.(type) {
		case xml.StartElement:
			if depth, chars, phonetic = depth+1, chars[:0], phonetic || e.Name.Local == "rPh"; open != nil {
				err = open(e)
			}
		case xml.CharData:
			chars = append(chars, e...)
		case xml.EndElement:
			if shut != nil && !phonetic {
				err = shut(e.Name.Local, chars)
			}
			depth, chars, phonetic = depth-1, chars[:0], phonetic && e.Name.Local != "rPh"
		case nil:
			if errors.Is(err, io.EOF) && depth == 0 {
				return nil
			}
		}
	}
	return err
}
