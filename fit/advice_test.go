package fit

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/input/lifedata"
	"github.com/mcsim/mcsim/internal/thorough"
	"github.com/mcsim/mcsim/rng"
)

// A misfit should be claimed for at most 1% of sound samples, and a location for
// 2.5%. Each count then passes its limit with a chance below 1e-3.
func TestSoundDataRaiseNoAlarm(t *testing.T) {
	thorough.Only(t)
	t.Parallel()
	random := rand.New(rand.NewPCG(11, 11))
	late := func(r *rand.Rand, d rng.Dist, n int) []lifedata.Row { return field(r, d, n, true) }
	for _, draw := range []func(*rand.Rand, rng.Dist, int) []lifedata.Row{late, onSchedule} {
		misfits, locations := 0, 0
		for i := range 200 {
			r := fitAll(t, draw(random, truths["weibull"], 16+i/5))
			if r.Goodness != nil && !r.Goodness.Fits {
				misfits++
			}
			if r.Location != nil {
				locations++
			}
		}
		if t.Log(misfits, locations); misfits > 8 || locations > 13 {
			t.Errorf("%d misfits and %d locations in 200 samples", misfits, locations)
		}
	}
}

func TestNoFamilyFitsAMixture(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 12))
	early, late := rng.Dist{Family: rng.Weibull, Shape: 4, Scale: 100}, rng.Dist{Family: rng.Weibull, Shape: 4, Scale: 2000}
	for _, draw := range []func(*rand.Rand, rng.Dist, int) []lifedata.Row{fromNew, inspected} {
		if r := fitAll(t, slices.Concat(draw(random, early, 40), draw(random, late, 40))); r.Goodness.Fits || len(r.Warnings) == 0 {
			t.Errorf("got %+v and %q", r.Goodness, r.Warnings)
		}
	}
}

// The bounds are some five standard errors.
func TestLocationIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 13))
	for _, shape := range []float64{0.6, 1, 1.8} {
		l := fitAll(t, fromNew(random, rng.Dist{Family: rng.Weibull, Shape: shape, Scale: 500, Location: 1000}, 1500)).Location
		if l == nil {
			t.Fatalf("no location with the shape %v", shape)
		}
		near(t, "location", l.Location, 1000, 0.04)
		near(t, "shape", l.Shape, shape, 0.15)
	}
}

// At a true level of 4% to 6%, a count leaves its band with a chance of 1e-3.
func TestComparisonHoldsItsLevel(t *testing.T) {
	thorough.Only(t)
	t.Parallel()
	random, j := rand.New(rand.NewPCG(14, 14)), job{Data: &Data{}}
	for _, size := range []int{5, 10, 30} {
		alarms := 0
		for range 1000 {
			rows := fromNew(random, truths["weibull"], 3*size)
			if p, _ := j.compare(t.Context(), newSample(rows), slices.Chunk(rows, size)); p < 0.05 {
				alarms++
			}
		}
		if t.Log(size, alarms); alarms < 22 || alarms > 85 {
			t.Errorf("equal groups of %d differed in %d of 1000 samples", size, alarms)
		}
	}
}
