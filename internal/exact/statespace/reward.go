package statespace

import (
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/spec"
)

// level returns the part of a reward that can be read off the present state.
func (s *explorer) level(r Reward) float64 {
	m := s.here
	switch r.Kind {
	case Down, DownOf:
		if m.Down() && !s.b.FirstLife && (r.Kind == Down || m.Blame() == r.Of) {
			return 1
		}
	case NodeDown:
		if m.IsDown(spec.Node(r.Of)) {
			return 1
		}
	case Outage, ShutDown:
		if m.Down() && m.Failed() == (r.Kind == Outage) {
			return 1
		}
	case Busy:
		return float64(m.Busy(r.Of))
	case Capacity:
		return m.Grain().Share(m.Delivery())
	case Unmet:
		return m.Grain().Share(m.Demand() - m.Delivery())
	case UnmetOf:
		return s.unmetOf[r.Of]
	case UnderWork:
		return float64(m.UnderWork(r.Of))
	case Delivering:
		if m.Delivery() == m.FromUnits(r.Level) {
			return 1
		}
	case UnitState:
		return float64(m.StateOf(spec.Node(r.Of)))
	case Holder:
		return float64(m.Holder(spec.Node(r.Of)))
	case InState:
		return m.Share(s.b.states[r.Of])
	case Critical:
		return m.Critical(r.Of)
	case Relieving:
		return m.Relieving(r.Of)
	default:
	}
	return 0
}

// shareShortfall fills unmetOf for the present state, if any reward needs it.
func (s *explorer) shareShortfall() {
	if s.culprits == nil {
		return
	}
	clear(s.unmetOf)
	s.culprits.SuspectAll(s.b.layout)
	for _, loss := range s.culprits.Losses(s.here.Machine) {
		s.unmetOf[loss.Component] += loss.Share
	}
	s.work += s.b.stepWork
}

// listen notes the happenings that some rewards count.
func (p *player) listen(h plant.Happening) {
	if p.UnitFails(h) {
		p.happenings = append(p.happenings, Reward{Kind: UnitFailureRate, Of: p.Units[h.Who].Component})
	} else if h.What == plant.WaitsForPart {
		p.happenings = append(p.happenings, Reward{Kind: StockoutRate, Of: p.Units[h.Who].Component})
	}
}

// count returns how much of a counted reward the last move brought.
func (p *player) count(r Reward) float64 {
	if r.Kind == CostRate {
		return p.cost
	}
	if r.Kind == FailureRateIn && p.ended() && p.Phase() == r.Of {
		return 1
	}
	n := 0.0
	for _, counted := range p.happenings {
		if counted == r {
			n++
		}
	}
	for _, cause := range p.failures {
		if r.Kind == FailureRate || r.Kind == FailureRateOf && cause == r.Of {
			n++
		}
	}
	return n
}
