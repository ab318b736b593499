package openpsa

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"github.com/mcsim/mcsim/internal/input/attach"
	"github.com/mcsim/mcsim/internal/text"
)

// Several files travel as one source, so that checkpoints and jobs hold all of a
// model. Each follows a header with its length and its name, which is relative to
// the folder of the first. Saved work has this form, so it must stay readable.
const (
	headerStart  = "<?mcsim-file "
	headerFormat = headerStart + "%d %q ?>\n"
	maxFiles     = 10_000
)

// file is one of the files in a source.
type file struct {
	name   string // as in its header
	shown  string // for messages
	text   string
	before int // lines of the source that precede it
}

type files []file

// Locate returns the file and the line in it for a line of the joined source.
func (f files) Locate(line int) (string, int) {
	in := f[max(0, sort.Search(len(f), func(i int) bool { return f[i].before >= line })-1)]
	return in.shown, max(0, line-in.before)
}

func split(name, source string) files {
	whole := files{{name: filepath.Base(name), shown: name, text: source}}
	if !strings.HasPrefix(source, headerStart) {
		return whole
	}
	var parts files
	for before := 1; source != ""; before++ {
		header, rest, _ := strings.Cut(source, "\n")
		size, f := 0, file{before: before}
		if _, err := fmt.Sscanf(header+"\n", headerFormat, &size, &f.name); err != nil || size < 0 || size > len(rest) || len(parts) == maxFiles {
			whole.fail(before, "these joined files are damaged")
		}
		f.text, source = rest[:size], rest[size:]
		f.shown = text.Printable(filepath.Join(filepath.Dir(name), filepath.FromSlash(f.name)))
		parts, before = append(parts, f), before+strings.Count(f.text, "\n")
	}
	return parts
}

// Paths lists the files that Gather has joined into a source, given the name of the first.
func Paths(name string, source []byte) (paths []string) {
	var damaged *Remark
	defer catch(&damaged)
	for _, f := range split(name, string(source)) {
		paths = append(paths, f.shown)
	}
	return paths
}

// gatherer collects files and those that they include.
type gatherer struct {
	folder string // of the first file
	room   int    // bytes left
	seen   map[string]bool
	joined bytes.Buffer
}

// Gather reads files, and those that they include, into one source. A single file
// is returned as it is. No included file may lie outside the folder of the file
// that was given, and all together may take limit bytes.
func Gather(paths []string, limit int) (source []byte, fault *Remark) {
	defer catch(&fault)
	g := &gatherer{folder: filepath.Dir(paths[0]), room: limit, seen: map[string]bool{}}
	for _, given := range paths {
		raw, err := g.count(attach.Read(given, g.room))
		if err != nil {
			return nil, &Remark{File: given, Message: "cannot read the file: " + err.Error()}
		}
		if source = raw; len(paths) == 1 && bytes.HasPrefix(raw, []byte(headerStart)) {
			return source, nil
		}
		if !g.seen[g.nameOf(given)] {
			g.add(filepath.Dir(given), filepath.Base(given), raw)
		}
	}
	if len(g.seen) > 1 {
		source = g.joined.Bytes()
	}
	return source, nil
}

// count takes a file that has just been read out of the room that is left.
func (g *gatherer) count(raw []byte, err error) ([]byte, error) {
	if g.room -= len(raw); err == nil && (g.room < 0 || len(g.seen) == maxFiles) {
		err = errors.New("with it the model passes the limit on its size")
	}
	return raw, err
}

func (g *gatherer) nameOf(file string) string {
	folder, _ := filepath.Abs(g.folder) // on an error Rel fails too
	full, _ := filepath.Abs(file)
	if name, err := filepath.Rel(folder, full); err == nil {
		file = name
	}
	return filepath.ToSlash(file)
}

// add takes a file, which lies at a path within a folder, and follows its includes.
func (g *gatherer) add(folder, within string, raw []byte) {
	here := files{{shown: filepath.Join(folder, within)}}
	decoded, err := text.Decode(raw)
	if err != nil {
		here.fail(0, "%v", err)
	}
	name := g.nameOf(here[0].shown)
	g.seen[name], here[0].text = true, decoded
	fmt.Fprintf(&g.joined, headerFormat+"%s\n", len(decoded)+1, name, decoded)
	if !strings.Contains(decoded, "include") {
		return
	}
	count := 0
	here.scan(0, &count).walk(func(e *element) {
		if e.tag != "include" {
			return
		}
		target := filepath.Join(filepath.Dir(within), filepath.FromSlash(here.target(e)))
		if !filepath.IsLocal(target) {
			here.fail(e.line, "cannot include %s: it is outside the model's folder", text.Quote(here.target(e)))
		}
		if g.seen[g.nameOf(filepath.Join(folder, target))] {
			return
		}
		raw, err := g.count(attach.ReadWithin(folder, target, g.room))
		if err != nil {
			here.fail(e.line, "cannot include %s: %v", text.Quote(here.target(e)), err)
		}
		g.add(folder, target, raw)
	})
}

// target returns the file that an include or an xi:include names.
func (f files) target(e *element) string {
	name, pointer := e.attribute("file")+e.attribute("href"), e.attribute("xpointer")
	switch {
	case name == "":
		f.fail(e.line, "the include names no file")
	case path.IsAbs(name) || strings.Contains(name, ":"):
		f.fail(e.line, "cannot include %s: it is outside the model's folder", text.Quote(name))
	case e.attribute("parse") == "text" || !slices.Contains([]string{"", "xpointer(/opsa-mef/*)", "xpointer(/open-psa/*)", "xpointer(/*/*)"}, pointer):
		f.fail(e.line, "only whole files can be included, as with xpointer=\"xpointer(/opsa-mef/*)\"")
	}
	return name
}

// parse returns the roots of the files that no other includes, with the
// includes filled in. A file counts once, however often it is named.
func (f files) parse() (roots []*element) {
	count, index, taken := 0, map[string]int{}, make([]bool, len(f))
	trees := make([]*element, len(f))
	for i := range f {
		index[f[i].name], trees[i] = i, f.scan(i, &count)
	}
	var fill func(i int, e *element, depth int)
	fill = func(i int, e *element, depth int) {
		if depth > maxNesting {
			f.fail(e.line, "the elements pass the limit of nesting %d deep", maxNesting)
		}
		filled := e.children[:0:0]
		for _, child := range e.children {
			if child.tag != "include" {
				fill(i, child, depth+1)
				filled = append(filled, child)
				continue
			}
			j, ok := index[path.Join(path.Dir(f[i].name), f.target(child))]
			if !ok {
				f.fail(child.line, "cannot include %s: the model was not read from a folder", text.Quote(f.target(child)))
			}
			if taken[j] {
				continue
			}
			taken[j] = true
			if fill(j, trees[j], depth+1); trees[j].isRoot() {
				filled = append(filled, trees[j].children...)
			} else {
				filled = append(filled, trees[j])
			}
		}
		e.children = filled
	}
	for i, tree := range trees {
		if taken[i] {
			continue
		}
		if taken[i] = true; !tree.isRoot() {
			f.fail(tree.line, "this is not an Open-PSA model: it starts with <%s>, not <opsa-mef>", tree.tag)
		}
		if strings.Contains(f[i].text, "include") {
			fill(i, tree, 0)
		}
		roots = append(roots, tree)
	}
	return roots
}
