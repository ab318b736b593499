package plan_test

import (
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/des/plan"
)

// Each plant has a large loss that a few hundred plain runs do not meet.
func TestPlainRunsAllowForLossesThatTheyCannotReach(t *testing.T) {
	for name, c := range map[string]struct {
		source string
		want   float64
	}{
		// The repairs cost 7.40e6. An unavailability of 7.4e-12, from the binomial law, adds 9.04e6.
		"a dear outage behind many cheap repairs": {`
times: [8760]
measures: [cost]
components:
  node: {count: 86, life: {mean: 210}, repair: {weibull: {shape: 0.78, mean: 13.9}}, costs: {repair: 2200}}
system: {parallel: [node], need: 61}
economics: {downtime_cost: 1.39e14}`, 16.44e6},
		// The controller gives 1.04e-6. The 1 run in 200 that loses both tanks adds 1.15e-6.
		"busy pumps behind tanks that are never repaired": {`
times: [43800]
measures: [mean_unavailability]
components:
  pump: {count: 3, life: {mean: 21.9}, repair: {weibull: {shape: 1.11, mean: 2.5}}}
  tank: {count: 2, life: {weibull: {shape: 1.88, mean: 1.56e5}}}
  controller: {life: {mean: 7930}, repair: {fixed: 0.00828}}
system: {series: [controller, {parallel: [pump, tank]}]}`, 2.199e-6},
		// The switch gives 2.00e-6, and the two transformers (8,000/10,008,000)² = 0.64e-6.
		"a level that is mostly reached for moments": {`
measures: [capacity_probability]
components:
  switch: {life: {mean: 500}, repair: {fixed: 0.001}}
  transformer: {count: 2, life: {mean: 1e7}, repair: {lognormal: {mean: 8000, stddev: 1000}}}
system: {series: [switch, {parallel: [transformer]}]}`, 2.639e-6},
	} {
		p := newPlan(t, c.source, plan.Settings{Method: plan.Plain})
		a := p.Answers(run(t, p, 1, 0, 200), 0.95)[0]
		if !a.Shaky || !strings.Contains(strings.Join(a.Notes, " "), "widened") || c.want < a.Low || c.want > a.High {
			t.Errorf("%s: got %+v, want a widened interval around %g", name, a, c.want)
		}
	}
}

// The weighted pilot refuses both plants, though the method knows each of their rules. The controller is
// down for 1.9e-7 of the time. A transformer that fails, at the rate λ, stays down to the end. So up to t,
// a failed switch adds 0.005 λt/2, and the loss of a parallel pair (λt)²/3.
func TestPlainRunsAreGuardedWhenThePilotGivesUp(t *testing.T) {
	const head = `
time_unit: year
times: [0.8, 1]
measures: [mean_unavailability]
components:
  controller: {life: {mean: 10}, repair: {fixed: 1 min}}
  transformer: {count: 2, capacity: 0.7, life: {rate: 0.001}, repair: {fixed: 1}}
`
	for rest, loss := range map[string]func(t float64) float64{
		"down_below: 50%\nsystem: {series: [controller, {standby: [transformer], switch_success: 0.995}]}": func(t float64) float64 {
			return 0.005 * 0.001 * t / 2
		},
		"  cell: {count: 600, failed_at_start: 0.001}\nsystem: {series: [controller, {parallel: [transformer]}, {parallel: [cell], need: 500}]}": func(t float64) float64 {
			return 0.001 * t * 0.001 * t / 3
		},
	} {
		p := newPlan(t, head+rest, plan.Settings{})
		for _, runs := range []int64{2000, 20_000} { // the transformers fail in 4 of them, and in 40
			for i, a := range p.Answers(run(t, p, 1, 0, runs), 0.95) {
				if want := 1.9e-7 + loss(p.Queries[i].Time); !a.Shaky || want < a.Low || want > a.High {
					t.Errorf("%d runs give %+v, want a widened interval around %g, for\n%s", runs, a, want, rest)
				}
			}
		}
	}
}

// The pilot is for the later time. Up to t, the switch is down for 1e-5 of the time, and the transformer for λt/2.
func TestAnEarlierTimeSharesTheGuardOfItsGroup(t *testing.T) {
	p := newPlan(t, `
times: [700, 1000]
measures: [mean_unavailability]
components:
  switch: {life: {mean: 10}, repair: {fixed: 0.0001}}
  transformer: {life: {mean: 1e7}, repair: {fixed: 2000}}
system: {series: [switch, transformer]}`, plan.Settings{Method: plan.Plain})
	for i, a := range p.Answers(run(t, p, 1, 0, 200), 0.95) {
		if want := 1e-5 + 1e-7*p.Queries[i].Time/2; !a.Shaky || want < a.Low || want > a.High {
			t.Errorf("got %+v, want a widened interval around %g", a, want)
		}
	}
}

// The rare method does not take a not block. The switch is down for 1/1001 of the time, and the transformer for 1/501.
func TestCyclesAreGuardedWithoutAPilot(t *testing.T) {
	p := newPlan(t, `
measures: [steady_unavailability]
components:
  switch: {life: {mean: 10}, repair: {mean: 0.01}}
  transformer: {life: {mean: 1e6}, repair: {mean: 2000}}
  bypass: {failed_at_start: 1}
system: {series: [switch, transformer, {not: bypass}]}`, plan.Settings{})
	a := p.Answers(run(t, p, 1, 0, 2000), 0.95)[0]
	if want := 1 - 1000.0/1001*500/501; a.Engine != "chain" || !a.Shaky || want < a.Low || want > a.High || a.High > 3*want {
		t.Errorf("got %+v, want a widened interval around %g", a, want)
	}
}
