package model

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/input/attach"
	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/galileo"
	"github.com/mcsim/mcsim/internal/input/openpsa"
	"github.com/mcsim/mcsim/internal/input/timeseries"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// The limits on a model.
const (
	maxFileSize    = 16 << 20
	maxUnits       = 100_000 // also of a crew and of a stock
	maxBlocks      = 300_000
	maxParams      = 300_000
	maxMemberships = 1_000_000
	maxDepth       = expr.MaxDepth
	maxHeight      = 100_000 // of blocks, each a member of the next
	maxTimes       = expr.MaxRange
	maxClaims      = 1_000_000
	maxNameLength  = 200
	// maxWork bounds the characters of arithmetic in one reading, as formulas
	// are worked out again for each report time.
	maxWork = 40_000_000
)

// document is a file that has been parsed once, and can be read into a model
// any number of times. It never changes after read.
type document struct {
	file     string
	source   []byte
	places   places // nil unless New wrote the source
	yaml     string // the source as text, or what it converts to
	root     *node
	params   map[string]expr.Quantity // as the file gives them; nil during the first reading
	warnings []string                 // those that no change affects

	onDisk bool             // the files that it names may be read from its folder
	files  []attach.File    // those that source holds
	lists  map[*node][]pair // the components of each equipment list, by the place that names it
	listed int              // how many those are
	// sheets names the lists. The nodes of the first have -1 for their column, and so on.
	sheets  []string
	columns map[*node]*timeseries.Column // of the schedules, by the place that names the table
	steps   int                          // how many rows those have

	system    string // the block or gate that takes the place of the file's system
	study     *openpsa.Study
	converted *openpsa.Conversion // prints the YAML of a study, on demand
	undecided error               // why a study has no root yet
}

// fault places a message in the document.
func (doc *document) fault(at yamltree.Position, message string) *Error {
	if at.Column < 0 {
		return &Error{File: doc.sheets[-1-at.Column], Line: at.Line, Message: message}
	}
	if doc.places != nil {
		return doc.places.fault(at.Line, message)
	}
	if doc.study != nil {
		file, line := doc.study.Locate(at.Line)
		return &Error{File: file, Line: line, Message: message}
	}
	return &Error{doc.file, at.Line, at.Column, message}
}

// fail stops the reading; see catch.
func (doc *document) fail(at yamltree.Position, format string, args ...any) {
	panic(doc.fault(at, fmt.Sprintf(format, args...)))
}

// failWhole is fail for the file as a whole.
func (doc *document) failWhole(format string, args ...any) {
	panic(&Error{File: doc.file, Message: fmt.Sprintf(format, args...)})
}

// parse turns the source into YAML and a tree, and notes any warnings about it.
// The extension of the file picks the format.
func (doc *document) parse() {
	if len(doc.source) > maxFileSize {
		doc.failWhole("the file passes the limit of %d MiB", maxFileSize>>20)
	}
	var own []byte
	own, doc.files = attach.Split(doc.source)
	decoded, err := text.Decode(own)
	if err != nil {
		doc.failWhole("%v", err)
	}
	if text.Garbled(own) {
		doc.warn(&Error{File: doc.file, Message: "the file is not UTF-8 and was read as Windows-1252; if its names look wrong, save it as UTF-8"})
	}
	switch {
	case galileo.IsTree(doc.file):
		doc.parseGalileo(decoded)
	case openpsa.IsModel(doc.file):
		doc.parseOpenPSA(decoded)
	default:
		root, fault := yamltree.Parse(decoded)
		if fault != nil {
			doc.fail(fault.Position, "%s", fault.Message)
		}
		doc.yaml, doc.root = decoded, root
		doc.lists, doc.columns = map[*node][]pair{}, map[*node]*timeseries.Column{}
		doc.readLists(root)
		doc.readColumns(root)
	}
}

func (doc *document) warn(warning *Error) { doc.warnings = append(doc.warnings, warning.Error()) }

// read parses a document that has its file and source, and reads it as it stands.
func read(doc *document) (_ *Model, err error) {
	defer catch(&err)
	doc.parse()
	r := doc.newReader(overrides{})
	if doc.undecided != nil {
		r.m.Undecided = doc.undecided
		return origin{doc: doc}.seal(r.m), nil
	}
	s := r.model()
	unused := r.unusedParams()
	s.Warnings = slices.Insert(s.Warnings, len(doc.warnings), unused...)
	doc.warnings = slices.Concat(doc.warnings, unused)
	doc.params = r.scope.quantities()
	return origin{doc: doc}.seal(s), nil
}

// overrides are the Changes made so far, checked.
type overrides struct {
	params        map[string]float64
	times, levels []float64
	percentiles   []float64
	measures      []spec.Measure
}

// with adds changes, and has r refuse any that are wrong.
func (o overrides) with(c Changes, r *reader) overrides {
	if len(c.Params) > 0 {
		params := map[string]float64{}
		maps.Copy(params, o.params)
		for _, name := range slices.Sorted(maps.Keys(c.Params)) {
			if _, ok := r.doc.params[name]; !ok {
				r.fail(nil, "unknown param %s%s", text.Quote(name), choices(name, slices.Sorted(maps.Keys(r.doc.params))))
			}
			params[name] = c.Params[name]
			if v := params[name]; math.IsNaN(v) || math.IsInf(v, 0) {
				r.fail(nil, "param %s must be a finite number, not %v", text.Quote(name), v)
			}
		}
		o.params = params
	}
	if len(c.Times) > 0 {
		o.times = r.ascending(c.Times, "times", aTime)
	}
	if len(c.Levels) > 0 {
		o.levels = r.ascending(c.Levels, "levels", aLevel)
	}
	if len(c.Percentiles) > 0 {
		o.percentiles = r.ascending(c.Percentiles, "percentiles", aPercentile)
	}
	if len(c.Measures) > 0 {
		o.measures = nil
		for _, id := range c.Measures {
			o.measures = appendNew(o.measures, r.measureByID(nil, id))
		}
	}
	return o
}

// origin is what it takes to read a model again with further changes.
type origin struct {
	doc       *document
	overrides overrides
}

// seal notes in s where it came from. The params are left to s.Set, so that
// models that differ only in their params have equal origins.
func (o origin) seal(s *spec.Model) *Model {
	o.overrides.params = nil
	s.Origin = o
	return (*Model)(spec.Seal(s))
}

func originOf(s *spec.Model) origin {
	o := s.Origin.(origin)
	o.overrides.params = s.Set
	return o
}
