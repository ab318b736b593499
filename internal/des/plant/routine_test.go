package plant_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/rng"
)

// drawn supplies a few draws at a time, so that routine events often find none ready.
type drawn struct {
	sources []plant.Source
	stream  rng.Stream
}

func (d *drawn) More(source int) []float64 {
	draws := make([]float64, 7)
	d.sources[source].Dist.Fill(draws, &d.stream)
	return draws
}

func variedPlants() []string {
	sources := []string{`
when_down: pause
crews: {c: 2}
stocks: {s: {size: 1, lead_time: 3}}
components:
  a: {count: 4, life: {weibull: {shape: 2, scale: 9}}, repair: {mean: 1}, dormancy: 0.3, crew: c, costs: {repair: 2}}
  b: {count: 2, life: {mean: 7}, repair: {fixed: 1}, crew: c, priority: 1, stock: s}
  d: {count: 6, life: {weibull: {shape: 3, scale: 8}}, repair: {mean: 1}, crew: c, capacity: 0.3, preventive: {at_age: 6, takes: 0.5}}
  e: {count: 2, life: {mean: 4}, repair: {mean: 1}, dormancy: 1}
system: {series: [{standby: [a], need: 2}, {standby: [b]}, {parallel: [d], need: 3}, {standby: [e]}]}`}
	for seed := range uint64(400) {
		coin := rand.New(rand.NewPCG(seed, 0))
		flip := func() bool { return coin.IntN(2) == 0 }
		sources = append(sources, randmodel.YAML(seed, randmodel.Features{Tree: flip(), Upkeep: flip(), Gates: flip(), Service: flip(), Flow: flip(), Timed: flip()}))
	}
	return sources
}

func seeded(l *plant.Layout) *plant.Machine {
	supply := &drawn{sources: l.Sources}
	supply.stream.Seed(1, 0, 0, 0, 0)
	return plant.NewMachine(l, supply)
}

func TestLossesAreTheSameIfFailuresAreNotCounted(t *testing.T) {
	for _, source := range variedPlants() {
		var losses [2][3]float64
		for i := range losses {
			m := seeded(machine(t, source, plant.Options{Costs: true, Capacity: true, Uncounted: i == 1}).Layout)
			m.Reset()
			m.Skip(300, 2000)
			downtime, shortfall := m.Losses()
			losses[i] = [3]float64{downtime, shortfall, m.Cost()}
		}
		if !floats.EqualApprox(losses[0][:], losses[1][:], 1e-12) {
			t.Fatalf("the losses are %v and %v in\n%s", losses[0], losses[1], source)
		}
	}
}

func TestRoutineEventsFollowTheRules(t *testing.T) {
	for n, source := range variedPlants() {
		var stories [2][]any
		for i := range stories {
			l := machine(t, source, plant.Options{Costs: true, Capacity: n%2 == 0}).Layout
			if i == 1 {
				l.DropRoutines()
			}
			m := seeded(l)
			m.Listen = func(h plant.Happening) { stories[i] = append(stories[i], h) }
			for m.Reset(); m.Advance(300, 2000) && m.Events < 2000; {
				downtime, shortfall := m.Losses()
				stories[i] = append(stories[i], downtime, shortfall, m.Cost(), m.Blame(), m.Due(int(m.Events)%m.Clocks()))
			}
		}
		if !slices.Equal(stories[0], stories[1]) { // a NaN fails too
			t.Fatalf("the histories part in\n%s", source)
		}
	}
}
