package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/apart"
	"github.com/mcsim/mcsim/internal/spec"
)

// wireShortcuts picks the units that can take a shortcut.
func (l *Layout) wireShortcuts() {
	if l.options.Capacity || len(l.restricted) > 0 {
		return
	}
	// A node is steady if nothing above it can change its speed.
	steady := make([]bool, l.Nodes())
	for id := l.Nodes() - 1; id >= 0; id-- {
		steady[id] = true
		for _, up := range l.graph[id].parents {
			steady[id] = steady[id] && steady[up.block] && up.kind != spec.Standby && up.kind != spec.LoadShare
		}
	}
	for u := range l.wiring {
		if !l.isSimple(int32(u)) {
			continue
		}
		w, up := &l.wiring[u], l.graph[u].parents[0]
		alone := w.Crew == spec.None && !l.Pause && !l.exposed[u] && w.FailedAtStart == 0 && (w.Costs.Repair == 0 || !l.options.Costs)
		switch counted := up.kind == spec.Series || up.kind == spec.Parallel; {
		case !steady[up.block]:
		case counted && alone:
			l.plain = append(l.plain, int32(u))
		case counted || up.kind == spec.Standby && l.simpleStandby(up.block):
			l.simple = append(l.simple, int32(u))
		}
	}
}

// isSimple is true of a member of one block that goes from work to repair and
// back with at most a wait for a crew.
func (l *Layout) isSimple(u int32) bool {
	w, n := &l.wiring[u], &l.graph[u]
	return len(n.parents) == 1 && len(n.triggers) == 0 && spec.Node(u) != l.System && w.repair != none &&
		w.Stock == spec.None && w.Preventive == nil && w.Inspection == nil && w.RepairSuccess == 1 && w.RepairKeepsAge == 0
}

func (l *Layout) simpleStandby(id int32) bool {
	members := l.graph[id].block.Members
	if len(members) > 64 {
		return false
	}
	for _, member := range members {
		if l.graph[member].block != nil || !l.isSimple(int32(member)) {
			return false
		}
	}
	return true
}

// shortcut points straight at all that an event of one unit touches, in one machine.
type shortcut struct {
	clock       *clock
	node, block *node
	pools       [2]*pool // of its repair and of its life
	id, parent  int32
	lifeTag     uint32 // its clock's tag while it works; while it is repaired, that is id
	*simpleUnit
}

// simpleUnit is what ringSimple needs beyond that.
type simpleUnit struct {
	unit *unit
	cost float64
	// How many of its crew are idle, who is first in their queue, and how many it takes.
	idle, queue *int32
	takes       int32

	free    *uint64     // of its standby block, or nil
	bit     uint64      // its own, in free
	members []*shortcut // of that block
	luck    *pool       // that decides the block's calls
	success float64
	resting float64 // its speed when it comes back to a block that is up
}

func (m *Machine) takeShortcuts() {
	if len(m.plain)+len(m.simple) == 0 {
		return
	}
	m.rings = slices.Clone(m.owners)
	m.ahead = make([]shortcut, len(m.plain))
	for i, u := range m.plain {
		m.cut(u, ringPlain, &m.ahead[i])
	}

	// Stand-ins for counts: a crew that is always idle, a queue that is always
	// empty, and one that never is, for crews that have several.
	constants := apart.Slice[int32](3)
	constants[0], constants[1] = 1, none
	members := map[int32][]*shortcut{}
	for _, u := range m.simple {
		w, up, s := &m.wiring[u], m.graph[u].parents[0], new(shortcut)
		m.cut(u, ringSimple, s)
		s.simpleUnit = &simpleUnit{unit: &m.units[u], cost: w.Costs.Repair, idle: &constants[0], queue: &constants[1], resting: 1}
		if w.Crew != spec.None {
			s.idle, s.queue, s.takes = &m.counts[m.crews[w.Crew].free], &m.counts[w.crewLine], 1
			if m.crews[w.Crew].queues > 1 {
				s.queue = &constants[2]
			}
		}
		if b := &m.graph[up.block]; up.kind == spec.Standby {
			if members[up.block] == nil {
				members[up.block] = make([]*shortcut, len(b.block.Members))
			}
			s.free, s.bit, s.members = &m.free[b.free], 1<<up.place, members[up.block]
			s.members[up.place], s.luck, s.success, s.resting = s, &m.pools[b.luck], b.block.SwitchSuccess, w.Dormancy
		}
	}
}

func (m *Machine) cut(u int32, ring func(*Machine, *owner), s *shortcut) {
	w, parent := &m.wiring[u], m.graph[u].parents[0].block
	*s = shortcut{
		clock: &m.clocks[w.clock], node: &m.nodes[u], block: &m.nodes[parent], id: w.clock, parent: parent,
		pools: [2]*pool{&m.pools[w.repair], &m.pools[w.life]}, lifeTag: other<<m.idBits | uint32(w.clock),
	}
	m.rings[w.clock].ring, m.rings[w.clock].shortcut = ring, s
}
