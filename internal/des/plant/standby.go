package plant

import (
	"math/bits"

	"github.com/mcsim/mcsim/internal/spec"
)

// standbyHears keeps a standby block's books when a member goes down or up.
func (m *Machine) standbyHears(up link, member int32, down bool) {
	block := &m.nodes[up.block]
	m.setFree(up, !down)
	if down && m.nodes[member].Holder == up.block {
		block.progress--
		m.nodes[member].Holder = none
		m.serve(up.block, member, -1)
	}
	if block.progress < m.graph[up.block].need {
		m.mark(up.block)
	}
}

func (m *Machine) setFree(up link, free bool) {
	word, bit := &m.free[m.graph[up.block].free+up.place>>6], uint64(1)<<(up.place&63)
	if *word &^= bit; free {
		*word |= bit
	}
}

// callSpares fills the vacancies of a standby block, and reports whether it is
// left short. A block that was already short takes a member back without a
// call that could fail.
func (m *Machine) callSpares(id int32) (short bool) {
	w, block := &m.graph[id], &m.nodes[id]
	for block.progress < w.need {
		spare := m.firstFree(w)
		if spare == none {
			return true
		}
		if p := w.block.SwitchSuccess; p < 1 && !block.Down && !m.chance(w.luck, p) {
			m.tell(CallFails, spare)
			m.failSpare(spare)
			// The spare's own blocks go first; its going down brings this one back.
			m.mark(id)
			return false
		}
		m.tell(Called, spare)
		m.run(id, spare)
	}
	return false
}

func (m *Machine) firstFree(w *nodeWiring) int32 {
	for i := 0; i<<6 < len(w.block.Members); i++ {
		if word := m.free[int(w.free)+i]; word != 0 {
			return int32(w.block.Members[i<<6+bits.TrailingZeros64(word)])
		}
	}
	return none
}

// run makes a standby block run one of its members.
func (m *Machine) run(block, member int32) {
	m.nodes[block].progress++
	m.nodes[member].Holder = block
	for _, up := range m.graph[member].parents {
		if up.kind == spec.Standby {
			m.setFree(up, false)
		}
	}
	if m.graph[block].metered && m.flowWiring[block].summed {
		m.addFlow(block, m.flows[member].output)
	}
	m.serve(block, member, 1)
}

// failSpare fails the units of a spare that did not start, until it is down.
func (m *Machine) failSpare(spare int32) {
	if m.graph[spare].block == nil {
		m.fail(spare)
		return
	}
	for _, u := range m.UnitsUnder(spec.Node(spare)) {
		if !m.nodes[u].Down {
			gone := m.wouldBeDown(spare, true, int32(u))
			m.fail(int32(u))
			if gone {
				return
			}
		}
	}
}
