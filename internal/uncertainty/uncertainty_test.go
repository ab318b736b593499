package uncertainty

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/result"
)

func find(t *testing.T, r *result.Result, measure string, filters ...result.Filter) *result.Row {
	t.Helper()
	row, err := r.Find(measure, filters...)
	if err != nil {
		t.Fatal(err)
	}
	return row
}

func holds(t *testing.T, row *result.Row, want, widest float64) {
	t.Helper()
	if low, high := float64(*row.Low), float64(*row.High); !(low <= want && want <= high && high-low <= widest) {
		t.Errorf("%s: %v to %v should hold %v, within %v; %q", row.Measure, low, high, want, widest, row.Notes)
	}
}

// sure asks for intervals that miss about once in 100,000 times.
func sure(samples int64) Options {
	o := Options{Samples: samples}
	o.Confidence = 1 - 1e-5
	return o
}

// With one rate that is gamma(k, θ), both units have failed with the chance 1 - 2(1 + θt)^-k + (1 + 2θt)^-k.
// Two draws would give the square of 1 - (1 + θt)^-k, which is 0.309.
func TestAParamIsSharedByAllThatUseIt(t *testing.T) {
	r := run(t, `{times: 1, measures: unreliability, params: {rate: {gamma: {shape: 2, scale: 0.5}}, same: rate},
  components: {a: {life: {rate: rate}}, b: {life: {mean: 1/same}}}, system: {parallel: [a, b]}}`, sure(4096))
	holds(t, find(t, r, "unreliability"), 1-2/2.25+0.25, 1e-3)
	holds(t, find(t, r, "unreliability", result.Wrt("rate")), 1, 0)
}

// The mean of 1/rate is the integral of 1/r from 0, which is infinite. From 0.01 on, it is finite.
func TestAMeanThatIsInfiniteGetsAWarning(t *testing.T) {
	for least, infinite := range map[string]bool{"0": true, "0.01": false} {
		r := run(t, `{measures: mttf, params: {rate: {uniform: {min: `+least+`, max: 1}}}, components: {a: {life: {rate: rate}}}, system: a}`, sure(16384))
		if row := find(t, r, "mttf"); (len(row.Notes) > 0) != infinite {
			t.Errorf("from %s: %v to %v, %q", least, *row.Low, *row.High, row.Notes)
		}
	}
}

// The solver has no answer for a Weibull pair that is repaired. The pair lasts for ever beside the unit in
// series with it, whose mean life is then the system's.
func TestSomeMeasuresAreSolvedAndOthersSimulated(t *testing.T) {
	o := sure(256)
	o.Runs, o.Percentiles = 400, []float64{0.25}
	r := run(t, `
measures: [mttf, mttf_no_repair]
params: {life: {uniform: {min: 1, max: 3}}}
components: {u: {life: {mean: life}}, pair: {count: 2, life: {weibull: {shape: 2, scale: 1e9}}, repair: {uniform: {min: 1, max: 2}}}}
system: {series: [u, {parallel: [pair]}]}`, o)
	for measure, simulated := range map[string]bool{"mttf": true, "mttf_no_repair": false} {
		holds(t, find(t, r, measure, result.AtPercentile(0.25)), 1.5, 0.5)
		if holds(t, find(t, r, measure), 2, 0.3); (find(t, r, measure).Engine != "") != simulated {
			t.Errorf("%s: simulated is %v", measure, !simulated)
		}
	}
}

// Two units with a mean life of 1/rate and repairs that take 1 fail together, by the time 1000, with a chance of about
// 2 rate^2 (1000 - 1/2), to within some parts in a million. Plain runs would see none of that.
func TestRareFailuresGetWeightedRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("plans weighted runs for each sample")
	}
	r := run(t, `{times: 1000, measures: unreliability, params: {rate: {uniform: {min: 1e-6, max: 3e-6}}},
  components: {u: {count: 2, life: {rate: rate}, repair: {fixed: 1}}}, system: {parallel: [u]}}`, sure(32))
	holds(t, find(t, r, "unreliability"), 1999*13e-12/3, 1e-8)
	if r.Method != "rare" {
		t.Errorf("the method is %q", r.Method)
	}
}

func TestCutsAreSearched(t *testing.T) {
	// The least is inside the box, the greatest at a corner, and a narrow hill hides from the corners and the middle.
	r := run(t, formula("x: {fuzzy: [0, 1, 4]}, y: {fuzzy: [-1, 0, 0.5, 2]}, z: {fuzzy: [0, 0.5, 1]}",
		"1 + (x - 2)^2 + (y - 0.1*x)^2 + 3*exp(-((z - 0.83)/0.03)^2)"), Options{})
	for alpha, want := range map[float64][2]float64{0: {1, 12}, 0.5: {1, 1 + 2.25 + 1.44 + 3*math.Exp(-64.0/9)}, 1: {2, 2.16}} {
		row := find(t, r, "cost", result.AtAlpha(alpha))
		if math.Abs(float64(*row.Low)-want[0]) > 1e-7 || math.Abs(float64(*row.High)-want[1]) > 1e-7 {
			t.Errorf("the cut at %v is %v to %v, not %v", alpha, *row.Low, *row.High, want)
		}
	}
}

