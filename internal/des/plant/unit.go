package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// unit is the changing part of a unit. Whether it is up is kept in its node.
type unit struct {
	kept       float64 // the age at which it will come back from repair
	state      int32   // of its diagram
	next, prev int32   // its neighbours in a queue
	phase      phase
	queued     bool // for a crew
	doomed     bool // it fails as soon as no restriction forbids that
	blocked    bool // a restriction forbids its failure
}

// phase says how far a unit has come on the way from a failure to its repair.
// A unit with a diagram is only ever working or repairing.
type phase uint8

const (
	working     phase = iota
	failed            // hidden, waiting for a crew, or never to be repaired
	needingPart       // in the queue of a stock
	repairing
	maintaining // down for preventive work
)

// unitWiring is the fixed part of a unit.
type unitWiring struct {
	*spec.Component
	component  int32
	clock      int32 // for its life and for the work on it; a diagram has several from here on
	renewal    int32 // the clock of its preventive work, or none
	inspection int32 // its place among the layout's, if it has one
	crewLine   int32 // where its queues are in counts
	stockLine  int32

	life, hazard, repair, botch, renew, takes, luck int32 // sources

	// What the common events need of the component is copied here, to lie close together.
	crew, stock                             int32
	hidden, botches, keepsAge, renewsAtOnce bool
	atAge, every                            float64 // of its preventive work, or 0
	dormancy, repairCost, renewalCost       float64

	diagram *diagramWiring
	loads   []load
	moves   []int32 // the source of each transition
}

// ringUnit ends a life, a repair or preventive work.
func ringUnit(m *Machine, o *owner) {
	u := o.index
	m.cause = m.wiring[u].component
	switch m.units[u].phase {
	case working:
		if m.units[u].blocked {
			m.stop(o.id)
			m.postpone(u)
		} else {
			m.fail(u)
		}
	case repairing:
		m.endRepair(u)
	default:
		m.endPreventive(u)
	}
	m.settle()
}

// fail takes a unit that is up out of work, for whatever reason.
func (m *Machine) fail(u int32) {
	w, s := &m.wiring[u], &m.units[u]
	m.failer = m.cause
	m.pardon(u)
	if w.diagram != nil {
		m.move(u, w.diagram.firstDown, false)
		return
	}
	m.tell(Fails, u)
	if w.keepsAge {
		s.kept = w.RepairKeepsAge * m.clocks[w.clock].AgeAt(m.now)
	}
	if w.renewal != none {
		m.cancelPreventive(u)
	}
	s.phase = failed
	m.setDown(u, true)
	if !w.hidden {
		m.discover(u)
	} else {
		m.awaitInspection(u)
	}
	if s.phase != repairing {
		m.stop(w.clock)
	}
}

// discover sets the repair of a failed unit in motion.
func (m *Machine) discover(u int32) {
	if m.wiring[u].repair != none {
		m.request(u)
	}
}

// startWork is called when a unit has the crew that it asked for.
func (m *Machine) startWork(u int32) {
	switch {
	case m.wiring[u].diagram != nil:
		m.startRepairMoves(u)
	case m.units[u].phase == working:
		m.served = append(m.served, u)
	default:
		m.startRepair(u)
	}
}

func (m *Machine) startRepair(u int32) {
	w := &m.wiring[u]
	m.tell(RepairStarts, u)
	m.units[u].phase = repairing
	m.pay(w.repairCost)
	m.start(w.clock, w.repair, 1, mending)
}

func (m *Machine) endRepair(u int32) {
	w := &m.wiring[u]
	if w.botches && !m.chance(w.botch, w.RepairSuccess) {
		m.tell(RepairBotched, u)
		m.startRepair(u)
		return
	}
	m.tell(Repaired, u)
	m.restore(u, m.units[u].kept)
}

// restore brings a unit back at an age, and frees its crew.
func (m *Machine) restore(u int32, age float64) {
	m.setDown(u, false)
	m.startLife(u, age)
	if w := &m.wiring[u]; w.crew != none {
		m.releaseCrew(w.crew)
	}
}

// startLife draws a life that is known to have reached the given age.
func (m *Machine) startLife(u int32, age float64) {
	w := &m.wiring[u]
	m.units[u].phase = working
	speed := m.speedOf(u)
	if age == 0 {
		m.start(w.clock, w.life, speed, other)
	} else {
		// H(life) - H(age) is exponential with mean 1, H the cumulative hazard.
		length := m.draw(w.hazard)
		if life := &m.Sources[w.life].Dist; !math.IsInf(length, 1) || life.Family == rng.Fixed {
			length = life.AtCumHazard(life.CumHazard(age) + length)
		}
		m.startAt(w.clock, w.life, length, age, speed, other)
	}
	if w.atAge > 0 {
		m.startAt(w.renewal, w.renew, w.atAge, age, speed, other)
	}
}
