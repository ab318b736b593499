package fastpath

import (
	"math"
	"math/bits"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// simpleUnit is a unit that may have a crew, and may be a member of a standby
// block of such units. It leaves its uncommon events to the rules.
type simpleUnit struct {
	plant.Parts
	unit   spec.Node
	parent int32
	takes  int32 // of its crew
	cost   float64

	members []*simpleUnit // of its standby block
	success float64       // of that block's calls
	// Its speed when it comes back to a block that is up, and the inverse of that.
	resting, stretch float64
}

func (l *Layout) handleSimple(m *plant.Direct, handlers map[int32]plant.Handler) {
	// Stand-ins for counts: a crew that is always idle, a queue that is always
	// empty, and one that never is, for crews that have several.
	constants := cacheline.Slice[int32](3)
	constants[0], constants[1] = 1, spec.None
	members := map[spec.Node][]*simpleUnit{}
	for _, u := range l.simple {
		c, parent := l.ComponentOf(u), l.Structure.Parents(u)[0]
		s := &simpleUnit{Parts: m.Parts(u), unit: u, parent: int32(parent), takes: 1, cost: c.Costs.Repair, resting: 1, stretch: 1}
		if s.Idle == nil {
			s.Idle, s.Queue, s.takes = &constants[0], &constants[1], 0
		} else if s.Ranked {
			s.Queue = &constants[2]
		}
		if b := l.Block(parent); s.Free != nil {
			if members[parent] == nil {
				members[parent] = make([]*simpleUnit, len(b.Members))
			}
			s.members, s.success, s.resting, s.stretch = members[parent], b.SwitchSuccess, c.Dormancy, 1/c.Dormancy
			s.members[bits.TrailingZeros64(s.Bit)] = s
		}
		handlers[s.ID] = s
	}
}

// Ring implements [plant.Handler].
func (s *simpleUnit) Ring(m *plant.Direct, key uint64) {
	switch {
	case m.Paused() || m.Maintaining() || s.Free != nil && s.Parent.Down:
		m.RingByRules(s.ID)
	case m.Failing(key) == 0:
		s.mend(m)
	case *s.Idle > 0 && (s.Free == nil || s.canReplace()):
		s.fail(m)
	default:
		m.RingByRules(s.ID)
	}
}

// canReplace reports whether a standby block can do without the unit and no
// call will fail. If so, it uses up the draw that decided the call.
func (s *simpleUnit) canReplace() bool {
	return s.Parent.Margin > 0 && (s.success == 1 || s.Node.Holder == spec.None || s.Luck.TakeIfBelow(s.success))
}

func (s *simpleUnit) fail(m *plant.Direct) {
	c, now := s.Clock, m.Now()
	length, ok := s.Repair.Take()
	if !ok {
		length = m.Refill(s.Repair)
	}
	c.Due, c.Speed, c.Tag, c.Fixed = now+length, 1, uint32(s.ID), s.Repair.Fixed()
	m.Schedule(s.ID, m.KeyAt(now+length, uint64(s.ID)))

	*s.Idle -= s.takes
	s.StartRepair()
	m.Pay(s.cost)
	if s.Parent.Margin--; s.Parent.Margin == -1 {
		m.HandOver(s.unit, true, true)
	}
	if s.Free == nil {
		return
	}
	free := *s.Free &^ s.Bit
	if *s.Free = free; s.Node.Holder == spec.None {
		return
	}
	spare := s.members[bits.TrailingZeros64(free)]
	*s.Free = free & (free - 1)
	s.Node.Holder, s.Node.Callers = spec.None, 0
	spare.Node.Holder, spare.Node.Callers = s.parent, 1

	c = spare.Clock
	c.Age, c.Since, c.Speed = c.AgeAt(now), now, 1
	if c.Due = now; c.Length > c.Age {
		c.Due += c.Length - c.Age
	}
	m.Schedule(spare.ID, m.Key(c))
}

func (s *simpleUnit) mend(m *plant.Direct) {
	length, ok := s.Life.Take()
	if !ok {
		length = m.Refill(s.Life)
	}
	due, tag := math.Inf(1), m.LifeTag(s.ID)
	if s.resting > 0 {
		due = m.Now() + float64(length*s.stretch) // the cast forbids a fused multiply-add, which rounds differently
	}
	m.Schedule(s.ID, m.KeyAt(due, tag))
	*s.Clock = plant.Clock{Due: due, Length: length, Since: m.Now(), Speed: s.resting, Tag: uint32(tag), Source: s.Life.Source()}

	s.EndRepair()
	if s.Parent.Margin++; s.Free != nil {
		*s.Free |= s.Bit
	}
	if *s.Queue != spec.None {
		m.ReleaseCrew(s.unit)
		m.HandOver(s.unit, false, s.Parent.Margin < 0)
	} else if *s.Idle += s.takes; s.Parent.Margin == 0 {
		m.HandOver(s.unit, false, false)
	}
}
