package webpage

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/validate"
)

// Validation lays out a report that starts with the outcome and what needs attention,
// and lists everything after the curves. The curves take their runs and workers from effort.
func Validation(ctx context.Context, r *validate.Report, models []*spec.Model, effort job.Options, origin Origin) *Page {
	summary, outcome := render.ValidationSummary(r)
	page := &Page{Title: render.Counted(int64(len(models)), "model"), Kind: "Validation", Verdict: outcome + ".", Alarm: !r.Passed || r.Partial}
	page.add(Section{Heading: "Verdicts", Tables: tablesOf(summary), Remarks: []string{render.Allowance(r)}})
	findings := func(heading string, verbose bool) {
		for _, f := range r.Models {
			var notes render.Footnotes
			if tables := tablesOf(render.CheckColumns(f, verbose, &notes), render.ClaimColumns(f, verbose, &notes)); tables != nil {
				page.add(Section{Heading: heading + f.Model, Tables: tables, Footnotes: notes.Notes()})
			}
		}
	}
	findings("What stands out in ", false)
	if len(models) == 1 {
		m := models[0]
		page.Title, page.Description = m.Name, m.Description
		s := survey{m: m, options: job.Options{Runs: cmp.Or(effort.Runs, job.DefaultRuns), Seed: r.Seed, Workers: effort.Workers}, work: 2 * leastWork}
		more := s.explore(ctx, nil)
		page.add(more.Plant, more.Curves, more.CutSets)
	}
	findings("All checks and claims of ", true)
	page.add(howToRepeat(origin, Fact{Name: "Seed", Value: fmt.Sprint(r.Seed)}))
	for _, m := range models {
		if page.add(modelSection(m)); len(models) > 1 {
			page.add(shaded(ctx, m, job.Options{Seed: r.Seed, Workers: effort.Workers}))
		}
	}
	return page
}
