package stream1

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// The kinds of experiment, in the order of their sheets.
const (
	life = iota
	window
	snapshots
	longRun
)

// query is what a row asks.
type query struct {
	row         int
	measure     string // without "_no_repair"
	time, level float64
	timed       bool
	of          string
	subject     int  // its place among the rows of its measure and time
	cell        int  // in the snapshots, its place among the means or the ratios
	unsure      bool // the system may become unable to fail
}

// experiment is one sheet and the rows that it answers.
type experiment struct {
	kind    int
	rare    bool
	queries []query
	times   []float64 // ascending
	asks    map[string]bool

	*sheet
	*spec.Model
	confidence float64
}

// experiments works out from the rows of a point what its sheets are. Each kind
// of experiment, with repairs and then without, has first the sheets of the rare
// method and then one of plain runs.
func experiments(rows []result.Row, isDiagram bool) (all []*experiment) {
	var plain, rare [8][]query
	subject := 0
	for i, row := range rows {
		if subject++; i == 0 || row.Measure != rows[i-1].Measure || value(row.Time) != value(rows[i-1].Time) {
			subject = 0
		}
		measure, noRepair := strings.CutSuffix(row.Measure, "_no_repair")
		q := query{row: i, measure: measure, time: value(row.Time), level: value(row.Level), timed: row.Time != nil,
			of: row.Of, subject: subject, unsure: slices.Contains(row.Notes, mayTurnSafe)}
		key := 2 * kindOf(measure, isDiagram)
		if noRepair {
			key++
		}
		if row.Method == "rare" {
			rare[key] = append(rare[key], q)
		} else {
			plain[key] = append(plain[key], q)
		}
	}
	for key := range plain {
		for _, group := range rareGroups(rare[key]) {
			all = append(all, newExperiment(key, true, group))
		}
		if plain[key] != nil {
			all = append(all, newExperiment(key, false, plain[key]))
		}
	}
	return all
}

func kindOf(measure string, isDiagram bool) int {
	switch measure {
	case "reliability", "unreliability", "mttf", "life_stddev", "reliable_life", "state_time", "lifetime_profit":
		return life
	case "steady_availability", "steady_unavailability", "cost_rate":
		return longRun
	case "birnbaum", "failure_share", "downtime_share":
		return snapshots
	}
	if measure == "state_probability" && !isDiagram {
		return snapshots
	}
	return window
}

func newExperiment(key int, rare bool, queries []query) *experiment {
	x := &experiment{kind: key / 2, rare: rare, queries: queries, asks: map[string]bool{}}
	cells := map[bool]int{}
	for i, q := range queries {
		if x.asks[q.measure] = true; q.timed {
			x.times = append(x.times, q.time)
		}
		ratio := strings.HasSuffix(q.measure, "_share")
		queries[i].cell, cells[ratio] = cells[ratio], cells[ratio]+1
	}
	slices.Sort(x.times)
	x.times = slices.Compact(x.times)
	return x
}

// rareGroups divides the queries of one kind of experiment among the searches of
// the rare method. Those that score the same thing share one, from the latest time
// down to two thirds of it; being down at a time is scored for that time alone.
func rareGroups(queries []query) (groups [][]query) {
	slices.SortStableFunc(queries, func(a, b query) int { return cmp.Compare(b.time, a.time) })
	open := map[string]int{}
	for _, q := range queries {
		aim, reach := strings.Replace(q.measure, "un", "", 1), 1.5
		if aim == "availability" {
			reach = 1
		}
		g, ok := open[aim]
		if !ok || q.time*reach < groups[g][0].time {
			g, open[aim], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[g] = append(groups[g], q)
	}
	return groups
}
