package exact

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/lifetime"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// stressed is a module without repair whose units all feel the same stress. Its curve is the one
// that it has without stress, read at the area under the stress since its last renewal (Nelson's
// cumulative exposure model, IEEE Trans. Reliability 29, 1980).
type stressed struct {
	*itinerary
	budget       *work.Budget
	unit         *spec.Component
	pace, stress *step.Function // that of the phases, and the unit's own
	lives        [2]curve.Curve // from the start, and from a renewal

	paid    []Answer // the cost of the work up to each renewal
	counted int      // the number of legs that paid covers
}

// agesAsOne reports whether a module can be solved as stressed.
func (c *class) agesAsOne(ignoreRepairs bool) bool {
	first := &c.Components[0]
	unlike := func(u spec.Component) bool {
		sameStress := u.Stress == first.Stress || u.Stress != nil && first.Stress != nil && u.Stress.Period == first.Stress.Period &&
			slices.Equal(u.Stress.Starts, first.Stress.Starts) && slices.Equal(u.Stress.Values, first.Stress.Values)
		return !ignoreRepairs && (u.Repaired() || u.Costs.Inspection > 0) || u.Preventive != nil || !sameStress || !slices.Equal(u.PhaseStress, first.PhaseStress)
	}
	all := c.analysis.All()
	return c.joint == nil && all.Any(structure.Timed) && !all.Any(structure.CommonCause|structure.Negation) && (len(c.Units) == 1 || !all.Any(structure.Renewal)) &&
		!slices.ContainsFunc(c.Components, unlike)
}

// unstressed returns a module in which time passes evenly.
func unstressed(m *spec.Model, renewed bool) *spec.Model {
	plain := new(*m)
	if plain.Components = slices.Clone(m.Components); m.Phases != nil {
		plain.Phases, plain.System, plain.Blocks = nil, m.Timeline().Members[0], m.Blocks[:len(m.Blocks)-1]
	}
	for i := range plain.Components {
		c := &plain.Components[i]
		if c.Stress, c.PhaseStress, c.Renewed = nil, nil, nil; renewed {
			c.Age, c.FailedAtStart = 0, 0
		}
	}
	return plain
}

func stressedCurve(b *work.Budget, m *spec.Model, span spec.Span) (long curve.LongRun, err error) {
	s := &stressed{budget: b, unit: &m.Components[0], stress: m.Components[0].Stress}
	if s.stress == nil {
		s.stress = step.Constant(1)
	}
	s.pace = paceOf(m, s.unit.PhaseStress)
	s.itinerary, err = newItinerary(m)
	for i := 0; err == nil && (i == 0 || i == 1 && s.unit.Renewed != nil); i++ {
		s.lives[i], err = lifetime.Curve(b, unstressed(m.WithoutRepair(), i == 1))
	}
	if err != nil {
		return long, err
	}
	return s.curve(m, span)
}

// paceOf returns the stress of the phases, which may be nil, with 0 in the shutdowns.
func paceOf(m *spec.Model, stress []float64) *step.Function {
	return m.ByPhase(func(i int) float64 {
		if m.Phases[i].Shutdown {
			return 0
		} else if stress != nil {
			return stress[i]
		}
		return 1
	})
}

func (s *stressed) curve(m *spec.Model, span spec.Span) (curve.LongRun, error) {
	whole := curve.Curve{At: s.at, Breaks: func(until float64) ([]float64, error) { return s.breaks(0, until) }, Sudden: s.lives[0].Sudden || s.lives[1].Sudden}
	if span != spec.LongRun {
		return curve.LongRun{Curve: whole}, nil
	} else if !m.RenewedForEver(s.unit) {
		return limitOf(whole)
	}
	period := instant.CommonPeriod([]float64{s.period, s.stress.Period})
	if math.IsInf(period, 1) {
		return curve.LongRun{}, statespace.ErrNoPeriod
	}
	origin := (math.Ceil(s.stress.Settles()/period) + 1) * period
	first, err := s.at(origin)
	last, later := s.at(origin + period)
	return curve.LongRun{Period: period, CostRate: (last.Cost - first.Cost) / period, CostRateError: (last.CostError + first.CostError) / period, Curve: curve.Curve{
		At:     func(t float64) (curve.Point, error) { return s.at(origin + t) },
		Breaks: func(until float64) ([]float64, error) { return s.breaks(origin, origin+until) },
		Sudden: whole.Sudden,
	}}, cmp.Or(err, later)
}

