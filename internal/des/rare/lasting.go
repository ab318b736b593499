package rare

import (
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/spec"
)

// An excursion in which a unit has failed for good lasts to the end of the mission.
// If the other units are busy, that is far too many steps to force. So once they are
// all up again, the branch becomes a nominal path of its own, with those losses as
// its base. It ends at the next lasting loss, which its own searches answer for.

const (
	// busyFailures is how many failures a focus must have ahead of it for that to pay.
	busyFailures = 50
	// lastingSearches is about how many searches leave such a path. Each may begin a
	// further one by defensive sampling, so with many more their number would explode.
	lastingSearches = 12
)

// losses names a set of units that are down for good, by a sum of hashes in which
// those of one component are alike. It is 0 for none.
type losses uint64

// lossesOf returns the lasting losses of a focus, and whether it is all up but for them.
func (f *focus) lossesOf(m *plant.Machine) (lost losses, restUp bool) {
	count := 0
	for _, u := range f.lasting {
		if !m.Sound(int(u)) {
			h := losses(m.Units[u].Component+1) * 0x9e3779b97f4a7c15
			lost, count = lost+(h^h>>29)*0xbf58476d1ce4e5b9, count+1
		}
	}
	return lost, count > 0 && f.deficit(m, false) == count
}

// lastingUnits returns the units of a focus whose failure would be the start of a busy, endless excursion.
func (x *experiment) lastingUnits(f *focus) (units []spec.Node) {
	for _, u := range f.units {
		if x.timed && x.horizon > busyFailures*f.calm && !x.Mendable(u) && x.ComponentOf(u).Diagram == nil {
			units = append(units, u)
		}
	}
	return units
}

// settles reports whether a branch is to go on as a nominal path.
func (s *search) settles(b *branch) bool {
	if s.focus.lasting == nil || !b.left || s.threshold > 0 || !(s.eventRate > 0) || s.horizon-b.Now() < busyFailures*s.focus.calm {
		return false
	}
	_, restUp := s.focus.lossesOf(b.Machine)
	return restUp
}

// followAsNominal plays such a branch to its end, and leaves its searches on the stack.
func (s *search) followAsNominal(b branch) {
	o := s.playable(b)
	defer s.drop(o)
	o.DrawWear(s.focus.clocks, s.exponential)
	s.natural = true
	base, _ := s.focus.lossesOf(o.Machine)
	if s.tail != nil {
		s.tail.settle(base, o.weight, s.focus.firstLost(o.Machine))
	}
	usual, failures := min(lastingSearches/(s.eventRate*(s.horizon-o.Now())), 1), o.Failures()
	for more := true; more && s.spend(s.eventWork+2*float64(len(s.focus.units))); more = o.Advance(s.horizon, o.Events+1) {
		lost, restUp := s.focus.lossesOf(o.Machine)
		if s.events++; lost != base || s.aim == firstFailure && o.Failures() > failures {
			return
		}
		if !restUp {
			continue
		}
		intensity := s.intensityAt(o.Now(), usual)
		for range int(intensity + s.uniform()) {
			m, weight := s.machine(), o.weight/intensity
			m.CopyFrom(o.Machine)
			m.ForgetWear(s.focus.clocks)
			s.stack = append(s.stack, branch{Machine: m, weight: weight, root: weight, base: base, copies: 1, level: o.level, scored: o.scored})
		}
	}
}

// firstLost returns a component with a unit that is down for good. There must be one.
func (f *focus) firstLost(m *plant.Machine) int {
	return m.Units[f.lasting[slices.IndexFunc(f.lasting, func(u spec.Node) bool { return !m.Sound(int(u)) })]].Component
}
