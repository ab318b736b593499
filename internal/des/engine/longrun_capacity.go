package engine

import (
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// deliveries is the part of a long run that follows what the system delivers.
// Its cells come last in the sheet, and are like those of the time down.
type deliveries struct {
	grain  spec.Grain
	cells  int           // 0 if nothing is asked of it; the first is of the demand that is not met
	cellOf map[int64]int // for each level that is asked for, that of the time at it; the next has the time away from it
}

func newDeliveries(b Request) deliveries {
	d := deliveries{grain: b.Model.Grain(), cellOf: map[int64]int{}}
	for _, q := range b.Queries {
		if level := b.Model.FromUnits(q.Level); q.Kind == spec.CapacityProbability && d.cellOf[level] == 0 {
			d.cellOf[level] = 1 + 2*len(d.cellOf)
		}
	}
	if b.asks(spec.SteadyCapacity, spec.CapacityProbability) {
		d.cells = 1 + 2*len(d.cellOf)
	}
	return d
}

// deliveryTally gathers the observation windows of a batch.
type deliveryTally struct {
	deliveries
	halves   [2][]float64 // of the window under way
	booked   [2]float64   // the time in each
	demanded [2]float64   // in each, under a Timeline
	pairs    []estimators.Pairs
	drifts   []estimators.Batch
}

func (d deliveries) newTally() deliveryTally {
	return deliveryTally{deliveries: d, halves: [2][]float64{cacheline.Slice[float64](d.cells), cacheline.Slice[float64](d.cells)},
		pairs: cacheline.Slice[estimators.Pairs](d.cells), drifts: cacheline.Slice[estimators.Batch](d.cells)}
}

// pass books a time for which the system delivers the same.
func (t *deliveryTally) pass(half int, delivered int64, time float64) {
	if t.cells > 0 {
		t.halves[half][0] += float64(t.grain.Share(int64(t.grain)-delivered) * time)
	}
	if t.cells > 1 {
		t.booked[half] += time
		if cell := t.cellOf[delivered]; cell > 0 {
			t.halves[half][cell] += time
		}
	}
}

// settle puts the true shortfall of a half in the place of what pass has booked.
func (t *deliveryTally) settle(half int, shortfall, demanded float64) {
	if math.Abs(shortfall) <= 1e-13*demanded { // the rounding of times, which would pass for a loss or a drift
		shortfall = 0
	}
	t.halves[half][0], t.demanded[half] = shortfall, demanded
}

// closeWindow tallies a window of two halves that have a length each.
func (r *longRunner) closeWindow(half float64) {
	t := &r.delivered
	for i := 1; i < t.cells; i += 2 {
		t.halves[0][i+1], t.halves[1][i+1] = t.booked[0]-t.halves[0][i], t.booked[1]-t.halves[1][i]
	}
	t.booked = [2]float64{}
	for i := range t.cells {
		a, b, whole := t.halves[0][i]/half, t.halves[1][i]/half, 1.0
		if i == 0 && r.model.Phases != nil {
			whole = (t.demanded[0] + t.demanded[1]) / 2 / half
		}
		t.pairs[i].Add(aboveFloor((a+b)/2, float64(r.floor(r.cells()+i)*whole)), whole)
		t.drifts[i].Add(a - b)
		t.halves[0][i], t.halves[1][i] = 0, 0
	}
}

func (t *deliveryTally) handOver(s *trial.Sheet) {
	first := len(s.Ratios) - t.cells
	for i := range t.cells {
		s.Ratios[first+i].Take(&t.pairs[i])
		s.Means[first+i].Take(&t.drifts[i])
	}
}

func (x *longRun) delivery(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	if q.Kind == spec.CapacityProbability {
		cell := x.cells() + x.deliveries.cellOf[x.model.FromUnits(q.Level)]
		if e := x.mean(s, cell, 1, confidence); e.Estimate <= 0.5 {
			return e
		}
		return x.mean(s, cell+1, 1, confidence).Map(1, -1) // only the rarer side shows how skewed the windows are
	}
	return x.mean(s, x.cells(), 1, confidence).Map(1, -1)
}
