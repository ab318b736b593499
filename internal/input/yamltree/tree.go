// Package yamltree reads one YAML document into a tree of text. It follows
// aliases and merges, and makes the checks that the YAML library skips when it
// is asked for nodes: duplicate keys, alias cycles and alias bombs.
package yamltree

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v4"
	"golang.org/x/text/unicode/norm"

	"github.com/mcsim/mcsim/internal/text"
)

// The limits on a document, with its aliases written out.
const (
	maxNodes = 5_000_000
	maxText  = 64 << 20
	// maxDepth leaves room for blocks nested 200 deep, each a map and a list.
	maxDepth = 420
)

// Kind tells what a node holds.
type Kind uint8

// The kinds of node.
const (
	Scalar Kind = iota
	List
	Map
)

// Position is a place in a file, counted from 1. It is zero if unknown.
type Position struct{ Line, Column int }

// Node is a value. An alias shares the node of its anchor, so nothing may
// change a tree once it is read.
type Node struct {
	Position
	Kind Kind
	// Null is set for a bare null or ~, unless the document gives something that name.
	Null  bool
	Text  string
	Items []*Node
	Pairs []Pair
}

// Pair is an entry of a map. Its key is a scalar.
type Pair struct {
	Key, Value *Node
	Merged     bool // came from "<<"
}

// Fault is what is wrong with a document, and where.
type Fault struct {
	Position
	Message string
}

func fault(n *yaml.Node, format string, args ...any) *Fault {
	return &Fault{Position{n.Line, n.Column}, fmt.Sprintf(format, args...)}
}

// Parse reads the one document in source.
func Parse(source string) (*Node, *Fault) {
	// Text that is pasted from a web page has no-break spaces for spaces.
	source, moved := markStart(strings.ReplaceAll(source, "\u00a0", " "))
	source = asVersion11(source)
	root, err := compose(source)
	if err != nil && strings.Contains(err.Message, "invalid Unicode character escape") {
		root, err = compose(joinSurrogates(source))
	}
	var tree *Node
	if err == nil {
		c := converter{anchors: map[*yaml.Node]*anchor{}, moved: moved, nullKeys: map[string]bool{}}
		tree, err = c.convert(root, 0)
		for _, n := range c.nulls {
			n.Null = !c.nullKeys[n.Text]
		}
	}
	if err != nil {
		err.moveBack(moved)
		return nil, err
	}
	return tree, nil
}

// anchor is what an alias stands for. Its node is nil while it is being read.
type anchor struct {
	node                *Node
	nodes, text, height int
}

type converter struct {
	anchors              map[*yaml.Node]*anchor
	nodes, text, deepest int
	moved                int // see markStart
	nulls                []*Node
	nullKeys             map[string]bool // the spellings of null that are used as names
}

// grow counts a part of the document, and refuses one that is too large.
func (c *converter) grow(at *yaml.Node, nodes, text, depth int) *Fault {
	c.nodes, c.text, c.deepest = c.nodes+nodes, c.text+text, max(c.deepest, depth)
	if depth > maxDepth {
		return fault(at, tooDeep)
	}
	if c.nodes > maxNodes || c.text > maxText {
		return fault(at, "with its aliases written out, the file passes the limit of %d values or %d MiB", maxNodes, maxText>>20)
	}
	return nil
}

func (c *converter) convert(y *yaml.Node, depth int) (*Node, *Fault) {
	if y.Kind == yaml.AliasNode {
		a := c.anchors[y.Alias]
		if a == nil || a.node == nil {
			return nil, fault(y, "alias cycle: *%s stands inside the value that it refers to", y.Value)
		}
		return a.node, c.grow(y, a.nodes, a.text, depth+a.height)
	}
	if y.Anchor == "" {
		return c.value(y, depth)
	}
	before := *c
	c.deepest = depth
	n, err := c.value(y, depth)
	c.anchors[y] = &anchor{n, c.nodes - before.nodes, c.text - before.text, c.deepest - depth}
	c.deepest = max(c.deepest, before.deepest)
	return n, err
}

func (c *converter) value(y *yaml.Node, depth int) (*Node, *Fault) {
	if err := c.grow(y, 1, len(y.Value), depth); err != nil {
		return nil, err
	}
	if y.Style&yaml.TaggedStyle != 0 && (!strings.HasPrefix(y.Tag, "!!") || y.Tag == "!!binary") {
		return nil, fault(y, "the tag %s has no meaning here; put text that starts with ! in quotes", text.Quote(y.Tag))
	}
	if err := checkCommas(y); err != nil {
		return nil, err
	}
	n := &Node{Position: Position{y.Line, y.Column}}
	n.moveBack(c.moved)
	var err *Fault
	switch y.Kind {
	case yaml.SequenceNode:
		n.Kind, n.Items = List, make([]*Node, len(y.Content))
		for i := 0; i < len(y.Content) && err == nil; i++ {
			n.Items[i], err = c.convert(y.Content[i], depth+1)
		}
	case yaml.MappingNode:
		n.Kind = Map
		n.Pairs, err = c.pairs(y, depth+1)
	default:
		// An accent may be saved as part of its letter or after it.
		n.Text = norm.NFC.String(strings.TrimSpace(y.Value))
		if y.Style == 0 && isNull(n.Text) {
			c.nulls = append(c.nulls, n)
		}
	}
	y.Content = nil // so that the two trees are not in memory together
	return n, err
}

func isNull(s string) bool { return s == "null" || s == "Null" || s == "NULL" || s == "~" }

func isMerge(key *yaml.Node) bool {
	return key.Kind == yaml.ScalarNode && key.Value == "<<" && key.Style == 0
}

func (c *converter) pairs(y *yaml.Node, depth int) ([]Pair, *Fault) {
	pairs := make([]Pair, 0, len(y.Content)/2)
	lines := map[string]int{}
	merge := -1
	for i := 0; i+1 < len(y.Content); i += 2 {
		written := y.Content[i]
		key, err := c.convert(written, depth)
		if err != nil {
			return nil, err
		}
		if key.Kind != Scalar {
			return nil, fault(written, "a key must be a word, not a list or a map")
		}
		if line, ok := lines[key.Text]; ok {
			return nil, fault(written, "duplicate key %s; the first is on line %d", text.Quote(key.Text), line)
		}
		if lines[key.Text] = written.Line; isNull(key.Text) {
			c.nullKeys[key.Text] = true
		}
		value, err := c.convert(y.Content[i+1], depth)
		if err != nil {
			return nil, err
		}
		if isMerge(written) {
			merge = len(pairs)
		}
		pairs = append(pairs, Pair{Key: key, Value: value})
	}
	if merge < 0 {
		return pairs, nil
	}
	sources := []*Node{pairs[merge].Value}
	if sources[0].Kind == List {
		sources = sources[0].Items
	}
	all := pairs[:merge:merge]
	for _, source := range sources {
		if source.Kind != Map {
			return nil, fault(y.Content[2*merge], "<< merges a map or a list of maps, as in <<: *pump")
		}
		for _, p := range source.Pairs {
			if _, ok := lines[p.Key.Text]; !ok {
				lines[p.Key.Text] = p.Key.Line
				all = append(all, Pair{p.Key, p.Value, true})
			}
		}
	}
	return append(all, pairs[merge+1:]...), nil
}
