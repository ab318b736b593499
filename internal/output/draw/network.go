package draw

import "github.com/mcsim/mcsim/internal/spec"

// mentions lists the members of a block, as often as it uses each.
func mentions(b *spec.Block) (members []spec.Node) {
	if b.Graph == nil {
		return b.Members
	}
	mention := func(place int) {
		if place != spec.None {
			members = append(members, b.Members[place])
		}
	}
	for _, j := range b.Graph.Junctions {
		mention(j.Member)
	}
	for _, link := range b.Graph.Links {
		mention(link.Member)
	}
	return members
}

// network draws a one-way link with an arrow. A junction that can fail is drawn as its member.
func (l *layout) network(in *frame, b *spec.Block) ends {
	whole := ends{l.add(in, vertex{shape: junction}), l.add(in, vertex{shape: junction})}
	sinks := 0
	junctions := make([]ends, len(b.Graph.Junctions))
	for i, j := range b.Graph.Junctions {
		if j.Member == spec.None {
			v := l.add(in, vertex{shape: gate, lines: []string{j.Name}})
			junctions[i] = ends{v, v}
		} else {
			junctions[i] = l.place(in, b.Members[j.Member])
		}
		if j.Source {
			l.link(whole.in, junctions[i].in, wire, "")
		}
		if j.Sink {
			sinks++
		}
	}
	for _, link := range b.Graph.Links {
		from, last := junctions[link.From].out, transition
		if link.Both {
			last = wire
		}
		if link.Member != spec.None {
			part := l.place(in, b.Members[link.Member])
			l.link(from, part.in, wire, "")
			from = part.out
		}
		l.link(from, junctions[link.To].in, last, "")
	}
	for i, j := range b.Graph.Junctions {
		if j.Sink && sinks > 1 {
			l.link(junctions[i].out, whole.out, wire, "needed")
		} else if j.Sink {
			l.link(junctions[i].out, whole.out, wire, "")
		}
	}
	return whole
}
