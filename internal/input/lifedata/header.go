package lifedata

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
)

// findHeader leaves the header, if there is one, in t.header and the data in
// t.Records. The header is the line above the data that names the most roles.
func (t *reading) findHeader() error {
	best, most, figures := -1, -1, false
	for i, r := range t.Records[:min(len(t.Records), 1000)] {
		comment := table.IsComment(r)
		if !comment && table.IsNumber(r.Cells[0]) {
			break
		}
		if slices.ContainsFunc(r.Cells, table.IsFigure) {
			figures = figures || !comment
			continue
		}
		score := 2 * rolesNamed(r.Cells)
		if t.TimeColumn != "" && slices.ContainsFunc(r.Cells, func(s string) bool { return strings.EqualFold(s, t.TimeColumn) }) {
			score += 2
		}
		switch {
		case comment && (score == 0 || len(r.Cells) == 1):
			continue
		case comment: // "# time,failed" is the header only for want of another
			score = 1
		case score == 0 && (figures || r.Cells[0] != "" && isDigit(r.Cells[0][0])):
			continue // a row of data with a slip in it
		case score > 0 && len(r.Cells) > 1:
			score++
		}
		if score > most || score == most && !figures {
			best, most = i, score
		}
	}
	if t.title, t.header = t.CutHeader(best); len(t.Records) == 0 {
		return t.Refuse(t.header.Line, "there are no rows of data")
	}
	return nil
}
