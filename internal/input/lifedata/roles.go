package lifedata

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

// role is one of the things that a column can be taken for. Its column is nil
// where the file has none.
type role struct {
	*column
	what, option, asked string
}

// open reports whether the role has no column, and the user has not said that there is none.
func (p *role) open() bool { return p.column == nil && p.asked == "" }

func (p *role) take(c *column) { p.column, c.taken = c, true }

// roles holds them all. The time, survivorTime, lastGood and entry are ages, or
// else dates or meter readings from which the start is subtracted.
type roles struct {
	time, survivorTime, lastGood, entry, start role
	status, count, failures, survivors         role
	units, group, mode                         role
	// exposure says that the time is the total over which the failures were counted.
	exposure bool
}

// namesColumn reports whether an option names a column.
func namesColumn(asked string) bool {
	return asked != "" && !strings.EqualFold(table.Trim(asked), "none")
}

func (t *reading) chooseColumns() error {
	t.roles = roles{
		time:         role{nil, "time", "ReadOptions.TimeColumn", t.TimeColumn},
		survivorTime: role{nil, "time of a survivor", "ReadOptions.SurvivorTimeColumn", t.SurvivorTimeColumn},
		lastGood:     role{nil, "last good inspection", "ReadOptions.LastGoodColumn", t.LastGoodColumn},
		entry:        role{nil, "age at entry", "ReadOptions.EntryColumn", t.EntryColumn},
		start:        role{nil, "start of life", "ReadOptions.StartColumn", t.StartColumn},
		status:       role{nil, "status", "ReadOptions.StatusColumn", t.StatusColumn},
		count:        role{nil, "count", "ReadOptions.CountColumn", t.CountColumn},
		failures:     role{nil, "number of failures", "ReadOptions.FailuresColumn", t.FailuresColumn},
		survivors:    role{nil, "number of survivors", "ReadOptions.SurvivorsColumn", t.SurvivorsColumn},
		units:        role{nil, "unit", "ReadOptions.UnitColumn", t.UnitColumn},
		group:        role{nil, "group", "ReadOptions.GroupColumn", t.GroupColumn},
		mode:         role{nil, "failure mode", "ReadOptions.ModeColumn", t.ModeColumn},
		exposure:     namesColumn(t.ExposureColumn),
	}
	if t.CensoredColumn != "" {
		t.status.option, t.status.asked = "ReadOptions.CensoredColumn", t.CensoredColumn
	}
	if t.exposure {
		t.time.option, t.time.asked = "ReadOptions.ExposureColumn", t.ExposureColumn
	}
	for _, p := range []*role{&t.status, &t.count, &t.entry, &t.time, &t.start, &t.lastGood, &t.survivorTime, &t.failures, &t.survivors, &t.units, &t.group, &t.mode} {
		if err := t.takeAsked(p); err != nil {
			return err
		}
	}
	for _, guess := range []func() error{t.guessTally, t.guessStatus, t.guessCount, t.guessTimes, t.guessExposure, t.guessMode, t.guessUnits} {
		if err := guess(); err != nil {
			return err
		}
	}
	t.data.Columns = Columns{
		Time: t.time.name(), Status: t.status.name(), Count: t.count.name(), Entry: t.entry.name(), Start: t.start.name(),
		LastGood: t.lastGood.name(), SurvivorTime: t.survivorTime.name(), Failures: t.failures.name(), Survivors: t.survivors.name(),
		Unit: t.units.name(), Group: t.group.name(), Mode: t.mode.name(),
	}
	if t.exposure {
		t.data.Columns.Exposure = t.time.name()
	}
	t.data.Ignored = namesOf(t.free(anyColumn))
	return nil
}

