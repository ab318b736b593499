package engine

import (
	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// deliveries is the part of a long run that follows what the system delivers.
// Its cells come last in the sheet, and are like those of the time down.
type deliveries struct {
	grain spec.Grain
	cells int // 0 if nothing is asked of it
}

func newDeliveries(b Request) deliveries {
	d := deliveries{grain: b.Model.Grain()}
	if b.asks(spec.SteadyCapacity) {
		d.cells = 1
	}
	return d
}

// deliveryTally gathers the observation windows of a batch.
type deliveryTally struct {
	deliveries
	halves [2][]float64 // of the window under way
	pairs  []estimators.Pairs
	drifts []estimators.Batch
}

func (d deliveries) newTally() deliveryTally {
	return deliveryTally{d, [2][]float64{cacheline.Slice[float64](d.cells), cacheline.Slice[float64](d.cells)},
		cacheline.Slice[estimators.Pairs](d.cells), cacheline.Slice[estimators.Batch](d.cells)}
}

// pass books a time for which the system delivers the same.
func (t *deliveryTally) pass(half int, delivered int64, time float64) {
	if t.cells > 0 {
		t.halves[half][0] += float64(t.grain.Share(int64(t.grain)-delivered) * time)
	}
}

// closeWindow tallies a window of two halves that have a length each.
func (t *deliveryTally) closeWindow(half float64) {
	for i := range t.cells {
		a, b := t.halves[0][i]/half, t.halves[1][i]/half
		t.pairs[i].Add((a+b)/2, 1)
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

func (d deliveries) estimate(_ spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	return longRunMean(s, len(s.Ratios)-d.cells, 1, confidence).Map(1, -1)
}
