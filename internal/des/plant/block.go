package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/spec"
)

// Node is the changing part of a unit or block.
type Node struct {
	Margin   int32  // members that are up, less those needed
	progress int32  // standby: members that it runs; fails_in_order: members down in order
	Holder   int32  // the standby block that runs it, or none
	Callers  int32  // blocks that put it in service
	fell     uint32 // in a priority gate: the step in which it last went down or came back
	Down     bool
	short    bool // a standby block with a rota: it had a vacancy when it last acted
	unneeded bool // it is not in the system of the phase under way; kept only if the layout reassigns
	resting  bool // a standby block whose members a rival has
	unit
	throughput
}

// nodeWiring is the fixed part of a node.
type nodeWiring struct {
	id    int32
	need  int32 // members that must be up
	place place[Node]
	// A node that nothing but one block reacts to has that block in counted, if it is a
	// series or parallel block, or its link in spare, if it is a standby block.
	counted *nodeWiring
	spare   *link
	flowWiring

	parents  []link
	unit     *unitWiring // nil for a block
	block    *spec.Block // nil for a unit
	members  []*nodeWiring
	triggers []int32 // the dependencies that it sets off
	stirs    bool    // it has such dependencies, or is the system
	mendable bool    // some unit under it is repaired
	inSystem bool

	// Of a standby block.
	fallible   bool          // a call may fail
	shares     bool          // another standby block has one of its members too
	prompt     bool          // no two members can change in one step, so it may act at once
	rota       bool          // it runs more members than it needs, or hands back
	sated      int32         // with so many members running it has nothing to do
	rivals     []*nodeWiring // the blocks that have some of its members in other phases
	free, luck int32         // its first word in state.free; the source that decides its calls

	network *flow.Network

	// Of a load_share block.
	carriers []int32 // the units that have an overload
	steps    int32   // the length of the longest overload list
}

// link leads from a member to a block.
type link struct {
	block *nodeWiring
	bit   uint64 // standby: the member's in a word of state.free
	word  int32
	leaf  int32 // series: the member's in the tree of its flows
	rank  int32 // among the block's members
	kind  spec.BlockKind
	// negated says that the block is or holds a not or xor block. One event may
	// then move its members both ways, so it waits until they are all done.
	negated bool
}

// setDown changes a node and tells the blocks above it. Counting blocks follow
// at once. Most others wait for resolveBlocks, since they must see all that
// happens in one step before they act.
func (m *Machine) setDown(w *nodeWiring, down bool) {
	change := int32(1)
	if down {
		change = -1
	}
	for n := m.node(w.place); ; {
		if n.Down = down; w.metered {
			m.deliver(w)
		}
		if w.counted == nil {
			break
		}
		w = w.counted
		n = m.node(w.place)
		if n.Margin += change; n.Margin < 0 == n.Down {
			return
		}
	}
	if w.spare != nil {
		m.standbyHears(w.spare, w, down)
	} else {
		m.tellBlocks(w, down, change)
	}
}

// tellBlocks passes a change on from a node that is not simply counted by one block.
func (m *Machine) tellBlocks(w *nodeWiring, down bool, change int32) {
	if m.node(w.place).fell = m.step; w.stirs {
		if m.stirred = true; down && !m.renewing {
			m.triggered = append(m.triggered, w.triggers...)
		}
	}
	for i := range w.parents {
		up := &w.parents[i]
		if m.Visits++; up.kind == spec.Standby {
			m.standbyHears(up, w, down)
			continue
		}
		block := m.node(up.block.place)
		block.Margin += change
		switch up.kind {
		case spec.FailsInOrder, spec.FailsFirst:
			m.orderHears(up, down)
			continue
		case spec.Network:
			if down != block.Down { // a failure cannot mend it, nor a repair break it
				m.mark(up.block.id)
			}
			continue
		case spec.Threshold:
			continue // it follows the flow
		case spec.Timeline:
			m.reflow, m.stirred = true, true
			continue
		case spec.LoadShare:
			m.shareLoad(up.block, w, change)
		default:
			if up.negated {
				m.mark(up.block.id)
				continue
			}
		}
		if short := block.Margin < 0; short != block.Down {
			m.setDown(up.block, short)
		}
	}
}

// mark asks resolveBlocks to look at a block.
func (m *Machine) mark(block int32) {
	m.unresolved, m.stirred = insertDescending(m.unresolved, block), true
}

func insertDescending(list []int32, id int32) []int32 {
	if len(list) == 0 {
		return append(list, id)
	}
	at, found := slices.BinarySearchFunc(list, id, func(a, b int32) int { return int(b - a) })
	if found {
		return list
	}
	return slices.Insert(list, at, id)
}

// resolveBlocks lets the marked blocks act, members before their blocks.
func (m *Machine) resolveBlocks() {
	for len(m.unresolved) > 0 {
		id := m.unresolved[len(m.unresolved)-1]
		m.unresolved = m.unresolved[:len(m.unresolved)-1]
		var down bool
		w := m.graph[id]
		switch b := w.block; b.Kind {
		case spec.Standby:
			switch {
			case m.nodes[id].resting:
				down = m.nodes[id].Margin < 0
			case w.rota:
				down = m.fillRota(w)
			default:
				down = m.callSpares(w)
			}
		case spec.FailsInOrder, spec.FailsFirst:
			m.nodes[id].progress, down = m.followOrder(id, nil)
		case spec.Network:
			down = m.cutOff(w, nil)
		default:
			down = downAt(b, m.nodes[id].Margin)
		}
		if down != at(m.nodes, id).Down {
			m.setDown(w, down)
		}
	}
}

// downAt reports whether a block without memory is down at a margin.
func downAt(b *spec.Block, margin int32) bool {
	switch membersDown := int32(len(b.Members)-b.Need) - margin; b.Kind {
	case spec.Not:
		return membersDown == 0
	case spec.Xor:
		return membersDown%2 == 1
	default:
		return margin < 0
	}
}

// IsDown reports whether a unit or block is down.
func (m *Machine) IsDown(n spec.Node) bool { return m.nodes[n].Down }
