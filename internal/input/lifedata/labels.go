package lifedata

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mcsim/mcsim/internal/input/table"
)

const (
	maxGroups = 1000
	// maxModes is the most that a column can have and still be a list of modes, not of remarks.
	maxModes = 30
	// maxSplits and maxKinds bound the search for groups that were pooled.
	maxSplits, maxKinds = 4, 50
)

// catalogue numbers the values of a column in the order in which they come. Letter case, spacing and a full stop do not count.
type catalogue struct {
	*column
	names  []string
	places map[string]uint16
}

func newCatalogue(c *column) catalogue { return catalogue{column: c, places: map[string]uint16{}} }

// place is false once there are too many values.
func (c *catalogue) place(cell string) (uint16, bool) {
	if i, ok := c.places[cell]; ok {
		return i, true
	}
	key := strings.TrimRight(strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(cell)), " ")), ".")
	i, ok := c.places[key]
	if !ok {
		if len(c.names) == maxGroups {
			return 0, false
		}
		i, c.names = uint16(len(c.names)), append(c.names, strings.Clone(cell)) // the clone lets the file's text be freed
	}
	c.places[key], c.places[cell] = i, i
	return i, true
}

// labels gives the rows their groups and modes.
type labels struct {
	*reading
	groups, modes catalogue
	splits        []catalogue
}

func (t *reading) newLabels() *labels {
	l := &labels{reading: t, groups: newCatalogue(t.group.column), modes: newCatalogue(t.mode.column)}
	if t.group.asked != "" || t.group.column != nil {
		return l
	}
	kinds := t.free(func(c *column) bool {
		n := c.distinct()
		// A column that only failures fill in is about their outcome, and would always seem to matter.
		return (c.holds == words || c.has(groupWord)) && !c.has(remarkWord|modeWord|outcomeWord|statusWord|failureWord|repairWord) && 10*len(c.values) > 9*min(len(t.Records), sampled/2) &&
			1 < n && n <= maxKinds && (2*n <= len(c.values) || t.exposure)
	})
	slices.SortStableFunc(kinds, func(a, b *column) int { return cmp.Compare(b.topics&groupWord, a.topics&groupWord) })
	for _, c := range kinds[:min(len(kinds), maxSplits)] {
		l.splits = append(l.splits, newCatalogue(c))
		t.data.Splits = append(t.data.Splits, Split{Column: c.name(), Number: c.number()})
	}
	return l
}

func (l *labels) label(r table.Record, row *Row) error {
	var ok bool
	if c := l.groups.column; c != nil {
		if c.cell(r) == "" {
			return l.Refuse(r.Line, "%s is empty, so the row has no group; fill it in, or remove the row", c)
		}
		if row.Group, ok = l.groups.place(c.cell(r)); !ok {
			return l.Refuse(r.Line, "%s has more than %d different values; name the column of types with ReadOptions.GroupColumn", c, maxGroups)
		}
	}
	if cell := l.modes.cell(r); l.modes.column != nil && row.Failed {
		if isOpen(cell) {
			cell = "unknown"
		}
		row.Mode, _ = l.modes.place(cell)
	}
	for i := range l.splits {
		kind, _ := l.splits[i].place(l.splits[i].cell(r))
		l.data.Splits[i].Groups = append(l.data.Splits[i].Groups, kind)
	}
	return nil
}

func (l *labels) finish() {
	l.data.Groups = l.groups.names
	switch n := len(l.modes.names); {
	case n > maxModes:
		l.Warn(l.top(), "%s has more than %d different values, so the modes were not fitted apart", l.modes.column, maxModes)
	case n > 1 && (int64(n) < l.data.Failures || l.mode.asked != ""):
		l.data.Modes = l.modes.names
	}
}
