package encoding

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// relevance finds the parts of a plant on which its first system failure, and
// the cost of the work before it, can still depend. It starts from the system
// and follows each rule by which one node acts on another, but never looks
// behind a node that is down or up for good.
type relevance struct {
	*plant.Layout
	roots           []int32   // the system, and the units that queue or cost something
	causes          [][]int32 // for each node, those whose status acts on it while it can change
	standbys        [][]int32 // for each node, the standby blocks that may run it
	inStandby       []bool    // whether a node is under a standby block
	whenDown        []bearing // lost for a node that stays down once it is down
	ordered         bool      // some block is an order gate
	interchangeable [][]int32 // sets of units that differ only in name

	flags []bearing // of each node, in the state last assessed
	todo  []int32
}

// bearing says how a node bears on what is to come.
type bearing uint8

const (
	lost   bearing = 1 << iota // it is down for good
	safe                       // it is up for good
	read                       // its status matters
	held                       // it matters which standby block runs it
	served                     // it matters whether it is in service
)

func (b bearing) live() bool { return b&(lost|safe|read) == read }

// traceable are the features that relevance can follow. A call that fails takes
// the units of a spare down whether they matter or not.
const traceable = structure.Classic &^ structure.SwitchFailure

// newRelevance returns nil if everything always matters.
func newRelevance(l *plant.Layout) *relevance {
	n := l.Nodes()
	r := &relevance{Layout: l, roots: []int32{int32(l.System)}}
	for u := range l.Units {
		if l.Mendable(spec.Node(u)) {
			r.roots = append(r.roots, int32(u))
		}
	}
	if len(r.roots) > len(l.Units) || !l.Structure.All().Within(traceable) {
		return nil
	}
	r.causes, r.standbys, r.inStandby, r.flags = make([][]int32, n), make([][]int32, n), make([]bool, n), cacheline.Slice[bearing](n)
	r.todo = cacheline.Slice[int32](n)[:0]
	r.whenDown = make([]bearing, n)
	for id := range r.whenDown {
		if !l.Mendable(spec.Node(id)) {
			r.whenDown[id] = lost
		}
	}
	for id := n - 1; id >= len(l.Units); id-- {
		b := l.Block(spec.Node(id))
		r.ordered = r.ordered || b.Kind == spec.FailsInOrder || b.Kind == spec.FailsFirst
		r.addCauses(id, b.Members...)
		for _, member := range b.Members {
			r.inStandby[member] = r.inStandby[member] || r.inStandby[id] || b.Kind == spec.Standby
			if b.Kind == spec.Standby {
				r.standbys[member] = append(r.standbys[member], int32(id))
			}
		}
	}
	for _, d := range l.Dependencies {
		for _, u := range d.Fails {
			r.addCauses(int(u), d.Trigger)
		}
	}
	for u := range l.Units {
		for _, block := range l.Loads(u) {
			// The members of a block that is down still share its load, so that
			// block is always looked behind.
			r.addCauses(u, block)
			r.whenDown[block] = 0
		}
		r.addCauses(u, l.Restricted(u)...)
	}
	r.findInterchangeable()
	return r
}

func (r *relevance) addCauses(id int, causes ...spec.Node) {
	for _, cause := range causes {
		r.causes[id] = append(r.causes[id], int32(cause))
	}
}

// findInterchangeable finds the single units that have one exponential life, are counted
// by the same blocks, and take part in no other rule.
func (r *relevance) findInterchangeable() {
	const supported = structure.InertAlone&^structure.Overload | structure.FailedAtStart | structure.Crew | structure.Shared
	sets := map[string]int{}
	for u := range r.Units {
		n := spec.Node(u)
		c, parents := r.ComponentOf(n), r.Structure.Parents(n)
		if c.Count > 1 || c.Life.Family != rng.Exponential || !r.Structure.Of(n).Within(supported) || len(r.Restricted(u)) > 0 ||
			slices.ContainsFunc(parents, func(b spec.Node) bool { return !r.Structure.Of(b).Any(structure.Series | structure.Parallel) }) {
			continue
		}
		key := fmt.Append(nil, c.Life.Rate, c.Dormancy, parents)
		set, seen := sets[string(key)]
		if !seen {
			set, r.interchangeable = len(r.interchangeable), append(r.interchangeable, nil)
			sets[string(key)] = set
		}
		r.interchangeable[set] = append(r.interchangeable[set], int32(u))
	}
	r.interchangeable = slices.DeleteFunc(r.interchangeable, func(set []int32) bool { return len(set) < 2 })
}

