package plant

import "github.com/mcsim/mcsim/internal/spec"

// orderHears notes that a member of a priority gate went down or came back.
func (m *Machine) orderHears(up *link, down bool) {
	if block := &m.nodes[up.block.id]; !down {
		block.progress = min(block.progress, up.rank)
	}
	m.mark(up.block.id)
}

// followOrder returns how many members of a priority gate are down in order,
// and whether the gate is down. Nodes that are marked in flipped, which may be
// nil, count as having changed in this step.
func (m *Machine) followOrder(id int32, flipped []bool) (progress int32, down bool) {
	b := m.graph[id].block
	status := func(place int32) (down, justNow bool) {
		member := b.Members[place]
		n := &m.nodes[member]
		if flipped != nil && flipped[member] {
			return !n.Down, !n.Down
		}
		return n.Down, n.Down && n.fell == m.step
	}
	progress = m.nodes[id].progress
	for place := range progress {
		if down, _ := status(place); !down {
			progress = place
			break
		}
	}
	size := int32(len(b.Members))

	if b.Kind == spec.FailsFirst {
		if _, justNow := status(0); justNow {
			progress = 1
			for place := int32(1); place < size; place++ {
				if down, together := status(place); down && (b.Strict || !together) {
					progress = 0
				}
			}
		}
		return progress, progress == 1
	}

	for ; progress < size; progress++ {
		if _, justNow := status(progress); !justNow {
			break
		}
		if progress > 0 && b.Strict {
			if _, together := status(progress - 1); together {
				break
			}
		}
	}
	return progress, progress == size
}
