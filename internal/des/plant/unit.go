package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// unit is the part of a Node that only a unit uses.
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

// unitWiring is the fixed part of a unit. What the common events need of the component
// is copied here, and lies close together, which matters in a large plant.
type unitWiring struct {
	*spec.Component
	diagram *diagramWiring
	loads   []load
	moves   []int32 // the source of each transition

	component           int32
	hazard, botch, luck int32 // sources
	inspection          int32 // its place among the layout's, if it has one
	stock               *counter
	crewLine, stockLine int32 // where its queues are in counts

	call     *timer // of its crew's call-out, or nil
	stress   schedule
	exposure int32 // its place among the exposed units, or none

	repaired, hidden, renewsAtOnce bool
	renew, takes                   timer
	every, renewalCost             float64

	life, repair      timer
	atAge, repairCost float64
	speeds            [2]float64 // out of service, and in it
	crew              *counter   // one without limit if it needs none
	clock             int32      // for its life and for the work on it; a diagram has several from here on
	renewal           int32      // the clock of its preventive work, or none
	botches           bool       // a repair may fail
	special           bool       // it has a diagram or a restriction, or keeps some age
	varies            bool       // its speed in service is not always 1
	gathers           bool       // others may fail in the same step, and have a higher priority; or its crew has a roster
	routine
	nodeWiring
}

// fail takes a unit that is up out of work, for whatever reason.
func (m *Machine) fail(w *unitWiring) {
	n := m.node(w.place)
	if m.failer = m.cause; w.special {
		if m.pardon(w.id); w.diagram != nil {
			m.move(w, w.diagram.firstDown, false)
			return
		}
		if w.exposure != none {
			m.catchUpWear(w)
		}
		n.kept = w.RepairKeepsAge * m.Age(int(w.clock))
	}
	m.tell(Fails, w.id)
	if w.renewal != none {
		m.cancelPreventive(w)
	}
	n.phase = failed
	m.setDown(&w.nodeWiring, true)
	m.seekRepair(w)
}

// seekRepair sets a unit that has failed on the way to its repair, if it has one.
func (m *Machine) seekRepair(w *unitWiring) {
	switch {
	case w.hidden:
		m.awaitInspection(w)
	case w.repaired:
		m.request(w)
	}
	if m.node(w.place).phase != repairing {
		m.stop(w.clock)
	}
}

func (m *Machine) startRepair(w *unitWiring) {
	m.node(w.place).phase = repairing
	m.pay(w.repairCost)
	m.start(&w.repair)
	m.tell(RepairStarts, w.id)
}

// endWork ends a repair or preventive work.
func (m *Machine) endWork(w *unitWiring) {
	n, what := m.node(w.place), Repaired
	if n.phase == maintaining {
		what, n.kept = Renewed, 0
		m.away--
	} else if w.botches && !m.chance(w.botch, w.RepairSuccess) {
		m.tell(RepairBotched, w.id)
		m.startRepair(w)
		return
	}
	m.setDown(&w.nodeWiring, false)
	m.startLife(w, n.kept)
	m.tell(what, w.id)
	m.releaseCrew(w)
}

// startLife draws a life that is known to have reached the given age.
func (m *Machine) startLife(w *unitWiring, age float64) {
	n := m.node(w.place)
	n.phase = working
	speed := m.speedOf(w, n)
	if w.atAge > 0 {
		m.startFixedWear(&w.renew, w.atAge, age, speed)
	}
	if age == 0 {
		m.startWear(&w.life, speed)
		return
	}
	// H(life) - H(age) is exponential with mean 1, H the cumulative hazard.
	length := m.draw(w.hazard)
	if life := &m.Sources[w.life.source].Dist; !math.IsInf(length, 1) || life.Family == rng.Fixed {
		length = life.AtCumHazard(life.CumHazard(age) + length)
	}
	m.startAged(&w.life, length, age, speed)
}
