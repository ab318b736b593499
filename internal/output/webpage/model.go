package webpage

import (
	"context"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/input/attach"
	"github.com/mcsim/mcsim/internal/output/draw"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/result"
)

// modelSection is the section with a model's assumptions, params and text.
func modelSection(m *spec.Model) Section {
	r := m.NewResult()
	s := Section{Heading: "The model " + m.Name, Facts: []Fact{{"Assumptions", render.Assumptions(r, m)}}}
	if len(r.Params) > 0 {
		s.Facts = append(s.Facts, Fact{"Params", strings.Join(render.ParamPairs(r.Params), ", ")})
	}
	s.Facts = append(s.Facts, timeFacts(m)...)
	for _, warning := range m.Warnings {
		s.Facts = append(s.Facts, Fact{"Warning", warning})
	}
	own, files := attach.Split(m.Source)
	for _, f := range files {
		s.Facts = append(s.Facts, Fact{"Table", f.Name})
	}
	source, _ := text.Decode(own) // as it was when the model was read
	s.Listings = []Listing{{"The text of " + m.File + ":", source}}
	return s
}

// timeFacts puts the phases, schedules and buffers of a model in words.
func timeFacts(m *spec.Model) (facts []Fact) {
	const most = 50 // of each kind; the model's text has the rest
	add := func(kind string, s render.Statement) {
		facts = append(facts, Fact{kind, s.Subject + ": " + strings.Join(s.Clauses, "; ")})
	}
	for i := 0; m.HasPhases() && i < min(len(m.Phases), most); i++ {
		add(fmt.Sprintf("Phase %d of %d", i+1, len(m.Phases)), render.Phase(m, i))
	}
	if m.PhasesRepeat() {
		facts = append(facts, Fact{"Then", "the phases repeat"})
	}
	for _, b := range m.Blocks {
		for _, store := range b.Stores {
			add("Buffer", render.Buffer(m, store))
		}
	}
	conditions := render.Conditions(m)
	for _, s := range conditions[:min(len(conditions), most)] {
		add("Condition", s)
	}
	return facts
}

// Plant is the section with the diagram of a model.
func Plant(m *spec.Model, loss draw.Loss) Section {
	s := Section{Heading: "The system"}
	if loss.Shares != nil {
		s.Lead = "The deeper the shade of a box, the greater its " + loss.Words + "."
	}
	pictures, whole := draw.Pictures(m, loss)
	for _, p := range pictures {
		s.Diagrams = append(s.Diagrams, Figure{Title: p.Title, SVG: template.HTML(p.SVG)}) // draw escapes all text
	}
	if !whole {
		s.Remarks = []string{"Further parts are left folded; Changes.System takes any block with a name by itself."}
	}
	return s
}

// shaded is the plant for a report that explores no further.
func shaded(ctx context.Context, m *spec.Model, o job.Options) Section {
	section, _ := (&survey{ctx: ctx, m: m, options: o, work: leastWork}).plant(nil)
	return section
}

// plant is the section with the shaded diagram, and the ranking that shades it.
func (s *survey) plant(r *result.Result) (Section, losses) {
	found := s.losses(r)
	section := Plant(s.m, found.Loss)
	if section.Figures = found.figures(); slices.ContainsFunc(found.bars, func(b bar) bool { return b.high > b.low }) {
		section.Lead += " The shares are estimates, and the ranked bars have their intervals."
	}
	return section, found
}
