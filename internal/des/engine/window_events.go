package engine

import (
	"context"

	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/trial"
)

// windowEvents reports trajectories from the events engine.
type windowEvents struct {
	*history
	capacity, states bool
}

func newWindowEvents(l *fastpath.Layout, paired bool) windowEvents {
	return windowEvents{newHistory(l, paired), l.Options().Capacity, l.Options().States}
}

func (e windowEvents) trajectories(ctx context.Context, b trial.Batch, r *recorder) (int64, error) {
	e.open(ctx, b)
	horizon := r.times.horizon()
	for i := 0; i < b.Size && e.begin(); i++ {
		var c trajectory
		for more := true; more; more = e.advance(horizon) {
			e.look(&c, r)
		}
		r.finish(&c)
	}
	return e.close()
}

// look takes in some news, and all that follows it up to the next report time. Only the totals matter there.
func (e windowEvents) look(c *trajectory, r *recorder) {
	if r.reach(c, e.Now()); c.next < len(r.times.at) {
		e.skipTo(r.times.at[c.next])
	}
	c.downtime, c.shortfall = e.Losses()
	c.since, c.failures, c.paid, c.level = e.Now(), float64(e.Failures()), e.Cost(), level{}
	if e.Down() {
		c.down = 1
	}
	if e.capacity {
		c.short = 1 - e.Capacity()
	}
	if e.states {
		c.state = e.StateOf(e.System)
	}
}
