package webpage

import (
	"context"
	"fmt"
	"strings"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

const (
	mostHeadlines = 12
	mostFigures   = 24
)

// Result lays out the report of a run, a solution or a study. The options are
// those of the further runs that it makes; see EffortOf.
func Result(ctx context.Context, r *result.Result, m *spec.Model, o job.Options, origin Origin) *Page {
	page := &Page{Title: r.Model, Description: m.Description}
	if r.Partial {
		page.Verdict, page.Alarm = "This result is partial: the work was cut short.", true
	}
	if render.Uncertain(r) {
		page.addUncertainty(ctx, r, m, o)
	} else {
		page.addAnswer(r, Explore(ctx, r, m, o))
	}
	facts := []Fact{{"Effort", render.Effort(r)}}
	if r.Seed != nil {
		facts = append(facts, Fact{"Seed", fmt.Sprint(*r.Seed)})
	}
	page.add(AllFigures(r), howToRepeat(origin, facts...), modelSection(m))
	return page
}

// addAnswer gives the page of a run, a solution, a sensitivity study or a sweep its own sections.
func (p *Page) addAnswer(r *result.Result, more Further) {
	var answer, detail Section
	switch swept := render.Swept(r); {
	case render.Derivatives(r):
		p.Kind, p.Summary, answer = "Sensitivity", sensitivitySummary(r), sensitivity(r)
	case len(swept) > 0:
		p.Kind, p.Summary, answer = "Sweep", sweepSummary(r), sweep(r, swept)
		own := map[string]float64{}
		for _, name := range swept {
			own[name] = r.Params[name]
		}
		for _, s := range []*Section{&more.Plant, &more.Curves, &more.CutSets} {
			if s.Heading != "" {
				s.Heading += ", with the model's own " + strings.Join(render.ParamPairs(own), ", ")
			}
		}
	default:
		p.Kind, p.Summary, answer, detail = "Simulation", Summary(r, more.Findings), Results(r), Detail(r)
		if r.Runs == 0 {
			p.Kind = "Exact solution"
		}
	}
	p.add(answer, more.Plant, detail, more.Curves, more.CutSets)
}

// Origin says what made a report.
type Origin struct{ Version, Command string }

// howToRepeat is the section that says how to make a report again.
func howToRepeat(o Origin, facts ...Fact) Section {
	s := Section{Heading: "How to repeat this", Facts: append(facts, Fact{"Version", "mcsim " + o.Version})}
	if o.Command != "" {
		s.Listings = []Listing{{"The command:", o.Command}}
	}
	return s
}

// AllFigures is the section with every row of a result, under the ids that the command line has for the measures.
func AllFigures(r *result.Result) Section {
	var notes render.Footnotes
	s := Section{Heading: "All the figures", Tables: tablesOf(groupDigits(render.Figures(r, &notes)))}
	s.Footnotes = notes.Notes()
	for _, remark := range render.Remarks(r) {
		s.Remarks = append(s.Remarks, "Note: "+remark+".")
	}
	return s
}

func leftOut(all int) string {
	return fmt.Sprintf("These are the first %d of %d plots; Changes.Measures and Changes.Times pick others.", mostFigures, all)
}
