package webpage

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
)

// fewestAtRisk is the number of survivors from which a hazard is estimated.
const fewestAtRisk = 20

// life plots the density and hazard of the time to the first system failure.
func (s *survey) life(end float64, failure spec.Query) []chart {
	curves, runs := s.trace(grid(end, steps), failure)
	failed := curves[0]
	var density, hazard series
	density.exact, hazard.exact = exactRates(failed)

	width := 0
	if failures := failed[steps].y * float64(runs); failures >= fewHits {
		// About as many bins as the cube root of the count, each a whole number of steps.
		for _, width = range []int{4, 5, 8, 10, 20} {
			if float64(steps/width) <= 2*math.Cbrt(failures) {
				break
			}
		}
		density.points, hazard.points = binnedRates(failed, width, runs, s.options.Confidence)
	} else if runs = 0; !density.solved() || density.peak() == 0 {
		s.remark("Too few failures were found to plot the density and hazard of the system's life.")
		return nil
	}

	life := "the system's life"
	if failure.NoRepair {
		life += " without repair"
	}
	per := "per " + cmp.Or(s.m.TimeUnit, "unit of time")
	charts := []chart{
		s.overTime("Density of "+life, render.WithUnit("density", per), runs),
		s.overTime("Hazard of "+life, render.WithUnit("hazard", per), runs),
	}
	charts[0].series, charts[1].series = []series{density}, []series{hazard}
	for i := range charts {
		if charts[i].yZero = true; runs > 0 {
			charts[i].caption += fmt.Sprintf(" A life ends at the first failure. Each value is the mean over a bin of width %s.", render.Digits(failed[width].x, 4))
		}
	}
	return charts
}

// binnedRates counts the lives that end in each bin of some steps, from the share that has
// failed by each step. The count is binomial among all runs, which gives the density, and among
// those at risk, where a chance p over a width w means a mean hazard of -ln(1 - p) / w.
func binnedRates(failed []point, width int, runs int64, confidence float64) (density, hazard []point) {
	count := func(p point) int64 { return int64(math.Round(p.y * float64(runs))) }
	for i := width; i < len(failed); i += width {
		from, to := failed[i-width], failed[i]
		middle, w, ended := (from.x+to.x)/2, to.x-from.x, count(to)-count(from)
		p := estimators.Proportion(ended, runs, confidence)
		density = append(density, point{middle, p.Estimate / w, p.Low / w, p.High / w, math.NaN()})
		if atRisk := runs - count(from); atRisk >= fewestAtRisk && ended < atRisk {
			p = estimators.Proportion(ended, atRisk, confidence)
			hazard = append(hazard, point{middle, -math.Log1p(-p.Estimate) / w, -math.Log1p(-p.Low) / w, -math.Log1p(-p.High) / w, math.NaN()})
		}
	}
	return density, hazard
}

// exactRates does the same for each step of the exact curve.
func exactRates(failed []point) (density, hazard []point) {
	for i := 1; i < len(failed); i++ {
		from, to := failed[i-1], failed[i]
		middle, w, rate := (from.x+to.x)/2, to.x-from.x, math.NaN()
		if 1-to.exact > 1e-6 { // beyond which too few digits are left
			rate = (math.Log1p(-from.exact) - math.Log1p(-to.exact)) / w
		}
		density, hazard = append(density, exactAt(middle, (to.exact-from.exact)/w)), append(hazard, exactAt(middle, rate))
	}
	return density, hazard
}
