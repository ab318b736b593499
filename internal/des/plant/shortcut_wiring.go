package plant

import (
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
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

// route is how Advance rings a clock. For a unit that takes a shortcut, it
// points straight at all that an event touches in one machine.
type route struct {
	ring func(m *Machine, r *route, key uint64)
	// next is, for a plain unit, its key after the coming event.
	next        uint64
	clock       *clock
	node, block *node
	pools       [2]*pool // of its repair and of its life
	*simpleUnit
}

func ringOwner(m *Machine, _ *route, key uint64) {
	o := &m.owners[key&m.idMask]
	o.ring(m, o)
}

// simpleUnit is what ringSimple needs beyond that.
type simpleUnit struct {
	unit       *unit
	id, parent int32
	cost       float64
	// How many of its crew are idle, who is first in their queue, and how many it takes.
	idle, queue *int32
	takes       int32

	free    *uint64  // of its standby block, or nil
	bit     uint64   // its own, in free
	members []*route // of that block
	luck    *pool    // that decides the block's calls
	success float64
	// Its speed when it comes back to a block that is up, and the inverse of that.
	resting, stretch float64
}

func (m *Machine) makeRoutes() {
	if m.routes = m.longWays; len(m.plain)+len(m.simple)+len(m.ahead) == 0 {
		return
	}
	m.routes = cacheline.Slice[route](len(m.owners))
	copy(m.routes, m.longWays)
	m.makeRunners()
	for _, u := range m.plain {
		m.cut(u).ring = ringPlain
	}

	// Stand-ins for counts: a crew that is always idle, a queue that is always
	// empty, and one that never is, for crews that have several.
	constants := cacheline.Slice[int32](3)
	constants[0], constants[1] = 1, none
	members := map[int32][]*route{}
	for _, u := range m.simple {
		w, up, s := &m.wiring[u], m.graph[u].parents[0], m.cut(u)
		s.ring = ringSimple
		s.simpleUnit = &simpleUnit{unit: &m.units[u], id: w.clock, parent: up.block, cost: w.Costs.Repair, idle: &constants[0], queue: &constants[1], resting: 1, stretch: 1}
		if w.Crew != spec.None {
			s.idle, s.queue, s.takes = &m.counts[m.crews[w.Crew].free], &m.counts[w.crewLine], 1
			if m.crews[w.Crew].queues > 1 {
				s.queue = &constants[2]
			}
		}
		if b := &m.graph[up.block]; up.kind == spec.Standby {
			if members[up.block] == nil {
				members[up.block] = make([]*route, len(b.block.Members))
			}
			s.free, s.bit, s.members = &m.free[b.free], 1<<up.place, members[up.block]
			s.members[up.place], s.luck, s.success, s.resting = s, &m.pools[b.luck], b.block.SwitchSuccess, w.Dormancy
			s.stretch = 1 / s.resting
		}
	}
}

func (m *Machine) cut(u int32) *route {
	w := &m.wiring[u]
	m.routes[w.clock] = route{
		clock: &m.clocks[w.clock], node: &m.nodes[u], block: &m.nodes[m.graph[u].parents[0].block],
		pools: [2]*pool{&m.pools[w.repair], &m.pools[w.life]},
	}
	return &m.routes[w.clock]
}
