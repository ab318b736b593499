package job_test

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/thorough"
)

const valveAndPumps = `
times: [100, 200]
measures: [mean_unavailability, mean_capacity, cost]
components:
  valve: {life: {rate: 0.005}, repair: {rate: 1}, costs: {repair: 30}}
  pump: {count: 2, life: {rate: 0.05}, repair: {rate: 0.5}, capacity: 0.7}
system: {series: [valve, {parallel: [pump]}]}
economics: {downtime_cost: 10}`

// valveAndPumpsRows integrates the closed forms of independent units with constant rates.
func valveAndPumpsRows() (rows []float64) {
	up := func(fails, mends, t float64) float64 {
		return (mends + fails*math.Exp(-(fails+mends)*t)) / (fails + mends)
	}
	var down, capacity, cost []float64
	for _, end := range []float64{100, 200} {
		const steps = 200_000
		var d, c, failures float64
		for i := range steps {
			t := (float64(i) + 0.5) / steps * end
			v, p := up(0.005, 1, t), up(0.05, 0.5, t)
			d += (1 - v*(1-(1-p)*(1-p))) / steps
			c += v * (p*p + 0.7*2*p*(1-p)) / steps
			failures += 0.005 * v * end / steps
		}
		down, capacity, cost = append(down, d), append(capacity, c), append(cost, 30*failures+10*d*end)
	}
	return append(append(down, capacity...), cost...)
}

// With 400 seeds, a row that covers 95% of the time fails less than once in 10,000 tries.
func TestControlledIntervalsCover(t *testing.T) {
	thorough.Only(t)
	seeds, want := uint64(400), valveAndPumpsRows()
	o := job.Options{Workers: 1}
	o.Engine = "events"
	j := newJob(t, valveAndPumps, o)
	o.Method = plan.Plain
	plain := newJob(t, valveAndPumps, o)
	all := job.Span{End: 5000}
	wide, missed := plain.Answers(work(t, plain, plain.NewState(), all)), make([]int, len(want))
	for j.Seed = 1; j.Seed <= seeds; j.Seed++ {
		for i, a := range j.Answers(work(t, j, j.NewState(), all)) {
			if wide[i].Method != plan.Plain || a.Method != plan.Control || a.Stderr > 0.7*wide[i].Stderr {
				t.Fatalf("row %d: %s gives a standard error of %v, and %s %v", i, a.Method, a.Stderr, wide[i].Method, wide[i].Stderr)
			}
			if !(a.Low <= want[i] && want[i] <= a.High) {
				missed[i]++
			}
		}
	}
	for i, n := range missed {
		if t.Logf("row %d: %d missed", i, n); n < 5 || n > 39 {
			t.Errorf("row %d is missed by %d seeds of %d", i, n, seeds)
		}
	}
}

func TestFewRunsAreNotControlled(t *testing.T) {
	o := job.Options{Workers: 1}
	o.Engine = "events"
	j := newJob(t, valveAndPumps, o)
	for _, a := range j.Answers(work(t, j, j.NewState(), job.Span{End: 200})) {
		if a.Method != plan.Plain {
			t.Errorf("200 runs give an interval by the %s method", a.Method)
		}
	}
}
