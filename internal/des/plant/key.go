package plant

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// Namer gives each state of a plant whose clocks have no memory a name. States
// that differ only in which of several identical units is which get the same.
type Namer struct {
	alike     []bool // for each component: its units may be exchanged
	fleets    []int  // the components with several such units
	staged    []int  // the components whose times have stages
	blame     bool
	relevance *relevance // nil if everything matters
	marks     []mark
}

// Detail says which states a Namer must tell apart.
type Detail uint8

// The levels of detail.
const (
	FirstFailure      Detail = iota // those that differ in the first system failure to come, or in the costs up to it
	EveryUnit                       // those that differ in any unit or block
	EveryUnitAndBlame               // also those that differ in the cause of an outage
)

// mark is all that sets one unit apart from an identical one.
type mark struct{ status, place, stages uint64 }

// holderShift is where a status has the standby block that runs the unit.
const holderShift = 32

// gone is the mark of a unit that no longer matters. No unit has its phase.
var gone = mark{status: 7}

// stageBits of a mark go to each clock of the unit that is in a later stage.
const stageBits = 8

// MaxStages is the most stages that a time may have, and MaxStagedClocks the
// most transitions out of one state in a diagram that has staged times.
const (
	MaxStages       = 1 << stageBits
	MaxStagedClocks = 64 / stageBits
)

// NewNamer returns a Namer. The function staged reports whether a component
// has times with several stages.
func NewNamer(l *Layout, staged func(*spec.Component) bool, detail Detail) *Namer {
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
	n := &Namer{blame: detail == EveryUnitAndBlame, marks: cacheline.Slice[mark](len(l.Units))}
	if detail == FirstFailure {
		n.relevance = newRelevance(l)
	}
	for i := range l.Components {
		c := &l.Components[i]
		u := c.First
		varied := c.Diagram != nil || staged(c)
		n.alike = append(n.alike, !ranked[u] && len(l.restrictionsOn[u]) == 0 && (!picked[u] || !varied))
		if n.alike[i] && c.Count > 1 {
			n.fleets = append(n.fleets, i)
		}
		if staged(c) {
			n.staged = append(n.staged, i)
		}
	}
	return n
}

// AppendName appends the name of the machine's state.
func (n *Namer) AppendName(name []byte, m *Machine) []byte {
	n.markUnits(m)
	for _, i := range n.fleets {
		c := &m.Components[i]
		slices.SortFunc(n.marks[c.First:c.First+c.Count], compareMarks)
	}
	if n.relevance != nil {
		n.relevance.gather(n.marks)
	}
	name = n.appendBlocks(appendMarks(name, n.marks), m)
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
	return name
}

func compareMarks(a, b mark) int {
	return cmp.Or(cmp.Compare(a.status, b.status), cmp.Compare(a.place, b.place), cmp.Compare(a.stages, b.stages))
}

// appendMarks writes a mark that is only a small status as one byte below 128.
// With a holder, two bytes go before it, the first above 128. Any other mark is
// spelled out after a 128, once for a run of equal marks, and so is a long run.
func appendMarks(name []byte, marks []mark) []byte {
	const longRun = 32
	for i := 0; i < len(marks); {
		k := &marks[i]
		if k.status>>7|k.place|k.stages == 0 && (i+longRun >= len(marks) || marks[i+longRun] != *k) {
			name = append(name, byte(k.status))
			i++
			continue
		}
		run := 1
		for i+run < len(marks) && marks[i+run] == *k {
			run++
		}
		i += run
		if holder := k.status >> holderShift; run == 1 && holder < 1<<14 && uint32(k.status)>>7 == 0 && k.place|k.stages == 0 {
			name = append(name, 129+byte(holder>>8), byte(holder), byte(k.status))
			continue
		}
		name = append(name, 128)
		for _, part := range [...]uint64{uint64(run), k.status & (1<<holderShift - 1), k.status >> holderShift, k.place, k.stages} {
			name = binary.AppendUvarint(name, part)
		}
	}
	return name
}

// appendBlocks writes what the blocks remember, and which of them matter.
func (n *Namer) appendBlocks(name []byte, m *Machine) []byte {
	var codes byte // two bits for each block
	for id := len(m.units); n.relevance != nil && id < len(m.nodes); id++ {
		flags := n.relevance.flags[id]
		codes = codes<<2 | byte(bit(flags.live())<<1|bit(flags&(read|safe) == read|safe))
		if id%4 == 3 || id == len(m.nodes)-1 {
			name, codes = append(name, codes), 0
		}
	}
	for id := len(m.units); id < len(m.nodes); id++ {
		holder, progress := uint64(m.nodes[id].holder+1), uint64(m.nodes[id].progress)
		if holder|progress != 0 && n.relevance != nil {
			holder *= bit(n.relevance.flags[id]&held != 0)
			progress *= bit(n.relevance.flags[id].live())
		}
		if holder|progress != 0 {
			for _, part := range [...]uint64{uint64(id), holder, progress} {
				name = binary.AppendUvarint(name, part)
			}
		}
	}
	return append(name, 0)
}

func (n *Namer) markUnits(m *Machine) {
	marks, nodes := n.marks[:len(m.units)], m.nodes[:len(m.units)]
	for u := range m.units {
		s := &m.units[u]
		marks[u] = mark{status: uint64(nodes[u].holder+1)<<holderShift | uint64(s.state)<<5 | bit(s.doomed)<<4 | bit(s.queued)<<3 | uint64(s.phase)}
	}
	for _, i := range n.staged {
		c := &m.Components[i]
		for u := c.First; u < c.First+c.Count; u++ {
			w := &m.wiring[u]
			for k := range min(w.width(), MaxStagedClocks) {
				marks[u].stages |= uint64(m.clocks[w.clock+k].stage) << (stageBits * k)
			}
		}
	}
	for _, crew := range m.crews {
		n.markQueues(m, crew)
	}
	for _, stock := range m.stocks {
		n.markQueues(m, stock.counter)
	}
	if n.relevance != nil {
		n.relevance.judge(m)
		n.relevance.blur(marks)
	}
}

// width returns the number of clocks that a unit's life or diagram runs on.
func (w *unitWiring) width() int32 {
	if w.diagram == nil {
		return 1
	}
	return w.diagram.width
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
// 0 if it is stopped or no longer matters, or if ringing an earlier one leads to
// the same state.
func (n *Namer) Twins(m *Machine, twins []int) {
	for id := range m.clocks {
		twins[id] = int(bit(m.clocks[id].speed > 0))
	}
	merge := func(first, twin int32) {
		twins[first] += twins[twin]
		twins[twin] = 0
	}
	n.markUnits(m)
	for u, k := range n.marks {
		if w := &m.wiring[u]; k == gone {
			clear(twins[w.clock : w.clock+w.width()])
		}
	}
	for _, i := range n.fleets {
		c := &m.Components[i]
		firsts := map[mark]int32{}
		for u := c.First; u < c.First+c.Count; u++ {
			clock := m.wiring[u].clock
			first, seen := firsts[n.marks[u]]
			if !seen {
				firsts[n.marks[u]] = clock
				continue
			}
			for k := range m.wiring[u].width() {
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
