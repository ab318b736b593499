// Package renewal follows one unit through its failures and repairs, for any
// distributions of their times.
package renewal

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

const supported = structure.Repair | structure.FixedRepair | structure.InstantRepair |
	structure.FailedAtStart | structure.Dormancy | structure.Overload | structure.Capacity |
	structure.Crew | structure.Priority | structure.Costs | structure.Pause

func unitOf(m *spec.Model) (*spec.Component, error) {
	if err := structure.Analyze(m).Check(supported); err != nil {
		return nil, err
	}
	if len(m.Units) > 1 {
		return nil, errors.New("the module has several units")
	}
	return m.ComponentOf(m.System), nil
}

// Curve follows a model of one unit from time 0 to the horizon.
func Curve(_ *work.Budget, m *spec.Model, _ float64) (curve.Curve, error) {
	c, err := unitOf(m)
	if err != nil {
		return curve.Curve{}, err
	}
	return curve.Curve{}, fmt.Errorf("%q is not Markov", c.Name)
}

// LongRun returns how a model of one unit stands once it has forgotten its start.
func LongRun(b *work.Budget, m *spec.Model) (curve.LongRun, error) {
	c, err := unitOf(m)
	if err != nil {
		return curve.LongRun{}, err
	}
	up, down := c.Life.Mean(), c.Repair.Mean()
	if c.Repair.Family == rng.Never || math.IsInf(up+down, 1) {
		return curve.LongRun{}, fmt.Errorf("%q does not go on failing and being repaired", c.Name)
	}
	p := curve.Point{Down: down / (up + down), Up: up / (up + down), Rate: 1 / (up + down)}
	p.Error, p.RateError = 1e-13*min(p.Down, p.Up), 1e-13*p.Rate
	return curve.LongRun{
		Curve:    curve.Curve{At: func(float64) (curve.Point, error) { return p, nil }},
		CostRate: c.Costs.Repair * p.Rate, CostRateError: c.Costs.Repair * p.RateError,
	}, b.Spend(200)
}
