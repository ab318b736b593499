package sim_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/mcsim/mcsim/sim"
)

// These plants settle too slowly to be simulated, or never.
func TestWhatCannotBeReachedIsInconclusive(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates up to the limit on events")
	}
	for name, source := range map[string]string{
		"two modes with slow moves between them": `
measures: steady_unavailability
states: {run: up, trip: down, worn: up, halt: down}
transitions:
  - {from: run, to: trip, rate: 0.1}
  - {from: trip, to: run, after: {lognormal: {mean: 0.1, stddev: 0.1}}}
  - {from: run, to: worn, rate: 1e-7}
  - {from: worn, to: halt, rate: 0.1}
  - {from: halt, to: worn, rate: 1}
  - {from: worn, to: run, rate: 1e-7}`,
		"preventive work in step": `
measures: steady_unavailability
components: {a: {count: 2, life: {weibull: {shape: 4, scale: 1e5}}, repair: {mean: 24}, preventive: {at_age: 1000, takes: 8}}}
system: {parallel: [a]}`,
		"a repair that a busy crew never gets to": `
measures: steady_unavailability
components:
  urgent: {count: 20, life: {mean: 100}, repair: {lognormal: {mean: 15, stddev: 10}}, crew: c, priority: 1}
  minor: {life: {mean: 1e8}, repair: {mean: 1}, crew: c}
crews: {c: 1}
system: {series: [minor, {parallel: [urgent]}]}`,
		"wear without end": `
measures: steady_unavailability
components: {a: {life: {weibull: {shape: 1.05, scale: 1e4}}, repair: {fixed: 1}, repair_keeps_age: 1}}
system: a`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if row := run(t, parse(t, source), sim.Options{Runs: 1000, Seed: 1}).Results[0]; !row.Inconclusive {
				t.Errorf("got %g without a doubt", *row.Estimate)
			}
		})
	}
}

func TestAUnitWithoutRepairIsStruckInTheEnd(t *testing.T) {
	if testing.Short() {
		t.Skip("the warm-up is long")
	}
	const plant = `
measures: steady_availability
components:
  board: {life: never}
  pump: {life: {mean: 1000}, repair: {fixed: 10}}
system: {series: [board, pump]}
`
	for _, rule := range []string{
		"common_cause: [{members: board, after: {mean: 100}, probability: 1e-4}]",
		"dependencies: [{trigger: pump, fails: [board], probability: 1e-4}]",
	} {
		if row := run(t, parse(t, plant+rule), sim.Options{Runs: 50, Seed: 1}).Results[0]; *row.Estimate != 0 {
			t.Errorf("%s: got %g, want 0", rule, *row.Estimate)
		}
	}
}

func TestALongTailCountsInFull(t *testing.T) {
	if testing.Short() {
		t.Skip("the warm-up is long")
	}
	m := parse(t, "measures: steady_unavailability\ncomponents: {a: {life: {lognormal: {mu: 5, sigma: 2.6}}, repair: {mean: 10}}}\nsystem: a")
	meets(t, run(t, m, sim.Options{Runs: 1000, Seed: 1}).Results[0], 10/(10+math.Exp(5+2.6*2.6/2)), 0)
}

// Two of three units take turns and the third is hardly ever called, so its age
// in the long run is that of a renewal process. The plant is down for
// (repair - s - r) when the first spare fails s after its call and the second r after that.
func TestASecondSpareAgesWhileItWaits(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs many weighted runs")
	}
	const repair, dormancy = 10, 0.01
	life := weibull{3, 1000}
	// The first spare has waited since its own repair, for all but 10 of its partner's time in service.
	overlap := func(weight func(left float64) float64) float64 {
		return integral(func(x float64) float64 {
			age := dormancy * max(x-repair, 0)
			return life.density(x) * integral(func(s float64) float64 { return life.density(age+s) * weight(repair-s) }, repair)
		}, 3000)
	}
	// The second is either under repair, or fails at the rate 1/mean.
	away := repair * dormancy / life.mean()
	chance := overlap(func(left float64) float64 { return left/life.mean() + away })
	m := parse(t, `
measures: mttf
components: {a: {count: 3, life: {weibull: {shape: 3, scale: 1000}}, repair: {fixed: 10}, dormancy: 0.01}}
system: {standby: [a]}`)
	want := life.mean() / chance
	// The formula leaves out terms of a few percent.
	if row := run(t, m, sim.Options{Runs: 100_000, Seed: 1}).Results[0]; math.Abs(float64(*row.Estimate)-want) > sigmas*float64(*row.Stderr)+0.05*want || float64(*row.Stderr) > 0.1*want {
		t.Errorf("got %g with standard error %g, want %g", *row.Estimate, *row.Stderr, want)
	}
}

func TestProofTestsGetWeightedRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs many weighted runs")
	}
	const rate, every = 1e-6, 720
	m := parse(t, `
measures: [mttf, steady_unavailability]
components: {a: {count: 2, life: {rate: 1e-6}, repair: {fixed: 0}, inspection: {every: 720}}}
system: {parallel: [a]}`)
	rows := run(t, m, sim.Options{Runs: 500_000, Seed: 1}).Results
	q := func(t float64) float64 { return math.Pow(math.Expm1(-rate*t), 2) }
	for i, want := range []float64{(every - integral(q, every)) / q(every), integral(q, every) / every} {
		got, stderr := float64(*rows[i].Estimate), float64(*rows[i].Stderr)
		if rows[i].Method != "rare" || !(math.Abs(got-want) < sigmas*stderr) || stderr > 0.15*want {
			t.Errorf("%s by the %s method is %g with standard error %g, want %g", rows[i].Measure, rows[i].Method, got, stderr, want)
		}
	}
}

// The battery is new at each loss of the grid, near enough, and lasts 16 mean repairs.
func TestARepairThatOverrunsADelayIsFound(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs many weighted runs")
	}
	m := parse(t, `
times: 1000
measures: unreliability
states: {grid: up, battery: up, dark: down}
transitions:
  - {from: grid, to: battery, rate: 1e-2}
  - {from: battery, to: grid, after: {mean: 1}, repair: true}
  - {from: battery, to: dark, after: {fixed: 16}}
  - {from: grid, to: dark, rate: 1e-11}`)
	want := (1e-2*math.Exp(-16)*(1000-16) + 1e-11*1000) / 1.01
	row := run(t, m, sim.Options{Runs: 300_000, Seed: 1}).Results[0]
	if got, stderr := float64(*row.Estimate), float64(*row.Stderr); !(math.Abs(got-want) < sigmas*stderr) || stderr > 0.2*want {
		t.Errorf("got %g with standard error %g, want %g", got, stderr, want)
	}
}

func TestALongTailInAWindowIsDoubted(t *testing.T) {
	m := parse(t, `
times: 1000
measures: mean_unavailability
components: {a: {life: {mean: 500}, repair: {lognormal: {mu: -4, sigma: 2.5}}}}
system: a`)
	if row := run(t, m, sim.Options{Runs: 1000, Seed: 1, Method: "plain"}).Results[0]; len(row.Notes) == 0 {
		t.Error("1000 runs are worth some dozens of equal ones, and no note says so")
	}
}

// wantNear allows five standard errors, a false alarm once in a million, and asks that they be at most a share of the value.
func wantNear(t *testing.T, source string, runs int64, want, share float64) {
	t.Helper()
	row := run(t, parse(t, source), sim.Options{Runs: runs, Seed: 1, Engine: "events", Method: "plain"}).Results[0]
	if row.Inconclusive {
		t.Fatalf("got %q, want %g", row.Notes, want)
	}
	if slack := 5 * float64(*row.Stderr); !(math.Abs(float64(*row.Estimate)-want) <= slack && slack <= share*want) {
		t.Errorf("got %g ± %g, want %g", *row.Estimate, *row.Stderr, want)
	}
}

