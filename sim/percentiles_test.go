package sim_test

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/sim"
)

// The time down of this unit by time 10 is 10 less its life, or 0 in 37% of the runs.
const oneLife = `
times: [10]
demand: 50
measures: [mean_availability, mean_unavailability, mean_capacity, shortfall, cost, profit]
percentiles: [10%, 50%, 90%]
components: {a: {life: {mean: 10}}}
economics: {revenue: 3, downtime_cost: 2, purchase_cost: 1e9}
system: a`

func oneLifePercentile(measure string, p float64) float64 {
	down := func(p float64) float64 { return max(0, 10+10*math.Log(p)) }
	return map[string]float64{
		"mean_availability": 1 - down(1-p)/10, "mean_capacity": 1 - down(1-p)/10, "mean_unavailability": down(p) / 10,
		"shortfall": 50 * down(p), "cost": 1e9 + 2*down(p), "profit": 30 - 1e9 - 5*down(1-p),
	}[measure]
}

// The rows share their runs, and amount to three checks. Of 400, 95% intervals cover fewer than 360 once in 70,000 times.
func TestPercentileIntervalsCover(t *testing.T) {
	const trials, least = 400, 360
	m, covered := parse(t, oneLife), map[int]int{}
	var rows []result.Row
	for seed := range uint64(trials) {
		rows = run(t, m, sim.Options{Runs: 300, Seed: seed + 1, Method: "plain", Workers: 1}).Results
		for i, row := range rows {
			if row.Percentile == nil {
				continue
			}
			if want := result.Value(oneLifePercentile(row.Measure, float64(*row.Percentile))); *row.Low <= want && want <= *row.High {
				covered[i]++
			}
		}
	}
	for i, row := range rows {
		if row.Percentile != nil && covered[i] < least {
			t.Errorf("%s at %v: %d of %d intervals cover", row.Measure, *row.Percentile, covered[i], trials)
		}
	}
}

func TestPercentilesIgnoreWeightedRuns(t *testing.T) {
	rows := run(t, parse(t, oneLife), sim.Options{Runs: 100_000, Seed: 1, Method: "rare"}).Results
	if len(rows) != 24 {
		t.Fatalf("%d rows", len(rows))
	}
	for _, row := range rows {
		if row.Percentile == nil {
			continue
		}
		if meets(t, row, oneLifePercentile(row.Measure, float64(*row.Percentile)), 0); row.Method != "plain" || row.Exact != nil {
			t.Errorf("%s is %+v", row.Measure, row)
		}
	}
}

// The failures are Poisson with mean 3, whose distribution passes 0.05, 0.20, 0.42, 0.65, 0.82 and 0.92 at 0 to 5.
func TestPercentilesOfCountsAreWhole(t *testing.T) {
	m := parse(t, `
times: [0, 30]
measures: [failures, component_failures, stockouts, cost]
components: {a: {life: {rate: 0.1}, repair: {fixed: 0}, stock: parts, costs: {repair: 7}}}
stocks: {parts: {size: 0, lead_time: {fixed: 0}}}
system: a`)
	r := run(t, with(t, m, model.Changes{Percentiles: []float64{0.01, 0.5, 0.9}}), sim.Options{Runs: 20_000, Seed: 1})
	for measure, price := range map[string]float64{"failures": 1, "component_failures": 1, "stockouts": 1, "cost": 7} {
		for p, count := range map[float64]float64{0.01: 0, 0.5: 3, 0.9: 5} {
			for time, want := range map[float64]result.Value{0: 0, 30: result.Value(price * count)} {
				row, err := r.Find(measure, result.At(time), result.AtPercentile(p))
				if err != nil || *row.Estimate != want || *row.Low != want || *row.High != want {
					t.Errorf("%s at %v: %+v, %v; want %v", measure, p, row, err, want)
				}
			}
		}
		if row, err := r.Find(measure, result.At(30)); err != nil || row.Percentile != nil {
			t.Errorf("the mean of %s is %+v, %v", measure, row, err)
		}
	}
}
