package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

const maxBuffers = 200

// aVolume may be written as a time, such as "4 h * 900", since a capacity has no unit of its own.
var aVolume = kind{1, 0, 1e200, false, "from 0 to 1e200"}

func isBuffer(n *node) bool { return valueOf(n, "buffer") != nil }

// holdsBuffer reports whether a series at or under a node has one.
func holdsBuffer(n *node) bool {
	return slices.ContainsFunc(n.Items, holdsBuffer) || slices.ContainsFunc(n.Pairs, func(p pair) bool {
		return strings.EqualFold(p.Key.Text, "series") && slices.ContainsFunc(p.Value.Items, isBuffer) || holdsBuffer(p.Value)
	})
}

func (t *timeline) buffered() bool { return math.IsInf(t.unlimited, 1) }

// readSections reads a series with buffers. What lies between two of them becomes one member.
func (l *layout) readSections(d *draft) {
	items := d.rec.get("series").Items
	for len(items) > 0 {
		n := slices.IndexFunc(items, isBuffer)
		if n < 0 {
			n = len(items)
		} else {
			l.readStore(d, items[n], n == 0)
		}
		if n > 0 {
			d.members = append(d.members, l.readSection(items[:n], d.rec.where))
		}
		items = items[min(n+1, len(items)):]
	}
}

func (l *layout) readSection(items []*node, where string) member {
	if first := items[0]; len(items) == 1 && first.Kind == yamltree.Scalar {
		if found := l.resolve(first, where); len(found) == 1 && found[0].count <= 1 && !found[0].grows {
			return found[0]
		}
	} else if len(items) == 1 {
		return l.readMember(first, fmt.Sprintf("the block on line %d", first.Line))
	}
	return l.readMember(seriesOf(items[0], items...), where)
}

// readStore adds a buffer to a series. Two with nothing between them are one.
func (l *layout) readStore(d *draft, n *node, follows bool) {
	t := &l.timeline
	name := fmt.Sprintf("buffer %d", len(t.buffers)+1)
	rec := l.record(n, bufferForm, name)
	if rec.has("name") {
		name = l.name(rec.get("name"), rec.what("name"))
	}
	size := l.number(rec.get("buffer"), "the size of "+rec.where, aVolume).Value / l.m.Demanded()
	store := spec.Store{Name: name, Size: size, Start: size * rec.numberOr("start", aShare, 1)}
	switch {
	case len(t.buffers) == maxBuffers:
		l.fail(n, "the model passes the limit of %d buffers", maxBuffers)
	case !follows:
		d.Stores, t.buffers = append(d.Stores, store), append(t.buffers, scalarAt(n, name))
	case d.Stores == nil:
		l.fail(n, "a buffer cannot come first, as nothing would fill it; a series with buffers flows from first to last")
	default:
		last := &d.Stores[len(d.Stores)-1]
		last.Size, last.Start = last.Size+store.Size, last.Start+store.Start
	}
}

// checkBuffers refuses one anywhere but in the system of the model or of a phase.
func (l *layout) checkBuffers() {
	if l.timeline.buffers == nil {
		return
	}
	held := slices.Concat(slices.Concat(l.m.Sequences...), slices.Concat(l.m.Exclusions...))
	for _, d := range l.m.Dependencies {
		held = append(held, d.Trigger)
	}
	for _, d := range l.sorted {
		held = append(held, d.Members...)
	}
	for _, d := range l.sorted {
		if d.Stores != nil && (slices.Contains(held, d.node) || !slices.Contains(l.timeline.systems, d.node)) {
			l.fail(d.rec.node, "%s has a buffer, so it must be the system itself, and no part of another block or rule", d.rec.where)
		}
	}
}

// widenForBuffers makes room for flows above the demand, which refill the buffers. Every flow is a share
// of spec.Model.Demand, and a capacity of 1 means no limit. So Demand is raised until all the limited
// units together deliver less. It is raised by powers of ten, which leave spec.Model.Grain as it is.
func (r *reader) widenForBuffers() {
	m, total, factor := r.m, 0.0, 1.0
	if !r.timeline.buffered() {
		return
	}
	capacities := func(c *spec.Component) []*float64 {
		all := []*float64{&c.Capacity}
		for s := 0; c.Diagram != nil && s < len(c.Diagram.States); s++ {
			all = append(all, &c.Diagram.States[s].Capacity)
		}
		return all
	}
	for i := range m.Components {
		most := 0.0
		for _, capacity := range capacities(&m.Components[i]) {
			if !math.IsInf(*capacity, 1) {
				most = max(most, *capacity)
			}
		}
		total += float64(most * float64(m.Components[i].Count))
	}
	const widest = 1e6 // a flow that is so many times the demand fills a buffer as good as at once
	for hasStores := slices.ContainsFunc(m.Blocks, func(b spec.Block) bool { return b.Stores != nil }); hasStores && factor < min(max(2*total, 2), widest); {
		factor *= 10
	}
	for i := range m.Components {
		for _, capacity := range capacities(&m.Components[i]) {
			*capacity = min(*capacity/factor, 1)
		}
	}
	for _, b := range m.Blocks {
		for i := range b.Stores {
			b.Stores[i].Size, b.Stores[i].Start = b.Stores[i].Size/factor, b.Stores[i].Start/factor
		}
	}
	m.Demand = m.Demanded() * factor
}

// warnOfRefills warns of a buffer that refills at once or hardly ever, given the most that each section delivers.
func (r *reader) warnOfRefills(most map[spec.Node]int64) {
	m := r.m
	for _, b := range m.Blocks {
		supply := int64(m.Grain())
		for i, store := range b.Stores {
			supply = min(supply, most[b.Members[i]])
			slack := func(p spec.Phase) bool { return m.Grain().Whole(slices.Min(p.Demand.Values)) < supply }
			at := r.timeline.buffers[slices.IndexFunc(r.timeline.buffers, func(n *node) bool { return n.Text == store.Name })]
			switch {
			case !m.Repairable() || store.Size == 0:
			case supply == int64(m.Grain()):
				r.warn(at, "nothing before %s has a capacity, so it refills at once; give the capacity of what feeds it", text.Quote(store.Name))
			case i+1 == len(b.Members) && !slices.ContainsFunc(m.Phases, slack):
				r.warn(at, "what feeds %s delivers no more than the demand, so it never refills", text.Quote(store.Name))
			}
		}
	}
}
