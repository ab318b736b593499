package engine

import (
	"context"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
)

// level is how the system stands between two changes.
type level struct {
	down  float64 // 1 or 0
	short float64 // of its full capacity
	state int
}

// trajectory is how far one run has come.
type trajectory struct {
	level
	since                               float64
	next                                int // the first report time that has not been recorded
	downtime, failures, paid, shortfall float64
}

// untouched reports whether nothing has gone wrong in it.
func (c *trajectory) untouched() bool {
	return c.down+c.short+c.downtime+c.failures+c.shortfall == 0 && c.paid == 0
}

// recorder turns the trajectories of runs into a window's tallies. Its work goes
// with the number of changes in a run, not with the number of report times.
type recorder struct {
	_ cacheline.Pad
	*window
	engine   windowEngine
	gathered []estimators.Batch
	controls []float64 // what is taken from each series, if there are control variates
	sheet    *trial.Sheet
	cells    int64 // that this batch has added to, roughly
	_        cacheline.Pad
}

// cellWork is the nanoseconds of adding to one cell.
const cellWork = 15

// batchPerCell is the work that a batch should have for each cell. Moving a cell into
// its exact tally takes about 250 nanoseconds, which is then a negligible share.
const batchPerCell = 1e5

func (r *recorder) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	r.sheet, r.cells = s, int64(len(r.gathered))
	events, err := r.engine.trajectories(ctx, b, r)
	s.Samples += int64(b.Size)
	s.Events += events
	b.Charge(cellWork * r.cells)
	for i := range r.gathered {
		s.Means[i].Take(&r.gathered[i])
	}
	return err
}

// reach brings a trajectory up to a time at which the system changes.
func (r *recorder) reach(c *trajectory, t float64) {
	if t > r.times.edges[c.next] {
		r.record(c, r.times.after(t))
	}
	c.downtime += float64(c.down * (t - c.since))
	c.shortfall += float64(c.short * (t - c.since))
	c.since = t
}

// finish ends a trajectory in which nothing more changes.
func (r *recorder) finish(c *trajectory) {
	if !c.untouched() || r.states > 0 || r.floors != nil {
		r.record(c, len(r.times.at))
	}
}

// record notes the trajectory at the report times from its next up to end.
func (r *recorder) record(c *trajectory, end int) {
	from := c.next
	c.next = end
	if c.down != 0 {
		r.count(0, from, end)
	}
	if r.states > 0 {
		r.count(1+c.state, from, end)
	}
	n := len(r.times.at)
	r.cells += int64(2 * len(r.series))
	for i := range r.series {
		s, cells := &r.series[i], r.gathered[i*2*n:][:2*n]
		value, slope := s.at(c)
		if r.controls != nil {
			value -= r.controls[i]
		}
		if slope == 0 && r.floors == nil {
			cover(cells, n+from, n+end, value)
			continue
		}
		r.cells += int64(end - from)
		for j := from; j < end; j++ {
			t := r.times.at[j]
			v := value + float64(slope*max(t-c.since, 0))
			if t == 0 && s.averaged {
				v = slope // the mean over no time is the level
			}
			if r.floors != nil {
				v = aboveFloor(v, r.floor(i, j))
			}
			if v != 0 {
				cells[n+j].Add(v)
			}
		}
	}
}

func (r *recorder) count(row, from, end int) {
	changes := r.changes(r.sheet, row)
	changes[from]++
	changes[end]--
}

// cover adds a value to the cells of a tree that cover the leaves from low up to high.
func cover(cells []estimators.Batch, low, high int, value float64) {
	for ; low < high && value != 0; low, high = (low+1)/2, high/2 {
		if low&1 == 1 {
			cells[low].Add(value)
		}
		if high&1 == 1 {
			cells[high-1].Add(value)
		}
	}
}
