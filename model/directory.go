package model

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/text"
)

// directory numbers the entries under a key, and notes which are referred to.
type directory struct {
	noun    string
	entries []pair
	index   map[string]int
	used    []bool
}

func newDirectory(noun string, entries []pair) *directory {
	d := &directory{noun, entries, make(map[string]int, len(entries)), make([]bool, len(entries))}
	for i, p := range entries {
		d.index[p.Key.Text] = i
	}
	return d
}

// enter adds a name. It can only be taken if an assembly has made one of the two.
func (r *reader) enter(d *directory, key *node) {
	r.refuseTaken(d, key)
	d.index[key.Text] = len(d.entries)
	d.entries, d.used = append(d.entries, pair{Key: key}), append(d.used, false)
}

func (r *reader) refuseTaken(d *directory, key *node) {
	if other, taken := d.index[key.Text]; taken {
		r.fail(key, "%s is also the name of the %s on line %d", text.Quote(key.Text), d.noun, d.entries[other].Key.Line)
	}
}

func (d *directory) name(i int) string { return d.entries[i].Key.Text }

func (d *directory) title(i int) string { return d.noun + " " + text.Quote(d.name(i)) }

func (d *directory) names() []string {
	names := make([]string, len(d.entries))
	for i := range names {
		names[i] = d.name(i)
	}
	return names
}

// find returns the number of the entry that n names.
func (r *reader) find(d *directory, n *node, where string) int {
	i, ok := d.index[n.Text]
	if !ok {
		name := r.name(n, fmt.Sprintf("the %s in %s", d.noun, where))
		r.fail(n, "unknown %s %s in %s%s", d.noun, text.Quote(name), where, choices(name, d.names()))
	}
	d.used[i] = true
	return i
}

// refuseUnused refuses the first entry that nothing has referred to.
func (r *reader) refuseUnused(d *directory, why string) {
	if i := slices.Index(d.used, false); i >= 0 {
		r.fail(d.entries[i].Key, "%s %s", d.title(i), why)
	}
}
