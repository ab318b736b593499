package validate

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/scenarios"
)

// Each call of Run below raises a false alarm with a chance of at most 1e-3.

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(source string) *model.Model { return must(model.Parse("test.yaml", []byte(source))) }

func TestPlantedErrorInARateIsCaught(t *testing.T) {
	if testing.Short() {
		t.Skip("an error of 1% takes millions of runs to find")
	}
	for name, param := range map[string]string{"exponential": "rate", "feeding": "sr"} {
		m := must(must(scenarios.Load(name)).With(model.Changes{Measures: []string{"mttf"}}))
		wrong := must(m.With(model.Changes{Params: map[string]float64{param: 1.01 * m.Params()[param]}}))
		s := &session{Options: Options{Seed: 1}, simulated: open(wrong)}
		r := must(s.run(t.Context(), []*model.Model{m}))
		if r.Passed || slices.ContainsFunc(r.Models[0].Checks, func(c Check) bool { return c.Verdict != Disagrees }) {
			t.Errorf("%s: not every engine was caught: %s", name, must(json.Marshal(r.Models[0].Checks)))
		}
	}
}

func TestSecondSimulatorCatchesAPlantedError(t *testing.T) {
	m := must(must(scenarios.Load("weibull")).With(model.Changes{Measures: []string{"mttf"}}))
	for a, want := range map[float64]Verdict{1: Agrees, 1.05: Disagrees} {
		given := must(m.With(model.Changes{Params: map[string]float64{"a": a}}))
		s := &session{Options: Options{Runs: 100_000}, skipExact: true, simulated: open(given)}
		checks := must(s.run(t.Context(), []*model.Model{m})).Models[0].Checks
		if len(checks) != 2 || slices.ContainsFunc(checks, func(c Check) bool { return c.Verdict != want || c.Second == nil }) {
			t.Errorf("a = %v: %s", a, must(json.Marshal(checks)))
		}
	}
}

func TestFeedingPaper(t *testing.T) {
	if testing.Short() {
		t.Skip("it checks some hundred claims")
	}
	r := must(Run(t.Context(), Options{Runs: 10_000}, must(scenarios.Load("feeding"))))
	confirmed, refuted := 0, map[string]float64{}
	for _, c := range r.Models[0].Claims {
		if c.Verdict == Refuted {
			refuted[c.Text] = float64(*c.Exact)
		} else if c.Verdict == Confirmed && c.Wrt != "" {
			confirmed++
		}
	}
	if !r.Passed || confirmed != 94 || len(refuted) != 2 || math.Abs(refuted["0.9760"]-0.986005) > 1e-6 || math.Abs(refuted["-68.171"]+80.344) > 1e-3 {
		t.Errorf("passed %v, %d derivatives confirmed, refuted %v", r.Passed, confirmed, refuted)
	}
}

func check(t *testing.T, runs int64, skipExact bool, m *model.Model) *Report {
	s := &session{Options: Options{Runs: runs}, skipExact: skipExact}
	return must(s.run(t.Context(), []*model.Model{m}))
}

func TestClaimVerdicts(t *testing.T) {
	if testing.Short() {
		t.Skip("it validates 14 models")
	}
	const constant, wearing = "{rate: 1/m}", "{weibull: {shape: 2, mean: m}}"
	for _, c := range []struct {
		life, claim string
		want        Verdict
		passed      bool
	}{
		{constant, "value: 100.0", Confirmed, true},
		{constant, "formula: m/1.01", Refuted, false},
		{constant, "value: 99.0, known_wrong: a slip", Refuted, true},
		{constant, "value: 100.0, known_wrong: a slip", Confirmed, false},
		{constant, "value: inf", Refuted, false},
		{"{rate: 0/m}", "value: inf", Confirmed, true},
		{constant, "derivative: m, formula: 1", Confirmed, true},
		{wearing, "value: 100", Confirmed, true},
		{wearing, "formula: m/1.01", Refuted, false},
		{wearing, "formula: m", Undecided, true},
		{wearing, "value: 100.0", Undecided, true},
		{wearing, "value: inf", Undecided, true},
		{wearing, "derivative: m, value: 1.0", Confirmed, true},
		{wearing, "derivative: m, value: 1.10", Refuted, false},
	} {
		m := parse("times: [1]\nmeasures: [reliability]\nparams: {m: 100}\ncomponents: {a: {life: " + c.life + "}}\nsystem: a\nclaims: [{measure: mttf, " + c.claim + "}]")
		r := check(t, 200_000, c.life == wearing, m)
		if got := r.Models[0].Claims[0]; got.Verdict != c.want || r.Passed != c.passed {
			t.Errorf("%s, %s: passed %v, %s", c.life, c.claim, r.Passed, must(json.Marshal(got)))
		}
	}
}

func TestTheRunsNeededDecideAClaim(t *testing.T) {
	m := parse("components: {a: {life: {weibull: {shape: 2, mean: 100}}}}\nsystem: a\nclaims: [{measure: mttf, value: 100}]")
	first := check(t, 5000, true, m).Models[0].Claims[0]
	again := check(t, first.RunsNeeded, true, m).Models[0].Claims[0]
	if first.Verdict != Undecided || first.RunsNeeded > 1e6 || again.Verdict != Confirmed {
		t.Errorf("%s, then with %d runs %s", first.Verdict, first.RunsNeeded, again.Verdict)
	}
}

