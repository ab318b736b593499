package lifedata

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

// checkUnused refuses a file in which a column has no role and yet could change the fit.
func (t *reading) checkUnused() error {
	if i := slices.IndexFunc(t.title, func(r table.Record) bool { return !table.IsComment(r) && table.IsNumber(t.time.cell(r)) }); i >= 0 {
		t.Warn(t.title[i].Line, "this line holds a number, but stands above the header on line %d and was skipped", t.header.Line)
	}
	unused := t.free(func(c *column) bool { return len(c.values) > 0 })
	for _, check := range []func(*column) error{t.checkUnusedTime, t.checkUnusedStatus, t.checkUnusedCount, t.checkUnusedUnit} {
		for _, c := range unused {
			if err := check(c); err != nil {
				return err
			}
		}
	}
	if t.lastGood.open() && t.time.has(foundWord|inspectionWord) && !t.time.has(sinceWord) && !t.exposure && t.time.share(isBounded) == 0 &&
		(t.time.has(inspectionWord) || !slices.Contains(wordsOf(t.time.header), "first")) &&
		(t.status.column == nil || t.status.share(isFoundWord) == 0) {
		return t.ask("%s seems to say when a failure was found, not when it came; add a column with the last good inspection (empty if there was none) "+
			"and name it with ReadOptions.LastGoodColumn, or give ReadOptions.LastGoodColumn none if the times are exact", t.time.column)
	}
	return t.checkRepeats()
}

func (c *column) resembles(names ...string) bool { return text.Suggest(c.header, names) != "" }

func (t *reading) checkUnusedTime(c *column) error {
	dated, n := t.time.holds == dates || t.start.column != nil && t.start.holds == dates, c.number()
	alike := c.mayBeAge() && !dated || c.holdsDates() && dated
	switch {
	case t.exposure:
	case c.mayBeAge() && !dated && c.namesTime() && c.namesSurvivorTime() && !c.has(seenWord) && t.status.open() && t.survivorTime.open():
		return t.ask("%s seems to hold the survivors; give ReadOptions.SurvivorTimeColumn %d, or ReadOptions.SurvivorTimeColumn none", c, n)
	case alike && c.namesLastGood() && t.lastGood.open() && t.precedes(c):
		return t.ask("%s may be the last good inspection before a failure that was found later; give ReadOptions.LastGoodColumn %d if so, "+
			"or ReadOptions.LastGoodColumn none if the times of the failures are exact", c, n)
	case c.mayBeAge() && !dated && t.entry.open() && t.start.open() && t.lastGood.open() && !c.has(labelWord|countWord|numberWord) &&
		(c.namesStart() || c.topics == unknownWord && c.resembles("entry")):
		return t.ask("%s may be the age at which watching began (ReadOptions.EntryColumn %d), the last good inspection before a failure (ReadOptions.LastGoodColumn %[2]d) "+
			"or a meter's reading when the unit was new (ReadOptions.StartColumn %[2]d); give one of these, or ReadOptions.EntryColumn none", c, n)
	case dated && c.has(entryWord) && !c.has(labelWord) && c.holds != words && t.entry.open():
		return t.ask("%s may say when watching began; give ReadOptions.EntryColumn %d or ReadOptions.EntryColumn none", c, n)
	case dated && alike && t.survivorTime.open() && t.time.gaps && c.gaps && t.fillsGaps(c, t.time.column):
		return t.ask("%s has dates only where %s has none, so it may end the survivors' lives; give ReadOptions.SurvivorTimeColumn %d or ReadOptions.SurvivorTimeColumn none",
			c, t.time.column, n)
	}
	return nil
}

// precedes reports whether a column may come before the time in every row.
func (t *reading) precedes(c *column) bool {
	follows := func(read func(string) (float64, bool)) bool {
		return slices.ContainsFunc(t.Records[:min(len(t.Records), sampled)], func(r table.Record) bool {
			first, given := read(c.cell(r))
			second, ended := read(t.time.cell(r))
			return given && ended && first > second
		})
	}
	if c.holds != dates {
		return c.unit != t.time.unit || !follows(roughly)
	}
	return slices.ContainsFunc([]table.Order{table.DayFirst, table.MonthFirst}, func(order table.Order) bool {
		return !follows(func(s string) (float64, bool) { return dayOf(s, order) })
	})
}

