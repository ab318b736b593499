package plant

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// relevance finds the parts of a plant on which its first system failure, and
// the cost of the work before it, can still depend. It starts from the system
// and follows each rule by which one node acts on another, but never looks
// behind a node that is down or up for good.
type relevance struct {
	*Layout
	roots    []int32   // the system, and the units that queue or cost something
	causes   [][]int32 // for each node, those whose status acts on it while it can change
	standbys [][]int32 // for each node, the standby blocks that may run it
	shelved  []bool    // whether a node is under a standby block
	fates    []bearing // lost for a node that stays down once it is down
	ordered  bool      // some block is an order gate
	likes    [][]int32 // sets of units that differ only in name

	flags []bearing // of each node, in the state last judged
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

// newRelevance returns nil if everything always matters. It also does where a
// call can fail, since that fails the units of a spare whether they matter or not.
func newRelevance(l *Layout) *relevance {
	n := l.Nodes()
	r := &relevance{Layout: l, roots: []int32{int32(l.System)}}
	for u := range l.wiring {
		if l.graph[u].mendable {
			r.roots = append(r.roots, int32(u))
		}
	}
	if len(r.roots) > len(l.Units) || slices.ContainsFunc(l.Blocks, func(b spec.Block) bool { return b.SwitchSuccess < 1 }) {
		return nil
	}
	r.causes, r.standbys, r.shelved, r.flags = make([][]int32, n), make([][]int32, n), make([]bool, n), cacheline.Slice[bearing](n)
	r.todo = cacheline.Slice[int32](n)[:0]
	r.fates = make([]bearing, n)
	for id := range r.fates {
		// The members of a block that is down still share its load, so that
		// block is always looked behind.
		if w := &l.graph[id]; !w.mendable && len(w.carriers) == 0 {
			r.fates[id] = lost
		}
	}
	for id := n - 1; id >= len(l.Units); id-- {
		b := l.graph[id].block
		r.ordered = r.ordered || b.Kind == spec.FailsInOrder || b.Kind == spec.FailsFirst
		r.addCauses(id, b.Members...)
		for _, member := range b.Members {
			r.shelved[member] = r.shelved[member] || r.shelved[id] || b.Kind == spec.Standby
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
	for u := range l.wiring {
		for _, load := range l.wiring[u].loads {
			r.causes[u] = append(r.causes[u], load.block)
		}
		for _, restriction := range l.restrictionsOn[u] {
			r.addCauses(u, restriction.members...)
		}
	}
	r.findLikes()
	return r
}

func (r *relevance) addCauses(id int, causes ...spec.Node) {
	for _, cause := range causes {
		r.causes[id] = append(r.causes[id], int32(cause))
	}
}

// findLikes finds the single units that have one exponential life, are counted
// by the same blocks, and take part in no other rule.
func (r *relevance) findLikes() {
	sets := map[string]int{}
	for u := range r.wiring {
		w, g := &r.wiring[u], &r.graph[u]
		if w.Count > 1 || w.diagram != nil || w.Life.Family != rng.Exponential || g.mendable ||
			r.exposed[u] || len(g.triggers) > 0 || len(r.restrictionsOn[u]) > 0 || len(w.Overload) > 0 ||
			slices.ContainsFunc(g.parents, func(up link) bool { return up.kind != spec.Series && up.kind != spec.Parallel }) {
			continue
		}
		key := fmt.Append(nil, w.Life.Rate, w.Dormancy)
		for _, up := range g.parents {
			key = fmt.Append(key, " ", up.block)
		}
		set, seen := sets[string(key)]
		if !seen {
			set, r.likes = len(r.likes), append(r.likes, nil)
			sets[string(key)] = set
		}
		r.likes[set] = append(r.likes[set], int32(u))
	}
	r.likes = slices.DeleteFunc(r.likes, func(set []int32) bool { return len(set) < 2 })
}

// judge sets the flags for the machine's state.
func (r *relevance) judge(m *Machine) {
	flags := r.flags
	for id := range flags {
		flags[id] = r.fates[id] * bearing(bit(m.nodes[id].down))
	}
	for id := len(m.units); r.ordered && id < len(flags); id++ {
		if !m.nodes[id].down && r.staysUp(id, m.nodes[id].progress) {
			flags[id] = safe
		}
	}
	r.read(r.roots)
	for len(r.todo) > 0 {
		id := r.todo[len(r.todo)-1]
		r.todo = r.todo[:len(r.todo)-1]
		r.read(r.causes[id])
		if b := r.graph[id].block; b == nil {
			r.serve(id)
		} else if b.Kind == spec.Standby {
			for _, member := range b.Members {
				r.hold(int32(member))
			}
		}
	}
}

// staysUp reports whether a block that is up can never go down.
func (r *relevance) staysUp(id int, progress int32) bool {
	b := r.graph[id].block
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
		if was&(lost|safe|read) == 0 && (r.shelved[id] || len(r.causes[id]) > 0) {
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
	if !r.shelved[id] || r.flags[id]&served != 0 {
		return
	}
	r.flags[id] |= served
	for _, up := range r.graph[id].parents {
		if up.kind != spec.Standby {
			r.serve(up.block)
		} else if r.flags[id]&lost == 0 {
			r.hold(id)
			r.serve(up.block)
		}
	}
}

// blur gives all units that no longer matter one mark.
func (r *relevance) blur(marks []mark) {
	for u := range marks {
		if flags := r.flags[u]; !flags.live() {
			marks[u] = gone
		} else if flags&held == 0 {
			marks[u].status &= 1<<holderShift - 1
		}
	}
}

// gather moves the units that are left of each set of likes to its front.
func (r *relevance) gather(marks []mark) {
	for _, set := range r.likes {
		left := 0
		for _, u := range set {
			if marks[u] != gone {
				marks[set[left]], marks[u] = marks[u], marks[set[left]]
				left++
			}
		}
	}
}
