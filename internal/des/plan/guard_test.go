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
