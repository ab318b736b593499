package second_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/internal/thorough"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/validate/internal/second"
)

// Each comparison raises a false alarm about once in 5e8 (6 standard errors),
// or somewhat more often for skewed measures. There are about 20,000.
const agreeWithin = 6

// Odd periods that seldom come round together can make the warm-up of a timed plant longer than this.
const longestWarmUp = 5000

const defaultModels = 8 // of each kind

// Timed plants are dear, so of their default models only one gets the full number of runs.
const fullRuns, fullTimedModel = 8000, 5

var kinds = map[string]randmodel.Features{
	"markov":         {Markov: true},
	"markov_upkeep":  {Markov: true, Upkeep: true},
	"markov_gates":   {Markov: true, Upkeep: true, Gates: true},
	"markov_tree":    {Markov: true, NoRepair: true, Tree: true},
	"tree":           {NoRepair: true, Tree: true},
	"general":        {},
	"upkeep":         {Upkeep: true},
	"gates":          {NoRepair: true, Gates: true},
	"markov_not":     {Markov: true, Upkeep: true, Gates: true, Negation: true},
	"not":            {Upkeep: true, Negation: true},
	"markov_service": {Markov: true, Upkeep: true, Gates: true, Service: true},
	"proof_tests":    {Markov: true, Upkeep: true, Gates: true, Service: true, ProofTests: true},
	"service":        {Upkeep: true, Service: true},
	"service_tree":   {NoRepair: true, Tree: true, Service: true},
	"markov_flow":    {Markov: true, Upkeep: true, Gates: true, Service: true, Flow: true},
	"flow":           {Upkeep: true, Flow: true},
	"flow_tree":      {NoRepair: true, Tree: true, Flow: true},
	"timed":          {Timed: true, Upkeep: true, Service: true},
	"timed_markov":   {Timed: true, Markov: true, Upkeep: true, Gates: true},
	"timed_mission":  {Timed: true, NoRepair: true, Gates: true, Service: true},
	"timed_buffers":  {Timed: true, Buffers: true, Upkeep: true, Flow: true},
	"everything":     {Upkeep: true, Gates: true},
}

// coverage is how much was compared.
type coverage struct{ models, rows int }

// contestant is one way to find the measures.
type contestant struct {
	name     string
	settings plan.Settings
	// mayRefuse says which models lie outside what docs/methods.md promises. If it
	// is nil, none does.
	mayRefuse func(randmodel.Features, *spec.Model) bool
	// The least that must be compared in a full and in a short run. The rows
	// are at most three quarters of those that are compared.
	full, short coverage
}

var solver = contestant{name: "exact solver", full: coverage{25, 1300}, short: coverage{3, 90}}

var simulators = []contestant{
	{name: "events", settings: plan.Settings{Engine: engine.Events, Method: plan.Plain},
		full: coverage{80, 3000}, short: coverage{9, 330}},
	{name: "paired events", settings: plan.Settings{Engine: engine.Events, Method: plan.Plain, Paired: true},
		full: coverage{80, 3000}, short: coverage{9, 330}},
	{name: "control variates", settings: plan.Settings{Engine: engine.Events},
		full: coverage{25, 200}, short: coverage{4, 25}},
	{name: "chain", settings: plan.Settings{Engine: engine.Chain, Method: plan.Plain},
		mayRefuse: func(f randmodel.Features, m *spec.Model) bool {
			// With states and upkeep, each kind of history may have a measure that the engine lacks.
			return !f.Markov || f.Timed || f.ProofTests || mendsAtOnce(m) || f.Upkeep && len(m.States()) > 0
		},
		full: coverage{30, 520}, short: coverage{4, 60}},
	{name: "lifetimes", settings: plan.Settings{Engine: engine.Lifetimes, Method: plan.Plain},
		mayRefuse: func(f randmodel.Features, m *spec.Model) bool {
			return !f.NoRepair || !f.Tree || f.Service || f.Timed || changesSpeedOfBlock(m) || m.Outlet() != m.System
		},
		full: coverage{11, 135}, short: coverage{1, 5}},
	{name: "rare", settings: plan.Settings{Engine: engine.Events, Method: plan.Rare},
		mayRefuse: func(_ randmodel.Features, m *spec.Model) bool {
			return !m.Coherent() || structure.Analyze(m).All().Any(structure.EmpiricalOnset|structure.Threshold|structure.Timed)
		},
		full: coverage{13, 240}, short: coverage{1, 1}},
}

