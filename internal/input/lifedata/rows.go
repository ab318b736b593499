package lifedata

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

func (t *reading) readRows() error {
	if err := t.checkUnlabelledTotal(); err != nil {
		return err
	}
	d, labels := &t.data, t.newLabels()
	d.Rows = make([]Row, 0, len(t.Records))
	lists := t.holdsTwoLists()
	for _, r := range t.Records {
		rows, err := t.readRow(r, lists)
		if err != nil {
			return err
		}
		for _, row := range rows {
			if row.Count == 0 {
				continue
			}
			if err := labels.label(r, &row); err != nil {
				return err
			}
			if err := d.Add(row); err != nil {
				return t.Refuse(r.Line, "%v", err)
			}
		}
	}
	labels.finish()
	switch ends := cmp.Or(t.status.column, t.time.column); {
	case t.status.asked != "" || t.mode.column != nil || t.failures.column != nil:
	case ends.holds == dates && !ends.has(failureWord|foundWord):
		t.Warn(t.top(), "no status column was found, so every date in %s was taken for a failure; ReadOptions.StatusColumn names one", ends)
	case !t.knowsOutcome() && d.Survivors == 0 && len(d.Ignored) > 0:
		t.Warn(t.top(), "no status column was found, so every unit was taken to have failed; ReadOptions.StatusColumn names one")
	}
	return nil
}

// holdsTwoLists reports whether the failures and the survivors are listed side by
// side, each from the top, so that the two times of a row are those of two units.
func (t *reading) holdsTwoLists() bool {
	if t.survivorTime.column == nil || len(t.columns) != 2 {
		return false
	}
	both := func(r table.Record) bool { return !isOpen(t.time.cell(r)) && !isOpen(t.survivorTime.cell(r)) }
	end := slices.IndexFunc(t.Records, func(r table.Record) bool { return !both(r) })
	return end > 0 && t.survivorTime.has(survivorWord) && !slices.ContainsFunc(t.Records[end:], func(r table.Record) bool {
		return both(r) || isOpen(t.time.cell(r)) != isOpen(t.time.cell(t.Records[end]))
	})
}

// moment is what a cell says of when something happened, as an age.
type moment struct {
	given      bool
	age, lower float64
	side       byte // as it is written; '-' for a range
}

func (t *reading) moment(r table.Record, c *column, origin float64) (m moment, err error) {
	cell := c.cell(r)
	switch {
	case isOpen(cell):
		return m, nil
	case t.dated:
		m.age, m.given, err = t.date(r, c)
	default:
		w := takeApart(cell)
		if m.given, m.side = true, w.side; w.lower != "" {
			m.side = '-'
		}
		m.lower, m.age, err = t.age(r, c, w)
	}
	switch m.age, m.lower = m.age-origin, max(0, m.lower-origin); {
	case err != nil || !m.given:
		return moment{}, err
	case m.age < 0 && c == t.entry.column:
		m.age = 0 // the unit was new after the records began
	case m.age < 0 && c != t.start.column:
		err = t.Refuse(r.Line, "%s in %s comes before %s in %s", text.Quote(cell), c, text.Quote(t.start.cell(r)), t.start.column)
	case m.side != 0 && c != t.time.column && (c != t.survivorTime.column || m.side != '>'):
		err = t.Refuse(r.Line, "%s in %s is not a number", text.Quote(cell), c)
	}
	return m, err
}

// missing refuses a cell that must have a value.
func (t *reading) missing(r table.Record, c *column) error {
	if cell := c.cell(r); cell != "" && t.dated {
		return t.Refuse(r.Line, "%s in %s is not a date", text.Quote(cell), c)
	}
	_, err := t.number(r, c, c.cell(r))
	return cmp.Or(err, t.Refuse(r.Line, "%s in %s is no age", text.Quote(c.cell(r)), c))
}

