package plan_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

func tryPlan(ctx context.Context, t *testing.T, source string, s plan.Settings) (*plan.Plan, error) {
	t.Helper()
	parsed, err := model.Parse("test.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	m := spec.Open((*spec.Sealed)(parsed))
	queries, err := m.Queries()
	if err != nil {
		t.Fatal(err)
	}
	return plan.New(ctx, m, queries, s)
}

func newPlan(t *testing.T, source string, s plan.Settings) *plan.Plan {
	t.Helper()
	p, err := tryPlan(t.Context(), t, source, s)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// run makes the runs from first, which starts a batch, up to end.
func run(t *testing.T, p *plan.Plan, seed uint64, first, end int64) *plan.Tally {
	t.Helper()
	worker, tally := p.NewWorker(), p.NewTally()
	for ; first < end; first += p.Batch {
		if err := worker.Run(t.Context(), seed, first, min(first+p.Batch, end), tally); err != nil {
			t.Fatal(err)
		}
	}
	return tally
}

const (
	// Failures come at rate 1 and repairs at rate 2, so each unit is down a third of the time.
	markovPair = "components: {a: {count: 2, life: {rate: 1}, repair: {rate: 2}}}\nsystem: {parallel: [a]}"
	// The shorter of two such lives is Weibull with shape 2 and scale 1/√2.
	wearingSeries = "components: {a: {count: 2, life: {weibull: {shape: 2, scale: 1}}}}\nsystem: {series: [a]}"
	wearingUnit   = "components: {a: {life: {weibull: {shape: 2, mean: 3}}, repair: {fixed: 1}}}\nsystem: a"
	// Each unit has failed by time t with the chance 1 - exp(-t/1e4).
	soundPair = "components: {a: {count: 2, life: {rate: 1e-4}}}\nsystem: {parallel: [a]}"
)

func soundPairFailedBy(t float64) float64 { return math.Pow(math.Expm1(-t/1e4), 2) }

// Each row must come from the engine and method that docs/methods.md names, and meet
// its closed form to 5 standard errors: a false alarm once in a million rows.
func TestEachRowGetsItsEngineAndMethod(t *testing.T) {
	type row struct {
		engine, method string
		value          float64
	}
	for _, c := range []struct {
		name, source string
		settings     plan.Settings
		want         []row
	}{
		{"a tree without repair", "times: [0.5]\nmeasures: [reliability, mttf]\n" + wearingSeries, plan.Settings{},
			[]row{{engine.Lifetimes, plan.Plain, math.Exp(-0.5)}, {engine.Lifetimes, plan.Plain, math.Sqrt(math.Pi / 8)}}},
		{"a Markov model", "measures: [mttf, steady_availability]\n" + markovPair, plan.Settings{Engine: plan.Auto, Method: plan.Auto},
			[]row{{engine.Chain, plan.Plain, 2.5}, {engine.Chain, plan.Plain, 8.0 / 9}}},
		{"neither", "measures: [mttf, steady_availability]\n" + wearingUnit, plan.Settings{},
			[]row{{engine.Events, plan.Plain, 3}, {engine.Events, plan.Plain, 0.75}}},
		{"with and without repair", "measures: [mttf, mttf_no_repair]\n" + markovPair, plan.Settings{},
			[]row{{engine.Chain, plan.Plain, 2.5}, {engine.Lifetimes, plan.Plain, 1.5}}},
		{"a forced engine", "measures: [mttf, mttf_no_repair]\n" + markovPair, plan.Settings{Engine: engine.Events},
			[]row{{engine.Events, plan.Plain, 2.5}, {engine.Events, plan.Plain, 1.5}}},
		{"what a forced engine cannot serve", "measures: [mttf, mttf_no_repair]\n" + markovPair, plan.Settings{Engine: engine.Lifetimes},
			[]row{{engine.Events, plan.Plain, 2.5}, {engine.Lifetimes, plan.Plain, 1.5}}},
		{"paired runs", "measures: [mttf]\n" + markovPair, plan.Settings{Paired: true},
			[]row{{engine.Events, plan.Plain, 2.5}}},
		{"rare early and common late", "times: [1, 1e4]\nmeasures: [unreliability]\n" + soundPair, plan.Settings{},
			[]row{{engine.Events, plan.Rare, soundPairFailedBy(1)}, {engine.Lifetimes, plan.Plain, soundPairFailedBy(1e4)}}},
		{"what the rare method does not take", "times: [5000]\nmeasures: [unreliability, life_stddev]\n" + soundPair, plan.Settings{Method: plan.Rare},
			[]row{{engine.Events, plan.Rare, soundPairFailedBy(5000)}, {engine.Lifetimes, plan.Plain, 1e4 * math.Sqrt(1.25)}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := newPlan(t, c.source, c.settings)
			answers := p.Answers(run(t, p, 1, 0, 20_000), 0.95)
			if len(answers) != len(c.want) {
				t.Fatalf("%d answers, want %d", len(answers), len(c.want))
			}
			for i, a := range answers {
				want := c.want[i]
				agrees := math.Abs(a.Estimate.Estimate-want.value) <= 5*a.Stderr && a.Stderr <= 0.03*want.value
				if a.Engine != want.engine || a.Method != want.method || !agrees {
					t.Errorf("%v is %+v, want %+v", p.Queries[i].Measure, a, want)
				}
			}
		})
	}
}

// With no failure in n runs, the exact upper bound solves (1-p)^n = 2.5%.
func TestPlainRunsBoundWhatTheyNeverSaw(t *testing.T) {
	const runs = 1000
	p := newPlan(t, "times: [1]\nmeasures: [unreliability]\n"+soundPair, plan.Settings{Method: plan.Plain})
	a, bound := p.Answers(run(t, p, 1, 0, runs), 0.95)[0], 1-math.Pow(0.025, 1.0/runs)
	if a.Method != plan.Plain || !a.Unvaried || a.Low != 0 || !(math.Abs(a.High/bound-1) < 1e-9) {
		t.Errorf("got %+v, want the interval from 0 to %g", a, bound)
	}
}

func TestARowSaysWhyTheRareMethodWasNotUsed(t *testing.T) {
	p := newPlan(t, "measures: [mttf]\n"+soundPair, plan.Settings{Method: plan.Rare})
	a := p.Answers(run(t, p, 1, 0, 1000), 0.95)[0]
	if a.Method != plan.Plain || !strings.Contains(strings.Join(a.Notes, "\n"), "plain runs were used") {
		t.Errorf("got %+v", a)
	}
}

func TestWrongSettingsAreBadInput(t *testing.T) {
	for _, c := range []struct {
		source   string
		settings plan.Settings
		says     string
	}{
		{"measures: [mttf]\n" + markovPair, plan.Settings{Engine: "steam"}, `"steam"`},
		{"measures: [mttf]\n" + markovPair, plan.Settings{Method: "guess"}, `"guess"`},
		{"measures: [mttf]\n" + markovPair, plan.Settings{Engine: engine.Chain, Method: plan.Rare}, "events engine"},
		{"measures: [mttf]\n" + markovPair, plan.Settings{Engine: engine.Lifetimes}, "repair"},
		{"measures: [mttf]\n" + wearingUnit, plan.Settings{Engine: engine.Chain}, "not Markov"},
		{"times: [1]\nmeasures: [birnbaum]\n" + markovPair, plan.Settings{Engine: engine.Chain}, "measures"},
	} {
		_, err := tryPlan(t.Context(), t, c.source, c.settings)
		if _, bad := errors.AsType[*spec.InputError](err); !bad || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v gave %v, want bad input that says %s", c.settings, err, c.says)
		}
	}
}

func TestCancelIsNotBadInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, s := range []plan.Settings{{}, {Engine: engine.Chain}, {Method: plan.Rare}} {
		if _, err := tryPlan(ctx, t, "measures: [mttf]\n"+markovPair, s); !errors.Is(err, context.Canceled) {
			t.Errorf("%+v gave %v", s, err)
		}
	}
}