const controlledRuns = 10_000

// controllable reports whether control variates can narrow the interval of a query.
func controllable(q spec.Query) bool {
	amounts := []spec.Kind{spec.MeanAvailability, spec.MeanUnavailability, spec.Failures, spec.Cost, spec.Profit, spec.MeanCapacity, spec.Shortfall}
	return slices.Contains(amounts, q.Kind) && !q.NoRepair
}

// mendsAtOnce reports whether a repair takes no time, so that an outage may have no state in a chain.
func mendsAtOnce(m *spec.Model) bool {
	return slices.ContainsFunc(m.Components, func(c spec.Component) bool { return c.Diagram == nil && c.Repair.Mean() == 0 })
}

// changesSpeedOfBlock reports whether a block is a warm spare or carries an
// overload, so that the units of one member may age at different speeds.
func changesSpeedOfBlock(m *spec.Model) bool {
	for _, b := range m.Blocks {
		for _, member := range b.Members {
			for _, u := range m.UnitsUnder(member) {
				c := m.ComponentOf(u)
				if u != member && (b.Kind == spec.Standby && c.Dormancy > 0 || b.Kind == spec.LoadShare && len(c.Overload) > 0) {
					return true
				}
			}
		}
	}
	return false
}

func modelsOfEachKind() int {
	if n, err := strconv.Atoi(os.Getenv("MCSIM_RANDOM_MODELS")); err == nil {
		return n
	}
	if !thorough.On() {
		return 1
	}
	return defaultModels
}

// TestRandomModelsAgree holds every engine and both methods, the exact solver
// and the second simulator against each other. It also fails if one of them refuses
// a model that it should take, or is compared on too few. MCSIM_RANDOM_MODELS sets
// the number of models of each kind.
func TestRandomModelsAgree(t *testing.T) {
	models := modelsOfEachKind()
	var lock sync.Mutex
	played, seen := 0, map[string]coverage{}
	t.Cleanup(func() {
		if played < models*len(kinds) {
			return // some were left out with -run, or have failed already
		}
		for _, c := range append(simulators, solver) {
			got, least := seen[c.name], c.full
			if !thorough.On() || models < defaultModels {
				least = c.short
			}
			t.Logf("%s: compared on %+v", c.name, got)
			if got.models < least.models || got.rows < least.rows {
				t.Errorf("%s: want at least %+v", c.name, least)
			}
		}
	})
	for name, features := range kinds {
		for seed := range uint64(models) {
			t.Run(fmt.Sprintf("%s/%d", name, seed), func(t *testing.T) {
				t.Parallel()
				source := randmodel.YAML(seed, features)
				defer func() {
					if t.Failed() {
						t.Log("\n" + source)
					}
				}()
				rows := compareAll(t, source, features, seed)
				lock.Lock()
				defer lock.Unlock()
				played++
				for who, n := range rows {
					seen[who] = coverage{seen[who].models + 1, seen[who].rows + n}
				}
			})
		}
	}
}

