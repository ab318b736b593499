package lifedata

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/input/table"
)

// This file finds the columns of ages, and of the dates or readings that give them.

func (t *reading) guessTimes() error {
	if t.time.open() && (t.start.column == nil || t.start.holds != dates) {
		if err := t.guessAges(); err != nil {
			return err
		}
	}
	switch {
	case t.time.column == nil || t.time.holds == dates || t.start.column != nil && t.start.holds == dates:
		return t.guessDates()
	case t.time.asked == "":
		if err := t.checkAgainstDates(); err != nil {
			return err
		}
	}
	return t.guessOtherAges()
}

// mayBeAge reports whether the column holds numbers that its header does not rule out.
func (c *column) mayBeAge() bool { return c.holds == numbers && !c.isOther() }

func (c *column) namesLastGood() bool {
	return !c.has(sinceWord|failureWord) && (c.has(lastWord) && c.has(inspectionWord|goodWord) || c.has(goodWord) && c.has(inspectionWord|seenWord|atWord) ||
		c.has(lastWord) && c.has(seenWord) && c.has(survivorWord))
}

func (c *column) namesSurvivorTime() bool {
	return !c.has(failureWord) && (c.has(survivorWord) && !c.has(useWord) || c.has(unclearWord|seenWord))
}

func (t *reading) guessAges() error {
	ends := func(c *column) bool {
		return c.mayBeAge() && !c.namesStart() && !c.has(entryWord) && !c.namesLastGood()
	}
	named := func(c *column) bool { return ends(c) && c.namesTime() }
	// A column for the survivors' times leaves gaps in that for the failures'.
	gaps := t.free(func(c *column) bool {
		return ends(c) && c.has(failureWord) && (c.namesTime() || c.namesStatus() || c.has(atWord)) && !c.isBinary()
	})
	if len(gaps) == 1 && (!t.survivorTime.open() || len(t.free(func(c *column) bool { return ends(c) && (c.namesSurvivorTime() || t.takesTurns(c, gaps[0])) })) > 0) {
		t.time.take(gaps[0])
	}
	if err := t.guess(&t.time, named, func(c *column) bool {
		return ends(c) && (c.namesExposure() || c.only(endWord|foundWord, boundWord|failureWord|outcomeWord|inspectionWord|unitWord|atWord|seenWord) ||
			c.only(failureWord|removalWord, atWord|useWord|foundWord) && c.has(atWord|useWord) && !c.isBinary())
	}); err != nil {
		return err
	}
	unnamed := t.free(func(c *column) bool {
		return ends(c) && !c.isBinary() && !c.has(labelWord|groupWord|numberWord|countWord|dateWord|modeWord) && !t.countsRows(c)
	})
	if c := t.time.column; c != nil {
		// "Fitter hours" may stand beside ages with an unknown name, but those would not be far smaller.
		least := c.greatest() / 10
		rivals := slices.DeleteFunc(unnamed, func(o *column) bool { return o.holdsSerials() || o.greatest() < least })
		if c.holdsSerials() && slices.Min(c.figures()) > 30000 && c.unit.Name == "" && !c.has(ageWord|useWord) {
			return t.ask("the numbers in %s lie as close together as dates that a spreadsheet or a clock counts; give ReadOptions.TimeColumn %d if they are ages", c, c.number())
		}
		if c.has(unknownWord) && !c.has(ageWord|useWord|failureWord) && !c.namesExposure() && len(rivals) > 0 {
			return t.ask("the time could be in any of %s; choose with ReadOptions.TimeColumn", table.List(namesOf(append([]*column{c}, rivals...))))
		}
		return nil
	}
	if len(t.free(func(c *column) bool { return c.holds == dates })) > 0 {
		return nil
	}
	return t.guess(&t.time,
		func(c *column) bool {
			return c.namesTime() && c.holds != years && !c.namesStart() && !c.has(entryWord) && !c.namesLastGood()
		}, // to be refused at its first cell
		func(c *column) bool {
			return len(t.columns) == 1 && !c.has(labelWord|otherWord|numberWord) && (!c.has(unknownWord) || !c.holdsSerials())
		},
		// With no lives and no outcomes, it is the times of the repairs that are to be fitted.
		func(c *column) bool {
			return c.holds == numbers && t.status.column == nil && c.only(timeWord, repairWord|unitWord) && slices.Contains(wordsOf(c.header), "repair")
		},
		// With nothing else that it could be about, a table of units is about their ages.
		func(c *column) bool {
			others := t.free(func(o *column) bool {
				return o.header != "" && !slices.Contains(unnamed, o) && !t.countsRows(o) && !o.isBinary()
			})
			return slices.Contains(unnamed, c) && (c.has(unitWord) || len(unnamed) > 1 || !c.holdsSerials() && (len(others) == 0 || !c.has(unknownWord)))
		})
}

// takesTurns reports whether a column such as "Running hours" has ages just where that of the failures has none.
func (t *reading) takesTurns(c, failures *column) bool {
	return c.mayBeAge() && c.namesTime() && c.has(useWord|ageWord) && !c.has(failureWord) && failures.has(failureWord) && c.gaps && failures.gaps && t.fillsGaps(c, failures)
}

