package lifedata

import (
	"slices"
	"strings"
)

// This file finds the layouts in which a row counts failures.

func (c *column) tallies(outcome topics) bool {
	return c.only(outcome, pluralWord|countWord|numberWord|labelWord|measureWord|totalWord|endWord|outcomeWord|useWord) &&
		(c.holdsCounts() || c.holds == nothing && c.has(pluralWord|countWord|numberWord)) && (!c.has(labelWord) || c.has(numberWord|countWord)) && !c.holdsSerials()
}

// saysHowMany is true of "Failures" and "Number failed", and not of "Failed".
func (c *column) saysHowMany() bool { return c.has(pluralWord | countWord | numberWord) }

// guessTally finds the columns that count failures and survivors. A column of ones
// and zeros is left to be a status where that comes to the same.
func (t *reading) guessTally() error {
	failures := t.free(func(c *column) bool { return c.tallies(failureWord) })
	survivors := t.free(func(c *column) bool { return c.tallies(survivorWord) })
	hasTime := t.time.column != nil || len(t.free(func(c *column) bool {
		return (c.holds == numbers || c.holds == dates) && (!c.has(labelWord) || c.namesTime()) && !slices.Contains(failures, c) && !slices.Contains(survivors, c)
	})) > 0
	hasStatus := t.status.column != nil || len(t.Failed) > 0 || t.status.asked == "" && len(t.free(func(c *column) bool {
		return c.has(statusWord) && c.namesStatus() || c.holds == words && c.share(isStatusWord) == 1
	})) > 0
	if t.failures.column != nil && t.status.column != nil {
		return t.ask("give %s or ReadOptions.FailuresColumn, not both", t.status.option)
	}
	if t.failures.open() && len(failures) == 1 && hasTime && !hasStatus {
		t.takeFailures(failures[0], survivors)
	}
	if t.failures.column == nil {
		if t.survivors.column != nil {
			return t.ask("ReadOptions.SurvivorsColumn needs ReadOptions.FailuresColumn")
		}
		return nil
	}
	if t.failures.asked == "" && slices.ContainsFunc(wordsOf(t.failures.header), func(w string) bool { return strings.HasPrefix(w, "cum") }) {
		return t.ask("%s seems to be a running total; give the failures of each row alone, and name them with ReadOptions.FailuresColumn", t.failures.column)
	}
	err := t.guess(&t.survivors, func(c *column) bool { return c.tallies(survivorWord) })
	if c := t.survivors.column; c != nil && t.survivors.asked == "" && t.countsDown() {
		return t.ask("%s falls by the failures of each row, so it seems to count the units that are left; count each survivor only in the row in which it was last seen, "+
			"and name that column with ReadOptions.SurvivorsColumn %d", c, c.number())
	}
	return err
}

// takeFailures settles whether a column such as "Failed" counts failures, given those that may count survivors.
func (t *reading) takeFailures(f *column, survivors []*column) {
	named, guessed := t.survivors.column != nil, t.survivors.open() && len(survivors) == 1
	if guessed && t.complements(f, survivors[0]) { // the two say the same of one unit
		t.status.take(f)
		survivors[0].taken = true
		return
	}
	byPartner := named || guessed && (f.saysHowMany() || !f.isBinary() || !survivors[0].isBinary())
	byName := f.saysHowMany() && (!f.isBinary() || !f.has(pluralWord) || t.mayBeTally())
	byCells := !f.saysHowMany() && f.greatest() > 3 && f.distinct() > 2 // too many values for the codes of a status
	if t.exposure || byPartner || byName || byCells {
		t.failures.take(f)
	}
}

// mayBeTally reports whether ones and zeros under "Failures" would mean something else as counts than as a status.
func (t *reading) mayBeTally() bool {
	return len(t.free(func(c *column) bool {
		return c.holds == numbers && (c.namesExposure() || c.namesCount() && c.has(measureWord) && t.count.open() && !c.isBinary()) ||
			c.only(groupWord, 0) && c.identifies() // each type has one row
	})) > 0
}

// complements reports whether one column has a 1 just where the other has none.
func (t *reading) complements(a, b *column) bool {
	for _, r := range t.Records {
		if x, y := a.cell(r), b.cell(r); x+y != "10" && x+y != "01" {
			return false
		}
	}
	return true
}

