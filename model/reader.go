package model

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// reader turns a document into a model, once.
type reader struct {
	doc       *document
	overrides overrides
	m         *spec.Model

	top   record
	unit  expr.TimeUnit
	scope *scope
	trace *trace // nil unless the model is read for a Variant

	params, components, crews, stocks *directory

	timeline timeline

	assemblies    []*level  // the model itself, and then each copy in file order
	parts         []part    // by component
	times         []float64 // known early only if a number depends on them
	readingTimes  bool
	levels        []float64                    // as the file gives them
	priced        bool                         // some key gives an amount of money
	applies       map[spec.Kind]bool           // the measures that have been found to have a meaning
	subjects      map[spec.Kind]map[string]int // the numbers of what a claim can be of, by name
	warned        map[*node]bool
	work, members int // counted against maxWork and maxMemberships

	// These warnings are given once for the whole model.
	warnedOfAge, warnedOfCapacity bool
}

func (doc *document) newReader(o overrides) *reader {
	return &reader{
		doc:       doc,
		overrides: o,
		m:         &spec.Model{File: doc.file, Source: doc.source, Set: o.params, Chosen: doc.system, Warnings: slices.Clone(doc.warnings)},
		applies:   map[spec.Kind]bool{},
		subjects:  map[spec.Kind]map[string]int{},
		warned:    map[*node]bool{},
	}
}

func (r *reader) fault(at *node, format string, args ...any) *Error {
	var place yamltree.Position
	if at != nil {
		place = at.Position
	}
	return r.doc.fault(place, fmt.Sprintf(format, args...))
}

// fail stops the reading; see catch. at is nil for a fault outside the file.
func (r *reader) fail(at *node, format string, args ...any) { panic(r.fault(at, format, args...)) }

// warn adds a warning, unless that place has one already.
func (r *reader) warn(at *node, format string, args ...any) {
	if !r.warned[at] {
		r.warned[at] = true
		r.m.Warnings = append(r.m.Warnings, r.fault(at, format, args...).Error())
	}
}

func (r *reader) model() *spec.Model {
	top := r.record(r.doc.root, modelForm, "the model")
	r.top = top
	r.readHeading(top)
	r.readParams(top)
	r.readTimeline(top)
	if n := top.get("when_down"); n != nil {
		r.m.Pause = r.word(n, "when_down", "continue", "pause") == "pause"
	}
	if top.has("states") || top.has("transitions") {
		r.readWholeDiagram(top)
	} else {
		r.readPlant(top)
	}
	r.readEconomics(top)
	r.readQuestions(top)
	if r.m.Momentary != "" {
		top.forbid("do not go with "+expr.ReportTime, "claims", "phases")
	}
	if r.trace == nil { // a variant has no claims
		for i, n := range top.list("claims") {
			r.readClaim(r.record(n, claimForm, fmt.Sprintf("claim %d", i+1)))
		}
	}
	r.takeSystem()
	r.finishTimeline(top)
	r.readFlow(top)
	return r.m
}

func (r *reader) readHeading(top record) {
	base := filepath.Base(r.doc.file)
	r.m.Name = text.Printable(strings.TrimSuffix(base, filepath.Ext(base)))
	if n := top.get("name"); n != nil {
		r.m.Name = r.name(n, "name")
	}
	if r.m.Name == "" {
		r.m.Name = "model"
	}
	if n := top.get("description"); n != nil {
		lines := strings.Split(strings.ReplaceAll(r.text(n, "description"), "\t", " "), "\n")
		for i := range lines {
			lines[i] = text.Printable(lines[i])
		}
		r.m.Description = strings.Join(lines, "\n")
	}
	if n := top.get("time_unit"); n != nil {
		var err error
		if r.unit, err = expr.ParseTimeUnit(r.text(n, "time_unit")); err != nil {
			r.fail(n, "time_unit: %v", err)
		}
		r.m.TimeUnit = r.unit.Name
	}
}

// readPlant reads a model that is made of components.
func (r *reader) readPlant(top record) {
	if !top.has("components") {
		r.fail(top.node, "the model needs components and a system, or states and transitions")
	}
	r.readResources(top)
	r.readComponents(top)
	if r.timeline.needsSystem() {
		top.need("system")
	}
	l := r.readLayout(top)
	l.checkRoles()
	for c := range r.parts {
		r.checkRenewalCost(c)
		r.checkCanFail(c)
	}
	r.refuseUnused(r.crews, "is never used; name it as the crew of a component")
	r.refuseUnused(r.stocks, "is never used; name it as the stock of a component")
}

func (r *reader) readEconomics(top record) {
	if !top.has("economics") {
		return
	}
	rec := r.record(top.get("economics"), economicsForm, "economics")
	r.priced = true
	r.m.Economics = spec.Economics{
		Revenue:      rec.numberOr("revenue", moneyPerTime, 0),
		ServiceCost:  rec.numberOr("service_cost", moneyPerTime, 0),
		DowntimeCost: rec.numberOr("downtime_cost", moneyPerTime, 0),
		PurchaseCost: rec.numberOr("purchase_cost", aNumber, 0),
	}
}
