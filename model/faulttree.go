package model

import (
	"github.com/mcsim/mcsim/internal/input/galileo"
	"github.com/mcsim/mcsim/internal/input/openpsa"
	"github.com/mcsim/mcsim/internal/input/yamltree"
)

// parseGalileo converts a fault tree to YAML and parses that. Each node gets
// the line of the tree that it comes from, so that all later messages name it.
func (doc *document) parseGalileo(source string) {
	converted, refusal := galileo.Convert(doc.file, source, doc.system)
	if refusal != nil {
		doc.fail(yamltree.Position{Line: refusal.Line}, "%s", refusal.Message)
	}
	if len(converted.YAML) > maxFileSize {
		doc.failWhole("as a model file, the tree passes the limit of %d MiB", maxFileSize>>20)
	}
	root, fault := yamltree.Parse(converted.YAML)
	if fault != nil {
		doc.fail(yamltree.Position{Line: converted.Line(fault.Line)}, "%s", fault.Message)
	}
	relocate(root, converted)
	doc.yaml, doc.root = converted.YAML, root
	for _, w := range converted.Warnings {
		doc.warn(&Error{File: doc.file, Line: w.Line, Message: w.Message})
	}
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

// loadOpenPSA reads the files of an Open-PSA model, and those that they include.
func loadOpenPSA(paths []string) (*Model, error) {
	for _, path := range paths {
		if !openpsa.IsModel(path) {
			return nil, &Error{File: path, Message: "only an Open-PSA model can be in several files, and their names end in .xml"}
		}
	}
	source, fault := openpsa.Gather(paths, maxFileSize)
	if fault != nil {
		return nil, fromRemark(fault)
	}
	return read(&document{file: paths[0], source: source})
}

func fromRemark(r *openpsa.Remark) *Error {
	return &Error{File: r.File, Line: r.Line, Message: r.Message}
}

// parseOpenPSA converts the gate that is the system. If that has yet to be
// chosen, it leaves the document without a root, and notes why.
func (doc *document) parseOpenPSA(source string) {
	var fault *openpsa.Remark
	if doc.study == nil {
		if doc.study, fault = openpsa.Parse(doc.file, source); fault != nil {
			panic(fromRemark(fault))
		}
	}
	switch converted, fault := doc.study.Convert(doc.system); {
	case fault == nil:
		doc.converted, doc.root = converted, converted.Root
		for _, w := range converted.Warnings {
			doc.warn(fromRemark(&w))
		}
	case fault.NeedsSystem:
		doc.undecided = fromRemark(fault)
	default:
		panic(fromRemark(fault))
	}
}
