package webpage

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
)

const (
	periods        = 52
	productionRuns = 10_000
)

// production plots what is delivered in each of some periods, and the share of the demand that is met up to each time.
func (s *survey) production(end float64) []chart {
	times := grid(end, periods)[1:]
	soFar := s.overTime("Production availability up to each time", "share of the demand that is met", 0)
	if s.options.Runs == 0 {
		curves, _ := s.trace(times, ask(spec.MeanCapacity))
		soFar.series = []series{{points: curves[0]}}
		return []chart{soFar}
	}

	width, scale := end/periods, s.m.Demanded()
	var demand, delivery, met [periods][]float64 // of each run
	more := func(runs int64, work float64) bool {
		return runs < min(s.options.Runs, productionRuns) && (runs < fewestRuns || work+float64(200*periods*runs) < s.budget())
	}
	err := engine.Production(s.ctx, s.m, s.options.Seed, times, more, func(demanded, unmet []float64) {
		var wanted, missed float64
		for i := range times {
			demand[i] = append(demand[i], scale*(demanded[i]-wanted)/width)
			delivery[i] = append(delivery[i], scale*max(demanded[i]-wanted-(unmet[i]-missed), 0)/width)
			if wanted, missed = demanded[i], unmet[i]; wanted > 0 {
				met[i] = append(met[i], 1-missed/wanted)
			}
		}
	})
	if err != nil {
		s.remark("The production was not simulated: " + err.Error() + ".")
		return nil
	}

	runs := int64(len(demand[0]))
	each := s.overTime("Production over time", "mean delivery in each period", runs)
	each.caption += " Each period is " + timeWords(roundTo(width, 3), s.m.TimeUnit) + " long. P10 is the value that a tenth of the runs do not exceed."
	soFar.caption = "From the same runs. Each band is the interval of its own percentile."
	means := []series{{name: "demand"}, {name: "mean"}}
	for i, t := range times {
		for k, values := range [][]float64{demand[i], delivery[i]} {
			means[k].points = append(means[k].points, estimateAt(t-width/2, stat.Mean(values, nil)))
		}
	}
	levels := s.m.Percentiles
	if len(levels) == 0 || len(levels) > len(palette)-2 {
		levels = []float64{0.1, 0.5, 0.9}
	}
	soFar.series = s.percentiles(levels, met[:], times, 0)
	// Where the lines meet, the later ones cover the earlier.
	each.series = slices.Concat(means[:1], s.percentiles([]float64{0.9, 0.1}, delivery[:], times, width/2), means[1:])
	return []chart{each, soFar}
}

// percentiles has a series for each level, whose points lie some way before the times.
func (s *survey) percentiles(levels []float64, values [][]float64, times []float64, before float64) []series {
	all := make([]series, len(levels))
	for i, t := range times {
		var tally estimators.Quantiles
		tally.AddAll(values[i])
		for k, level := range levels {
			all[k].name = "P" + render.Digits(100*level, render.LabelDigits)
			if in := tally.Interval(level, s.options.Confidence); len(values[i]) > 0 {
				all[k].points = append(all[k].points, point{t - before, in.Estimate, in.Low, in.High, math.NaN()})
			}
		}
	}
	return all
}