// Periods with no common factor take each relative phase in turn, so the units are as
// good as independent. Equal ones stay in step.
func TestTheLongRunCoversTheCommonPeriodOfCalendars(t *testing.T) {
	const (
		plant = `
measures: steady_unavailability
components:
  a: {life: {rate: 2e-4}, repair: {fixed: 0}, inspection: {every: 1000}}
  b: {repair: {fixed: 0}, %s}
system: {parallel: [a, b]}`
		tested   = "life: {rate: 2e-4}, inspection: {every: %v}"
		serviced = "life: never, preventive: {every: %v, takes: 500}"
	)
	check := func(b string, every, want float64) {
		t.Helper()
		wantNear(t, fmt.Sprintf(plant, fmt.Sprintf(b, every)), 100_000, want, 0.1)
	}
	meanDown := func(rateTimesSpan float64) float64 { return 1 + math.Expm1(-rateTimesSpan)/rateTimesSpan }
	for _, every := range []float64{999, 1000 + math.Sqrt2/10} {
		check(tested, every, meanDown(0.2)*meanDown(2e-4*every))
		check(serviced, every, meanDown(0.2)*500/every)
	}
	check(tested, 1000, 2*meanDown(0.2)-meanDown(0.4))
	check(serviced, 1000, meanDown(0.1)/2)
}

// The unit is down from 9 to 10 in every ten hours, and the other from 0 to 1: never together.
func TestCalendarsKeepTheirPhaseAgainstAFixedLife(t *testing.T) {
	const plant = `
measures: steady_unavailability
components:
  a: {life: {fixed: 9}, repair: {fixed: 1}}
  b: {life: never, repair: {fixed: 1}, preventive: {every: 10, takes: 1}}
system: {parallel: [a, b]}`
	if row := run(t, parse(t, plant), sim.Options{Runs: 100, Method: "plain"}).Results[0]; row.Inconclusive || *row.Estimate > 1e-9 {
		t.Errorf("got %+v, want 0", row)
	}
}

// With two servers down, the rest fail faster than the one fitter mends them, and such a
// collapse outlasts a hundred repairs. The number down is a birth and death process.
func TestTheWarmUpOutlastsACollapse(t *testing.T) {
	const plant = `
measures: steady_unavailability
components: {server: {count: 6, life: {rate: 2e-4}, repair: {rate: 1}, crew: fitter, overload: [2, 1e4]}}
crews: {fitter: 1}
system: {load_share: [server], need: 3}`
	weight, total, down := 1.0, 1.0, 0.0
	for failed, speed := range []float64{1, 2, 1e4, 1e4, 1e4, 1e4} {
		weight *= float64(6-failed) * 2e-4 * speed
		if total += weight; failed+1 > 3 {
			down += weight
		}
	}
	wantNear(t, plant, 1_000_000, down/total, 0.4)
}

// One life in 11 ends in safety, so 100 runs miss that with a chance of 7e-5. A
// rate of failure from weighted runs would give a finite MTTF.
func TestASeldomWayToSafetyMakesTheMTTFInfinite(t *testing.T) {
	m := parse(t, `
measures: mttf
states: {ok: up, one: up, retired: up, failed: down}
transitions:
  - {from: ok, to: one, rate: 1e-3}
  - {from: one, to: ok, after: {fixed: 1}, repair: true}
  - {from: one, to: failed, rate: 1e-4}
  - {from: ok, to: retired, rate: 1e-8}`)
	if row := run(t, m, sim.Options{Runs: 100, Seed: 1}).Results[0]; row.Estimate == nil || !math.IsInf(float64(*row.Estimate), 1) {
		t.Errorf("got %+v, want an infinite MTTF", row)
	}
}

