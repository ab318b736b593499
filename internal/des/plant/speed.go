package plant

import "github.com/mcsim/mcsim/internal/spec"

// load ties a unit to a load_share block that it is in, through a member.
type load struct{ block, member int32 }

// speedOf returns how fast a working unit uses up its life, outside a pause.
func (m *Machine) speedOf(w *unitWiring, n *Node) float64 {
	if w.varies {
		return m.otherSpeed(w, n)
	}
	return w.speeds[min(n.Callers, 1)&1]
}

func (m *Machine) otherSpeed(w *unitWiring, n *Node) float64 {
	switch {
	case n.blocked:
		return 0
	case n.Callers == 0:
		return w.speeds[0]
	}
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
	w := m.graph[block]
	return int32(len(w.members)) - w.need - at(m.nodes, block).Margin
}

// respeed brings the clocks of a unit's wear up to date with its speed.
func (m *Machine) respeed(w *unitWiring) {
	m.Visits++
	switch n := m.node(w.place); {
	case w.diagram != nil:
		m.respeedMoves(w)
	case n.phase == working:
		speed := m.speedOf(w, n)
		if w.atAge > 0 {
			m.setSpeed(w.renewal, speed)
		}
		m.setSpeed(w.clock, speed)
	}
}

// shareLoad follows a change in a member of a load_share block.
func (m *Machine) shareLoad(block, member *nodeWiring, change int32) {
	lost := m.membersDown(block.id)
	if min(lost, lost+change) >= block.steps && member.unit != nil {
		return // every overload list has run out, so no other speed changes
	}
	for _, u := range block.carriers {
		m.respeed(&m.wiring[u])
	}
}

// serves reports whether a standby block puts the members that it runs in service.
func (w *nodeWiring) serves(block *Node, member *nodeWiring) bool {
	return block.Callers > 0 && w.hasSay(member)
}

// dismiss takes a member that has gone down out of service.
func (m *Machine) dismiss(w *nodeWiring, n *Node) {
	if n.Callers--; w.unit == nil {
		m.passCallers(w, -1)
	}
}

// hasSay is false for a block outside the system and a member inside it.
func (w *nodeWiring) hasSay(member *nodeWiring) bool { return w.inSystem || !member.inSystem }

// addCaller counts the blocks that put a node in service.
func (m *Machine) addCaller(w *nodeWiring, change int32) {
	n := m.node(w.place)
	if n.Callers += change; w.unit == nil {
		m.passCallers(w, change)
	} else if n.Callers == max(change, 0) {
		m.respeed(w.unit)
	}
}

// passCallers tells the members of a block if it has just entered or left service.
func (m *Machine) passCallers(w *nodeWiring, change int32) {
	if m.node(w.place).Callers != max(change, 0) {
		return
	}
	for _, member := range w.members {
		if (w.block.Kind != spec.Standby || m.node(member.place).Holder == w.id) && w.hasSay(member) {
			m.addCaller(member, change)
		}
	}
}