// exposure returns the area under the stress between two times, and the area that its rounding is relative to.
func (s *stressed) exposure(from, to float64) (area, scale float64, err error) {
	if math.IsInf(to, 1) {
		period := instant.CommonPeriod([]float64{s.pace.Period, s.stress.Period})
		to = max(from, s.pace.Settles(), s.stress.Settles())
		if math.IsInf(period, 1) { // steps that never come round together meet in the end
			return period, 0, nil
		} else if later, _, err := s.exposure(to, to+max(period, to, 1)); later > 0 || err != nil {
			return math.Inf(1), 0, err
		}
	}
	if !s.stress.Varies() {
		return s.stress.Most() * max(s.pace.Area(to)-s.pace.Area(from), 0), s.stress.Most() * s.pace.Area(to), nil
	}
	if s.pace.Period > 0 {
		err = s.budget.Spend(80 * float64(len(s.pace.Values)) * (to - from) / s.pace.Period)
	}
	for err == nil && from < to {
		end := min(s.pace.Next(from), to)
		pace, upTo := s.pace.At(from), s.stress.Area(end)
		area, scale, from = area+pace*max(upTo-s.stress.Area(from), 0), scale+pace*upTo, end
	}
	return area, scale, err
}

func (s *stressed) at(t float64) (curve.Point, error) {
	if s.unit.Renewed != nil && t > mostRounds*s.period && s.period > 0 {
		return curve.Point{}, fmt.Errorf("%q is renewed too many times", s.unit.Name)
	}
	count, since := s.renewals(s.unit, s.legAt(t))
	age, scale, err := s.exposure(min(since, t), t)
	if err != nil {
		return curve.Point{}, err
	}
	p, err := s.lives[min(count, 1)].At(age)
	if age > 0 && p.Rate > 0 {
		p.Error += 0x1p-50 * scale * p.Rate
	}
	speed := 0.0
	if !math.IsInf(t, 1) {
		speed = s.pace.At(t) * s.stress.At(t)
	}
	if p.Rate, p.RateError = speed*p.Rate, speed*p.RateError; speed == 0 { // a density may have a pole
		p.Rate, p.RateError = 0, 0
	}
	paid := s.paidBy(count)
	p.Cost, p.CostError = p.Cost+paid.Value, p.CostError+paid.Error
	return p, cmp.Or(err, paid.Reason)
}

// paidBy returns the cost of the work up to and including some renewals.
func (s *stressed) paidBy(renewals int) Answer {
	if s.unit.Costs == (spec.Costs{}) || renewals == 0 {
		return Answer{}
	}
	for ; len(s.paid) < renewals; s.counted++ {
		if !s.unit.Renewed[s.counted%len(s.ends)] {
			continue
		}
		count, since := s.renewals(s.unit, s.counted)
		age, _, err := s.exposure(since, s.end(s.counted))
		var p curve.Point
		if err == nil {
			p, err = s.lives[min(count, 1)].At(justBefore(age))
		}
		if err = cmp.Or(err, s.budget.Spend(200)); err != nil || count > mostBreaks {
			return noAnswer(cmp.Or(err, work.ErrLimit))
		}
		paid := Answer{Value: p.Cost + s.unit.Costs.Preventive, Error: p.CostError + 1e-10*p.Cost}
		s.paid = append(s.paid, s.paidBy(count).plus(1, paid))
	}
	return s.paid[renewals-1]
}

// breaks returns the steps of the stress, the renewals and the breaks of the lives, as times since an origin.
func (s *stressed) breaks(origin, until float64) (times []float64, err error) {
	for t := origin; instant.After(until, t); {
		leg := s.legAt(t)
		count, since := s.renewals(s.unit, leg)
		end, speed := min(s.pace.Next(t), s.stress.Next(t), until), s.pace.At(t)*s.stress.At(t)
		if s.unit.Renewed != nil {
			end = min(end, s.end(leg))
		}
		age, _, err := s.exposure(min(since, t), t)
		var own []float64
		if life := s.lives[min(count, 1)]; err == nil && life.Breaks != nil {
			own, err = life.Breaks(age + speed*(end-t))
		}
		if err == nil && (len(times) > mostBreaks || s.budget.Spend(500) != nil) {
			err = work.ErrLimit
		}
		if err != nil {
			return nil, err
		}
		for _, x := range own {
			if x > age && speed > 0 {
				times = append(times, min(t+(x-age)/speed, end)-origin)
			}
		}
		if t = end; t < until {
			times = append(times, t-origin)
		}
	}
	return times, nil
}