// Each plant takes a step that it never undoes, or undoes very seldom, long after its units have settled.
// A row may be 5 standard errors off, which happens once in 10,000 seeds to any of them.
func TestTheLongRunWaitsForSlowChanges(t *testing.T) {
	const pump = "\n  pump: {life: {mean: 100}, repair: {fixed: 1}}\n"
	for name, c := range map[string]struct {
		plant string
		want  float64
	}{
		"a sequence holds a unit back": {pump + `  seal: {life: {mean: 10}}
sequences: [[pump, seal]]
system: {series: [pump, seal]}`, 0},
		"an exclusion holds a unit back": {`
  pump: {life: {fixed: 0.01}, repair: {mean: 1}}
  seal: {life: {mean: 10}}
exclusions: [[pump, seal]]
system: seal`, 0},
		"a sequence holds a shock back": {pump + `  seal: {life: never}
sequences: [[pump, seal]]
common_cause: [{members: seal, after: {mean: 1}, probability: 0.01}]
system: {series: [pump, seal]}`, 0},
		"a sequence holds a unit back for good": {pump + `  seal: {life: {mean: 10}}
  frame: {life: never}
sequences: [[frame, seal]]
system: {series: [pump, seal]}`, 100.0 / 101},
		"two restrictions hold a unit back for good": {pump + `  seal: {life: {mean: 10}}
sequences: [[pump, seal]]
exclusions: [[pump, seal]]
system: {series: [pump, seal]}`, 100.0 / 101},
		"a pause holds a unit back for good": {pump + `  seal: {life: {mean: 1e9}}
  frame: {life: {mean: 10}}
  fan: {life: {mean: 100}, repair: {mean: 1}, inspection: {every: {mean: 1}}}
sequences: [[pump, seal]]
when_down: pause
system: {parallel: [{series: [frame, pump, fan]}, {not: seal}]}`, 0},
		"a shock wrecks a diagram": {pump + `  seal: {states: {new: up, worn: up, wrecked: down}, transitions: [{from: new, to: worn, rate: 1}, {from: worn, to: new, rate: 1}]}
common_cause: [{members: seal, after: {mean: 1}, probability: 1e-4}]
system: {series: [pump, seal]}`, 0},
		"a call fails a spare for good": {pump + `  tank: {life: never}
system: {standby: [pump, tank], hand_back: true, switch_success: 0.99}`, 100.0 / 101},
		"a spare takes over for good": {`
  pump: {count: 2, life: {mean: 100}, repair: {fixed: 1}}
  tank: {life: never, capacity: 0.5}
system: {standby: [{parallel: [pump]}, tank]}`, 0.5},
		// Each pair runs half of the time. The second has both units up for 100/102 of its turn, to first order.
		"redundant trains take turns": {`
  large: {count: 2, life: {mean: 100}, repair: {mean: 1}}
  small: {count: 2, life: {mean: 100}, repair: {mean: 1}, capacity: 0.25}
system: {standby: [{parallel: [large]}, {parallel: [small]}]}`, 0.5 + 0.5*0.25*(1+100.0/102)},
		// The seal ages only while the pump is down, so it fails once in 50 repairs of the pump.
		"a sequence slows the wear of a unit": {pump + `  seal: {life: {weibull: {shape: 3, mean: 50}}, repair: {fixed: 1}}
sequences: [[pump, seal]]
system: seal`, 1 - 1.0/(50*101)},
		"no demand is left": {pump + `phases: [{lasts: 5}, {demand: 0}]
system: pump`, 1},
	} {
		options := sim.Options{Runs: 100, Seed: 1, Engine: "events", Method: "plain"}
		row := run(t, parse(t, "measures: steady_capacity\ncomponents:"+c.plant), options).Results[0]
		if row.Inconclusive {
			t.Errorf("%s: %v", name, row.Notes)
			continue
		}
		allowed := 5 * float64(*row.Stderr)
		if c.want == 0 || c.want == 1 {
			allowed = 0
		}
		if !(math.Abs(float64(*row.Estimate)-c.want) <= allowed) || allowed > 0.1 {
			t.Errorf("%s: got %g with a standard error of %g, want %g", name, *row.Estimate, *row.Stderr, c.want)
		}
	}
}
