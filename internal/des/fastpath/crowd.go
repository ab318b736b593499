package fastpath

import (
	"math"
	"math/bits"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// A plant may be mostly independent units, such as a fleet. Their events then come in long runs, which
// a crowd plays from an agenda of its own. That touches so little memory that it stays in the cache.

const (
	// A crowd pays only if it has so many units, and so many for each that takes no fast path.
	leastCrowd, leastMajority = 32, 4
	// crowdTurn is how many events it plays at once, so that a long run is still watched.
	crowdTurn = 256
)

// crowd is those units in one machine. Their clocks are idle, but for the first, which it uses as its own.
type crowd struct {
	_      cacheline.Pad
	units  []spec.Node
	clocks []*plant.Clock
	states []crowdUnit
	// A key is a time whose last bits are the unit's place, and then 1 if it fails.
	agenda    plant.Tree
	firstLeaf int32
	tagMask   uint64
	_         cacheline.Pad
}

type crowdUnit struct {
	due, after  float64 // its next two events, so that the agenda need not wait for a draw
	node, block *plant.Node
	draws       *[2]plant.Draws // of its repair and of its life
}

func (l *Layout) handleCrowd(m *plant.Direct, handlers map[int32]plant.Handler) *crowd {
	n := len(l.independent)
	c := &crowd{units: l.independent, states: cacheline.Slice[crowdUnit](n), tagMask: 2<<bits.Len(uint(n)) - 1}
	c.agenda, c.firstLeaf = plant.NewTree(n)
	var draws *[2]plant.Draws
	for i, u := range c.units {
		p := m.Parts(u)
		if own := [2]plant.Draws{p.Repair, p.Life}; draws == nil || *draws != own {
			draws = &own
		}
		c.clocks, c.states[i] = append(c.clocks, p.Clock), crowdUnit{node: p.Node, block: p.Parent, draws: draws}
	}
	handlers[m.Parts(c.units[0]).ID] = c.ring
	return c
}

// start takes over the lives that Reset has drawn.
func (c *crowd) start(m *plant.Direct) {
	for i := range c.states {
		u, clock := &c.states[i], c.clocks[i]
		u.due, u.after = clock.Due, clock.Due+m.Draw(u.draws[0])
		c.agenda[int(c.firstLeaf)+i] = math.Float64bits(u.due)&^c.tagMask | uint64(2*i+1)
		m.Idle(clock)
	}
	c.agenda.Rebuild(c.firstLeaf)
	c.schedule(m)
}

func (c *crowd) schedule(m *plant.Direct) {
	m.Schedule(c.clocks[0], c.states[c.agenda.Least()&c.tagMask>>1].due, true)
}

// ring plays events until one matters to the rest of the plant, or something else is due. It does
// not branch on whether a unit fails or is repaired, since that is as good as random.
func (c *crowd) ring(machine *plant.Machine, _ *plant.Unit) {
	m := (*plant.Direct)(machine)
	until, watched := m.QuietUntil(), m.Maintaining()
	for n := 1; ; n++ {
		tag := c.agenda.Least() & c.tagMask
		u, lost := &c.states[tag>>1], tag&1
		if n > 1 && (u.due > until || n > crowdTurn) {
			m.Events += int64(n - 2)
			c.schedule(m)
			return
		}
		c.agenda.Set(c.firstLeaf+int32(tag>>1), math.Float64bits(u.after)&^c.tagMask|tag^1)
		var ahead float64
		if draws := u.draws[lost]; draws.Ready() {
			ahead = draws.Take()
		} else {
			ahead = m.Draw(draws)
		}
		now := u.due
		u.due, u.after, u.node.Down = u.after, u.after+ahead, lost == 1
		if u.block.Margin += 1 - 2*int32(lost); u.block.Margin+int32(lost) == 0 || watched {
			m.Events += int64(n - 1)
			c.schedule(m)
			m.MoveOn(now)
			m.HandOver(c.units[tag>>1], lost == 1, u.block.Margin < 0)
			return
		}
	}
}
