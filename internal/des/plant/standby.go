package plant

import (
	"math/bits"

	"github.com/mcsim/mcsim/internal/spec"
)

// standbyHears keeps a standby block's books when a member goes down or up.
func (m *Machine) standbyHears(up *link, member *nodeWiring, down bool) {
	w := up.block
	block, n, free := m.node(w.place), m.node(member.place), at(m.free, up.word)
	if down {
		block.Margin--
		*free &^= up.bit
	} else {
		block.Margin++
		*free |= up.bit
	}
	if down && n.Holder == w.id {
		block.progress--
		if n.Holder = none; m.serves(w, member) {
			m.dismiss(member, n)
		}
	}
	switch {
	case block.progress >= w.sated:
	case !w.prompt:
		m.mark(w.id)
	case m.callSpares(w) != block.Down:
		m.setDown(w, !block.Down)
	}
}

// callSpares fills the vacancies of a standby block, and reports whether it is
// left short. A block that was already short takes a member back without a
// call that could fail.
func (m *Machine) callSpares(w *nodeWiring) (short bool) {
	block := m.node(w.place)
	for block.progress < w.need {
		spare := m.firstFree(w)
		if spare == nil {
			return true
		}
		if w.fallible && !block.Down && !m.chance(w.luck, w.block.SwitchSuccess) {
			m.tell(CallFails, spare.id)
			m.failSpare(spare)
			// The spare's own blocks go first; its going down brings this one back.
			m.mark(w.id)
			return false
		}
		m.tell(Called, spare.id)
		m.run(w, spare)
	}
	return false
}

func (m *Machine) firstFree(w *nodeWiring) *nodeWiring {
	for i := int32(0); int(i)<<6 < len(w.members); i++ {
		if word := *at(m.free, w.free+i); word != 0 {
			return *at(w.members, i<<6+int32(bits.TrailingZeros64(word)))
		}
	}
	return nil
}

// run makes a standby block run one of its members.
func (m *Machine) run(block, member *nodeWiring) {
	n := m.node(member.place)
	m.node(block.place).progress++
	n.Holder = block.id
	for i := range member.parents {
		if up := &member.parents[i]; up.kind == spec.Standby {
			*at(m.free, up.word) &^= up.bit
		}
	}
	if block.summed {
		m.node(block.place).sum += n.output
		m.deliver(block)
	}
	if m.serves(block, member) {
		m.addCaller(member, 1)
	}
}

// failSpare fails the units of a spare that did not start, until it is down.
func (m *Machine) failSpare(spare *nodeWiring) {
	if m.phases != nil && m.time.rung && !m.starting { // no other unit has brought the step about
		m.cause = m.wiring[m.UnitsUnder(spec.Node(spare.id))[0]].component
	}
	if spare.unit != nil {
		m.fail(spare.unit)
		return
	}
	for _, u := range m.UnitsUnder(spec.Node(spare.id)) {
		if !m.nodes[u].Down {
			gone := m.wouldBeDown(spare.id, true, int32(u))
			m.fail(&m.wiring[u])
			if gone {
				return
			}
		}
	}
}
