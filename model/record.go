package model

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/text"
)

type (
	node = yamltree.Node
	pair = yamltree.Pair
)

// record is a map whose keys have been matched with a form.
type record struct {
	r     *reader
	node  *node
	where string // for messages: `component "pump"`
	form  form
	pairs []*pair // by the form's keys; nil where one is left out
}

// record matches the map n with a form, in any letter case.
func (r *reader) record(n *node, f form, where string) record {
	if n.Kind != yamltree.Map {
		r.fail(n, "%s must be a map with keys such as %s, not %s", where, strings.Join(f.names()[:min(3, len(f))], ", "), describe(n))
	}
	rec := record{r, n, where, f, make([]*pair, len(f))}
	for i := range n.Pairs {
		p := &n.Pairs[i]
		k := f.index(strings.ToLower(p.Key.Text))
		if k < 0 {
			r.fail(p.Key, "unknown key %s in %s%s", text.Quote(p.Key.Text), where, keyHint(p.Key.Text, f))
		}
		switch first := rec.pairs[k]; {
		case first == nil || first.Merged && !p.Merged:
			rec.pairs[k] = p
		case !p.Merged:
			r.fail(p.Key, "duplicate key %s in %s; the first is on line %d", text.Quote(p.Key.Text), where, first.Key.Line)
		}
	}
	for k, p := range rec.pairs {
		if p != nil && p.Value.Null {
			rec.pairs[k] = nil
		} else if p != nil && p.Value.Kind == yamltree.Scalar && p.Value.Text == "" && !strings.EqualFold(p.Key.Text, "description") {
			r.fail(p.Key, "%s in %s has no value; give one, or leave the key out", p.Key.Text, where)
		}
	}
	return rec
}

func describe(n *node) string {
	switch {
	case n.Kind == yamltree.List:
		return "a list"
	case n.Kind == yamltree.Map:
		return "a map"
	case n.Text == "":
		return "nothing"
	}
	return text.Quote(n.Text)
}

// valueOf returns the value of a key in a map that has not been matched with a form, or nil.
func valueOf(n *node, key string) *node {
	for _, p := range n.Pairs {
		if strings.EqualFold(p.Key.Text, key) && !p.Value.Null {
			return p.Value
		}
	}
	return nil
}

// get returns the value of a key, or nil if it is left out.
func (rec record) get(name string) *node {
	if p := rec.pairs[rec.form.index(name)]; p != nil {
		return p.Value
	}
	return nil
}

func (rec record) has(name string) bool { return rec.get(name) != nil }

// key returns the place of a key that is present.
func (rec record) key(name string) *node { return rec.pairs[rec.form.index(name)].Key }

func (rec record) what(name string) string { return name + " in " + rec.where }

// need returns the value of a key that must be present.
func (rec record) need(name string) *node {
	if !rec.has(name) {
		rec.r.fail(rec.node, "%s needs the key %q", rec.where, name)
	}
	return rec.get(name)
}

// oneOf returns the one of the keys that is present.
func (rec record) oneOf(names ...string) string {
	found := ""
	for _, name := range names {
		if rec.has(name) {
			if found != "" {
				rec.r.fail(rec.key(name), "%s has both %s and %s; give only one", rec.where, found, name)
			}
			found = name
		}
	}
	if found == "" {
		rec.r.fail(rec.node, "%s needs one of %s", rec.where, strings.Join(names, ", "))
	}
	return found
}

// forbid refuses any of the keys that is present.
func (rec record) forbid(why string, names ...string) {
	for _, name := range names {
		if rec.has(name) {
			rec.r.fail(rec.key(name), "%s %s", rec.what(name), why)
		}
	}
}

// number returns the value of a key that must be present.
func (rec record) number(name string, want kind) float64 {
	return rec.r.number(rec.need(name), rec.what(name), want).Value
}

func (rec record) numberOr(name string, want kind, otherwise float64) float64 {
	if !rec.has(name) {
		return otherwise
	}
	return rec.number(name, want)
}

// word returns the value of a key, in lower case, which must be one of known.
func (r *reader) word(n *node, what string, known ...string) string {
	word := strings.ToLower(n.Text)
	if !slices.Contains(known, word) {
		r.fail(n, "%s cannot be %s%s", what, describe(n), choices(word, known))
	}
	return word
}

// flag returns the value of a key that is true or false, and false by default.
func (rec record) flag(name string) bool {
	n := rec.get(name)
	if n == nil {
		return false
	}
	word := rec.r.word(n, rec.what(name), "true", "false", "yes", "no")
	return word == "true" || word == "yes"
}

// list returns the items of the list under a key, or its single value, or nil.
func (rec record) list(name string) []*node {
	if !rec.has(name) {
		return nil
	}
	return rec.r.list(rec.get(name), rec.what(name))
}

func (r *reader) list(n *node, what string) []*node {
	if n.Kind != yamltree.List {
		return []*node{n}
	}
	if len(n.Items) == 0 {
		r.fail(n, "%s is an empty list", what)
	}
	r.warnOfThousands(n, what)
	return n.Items
}

// named returns the entries of the map from names to things under a key.
func (rec record) named(name string) []pair {
	n := rec.get(name)
	if n == nil {
		return nil
	}
	if n.Kind != yamltree.Map {
		rec.r.fail(n, "%s must be a map of the form {NAME: ...}, not %s", rec.what(name), describe(n))
	}
	what := "a name under " + name
	for _, p := range n.Pairs {
		rec.r.name(p.Key, what)
	}
	return n.Pairs
}

func (r *reader) text(n *node, what string) string {
	if n.Kind != yamltree.Scalar {
		r.fail(n, "%s must be text, not %s; put it in quotes if it holds brackets or \": \"", what, describe(n))
	}
	return n.Text
}

// name returns text that is fit to name something.
func (r *reader) name(n *node, what string) string {
	switch s := r.text(n, what); {
	case s == "":
		r.fail(n, "%s is empty", what)
	case utf8.RuneCountInString(s) > maxNameLength:
		r.fail(n, "%s passes the limit of %d characters", what, maxNameLength)
	case text.Printable(s) != s:
		r.fail(n, "%s, %s, holds a control character", what, text.Quote(s))
	}
	return n.Text
}
