package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/reach"
	"github.com/mcsim/mcsim/internal/spec"
)

// diagramWiring is the fixed part of a component's diagram. The k-th
// transition out of the present state runs on the unit's k-th clock.
type diagramWiring struct {
	out       [][]int32 // the transitions out of each state
	repairs   []bool    // whether one of them is a repair
	mayFail   []bool    // whether a down state can be reached
	mayMend   []bool    // whether an up state can
	regained  []bool    // whether the state can be reached from the first down state
	transient []bool    // whether the unit will one day leave the state for good
	ends      int       // the closed classes that it can end up in
	width     int32     // the most transitions out of one state
	firstDown int32
	census    int32 // where counts has the number of units in each state
}

func newDiagramWiring(d *spec.Diagram) *diagramWiring {
	n := len(d.States)
	w := &diagramWiring{out: make([][]int32, n), repairs: make([]bool, n), width: 1}
	next, previous := make([][]int32, n), make([][]int32, n)
	for i, t := range d.Transitions {
		w.out[t.From] = append(w.out[t.From], int32(i))
		w.repairs[t.From] = w.repairs[t.From] || t.Repair
		w.width = max(w.width, int32(len(w.out[t.From])))
		if !neverComes(t.After) {
			next[t.From] = append(next[t.From], int32(t.To))
			previous[t.To] = append(previous[t.To], int32(t.From))
		}
	}
	w.firstDown = int32(slices.IndexFunc(d.States, func(s spec.State) bool { return !s.Up }))
	graph := reach.Graph{Size: n, Next: func(s int) []int32 { return next[s] }}
	w.mayFail = graph.LeadsTo(func(s int) bool { return !d.States[s].Up })
	w.mayMend = graph.LeadsTo(func(s int) bool { return d.States[s].Up })
	w.regained = reach.Graph{Size: n, Next: func(s int) []int32 { return previous[s] }}.LeadsTo(func(s int) bool { return s == int(w.firstDown) })
	w.transient, w.ends = graph.Transient()
	return w
}

// isWear reports whether a transition runs at the unit's speed.
func isWear(d *spec.Diagram, t *spec.Transition) bool { return !t.Repair && d.States[t.From].Up }

func ringTransition(m *Machine, o *owner) {
	u := o.index
	w := &m.wiring[u]
	t := &w.Diagram.Transitions[w.diagram.out[m.nodes[u].state][o.id-w.clock]]
	m.cause = w.component
	if fails := !m.nodes[u].Down && !w.Diagram.States[t.To].Up; fails {
		if c := &m.clocks[o.id]; c.wears && m.nodes[u].blocked { // an earlier event of this instant has forbidden it
			m.startAged(new(m.again(o.id)), c.Length, c.Length, 0)
			return
		}
		m.failer = m.cause
		m.pardon(u)
	}
	m.move(w, int32(t.To), t.Repair)
}

// move takes a unit to a state, whose transitions draw fresh times.
func (m *Machine) move(w *unitWiring, to int32, repaired bool) {
	u, s := w.id, &m.nodes[w.id]
	d := w.diagram
	m.counts[d.census+s.state]--
	m.counts[d.census+to]++
	if s.state = to; w.states != nil {
		s.sum = w.states[to]
	}
	if m.options.States {
		m.announce()
	}
	m.tell(Moves, u)

	if down := !w.Diagram.States[to].Up; down != m.nodes[u].Down {
		m.setDown(&w.nodeWiring, down)
	} else if w.metered {
		m.deliver(&w.nodeWiring)
	}
	m.startOtherMoves(w)

	if repaired || !d.repairs[to] {
		m.leaveCrewQueue(w)
		if s.phase == repairing {
			s.phase = working
			m.releaseCrew(w)
		}
	}
	switch {
	case !d.repairs[to] || s.queued:
	case s.phase == repairing:
		if m.startRepairMoves(w); w.crew.roster != nil { // its crew may be off
			m.dispatch(w.crew.roster)
		}
	default:
		m.request(w)
	}
}

// startOtherMoves starts the transitions that wait for no crew, and stops the rest.
func (m *Machine) startOtherMoves(w *unitWiring) {
	n := &m.nodes[w.id]
	out := w.diagram.out[n.state]
	for k := range w.diagram.width {
		switch {
		case int(k) >= len(out) || w.Diagram.Transitions[out[k]].Repair:
			m.stop(w.clock + k)
		case w.Diagram.States[n.state].Up:
			m.startWear(new(m.timer(w.clock+k, w.moves[out[k]], wear)), m.speedOf(w, n))
		default:
			m.start(new(m.timer(w.clock+k, w.moves[out[k]], calendar)))
		}
	}
}

func (m *Machine) startRepairMoves(w *unitWiring) {
	u := w.id
	m.tell(RepairStarts, u)
	m.nodes[u].phase = repairing
	m.pay(w.Costs.Repair)
	for k, t := range w.diagram.out[m.nodes[u].state] {
		if w.Diagram.Transitions[t].Repair {
			m.start(new(m.timer(w.clock+int32(k), w.moves[t], mending)))
		}
	}
}

func (m *Machine) respeedMoves(w *unitWiring) {
	speed := m.speedOf(w, &m.nodes[w.id])
	for id := w.clock; id < w.clock+w.diagram.width; id++ {
		if m.clocks[id].wears {
			m.setSpeed(id, speed)
		}
	}
}

// startDiagramsDown takes down the units whose first state is a down state.
func (m *Machine) startDiagramsDown() {
	for _, u := range m.bornDown {
		m.cause = m.wiring[u].component
		m.failer = m.cause
		m.setDown(m.graph[u], true)
	}
	m.settle()
}

// Share returns the share of a component's units that are in a state.
func (m *Machine) Share(s spec.StateRef) float64 {
	c := &m.Components[s.Component]
	return float64(m.counts[int(m.wiring[c.First].diagram.census)+s.State]) / float64(c.Count)
}

// StateOf returns the state of a unit's diagram.
func (m *Machine) StateOf(u spec.Node) int { return int(m.nodes[u].state) }
