package model

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/numeric/reach"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// network reads the graph of one block.
type network struct {
	*layout
	*spec.Graph
	block     *draft
	junctions map[string]int
	named     []*node        // where each junction first is
	places    map[member]int // among the block's members
}

func (l *layout) readNetwork(d *draft) {
	d.Graph = &spec.Graph{}
	n := &network{layout: l, Graph: d.Graph, block: d, junctions: map[string]int{}, places: map[member]int{}}
	for i, item := range d.rec.list("network") {
		n.readLink(l.record(item, linkForm, fmt.Sprintf("link %d of %s", i+1, d.rec.where)))
	}
	for _, j := range n.readEnds("source") {
		n.Junctions[j].Source = true
	}
	for _, j := range n.readEnds("sink") {
		n.Junctions[j].Sink = true
	}
	n.checkPaths()
	if flow.NewNetwork(d.Graph, false).NewSearch().Connected(func(int) bool { return false }) {
		l.fail(d.rec.key("network"), "the network of %s cannot fail, as perfect links lead to every sink; "+
			"give a link what it needs, as in {from: a, to: b, through: pipe}", d.rec.where)
	}
}

func (n *network) readLink(rec record) {
	link := spec.Link{Both: rec.oneOf("from", "between") == "between", Member: spec.None}
	ends := rec.list("between")
	if link.Both {
		rec.forbid("does not go with between, which names both ends", "to")
	} else {
		ends = []*node{rec.get("from"), rec.need("to")}
	}
	if len(ends) != 2 {
		n.fail(rec.get("between"), "%s must name two nodes, as in [a, b], not %d", rec.what("between"), len(ends))
	}
	n.countMembers(rec.node, 1)
	if link.From, link.To = n.junction(ends[0], rec.where), n.junction(ends[1], rec.where); link.From == link.To {
		n.fail(ends[1], "%s leads from %s back to it", rec.where, text.Quote(ends[0].Text))
	}
	if rec.has("through") {
		link.Member = n.place(n.readMember(rec.get("through"), rec.what("through")), rec.what("through"))
	}
	n.Links = append(n.Links, link)
}

func (n *network) junction(at *node, where string) int {
	what := "a node of " + where
	name := n.name(at, what)
	if j, known := n.junctions[name]; known {
		return j
	}
	j := spec.Junction{Name: name, Member: spec.None}
	for in := n.in; in != nil && j.Member == spec.None; in = in.outer {
		if found := n.match(in, at, name, where); len(found) > 0 && found[0].block != n.block {
			j.Member = n.place(n.readMember(at, what), what)
		}
	}
	n.junctions[name], n.Junctions, n.named = len(n.Junctions), append(n.Junctions, j), append(n.named, at)
	return n.junctions[name]
}

// place makes something a member of the block, once however often it is used.
func (n *network) place(m member, what string) int {
	n.refuseSeveral(m, what)
	key := member{block: m.block, first: m.first}
	if _, known := n.places[key]; !known {
		n.places[key], n.block.members = len(n.block.members), append(n.block.members, m)
	}
	return n.places[key]
}

func (n *network) readEnds(key string) (ends []int) {
	rec := n.block.rec
	for _, at := range n.list(rec.need(key), rec.what(key)) {
		j, known := n.junctions[n.name(at, rec.what(key))]
		if !known {
			names := make([]string, len(n.Junctions))
			for i := range names {
				names[i] = n.Junctions[i].Name
			}
			n.fail(at, "no link of %s has its %s, %s, as an end%s", rec.where, key, text.Quote(at.Text), choices(at.Text, names))
		}
		ends = append(ends, j)
	}
	return ends
}

// checkPaths finds the links that point the wrong way, and the names that are misspelt.
func (n *network) checkPaths() {
	onward, back, links := make([][]int32, len(n.Junctions)), make([][]int32, len(n.Junctions)), make([]int, len(n.Junctions))
	for _, l := range n.Links {
		onward[l.From], back[l.To] = append(onward[l.From], int32(l.To)), append(back[l.To], int32(l.From))
		if l.Both {
			onward[l.To], back[l.From] = append(onward[l.To], int32(l.From)), append(back[l.From], int32(l.To))
		}
		links[l.From]++
		links[l.To]++
	}
	fed := leadsTo(back, func(j int) bool { return n.Junctions[j].Source })
	drained := leadsTo(onward, func(j int) bool { return n.Junctions[j].Sink })
	rec := n.block.rec
	if !slices.ContainsFunc(n.Junctions, func(j spec.Junction) bool { return j.Sink && !j.Source }) {
		n.fail(rec.get("sink"), "%s has no sink that is not also a source, so its links have no effect", rec.where)
	}
	for i, j := range n.Junctions {
		switch name := text.Quote(j.Name); {
		case j.Sink && !fed[i]:
			n.fail(rec.get("sink"), "no path leads from a source of %s to its sink %s; check the names of the nodes, and which way the links go", rec.where, name)
		case !fed[i] || !drained[i] || links[i] == 1 && !j.Source && !j.Sink:
			n.warn(n.named[i], "node %s of %s is on no path from a source to a sink; check its name, and which way its links go", name, rec.where)
		}
	}
}

// leadsTo marks the nodes of a graph from which some path leads to a goal.
func leadsTo(next [][]int32, isGoal func(int) bool) []bool {
	return reach.Graph{Size: len(next), Next: func(i int) []int32 { return next[i] }}.LeadsTo(isGoal)
}
