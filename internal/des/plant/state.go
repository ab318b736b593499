package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
)

// state is all that differs between two moments.
type state struct {
	scalars
	clocks         []Clock
	residuals      []residuals // of each clock; empty if no wear is fixed
	wearing, later Tree        // of the agenda
	nodes          []Node
	counts         []int32    // small counters, at places that the Layout hands out
	free           []uint64   // for each standby block, a bit for each member that it could call
	minima         []uint64   // see flowWiring
	time           *timeState // nil unless the plant changes with time
}

type scalars struct {
	moment                        // the present, on the scale of the agenda
	soon                shortlist // of the agenda
	frozenKeys          uint64    // all ones in a pause, which hides the keys of wear
	pausedAt            moment
	lag                 moment  // the length of the pauses that are over
	passed              float64 // a time that the calendar has reached, whatever the rounding of lag
	downtime, shortfall integral
	cost                float64
	failures            int64
	step                uint32 // tells members that went down together from those that did not
	cause               int32  // what the event under way is due to
	failer              int32  // the cause of the latest failure
	blame               int32  // what the present outage is due to
	away                int32  // units that are down for preventive work
	waiting             int32  // units that a restriction keeps from failing
	down                bool
	planned             bool // the outage is for preventive work alone
	paused              bool
	renewing            bool // the step under way starts preventive work
	reflow              bool // the step under way needs judgeDelivery
	stirred             bool // settle may have something to do
}

// CopyFrom puts m in the same state as another machine of the same layout.
func (m *Machine) CopyFrom(other *Machine) {
	m.become(&other.state)
	m.CalendarLead = other.CalendarLead
}

func (m *Machine) become(from *state) {
	if m.later.Least() != stopped || from.later.Least() != stopped {
		copy(m.later, from.later)
	}
	m.scalars = from.scalars
	copy(m.wearing, from.wearing)
	copy(m.clocks, from.clocks)
	copy(m.residuals, from.residuals)
	copy(m.nodes, from.nodes)
	copy(m.counts, from.counts)
	copy(m.free, from.free)
	copy(m.minima, from.minima)
	if m.time != nil {
		m.time.become(from.time)
	}
}

func (l *Layout) newState() state {
	s := state{
		clocks: cacheline.Slice[Clock](len(l.owners)),
		nodes:  cacheline.Slice[Node](len(l.graph)),
		counts: cacheline.Slice[int32](len(l.fresh.counts)),
		minima: cacheline.Slice[uint64](len(l.fresh.minima)),
		free:   cacheline.Slice[uint64](int(l.freeWords)),
		time:   l.newTimeState(),
	}
	s.wearing, _ = NewTree(len(l.owners))
	s.later, _ = NewTree(len(l.owners))
	if len(l.maintained) > 0 || slices.ContainsFunc(l.Sources, func(s Source) bool { return s.Role == Wear && s.fixed() }) {
		s.residuals = cacheline.Slice[residuals](len(l.owners))
	}
	return s
}

// Bytes returns about how much of a machine a copy moves.
func (l *Layout) Bytes() int {
	return 64*(len(l.owners)+len(l.graph)) + 16*len(l.fresh.residuals) + 8*(len(l.fresh.wearing)+len(l.fresh.minima))
}
