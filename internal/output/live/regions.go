package live

import (
	"errors"
	"html/template"
	"strings"
	"sync"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/result"
)

// All HTML comes from these templates or from those of the reports, which escape the user's text.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{"plain": text.Printable, "reword": terminal.Reword}).Parse(layout))
})

func fill(name string, data any) string {
	var b strings.Builder
	if err := templates().ExecuteTemplate(&b, name, data); err != nil {
		return template.HTMLEscapeString(err.Error())
	}
	return b.String()
}

// fragment writes a piece of a report.
func fragment(summary []string, sections ...webpage.Section) string {
	html, err := (&webpage.Page{Summary: summary, Sections: sections}).Reword(terminal.Reword).Fragment()
	if err != nil {
		return template.HTMLEscapeString(err.Error())
	}
	return strings.TrimSpace(string(html))
}

func words(err error) string { return text.Printable(terminal.Reword(err.Error())) }

type sourceLine struct {
	Number int
	Text   string
	Wrong  bool
}

// fault shows an error, if there is one. If it lies in the model's own file, the lines around it are shown too.
func fault(err error, path string, kept bool) string {
	if err == nil {
		return ""
	}
	const mostBytes, mostRunes, around = 1 << 24, 300, 2
	var lines []sourceLine
	if place, ok := errors.AsType[*result.InputError](err); ok && place.File == path && place.Line > 0 {
		source, _ := text.Decode(readSmall(path, mostBytes)) // what cannot be decoded has no lines to show
		for i, line := range strings.Split(strings.TrimSuffix(source, "\n"), "\n") {
			if runes := []rune(strings.ReplaceAll(strings.TrimRight(line, "\r"), "\t", "    ")); i+1 >= place.Line-around && i+1 <= place.Line+around {
				lines = append(lines, sourceLine{i + 1, string(runes[:min(len(runes), mostRunes)]), i+1 == place.Line})
			}
		}
	}
	return fill("fault", map[string]any{"Words": words(err), "Lines": lines, "Kept": kept})
}

// field is a param in the form. Its value is what holds if nothing is typed.
type field struct{ Name, Value, Written string }

func (s *session) params() (fields []field) {
	inFile := s.file.Params()
	for _, p := range s.current.Params {
		own, typed := s.settings[p.Name]
		if typed {
			p.Value = inFile[p.Name]
		}
		fields = append(fields, field{p.Name, render.Digits(p.Value, 5), own.written})
	}
	return fields
}