// guessOtherAges finds the columns that go with a column of ages.
func (t *reading) guessOtherAges() error {
	time := t.time.column
	return cmp.Or(
		t.guess(&t.entry, func(c *column) bool {
			return c.has(entryWord) && !c.has(labelWord|dateWord) && !c.isOther() && c.holds != dates && c.holds != years && (c.holds != words || c.has(timeWord) || c.topics == entryWord)
		}),
		t.guess(&t.survivorTime, func(c *column) bool {
			return t.takesTurns(c, time) || c.mayBeAge() && c.namesSurvivorTime() && !c.namesLastGood() && t.status.asked == "" &&
				(time.gaps || t.status.open() && !c.has(seenWord)) && (c.namesTime() || c.namesStatus() || c.has(atWord))
		}),
		t.guess(&t.lastGood, func(c *column) bool {
			return (c.mayBeAge() || c.holds == nothing && c.has(boundWord)) && (c.namesLastGood() && t.endsInterval(c) || c.has(startWord) && t.boundsInterval(c))
		}),
		t.guess(&t.start, func(c *column) bool { // a meter that was read when the unit went in, and when it came out
			return c.mayBeAge() && c.has(installWord) && c.namesStart() && c.has(timeWord|useWord) && c.unit == time.unit &&
				time.has(failureWord|removalWord) && !time.has(sinceWord) && !slices.Contains(wordsOf(time.header), "to") && !slices.Contains(wordsOf(c.header), "age") &&
				!lifeNames.hasAny(wordsOf(time.header))
		}))
}

var lifeNames = vocabularyOf("age life lifetime ttf")

// endsInterval reports whether the time is that of the inspection after a good
// one. Beside "Failure date", the last inspection may be no more than a note.
func (t *reading) endsInterval(good *column) bool {
	return t.time.has(foundWord|inspectionWord|endWord) || good.has(goodWord|survivorWord)
}

// boundsInterval tells "start" and "end" as the bounds of a failure from two
// readings of a meter, and from a late entry.
func (t *reading) boundsInterval(lower *column) bool {
	upper := t.time.column
	if !upper.has(endWord) || lower.has(sinceWord) {
		return false
	}
	unbounded := func(s string) bool { return s == "*" || infinite[statusKey(s)] }
	if lower.has(boundWord) || slices.Contains(wordsOf(lower.header), "left") || lower.share(unbounded)+upper.share(unbounded) > 0 ||
		t.status.column != nil && t.status.share(isFoundWord) > 0 {
		return true
	}
	ends := upper.figures()
	joins := lower.share(func(s string) bool { v, _ := roughly(s); return v == 0 || slices.Contains(ends, v) })
	return joins == 1 && (t.status.column == nil || t.status.holds == words) &&
		(t.count.column != nil || t.failures.column != nil || t.status.column == nil && upper.gaps && 2*lower.distinct() <= len(lower.values))
}

func (c *column) holdsDates() bool { return c.holds == dates && !c.isOther() }

func (c *column) datesStart() bool {
	return c.holdsDates() && c.has(installWord|inServiceWord|startWord) && !c.has(failureWord|entryWord|seenWord|lastWord|endWord|removalWord|boundWord)
}

func (c *column) datesFailure() bool {
	return !c.isOther() && c.has(failureWord|modeWord) && !c.has(endWord|lastWord|installWord|notWord) &&
		(c.holds == dates || c.holds == nothing && (c.has(dateWord) || c.namesStatus()))
}

func (c *column) datesRemoval() bool {
	return !c.isOther() && c.has(removalWord|endWord) && !c.has(failureWord|lastWord|unknownWord|installWord) && (c.holds == dates || c.holds == nothing && c.has(dateWord|removalWord))
}

