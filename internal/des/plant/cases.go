package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// This file works out once, for each unit and block, which of the rules its events can meet.

// wireCases works out which cases of the rules each unit and block can meet.
func (l *Layout) wireCases() {
	unlimited := &counter{balance: l.count(math.MaxInt32 / 2)}
	for u := range l.wiring {
		w, own := &l.wiring[u], l.Structure.Of(spec.Node(u))
		if w.crew == nil {
			w.crew = unlimited
		}
		restricted := len(l.restrictionsOn[u]) > 0
		w.varies = len(w.loads) > 0 || restricted || w.Stress != nil || w.PhaseStress != nil
		w.gathers = w.crew.roster != nil || l.ranked && (w.diagram != nil || own.Any(structure.CommonCause) || l.Structure.Above(spec.Node(u)).Any(structure.SwitchFailure))
		w.special = w.diagram != nil || w.RepairKeepsAge > 0 || restricted
	}
	const unordered = structure.SwitchFailure | structure.CommonCause | structure.Shared | structure.Negation | structure.Diagram | structure.Renewal
	for _, w := range l.graph[len(l.wiring):] {
		w.prompt = w.block.Kind == spec.Standby && !w.rota && !l.Structure.Below(spec.Node(w.id)).Any(unordered)
	}
}

// wireCounted finds the nodes whose changes climb along a single path.
func (l *Layout) wireCounted() {
	for id := range l.graph {
		w := l.graph[id]
		if len(w.parents) != 1 || w.stirs {
			continue
		}
		if up := &w.parents[0]; up.kind == spec.Standby {
			w.spare = up
		} else if !up.negated && (up.kind == spec.Series || up.kind == spec.Parallel) {
			w.counted = up.block
		}
	}
}

// wireTimers comes last, since a tag depends on the number of clocks.
func (l *Layout) wireTimers() {
	l.packing = newPacking(len(l.owners))
	_, l.firstLeaf = NewTree(len(l.owners))
	l.handlers = make([]handler, l.tagMask+1)
	for id := range l.owners {
		o := &l.owners[id]
		h := handler{ring: func(m *Machine, _ *unitWiring) { o.ring(m, o) }}
		l.handlers[id], l.handlers[id+1<<l.idBits] = h, h
	}
	for i := range l.inspections {
		w := &l.inspections[i]
		w.timer = l.timer(w.clock, w.every, calendar)
	}
	for u := range l.wiring {
		w := &l.wiring[u]
		if w.diagram == nil {
			l.wireUnitTimers(w)
		}
		if w.call != nil {
			*w.call = l.timer(w.call.id, w.call.source, mending)
		}
	}
	for i := range l.stocks {
		w := &l.stocks[i]
		w.orders = make([]timer, w.clocks)
		for k := range w.clocks {
			w.orders[k] = l.timer(w.firstClock+k, w.lead, mending)
		}
	}
	for _, r := range l.rosters {
		r.timer = l.timer(r.timer.id, r.timer.source, calendar)
	}
	for i := range l.phases {
		p := &l.phases[i]
		p.lasts, l.flowTimer = l.timer(l.phaseClock, p.lasts.source, calendar), l.timer(l.flowClock, l.flowTimer.source, calendar)
	}
}

func (l *Layout) wireUnitTimers(w *unitWiring) {
	use := func(t *timer, id int32, p purpose, ring func(*Machine, *unitWiring)) {
		*t = l.timer(id, t.source, p)
		l.handlers[t.Tag] = handler{ring, w, w.component}
	}
	endLife := (*Machine).fail
	if len(l.restrictionsOn[w.id]) > 0 {
		endLife = (*Machine).failUnlessBlocked
	}
	use(&w.life, w.clock, wear, endLife)
	use(&w.repair, w.clock, mending, (*Machine).endWork)
	switch {
	case w.renewal == none:
		return
	case w.atAge > 0:
		use(&w.renew, w.renewal, wear, (*Machine).renewalDue)
	default:
		use(&w.renew, w.renewal, calendar, (*Machine).renewalDue)
	}
	use(&w.takes, w.clock, mending, (*Machine).endWork)
}
