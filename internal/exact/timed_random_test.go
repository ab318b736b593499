package exact

import (
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
)

// RandomTimed returns the sources of some plants that change with time.
func RandomTimed(usual int, markov func(seed int) bool) (sources []string) {
	if n, err := strconv.Atoi(os.Getenv("MCSIM_RANDOM_MODELS")); err == nil {
		usual = n
	}
	for seed := range usual {
		sources = append(sources, randmodel.YAML(uint64(seed), randmodel.Features{Timed: true, Markov: markov(seed), NoRepair: seed%5 == 4,
			Tree: seed%4 < 2, Upkeep: seed%3 == 0, ProofTests: seed%9 == 0, Gates: seed%7 == 0, Service: seed%11 < 3, Flow: seed%13 < 4, Negation: seed%17 == 0}))
	}
	return sources
}

// The chain of the whole plays the rules. The methods that take a plant apart reason about them.
func TestTimedModulesAgreeWithTheWholeChain(t *testing.T) {
	compared, l := map[spec.Kind]int{}, Cheap.limits()
	for seed, source := range RandomTimed(30, func(int) bool { return true }) {
		whole := parse(t, "%s", source)
		for _, kind := range []history{{}, {firstLife: true}, {firstLife: true, noRepair: true}} {
			m := whole
			queries := slices.DeleteFunc(everyQuery(t, m), func(q spec.Query) bool {
				return kind != historyOf(q) || q.Kind.ComparesRisk() || m.Phases != nil && !kind.firstLife && !followsFromDelivery(m, q.Kind)
			})
			if kind.noRepair {
				m = m.WithoutRepair()
			}
			by := solveModular
			if m.Phases != nil && kind.firstLife {
				by = solveMission
			} else if m.Phases != nil {
				by = solveDelivery
			}
			got := by(t.Context(), m, queries, l)
			if !slices.ContainsFunc(got, func(a Answer) bool { return a.Reason == nil }) {
				continue
			}
			for i, want := range solveUndivided(t.Context(), m, queries, l) {
				if a := got[i]; a.Reason == nil && want.Reason == nil {
					if compared[queries[i].Kind]++; differ(a, want) || a.Error > 1e-5*(1+math.Abs(a.Value)) {
						t.Errorf("model %d: %v %+v is %+v, want %+v in\n%s", seed, queries[i].Measure, queries[i], a, want, source)
						break
					}
				}
			}
		}
	}
	for _, k := range []spec.Kind{spec.Unreliability, spec.PhaseFailure, spec.MTTF, spec.ReliableLife, spec.MeanUnavailability, spec.Failures,
		spec.Shortfall, spec.SteadyCapacity, spec.MeanDownTime} {
		if t.Log(spec.Measure{Kind: k}, compared[k]); compared[k] < 3 {
			t.Errorf("only %d values of %v came from modules", compared[k], spec.Measure{Kind: k})
		}
	}
}