// assess sets the flags for the machine's state.
func (r *relevance) assess(m *plant.Machine) {
	flags := r.flags
	for id := range flags {
		flags[id] = r.whenDown[id] * bearing(bit(m.IsDown(spec.Node(id))))
	}
	for id := len(m.Units); r.ordered && id < len(flags); id++ {
		if !m.IsDown(spec.Node(id)) && r.staysUp(id, m.Progress(spec.Node(id))) {
			flags[id] = safe
		}
	}
	r.read(r.roots)
	for len(r.todo) > 0 {
		id := r.todo[len(r.todo)-1]
		r.todo = r.todo[:len(r.todo)-1]
		r.read(r.causes[id])
		if b := r.Block(spec.Node(id)); b == nil {
			r.serve(id)
		} else if b.Kind == spec.Standby {
			for _, member := range b.Members {
				r.hold(int32(member))
			}
		}
	}
}

// staysUp reports whether a block that is up can never go down.
func (r *relevance) staysUp(id int, progress int) bool {
	b := r.Block(spec.Node(id))
	switch b.Kind {
	case spec.Standby, spec.LoadShare:
		return false
	case spec.FailsInOrder, spec.FailsFirst:
		return slices.ContainsFunc(b.Members[progress:], func(member spec.Node) bool { return r.flags[member] == lost })
	default:
		sure := 0
		for _, member := range b.Members {
			sure += int(bit(r.flags[member] == safe))
		}
		return sure >= b.Need
	}
}

// read notes that the status of some nodes matters.
func (r *relevance) read(ids []int32) {
	for _, id := range ids {
		was := r.flags[id]
		r.flags[id] = was | read
		// A unit that nothing else acts on leads no further.
		if was&(lost|safe|read) == 0 && (r.inStandby[id] || len(r.causes[id]) > 0) {
			r.todo = append(r.todo, id)
		}
	}
}

// hold notes that it matters who runs a node, and so what each rival for it does.
func (r *relevance) hold(id int32) {
	if r.flags[id]&(lost|held) == 0 {
		r.flags[id] |= held
		r.read([]int32{id})
		r.read(r.standbys[id])
	}
}

// serve notes that it matters whether a node is in service.
func (r *relevance) serve(id int32) {
	if !r.inStandby[id] || r.flags[id]&served != 0 {
		return
	}
	r.flags[id] |= served
	for _, parent := range r.Structure.Parents(spec.Node(id)) {
		if r.Block(parent).Kind != spec.Standby {
			r.serve(int32(parent))
		} else if r.flags[id]&lost == 0 {
			r.hold(id)
			r.serve(int32(parent))
		}
	}
}

// dropIrrelevant gives all units that no longer matter one mark.
func (r *relevance) dropIrrelevant(marks []mark) {
	for u := range marks {
		if flags := r.flags[u]; !flags.live() {
			marks[u] = gone
		} else if flags&held == 0 {
			marks[u].status &= 1<<holderShift - 1
		}
	}
}

// gather moves the units that are left of each interchangeable set to its front.
func (r *relevance) gather(marks []mark) {
	for _, set := range r.interchangeable {
		left := 0
		for _, u := range set {
			if marks[u] != gone {
				marks[set[left]], marks[u] = marks[u], marks[set[left]]
				left++
			}
		}
	}
}