func TestStaleClaimsAreNotJudged(t *testing.T) {
	m := must(must(scenarios.Load("exponential")).With(model.Changes{Params: map[string]float64{"rate": 0.02}}))
	r := must(Run(t.Context(), Options{Runs: 1000}, m))
	if claims := r.Models[0].Claims; !r.Passed || claims[0].Verdict != NotJudged || claims[len(claims)-1].Verdict != Confirmed {
		t.Errorf("got %s", must(json.Marshal(claims)))
	}
}

func TestOnlyWeightedRunsHavePowerOnRareFailures(t *testing.T) {
	m := parse("times: [10]\nmeasures: [unreliability]\ncomponents: {a: {count: 2, life: {rate: 1e-5}, repair: {rate: 1}}}\nsystem: {parallel: [a]}")
	got := map[string]Verdict{}
	r := must(Run(t.Context(), Options{Runs: 50_000}, m))
	for _, c := range r.Models[0].Checks {
		got[c.Engine+" "+c.Method] = c.Verdict
	}
	want := map[string]Verdict{"events plain": Undecided, "chain plain": Undecided, "events rare": Agrees}
	if !reflect.DeepEqual(got, want) || r.Comparisons != 3 || !r.Passed {
		t.Errorf("got %v from %d comparisons", got, r.Comparisons)
	}
}

func TestReportIsTheSameOnAnyWorkersAndSurvivesJSON(t *testing.T) {
	models := []*model.Model{must(scenarios.Load("repairable-pair")), must(scenarios.Load("radio-tubes"))}
	one, seven := must(Run(t.Context(), Options{Runs: 20_000, Workers: 1}, models...)), must(Run(t.Context(), Options{Runs: 20_000, Workers: 7}, models...))
	seven.Timing.Seconds = one.Timing.Seconds
	page := must(json.Marshal(one))
	var back Report
	if err := json.Unmarshal(page, &back); err != nil || !strings.HasPrefix(string(page), `{"format":1,`) {
		t.Fatal(err, string(page))
	}
	if string(must(json.Marshal(back))) != string(must(json.Marshal(seven))) {
		t.Error("the reports differ")
	}
}

func TestInterruptLeavesTheRestUndecided(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := Run(ctx, Options{Runs: 100_000, Progress: func(done, _ int64) {
		if done == 1 {
			cancel()
		}
	}}, must(scenarios.Load("exponential")))
	checks := r.Models[0].Checks
	if !errors.Is(err, context.Canceled) || !r.Partial || r.Passed || checks[0].Verdict != Agrees || checks[len(checks)-1].Verdict != Undecided {
		t.Errorf("got %v, %s", err, must(json.Marshal(r)))
	}
}

// The chance of a miss is summed over the binomial distribution itself.
func TestSmallCountsKeepTheirLevel(t *testing.T) {
	const level, q = 1e-6, spec.Unreliability
	for _, n := range []float64{1000, 5e6} {
		for _, expected := range []float64{0.1, 1, 3, 14, 50, 200} {
			p, missed := expected/n, 0.0
			for k, chance := 0.0, math.Exp(n*math.Log1p(-p)); k < 400; k, chance = k+1, chance*(n-k)/(k+1)*p/(1-p) {
				in := widenTails(nil, spec.Query{Measure: spec.Measure{Kind: q}}, estimators.Interval{Estimate: k / n}, int64(n), true, 1-level)
				if p < in.Low || p > in.High {
					missed += chance
				}
			}
			if missed > level || missed < level/1000 {
				t.Errorf("%v hits expected in %v: a miss has chance %v", expected, n, missed)
			}
		}
	}
}

// One run in 1e7 is down for the whole time, which adds ten times what the short outages do.
// No plain run sees it, so their narrow intervals are no evidence against the right value.
func TestPlainRunsThatMissARareLossDoNotDisagree(t *testing.T) {
	m := parse(`
times: [1]
measures: [mean_unavailability]
components:
  flicker: {life: {rate: 1}, repair: {rate: 1e8}}
  dud: {life: {rate: 2e-7}}
system: {series: [flicker, dud]}
claims: [{measure: mean_unavailability, time: 1, value: 1.1e-7}]`)
	for _, skipExact := range []bool{false, true} {
		if r := check(t, 20_000, skipExact, m); !r.Passed {
			t.Errorf("%s", must(json.Marshal(r.Models)))
		}
	}
}

// The second simulator cannot find the flow through so many units on several paths.
func TestWhatTheSecondSimulatorRefusesIsUndecided(t *testing.T) {
	m := parse(`
times: [100]
measures: [mean_capacity, capacity_loss_share, mean_unavailability]
components:
  cell: {count: 70, capacity: 0.1, life: {mean: 1e5}}
  line: {count: 2, life: {mean: 100}}
blocks: {bank: {parallel: [cell]}}
system: {parallel: [{series: [bank, "line[1]"]}, {series: [bank, "line[2]"]}]}`)
	r := check(t, 5000, true, m)
	for _, c := range r.Models[0].Checks {
		refused := c.Verdict == Undecided && strings.Contains(c.Notes[0], "several paths")
		if flow := c.Measure != "mean_unavailability"; flow && !refused || !flow && c.Verdict != Agrees {
			t.Errorf("%s", must(json.Marshal(c)))
		}
	}
	if !r.Passed || len(r.Models[0].Checks) < 4 {
		t.Errorf("passed %v with %d checks", r.Passed, len(r.Models[0].Checks))
	}
}
