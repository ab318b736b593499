package plant

import "github.com/mcsim/mcsim/internal/spec"

// load ties a unit to a load_share block that it is in, through a member.
type load struct{ block, member int32 }

// speedOf returns how fast a working unit uses up its life.
func (m *Machine) speedOf(u int32) float64 {
	switch w := &m.wiring[u]; {
	case m.paused || m.units[u].blocked:
		return 0
	case m.nodes[u].Callers == 0:
		return w.dormancy
	case len(w.loads) > 0:
		return m.overloadOf(w)
	}
	return 1
}

func (m *Machine) overloadOf(w *unitWiring) float64 {
	speed, counted := 1.0, int32(none)
	for _, l := range w.loads {
		if lost := m.membersDown(l.block); lost > 0 && !m.nodes[l.member].Down && l.block != counted {
			counted = l.block
			speed *= w.Overload[min(int(lost), len(w.Overload))-1]
		}
	}
	return speed
}

func (m *Machine) membersDown(block int32) int32 {
	b := m.graph[block].block
	return int32(len(b.Members)-b.Need) - m.nodes[block].Margin
}

// respeed brings the clocks of a unit's wear up to date with its speed.
func (m *Machine) respeed(u int32) {
	m.Visits++
	switch w := &m.wiring[u]; {
	case w.diagram != nil:
		m.respeedMoves(u)
	case m.units[u].phase == working:
		speed := m.speedOf(u)
		m.setSpeed(w.clock, speed)
		if w.atAge > 0 {
			m.setSpeed(w.renewal, speed)
		}
	}
}

// shareLoad follows a change in a member of a load_share block.
func (m *Machine) shareLoad(block, member, change int32) {
	w := &m.graph[block]
	lost := m.membersDown(block)
	if min(lost, lost+change) >= w.steps && m.graph[member].block == nil {
		return // every overload list has run out, so no other speed changes
	}
	for _, u := range w.carriers {
		m.respeed(u)
	}
}

// serve notes that a standby block has begun (+1) or ceased (-1) to run a member.
func (m *Machine) serve(block, member, change int32) {
	if m.nodes[block].Callers > 0 && m.hasSay(block, member) {
		m.addCaller(member, change)
	}
}

// hasSay is false for a block outside the system and a member inside it.
func (t *tables) hasSay(block, member int32) bool {
	return t.graph[block].inSystem || !t.graph[member].inSystem
}

// addCaller counts the blocks that put a node in service, and passes it down
// when the node enters or leaves service.
func (m *Machine) addCaller(id, change int32) {
	n := &m.nodes[id]
	n.Callers += change
	if n.Callers != max(change, 0) {
		return
	}
	b := m.graph[id].block
	if b == nil {
		m.respeed(id)
		return
	}
	for _, member := range b.Members {
		if (b.Kind != spec.Standby || m.nodes[member].Holder == id) && m.hasSay(id, int32(member)) {
			m.addCaller(int32(member), change)
		}
	}
}
