package renewal

import (
	"math"

	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
)

// blocks is a unit that is renewed on a calendar, solved one period after
// another. Work passes over a unit that is down, so a period starts either with
// a renewal or with an outage that an earlier one has left.
type blocks struct {
	*unit
	stops
	every   float64
	entries []pw.Measure // for each period, the first time in it that the unit starts new
	works   *pw.Func     // the chance of being up, some time after an entry
	settled bool         // all later periods are like the last
	drift   float64      // by this share at most
}

func (u *unit) blockReplacement() *blocks {
	b := &blocks{unit: u, every: u.Preventive.Every}
	c := u.c
	b.repair, b.preventive = u.repairOutage(), u.outageOf(u.Preventive.Takes)

	// Within a period the unit alternates. What happens at its very end counts.
	within := &unit{c: c.Within(0, min(b.every*(1+1.234e-6), c.Limit()))}
	life, survival := within.c.Distribution(u.Life), within.c.Survival(u.Life)
	repair, _ := u.meanRepair()
	failures := within.c.Renew(life, within.c.Convolve(b.repair.ends, life), cycle{up: mean(u.Life), down: repair}.rate())
	b.works = within.after(within.c.Convolve(failures, b.repair.ends), survival, survival)

	failed, sound := u.chances()
	b.failures = pw.Point(0, failed)
	memory := b.every * 2
	for memory < c.Limit() && b.repair.lasts.At(pw.After(memory-b.every)).V+b.preventive.lasts.At(pw.After(memory-b.every)).V > 1e-11 {
		memory *= 1.5
	}
	var before [2]float64
	calm := 0.0
	for k := 0; float64(k)*b.every < c.Limit() && !b.settled && c.Work(2e4); k++ {
		if k > mostPeriods/50 && c.Limit() == pw.Forever || k > mostPeriods {
			c.Fail(errInStep)
		}
		from, to := float64(k)*b.every, min(float64(k+1)*b.every, c.Limit())
		period := c.Within(from, to)
		// Work that takes no time ends at the very start, which the period leaves out.
		start := pw.Point(0, sound)
		if k > 0 {
			due := c.Apply(b.entries[k-1], b.works, pw.After(from))
			b.planned.Extend(pw.Point(from, due))
			start = pw.Point(from, due.Times(c.Below(b.preventive.ends, pw.After(0))))
		}
		entries := period.Sum(start, period.Convolve(b.failures, b.repair.ends), period.Convolve(b.planned, b.preventive.ends))
		b.entries = append(b.entries, entries)
		b.failures.Extend(period.Convolve(entries, failures))

		end := pw.After(to)
		now := [2]float64{c.Apply(entries, b.works, end).V, c.Apply(b.failures, b.repair.lasts, end).Plus(c.Apply(b.planned, b.preventive.lasts, end)).V}
		change := math.Abs(now[0]-before[0])/now[0] + math.Abs(now[1]-before[1])/max(now[1], floor)
		// Two histories merge when both are up at the end of a period, so the
		// changes still to come add up to about this one over that chance.
		if before, calm, b.drift = now, calm+b.every, max(b.drift, change/now[0]); !(b.drift < 1e-9) {
			calm, b.drift = 0, 0
		}
		b.settled = calm >= memory && to < c.Limit()
	}
	if b.settled {
		b.drift = 4*b.drift + 1e-10
	} else {
		b.drift = 0
	}
	return b
}

// last returns the start and the end of the last period that has been solved.
func (b *blocks) last() (from, to float64) {
	n := float64(len(b.entries))
	return (n - 1) * b.every, n * b.every
}

// fold moves a time back into the last period if it lies beyond, and says by how many periods.
func (b *blocks) fold(t pw.Time) (pw.Time, float64) {
	from, to := b.last()
	if !b.settled || t.Since(to) < 0 {
		return t, 0
	}
	n := math.Round(t.Since(from) / b.every)
	if t.Since(from+n*b.every) < 0 {
		n--
	}
	if x := t.Sub(from + n*b.every); x.Base >= 0 {
		return x.Add(from), n
	}
	return t.From(from + n*b.every).Add(from), n
}

// costOfPeriod returns the cost of the work in the last period.
func (b *blocks) costOfPeriod() pw.Value {
	from, to := b.last()
	repair, cost := b.meanRepair()
	if math.IsInf(repair.V, 1) {
		cost = pw.Value{}
	}
	sum := b.c.Mass(b.failures, pw.After(from), pw.After(to)).Times(cost).
		Plus(b.c.Mass(b.planned, pw.Before(from), pw.After(from)).Scale(b.Costs.Preventive))
	return sum.Times(pw.Value{V: 1, Err: b.drift})
}

func (b *blocks) trajectory() trajectory {
	if b.c.Err() != nil {
		return trajectory{}
	}
	solved := *b.unit
	if from, to := b.last(); b.settled {
		solved.c = b.c.Within(0, to+1e-6*(to-from))
	}
	s := solved.trajectoryOf(&b.stops, func(t pw.Time) pw.Value {
		k, _ := pw.Phase(t.Float(), b.every)
		return b.c.Apply(b.entries[min(k, len(b.entries)-1)], b.works, t)
	})
	if !b.settled {
		return s
	}
	folded := func(f pw.Target) pw.Target {
		return func(t pw.Time) pw.Value {
			t, _ = b.fold(t)
			return f(t).Times(pw.Value{V: 1, Err: b.drift})
		}
	}
	s.down, s.up, s.rate = folded(s.down), folded(s.up), folded(s.rate)
	if cost, each := s.cost, b.costOfPeriod(); cost != nil {
		s.cost = func(t pw.Time) pw.Value {
			t, periods := b.fold(t)
			return cost(t).Plus(each.Scale(periods))
		}
	}
	turns := s.turns
	s.turns = func(until float64) []float64 {
		from, to := b.last()
		return b.repeat(turns(min(until, from)), since(turns(to), from), from, b.every, until)
	}
	return s
}

// since returns how long after a time those of some times lie that are later.
func since(times []float64, from float64) (later []float64) {
	for _, t := range times {
		if x := pw.After(t).Sub(from).Base; x > 0 {
			later = append(later, x)
		}
	}
	return later
}

func (b *blocks) steady() (steady, error) {
	whole := b.trajectory()
	if err := b.err(); err != nil {
		return steady{}, err
	}
	from, to := b.last()
	later := func(f pw.Target) pw.Target { return func(t pw.Time) pw.Value { return f(t.Add(from)) } }
	atoms := b.failures.Atoms
	return steady{period: b.every, costRate: b.costOfPeriod().Scale(1 / b.every), trajectory: trajectory{
		down: later(whole.down), up: later(whole.up), rate: later(whole.rate),
		turns:  func(until float64) []float64 { return since(whole.turns(min(from+until, to)), from) },
		sudden: len(atoms) > 0 && atoms[len(atoms)-1].At > from,
	}}, nil
}
