package model

import (
	"fmt"

	"github.com/mcsim/mcsim/internal/input/galileo"
	"github.com/mcsim/mcsim/internal/input/yamltree"
)

// parseFaultTree converts a fault tree to YAML and parses that. Each node gets
// the line of the tree that it comes from, so that all later messages name it.
func (doc *document) parseFaultTree(source string) error {
	file := doc.file
	converted, refusal := galileo.Convert(file, source, doc.system)
	if refusal != nil {
		return &Error{File: file, Line: refusal.Line, Message: refusal.Message}
	}
	if len(converted.YAML) > maxFileSize {
		return &Error{File: file, Message: fmt.Sprintf("as a model file, the tree passes the limit of %d MiB", maxFileSize>>20)}
	}
	root, fault := yamltree.Parse(converted.YAML)
	if fault != nil {
		return &Error{File: file, Line: converted.Line(fault.Line), Message: fault.Message}
	}
	relocate(root, converted)
	doc.yaml, doc.root = converted.YAML, root
	for _, w := range converted.Warnings {
		doc.warnings = append(doc.warnings, (&Error{File: file, Line: w.Line, Message: w.Message}).Error())
	}
	return nil
}

// relocate meets each node once, as converted YAML has no aliases.
func relocate(n *node, converted *galileo.Conversion) {
	n.Position = yamltree.Position{Line: converted.Line(n.Line)}
	for _, item := range n.Items {
		relocate(item, converted)
	}
	for _, p := range n.Pairs {
		relocate(p.Key, converted)
		relocate(p.Value, converted)
	}
}
