package second

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/rng"
)

func parse(t testing.TB, text string) *spec.Model {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return spec.Open((*spec.Sealed)(m))
}

// estimate answers queries that are named as in a want.
func estimate(t testing.TB, m *spec.Model, o Options, names ...string) []Estimate {
	t.Helper()
	var queries []spec.Query
	for _, name := range names {
		rest, at, _ := strings.Cut(name, "@")
		id, subject, hasSubject := strings.Cut(rest, ":")
		measure, ok := spec.MeasureByID(id)
		q := spec.Query{Measure: measure}
		if hasSubject {
			q.Of = slices.Index(m.Subjects(q.Kind), subject)
		}
		if !ok || q.Of < 0 {
			t.Fatalf("no such query: %s", name)
		}
		if x, _ := strconv.ParseFloat(at, 64); q.Kind == spec.ReliableLife {
			q.Level = x
		} else {
			q.Time = x
		}
		queries = append(queries, q)
	}
	estimates, err := Run(t.Context(), m, queries, o)
	if err != nil {
		t.Fatal(err)
	}
	return estimates
}

func TestLivesInvertTheSurvivalFunction(t *testing.T) {
	weibull := distuv.Weibull{K: 1.7, Lambda: 2}
	for d, survival := range map[rng.Dist]func(float64) float64{
		{Family: rng.Exponential, Rate: 2}:                       distuv.Exponential{Rate: 2}.Survival,
		{Family: rng.Weibull, Shape: 1.7, Scale: 2, Location: 1}: func(x float64) float64 { return weibull.Survival(x - 1) },
		{Family: rng.Lognormal, Mu: 0.3, Sigma: 0.8}:             distuv.LogNormal{Mu: 0.3, Sigma: 0.8}.Survival,
		{Family: rng.Normal, Mu: 1, Sigma: 2}:                    distuv.Normal{Mu: 1, Sigma: 2}.Survival,
		{Family: rng.Gamma, Shape: 0.8, Scale: 2}:                distuv.Gamma{Alpha: 0.8, Beta: 0.5}.Survival,
		{Family: rng.Gamma, Shape: 2.5, Scale: 2}:                distuv.Gamma{Alpha: 2.5, Beta: 0.5}.Survival,
		{Family: rng.Uniform, Min: 1, Max: 4}:                    distuv.Uniform{Min: 1, Max: 4}.Survival,
		{Family: rng.Triangular, Min: 1, Mode: 2, Max: 4}:        distuv.NewTriangle(1, 4, 2, nil).Survival,
		{Family: rng.Triangular, Min: 0, Mode: 4, Max: 4}:        distuv.NewTriangle(0, 4, 4, nil).Survival,
	} {
		for _, age := range []float64{0, 0.5, 1.5, 3} {
			for _, u := range []float64{1e-4, 0.1, 0.5, 0.9, 0.9999} {
				if got := survival(inverseSurvival(&d, age, u)) / survival(age); !(math.Abs(got/u-1) < 1e-7) {
					t.Errorf("%+v from age %v: a share %v outlasts the draw for %v", d, age, got, u)
				}
			}
		}
	}
}

const pair = `
components: {a: {life: {rate: 1}, repair: {rate: 2}}, b: {life: {rate: 0.5}, repair: {rate: 1}}}
system: {parallel: [a, b]}`

// The spread of 200 estimates is known to 5%, so 25% is a false alarm about
// once in a million.
func TestStandardErrorsMatchTheSpread(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes 200 estimates")
	}
	m := parse(t, pair)
	names := []string{"reliability@2", "mttf", "life_stddev", "reliable_life@0.8", "failure_share:a@5", "downtime_share:a@5"}
	values, stderrs := make([][]float64, len(names)), make([][]float64, len(names))
	for seed := range uint64(200) {
		for i, e := range estimate(t, m, Options{Seed: seed, Runs: 1000}, names...) {
			values[i], stderrs[i] = append(values[i], e.Value), append(stderrs[i], e.Stderr)
		}
	}
	for i, name := range names {
		if ratio := stat.Mean(stderrs[i], nil) / stat.StdDev(values[i], nil); !(math.Abs(ratio-1) < 0.25) {
			t.Errorf("%s: the standard error is %.2f times the spread", name, ratio)
		}
	}
}

func TestHitsCountTheUnusualRuns(t *testing.T) {
	m := parse(t, "components: {a: {life: {rate: 0.01}, capacity: 0.7}}\nsystem: a")
	got := estimate(t, m, Options{Seed: 1, Runs: 5000}, "unreliability@1", "reliability@1", "mean_availability@1", "mean_capacity@1")
	failed := int64(math.Round(got[0].Value * 5000))
	for i, e := range got {
		if failed == 0 || e.Hits != failed || e.Samples != 5000 {
			t.Errorf("estimate %d is %+v, want %d hits", i, e, failed)
		}
	}
}