// readRow returns the failures and the survivors of a record. Either may have no units.
func (t *reading) readRow(r table.Record, twoLists bool) (rows [2]Row, err error) {
	start, err := t.moment(r, t.start.column, 0)
	if err == nil && t.start.column != nil && !start.given {
		err = t.missing(r, t.start.column)
	}
	var at [4]moment
	for i, c := range [...]*column{t.time.column, t.survivorTime.column, t.lastGood.column, t.entry.column} {
		if err == nil && c != nil {
			at[i], err = t.moment(r, c, start.age)
		}
	}
	if err != nil {
		return rows, err
	}
	end, seen, good, entry := at[0], at[1], at[2], at[3]
	if end.given && seen.given && !t.dated && (end.age == 0) != (seen.age == 0) { // a 0 fills the cell that does not apply
		end.given, seen.given = end.age > 0, seen.age > 0
	}
	is, err := t.outcomeOf(r)
	if err != nil {
		return rows, err
	}
	if is == survived && end.given && t.datesTell() && t.status.asked == "" && len(t.Failed) == 0 && workingWords[statusKey(t.status.cell(r))] {
		return rows, t.Refuse(r.Line, "%s has a date, but %s says %s, which may be so after a repair; give ReadOptions.StatusColumn none to go by the dates, or ReadOptions.StatusColumn %d",
			t.time.column, t.status.column, text.Quote(t.status.cell(r)), t.status.number())
	}
	failure, survivor := &rows[0], &rows[1]
	failure.Failed, failure.Entry, survivor.Entry = true, entry.age, entry.age
	if failure.Count, survivor.Count, err = t.counts(r, is >= failed || is == unsaid && end.given && end.side != '>'); err != nil {
		return rows, err
	}
	switch {
	case t.exposure:
		return t.exposureRows(r, end, failure.Count)
	case end.given && seen.given && twoLists:
		survivor.Count, survivor.Time, failure.Time = 1, seen.age, end.age
		return rows, nil
	case end.given && seen.given && failure.Count > 0 && (seen.age < end.age || !t.dated && is == unsaid && t.survivorTime.has(survivorWord|unclearWord)):
		return rows, t.Refuse(r.Line, "both %s and %s have a time, so the unit may have failed or survived; keep one, or give ReadOptions.SurvivorTimeColumn none",
			t.time.column, t.survivorTime.column)
	case failure.Count > 0:
		err = t.placeFailure(r, failure, is, end, good)
	}
	if err == nil && survivor.Count > 0 {
		survivor.Time, err = t.lastSeen(r, start.age, end, seen, good)
	}
	if err == nil && t.dated && t.Until != "" && failure.Count > 0 && math.Floor(start.age+failure.Time) > t.until {
		err = t.Refuse(r.Line, "the failure on %s comes after ReadOptions.Until, the day on which the survivors were last seen", text.Quote(t.time.cell(r)))
	}
	return rows, err
}

func (t *reading) placeFailure(r table.Record, row *Row, is outcome, end, good moment) error {
	switch row.Time = end.age; {
	case !end.given && is == failedAtTime && good.given:
		row.Time = good.age
	case !end.given && t.time.cell(r) == "" && t.knowsOutcome():
		return t.Refuse(r.Line, "the row is that of a failure, but %s is empty; fill it in, or remove the row", t.time.column)
	case !end.given:
		return t.missing(r, t.time.column)
	case end.side == '>':
		return t.Refuse(r.Line, "%s marks a survivor, but the status is that of a failure", text.Quote(t.time.cell(r)))
	case is == failedBefore:
		row.Between = true
	case end.side != 0:
		row.Between, row.LastGood = true, max(end.lower, good.age)
	case is == failedBetween && !good.given:
		return t.Refuse(r.Line, "the status is that of a failure between two inspections, but the first is not given; name its column with ReadOptions.LastGoodColumn")
	case good.given, t.lastGood.column != nil && is != failedAtTime:
		row.Between, row.LastGood = true, good.age
	}
	return nil
}

