package fastpath

import (
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/spec"
)

// independentUnit is a unit that depends on nothing. Its clock's length holds
// the time of the event after the coming one, so that the agenda need not wait
// for a draw.
type independentUnit struct {
	next        uint64 // its key after the coming event
	clock       *plant.Clock
	node, block *plant.Node
	pools       [2]plant.Draws // of its repair and of its life
	id, unit    int32
}

// start draws the end of the first repair.
func (u *independentUnit) start(m *plant.Direct) {
	u.clock.Length = u.clock.Due + m.Draw(u.pools[0])
	u.next = m.KeyAt(u.clock.Length, uint64(u.id))
}

// independents has a place for each clock, so that in a large plant the unit is
// fetched from memory while its handler is.
type independents []independentUnit

// ring does not branch on whether the unit fails or is repaired, since that is
// as good as random.
func (all independents) ring(machine *plant.Machine, _ *plant.Unit) {
	m := (*plant.Direct)(machine)
	key := m.Ringing()
	u := &all[m.ClockOf(key)]
	m.Schedule(u.clock, u.next)

	lost := m.Failing(key)
	pool := u.pools[lost]
	var ahead float64
	if pool.Ready() {
		ahead = pool.Take()
	} else {
		ahead = m.Draw(pool)
	}
	c := u.clock
	c.Due, c.Length = c.Length, c.Length+ahead
	u.next = m.KeyAt(c.Length, m.TagOf(key))
	u.node.Down = lost == 1
	u.block.Margin += 1 - 2*int32(lost)
	if u.block.Margin+int32(lost) == 0 || m.Maintaining() {
		m.HandOver(spec.Node(u.unit), lost == 1, u.block.Margin < 0)
	}
}
