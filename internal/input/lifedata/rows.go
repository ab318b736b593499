package lifedata

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

var summaryWords = vocabularyOf("total totals sum mean average median summe")

func (t *reading) readRows() error {
	for _, r := range t.Records {
		if first := r.Cells[0]; first != "" && !isDigit(first[0]) && summaryWords[strings.TrimSuffix(strings.ToLower(first), ":")] {
			return t.Refuse(r.Line, "the row %s sums up the others; remove it", text.Quote(first))
		}
	}
	decimal, err := t.decimalMark()
	if err != nil {
		return err
	}
	failed, err := t.statuses()
	if err != nil {
		return err
	}
	d := &t.data
	d.Rows = make([]Row, 0, len(t.Records))
	for _, r := range t.Records {
		row, err := t.readRow(r, decimal, failed)
		if err != nil {
			return err
		}
		if err := d.Add(row); err != nil {
			return t.Refuse(r.Line, "%v", err)
		}
	}
	if t.status == nil && d.Survivors == 0 && len(d.Ignored) > 0 && t.Columns.Status == "" {
		t.Warn(t.top(), "no status column was found, so every unit was taken to have failed; ReadOptions.StatusColumn names one")
	}
	return nil
}

func (t *reading) readRow(r table.Record, decimal byte, failed map[string]bool) (row Row, err error) {
	time, plus := table.CutPlus(r.Cell(t.time.index))
	if row.Time, err = t.number(r, t.time, time, decimal); err != nil {
		return row, err
	}
	row.Failed, row.Count = !plus, 1
	if t.status != nil {
		row.Failed = failed[r.Cell(t.status.index)]
	}
	if t.count != nil {
		if row.Count, err = t.number(r, t.count, r.Cell(t.count.index), decimal); err != nil {
			return row, err
		}
	}
	if t.entry != nil && r.Cell(t.entry.index) != "" {
		if row.Entry, err = t.number(r, t.entry, r.Cell(t.entry.index), decimal); err != nil {
			return row, err
		}
	}
	switch {
	case row.Count != math.Trunc(row.Count):
		err = t.Refuse(r.Line, "%s in %s is not a whole number of units", text.Quote(r.Cell(t.count.index)), t.count)
	case row.Count == 0:
	case plus && row.Failed:
		err = t.Refuse(r.Line, "the + after the time marks a survivor, but the status is that of a failure")
	}
	return row, err
}

// Add checks a row, counts its units, and keeps it if it has any.
func (d *Data) Add(row Row) error {
	isAge := func(x float64) bool { return x == 0 || minTime <= x && x <= maxTime }
	switch {
	case row.Count < 0:
		return fmt.Errorf("the count of units cannot be %v", row.Count)
	case !isAge(row.Time) || !isAge(row.Entry):
		return fmt.Errorf("an age must be 0 or lie from %g to %g; the time is %v, and the age at entry %v", minTime, maxTime, row.Time, row.Entry)
	case row.Count == 0:
		return nil
	case row.Failed && row.Time == 0:
		return errors.New("a failure at time 0 fits no distribution of lives; remove units that were dead on arrival, or give the time that they ran")
	case row.Entry > row.Time || row.Failed && row.Entry == row.Time:
		return fmt.Errorf("the age at entry, %v, is not below the time, %v; both are ages since the unit was new", row.Entry, row.Time)
	case row.Count > maxUnits-float64(d.Failures+d.Survivors):
		return fmt.Errorf("the counts add up to more than %g units", maxUnits)
	}
	n := int64(row.Count)
	if row.Failed {
		d.Failures += n
	} else {
		d.Survivors += n
	}
	if row.Entry > 0 {
		d.LateEntries += n
	}
	d.Rows = append(d.Rows, row)
	return nil
}