func TestSimulatedCutsHoldTheTrueOnes(t *testing.T) {
	o := sure(0)
	o.Method, o.Runs = "plain", 20_000
	r := run(t, `{measures: mttf, params: {x: {fuzzy: [0, 1, 3]}}, components: {u: {life: {mean: 5 - (x - 1.7)^2}}}, system: u}`, o)
	for alpha, want := range map[float64][2]float64{0: {2.11, 5}, 0.75: {4.0975, 4.96}, 1: {4.51, 4.51}} {
		row := find(t, r, "mttf", result.AtAlpha(alpha))
		holds(t, row, want[0], want[1]-want[0]+0.25)
		holds(t, row, want[1], want[1]-want[0]+0.25)
	}
}

func TestWhatCannotBeKnownIsNotGivenAnInterval(t *testing.T) {
	unit := func(params string) string {
		return "{times: 0, measures: [mttf, reliability], params: {" + params + "}, components: {u: {life: {rate: a*b}}}, system: u}"
	}
	// The mean of 1/a is infinite.
	r := run(t, unit("a: {uniform: {min: 0, max: 1}}, b: {uniform: {min: 1, max: 1.01}}"), sure(4096))
	if holds(t, find(t, r, "mttf", result.AtPercentile(0.5)), 1.99, 0.05); !find(t, r, "mttf", result.Wrt("a")).Inconclusive {
		t.Error("a share of an infinite variance has an interval")
	}
	if row := find(t, r, "reliability", result.Wrt("a")); *row.VarianceShare != 0 || row.Notes == nil {
		t.Errorf("a measure that does not vary has the share %+v", row)
	}
	r = run(t, unit("a: {gamma: {shape: 0.5, scale: 1}}, b: 1"), sure(4096))
	if !find(t, r, "mttf").Inconclusive {
		t.Error("an infinite mean has an interval")
	}
	r = run(t, unit("a: {empirical: [0, 1, 1, 1]}, b: 1"), sure(256))
	if holds(t, find(t, r, "mttf", result.AtPercentile(0.5)), 1, 1e-8); !math.IsInf(float64(*find(t, r, "mttf").Estimate), 1) {
		t.Error("a unit that may never fail has a finite mean life")
	}
	r = run(t, unit("a: {normal: {mean: 3.5, stddev: 1}}, b: 1"), sure(1<<14))
	if r.Samples > 1<<14-1 || r.Samples < 1<<14-16 || !strings.Contains(r.Notes[0], "no model for") {
		t.Errorf("%d samples, and the notes %q", r.Samples, r.Notes)
	}
	if _, err := json.Marshal(run(t, unit("a: {uniform: {min: 1, max: 2}}, b: {fuzzy: [0, 1, 2]}"), sure(2))); err != nil {
		t.Error(err)
	}
}

func TestARowWithNoAnswerCostsNoRuns(t *testing.T) {
	for _, method := range []string{"", "plain"} {
		o := sure(64)
		o.Method, o.Runs = method, 100
		r := run(t, "{times: 0, measures: downtime_share, params: {a: {uniform: {min: 1, max: 2}}}, components: {u: {life: {rate: a}}}, system: u}", o)
		if len(r.Results) != 1 || !r.Results[0].Inconclusive || r.Runs != 0 {
			t.Errorf("method %q: %+v", method, r)
		}
	}
}

func TestRefusals(t *testing.T) {
	for source, want := range map[string]string{
		formula("a: 1", "a"): "no param is uncertain",
		"{params: {a: {normal: {mean: 1, stddev: 1}}}, components: {u: {life: {rate: a}}}, system: u}":        "must be 0 or more",
		"{params: {a: {fuzzy: [-1, 5, 9]}}, components: {u: {life: {rate: a}}}, system: u}":                   "all the values of a fuzzy param",
		"{times: a, params: {a: {uniform: {min: 1, max: 2}}}, components: {u: {life: {rate: 1}}}, system: u}": "other rows",
	} {
		if _, err := attempt(t, source, sure(256)); !errors.As(err, new(*result.InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

func TestFiguresDependOnNeitherWorkersNorShards(t *testing.T) {
	const source = `{times: 1, measures: [unreliability, mttf], params: {a: {lognormal: {median: 1, error_factor: 2}}, k: {fuzzy: [1, 2, 3]}},
  components: {u: {count: 2, life: {weibull: {shape: k, scale: a}}}}, system: {parallel: [u]}}`
	for _, method := range []string{"", "plain"} {
		o := Options{Samples: 70}
		o.Method, o.Runs, o.Workers = method, 50, 1
		want := run(t, source, o)
		o.Workers = 3
		s, err := New(t.Context(), open(t, source), nil, o)
		if err != nil {
			t.Fatal(err)
		}
		total := NewState()
		for shard := range 3 {
			part := NewState()
			err := s.WorkShard(t.Context(), part, shard, 3)
			text, _ := json.Marshal(part)
			if part, _ = s.Decode(text); err != nil || total.Merge(part) != nil || len(part.Pieces) > 0 && total.Merge(part) == nil {
				t.Fatalf("shard %d: %v", shard, err)
			}
		}
		if got, err := s.Result(total); err != nil || !reflect.DeepEqual(got.Results, want.Results) {
			t.Errorf("method %q: the shards give other figures; %v", method, err)
		}
	}
}

func TestAnInterruptedStudyReportsWhatItHas(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s, err := New(ctx, open(t, formula("x: {uniform: {min: 0, max: 2}}", "x")), nil, sure(1<<16))
	state := NewState()
	if err != nil || s.WorkShard(ctx, state, 1, 4) != nil {
		t.Fatal(err)
	}
	cancel()
	r, err := s.Run(ctx, state)
	if !errors.Is(err, context.Canceled) || !r.Partial || r.Samples != 1<<14 {
		t.Fatalf("%+v, %v", r, err)
	}
	holds(t, find(t, r, "cost"), 1, 0.1)
}
