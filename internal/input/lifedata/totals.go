package lifedata

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

var summaryLabel = text.Pattern(`(?i)^(?:(?:grand |sub[- ]?)?totals?\b.*|.* (?:sub)?total|sum( of .*)?|summe|gesamt|insgesamt|mean|average|avg|median|mittelwert|moyenne|std\.? ?dev|mttf|mtbf|overall|all)[.:]?$`)

// dropTotals leaves out, with a warning, the rows that are sure to sum up others. It
// refuses those that only seem to.
func (t *reading) dropTotals() error {
	var refusal error
	before := len(t.Records)
	sums, parts := make([]float64, len(t.columns)), 0
	numeric := t.free(func(c *column) bool { return c.holds == numbers })
	// Only a file with a label needs its sums as it goes.
	labelled := slices.ContainsFunc(t.Records, func(r table.Record) bool { return t.labelOf(r) != "" })
	var whole []float64
	t.Records = slices.DeleteFunc(t.Records, func(r table.Record) bool {
		total := slices.ContainsFunc(numeric, func(c *column) bool { return t.IsTotal(r, c.index) && !c.has(labelWord|numberWord) })
		if !labelled {
			return t.leaveOut(r, total)
		}
		if label := t.labelOf(r); label != "" && !total {
			total = slices.ContainsFunc(numeric, func(c *column) bool {
				v, _ := roughly(c.cell(r))
				return v > 0 && (parts > 1 && isAbout(v, sums[c.index]) || whole != nil && isAbout(v, whole[c.index]+sums[c.index]))
			})
			if !total && refusal == nil {
				refusal = t.Refuse(r.Line, "the row %s sums up the others; remove it", text.Quote(label))
			}
		}
		if total { // a subtotal starts the sums again
			whole = append(whole, make([]float64, len(sums)-len(whole))...)
			for i := range sums {
				whole[i], sums[i], parts = whole[i]+sums[i], 0, 0
			}
			return t.leaveOut(r, true)
		}
		parts++
		for _, c := range numeric {
			v, _ := roughly(c.cell(r))
			sums[c.index] += v
		}
		return false
	})
	switch {
	case refusal != nil:
		return refusal
	case len(t.Records) == 0:
		return t.Refuse(t.header.Line, "there are no rows of data")
	case len(t.Records) < before:
		return t.describeColumns()
	}
	return nil
}

func (t *reading) leaveOut(r table.Record, total bool) bool {
	if total && len(t.Warnings) < 20 {
		t.Warn(r.Line, "this row sums up others and is no unit, so it was left out")
	}
	return total
}

// labelOf returns the word, such as "Total", that marks a row as a summary. A row
// that is as full as the header has it only in its first cell, as it may be a grade.
func (t *reading) labelOf(r table.Record) string {
	sparse := len(r.Cells) < len(t.columns) || slices.Contains(r.Cells, "")
	for i, cell := range r.Cells {
		if cell == "" || isDigit(cell[0]) || isDigit(cell[len(cell)-1]) || len(cell) < 3 || i > 0 && (!sparse || t.columns[i].has(remarkWord|modeWord)) {
			continue
		}
		if (i == 0 || r.Cells[0] == "") && summaryLabel().MatchString(cell) && !slices.ContainsFunc(r.Cells, isStatusWord) {
			return cell
		}
	}
	return ""
}

func isAbout(a, b float64) bool { return math.Abs(a-b) <= 1e-6*b }

// checkUnlabelledTotal stops at a first or last row that is the sum of the
// others, or their mean if it is set apart from them.
func (t *reading) checkUnlabelledTotal() error {
	n := len(t.Records)
	if n < 4 || t.start.column != nil {
		return nil
	}
	for _, i := range []int{n - 1, 0} {
		r, sum := t.Records[i], 0.0
		v, ok := roughly(t.time.cell(r))
		filled := func(r table.Record) int {
			return len(slices.DeleteFunc(slices.Clone(r.Cells), func(s string) bool { return s == "" }))
		}
		// It has no tag, or one with no number, or it stands below a blank line.
		unnamed := !hasDigit(r.Cells[0]) && hasDigit(t.Records[1].Cells[0]) && hasDigit(t.Records[2].Cells[0]) || r.Cells[0] == "" && filled(r) < filled(t.Records[1])
		apart := unnamed || i > 0 && r.Line > t.Records[i-1].Line+1 && t.Records[2].Line == t.Records[1].Line+1
		if !ok || t.status.cell(r) != "" && !unnamed || t.survivorTime.column != nil || t.lastGood.column != nil {
			continue
		}
		for j, other := range t.Records {
			if x, _ := roughly(t.time.cell(other)); j != i {
				sum += x
			}
		}
		// The round times of a table of counts add up to one another by chance.
		if isAbout(v, sum) && (apart || n > 4 && (t.exposure || t.count.column == nil && t.failures.column == nil)) || apart && math.Abs(v*float64(n-1)/sum-1) < 3e-4 {
			return t.Refuse(r.Line, "%s in %s is the total or the mean of the other rows; remove the row, or move it among the others if it is a unit", text.Quote(t.time.cell(r)), t.time.column)
		}
	}
	return nil
}
