package model

import (
	"github.com/mcsim/mcsim/internal/input/openpsa"
	"github.com/mcsim/mcsim/internal/input/yamltree"
)

// loadOpenPSA reads the files of an Open-PSA model, and those that they include.
func loadOpenPSA(paths []string) (*Model, error) {
	for _, path := range paths {
		if !openpsa.IsModel(path) {
			return nil, &Error{File: path, Message: "only an Open-PSA model can be in several files, and their names end in .xml"}
		}
	}
	source, fault := openpsa.Gather(paths, maxFileSize)
	if fault != nil {
		return nil, remarked(fault)
	}
	return read(&document{file: paths[0], source: source})
}

func remarked(r *openpsa.Remark) *Error {
	return &Error{File: r.File, Line: r.Line, Message: r.Message}
}

// parseOpenPSA converts the gate that is the system. If that has yet to be
// chosen, it leaves the document without a root, and notes why.
func (doc *document) parseOpenPSA(source string) error {
	var fault *openpsa.Remark
	if doc.study == nil {
		if doc.study, fault = openpsa.Parse(doc.file, source); fault != nil {
			return remarked(fault)
		}
	}
	converted, fault := doc.study.Convert(doc.system)
	switch {
	case fault != nil && fault.NeedsSystem:
		doc.undecided = remarked(fault)
		return nil
	case fault != nil:
		return remarked(fault)
	}
	doc.converted, doc.root = converted, converted.Root
	for i := range converted.Warnings {
		doc.warnings = append(doc.warnings, remarked(&converted.Warnings[i]).Error())
	}
	return nil
}

// faultInStudy places a message in one of the files that were joined.
func (doc *document) faultInStudy(at yamltree.Position, message string) *Error {
	file, line := doc.study.Locate(at.Line)
	return &Error{File: file, Line: line, Message: message}
}
