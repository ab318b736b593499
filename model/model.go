// Package model reads model files, or builds a model from Go values, and checks
// it. docs/model-file.md describes the format.
package model

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/input/attach"
	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/openpsa"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// Model is a model that has been read and checked. It never changes, so
// goroutines may share it.
type Model spec.Sealed

// data is empty for a nil or zero Model.
func (m *Model) data() *spec.Model {
	if m == nil || spec.Open((*spec.Sealed)(m)) == nil {
		return &spec.Model{}
	}
	return spec.Open((*spec.Sealed)(m))
}

// LoadFiles reads a model that is in several Open-PSA files, or any model in one.
// The first file names it.
func LoadFiles(paths ...string) (*Model, error) {
	switch len(paths) {
	case 0:
		return nil, &Error{Message: "no file is given"}
	case 1:
		return Load(paths[0])
	}
	return loadOpenPSA(paths)
}

// Load reads the model in a file; see [Parse] for the formats. An Open-PSA file
// may include others from its folder, and a model file may name equipment lists there.
func Load(path string) (*Model, error) {
	if openpsa.IsModel(path) {
		return loadOpenPSA([]string{path})
	}
	source, err := attach.Read(path, maxFileSize)
	if err != nil {
		return nil, &Error{File: path, Message: "cannot read the file: " + err.Error()}
	}
	return read(&document{file: path, source: source, onDisk: true})
}

// Parse reads a model from the contents of a file. The name appears in errors,
// and names the model if the file does not. If it ends in .dft, the file is a
// Galileo fault tree, and if in .xml an Open-PSA model; see docs/fault-trees.md.
// An Open-PSA model that has several top gates, or parts that are not supported,
// is read, but whatever is asked of it is refused until [Changes] name its System.
func Parse(name string, source []byte) (*Model, error) {
	return read(&document{file: name, source: bytes.Clone(source)})
}

// Changes override parts of a model file. What is left empty stays as it is.
type Changes struct {
	Params        map[string]float64
	Times, Levels []float64
	Measures      []string
	// Percentiles are shares, such as 0.1 for the value that a tenth of the runs do not pass.
	Percentiles []float64
	// System names the block, gate or component to take as the system.
	System string
}

// With returns a new model with the changes made on top of any earlier ones.
// Params that are defined from a changed param follow it.
func (m *Model) With(c Changes) (_ *Model, err error) {
	defer catch(&err)
	if m.data().Origin == nil {
		return nil, &Error{Message: (*spec.Sealed)(m).Check().Error()}
	}
	o := originOf(m.data())
	if c.System != "" {
		if o.doc, err = o.doc.withSystem(c.System); err != nil {
			return nil, err
		}
	}
	if o.doc.undecided != nil {
		return nil, o.doc.undecided
	}
	o.overrides = o.overrides.with(c, o.doc.newReader(overrides{}))
	return o.seal(o.doc.newReader(o.overrides).model()), nil
}

// Number returns the value of an expression over the model's params, such as
// "2*eta" or "0.5/day", in the model's unit of time.
func (m *Model) Number(text string) (float64, error) {
	q, err := expr.Eval(text, finishedScope{m.data()})
	if err != nil {
		return 0, badNumber(text, err)
	}
	return q.Value, nil
}

// Numbers returns the values in a list of expressions and ranges, such as
// "1,10", "1 year" or "0:10:1", in the order written.
func (m *Model) Numbers(text string) ([]float64, error) {
	items, err := expr.SplitList(text)
	if err != nil {
		return nil, badNumber(text, err)
	}
	var values []float64
	for _, item := range items {
		some, err := expr.EvalRange(item, finishedScope{m.data()})
		if err != nil {
			return nil, badNumber(text, err)
		}
		for _, q := range some {
			values = append(values, q.Value)
		}
		if len(values) > maxTimes {
			return nil, badNumber(text, fmt.Errorf("the list passes the limit of %d values", maxTimes))
		}
	}
	return values, nil
}

func badNumber(written string, err error) error {
	return &Error{Message: fmt.Sprintf("cannot read %s: %v", text.Quote(written), err)}
}

// Name returns the model's name: the one in its file, or else the file's own
// without the extension.
func (m *Model) Name() string { return m.data().Name }

// Description returns the description in the model's file, if it has one.
func (m *Model) Description() string { return m.data().Description }

// YAML returns the text of a model file: the one that was read, the conversion
// of a fault tree, or the values that [New] was given. It holds no [Changes],
// except that a fault tree is converted for its System.
func (m *Model) YAML() string {
	o, ok := m.data().Origin.(origin)
	switch {
	case !ok:
		return ""
	case o.doc.converted != nil:
		return o.doc.converted.YAML(o.doc.file, m.Name())
	}
	return o.doc.yaml
}

// Params returns the values of the params, in a map that the caller may keep.
func (m *Model) Params() map[string]float64 {
	params := make(map[string]float64, len(m.data().Params))
	for _, p := range m.data().Params {
		params[p.Name] = p.Value
	}
	return params
}

// Warnings returns what is doubtful about the model, though legal.
func (m *Model) Warnings() []string { return slices.Clone(m.data().Warnings) }
