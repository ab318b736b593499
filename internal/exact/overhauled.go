package exact

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/renewal"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// A repaired unit still has its renewal equation if its stress never changes and each shutdown
// ends with its renewal. The stress only shortens its lives, and its curve begins anew at each
// renewal. The curve stands still in a shutdown: a repair may end there, but the renewal hides that.

// evenStress returns the stress of such a unit, or 0 for any other module.
func (c *class) evenStress() (stress float64) {
	const supported = structure.Classic&^(structure.Diagram|structure.Inspection|structure.Stock|structure.CommonCause) |
		structure.Age | structure.EmpiricalWork | structure.Stress | structure.Renewal | structure.Timeline
	u := &c.Components[0]
	if len(c.Units) > 1 || c.joint != nil || !c.analysis.All().Within(supported) || u.Preventive != nil && u.Preventive.Every > 0 || u.RepairSuccess < 1 && u.Costs.Repair > 0 {
		return 0
	}
	var factors []float64
	for i, p := range c.Phases {
		switch next := c.Phases[(i+1)%len(c.Phases)]; {
		case !p.Shutdown && u.PhaseStress != nil:
			factors = append(factors, u.PhaseStress[i])
		case p.Shutdown && (u.Renewed == nil || !u.Renewed[i]) && (!next.Shutdown || p.Lasts.Family == rng.Never):
			return 0
		}
	}
	if stress = 1; len(slices.Compact(factors)) > 1 {
		return 0
	} else if factors != nil {
		stress = factors[0]
	}
	if u.Stress != nil {
		stress *= u.Stress.Most()
	}
	return stress
}

// hastened returns the unit without its phases, and with lives that are shorter by its stress.
func hastened(m *spec.Model, stress float64, renewed bool) *spec.Model {
	plain := unstressed(m, renewed)
	u := &plain.Components[0]
	life := &u.Life
	switch life.Family {
	case rng.Lognormal:
		life.Mu -= math.Log(stress)
	case rng.Exponential:
		life.Rate *= stress
	default:
		for _, time := range []*float64{&life.Scale, &life.Location, &life.Mu, &life.Sigma, &life.Min, &life.Mode, &life.Max} {
			*time /= stress
		}
	}
	if u.Age /= stress; u.Preventive != nil {
		u.Preventive = &spec.Preventive{AtAge: u.Preventive.AtAge / stress, Takes: u.Preventive.Takes}
	}
	return plain
}

func overhauledCurve(b *work.Budget, m *spec.Model, stress float64, q question) (long curve.LongRun, err error) {
	s := &stressed{budget: b, unit: &m.Components[0], stress: step.Constant(1), pace: paceOf(m, nil)}
	if s.itinerary, err = newItinerary(m); err != nil {
		return long, err
	}
	if q.span == spec.LongRun && !m.RenewedForEver(s.unit) {
		return renewal.LongRun(b, hastened(m, stress, s.unit.Renewed != nil))
	}
	if m.RenewedForEver(s.unit) && (q.span == spec.LongRun || q.horizon > s.period) {
		q.horizon = s.period
	}
	for i := 0; err == nil && (i == 0 || i == 1 && s.unit.Renewed != nil); i++ {
		s.lives[i], err = renewal.Curve(b, hastened(m, stress, i == 1), q.horizon*(1+1e-6)) // an age is the difference of two dates
	}
	if err != nil {
		return long, err
	}
	return s.curve(m, q.span)
}
