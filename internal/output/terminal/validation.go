package terminal

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/validate"
)

// RewordValidation rewords the notes of a validation in place.
func RewordValidation(r *validate.Report) {
	for _, f := range r.Models {
		for i := range f.Checks {
			RewordAll(f.Checks[i].Notes)
		}
		for i := range f.Claims {
			RewordAll(f.Claims[i].Notes)
		}
	}
}

// ValidationTable shows in full what needs attention, and then counts everything.
func ValidationTable(r *validate.Report, verbose bool) string {
	var pieces []string
	for _, f := range r.Models {
		var notes render.Footnotes
		if tables := render.Sections(render.Columns(render.CheckColumns(f, verbose, &notes)...), render.Columns(render.ClaimColumns(f, verbose, &notes)...)); tables != "" {
			RewordAll(notes.Notes())
			pieces = append(pieces, render.Title(f.Model, r.Partial), tables, notes.String())
		}
	}
	summary, outcome := render.ValidationSummary(r)
	return render.Sections(append(pieces, render.Columns(summary...), render.Paragraph("", outcome+". "+render.Allowance(r)))...)
}

// ValidationCSV has a line for each check and each claim.
func ValidationCSV(r *validate.Report) string {
	records := [][]string{strings.Fields(`model kind verdict failed measure time of level wrt params engine method estimate low high samples
		exact second second_low second_high resolution claimed tolerance line known_wrong runs_needed partial`)}
	count := func(n int64) string { return strings.TrimLeft(strconv.FormatInt(n, 10), "0") }
	add := func(model, kind string, verdict validate.Verdict, failed bool, row *result.Row, check [4]string, claim [5]string) {
		records = append(records, slices.Concat([]string{
			render.CSVText(model), kind, string(verdict), strconv.FormatBool(failed), row.Measure, render.CSVNumber(row.Time), render.CSVText(row.Of),
			render.CSVNumber(row.Level), render.CSVText(row.Wrt), render.CSVText(strings.Join(render.ParamPairs(row.Params), ",")), row.Engine, row.Method,
			render.CSVNumber(row.Estimate), render.CSVNumber(row.Low), render.CSVNumber(row.High), count(row.Samples), render.CSVNumber(row.Exact),
		}, check[:], claim[:], []string{strconv.FormatBool(r.Partial)}))
	}
	for _, f := range r.Models {
		for _, c := range f.Checks {
			cells := [4]string{3: render.CSVNumber(c.Resolution)}
			if s := c.Second; s != nil {
				cells[0], cells[1], cells[2] = render.CSVNumber(&s.Estimate), render.CSVNumber(&s.Low), render.CSVNumber(&s.High)
			}
			add(f.Model, "check", c.Verdict, c.Verdict == validate.Disagrees, &c.Row, cells, [5]string{})
		}
		for _, c := range f.Claims {
			add(f.Model, "claim", c.Verdict, c.Failed(), &c.Row, [4]string{},
				[5]string{render.CSVNumber(&c.Claimed), render.CSVNumber(&c.Tolerance), strconv.Itoa(c.Line), render.CSVText(c.KnownWrong), count(c.RunsNeeded)})
		}
	}
	return render.Records(records)
}