// lastSeen returns the age of a survivor.
func (t *reading) lastSeen(r table.Record, start float64, end, seen, good moment) (float64, error) {
	switch {
	case end.given && end.side != 0 && end.side != '>' && t.failures.column == nil:
		return 0, t.Refuse(r.Line, "%s in %s is no age for a survivor; give the age at which it was last seen working", text.Quote(t.time.cell(r)), t.time.column)
	case end.given && end.age < good.age:
		return 0, t.Refuse(r.Line, "%s in %s comes before %s in %s", text.Quote(t.time.cell(r)), t.time.column, text.Quote(t.lastGood.cell(r)), t.lastGood.column)
	case end.given:
		return end.age, nil
	case seen.given:
		return seen.age, nil
	case t.dated && t.Until != "" && math.Floor(start) > t.until:
		return 0, t.Refuse(r.Line, "%s in %s comes after ReadOptions.Until, the day on which the survivors were last seen", text.Quote(t.start.cell(r)), t.start.column)
	case t.dated && t.Until != "":
		return max(0, t.until-start), nil
	case good.given:
		return good.age, nil
	case t.dated:
		return 0, t.Refuse(r.Line, "%s has no date, so the unit has not failed; give the day on which the survivors were last seen with ReadOptions.Until, as in ReadOptions.Until 2024-01-31", t.time.column)
	}
	return 0, t.missing(r, t.time.column)
}

// counts returns the numbers of failures and survivors in a record.
func (t *reading) counts(r table.Record, hasFailed bool) (failures, survivors float64, err error) {
	n := [3]float64{1, 0, 0}
	for i, c := range [...]*column{t.count.column, t.failures.column, t.survivors.column} {
		// An empty count of failures is none beside a count of survivors, but unknown in an exposure.
		if c == nil || i > 0 && !t.exposure && isOpen(c.cell(r)) {
			continue
		}
		if n[i], err = t.number(r, c, c.cell(r)); err != nil {
			return 0, 0, err
		} else if n[i] != math.Trunc(n[i]) {
			return 0, 0, t.Refuse(r.Line, "%s in %s is not a whole number of units", text.Quote(c.cell(r)), c)
		}
	}
	switch {
	case t.failures.column == nil && hasFailed:
		return n[0], 0, nil
	case t.failures.column == nil:
		return 0, n[0], nil
	case t.count.column == nil || t.survivors.column != nil || t.exposure:
		return n[1], n[2], nil
	case n[1] > n[0]:
		return 0, 0, t.Refuse(r.Line, "%s has more failures than %s has units", t.failures.column, t.count.column)
	}
	return n[1], n[0] - n[1], nil
}

func (t *reading) exposureRows(r table.Record, exposure moment, failures float64) (rows [2]Row, err error) {
	if !exposure.given || exposure.side != 0 {
		return rows, t.missing(r, t.time.column)
	}
	if t.count.column != nil {
		units, _ := t.number(r, t.count.column, t.count.cell(r))
		exposure.age *= units
	}
	switch {
	case exposure.age > 0:
		rows[0] = Row{Time: exposure.age / max(1, failures), Count: max(1, failures), Failed: failures > 0}
	case failures > 0:
		err = t.Refuse(r.Line, "there are failures, but %s is 0", t.time.column)
	}
	return rows, err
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
	case row.Between && !(isAge(row.LastGood) && row.LastGood <= row.Time):
		return fmt.Errorf("the last good age, %v, must lie from 0 to the age at which the failure was found, %v", row.LastGood, row.Time)
	case row.Failed && row.Time == 0:
		return errors.New("a failure at time 0 fits no distribution of lives; remove units that were dead on arrival, or give the time that they ran, or a bound such as <1")
	case row.Entry > row.Time || row.Failed && row.Entry == row.Time:
		return fmt.Errorf("the age at entry, %v, is not below the time, %v; both are ages since the unit was new", row.Entry, row.Time)
	case row.Count > maxUnits-float64(d.Failures+d.Survivors):
		return fmt.Errorf("the counts add up to more than %g units", maxUnits)
	}
	// A unit worked when it entered. An interval this short is an exact time, and the chance of it would be lost to rounding.
	if row.LastGood = max(row.LastGood, row.Entry); !row.Between || row.Time-row.LastGood < 1e-9*row.Time {
		row.Between, row.LastGood = false, 0
	}
	d.Count(row)
	d.Rows = append(d.Rows, row)
	return nil
}

// Count adds the units of a row.
func (s *Summary) Count(row Row) {
	n := int64(row.Count)
	if s.Columns.Exposure != "" {
		s.Exposure += row.Count * row.Time
	}
	if row.Failed {
		s.Failures += n
	} else if s.Columns.Exposure == "" {
		s.Survivors += n
	}
	if row.Entry > 0 {
		s.LateEntries += n
	}
	if row.Between {
		s.IntervalFailures += n
	}
}
