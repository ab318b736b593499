package exact

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// UnitUnavailability returns, for each unit, the chance that it is down at a time
// when it is taken by itself: always in service, with a crew and parts to hand,
// and failed by nothing but its own life. An infinite time is the long run.
func UnitUnavailability(ctx context.Context, m *spec.Model, t float64) ([]Answer, error) {
	a, known := structure.Analyze(m), map[string]Answer{}
	query := []spec.Query{{Measure: spec.Measure{Kind: spec.Unavailability}, Time: t}}
	if math.IsInf(t, 1) {
		query[0] = spec.Query{Measure: spec.Measure{Kind: spec.SteadyUnavailability}}
	}
	answers := make([]Answer, len(m.Units))
	for i := range m.Components {
		alone := a.Alone(i)
		key := alone.Fingerprint()
		if _, ok := known[key]; !ok || key == "" {
			by := solveModular
			if alone.Phases != nil {
				by = solve
			}
			known[key] = by(ctx, alone, query, Full.limits())[0]
		}
		for _, u := range m.UnitsOf(i) {
			answers[u] = known[key]
		}
	}
	return answers, ctx.Err()
}
