package job_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/thorough"
	"github.com/mcsim/mcsim/model"
)

func parse(t testing.TB, source string) *spec.Model {
	t.Helper()
	public, err := model.Parse("test.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return spec.Open((*spec.Sealed)(public))
}

func newJob(t testing.TB, source string, o job.Options) *job.Job {
	t.Helper()
	m := parse(t, source)
	queries, err := m.Queries()
	if err != nil {
		t.Fatal(err)
	}
	j, err := job.New(t.Context(), m, queries, o)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func work(t testing.TB, j *job.Job, s *job.State, span job.Span) *job.State {
	t.Helper()
	if err := j.Work(t.Context(), s, span); err != nil {
		t.Fatal(err)
	}
	return s
}

const everyKind = `
times: [4]
measures: [reliability, mttf, life_stddev, reliable_life, lifetime_profit, state_time, availability, mean_availability,
  failures, state_probability, profit, cost, mean_capacity, birnbaum, failure_share, downtime_share, steady_availability, cost_rate,
  capacity_loss_share, component_failures]
percentiles: [0.1, 0.9]
components:
  pump: {count: 2, life: {rate: 0.3}, repair: {rate: 1}, capacity: 0.6, costs: {repair: 2}}
  valve:
    states: {good: up, worn: up, stuck: down}
    transitions:
      - {from: good, to: worn, rate: 0.2}
      - {from: worn, to: stuck, rate: 0.3}
      - {from: stuck, to: good, rate: 1, repair: true}
economics: {revenue: 10, downtime_cost: 3}
system: {series: [valve, {parallel: [pump]}]}`

func TestShardsAndExtensionsGiveTheSameBits(t *testing.T) {
	methods := []string{plan.Plain, plan.Rare}
	if testing.Short() {
		methods = methods[:1]
	}
	for _, method := range methods {
		j := newJob(t, everyKind, job.Options{Settings: plan.Settings{Method: method}, Runs: 20_011, Seed: 3})
		want := j.Answers(work(t, j, j.NewState(), job.Span{End: j.Runs}))

		merged := j.NewState()
		for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(7) {
			text, err := json.Marshal(work(t, j, j.NewState(), j.Shard(int64(i), 7)))
			if err != nil {
				t.Fatal(err)
			}
			var part job.State
			if err := json.Unmarshal(text, &part); err != nil {
				t.Fatal(err)
			}
			if err := merged.Merge(&part); err != nil {
				t.Fatal(err)
			}
		}
		if !reflect.DeepEqual(j.Answers(merged), want) {
			t.Errorf("%s: merged shards differ from one run", method)
		}
		if merged.Merge(work(t, j, j.NewState(), j.Shard(2, 7))) == nil {
			t.Errorf("%s: a shard was counted twice", method)
		}

		grown := j.NewState()
		for _, runs := range []int64{5, 777, 9000, j.Runs} {
			if work(t, j, grown, job.Span{End: runs}); grown.Runs() != runs {
				t.Errorf("%s: %d runs, want %d", method, grown.Runs(), runs)
			}
		}
		if !reflect.DeepEqual(j.Answers(grown), want) {
			t.Errorf("%s: an extended run differs from one run", method)
		}
	}
}

// With 2,000 seeds, an interval that covers 95% of the time falls outside 93%
// to 97% once in 25,000 tries. There are about 35 rows.
func TestIntervalsCoverTheTruth(t *testing.T) {
	thorough.Only(t)
	const seeds = 2000
	for _, c := range []struct {
		name, source string
		runs         int64
		want         []float64 // the exact solver's, if nil
	}{
		{"every kind of measure", everyKind, 1000, nil},
		{"the chain engine", `
times: [2]
measures: [unreliability, mttf, reliable_life, unavailability, mean_unavailability, failures, steady_unavailability]
components: {a: {count: 2, life: {rate: 0.5}, repair: {rate: 2}}}
system: {parallel: [a]}`, 2000, nil},
		{"the lifetimes engine", `
measures: [mttf, life_stddev, reliable_life]
components: {a: {life: {weibull: {shape: 2, scale: 1}}}}
system: a`, 2000, []float64{math.Sqrt(math.Pi) / 2, math.Sqrt(1 - math.Pi/4), math.Sqrt(-math.Log(0.9))}},
		{"changed models", valveAndPair, 250, valveAndPairRisks()},
		{"cycles with failures", askFrequency + "components: {a: {count: 2, life: {rate: 0.5}, repair: {rate: 2}}}\nsystem: {parallel: [a]}",
			2000, []float64{0.16, 6.25, 0.25}},
		{"a warm-up", `
measures: [steady_availability, failure_frequency, mtbf, mean_down_time]
components: {a: {life: {weibull: {shape: 3, mean: 9}}, repair: {lognormal: {mean: 1, stddev: 0.5}}}}
system: a`, 200, []float64{0.9, 0.1, 10, 1}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			j := newJob(t, c.source, job.Options{Workers: 1})
			want := c.want
			if want == nil {
				want, _, _ = exact.Solve(t.Context(), j.Plan.Model, j.Plan.Queries, exact.Full)
			}
			covered := make([]int, len(want))
			for j.Seed = 1; j.Seed <= seeds; j.Seed++ {
				for i, a := range j.Answers(work(t, j, j.NewState(), job.Span{End: c.runs})) {
					if a.Low <= want[i] && want[i] <= a.High {
						covered[i]++
					}
				}
			}
			for i, n := range covered {
				q, share := j.Plan.Queries[i], float64(n)/seeds
				t.Logf("%v of %d: %.1f%%", q.Measure, q.Of, 100*share)
				if want[i] != 0 && (share < 0.93 || share > 0.97) {
					t.Errorf("%v of %d is covered %.1f%% of the time", q.Measure, q.Of, 100*share)
				}
			}
		})
	}
}

func TestBatchesDoNotAllocate(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes 200 batches")
	}
	const pair = "times: [1, 2]\ncomponents: {a: {count: 2, life: {rate: 1}"
	for _, source := range []string{everyKind, pair + "}}\nsystem: {standby: [a]}", pair + ", repair: {rate: 1}}}\nsystem: {parallel: [a]}"} {
		p := newJob(t, source, job.Options{}).Plan
		worker, tally := p.NewWorker(), p.NewTally()
		var first int64
		// Pools and exact sums grow a little at first, which the mean rounds away.
		batch := func() {
			if err := worker.Run(t.Context(), 1, first, first+p.Batch, tally); err != nil {
				t.Fatal(err)
			}
			first += p.Batch
		}
		testing.AllocsPerRun(20, batch)
		if n := testing.AllocsPerRun(50, batch); n > 0 {
			t.Errorf("a batch allocates %g times in\n%s", n, source)
		}
	}
}