func (t *reading) takeAsked(p *role) error {
	if p.asked == "" {
		return nil
	}
	asked := table.Trim(p.asked)
	if shared := t.status.column; shared != nil && (p == &t.mode || p == &t.group && shared.namesMode()) {
		shared.taken = false // a column of modes may be the status too
		defer func() { shared.taken = true }()
	}
	found := t.free(func(c *column) bool { return strings.EqualFold(c.name(), asked) })
	if len(found) == 0 {
		found = t.free(func(c *column) bool {
			return strconv.Itoa(c.number()) == asked || strings.EqualFold(table.Trim(brackets().ReplaceAllString(c.name(), "")), asked)
		})
	}
	switch {
	case len(found) == 1:
		p.take(found[0])
	case len(found) > 1:
		return t.ask("%s: several columns are called %s; give its number, from 1", p.option, text.Quote(asked))
	case namesColumn(asked) || p == &t.time:
		return t.ask("%s: there is no column %s to take; the free columns are %s", p.option, text.Quote(asked), table.List(namesOf(t.free(anyColumn))))
	}
	return nil
}

// guess tries some tests in turn, until one of them fits a column.
func (t *reading) guess(p *role, tests ...func(*column) bool) error {
	for _, test := range tests {
		if !p.open() {
			break
		}
		if found := t.free(test); len(found) == 1 {
			p.take(found[0])
		} else if len(found) > 1 {
			return t.ask("the %s could be in any of %s; choose with %s%s", p.what, table.List(namesOf(found)), p.option, t.commaHint())
		}
	}
	return nil
}

// commaHint is for lines such as "12,5" with no header to tell what they are.
func (t *reading) commaHint() string {
	if t.Separator == ',' && len(t.columns) == 2 && len(t.header.Cells) < 2 {
		return "; or give ReadOptions.Decimal comma if each line is one number with a decimal comma"
	}
	return ""
}

func (t *reading) guessStatus() error {
	if t.failures.column != nil {
		return nil
	}
	timeless := t.time.open() && len(t.free(func(c *column) bool { return c.holds == numbers && !c.namesStatus() })) == 0
	return t.guess(&t.status, func(c *column) bool {
		switch {
		case !c.namesStatus() || c.holds == dates || c.holds == years:
			return false
		case c.holds == numbers: // "Failures" may head a list of times
			return c.isBinary() || c.has(statusWord) || len(t.Failed) > 0 || !timeless && !c.has(pluralWord|atWord|endWord)
		case c.holds == nothing: // "Failed" may head the dates of failures that have not come
			return len(t.free(func(c *column) bool { return c.holds == dates })) == 0
		}
		return !c.namesMode() || c.share(isStatus) == 1
	}, (*column).holdsStatuses)
}

// holdsStatuses reports whether a column is a status by its cells, whatever its name.
func (c *column) holdsStatuses() bool {
	switch {
	case c.holds != words || c.share(isStatusWord) < 1 || c.has(labelWord|otherWord):
		return false
	case c.has(dateWord | removalWord | endWord), c.gaps && c.has(remarkWord|modeWord): // "running" may stand for a missing date or mode
		return !c.blanks && c.share(isFailureWord) > 0
	}
	// One letter or abbreviation throughout is more likely a grade.
	return c.has(outcomeWord) || c.header == "" || c.distinct() > 1 || len(c.values[0]) > 2 || workingWords[statusKey(c.values[0])]
}

func (t *reading) guessCount() error {
	if t.survivors.column != nil || t.exposure {
		return nil
	}
	err := t.guess(&t.count, func(c *column) bool {
		return c.namesCount() && c.holds == numbers && len(c.figures()) > 0 && (c.has(countWord) || !c.holdsSerials() && (len(t.Records) < 5 || !t.countsRows(c)))
	})
	if c := t.count.column; c != nil && t.count.asked == "" {
		// Counts repeat, and are mostly small. The numbers of units do neither.
		all := c.figures()
		doubtful := c.topics == numberWord && len(all) > 3 && (c.distinct() == len(all) || slices.Min(all) > 99 || slices.IsSorted(all) && c.distinct() > 3)
		doubtful = doubtful || strings.HasPrefix(strings.ToLower(c.header), "freq") && slices.Min(all) > 15 && slices.Max(all) < 2*slices.Min(all) // in hertz
		if doubtful || t.countsRows(c) || c.holdsSerials() && c.distinct() == len(all) && c.has(measureWord) {
			return t.ask("%s may number the rows, or measure something, or count units; give ReadOptions.CountColumn %d or ReadOptions.CountColumn none", c, c.number())
		}
	}
	return err
}

