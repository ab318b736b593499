// Package encoding turns the state of a plant whose clocks have no memory into
// a key, for building its Markov chain. It lumps states that differ only in which
// of several identical units is which, or in parts that can no longer matter
// (Kemeny and Snell, Finite Markov Chains, 1960).
package encoding

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// Encoder makes the keys of one layout. It belongs to one goroutine.
type Encoder struct {
	alike     []bool // for each component: its units may be exchanged
	fleets    []int  // the components with several such units
	staged    []int  // the components whose times have stages
	recurring []int  // the clocks of inspections and shocks
	blame     bool
	relevance *relevance // nil if everything matters
	marks     []mark
	timed     bool
	numbers   []uint64
}

// Detail says which states an Encoder must tell apart.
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

// jobShift is where a place has how the unit's job stands, above its place in a queue.
const jobShift = 24

// gone is the mark of a unit that no longer matters.
var gone = mark{status: plant.NoStatus}

// stageBits of a mark go to each clock of the unit that is in a later stage.
const stageBits = 8

// MaxStages is the most stages that a time may have, and MaxStagedClocks the
// most transitions out of one state in a diagram that has staged times.
const (
	MaxStages       = 1 << stageBits
	MaxStagedClocks = 64 / stageBits
)

// New returns an Encoder. The function staged reports whether a component
// has times with several stages.
func New(l *plant.Layout, staged func(*spec.Component) bool, detail Detail) *Encoder {
	// A rule that picks the first of several units makes their order matter,
	// unless the units that it picks from are all in the same state.
	ranked, picked := make([]bool, l.Nodes()), make([]bool, l.Nodes())
	for id := l.Nodes() - 1; id >= len(l.Units); id-- {
		b := l.Block(spec.Node(id))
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
	e := &Encoder{recurring: l.RecurringClocks(), blame: detail == EveryUnitAndBlame, marks: cacheline.Slice[mark](len(l.Units))}
	e.timed = l.Structure.All().Any(structure.Timed)
	if detail == FirstFailure {
		e.relevance = newRelevance(l)
	}
	for i := range l.Components {
		c := &l.Components[i]
		u := c.First
		varied := c.Diagram != nil || staged(c)
		e.alike = append(e.alike, !ranked[u] && len(l.Restricted(u)) == 0 && (!picked[u] || !varied))
		if e.alike[i] && c.Count > 1 {
			e.fleets = append(e.fleets, i)
		}
		if staged(c) {
			e.staged = append(e.staged, i)
		}
	}
	return e
}

// AppendKey appends the key of the machine's state.
func (e *Encoder) AppendKey(key []byte, m *plant.Machine) []byte {
	e.markUnits(m)
	for _, i := range e.fleets {
		c := &m.Components[i]
		slices.SortFunc(e.marks[c.First:c.First+c.Count], compareMarks)
	}
	if e.relevance != nil {
		e.relevance.gather(e.marks)
	}
	key = e.appendBlocks(appendMarks(key, e.marks), m)
	for stock := range m.Stocks {
		key = binary.AppendUvarint(key, uint64(m.OnShelf(stock)))
	}
	for _, id := range e.recurring {
		source, _ := m.Running(id)
		key = binary.AppendUvarint(key, uint64(source)<<stageBits|uint64(m.Stage(id)))
	}
	if e.timed {
		key = e.appendTime(key, m)
	}
	if e.blame && m.Down() {
		key = binary.AppendUvarint(key, uint64(m.Blame()))
	}
	return key
}

// appendTime writes the date at which the schedules are held, and how the phases stand.
func (e *Encoder) appendTime(key []byte, m *plant.Machine) []byte {
	if e.numbers = append(e.numbers[:0], bits.Reverse64(math.Float64bits(m.Date()))); m.Phases != nil {
		e.numbers = m.AppendTimeline(e.numbers, e.blame)
	}
	for _, n := range e.numbers {
		key = binary.AppendUvarint(key, n)
	}
	return key
}

func compareMarks(a, b mark) int {
	return cmp.Or(cmp.Compare(a.status, b.status), cmp.Compare(a.place, b.place), cmp.Compare(a.stages, b.stages))
}

// appendMarks writes a mark that is only a small status as one byte below 128.
// With a holder, two bytes go before it, the first above 128. Any other mark is
// spelled out after a 128, once for a run of equal marks, and so is a long run.
func appendMarks(key []byte, marks []mark) []byte {
	const longRun = 32
	for i := 0; i < len(marks); {
		k := &marks[i]
		if k.status>>7|k.place|k.stages == 0 && (i+longRun >= len(marks) || marks[i+longRun] != *k) {
			key = append(key, byte(k.status))
			i++
			continue
		}
		run := 1
		for i+run < len(marks) && marks[i+run] == *k {
			run++
		}
		i += run
		if holder := k.status >> holderShift; run == 1 && holder < 1<<14 && uint32(k.status)>>7 == 0 && k.place|k.stages == 0 {
			key = append(key, 129+byte(holder>>8), byte(holder), byte(k.status))
			continue
		}
		key = append(key, 128)
		for _, part := range [...]uint64{uint64(run), k.status & (1<<holderShift - 1), k.status >> holderShift, k.place, k.stages} {
			key = binary.AppendUvarint(key, part)
		}
	}
	return key
}

// appendBlocks writes what the blocks remember, and which of them matter.
func (e *Encoder) appendBlocks(key []byte, m *plant.Machine) []byte {
	var codes byte // two bits for each block
	for id := len(m.Units); e.relevance != nil && id < m.Nodes(); id++ {
		flags := e.relevance.flags[id]
		codes = codes<<2 | byte(bit(flags.live())<<1|bit(flags&(read|safe) == read|safe))
		if id%4 == 3 || id == m.Nodes()-1 {
			key, codes = append(key, codes), 0
		}
	}
	for id := len(m.Units); id < m.Nodes(); id++ {
		holder, progress := uint64(m.Holder(spec.Node(id))+1), uint64(m.Progress(spec.Node(id)))
		if holder|progress != 0 && e.relevance != nil {
			holder *= bit(e.relevance.flags[id]&held != 0)
			progress *= bit(e.relevance.flags[id].live())
		}
		if holder|progress != 0 {
			for _, part := range [...]uint64{uint64(id), holder, progress} {
				key = binary.AppendUvarint(key, part)
			}
		}
	}
	return append(key, 0)
}

func (e *Encoder) markUnits(m *plant.Machine) {
	marks := e.marks
	for u := range marks {
		marks[u] = mark{status: uint64(m.Holder(spec.Node(u))+1)<<holderShift | m.Status(u)}
	}
	for _, i := range e.staged {
		c := &m.Components[i]
		for u := c.First; u < c.First+c.Count; u++ {
			first, count := m.UnitClocks(u)
			for k := range min(count, MaxStagedClocks) {
				marks[u].stages |= uint64(m.Stage(first+k)) << (stageBits * k)
			}
		}
	}
	for u, place := range m.Queued() {
		marks[u].place = uint64(place)
	}
	for u, standing := range m.Jobs() {
		marks[u].place |= standing << jobShift
	}
	if e.relevance != nil {
		e.relevance.assess(m)
		e.relevance.dropIrrelevant(marks)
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
func (e *Encoder) Twins(m *plant.Machine, twins []int) {
	for id := range m.Clocks() {
		_, speed := m.Running(id)
		twins[id] = int(bit(speed > 0))
	}
	merge := func(first, twin int) {
		twins[first] += twins[twin]
		twins[twin] = 0
	}
	e.markUnits(m)
	for u, k := range e.marks {
		if k == gone {
			first, count := m.UnitClocks(u)
			clear(twins[first : first+count])
		}
	}
	for _, i := range e.fleets {
		c := &m.Components[i]
		firsts := map[mark]int{}
		for u := c.First; u < c.First+c.Count; u++ {
			clock, count := m.UnitClocks(u)
			first, seen := firsts[e.marks[u]]
			if !seen {
				firsts[e.marks[u]] = clock
				continue
			}
			for k := range count {
				merge(first+k, clock+k)
			}
		}
	}
	for stock := range m.Stocks {
		clock, count := m.OrderClocks(stock)
		if k := slices.IndexFunc(twins[clock:clock+count], func(n int) bool { return n > 0 }); k >= 0 {
			for id := clock + k + 1; id < clock+count; id++ {
				merge(clock+k, id)
			}
		}
	}
}
