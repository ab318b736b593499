package second

import (
	"cmp"
	"context"
	"math"

	"github.com/mcsim/mcsim/internal/spec"
)

// runWithRisk answers the queries that compare two unavailabilities by their
// definition: it simulates each changed model by itself, with other random numbers.
// Those models share as much work again as the plant itself has.
func runWithRisk(ctx context.Context, m *spec.Model, queries []spec.Query, o Options) ([]Estimate, error) {
	type change struct {
		component int
		failed    bool
	}
	var changes []change
	asked, own := map[change][]int{}, make([]spec.Query, len(queries))
	for i, q := range queries {
		if own[i] = q; q.Kind.ComparesRisk() {
			own[i] = spec.Query{Measure: spec.Measure{Kind: spec.Unavailability}, Time: q.Time}
			c := change{q.Of, q.Kind == spec.RiskAchievement}
			if asked[c] == nil {
				changes = append(changes, c)
			}
			asked[c] = append(asked[c], i)
		}
	}
	estimates, err := Run(ctx, m, own, o)
	if err != nil {
		return nil, err
	}
	o.Work = max(1, cmp.Or(o.Work, defaultWork)/int64(len(changes)))
	for _, c := range changes {
		changed := m.WithUnitPerfect
		if c.failed {
			changed = m.WithUnitFailed
		}
		var times []spec.Query
		for _, i := range asked[c] {
			times = append(times, own[i])
		}
		o.Seed += 1 << 32
		then, err := Run(ctx, changed(c.component), times, o)
		if err != nil {
			return nil, err
		}
		for k, i := range asked[c] {
			estimates[i] = compareRisk(queries[i].Kind, estimates[i], then[k])
		}
	}
	return estimates, nil
}

// compareRisk joins two independent estimates of unavailability by the delta method.
func compareRisk(kind spec.Kind, now, then Estimate) Estimate {
	if !now.Known || !then.Known || now.Value == 0 || then.Value == 0 {
		return Estimate{}
	}
	outages := func(e Estimate) int64 { return int64(math.Round(e.Value * float64(e.Samples))) }
	e := Estimate{Value: then.Value / now.Value, Samples: min(now.Samples, then.Samples), Known: true}
	if e.Hits = min(outages(now), outages(then)); now.Hits+then.Hits < e.Hits {
		e.Hits = now.Hits + then.Hits // both are nearly always down
	}
	if kind == spec.RiskReduction {
		e.Value = 1 / e.Value
	}
	e.Stderr = e.Value * math.Hypot(now.Stderr/now.Value, then.Stderr/then.Value)
	if kind == spec.FussellVesely {
		e.Value = 1 - e.Value
	}
	return e
}