// guessMode also lets the modes, or the dates of the failures, stand in for a status.
func (t *reading) guessMode() error {
	if c := t.group.column; c != nil && t.mode.open() && c.namesMode() {
		// Groups by mode would lose the units that other modes took first.
		t.mode.column, t.mode.asked, t.group.column, t.data.ByMode = c, t.group.asked, nil, true
	}
	if c := t.status.column; c != nil && t.mode.open() && c.namesMode() && c.share(isStatus) < 1 {
		t.mode.column = c
	}
	candidates := t.free(func(c *column) bool {
		return c.namesMode() && !c.isBinary() && (c.holds == words || c.holds == numbers && c.has(modeWord) && c.has(failureWord))
	})
	// With several, "Failure mode" says more than "Cause" or "Failed part".
	for _, enough := range []topics{modeWord | failureWord, modeWord} {
		if surer := slices.DeleteFunc(slices.Clone(candidates), func(c *column) bool { return c.topics&enough != enough }); len(surer) > 0 {
			candidates = surer
		}
	}
	switch {
	case !t.mode.open() || t.exposure && t.failures.column == nil:
	case len(candidates) == 1 && t.holdsFailureModes(candidates[0]):
		t.mode.take(candidates[0])
	case len(candidates) > 1 && t.status.open() && !t.knowsOutcome():
		return t.ask("the failure mode could be in any of %s; choose with ReadOptions.ModeColumn", table.List(namesOf(candidates)))
	}
	if !t.status.open() || t.failures.column != nil {
		return nil
	}
	if t.mode.column != nil && len(t.Failed) > 0 {
		t.status.column = t.mode.column
	} else if t.time.holds != dates {
		for _, ends := range []topics{failureWord, removalWord | endWord} {
			if err := t.guess(&t.status, func(c *column) bool {
				return c.has(ends) && !c.isOther() && (c.holds == dates && c.gaps || c.holds == nothing && c.has(dateWord) && c.has(failureWord))
			}); err != nil {
				return err
			}
		}
	}
	return nil
}

// holdsFailureModes tells the modes of failure from those of operation, which survivors have too.
func (t *reading) holdsFailureModes(c *column) bool {
	return c.has(failureWord) || c.gaps || c.share(isPlanned) > 0 ||
		!slices.Contains(wordsOf(c.header), "mode") && (t.status.column == nil || t.status.distinct() == 1)
}

// knowsOutcome reports whether some column tells the failures from the survivors.
func (t *reading) knowsOutcome() bool {
	return cmp.Or(t.status.column, t.failures.column, t.survivorTime.column, t.lastGood.column, t.mode.column) != nil ||
		t.datesTell()
}

// datesTell reports whether the failures are the rows with a date. Where every row
// has one, the survivors' last days may stand under "Failure date" too.
func (t *reading) datesTell() bool { return t.time.isDated() && t.time.has(failureWord) && t.time.gaps }

func isUnit(s string) bool { _, ok := unitIn(s); return ok }

// unitIn reads a cell of a column of units, where a capital letter can be nothing else.
func unitIn(s string) (table.Unit, bool) {
	if s == "D" {
		s = "d"
	}
	return table.ParseUnit(s)
}

func (t *reading) guessUnits() error {
	if t.time.holds == dates {
		return nil
	}
	return t.guess(&t.units, func(c *column) bool {
		ours := c.only(measureWord, labelWord|countWord|timeWord|ageWord|useWord|failureWord) || c.header == "" && c.index == t.time.index+1
		return ours && c.holds == words && c.share(isUnit) > 0.3 && c.share(func(s string) bool { return len(s) == 1 && !isUnit(s) }) == 0
	})
}
