package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/model"
)

// pausingBlocks makes a plant whose pauses catch repairs under way, outlast them, and are held by several blocks at once.
func pausingBlocks(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 0))
	source := "when_down: pause\ncomponents:\n  d: {life: {mean: 20}, repair: {mean: 0.5}, preventive: {every: 11, takes: 1}}\n"
	blocks, n := "d", 1+random.IntN(4)
	for i := range n {
		count := 2 + random.IntN(4)
		source += fmt.Sprintf("  c%d: {count: %d, life: {weibull: {shape: %g, scale: %g}}, repair: {lognormal: {mu: %d, sigma: 1.2}}}\n",
			i, count, math.Exp(1-3.5*random.Float64()), math.Exp(4*random.Float64()-1), -1-random.IntN(4))
		blocks += fmt.Sprintf(", {parallel: [c%d], need: %d}", i, 1+random.IntN(count-1))
	}
	return source + fmt.Sprintf("system: {parallel: [%s], need: %d}", blocks, n+random.IntN(2))
}

// On paired luck, a machine with shortcuts must play the very history that the rules do.
func TestShortcutsChangeNothing(t *testing.T) {
	sources := []string{`
components:
  a: {count: 4, life: {weibull: {shape: 2, scale: 9}}, repair: {mean: 1}, dormancy: 0.3, crew: c, costs: {repair: 2}}
  b: {count: 3, life: {mean: 7}, repair: {fixed: 1}, crew: c, priority: 1}
  d: {count: 3, life: {fixed: 5}, repair: {fixed: 1}}
  e: {life: {mean: 30}, repair: {mean: 1}, crew: c, preventive: {every: 8, takes: 1}}
crews: {c: 2}
common_cause: [{members: [a], after: {mean: 40}, probability: 0.3}]
system: {series: [{standby: [a], need: 2, switch_success: 0.8}, {standby: [b]}, {parallel: [d, e], need: 2}]}`, `
components:
  a: {count: 2, life: {fixed: 0.9}, repair: {fixed: 0}, inspection: {every: 0.3, first: 0}, failed_at_start: 0.5}
  b: {life: {mean: 3}, repair: {fixed: 0.1}, inspection: {every: 0.7, first: 5}}
system: {series: [a, b]}`, `
components:
  a: {count: 4, life: {weibull: {shape: 2, scale: 5}}, repair: {mean: 2}}
  b: {life: {mean: 3}, repair: {mean: 1}}
  c: {life: {mean: 4}, repair: {uniform: {min: 1, max: 2}}}
  d: {life: {rate: 0}, repair: {mean: 1}}
  e: {life: {mean: 2}, repair: {rate: 0}}
  f: {life: {mean: 2}, repair: {rate: 0}}
  g: {life: {mean: 2}, repair: {mean: 1}}
system: {parallel: [{parallel: [a], need: 3}, {parallel: [b, c, d], need: 2}, {parallel: [e, f, g], need: 2}], need: 2}`}
	for seed := range uint64(60) {
		sources = append(sources, pausingBlocks(seed))
	}
	fleet := `
components:
  a: {count: 40, life: {weibull: {shape: 2, scale: 9}}, repair: {mean: 0.5}}
  b: {count: 20, life: {mean: 50}, repair: {fixed: 0.1}}
  c: {count: 2, life: {mean: 9}, repair: {mean: 1}, preventive: {every: 8, takes: 1}}
system: {series: [{parallel: [a, c], need: 37}, b]}`
	sources = append(sources, fleet, fleet)
	models := uint64(600)
	if testing.Short() {
		models = 100
	}
	for seed := range models {
		sources = append(sources, randmodel.YAML(seed, randmodel.Features{Tree: seed%2 == 0, Upkeep: seed%3 == 0, Gates: seed%7 == 0}))
	}
	for n, source := range sources {
		public, err := model.Parse("test.yaml", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		capacity := n%4 < 2
		var both [2]*history
		for i := range both {
			l := &fastpath.Layout{Layout: plant.NewLayout(spec.Open((*spec.Sealed)(public)), plant.Options{Separate: true, Costs: true, Capacity: capacity, SkipIdle: i == 1})}
			if i == 1 {
				l = fastpath.NewLayout(l.Layout, n%2 == 0)
			}
			both[i] = newHistory(l, true)
			both[i].open(t.Context(), trial.Batch{Seed: 1})
		}
		slow, fast := both[0], both[1]
		for range 10 {
			slow.begin()
			fast.begin()
			// Each pause moves the repairs against each other, so rounding errors grow with the number of pauses.
			for more := true; more && (!slow.Pause || slow.Failures() < 50); {
				more = slow.Advance(150, math.MaxInt64)
				if fast.Advance(150, math.MaxInt64) != more || more && math.Abs(slow.Now()-fast.Now()) > 1e-9 || slow.Down() != fast.Down() ||
					slow.Failures() != fast.Failures() || slow.Cost() != fast.Cost() || slow.Down() && slow.Blame() != fast.Blame() ||
					capacity && slow.Capacity() != fast.Capacity() {
					t.Fatalf("the histories part at %g and %g in\n%s", slow.Now(), fast.Now(), source)
				}
			}
		}
	}
}
