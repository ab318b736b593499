package rare

import "github.com/mcsim/mcsim/internal/spec"

// mostStartWork bounds the units that may be failed at the start, times the units of a focus.
const mostStartWork = 250_000

// exploreStart scores time 0, and the excursion that it begins if some unit is
// down then. Each unit that may be is drawn in turn, nearly as it would be on the
// condition that the system goes on to fail.
func (s *search) exploreStart(f *focus, weight float64) {
	s.focus = f
	before := s.scores[len(s.scores)-1]
	o := branch{Machine: s.machine(), root: weight, level: -1, scored: -1}
	s.beginEvent(false)
	o.Decide = s.tiltedChance
	o.FailsAtStart = func(u int) bool {
		p := s.ComponentOf(spec.Node(u)).FailedAtStart
		q := p
		if p < 1 && f.has(spec.Node(u)) {
			failed, working := s.importance.atStart(f, o.Machine, u)
			if all := float64(p*failed) + float64((1-p)*working); all > 0 {
				const defensive = 0.05 // the share that follows the true law, in case the importance is wrong
				q = float64((1-defensive)*(p*failed/all)) + float64(defensive*p)
			}
		}
		return s.drawAs(p, q, &s.tilt)
	}
	o.Reset()
	o.Decide, o.FailsAtStart, o.weight = s.decide, nil, weight*s.tilt
	if s.scoreEvent(&o, 0, 0) {
		s.keep(o, true)
	} else {
		s.drop(o)
	}
	s.choose(weight)
	s.followAll(before)
}