func (t *reading) fillsGaps(c, of *column) bool {
	return !slices.ContainsFunc(t.Records, func(r table.Record) bool { return !isOpen(c.cell(r)) && !isOpen(of.cell(r)) })
}

func (t *reading) checkUnusedStatus(c *column) error {
	if t.status.asked != "" || t.failures.column != nil || t.status.column != nil && !t.status.isDated() {
		return nil
	}
	known, answers := t.knowsOutcome(), c.share(isYesOrNo) > 0.5
	if !known && !c.gaps && c.share(isFailureWord) == 1 {
		return nil // as a status, it would say what is assumed without one
	}
	if !known && c.gaps && c.holdsDates() && !c.has(installWord|madeWord|inServiceWord|startWord|inspectionWord|lastWord) {
		return t.ask("%s has dates on some rows only, which may be those that failed; give ReadOptions.StatusColumn %d if so, or ReadOptions.StatusColumn none if every unit failed", c, c.number())
	}
	// Where dates or modes tell the outcome, it takes more evidence to question them.
	byName := c.hintsAtStatus() && (!known || c.isBinary() || !t.time.has(failureWord) && t.mode.column == nil)
	byCells := t.contradictsFailure(c) || !known && (answers && !c.isOther() && !t.countsRows(c) || t.mayMarkOutcome(c))
	switch {
	case !byName && !byCells:
		return nil
	case !answers:
		return t.ask("%s looks like a status, but its meaning is unclear; give ReadOptions.StatusColumn %d and list the values that mean a failure with ReadOptions.Failed, "+
			"or give ReadOptions.StatusColumn none", c, c.number())
	}
	return t.ask("%s looks like a status, but its meaning is unclear; give ReadOptions.StatusColumn %d if 1 is a failure, "+
		"ReadOptions.CensoredColumn %[2]d if 1 is a survivor, or ReadOptions.StatusColumn none if every unit failed%s", c, c.number(), t.commaHint())
}

func (c *column) hintsAtStatus() bool {
	if c.topics == unknownWord {
		return c.resembles("status", "failed", "censored")
	}
	return (c.holds == words || c.holds == numbers) && !c.isOther() && c.has(statusWord|outcomeWord|unclearWord|survivorWord|failureWord|reasonWord) &&
		!c.has(timeWord|useWord|labelWord|numberWord|countWord|pluralWord)
}

// mayMarkOutcome reports whether a column has two or three values, or a mark on some
// rows, under a name that does not explain them.
func (t *reading) mayMarkOutcome(c *column) bool {
	n := c.distinct()
	if c.holds != words || n > 3 || c.has(groupWord|labelWord|otherWord|remarkWord|measureWord|modeWord) || t.time.share(isBounded) > 0 {
		return false
	}
	return c.gaps || 1 < n && n < len(c.values) && (n == 2 || !t.time.has(failureWord))
}

// contradictsFailure reports whether a column has words on the outcome of a row that would be taken for a failure.
func (t *reading) contradictsFailure(c *column) bool {
	known, isLabel := t.knowsOutcome(), c.has(labelWord|groupWord)
	tells := cmp.Or(t.status.column, t.time.column) // and is empty for a survivor
	if t.status.column == nil && t.mode.column != nil && !t.datesTell() {
		tells = t.mode.column
	}
	return (c.holds == words || c.holds == nothing && !known) && !c.has(otherWord) && slices.ContainsFunc(t.Records[:min(len(t.Records), sampled)], func(r table.Record) bool {
		cell := c.cell(r)
		return !isOpen(tells.cell(r)) && (isPlanned(cell) || !isLabel && (suggestsSurvivor(cell) && (!known || !c.has(remarkWord)) || !known && isStatusWord(cell)))
	})
}

