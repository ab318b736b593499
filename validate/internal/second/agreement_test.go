package second_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/validate/internal/second"
)

// Each comparison raises a false alarm about once in 5e8 (6 standard errors),
// or somewhat more often for skewed measures. There are about 40,000.
const agreeWithin = 6

// TestRandomModelsAgree holds every engine and both methods, the exact solver
// and the second simulator against each other. MCSIM_RANDOM_MODELS sets the
// number of models of each kind.
func TestRandomModelsAgree(t *testing.T) {
	models := uint64(8)
	if n, err := strconv.ParseUint(os.Getenv("MCSIM_RANDOM_MODELS"), 10, 64); err == nil {
		models = n
	}
	for name, features := range map[string]randmodel.Features{
		"markov":        {Markov: true},
		"markov_upkeep": {Markov: true, Upkeep: true},
		"markov_gates":  {Markov: true, Upkeep: true, Gates: true},
		"markov_tree":   {Markov: true, NoRepair: true, Tree: true},
		"tree":          {NoRepair: true, Tree: true},
		"general":       {},
		"upkeep":        {Upkeep: true},
		"gates":         {NoRepair: true, Gates: true},
		"markov_not":    {Markov: true, Upkeep: true, Gates: true, Negation: true},
		"not":           {Upkeep: true, Negation: true},
		"everything":    {Upkeep: true, Gates: true},
	} {
		for seed := range models {
			t.Run(fmt.Sprintf("%s/%d", name, seed), func(t *testing.T) {
				t.Parallel()
				source := randmodel.YAML(seed, features)
				m, err := model.Parse("random.yaml", []byte(source))
				if err != nil {
					t.Fatal(err)
				}
				if compareAll(t, spec.Open((*spec.Sealed)(m)), seed); t.Failed() {
					t.Log("\n" + source)
				}
			})
		}
	}
}

func compareAll(t *testing.T, m *spec.Model, seed uint64) {
	queries, err := m.Queries()
	if err != nil {
		t.Fatal(err)
	}
	// Each component can cost two more histories of a run, so the seed picks one.
	queries = slices.DeleteFunc(queries, func(q spec.Query) bool { return q.Kind.ComparesRisk() && q.Of != int(seed)%len(m.Components) })
	exacts, _, err := exact.Solve(t.Context(), m, queries, exact.Cheap)
	if err != nil {
		t.Fatal(err)
	}
	references, err := second.Run(t.Context(), m, queries, second.Options{Seed: seed, Runs: 3000, Work: 2e7})
	if err != nil {
		t.Fatal(err)
	}
	compared := 0
	compare := func(who string, q spec.Query, got, want, stderr float64) {
		compared++
		if got != want && !(math.Abs(got-want) <= agreeWithin*stderr+1e-9*(1+math.Abs(want))) {
			t.Errorf("%s: %v at %g of %d is %g, want %g with standard error %.2g", who, q.Measure, q.Time, q.Of, got, want, stderr)
		}
	}
	for i, x := range exacts {
		if r := references[i]; !math.IsNaN(x) {
			if r.Known && r.Hits >= 100 && !math.IsInf(x, 0) {
				compare("second simulator", queries[i], r.Value, x, r.Stderr)
			}
			references[i] = second.Estimate{Value: x, Known: true, Hits: math.MaxInt64}
		}
	}

	for _, settings := range []plan.Settings{
		{Engine: engine.Events, Method: plan.Plain}, {Engine: engine.Events, Method: plan.Plain, Paired: true},
		{Engine: engine.Chain}, {Engine: engine.Lifetimes}, {Method: plan.Rare},
	} {
		options := job.Options{Settings: settings, Runs: 8000, Seed: seed, Workers: 1, SkipExact: true}
		if settings.Method == plan.Rare && (seed%4 != 0 || !m.Coherent()) {
			continue
		}
		j, err := job.New(t.Context(), m, queries, options)
		if err != nil && settings.Method == "" {
			continue // the engine does not take this model
		} else if err != nil {
			t.Fatal(err)
		}
		state := j.NewState()
		if err := j.Work(t.Context(), state, job.Span{End: options.Runs}); err != nil {
			t.Fatal(err)
		}
		for i, a := range j.Answers(state) {
			r := references[i]
			if a.Estimate.Estimate < a.Low || a.Estimate.Estimate > a.High {
				t.Errorf("%+v: %v lies outside its own interval: %+v", settings, queries[i].Measure, a)
			}
			// A few runs cannot tell whether failure is certain.
			if r.Known && r.Hits >= 100 && !a.Shaky && math.IsInf(r.Value, 0) == math.IsInf(a.Estimate.Estimate, 0) {
				compare(fmt.Sprintf("%s %s", a.Engine, a.Method), queries[i], a.Estimate.Estimate, r.Value, math.Hypot(a.Stderr, r.Stderr))
			}
		}
	}
	if compared == 0 {
		t.Error("nothing could be compared")
	}
}