// compareAll returns on how many rows of a model each contestant was compared.
// Rows that never vary are compared too, but not counted.
func compareAll(t *testing.T, source string, features randmodel.Features, seed uint64) map[string]int {
	parsed, err := model.Parse("random.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	m := spec.Open((*spec.Sealed)(parsed))
	queries, err := m.Queries()
	if err != nil {
		t.Fatal(err)
	}
	// A risk measure can cost two more histories of a run for each component, and has one
	// engine. So the seed picks one component, and only the first settings ask about it.
	risks := slices.DeleteFunc(slices.Clone(queries), func(q spec.Query) bool { return !q.Kind.ComparesRisk() || q.Of != int(seed)%len(m.Components) })
	others := slices.DeleteFunc(queries, func(q spec.Query) bool { return q.Kind.ComparesRisk() })
	// So it is with the long run of a timed plant.
	costly := func(q spec.Query) bool { return features.Timed && q.Kind.Traits().Span == spec.LongRun }
	longRun := slices.DeleteFunc(slices.Clone(others), func(q spec.Query) bool { return !costly(q) })
	others = slices.DeleteFunc(others, costly)
	if warmUp, _ := engine.FitCalendars(m, engine.WarmUp(m)); warmUp > longestWarmUp {
		longRun = nil
	}
	queries = slices.Concat(others, risks, longRun)
	exacts, _, err := exact.Solve(t.Context(), m, queries, exact.Cheap)
	if err != nil {
		t.Fatal(err)
	}
	slow, runs := second.Options{Seed: seed, Runs: 3000, Work: 2e7}, int64(fullRuns)
	if !thorough.On() || features.Timed && seed < defaultModels && seed != fullTimedModel {
		slow.Runs, slow.Work, runs = 600, 2e6, 1000
	}
	references, err := second.Run(t.Context(), m, queries, slow)
	if err != nil {
		t.Fatal(err)
	}
	rows, constant := map[string]int{}, 0
	compare := func(who string, q spec.Query, got, want, stderr float64) {
		if got != want && !(math.Abs(got-want) <= agreeWithin*stderr+1e-9*(1+math.Abs(want))) {
			t.Errorf("%s: %v at %g of %d is %g, want %g with standard error %.2g", who, q.Measure, q.Time, q.Of, got, want, stderr)
		}
	}
	for i, x := range exacts {
		if r := references[i]; !math.IsNaN(x) {
			if r.Known && r.Hits >= 100 && !math.IsInf(x, 0) {
				compare("second simulator", queries[i], r.Value, x, r.Stderr)
				rows[solver.name]++
			}
			references[i] = second.Estimate{Value: x, Known: true, Hits: math.MaxInt64}
		}
	}

	asked := queries
	for _, c := range simulators {
		// The rare method takes ten times as long as all the others together.
		if c.settings.Method == plan.Rare && (seed%4 != 0 || features.Timed && seed < defaultModels || !thorough.On() && features != kinds["tree"]) {
			continue
		}
		runs := runs
		if c.settings.Method == "" {
			// Controls must pay for all the measures together, and are used only from many runs on.
			asked, runs = slices.DeleteFunc(slices.Clone(others), func(q spec.Query) bool { return !controllable(q) }), controlledRuns
		}
		j, err := job.New(t.Context(), m, asked, job.Options{Settings: c.settings, Runs: runs, Seed: seed, Workers: 1, SkipExact: true})
		asked = others
		if _, refused := errors.AsType[*spec.InputError](err); refused && c.mayRefuse != nil && c.mayRefuse(features, m) {
			continue
		} else if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		state := j.NewState()
		if err := j.Work(t.Context(), state, job.Span{End: runs}); err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		for i, a := range j.Answers(state) {
			q := j.Plan.Queries[i]
			r := references[slices.Index(queries, q)]
			if a.Estimate.Estimate < a.Low || a.Estimate.Estimate > a.High {
				t.Errorf("%s: %v lies outside its own interval: %+v", c.name, q.Measure, a)
			}
			who := fmt.Sprintf("%s (%s, %s)", c.name, a.Engine, a.Method)
			// Where times are fixed, every run of both may give one value. It must be the same.
			if r.Known && r.Stderr == 0 && r.Samples >= 100 && a.Unvaried && a.Samples >= 100 {
				compare(who, q, a.Estimate.Estimate, r.Value, 0)
				constant++
			}
			// A few runs cannot tell whether failure is certain.
			if r.Known && r.Hits >= 100 && !a.Shaky && math.IsInf(r.Value, 0) == math.IsInf(a.Estimate.Estimate, 0) {
				compare(who, q, a.Estimate.Estimate, r.Value, math.Hypot(a.Stderr, r.Stderr))
				// A row that was handed to another engine or method does not count.
				if a.Engine == c.settings.Engine && a.Method == cmp.Or(c.settings.Method, plan.Control) {
					rows[c.name]++
				}
			}
		}
	}
	if len(rows)+constant == 0 {
		t.Error("nothing could be compared")
	}
	return rows
}