func (t *reading) checkUnusedCount(c *column) error {
	if !c.holdsCounts() || len(c.figures()) == 0 || c.isOther() || c.has(timeWord|unitWord) || t.exposure || t.countsRows(c) {
		return nil
	}
	n := c.number()
	if t.failures.column != nil {
		if t.survivors.open() && t.count.open() && (c.has(survivorWord|removalWord|totalWord|countWord) || c.topics == unknownWord && !t.namesEachUnit()) {
			return t.ask("%s may count units that did not fail; give ReadOptions.SurvivorsColumn %d, ReadOptions.CountColumn %[2]d if it includes the failures, or ReadOptions.SurvivorsColumn none", c, n)
		}
		return nil
	}
	isLabel := c.has(labelWord|groupWord|modeWord) && !c.has(countWord) || c.holdsSerials()
	isFlag := t.status.column != nil && c.isBinary() && slices.Contains(c.values, "0")
	if !t.count.open() || isLabel || isFlag {
		return nil
	}
	single, saysCount := t.namesEachUnit(), c.has(countWord|numberWord|pluralWord)
	byName := c.header == "" || saysCount && !c.has(unknownWord) ||
		!single && (saysCount || c.resembles("count", "quantity", "weight", "amount") || c.has(totalWord) || pluralEquipment.hasAny(wordsOf(c.header)))
	switch {
	// A table of ages that names its columns is read by those names, with a warning about any other.
	case byName, !single && !t.namesAges() && c.looksLikeCounts():
		return t.ask("%s looks like a count of units; give ReadOptions.CountColumn %d or ReadOptions.CountColumn none%s", c, n, t.commaHint())
	case !single:
		t.Warn(t.top(), "%s was ignored; if it counts units, give ReadOptions.CountColumn %d", c, n)
	}
	return nil
}

var pluralEquipment = vocabularyOf("pumps fans valves motors bearings drives disks lamps parts devices components machines vehicles specimens samples")

// namesEachUnit reports whether some unused column has a tag for each row, so that a row is one unit.
func (t *reading) namesEachUnit() bool { return len(t.free((*column).identifies)) > 0 }

// namesAges reports whether the ages stand in a column whose header says so.
func (t *reading) namesAges() bool { return t.start.column == nil && t.time.has(timeWord) }

// looksLikeCounts reports whether a column with an unknown name has small numbers that repeat, or is named by a plural.
func (c *column) looksLikeCounts() bool {
	small := slices.Min(c.figures()) <= 3 && (len(c.values) < 8 || c.distinct() < len(c.values))
	return c.has(unknownWord) && len(c.values) > 1 && (small || strings.HasSuffix(strings.ToLower(c.header), "s"))
}

func (t *reading) checkUnusedUnit(c *column) error {
	if t.units.open() && t.time.holds != dates && !c.isOther() && c.holds == words && c.share(isUnit) == 1 && (c.distinct() > 1 || t.time.unit.Name == "" && len(c.values[0]) > 1) {
		return t.ask("%s names units, which may be those of %s; give ReadOptions.UnitColumn %d or ReadOptions.UnitColumn none", c, t.time.column, c.number())
	}
	return nil
}

// checkRepeats stops at a log in which one unit fails several times. The time
// from its installation to its second failure is not a life.
func (t *reading) checkRepeats() error {
	if t.start.column == nil || t.start.asked != "" {
		return nil
	}
	labels := t.free(func(c *column) bool {
		return c.has(labelWord) && !c.has(groupWord) && !c.isOther() && (c.holds == numbers || c.share(hasDigit) > 0.5)
	})
	if len(labels) == 0 {
		return nil
	}
	first := map[string]int{}
	for _, r := range t.Records[:min(len(t.Records), 50*sampled)] {
		key := ""
		for _, c := range labels {
			key += c.cell(r) + "\n"
		}
		if line := first[key+t.start.cell(r)]; line > 0 && len(key) > len(labels) {
			return t.Refuse(r.Line, "%s in %s has the same start as on line %d, so the rows may be failures of one unit that was repaired; give each life its own start, "+
				"or give ReadOptions.StartColumn %d if these are different units", text.Quote(labels[0].cell(r)), labels[0], line, t.start.number())
		}
		first[key+t.start.cell(r)] = r.Line
	}
	return nil
}
