// Package lifetime finds the distribution of the time to a module's first
// failure, for any distributions of lives.
package lifetime

import (
	"errors"
	"math"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

const supported = structure.FixedLife | structure.Repair | structure.FixedRepair | structure.InstantRepair |
	structure.BotchedRepair | structure.KeptAge | structure.FailedAtStart | structure.Dormancy | structure.Overload |
	structure.Capacity | structure.Crew | structure.Priority | structure.Stock | structure.Inspection |
	structure.Costs | structure.Pause

// Curve returns the distribution of the time to the first failure of a model
// that holds one module. It is valid from 0 up to and including +Inf.
func Curve(b *work.Budget, m *spec.Model) (curve.Curve, error) {
	if err := structure.Analyze(m).Check(supported); err != nil {
		return curve.Curve{}, err
	}
	c := m.ComponentOf(m.System)
	life, sound := c.Life, 1-c.FailedAtStart
	at := func(t float64) (curve.Point, error) {
		if life.Family == rng.Fixed {
			t = instant.Last(t)
		}
		h := life.CumHazard(t)
		p := curve.Point{Down: c.FailedAtStart - sound*math.Expm1(-h), Up: sound * math.Exp(-h)}
		if p.Up > 0 {
			p.Rate = p.Up * life.Hazard(t)
		}
		p.Error, p.RateError = 1e-12*min(p.Down, p.Up), 1e-12*p.Rate
		return p, b.Spend(100)
	}
	breaks := func(until float64) (times []float64, _ error) {
		for _, h := range []float64{0, 1e-9, 0.01, 1, 20, math.Inf(1)} {
			if t := life.AtCumHazard(h); t > 0 && t <= until && !math.IsInf(t, 1) && (times == nil || t > times[len(times)-1]) {
				times = append(times, t)
			}
		}
		return times, nil
	}
	if len(m.Units) > 1 {
		return curve.Curve{}, errors.New("the module has several units")
	}
	return curve.Curve{At: at, Breaks: breaks, Sudden: life.Family == rng.Fixed && life.Location > 0}, nil
}