func TestBudget(t *testing.T) {
	o := Options{Seed: 1, Runs: 1e9, Work: 1e6}
	m := parse(t, pair)
	names := []string{"mttf_no_repair", "steady_availability", "availability@50"}
	got := estimate(t, m, o, names...)
	for i, truth := range []float64{1 + 2 - 1/1.5, 8.0 / 9, 8.0 / 9} {
		if !agrees(got[i], truth) || got[i].Samples > o.Work {
			t.Errorf("%s = %+v, want %v", names[i], got[i], truth)
		}
	}
	if again := estimate(t, m, o, names...); !slices.Equal(got, again) {
		t.Errorf("the same options gave %v, then %v", got, again)
	}

	endless := parse(t, "components: {a: {count: 2, life: {rate: 1}, repair: {rate: 1e9}}}\nsystem: {parallel: [a]}")
	got = estimate(t, endless, o, "mttf", "reliability@1")
	if got[0].Known || !got[1].Known {
		t.Errorf("want reliability alone to be known, got %+v", got)
	}
}

// Each flow tries all 4,096 subsets of the cells, and each run needs at least one flow.
func TestBudgetCountsTheWorkOfFlows(t *testing.T) {
	m := parse(t, `
components: {cell: {count: 12, capacity: 0.1, life: {rate: 0.01}}, a: {life: {rate: 0.1}}, b: {life: {rate: 0.1}}}
blocks: {bank: {parallel: [cell]}}
system: {parallel: [{series: [bank, a]}, {series: [bank, b]}]}`)
	o := Options{Seed: 1, Runs: 1000, Work: 2e6}
	if e := estimate(t, m, o, "mean_capacity@1")[0]; !e.Known || e.Samples > o.Work/4096 {
		t.Errorf("got %+v", e)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	queries := []spec.Query{{Measure: spec.Measure{Kind: spec.MTTF}}}
	if _, err := Run(ctx, parse(t, pair), queries, Options{Runs: 1e15, Work: 1e18}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// Random models must get answers within range for all but the shares, which
// have none if the system never went down, and quantiles of too few lives.
func TestRandomModelsGetAnswers(t *testing.T) {
	models := uint64(96)
	if testing.Short() {
		models = 32
	}
	for seed := range models {
		text := randmodel.YAML(seed, randmodel.Features{
			Markov: seed&1 != 0, NoRepair: seed&2 != 0, Tree: seed&4 != 0, Upkeep: seed&8 != 0, Gates: seed&16 != 0,
		})
		m := parse(t, text)
		queries, err := m.Queries()
		if err != nil {
			t.Fatal(err)
		}
		queries = slices.DeleteFunc(queries, func(q spec.Query) bool { return q.Kind.Traits().Span == spec.LongRun })
		estimates, err := Run(t.Context(), m, queries, Options{Seed: seed, Runs: 200, Work: 1e7})
		if err != nil {
			t.Fatal(err)
		}
		for i, e := range estimates {
			q := queries[i]
			low, high := q.Kind.Range()
			mayLack := slices.Contains([]spec.Kind{spec.FailureShare, spec.DowntimeShare, spec.CapacityLossShare, spec.ReliableLife, spec.LifetimeProfit}, q.Kind) ||
				q.Kind.ComparesRisk() // 0/0 if no run was down
			if !e.Known && !mayLack || !(e.Value >= low-1e-12 && e.Value <= high+1e-12 && e.Stderr >= 0) {
				t.Fatalf("%s = %+v\n%s", q, e, text)
			}
		}
	}
}

func TestEventsAllocateNothing(t *testing.T) {
	for seed := range uint64(20) {
		p := newPlant(parse(t, randmodel.YAML(seed, randmodel.Features{Upkeep: true, Gates: true})), true, seed)
		p.meter = &meter{ctx: t.Context(), share: 1e9}
		if n := testing.AllocsPerRun(20, func() { p.another(); p.runTo(200, false) }); n > 0 {
			t.Errorf("seed %d: %v allocations a run", seed, n)
		}
	}
}

func BenchmarkEvent(b *testing.B) {
	for name, text := range map[string]string{"pair": pair, "random": randmodel.YAML(3, randmodel.Features{Upkeep: true})} {
		b.Run(name, func(b *testing.B) {
			p := newPlant(parse(b, text), true, 1)
			p.meter = &meter{ctx: b.Context(), share: math.MaxInt64}
			for b.Loop() {
				p.another()
				p.runTo(1000, false)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(p.meter.steps), "ns/step")
		})
	}
}
