package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// Node is the changing part of a unit or block, as a member of others.
type Node struct {
	Margin   int32  // members that are up, less those needed
	progress int32  // standby: members that it runs; fails_in_order: members down in order
	Holder   int32  // the standby block that runs it, or none
	Callers  int32  // blocks that put it in service
	fell     uint32 // the step in which it last went down or came back
	Down     bool
}

// nodeWiring is the fixed part of a node.
type nodeWiring struct {
	block *spec.Block // nil for a unit
	// counted is the series or parallel block that counts it, if nothing else reacts to it; or none.
	counted  int32
	parents  []link
	triggers []int32 // the dependencies that it sets off
	mendable bool    // some unit under it is repaired
	metered  bool    // its flow is kept
	inSystem bool
	need     int32 // members that must be up

	free, luck int32   // standby: its first word in state.free; the source that decides its calls
	shares     bool    // standby: another standby block has one of its members too
	carriers   []int32 // load_share: the units that have an overload
	steps      int32   // load_share: the length of the longest overload list
}

// link leads from a member to a block.
type link struct {
	block int32
	place int32 // among the block's members
	kind  spec.BlockKind
	// negated says that the block is or holds a not or xor block. One event may
	// then move its members both ways, so it waits until they are all done.
	negated bool
}

// setDown changes a node and tells the blocks above it. Counting blocks follow
// at once. The others wait for resolveBlocks, since they must see all that
// happens in one step before they act.
func (m *Machine) setDown(id int32, down bool) {
	nodes, change := m.nodes, 1-2*int32(bit(down))
	for {
		n, w := &nodes[id], &m.graph[id]
		n.Down, n.fell = down, m.step
		m.Visits += 2
		if w.metered {
			m.deliver(id)
		}
		if w.counted == none {
			m.tellBlocks(id, down, change)
			return
		}
		id = w.counted
		block := &nodes[id]
		block.Margin += change
		if short := block.Margin < 0; short == block.Down {
			return
		}
	}
}

// tellBlocks passes a change on from a node that is not simply counted by one block.
func (m *Machine) tellBlocks(id int32, down bool, change int32) {
	w := &m.graph[id]
	m.Visits += int64(len(w.parents) - 1)
	if down && len(w.triggers) > 0 && !m.renewing {
		m.triggered = append(m.triggered, w.triggers...)
	}
	for _, up := range w.parents {
		block := &m.nodes[up.block]
		block.Margin += change
		switch up.kind {
		case spec.Standby:
			m.standbyHears(up, id, down)
			continue
		case spec.FailsInOrder, spec.FailsFirst:
			m.orderHears(up, down)
			continue
		case spec.LoadShare:
			m.shareLoad(up.block, id, change)
		default:
			if up.negated {
				m.mark(up.block)
				continue
			}
		}
		if short := block.Margin < 0; short != block.Down {
			m.setDown(up.block, short)
		}
	}
}

// mark asks resolveBlocks to look at a block.
func (m *Machine) mark(block int32) { m.unresolved = insertDescending(m.unresolved, block) }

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
		switch b := m.graph[id].block; b.Kind {
		case spec.Standby:
			down = m.callSpares(id)
		case spec.FailsInOrder, spec.FailsFirst:
			m.nodes[id].progress, down = m.followOrder(id, nil)
		default:
			down = downAt(b, m.nodes[id].Margin)
		}
		if down != m.nodes[id].Down {
			m.setDown(id, down)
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
