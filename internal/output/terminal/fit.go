package terminal

import (
	"fmt"
	"strconv"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/output/render"
)

// FitTable says what was read, and ranks the fits.
func FitTable(r *fit.Result) string {
	var notes render.Footnotes
	columns := render.FitColumns(r, &notes)
	remarks := notes.String()
	for _, omission := range render.Omissions(r) {
		remarks += render.Paragraph("", omission)
	}
	return render.Sections(whatWasRead(r.Data), render.Columns(columns...), remarks, render.Paragraph("", r.Hazard.Words),
		render.BestFitCaption(r.Data)+"\n", "    "+r.Fits[0].Life()+"\n")
}

func whatWasRead(data fit.Summary) string {
	page := render.Paragraph("", render.DataSource(data)+": "+render.UnitsSeen(data)) + render.Paragraph("Columns: ", render.ColumnsTaken(data))
	if len(data.Ignored) > 0 {
		page += render.Paragraph("Ignored: ", render.QuoteEach(data.Ignored))
	}
	return page
}

// FitCSV has a line for each figure of each fit.
func FitCSV(r *fit.Result) string {
	records := [][]string{{"rank", "distribution", "parameter", "estimate", "low", "high", "loglik", "aicc", "failures", "survivors", "life"}}
	for i, f := range r.Fits {
		for _, p := range render.FitFigures(f) {
			records = append(records, []string{
				strconv.Itoa(i + 1), f.Distribution, p.Name, render.Full(p.Value), render.Full(p.Low), render.Full(p.High),
				render.Full(f.LogLik), render.Full(f.AICc), fmt.Sprint(r.Data.Failures), fmt.Sprint(r.Data.Survivors), f.Life(),
			})
		}
	}
	return render.Records(records)
}
