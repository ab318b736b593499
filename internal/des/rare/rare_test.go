package rare_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/des/rare"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

func parse(t *testing.T, source string) *spec.Model {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return spec.Open((*spec.Sealed)(m))
}

func query(kind spec.Kind, time float64) spec.Query {
	return spec.Query{Measure: spec.Measure{Kind: kind}, Time: time}
}

// prepare returns the experiment for queries that must be able to share one.
func prepare(t *testing.T, source string, queries ...spec.Query) rare.Plan {
	t.Helper()
	groups := rare.Group(queries)
	if len(groups) != 1 {
		t.Fatalf("the queries need %d experiments", len(groups))
	}
	p, err := rare.New(t.Context(), parse(t, source), groups[0], math.Inf(1))
	if err != nil || p.WhyNot != "" {
		t.Fatal("no experiment:", err, p.WhyNot)
	}
	return p
}

func sample(t *testing.T, p rare.Plan, b trial.Batch) *trial.Sheet {
	t.Helper()
	sheet := p.NewSheet()
	if err := p.NewRunner().Run(t.Context(), b, sheet); err != nil {
		t.Fatal(err)
	}
	if sheet.Samples != int64(b.Size) {
		t.Fatalf("%d samples, want %d", sheet.Samples, b.Size)
	}
	return sheet
}

// Three units that wear out and are never repaired. All have failed by time 10
// with the chance (1 - exp(-(10/1000)^2))^3, about 1e-12.
const triple = "components: {a: {count: 3, life: {weibull: {shape: 2, scale: 1000}}}}\nsystem: {parallel: [a]}"

var tripleBy10 = math.Pow(-math.Expm1(-1e-4), 3)

func TestThePilotFindsTheChanceOfFailure(t *testing.T) {
	p := prepare(t, triple, query(spec.Unreliability, 10))
	if ratio := p.Tail.Forecast(1).Mean / tripleBy10; !(ratio > 0.5 && ratio < 2) {
		t.Errorf("the chance is %g, want about %g", p.Tail.Forecast(1).Mean, tripleBy10)
	}
}

func TestABatchFollowsFromItsFields(t *testing.T) {
	q := query(spec.Unreliability, 10)
	p, batch := prepare(t, triple, q), trial.Batch{Seed: 1, Experiment: 2, First: 300, Size: 300}
	want := p.Estimate(q, sample(t, p, batch), 0.95)

	// Another pilot, and a runner that has done other work, change no bit.
	again := prepare(t, triple, q)
	runner, sheet := again.NewRunner(), again.NewSheet()
	for _, b := range []trial.Batch{{Seed: 9, Size: 77}, batch} {
		sheet.Reset()
		if err := runner.Run(t.Context(), b, sheet); err != nil {
			t.Fatal(err)
		}
	}
	if got := again.Estimate(q, sheet, 0.95); !reflect.DeepEqual(got, want) {
		t.Errorf("the same batch gave %+v, then %+v", want, got)
	}

	for _, other := range []trial.Batch{
		{Seed: 2, Experiment: 2, First: 300, Size: 300},
		{Seed: 1, Experiment: 3, First: 300, Size: 300},
		{Seed: 1, Experiment: 2, First: 600, Size: 300},
	} {
		if p.Estimate(q, sample(t, p, other), 0.95).Estimate == want.Estimate {
			t.Errorf("%+v repeats %+v", other, batch)
		}
	}
}

func TestTooFewSamplesAreInconclusive(t *testing.T) {
	q := query(spec.Unreliability, 10)
	p := prepare(t, triple, q)
	if e := p.Estimate(q, sample(t, p, trial.Batch{Seed: 1, Size: 10}), 0.95); !e.Inconclusive || e.Low > 0 || e.High < 1 {
		t.Errorf("ten samples gave %+v", e)
	}
}

// The units cannot fail before time 50. Weighted runs that find no failure have
// no way to bound what they missed, so they must not offer an interval.
func TestFindingNoFailureIsInconclusive(t *testing.T) {
	q := query(spec.Unreliability, 10)
	p := prepare(t, "components: {a: {life: {rate: 0.01}, repair: {rate: 1}}, b: {life: {uniform: {min: 50, max: 60}}}}\nsystem: {parallel: [a, b]}", q)
	if e := p.Estimate(q, sample(t, p, trial.Batch{Seed: 1, Size: 500}), 0.95); !e.Inconclusive || e.Estimate > 0 || p.Tail.Forecast(1).Mean != 0 {
		t.Errorf("got %+v, and a chance of %g from the pilot", e, p.Tail.Forecast(1).Mean)
	}
}

