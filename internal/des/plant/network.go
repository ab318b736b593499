package plant

import (
	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/spec"
)

// cutOff reports whether some sink of a network block cannot be reached. Nodes
// that are marked in flipped, which may be nil, count as having changed.
func (m *Machine) cutOff(w *nodeWiring, flipped []bool) bool {
	if m.searches == nil {
		m.searches = make([]*flow.Search, len(m.Blocks))
	}
	search := &m.searches[int(w.id)-len(m.wiring)]
	if *search == nil {
		*search = w.network.NewSearch()
	}
	m.Visits += int64(1 + len(w.members)/16)
	members := w.block.Members
	return !(*search).Connected(func(member int) bool { return m.isUp(members[member], flipped) })
}

func (m *Machine) isUp(n spec.Node, flipped []bool) bool {
	return at(m.nodes, int32(n)).Down == (flipped != nil && flipped[n])
}
