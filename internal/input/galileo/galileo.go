// Package galileo turns a dynamic fault tree in the Galileo format into a model
// file. docs/fault-trees.md says what each part becomes.
package galileo

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Remark is an error or a warning about a tree.
type Remark struct {
	Line    int // counted from 1; 0 for the file as a whole
	Message string
}

func remark(line int, format string, args ...any) *Remark {
	return &Remark{line, fmt.Sprintf(format, args...)}
}

// Conversion is a tree as a model file.
type Conversion struct {
	YAML     string
	Warnings []Remark
	lines    []int
}

// Line returns the line of the tree that a line of the YAML comes from, or 0.
func (c *Conversion) Line(inYAML int) int {
	if inYAML < 1 || inYAML > len(c.lines) {
		return 0
	}
	return c.lines[inYAML-1]
}

// IsTree reports whether a file's name marks it as a fault tree.
func IsTree(file string) bool { return strings.EqualFold(filepath.Ext(file), ".dft") }

// Convert converts the text of a file, or says why it cannot. The limits on a
// model are left to the reader of the YAML. A top that is not empty takes the
// place of the file's top event.
func Convert(file, source, top string) (*Conversion, *Remark) {
	t, fault := parse(source)
	if fault == nil {
		if t.chosen = top != ""; t.chosen {
			t.toplevel = word{text: top, quoted: true}
		}
		fault = t.link()
	}
	if fault == nil {
		t.prune()
		fault = t.settleSpares()
	}
	if fault != nil {
		return nil, fault
	}
	t.warnOfOpenOrder()
	t.warnOfOwnRules()
	return t.write(file), nil
}
