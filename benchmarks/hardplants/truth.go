package hardplants

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

// accuracy is the largest relative error that a right value may have.
const accuracy = 1e-6

func parse(source string) (*spec.Model, error) {
	m, err := model.Parse("plant.yaml", []byte(source))
	if err != nil {
		return nil, fmt.Errorf("%w, in\n%s", err, source)
	}
	return spec.Open((*spec.Sealed)(m)), nil
}

// solve returns the rows of one measure for some sections in series. They come
// from a closed form, from the exact solver, or, for the long run, from the exact
// solver on the Markov twin.
func (c *recipe) solve(ctx context.Context, k spec.Kind, parts []part) ([]Row, error) {
	source, d := c.write([]spec.Kind{k}, parts, k.Traits().Span == spec.LongRun)
	m, err := parse(source)
	if err != nil {
		return nil, err
	}
	queries, err := m.Queries()
	if err != nil {
		return nil, err
	}
	if x, ok := d.closedForms[k]; ok && len(parts) == 1 {
		return []Row{{Query: queries[0], Name: queries[0].String(), Truth: x, Error: 1e-8 * x}}, nil
	}
	answers, err := exact.Answers(ctx, m, queries, exact.Cheap)
	if err != nil {
		return nil, err
	}
	rows := make([]Row, len(queries))
	for i, labels := range m.Rows(queries) {
		a := answers[i]
		if a.Reason != nil || a.Error > accuracy*a.Value {
			return nil, fmt.Errorf("%w: %s: %+v", errUnfit, labels.Measure, a)
		}
		rows[i] = Row{Query: queries[i], Name: labels.Measure, Truth: a.Value, Error: a.Error}
		if labels.Of != "" {
			rows[i].Name += " of " + labels.Of
		}
	}
	return rows, nil
}

// exactly is the chance that k of n units with a constant rate have failed, at an exposure of rate × time.
func exactly(k, n int, exposure float64) float64 {
	return float64(combin.Binomial(n, k)) * math.Pow(-math.Expm1(-exposure), float64(k)) * math.Exp(-exposure*float64(n-k))
}

// testedTogether is the first life of n units that are all as new after each
// test, and of which so many failures stop the system.
func testedTogether(n, failures int, rate, period, horizon float64) map[spec.Kind]float64 {
	failed := func(t float64) (p float64) {
		for k := failures; k <= n; k++ {
			p += exactly(k, n, rate*t)
		}
		return p
	}
	tests, rest := math.Floor(horizon/period), math.Mod(horizon, period)
	return map[spec.Kind]float64{
		spec.Unreliability: -math.Expm1(tests*math.Log1p(-failed(period)) + math.Log1p(-failed(rest))),
		spec.MTTF:          (period - quad.Fixed(failed, 0, period, 30, nil, 0)) / failed(period),
	}
}
