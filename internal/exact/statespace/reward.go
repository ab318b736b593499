package statespace

import "github.com/mcsim/mcsim/internal/spec"

// level returns the part of a reward that can be read off the present state.
func (s *scout) level(r Reward) float64 {
	m := s.here
	switch r.Kind {
	case Down, DownOf:
		if m.Down() && (r.Kind == Down || m.Blame() == r.Of) {
			return 1
		}
	case NodeDown:
		if m.IsDown(spec.Node(r.Of)) {
			return 1
		}
	case Capacity:
		return m.Capacity()
	case Unmet:
		return m.Grain().Share(int64(m.Grain()) - m.Delivery())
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

// count returns how much of a counted reward the last move brought.
func (p *player) count(r Reward) float64 {
	if r.Kind == CostRate {
		return p.cost
	}
	n := 0.0
	for _, cause := range p.failures {
		if r.Kind == FailureRate || r.Kind == FailureRateOf && cause == r.Of {
			n++
		}
	}
	return n
}
