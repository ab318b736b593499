package openpsa

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mcsim/mcsim/internal/text"
)

// element is an element of the XML, without its label and its <attributes>.
type element struct {
	tag        string
	line       int // in the joined source
	attributes []xml.Attr
	children   []*element
	label      string
}

func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return norm.NFC.String(strings.TrimSpace(a.Value)) // as in a model file
		}
	}
	return ""
}

func (e *element) isRoot() bool { return e.tag == "opsa-mef" || e.tag == "open-psa" }

func (e *element) walk(visit func(*element)) {
	visit(e)
	for _, child := range e.children {
		child.walk(visit)
	}
}

// scan returns the root element of a file, and counts the elements.
func (f files) scan(i int, count *int) *element {
	d := xml.NewDecoder(strings.NewReader(f[i].text))
	// Some exporters leave the & in a name unescaped. The decoder expands no entity either way.
	d.Strict = false
	d.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	document := &element{}
	open := []*element{document}
	for {
		line, _ := d.InputPos()
		line += f[i].before
		token, err := d.RawToken()
		if err != nil {
			f.checkEnd(i, line, err, open)
			return document.children[0]
		}
		in := open[len(open)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if *count++; *count > maxElements || len(open) > maxNesting {
				f.fail(line, "the model passes the limit of %d elements, nested %d deep", maxElements, maxNesting)
			}
			e := &element{tag: t.Name.Local, line: line, attributes: t.Attr}
			if f.checkAttributes(e); in == document && len(in.children) > 0 {
				f.fail(line, "<%s> comes after the end of <%s>", e.tag, in.children[0].tag)
			}
			if e.tag != "label" && e.tag != "attributes" {
				in.children = append(in.children, e)
			}
			open = append(open, e)
		case xml.EndElement:
			if in == document {
				f.fail(line, "</%s> closes nothing", t.Name.Local)
			} else if in.tag != t.Name.Local {
				f.fail(line, "</%s> does not close the <%s> on %s", t.Name.Local, in.tag, f.place(in.line, line))
			}
			open = open[:len(open)-1]
		case xml.CharData:
			if words := bytes.TrimSpace(t); len(words) > 0 && in.tag == "label" {
				open[len(open)-2].label = string(words)
			} else if len(words) > 0 && in.tag != "attribute" {
				line += bytes.Count(t[:len(t)-len(bytes.TrimLeft(t, " \t\n"))], []byte("\n"))
				f.fail(line, "unexpected text %s; Open-PSA has text only in labels, and entities are not expanded", text.Quote(string(words)))
			}
		case xml.Directive:
			if bytes.Contains(t, []byte("ENTITY")) {
				f.fail(line, "the file declares an XML entity, and entities are not expanded; write it out, or give the files side by side")
			}
		}
	}
}

// checkAttributes refuses an attribute that is given twice, as the decoder does not.
func (f files) checkAttributes(e *element) {
	const most = 64
	if len(e.attributes) > most {
		f.fail(e.line, "<%s> passes the limit of %d attributes", e.tag, most)
	}
	for i, a := range e.attributes {
		for _, earlier := range e.attributes[:i] {
			if earlier.Name == a.Name {
				f.fail(e.line, "<%s> has the attribute %s twice", e.tag, a.Name.Local)
			}
		}
	}
}

func (f files) checkEnd(i, line int, err error, open []*element) {
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	switch last := open[len(open)-1]; {
	case isSyntax:
		f.fail(f[i].before+syntax.Line, "this is not valid XML: %s", text.Printable(syntax.Msg))
	case !errors.Is(err, io.EOF):
		f.fail(line, "this is not valid XML: %s", text.Printable(err.Error()))
	case len(open) > 1:
		f.fail(last.line, "the file ends before this <%s> is closed", last.tag)
	case len(last.children) == 0:
		f.fail(f[i].before+1, "the file is empty: it has no <opsa-mef>")
	}
}
