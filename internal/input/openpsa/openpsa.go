// Package openpsa turns fault trees in the Open-PSA Model Exchange Format into a
// model file. docs/fault-trees.md says what each part becomes.
//
// Gather joins the files into one source, Parse finds the definitions in it, and
// Convert builds the model file for one gate. It builds the tree that parsing YAML
// would give, and prints the text only on demand.
package openpsa

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/mcsim/mcsim/internal/input/yamltree"
)

// The limits on a source, beyond those on the model that it becomes.
const (
	maxElements   = 1_500_000
	maxNesting    = 10_000  // of elements
	maxChain      = 100_000 // of formulas, each in the one before
	maxEvents     = 100_000
	maxNameLength = 200
	maxArithmetic = 16 << 20 // characters in all expressions
)

// Remark is an error or a warning.
type Remark struct {
	File    string
	Line    int // counted from 1; 0 for the file as a whole
	Message string
	// NeedsSystem says that the files are in order, but a gate must be named.
	NeedsSystem bool
}

// IsModel reports whether a file's name marks it as Open-PSA.
func IsModel(file string) bool { return strings.EqualFold(filepath.Ext(file), ".xml") }

// Study is the definitions in a source. It never changes once it is parsed.
type Study struct {
	files
	events, parameters names
	gates              []*definition // in the order of the source
	scenarios          []*scenario
}

// Parse reads what Gather has returned, as text. The name is that of the first file.
func Parse(name, source string) (_ *Study, fault *Remark) {
	defer catch(&fault)
	s := &Study{files: split(name, source), events: newNames(), parameters: newNames()}
	for _, root := range s.parse() {
		s.define(root, &container{})
	}
	s.link()
	return s, nil
}

// Conversion is one gate of a study as a model file.
type Conversion struct {
	// Root has the lines of the joined source; see Study.Locate.
	Root     *yamltree.Node
	Warnings []Remark
	comments map[*yamltree.Node]string // by key
}

// Convert makes the model whose system is a gate, or the only top gate if the
// name is empty. The limits on a model are left to the reader of the result.
func (s *Study) Convert(system string) (_ *Conversion, fault *Remark) {
	defer catch(&fault)
	c := newConverter(s)
	top := s.choose(system)
	root := c.event(top)
	c.checkScenarios(top)
	return c.write(top, root), nil
}

func (f files) remark(line int, format string, args ...any) *Remark {
	file, line := f.Locate(line)
	return &Remark{File: file, Line: line, Message: fmt.Sprintf(format, args...)}
}

// fail stops the work; see catch.
func (f files) fail(line int, format string, args ...any) { panic(f.remark(line, format, args...)) }

func catch(fault **Remark) {
	switch r := recover().(type) {
	case nil:
	case *Remark:
		*fault = r
	default:
		panic(r)
	}
}

// place says where a line is, for a message about another line.
func (f files) place(line, from int) string {
	file, line := f.Locate(line)
	if other, _ := f.Locate(from); other != file {
		return fmt.Sprintf("line %d of %s", line, file)
	}
	return fmt.Sprintf("line %d", line)
}
