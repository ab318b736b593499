package rare_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// Two units in parallel, each repaired on its own.
const (
	pair           = "components: {a: {count: 2, life: {rate: 1e-5}, repair: {rate: 0.5}}}\nsystem: {parallel: [a]}"
	lambda, mu     = 1e-5, 0.5
	steadyUnitDown = lambda / (lambda + mu)
)

func unitDown(t float64) float64 { return -steadyUnitDown * math.Expm1(-(lambda+mu)*t) }

// pairFailedBy uses that the life of the pair is the sum of two exponential times,
// whose rates are the roots of s² - (3λ+μ)s + 2λ².
func pairFailedBy(t float64) float64 {
	fast := (3*lambda + mu + math.Sqrt(lambda*lambda+6*lambda*mu+mu*mu)) / 2
	slow := 2 * lambda * lambda / fast
	return (slow*math.Expm1(-fast*t) - fast*math.Expm1(-slow*t)) / (fast - slow)
}

func integral(f func(float64) float64, end float64) float64 {
	return quad.Fixed(f, 0, end, 100, nil, 0)
}

func square(x float64) float64 { return x * x }

// failedBy is the chance that an exponential life has ended.
func failedBy(rate, t float64) float64 { return -math.Expm1(-rate * t) }

// Each value must be met to 5 standard errors, a false alarm once in a million
// values, and with a standard error below 3% of the chance of trouble.
func TestEstimatesMatchClosedForms(t *testing.T) {
	type values map[spec.Query]float64
	for _, c := range []struct {
		name, source string
		short        bool // it is part of a short run
		want         values
	}{
		{"first failure", pair, true, values{
			query(spec.Unreliability, 20): pairFailedBy(20),
			query(spec.Unreliability, 15): pairFailedBy(15),
			query(spec.Reliability, 20):   1 - pairFailedBy(20),
		}},
		{"mean time to failure", pair, true, values{query(spec.MTTF, 0): (3*lambda + mu) / (2 * lambda * lambda)}},
		{"down at a time", pair, false, values{
			query(spec.Unavailability, 3): square(unitDown(3)),
			query(spec.Availability, 3):   1 - square(unitDown(3)),
		}},
		{"downtime", pair, false, values{
			query(spec.MeanUnavailability, 8): integral(func(t float64) float64 { return square(unitDown(t)) }, 8) / 8,
		}},
		{"failures", pair, false, values{
			query(spec.Failures, 8): integral(func(t float64) float64 { return 2 * lambda * unitDown(t) * (1 - unitDown(t)) }, 8),
		}},
		{"the long run by cycles", pair, true, values{
			query(spec.SteadyUnavailability, 0): square(steadyUnitDown),
			query(spec.SteadyAvailability, 0):   1 - square(steadyUnitDown),
		}},
		{"wear without repair", triple, false, values{query(spec.Unreliability, 10): tripleBy10}},
		// The long run of an independent unit depends on its mean times alone.
		{"the long run with wear", `
components: {a: {count: 2, life: {weibull: {shape: 2, mean: 9999}}, repair: {lognormal: {mean: 1, stddev: 0.5}}}}
system: {parallel: [a]}`, false, values{query(spec.SteadyUnavailability, 0): 1e-8}},
		// After the first, each life ends the system if it is shorter than the repair.
		{"a cold spare and a fixed repair", `
components: {a: {count: 2, life: {rate: 1e-5}, repair: {fixed: 2}}}
system: {standby: [a]}`, false, values{query(spec.MTTF, 0): (1 + 1/failedBy(1e-5, 2)) / 1e-5}},
		// Each proof test leaves both channels as new.
		{"hidden failures", `
components: {a: {count: 2, life: {rate: 1e-6}, repair: {fixed: 0}, inspection: {every: 100}}}
system: {parallel: [a]}`, false, values{
			query(spec.MeanUnavailability, 300): integral(func(t float64) float64 { return square(failedBy(1e-6, t)) }, 100) / 100,
		}},
		// The pump fails 100 times in the mission. It is down with the chance (1 - exp(-11t))/11.
		{"a busy unit beside two that are never repaired", `
components:
  pump: {life: {rate: 1}, repair: {rate: 10}}
  tank: {count: 2, life: {rate: 1e-6}}
system: {parallel: [pump, tank]}`, true, values{
			query(spec.MeanUnavailability, 110): integral(func(t float64) float64 { return square(failedBy(1e-6, t)) * failedBy(11, t) / 11 }, 110) / 110,
		}},
		// The system survives no failure, or one with a call that succeeds.
		{"a call that seldom fails", `
components: {a: {count: 2, life: {rate: 1e-5}}}
system: {standby: [a], switch_success: 0.9999}`, false, values{
			query(spec.Unreliability, 10): failedBy(1e-5, 10) - 0.9999*1e-4*math.Exp(-1e-4),
		}},
		// The shock and the two failures by themselves are about equally likely.
		{"a common cause", `
components: {a: {count: 2, life: {rate: 1e-5}}}
common_cause: [{members: [a], after: {rate: 1e-9}, probability: 1}]
system: {parallel: [a]}`, false, values{
			query(spec.Unreliability, 10): failedBy(1e-9, 10) + math.Exp(-1e-8)*square(failedBy(1e-5, 10)),
		}},
	} {
		if testing.Short() && !c.short {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			var queries []spec.Query
			for q := range c.want {
				queries = append(queries, q)
			}
			p := prepare(t, c.source, queries...)
			// A sample that holds many excursions takes long, and says much.
			sheet := sample(t, p, trial.Batch{Seed: 1, Size: int(min(max(1e8/p.Work, 500), 10_000))})
			for q, want := range c.want {
				e, trouble := p.Estimate(q, sheet, 0.95), want
				if q.Kind.Traits().Dimension == spec.Share {
					trouble = min(want, 1-want)
				}
				if e.Shaky || !(math.Abs(e.Estimate-want) <= 5*e.Stderr && e.Stderr <= 0.03*trouble) {
					t.Errorf("%v at %g is %+v, want %g", q.Measure, q.Time, e, want)
				}
			}
		})
	}
}

// Of 400 intervals that each cover 95% of the time, fewer than 358 cover about once
// in 400,000 tries. Their mean tests for bias 20 times as finely as one of them can.
func TestIntervalsCoverTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes 400 estimates")
	}
	const seeds = 400
	q, want := query(spec.Unreliability, 20), pairFailedBy(20)
	p, covered := prepare(t, pair, q), 0
	var estimates, stderrs []float64
	for seed := range uint64(seeds) {
		e := p.Estimate(q, sample(t, p, trial.Batch{Seed: seed, Size: 500}), 0.95)
		if !e.Inconclusive && e.Low <= want && want <= e.High {
			covered++
		}
		estimates, stderrs = append(estimates, e.Estimate), append(stderrs, e.Stderr)
	}
	if covered < 358 {
		t.Errorf("%d of %d intervals cover the truth", covered, seeds)
	}
	mean, spread := stat.MeanStdDev(estimates, nil)
	if !(math.Abs(mean-want) <= 5*spread/math.Sqrt(seeds)) {
		t.Errorf("the mean estimate is %g with standard error %g, want %g", mean, spread/math.Sqrt(seeds), want)
	}
	// The spread is known to 3.5%.
	if ratio := stat.Mean(stderrs, nil) / spread; !(ratio > 0.82) {
		t.Errorf("the standard error is %.2f times the spread", ratio)
	}
}
