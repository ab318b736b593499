package exact_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

func solved(t *testing.T, source string) []result.Row {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	r, err := markov.Solve(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return r.Results
}

// within checks that the truth lies inside a row's own bound, and that the bound is tight.
func within(t *testing.T, row result.Row, want, tight float64) {
	t.Helper()
	if row.Exact == nil {
		t.Errorf("%s has no value: %v", row.Measure, row.Notes)
	} else if got, bound := float64(*row.Exact), float64(*row.ExactError); !(math.Abs(got-want) <= bound+1e-8*want) || bound > tight*want {
		t.Errorf("%s is %.12g within %.2g, want %.12g", row.Measure, got, bound, want)
	}
}

// With repairs in no time, every test renews the pair, which survives a time t
// after it with the chance 2 exp(-l t) - exp(-(2 - beta) l t).
func TestProofTestsWithACommonCause(t *testing.T) {
	const l, beta, every = 0.1, 0.2, 3.0
	down := func(t float64) float64 { return 1 - 2*math.Exp(-l*t) + math.Exp(-(2-beta)*l*t) }
	downtime := func(t float64) float64 { return quad.Fixed(down, 0, t, 50, nil, 0) }
	perTest := 2 * (1 + 10*-math.Expm1(-l*every))
	rows := solved(t, `
times: 8
measures: [unavailability, mean_unavailability, failures, cost, steady_unavailability, cost_rate]
components: {a: {count: 2, life: {rate: 0.1}, repair: {fixed: 0}, inspection: {every: 3}, costs: {repair: 10, inspection: 1}}}
system: {parallel: a}
common_cause: {members: a, beta: 0.2}`)
	for i, want := range []float64{
		down(2), (2*downtime(every) + downtime(2)) / 8, 2*down(every) + down(2), 2 * perTest, downtime(every) / every, perTest / every,
	} {
		within(t, rows[i], want, 1e-6)
	}
}

// A cause with a beta of 0 couples the units in form only, so the chain with
// calendars must give what the renewal equation gives for each unit alone.
func TestCalendarsAgreeWithTheRenewalEquation(t *testing.T) {
	for _, repair := range []string{"{fixed: 0.7}", "{mean: 0.7}", "{gamma: {shape: 2, scale: 1}}"} {
		for _, system := range []string{"{parallel: [a, b], need: 2}", "{parallel: [{series: [a, c]}, b]}"} {
			source := fmt.Sprintf(`
times: [4.7, 9, 20.5]
measures: [unavailability, mean_unavailability, failures, cost, steady_unavailability, failure_frequency, cost_rate]
components:
  a: &a {count: 2, life: {rate: 0.1}, repair: %s, inspection: {every: 2}, costs: {repair: 3}}
  b: {<<: *a, count: 1, inspection: {every: 3, first: 0}, failed_at_start: 0.3}
  c: {life: {rate: 0.05}, repair: {mean: 1}}
system: {series: [%s, {parallel: [c, b]}]}`, repair, system)
			alone := solved(t, source)
			for i, row := range solved(t, source+"\ncommon_cause: {members: [a, b], beta: 0}") {
				within(t, row, float64(*alone[i].Exact), 1e-5)
			}
		}
	}
}

// If the cause takes all the rate, the pair is one unit. With none of it, the units are independent.
func TestShortFixedRepairsWithACommonCause(t *testing.T) {
	const l, r = 2e-5, 8.0
	q := l * r / (1 + l*r)
	for beta, want := range map[float64][]float64{1: {q, l * (1 - q)}, 0: {q * q, 2 * q * l * (1 - q)}} {
		rows := solved(t, fmt.Sprintf(`
measures: [steady_unavailability, failure_frequency]
components: {a: {count: 2, life: {rate: 2e-5}, repair: {fixed: 8}}}
system: {parallel: a}
common_cause: {members: a, beta: %v}`, beta))
		within(t, rows[0], want[0], 2e-3)
		within(t, rows[1], want[1], 2e-3)
	}
	m, err := model.Parse("test.yaml", []byte(`
measures: steady_unavailability
components: {a: {count: 2, life: {rate: 1e-3}, repair: {fixed: 8}}}
system: {parallel: a}
common_cause: {members: a, beta: 0.1}`))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := markov.Solve(t.Context(), m); err == nil {
		t.Error("repairs that are too long for the bound must be refused")
	}
}

// Over the first interval no failure has been found, so a pump of the pair is down with the chance 1 - exp(-l t).
func TestTheLongRunLeavesTheCapacityAtATimeAlone(t *testing.T) {
	const l = 0.01
	rows := solved(t, `
components:
  pump: {count: 2, capacity: 0.5, life: {rate: 0.01}, repair: {mean: 20}, inspection: {every: 10}}
  pipe: {life: {rate: 0}}
system: {series: [pipe, {parallel: pump}]}
common_cause: {members: pump, beta: 0.1}
times: 9
measures: [shortfall, steady_capacity]`)
	within(t, rows[0], 9+math.Expm1(-9*l)/l, 1e-7)
}

// The pair has the life of an Erlang distribution: a shape this near to 1 needs no chain, and gives what constant rates do.
func TestAShareWithoutAMethodLeavesTheOtherRowsAlone(t *testing.T) {
	for _, stress := range []float64{1, 2} {
		rows := solved(t, fmt.Sprintf(`
components: {a: &a {life: {weibull: {shape: 1.00000000001, scale: 100}}, stress: %v}, b: *a}
system: {standby: [a, b]}
times: 50
measures: [unavailability, failure_share]`, stress))
		x := stress / 2
		if within(t, rows[0], 1-(1+x)*math.Exp(-x), 1e-7); rows[1].Exact != nil {
			t.Errorf("under the stress %v, the share of the first unit is %v", stress, *rows[1].Exact)
		}
	}
}
