package engine

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/spec"
)

func TestADriftInOneMeasureWarnsTheOthers(t *testing.T) {
	x := &longRun{model: &spec.Model{}, costs: true}
	for _, drift := range []float64{0, 1} { // of the cost
		s := x.NewSheet()
		for s.Samples = 0; s.Samples < 1000; s.Samples++ {
			noise := math.Sin(float64(s.Samples))
			for cell, shift := range map[int]float64{downCell: 0, costCell: drift} {
				var pairs estimators.Pairs
				var differences estimators.Batch
				pairs.Add(0.2+noise/10, 1)
				differences.Add(shift + noise/10)
				s.Ratios[cell].Take(&pairs)
				s.Means[cell].Take(&differences)
			}
		}
		cost := x.Estimate(spec.Query{Measure: spec.Measure{Kind: spec.CostRate}}, s, 0.95)
		down := x.Estimate(spec.Query{Measure: spec.Measure{Kind: spec.SteadyUnavailability}}, s, 0.95)
		if cost.Inconclusive != (drift > 0) || down.Shaky != (drift > 0) || down.Inconclusive {
			t.Errorf("a drift of %g gives %+v and %+v", drift, cost, down)
		}
	}
}
