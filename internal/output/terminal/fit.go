package terminal

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/output/render"
)

// FitTable says what was read, and ranks the fits.
func FitTable(r *fit.Result) string {
	sections := []string{whatWasRead(r.Data)}
	for _, part := range render.FitParts(r) {
		var notes render.Footnotes
		columns := render.FitColumns(part.Result, &notes)
		remarks := notes.String()
		for _, omission := range render.Omissions(part.Result) {
			remarks += render.Paragraph("", omission)
		}
		if part.Title != "" {
			sections = append(sections, render.Paragraph("", part.Title+": "+render.UnitsSeen(part.Data)))
			for _, warning := range part.Warnings {
				remarks += render.Paragraph("Warning: ", warning)
			}
		}
		sections = append(sections, render.Columns(columns...), remarks, render.Paragraph("", part.Finding()))
		for _, paste := range part.Pastes() {
			sections = append(sections, render.Paragraph("", paste.Caption), "    "+strings.ReplaceAll(paste.Lines, "\n", "\n    ")+"\n")
		}
	}
	if r.Comparison != nil {
		sections = append(sections, render.Paragraph("", r.Comparison.Words))
	}
	return render.Sections(sections...)
}

// FitRemarks lists what the table says beyond the warnings, and CSV has no place for.
func FitRemarks(r *fit.Result) (all []string) {
	for _, part := range render.FitParts(r) {
		remarks := slices.Concat(part.Fits[0].Warnings, render.Omissions(part.Result))
		if part.Location != nil {
			remarks = append(remarks, "a Weibull with a location fits better: "+part.Location.Life)
		}
		if part.Title == "" {
			all = append(all, remarks...)
			continue
		}
		for _, remark := range slices.Concat(part.Warnings, remarks) {
			all = append(all, part.Title+": "+remark)
		}
	}
	if r.Comparison != nil {
		all = append(all, r.Comparison.Words)
	}
	return all
}

func whatWasRead(data fit.Summary) string {
	page := render.Paragraph("", render.DataSource(data)+": "+render.UnitsSeen(data)) + render.Paragraph("Columns: ", render.ColumnsTaken(data))
	if len(data.Ignored) > 0 {
		page += render.Paragraph("Ignored: ", render.QuoteEach(data.Ignored))
	}
	return page
}

// FitCSV has a line for each figure of each fit. The last columns are there only where they are used.
func FitCSV(r *fit.Result) string {
	parts := render.FitParts(r)
	used := []bool{r.Data.TimeUnit != "", len(r.Groups) > 0, slices.ContainsFunc(parts, func(p render.FitPart) bool { return p.Mode != "" })}
	further := func(record []string, cells ...string) []string {
		for i, cell := range cells {
			if used[i] {
				record = append(record, cell)
			}
		}
		return record
	}
	records := [][]string{further([]string{"rank", "distribution", "parameter", "estimate", "low", "high", "loglik", "aicc", "failures", "survivors", "life"},
		"life_with_unit", "group", "mode")}
	for _, part := range parts {
		for i, f := range part.Fits {
			for _, p := range render.FitFigures(f) {
				records = append(records, further([]string{
					strconv.Itoa(i + 1), f.Distribution, p.Name, render.Full(p.Value), render.Full(p.Low), render.Full(p.High),
					render.Full(f.LogLik), render.Full(f.AICc), fmt.Sprint(part.Data.Failures), fmt.Sprint(part.Data.Survivors), f.Life(),
				}, f.LifeWithUnit(), render.CSVText(part.Group), render.CSVText(part.Mode)))
			}
		}
	}
	return render.Records(records)
}
