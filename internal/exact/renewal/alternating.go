package renewal

import (
	"math"
	"slices"

	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
	"github.com/mcsim/mcsim/rng"
)

// The equations here are those of Barlow and Proschan, Mathematical Theory of
// Reliability, 1965, chapters 3 and 4.

// stops says when a unit goes down, and for how long.
type stops struct {
	failures, planned  pw.Measure
	repair, preventive outage
}

func (u *unit) trajectoryOf(s *stops, up pw.Target) trajectory {
	c := u.c
	out := trajectory{
		up:   up,
		rate: s.failures.Density.At,
		down: u.during(func() ([]pw.Measure, []*pw.Func) {
			return []pw.Measure{s.failures, s.planned}, []*pw.Func{s.repair.lasts, s.preventive.lasts}
		}),
		turns: func(until float64) []float64 {
			failures, planned := s.failures.Marks().Edges(), s.planned.Marks().Edges()
			return pw.Union(failures, planned, c.Sums(failures, s.repair.lasts.Marks()), c.Sums(planned, s.preventive.lasts.Marks())).Turns(until)
		},
		sudden: s.failures.Sudden(),
	}
	if costs := u.Costs; costs.Repair+costs.Preventive+costs.Inspection > 0 {
		var repairs, planned pw.Measure
		if costs.Repair > 0 {
			repairs = c.Convolve(s.failures, s.repair.paid)
		}
		if costs.Preventive > 0 {
			planned = s.planned
		}
		out.cost = func(t pw.Time) pw.Value {
			return c.Below(repairs, t).Scale(costs.Repair).Plus(c.Below(planned, t).Scale(costs.Preventive)).
				Plus(pw.Exactly(costs.Inspection * t.Float() / u.testEvery))
		}
	}
	return out
}

// firstFailure returns the distribution of the first failure, given that of a life.
func (u *unit) firstFailure(life pw.Measure) pw.Measure {
	failed, sound := u.chances()
	return u.c.Sum(pw.Point(0, failed), life.Times(sound))
}

// alternating follows a unit that works until it fails, and is then repaired.
func (u *unit) alternating() trajectory {
	c, life := u.c, u.c.Distribution(u.Life)
	s := &stops{repair: u.repairOutage()}
	rest, first := pw.Residual{Dist: u.Life, Age: u.Age}, life
	if c.CheckResidual(rest); u.Age > 0 {
		first = c.ResidualDistribution(rest)
	}
	s.failures = c.Renew(u.firstFailure(first), c.Convolve(s.repair.ends, life), u.cycle().rate())
	return u.trajectoryOf(s, u.during(func() ([]pw.Measure, []*pw.Func) {
		_, sound := u.chances()
		works := c.Survival(u.Life)
		firstWorks := works
		if u.Age > 0 {
			firstWorks = c.ResidualSurvival(rest)
		}
		return []pw.Measure{pw.Point(0, sound), c.Convolve(s.failures, s.repair.ends)}, []*pw.Func{firstWorks, works}
	}))
}

// ageReplacement follows a unit that is also renewed when it reaches an age.
func (u *unit) ageReplacement() trajectory {
	c, age := u.c, u.Preventive.AtAge
	young := c.Within(0, min(age, c.Limit()))
	life, reaches := young.Distribution(u.Life), pw.StateOf(u.Life, pw.Time{Base: age}).Left
	s := &stops{repair: u.repairOutage(), preventive: u.outageOf(u.Preventive.Takes)}
	failed, sound := u.chances()
	first := c.Sum(pw.Point(0, sound), s.repair.ends.Times(failed))
	cycle := c.Sum(c.Convolve(life, s.repair.ends), s.preventive.ends.Map(age, 1, reaches))
	starts := c.Renew(first, cycle, u.cycle().rate())
	s.failures, s.planned = c.Sum(pw.Point(0, failed), c.Convolve(starts, life)), starts.Map(age, 1, reaches)
	return u.trajectoryOf(s, u.during(func() ([]pw.Measure, []*pw.Func) {
		return []pw.Measure{starts}, []*pw.Func{young.Survival(u.Life)}
	}))
}

// cycle holds the means from one renewal to the next.
type cycle struct{ up, down, failures, cost pw.Value }

