package exact

import (
	"context"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// solveWhatIfs answers for units that are coupled with others, by solving the
// plant again with each of them perfect, or failed.
func solveWhatIfs(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	const asItIs = -1
	type variant struct {
		component int
		failed    bool
	}
	variantOf := func(q spec.Query) variant { return variant{q.Of, q.Kind == spec.RiskAchievement} }
	var downs []spec.Query
	for _, t := range timesOf(queries) {
		downs = append(downs, spec.Query{Measure: spec.Measure{Kind: spec.Unavailability}, Time: t})
	}
	solved := map[variant][]Answer{{component: asItIs}: nil}
	for _, q := range queries {
		solved[variantOf(q)] = nil
	}
	l = l.share(len(solved))
	downIn := func(v variant, t float64) Answer {
		switch {
		case solved[v] != nil:
		case v.component == asItIs:
			solved[v] = solve(ctx, m, downs, l)
		case v.failed:
			solved[v] = solve(ctx, m.WithUnitFailed(v.component), downs, l)
		default:
			solved[v] = solve(ctx, m.WithUnitPerfect(v.component), downs, l)
		}
		return solved[v][slices.IndexFunc(downs, func(q spec.Query) bool { return q.Time == t })]
	}
	answers := make([]Answer, len(queries))
	for i, q := range queries {
		if answers[i] = downIn(variant{component: asItIs}, q.Time); answers[i].Reason == nil {
			down, changed := answers[i], downIn(variantOf(q), q.Time)
			answers[i] = whatIf(q.Kind, down, changed, changed, down.plus(-1, changed))
		}
	}
	return answers
}
