package control_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcsim/mcsim/internal/des/control"
	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/model"
)

const everyFamily = `
when_down: pause
crews: {c: 1}
components:
  a: {count: 2, life: {weibull: {shape: 0.6, scale: 9}}, repair: {lognormal: {mu: 0, sigma: 0.8}}, repair_keeps_age: 0.5}
  b: {count: 3, life: {weibull: {shape: 4, scale: 7, location: 1}}, repair: {gamma: {shape: 2, scale: 0.4}}, dormancy: 0.2, crew: c}
  d: {life: {uniform: {min: 2, max: 9}}, repair: {triangular: {min: 0, mode: 1, max: 2}}, capacity: 0.4, overload: 3}
  e: {life: {normal: {mean: 6, stddev: 4}}, repair: {normal: {mean: 0.5, stddev: 0.5}}, capacity: 0.4, overload: 2, repair_success: 0.7, preventive: {every: 7}}
  f: {life: {lognormal: {mu: 2, sigma: 1}}, repair: {mean: 1}, capacity: 0.4, crew: c, preventive: {at_age: 5.3, takes: {mean: 0.5}}}
system: {series: [{parallel: [a]}, {standby: [b], need: 2, switch_success: 0.9}, {load_share: [d, e, f]}]}`

// A control that has moved 300 times is taken to be normal. Each is allowed 5.5 standard
// errors, so that the thousand or so together give a false alarm once in 10,000 seeds.
func TestEveryControlHasAMeanOfZero(t *testing.T) {
	const horizon = 40
	sources := []string{everyFamily}
	for seed := range uint64(60) {
		sources = append(sources, randmodel.YAML(seed, randmodel.Features{Tree: seed%2 == 0, Upkeep: seed%3 != 0, Service: seed%5 < 2, Flow: seed%6 == 1}))
	}
	judged := 0
	for n, source := range sources {
		public, err := model.Parse("test.yaml", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		l := plant.NewLayout(spec.Open((*spec.Sealed)(public)), plant.Options{Capacity: true, SkipIdle: true})
		set := control.New(l, horizon, n%2*1000, 1000) // components share in every other model
		runs := 3000
		if n == 0 {
			set, runs = control.New(l, horizon, 1000, 0), 100_000
		}
		if set == nil {
			continue
		}
		pools := engine.NewPools(l.Sources)
		pools.Stream.Seed(1, 0, 0, 0, 0)
		m := plant.NewMachine(l, pools)
		ledger := set.Attach(m)
		sums, squares, hits := make([]float64, set.Len()), make([]float64, set.Len()), make([]int32, set.Len())
		for range runs {
			m.Reset()
			run := make([]float64, set.Len())
			for _, stretch := range [][2]float64{{0, horizon / 3}, {horizon / 3, horizon}} {
				ledger.Open(stretch[0], stretch[1])
				m.Skip(stretch[1], math.MaxInt64)
				for j, a := range ledger.Accounts {
					run[j], hits[j] = run[j]+a.Sum, hits[j]+a.Hits
				}
			}
			for j, x := range run {
				sums[j], squares[j] = sums[j]+x, squares[j]+x*x
			}
		}
		for j, sum := range sums {
			if hits[j] < 300 {
				continue
			}
			if judged++; !(math.Abs(sum) <= 5.5*math.Sqrt(squares[j])) {
				t.Errorf("control %d is %.1f standard errors from 0 in\n%s", j, sum/math.Sqrt(squares[j]), source)
			}
		}
	}
	if judged < 100 {
		t.Errorf("only %d controls were judged", judged)
	}
}

func TestFitFindsTheMultiples(t *testing.T) {
	public, err := model.Parse("test.yaml", []byte("components: {a: {life: {mean: 1}, repair: {mean: 1}}, b: {life: {mean: 2}, repair: {mean: 1}}}\nsystem: {series: [a, b]}"))
	if err != nil {
		t.Fatal(err)
	}
	pilot := control.New(plant.NewLayout(spec.Open((*spec.Sealed)(public)), plant.Options{}), 1, 4, 0).NewPilot()
	random := rand.New(rand.NewPCG(1, 2))
	var results []float64
	for run := range 10_000 {
		// The third would need a multiple below 0, and the fourth has hardly moved.
		a := []control.Account{{Hits: 1}, {Hits: 1}, {Hits: 1}, {}}
		for j := range a {
			a[j].Sum = random.NormFloat64()
		}
		if a[1].Sum += a[0].Sum / 2; run < 29 {
			a[3].Hits = 1
		}
		pilot.Begin()
		pilot.Add(a)
		results = append(results, 7+3*a[0].Sum+2*a[1].Sum-a[2].Sum+a[3].Sum)
	}
	// The standard errors are 0.016 for a multiple, and 1.4% for a variance.
	f := pilot.Fit(results, 1)
	for j, want := range []float64{3, 2, 0, 0} {
		if got := f.Multiples[j]; math.Abs(got-want) > 0.08 || want == 0 && got != 0 {
			t.Errorf("multiple %d is %v, want %v", j, got, want)
		}
	}
	if math.Abs(f.Before/22-1) > 0.07 || math.Abs(f.After/2-1) > 0.07 {
		t.Errorf("the variance falls from %v to %v, want from 22 to 2", f.Before, f.After)
	}
}