func (t *reading) guessDates() error {
	all := t.free(func(c *column) bool { return c.holds == dates })
	hasStatus := t.status.column != nil
	err := cmp.Or(
		t.guess(&t.start, func(c *column) bool { return c.datesStart() && c.has(installWord|inServiceWord) },
			func(c *column) bool { return c.datesStart() && !c.has(unknownWord) },
			func(c *column) bool { return c.holdsDates() && c.has(madeWord) && len(all) <= 2 }),
		t.guess(&t.time, (*column).datesFailure, (*column).datesRemoval, func(c *column) bool {
			return c.holdsDates() && !c.has(unknownWord|madeWord) && !c.namesLastGood() && c.header != "" && (c.has(foundWord) || hasStatus && len(all) == 2 && !c.has(entryWord))
		}))
	switch {
	case err != nil:
		return err
	case t.time.column == nil && t.start.column == nil && len(all) == 0:
		return t.ask("no column is clearly that of the ages, among %s; name it with ReadOptions.TimeColumn, and any start to subtract from it with ReadOptions.StartColumn", table.List(t.names()))
	case t.start.column == nil && len(all) > 1, t.time.column == nil && len(all) > 1:
		return t.ask("%s hold dates, but it is not clear at which each life began and ended; name them with ReadOptions.StartColumn and ReadOptions.TimeColumn", table.List(namesOf(all)))
	case t.start.column == nil:
		return t.ask("%s holds dates, and no column says when each unit was new; add one and name it with ReadOptions.StartColumn, or name a column of ages with ReadOptions.TimeColumn",
			cmp.Or(t.time.column, slices.Concat(all, []*column{nil})[0]))
	case t.time.column == nil:
		return t.ask("%s holds dates, and no column holds ages or the dates of the failures; name one with ReadOptions.TimeColumn", t.start.column)
	case t.start.holds != dates || t.time.holds == numbers || t.time.holds == years:
		return t.ask("%s and %s must both hold dates, or both readings of one meter; name others with ReadOptions.StartColumn and ReadOptions.TimeColumn", t.start.column, t.time.column)
	case t.start.asked == "" && !t.start.has(installWord|inServiceWord|madeWord) && !t.time.has(failureWord) && !t.time.gaps && !hasStatus && len(t.free(mentionsWork)) > 0:
		return t.ask("%s and %s may be those of a repair, not of a life; give ReadOptions.StartColumn %d if a unit was new at the first and failed at the second",
			t.start.column, t.time.column, t.start.number())
	}
	return cmp.Or(
		t.guess(&t.lastGood, func(c *column) bool { return c.holdsDates() && c.namesLastGood() && t.endsInterval(c) }),
		t.guess(&t.entry, func(c *column) bool { return c.holdsDates() && c.has(entryWord) && c.datesWatching() }),
		t.guess(&t.survivorTime,
			func(c *column) bool { return t.time.gaps && c.holds == dates && c.datesRemoval() },
			func(c *column) bool {
				return t.time.gaps && c.holdsDates() && c.namesSurvivorTime() && !c.namesLastGood()
			}))
}

var workNames = vocabularyOf("wo order ticket job technician")

func mentionsWork(c *column) bool { return c.has(repairWord) || workNames.hasAny(wordsOf(c.header)) }

// datesWatching tells the day on which watching began from that on which the record was typed in.
func (c *column) datesWatching() bool {
	return slices.ContainsFunc(wordsOf(c.header), func(w string) bool { return w == "observation" || w == "truncation" })
}

// checkAgainstDates compares a column that was taken for the ages with the dates
// beside it. Under a bare "Hours", a work order has the length of the repair.
func (t *reading) checkAgainstDates() error {
	starts, ends := t.free((*column).datesStart), t.free((*column).datesFailure)
	if len(ends) == 0 {
		ends = t.free(func(c *column) bool {
			return c.datesRemoval() || c.holdsDates() && (c.has(seenWord) || c.only(dateWord, statusWord))
		})
	}
	age := t.time.column
	plain := age.has(ageWord | useWord | failureWord | removalWord)
	if all := t.free((*column).holdsDates); (len(starts) == 0 || len(ends) == 0) && len(all) > 1 && age.has(unknownWord) && !plain {
		return t.ask("the ages may be in %s, or follow from the dates in %s; give ReadOptions.TimeColumn %d, or name two dates with ReadOptions.StartColumn and ReadOptions.TimeColumn",
			age, table.List(namesOf(all)), age.number())
	}
	if len(starts) == 0 || len(ends) == 0 || t.start.asked != "" {
		return nil
	}
	agrees := func(order table.Order) bool {
		var ratios []float64 // of the age to the time between the dates, in days
		for _, r := range t.Records[:min(len(t.Records), sampled)] {
			from, known := dayOf(starts[0].cell(r), order)
			to, ended := dayOf(ends[0].cell(r), order)
			_, unit := table.CutUnit(age.cell(r))
			if v, ok := roughly(age.cell(r)); ok && known && ended && to > from {
				ratios = append(ratios, v/(to-from)*cmp.Or(cmp.Or(unit, age.unit).Size/86400, 1))
			}
		}
		if len(ratios) == 0 {
			return true
		}
		slices.Sort(ratios)
		_, unit := table.CutUnit(age.values[0])
		low, middle, high := ratios[len(ratios)/4], ratios[len(ratios)/2], ratios[len(ratios)*3/4]
		switch {
		case cmp.Or(unit, age.unit).Measures != "time":
			return plain || age.unit.Name != "" || high < 1.5*low
		case plain:
			return middle < 1.1 && high < 1.3 // more than the calendar allows is an age today, or that of the whole machine
		case age.has(unknownWord | sinceWord):
			return math.Abs(low-1) < 0.05 && math.Abs(high-1) < 0.05
		}
		return 0.1 < middle && middle < 1.15 && high < 4*low
	}
	if agrees(table.DayFirst) || agrees(table.MonthFirst) {
		return nil
	}
	return t.ask("%s does not agree with the time from %s to %s; give ReadOptions.TimeColumn %d if it holds the ages, or ReadOptions.TimeColumn %d to take them from the dates",
		age, starts[0], ends[0], age.number(), ends[0].number())
}