func (u *unit) cycle() cycle {
	repair, cost := u.meanRepair()
	if u.Preventive == nil {
		return cycle{mean(u.Life), repair, one, cost}
	}
	young := u.c.Within(0, u.Preventive.AtAge)
	at := pw.StateOf(u.Life, pw.Time{Base: young.Limit()})
	y := cycle{up: young.Integral(young.Survival(u.Life), pw.Time{}, pw.After(young.Limit())), failures: at.Over}
	if at.Over.V > 0 {
		y.down, y.cost = at.Over.Times(repair), at.Over.Times(cost)
	}
	if at.Left.V > 0 {
		y.down, y.cost = y.down.Plus(at.Left.Times(mean(u.Preventive.Takes))), y.cost.Plus(at.Left.Scale(u.Costs.Preventive))
	}
	return y
}

// rate returns the number of cycles per time, which is 0 if one may never end.
func (y cycle) rate() pw.Value {
	if math.IsInf(y.up.V+y.down.V, 1) {
		return pw.Value{}
	}
	return one.Over(y.up.Plus(y.down))
}

// renewalReward gives the long run as the means of a cycle over its mean length.
func (u *unit) renewalReward() (steady, error) {
	y := u.cycle()
	rate := y.rate()
	if rate.V == 0 {
		return steady{}, u.refuse("has a mean time beyond the range of numbers")
	}
	s := constant(y.down.Times(rate), y.up.Times(rate), y.failures.Times(rate), y.cost.Times(rate))

	// If no time is random, the unit never forgets its start.
	works, fixed := pw.OnlyTime(u.Life)
	outages, botched := append([]rng.Dist{u.Repair}, u.waits...), u.RepairSuccess < 1 && u.Repair.Mean() > 0
	if y.failures.V == 0 {
		works, fixed, outages, botched = u.Preventive.AtAge, true, []rng.Dist{u.Preventive.Takes}, false
	}
	if !fixed || slices.ContainsFunc(outages, func(d rng.Dist) bool { return d.StdDev() > 0 }) || y.down.V == 0 && y.failures.V == 0 {
		return s, nil
	}
	if botched || u.FailedAtStart > 0 {
		return steady{}, u.refuse("has only fixed times, and its long run depends on how it starts")
	}
	s.period = works + y.down.V
	state := func(t pw.Time) pw.State {
		if t.Since(s.period) >= 0 {
			t = t.Sub(s.period)
		}
		return pw.StateOf(rng.Dist{Family: rng.Fixed, Location: works}, t)
	}
	s.trajectory = trajectory{
		down:   func(t pw.Time) pw.Value { return state(t).Over },
		up:     func(t pw.Time) pw.Value { return state(t).Left },
		rate:   func(pw.Time) pw.Value { return pw.Value{} },
		turns:  pw.Marks{Breaks: []float64{works}}.Turns,
		sudden: y.failures.V > 0,
	}
	return s, nil
}

// endsForGood reports whether the unit comes to stay up or down.
func (u *unit) endsForGood() bool {
	repair, _ := u.meanRepair()
	if u.Preventive == nil {
		return u.neverFails() || math.IsInf(repair.V, 1)
	}
	longest := u.Preventive.AtAge
	if every := u.Preventive.Every; every > 0 {
		// Work that ends on the calendar starts again at once.
		shortest, fixed := pw.OnlyTime(u.Preventive.Takes)
		if _, rest := pw.Phase(shortest, every); rest > 0 || shortest == 0 || !fixed {
			longest = every - rest
		}
	}
	return math.IsInf(repair.V, 1) && (u.FailedAtStart == 1 || pw.StateOf(u.Life, pw.Time{Base: longest}).Over.V > 0)
}

func (u *unit) neverFails() bool {
	t, _ := pw.OnlyTime(u.Life)
	return math.IsInf(t, 1)
}

func (u *unit) ended() steady {
	down, up := one, pw.Value{}
	if repair, _ := u.meanRepair(); u.neverFails() {
		if down, up = u.chances(); !math.IsInf(repair.V, 1) {
			down, up = pw.Value{}, one
		}
	}
	return constant(down, up, pw.Value{}, pw.Value{})
}