// With common random numbers, times that are all twice as long make every life of
// the system twice as long, and not only their mean.
func TestPairedPlansShareTheirRandomNumbers(t *testing.T) {
	const slower = "components: {a: {count: 2, life: {rate: 0.5}, repair: {rate: 1}}}\nsystem: {parallel: [a]}"
	lead := newPlan(t, "measures: [mttf]\n"+markovPair, plan.Settings{Paired: true})
	p := newPlan(t, "measures: [mttf]\n"+slower, plan.Settings{Paired: true})
	if !p.Follow(lead) {
		t.Fatal("the plans do not pair")
	}
	mttf := func(p *plan.Plan) float64 { return p.Answers(run(t, p, 1, 0, 500), 0.95)[0].Estimate.Estimate }
	if ratio := mttf(p) / mttf(lead); !(math.Abs(ratio-2) < 1e-12) {
		t.Errorf("the ratio is %v, want 2", ratio)
	}
	if newPlan(t, "measures: [mttf]\n"+wearingSeries, plan.Settings{Paired: true}).Follow(lead) {
		t.Error("a plan follows one on another engine")
	}
}

func TestAFollowerTakesTheSamplesOfItsLead(t *testing.T) {
	const twoUnits = "components: {a: {count: 2, life: {weibull: {shape: 2, mean: 3}}, repair: {fixed: 1}}}\nsystem: {series: [a]}"
	lead := newPlan(t, "measures: [steady_availability]\n"+wearingUnit, plan.Settings{Paired: true})
	p := newPlan(t, "measures: [steady_availability]\n"+twoUnits, plan.Settings{Paired: true})
	samples := func(p *plan.Plan) int64 { return p.Answers(run(t, p, 1, 0, 3000), 0.95)[0].Samples }
	if samples(p) >= samples(lead) {
		t.Fatal("the larger plant should take fewer long histories for the same runs")
	}
	if !p.Follow(lead) || samples(p) != samples(lead) || p.Batch != lead.Batch {
		t.Errorf("%q does not follow %q", p.Signature(), lead.Signature())
	}
}
