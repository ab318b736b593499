package renewal

import (
	"math"

	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
)

// minimalRepair follows a unit that is mended in no time and keeps its age. Its
// failures are a Poisson process whose rate is the hazard (Barlow and Hunter,
// "Optimum preventive maintenance policies", 1960). It also returns the time
// between renewals, which may be +Inf.
func (u *unit) minimalRepair() (trajectory, float64, error) {
	repair, repairCost := u.meanRepair()
	period := math.Inf(1)
	if p := u.Preventive; p != nil {
		period = p.AtAge + p.Every
	}
	switch {
	case u.RepairKeepsAge < 1:
		return trajectory{}, 0, u.refuse("keeps only part of its age after a repair")
	case repair.V > 0 || u.Inspection != nil || u.Preventive != nil && u.Preventive.Takes.Mean() > 0:
		return trajectory{}, 0, u.refuse("keeps its age after a repair, and can be down for a time")
	case u.Life.AtCumHazard(math.Inf(1)) < min(period*(1+1e-9), u.c.Limit()):
		return trajectory{}, 0, u.refuse("keeps its age after a repair, and can reach the end of its life")
	}
	rounded := func(v float64) pw.Value { return pw.Value{V: v, Err: 1e-12 * v} }
	phase := func(t pw.Time) (renewals int, age float64) {
		if u.Preventive == nil {
			return 0, t.Float()
		}
		if renewals, age = pw.Phase(t.Float(), period); t.Base == 0 {
			age = math.Mod(t.Offset, period)
		}
		return renewals, age
	}
	return trajectory{
		down: func(pw.Time) pw.Value { return pw.Value{} },
		rate: func(t pw.Time) pw.Value {
			_, age := phase(t)
			return rounded(u.Life.Hazard(age))
		},
		cost: func(t pw.Time) pw.Value {
			renewals, age := phase(t)
			cost := rounded(u.FailedAtStart + u.Life.CumHazard(age)).Times(repairCost)
			if renewals > 0 {
				each := rounded(u.Life.CumHazard(period)).Times(repairCost).Plus(pw.Exactly(u.Costs.Preventive))
				cost = cost.Plus(each.Scale(float64(renewals)))
			}
			return cost
		},
		turns: func(until float64) []float64 {
			turns := pw.MarksOf(u.Life).Turns(min(until, period))
			if u.Preventive == nil {
				return turns
			}
			return u.repeat(nil, turns, 0, period, until)
		},
	}, period, nil
}

func (u *unit) steadyMinimalRepair() (steady, error) {
	s, period, err := u.minimalRepair()
	if err != nil {
		return steady{}, err
	}
	if u.Preventive == nil {
		return steady{}, u.refuse("keeps its age after a repair and is never renewed, so it has no long run")
	}
	u.FailedAtStart = 0
	return steady{trajectory: s, period: period, costRate: s.cost(pw.After(period)).Scale(1 / period)}, nil
}
