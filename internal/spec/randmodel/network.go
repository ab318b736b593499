package randmodel

import (
	"fmt"
	"strings"

	"github.com/mcsim/mcsim/model"
)

// link joins two nodes of a network, each a label or a member.
type link struct {
	from, to, through *node
	both              bool
}

// network joins two to five members as a bridge, whose last links are perfect if
// there are too few. A node of the bridge may be a member too.
func (d *draft) network(b *node) {
	b.kind = "network"
	s, t, left, right := &node{name: "s"}, &node{name: "t"}, &node{name: "left"}, &node{name: "right"}
	members := b.members
	if len(members) > 2 && d.chance(0.4) {
		left, members = d.named(members[0]), members[1:]
	}
	for i, ends := range [][2]*node{{s, left}, {s, right}, {left, right}, {left, t}, {right, t}} {
		l := link{from: ends[0], to: ends[1], both: d.chance(0.5)}
		if i < len(members) {
			l.through = members[i]
		}
		b.links = append(b.links, l)
	}
	b.keys.add("source", "s")
	b.keys.add("sink", oneOf(d, "t", "t", "[t, right]"))
}

func (n *node) graph() string {
	var items []string
	for _, l := range n.links {
		var f fields
		if l.both {
			f.add("between", fmt.Sprintf("[%s, %s]", l.from.name, l.to.name))
		} else {
			f.add("from", l.from.name)
			f.add("to", l.to.name)
		}
		if l.through != nil {
			f.add("through", l.through.reference())
		}
		items = append(items, f.String())
	}
	return list(items)
}

// withinFlowRules asks the reader about shared capacities, which it alone can judge. It
// gives up the few drafts whose flow has no meaning, and leaves any other fault in place.
func withinFlowRules(text string) bool {
	_, err := model.Parse("draft.yaml", []byte(text))
	return err == nil || !strings.Contains(err.Error(), "lies on several paths")
}
