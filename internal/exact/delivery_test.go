package exact

import (
	"errors"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/model"
)

// The chain of the whole plant takes its flows from the machine, and has no decision diagram.
func TestDeliveriesAndNetworksAgreeWithTheWholeChain(t *testing.T) {
	models, compared := uint64(300), map[spec.Kind]int{}
	if testing.Short() {
		models = 40
	}
	for seed := range models {
		source := randmodel.YAML(seed, randmodel.Features{Markov: true, Upkeep: true, Flow: seed%4 > 0, Service: seed%3 == 0, Gates: seed%5 == 0})
		public, err := model.Parse("test.yaml", []byte(source))
		if err != nil {
			t.Fatal(err, source)
		}
		m := spec.Open((*spec.Sealed)(public))
		if statespace.Check(m) != nil || len(m.Units) > 6 {
			continue
		}
		queries := slices.DeleteFunc(everyQuery(t, m), func(q spec.Query) bool { return historyOf(q) != history{} })
		compareSolvers(t, m, queries, source, map[spec.Kind]int{})

		queries = slices.DeleteFunc(queries, func(q spec.Query) bool { return !followsFromDelivery(m, q.Kind) })
		answers := solveDelivery(t.Context(), m, queries, Full.limits())
		if errors.Is(answers[0].Reason, errNoFactoring) {
			continue
		}
		for i, want := range solveUndivided(t.Context(), m, queries, Full.limits()) {
			if got := answers[i]; got.Reason != nil || want.Reason != nil || differ(got, want) {
				t.Fatalf("%+v is %+v, want %+v in\n%s", queries[i], got, want, source)
			}
			compared[queries[i].Kind]++
		}
	}
	for _, k := range []spec.Kind{spec.MeanCapacity, spec.Shortfall, spec.SteadyCapacity, spec.CapacityProbability, spec.Unavailability} {
		if compared[k] < int(models)/15 {
			t.Errorf("only %d values of %v came from the delivery", compared[k], spec.Measure{Kind: k})
		}
	}
}