// countsDown reports whether the survivors are those still at risk, as in a life table.
func (t *reading) countsDown() bool {
	exactly, left := 0, 0.0
	for i, r := range t.Records {
		failed, _ := roughly(t.failures.cell(r))
		now, _ := roughly(t.survivors.cell(r))
		if i > 0 && failed > 0 && now == left-failed {
			exactly++
		}
		left = now
	}
	return exactly > 1 && 2*exactly >= len(t.Records)-1 || exactly == 1 && len(t.Records) == 2
}

var countedThings = vocabularyOf("unit device drive component equipment machine vehicle")

// namesExposure is true of "Exposure", "Fleet hours" and "drive days".
func (c *column) namesExposure() bool {
	return c.has(exposureWord) && (c.has(timeWord|unitWord) || slices.Contains(wordsOf(c.header), "exposure")) && !c.isOther() ||
		c.unit.Name != "" && countedThings.hasAny(wordsOf(c.header)) && !c.has(ageWord|failureWord|atWord) && !c.isOther()
}

// guessExposure settles whether the failures of a row came at its time, or in the course of it.
func (t *reading) guessExposure() error {
	f, time := t.failures.column, t.time.column
	if f == nil && t.exposure && t.status.column == nil {
		return t.ask("an exposure needs the failures that were counted in it; name them with ReadOptions.FailuresColumn")
	}
	labels := t.free(func(c *column) bool { return c.holds == words && !c.has(remarkWord) && !c.namesMode() })
	byName := slices.ContainsFunc(labels, func(c *column) bool { return c.identifies() && (c.has(groupWord|labelWord) || !time.rises()) })
	switch {
	case f == nil || t.exposure || t.survivors.column != nil:
	case t.count.column != nil && t.count.asked == "" && time.namesExposure():
		t.count.taken, t.count.column, t.exposure = false, nil, true
	case t.count.column != nil && t.count.asked == "" && t.failures.asked == "":
		return t.ask("%s may be a status for all the units in %s, or the number of them that failed; give ReadOptions.StatusColumn %d, "+
			"ReadOptions.FailuresColumn %[3]d if the others survived that time, or ReadOptions.ExposureColumn %d ReadOptions.CountColumn %d if each unit ran for it and was repaired",
			f, t.count.column, f.number(), time.number(), t.count.number())
	case t.TimeColumn != "" || t.ExposureColumn != "" || t.count.column != nil || t.lastGood.column != nil || time.has(failureWord) || time.share(isBounded) > 0:
	case time.namesExposure(), byName && time.holds != dates && f.saysHowMany():
		t.exposure = true
	case len(labels) > 0 || time.holds == dates || !time.rises() || len(t.Records) < 4 || time.has(totalWord) || len(t.free(func(c *column) bool { return c.holds == years })) > 0:
		return t.ask("the failures in %s may have come at the time in %s, or in the course of it; give ReadOptions.TimeColumn %d if it is their age, "+
			"or ReadOptions.ExposureColumn %[3]d if it is the total time in which they were counted", f, time, time.number())
	}
	if !t.exposure {
		return nil
	}
	if sizes := t.free((*column).maySizeFleet); len(sizes) > 0 && t.ExposureColumn == "" && t.count.open() && !time.namesExposure() && !time.has(totalWord) {
		return t.ask("the time in %s may be that of all the units in %s, or of each; give ReadOptions.ExposureColumn %d if it is the total, and ReadOptions.CountColumn %d too if it is that of each",
			time, sizes[0], time.number(), sizes[0].number())
	}
	for _, p := range []*role{&t.lastGood, &t.survivorTime, &t.entry} {
		if p.column != nil {
			return t.ask("%s gives the %s, which an exposure does not have; give %s none", p.column, p.what, p.option)
		}
	}
	// Rows of exposure are mostly kept by type, and a rate for each is what they are kept for.
	types := slices.DeleteFunc(labels, func(c *column) bool {
		return c.gaps || c.distinct() < 2 || c.distinct() > maxGroups || !c.only(groupWord, labelWord|numberWord|unknownWord) && c.share(hasDigit) > 0
	})
	if t.group.open() && len(types) == 1 {
		t.group.take(types[0])
	}
	return nil
}

func (c *column) maySizeFleet() bool {
	return c.holdsCounts() && !c.isOther() && !c.has(timeWord|unitWord) && c.has(exposureWord|countWord|numberWord|unknownWord|installWord|inServiceWord) && !c.holdsSerials()
}

func hasDigit(s string) bool { return strings.ContainsAny(s, "0123456789") }