// One unit is lost for good sooner or later, and the long run is then that of the other.
func TestALongRunWaitsForWhatIsNeverRepaired(t *testing.T) {
	q := query(spec.SteadyUnavailability, 0)
	p := prepare(t, "components: {a: {life: {rate: 1e-3}, repair: {rate: 1}}, b: {life: {rate: 1e-6}}}\nsystem: {parallel: [a, b]}", q)
	if e, want := p.Estimate(q, sample(t, p, trial.Batch{Seed: 1, Size: 400}), 1-1e-6), 1/1001.0; e.Shaky || e.Low > want || e.High < want {
		t.Errorf("got %+v, want %g", e, want)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := rare.New(ctx, parse(t, triple), []spec.Query{query(spec.Unreliability, 10)}, math.Inf(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// documented are the measures that docs/methods.md promises.
var documented = []spec.Kind{
	spec.Reliability, spec.Unreliability, spec.Availability, spec.Unavailability, spec.MeanAvailability,
	spec.MeanUnavailability, spec.SteadyAvailability, spec.SteadyUnavailability, spec.Failures, spec.MTTF,
	spec.LifeStdDev, spec.ReliableLife, spec.FailureFrequency, spec.MTBF, spec.MeanCapacity, spec.Cost, spec.Profit, spec.CostRate,
	spec.Birnbaum, spec.FussellVesely, spec.RiskReduction, spec.FailureShare, spec.DowntimeShare, spec.SteadyCapacity, spec.Shortfall,
	spec.PhaseFailure,
}

func TestTakesTheDocumentedMeasures(t *testing.T) {
	for _, measure := range spec.AllMeasures() {
		q := spec.Query{Measure: measure, Time: 1}
		if got, want := rare.Takes(q), slices.Contains(documented, q.Kind); got != want {
			t.Errorf("Takes(%v) = %v", measure, got)
		}
	}
	if rare.Takes(query(spec.MeanUnavailability, 0)) {
		t.Error("a mean over no time is taken")
	}
}

func TestGroupsHoldEachQueryOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var queries []spec.Query
		left := map[spec.Query]int{}
		for range 1 + random.IntN(20) {
			q := query(documented[random.IntN(len(documented))], 0)
			if q.Kind.Traits().Timed {
				q.Time = float64(1 + random.IntN(12))
			}
			queries = append(queries, q)
			left[q]++
		}
		before := slices.Clone(queries)
		for _, group := range rare.Group(queries) {
			for _, q := range group {
				left[q]--
				if first := group[0]; q.Kind.Traits().Span != first.Kind.Traits().Span || max(q.Time, first.Time) > 1.5*min(q.Time, first.Time) {
					t.Fatalf("%v at %g shares a search with %v at %g", q.Measure, q.Time, first.Measure, first.Time)
				}
			}
		}
		for q, n := range left {
			if n != 0 {
				t.Fatalf("%v at %g is missing %d times from the groups of %v", q.Measure, q.Time, n, before)
			}
		}
		if !slices.Equal(queries, before) {
			t.Fatal("the caller's queries were reordered")
		}
	}
}

// Outages here last some hundred events, so they run under the true law, also
// across the report time. The birth-death chain has the weights 1, 0.08, 0.0048,
// 0.0384 and 0.1536, and has long settled. The test misses once in a million times.
func TestLongOutagesAreNotBiased(t *testing.T) {
	const storms = `components: {a: {count: 4, life: {mean: 50}, repair: {mean: 1}, crew: c, overload: [1, 200, 200]}}
crews: {c: 1}
system: {load_share: [a], need: 2}`
	q := query(spec.Unavailability, 500)
	p := prepare(t, storms, q)
	e, want := p.Estimate(q, sample(t, p, trial.Batch{Seed: 1, Size: 3000}), 1-1e-6), 0.192/1.2768
	if e.Inconclusive || e.Low > want || e.High < want || e.Stderr > want/10 {
		t.Errorf("got %+v, want %g", e, want)
	}
}
