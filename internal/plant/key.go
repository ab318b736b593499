package plant

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// Namer gives each state of a plant whose clocks have no memory a name. States
// that differ only in which of several identical units is which get the same.
type Namer struct {
	alike  []bool // for each component: its units may be exchanged
	blame  bool
	marks  []mark
	sorted []mark
	name   []byte
}

// mark is all that sets one unit apart from an identical one.
type mark struct{ status, place, stages uint64 }

// stageBits of a mark go to each clock of the unit that is in a later stage.
const stageBits = 8

// MaxStages is the most stages that a time may have, and MaxStagedClocks the
// most transitions out of one state in a diagram that has staged times.
const (
	MaxStages       = 1 << stageBits
	MaxStagedClocks = 64 / stageBits
)

// NewNamer returns a Namer. The function staged reports whether a component
// has times with several stages; blame makes the cause of an outage count.
func NewNamer(l *Layout, staged func(*spec.Component) bool, blame bool) *Namer {
	// A rule that picks the first of several units makes their order matter,
	// unless the units that it picks from are all in the same state.
	ranked, picked := make([]bool, l.Nodes()), make([]bool, l.Nodes())
	for id := l.Nodes() - 1; id >= len(l.Units); id-- {
		b := l.graph[id].block
		for _, member := range b.Members {
			ranked[member] = ranked[member] || b.Kind == spec.FailsInOrder || b.Kind == spec.FailsFirst
			picked[member] = picked[member] || picked[id] || b.Kind == spec.Standby
		}
	}
	for _, d := range l.Dependencies {
		for _, u := range d.Fails {
			ranked[u] = ranked[u] || picked[u]
		}
	}
	n := &Namer{blame: blame, marks: make([]mark, len(l.Units))}
	for i := range l.Components {
		c := &l.Components[i]
		u := c.First
		varied := c.Diagram != nil || staged(c)
		n.alike = append(n.alike, !ranked[u] && len(l.restrictionsOn[u]) == 0 && (!picked[u] || !varied))
	}
	return n
}

// Name returns the name of the machine's state, which is good until the next call.
func (n *Namer) Name(m *Machine) []byte {
	n.markUnits(m)
	name := n.name[:0]
	for i := range m.Components {
		c := &m.Components[i]
		marks := n.marks[c.First : c.First+c.Count]
		if c.Count > 1 && n.alike[i] {
			n.sorted = append(n.sorted[:0], marks...)
			marks = n.sorted
			slices.SortFunc(marks, compareMarks)
		}
		name = appendMarks(name, marks)
	}
	for id := len(m.units); id < len(m.nodes); id++ {
		if s := &m.nodes[id]; s.holder != none || s.progress != 0 {
			name = binary.AppendUvarint(name, uint64(id))
			name = binary.AppendUvarint(name, uint64(s.holder+1))
			name = binary.AppendUvarint(name, uint64(s.progress))
		}
	}
	name = append(name, 0)
	for _, stock := range m.stocks {
		name = binary.AppendUvarint(name, uint64(m.counts[stock.free]))
	}
	for _, w := range m.inspections {
		name = binary.AppendUvarint(name, uint64(m.clocks[w.clock].source)<<stageBits|uint64(m.clocks[w.clock].stage))
	}
	for _, w := range m.shocks {
		name = append(name, byte(m.clocks[w.clock].stage))
	}
	if n.blame && m.down {
		name = binary.AppendUvarint(name, uint64(m.blame))
	}
	n.name = name
	return name
}

func compareMarks(a, b mark) int {
	return cmp.Or(cmp.Compare(a.status, b.status), cmp.Compare(a.place, b.place), cmp.Compare(a.stages, b.stages))
}

// appendMarks writes each run of equal marks once, with a low bit that says
// whether more than its status follows.
func appendMarks(name []byte, marks []mark) []byte {
	for len(marks) > 0 {
		k, run := marks[0], 1
		for run < len(marks) && marks[run] == k {
			run++
		}
		marks = marks[run:]
		if run == 1 && k.place == 0 && k.stages == 0 {
			name = binary.AppendUvarint(name, k.status<<1)
			continue
		}
		for _, part := range [...]uint64{k.status<<1 | 1, uint64(run), k.place, k.stages} {
			name = binary.AppendUvarint(name, part)
		}
	}
	return name
}

func (n *Namer) markUnits(m *Machine) {
	for u := range m.units {
		s, w := &m.units[u], &m.wiring[u]
		k := mark{
			status: uint64(m.nodes[u].holder+1)<<32 | uint64(s.state)<<5 | bit(s.doomed)<<4 | bit(s.queued)<<3 | uint64(s.phase),
			stages: uint64(m.clocks[w.clock].stage),
		}
		if w.diagram != nil {
			for i := int32(1); i < min(w.diagram.width, MaxStagedClocks); i++ {
				k.stages |= uint64(m.clocks[w.clock+i].stage) << (stageBits * i)
			}
		}
		n.marks[u] = k
	}
	for _, crew := range m.crews {
		n.markQueues(m, crew)
	}
	for _, stock := range m.stocks {
		n.markQueues(m, stock.counter)
	}
}

func (n *Namer) markQueues(m *Machine, c counter) {
	for i := range c.queues {
		for u, place := m.counts[c.line(i)], uint64(1); u != none; u, place = m.units[u].next, place+1 {
			n.marks[u].place = place
		}
	}
}

func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// Twins returns, for each clock of the machine, how many clocks it stands for:
// 0 if it is stopped, or if ringing an earlier one leads to the same state.
func (n *Namer) Twins(m *Machine, twins []int) {
	for id := range m.clocks {
		twins[id] = int(bit(m.clocks[id].speed > 0))
	}
	merge := func(first, twin int32) {
		twins[first] += twins[twin]
		twins[twin] = 0
	}
	n.markUnits(m)
	for i := range m.Components {
		c := &m.Components[i]
		if c.Count == 1 || !n.alike[i] {
			continue
		}
		width := int32(1)
		if d := m.wiring[c.First].diagram; d != nil {
			width = d.width
		}
		firsts := map[mark]int32{}
		for u := c.First; u < c.First+c.Count; u++ {
			clock := m.wiring[u].clock
			first, seen := firsts[n.marks[u]]
			if !seen {
				firsts[n.marks[u]] = clock
				continue
			}
			for k := range width {
				merge(first+k, clock+k)
			}
		}
	}
	for _, stock := range m.stocks {
		first := int32(none)
		for id := stock.firstClock; id < stock.firstClock+stock.clocks; id++ {
			if first != none {
				merge(first, id)
			} else if twins[id] > 0 {
				first = id
			}
		}
	}
}
