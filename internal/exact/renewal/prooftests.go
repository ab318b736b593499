package renewal

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
)

// With proof tests on a calendar, every repair starts at a test. The tests that
// find a failure therefore make a renewal process in discrete time. A cycle is
// a repair and a life, rounded up to whole intervals.

var errInStep = errors.New("the failures keep in step with the calendar, so the long run depends on the start")

// mostPeriods bounds the memory that a calendar takes.
const mostPeriods = 100_000

// proofTests follows a unit whose failures stay hidden until the next test.
func (u *unit) proofTests() trajectory {
	c, every := u.c, u.testEvery
	if (c.Limit()-u.firstTest)/every > mostPeriods {
		c.Fail(pw.ErrRough)
		return trajectory{}
	}
	life, repair := c.Distribution(u.Life), u.repairOutage()
	first, cycle := u.firstFailure(life), c.Convolve(repair.ends, life)
	test := func(k int) pw.Time {
		if k < 0 {
			return pw.Before(0)
		}
		return pw.After(u.firstTest + float64(k)*every)
	}
	tests, _ := pw.Phase(c.Limit()-u.firstTest, every)
	found, ever := make([]pw.Value, max(tests+1, 0)), []pw.Value{{}} // at each test, and before it
	steps := []pw.Value{{}}
	for k := 0; k < len(found) && c.Work(3*float64(len(steps))); k++ {
		if from := float64(k-1) * every; k > 0 && from <= cycle.End() {
			steps = append(steps, c.Mass(cycle, pw.After(from), pw.After(float64(k)*every)))
		}
		sum := c.Mass(first, test(k-1), test(k))
		for n := 1; n < len(steps); n++ {
			sum = sum.Plus(found[k-n].Times(steps[n]))
		}
		found[k], ever = sum, append(ever, ever[k].Plus(sum))
	}

	// phase returns the last test and the time since, or -1 before the first.
	phase := func(t pw.Time) (int, pw.Time) {
		if t.Since(u.firstTest) < 0 {
			return -1, t
		}
		k := int(math.Round(t.Since(u.firstTest) / every))
		if t.Since(test(k).Base) < 0 {
			k--
		}
		return k, t.Sub(test(k).Base)
	}
	// A break of the function lies at some age. Ages are compared with times
	// since the last test, which are only as exact as the time itself.
	failing, mending := c.NewComb(cycle.Density, every, found), c.NewComb(repair.lasts, every, found)
	phases := pw.Union(cycle.Marks(), repair.lasts.Marks(), repair.paid.Marks()).Fold(every)
	snap := func(t pw.Time) (int, pw.Time) {
		k, x := phase(t)
		if i, _ := slices.BinarySearch(phases.Breaks, x.Base+1e-12*t.Base); k >= 0 && i > 0 && t.Since(test(k).Base+phases.Breaks[i-1]) == t.Offset {
			x.Base = phases.Breaks[i-1]
		}
		return k, x
	}
	working := sync.OnceValue(func() *pw.Comb { return c.NewComb(u.after(repair.ends, c.Survival(u.Life), nil), every, found) })
	_, sound := u.chances()
	s := trajectory{sudden: first.Sudden() || cycle.Sudden()}
	s.down = func(t pw.Time) pw.Value {
		k, x := snap(t)
		hidden := c.Mass(first, test(k), t)
		if k < 0 {
			return hidden
		}
		for _, a := range cycle.Atoms {
			if n, rest := pw.Phase(a.At, every); n <= k && rest > 0 && x.Add(float64(n)*every).Since(a.At) >= 0 {
				hidden = hidden.Plus(found[k-n].Times(a.Mass))
			}
		}
		return hidden.Plus(failing.Since(k, x)).Plus(mending.At(k, x))
	}
	s.up = func(t pw.Time) pw.Value {
		up := sound.Times(pw.StateOf(u.Life, t).Left)
		if k, x := snap(t); k >= 0 {
			up = up.Plus(working().At(k, x))
		}
		return up
	}
	s.rate = func(t pw.Time) pw.Value {
		rate := first.Density.At(t)
		if k, _ := phase(t); k >= 0 {
			rate = rate.Plus(failing.At(k, t.From(test(k).Base)))
		}
		return rate
	}
	if u.Costs.Repair+u.Costs.Inspection > 0 {
		whole, paidBy := c.Total(repair.paid), repair.paid.End()
		s.cost = func(t pw.Time) pw.Value {
			k, x := snap(t)
			var repairs pw.Value
			n := 0
			for ; n <= k && float64(n)*every <= paidBy; n++ {
				repairs = repairs.Plus(found[k-n].Times(c.Below(repair.paid, x.Add(float64(n)*every))))
			}
			repairs = repairs.Plus(ever[k+1-n].Times(whole))
			return repairs.Scale(u.Costs.Repair).Plus(pw.Exactly(float64(k+1) * u.Costs.Inspection))
		}
	}
	s.turns = func(until float64) []float64 {
		return u.repeat(first.Marks().Turns(until), phases.Turns(every), u.firstTest, every, until)
	}
	return s
}

// repeat returns some times, and with them those up to a limit that lie on a
// calendar or at the given phases after it.
func (u *unit) repeat(times, phases []float64, first, every, until float64) []float64 {
	if (until-first)/every*float64(1+len(phases)) > 20*mostPeriods {
		u.c.Fail(pw.ErrRough)
		return nil
	}
	for k := 0.0; !instant.After(first+k*every, until); k++ {
		times = append(times, first+k*every)
		for _, x := range phases {
			times = append(times, first+k*every+x)
		}
	}
	return pw.Marks{Breaks: times}.Turns(until)
}

// steadyProofTests gives the long run, in which every test has the same chance
// to find a failure. The cycles of all ages then lie folded onto one interval.
func (u *unit) steadyProofTests() steady {
	c, every := u.c, u.testEvery
	interval := c.Within(0, every)
	repair := u.repairOutage()
	cycle := c.Convolve(repair.ends, c.Distribution(u.Life))
	var atoms []pw.Atom
	for _, a := range cycle.Atoms {
		if _, rest := pw.Phase(a.At, every); rest > 0 {
			atoms = append(atoms, pw.Atom{At: rest, Mass: a.Mass})
		}
	}
	if u.staysInStep(cycle) {
		c.Fail(errInStep)
	}
	marks := pw.Union(cycle.Marks(), repair.lasts.Marks()).Fold(every)
	failing := pw.NewMeasure(atoms, interval.Fit(pw.Density, marks, func(x pw.Time) pw.Value { return c.Fold(cycle.Density, every, x) }))
	hidden := interval.Fit(pw.Probability, marks, func(x pw.Time) pw.Value { return c.Below(failing, x) })
	mending := interval.Lazily(pw.Probability, marks, func(x pw.Time) pw.Value { return c.Fold(repair.lasts, every, x) })
	working := sync.OnceValue(func() pw.Target {
		f := u.after(repair.ends, c.Survival(u.Life), nil)
		return interval.Lazily(pw.Probability, marks, func(x pw.Time) pw.Value { return c.Fold(f, every, x) })
	})

	y := u.cycle()
	y.down = y.down.Plus(c.Integral(hidden, pw.Time{}, pw.After(every)))
	finds := y.rate().Scale(every)
	_, offset := pw.Phase(u.firstTest, every)
	atPhase := func(f pw.Target) pw.Target {
		return func(t pw.Time) pw.Value {
			switch {
			case t.Since(offset) < 0:
				t = t.Add(every - offset)
			case t.Since(offset+every) >= 0:
				t = t.Sub(offset + every)
			default:
				t = t.Sub(offset)
			}
			return f(t).Times(finds)
		}
	}
	return steady{period: every, costRate: y.cost.Times(y.rate()), trajectory: trajectory{
		down: atPhase(func(x pw.Time) pw.Value { return hidden.At(x).Plus(mending(x)) }),
		up:   atPhase(func(x pw.Time) pw.Value { return working()(x) }),
		rate: atPhase(failing.Density.At),
		turns: func(until float64) []float64 {
			return u.repeat(nil, marks.Turns(every), offset-every, every, until)
		},
		sudden: cycle.Sudden(),
	}}
}

// staysInStep reports whether every cycle takes a multiple of some number of
// intervals above 1. The unit then never forgets in which of them it started.
func (u *unit) staysInStep(cycle pw.Measure) bool {
	intervals := func(t float64) int {
		n, rest := pw.Phase(t, u.testEvery)
		if rest > 0 {
			n++
		}
		return n
	}
	if len(cycle.Atoms) > 0 {
		divisor := 0
		for _, a := range cycle.Atoms {
			for n := intervals(a.At); n > 0; {
				divisor, n = n, divisor%n
			}
		}
		return divisor > 1
	}
	// A density is in step if it lies within one interval.
	median := u.Life.AtCumHazard(math.Ln2) + u.Repair.AtCumHazard(math.Ln2)
	for _, d := range u.waits {
		median += d.AtCumHazard(math.Ln2)
	}
	n := float64(intervals(min(median, 1e9*u.testEvery)))
	return n > 1 && u.c.Below(cycle, pw.After((n-1)*u.testEvery)).V == 0 && u.c.Mass(cycle, pw.After(n*u.testEvery), pw.After(pw.Forever)).V == 0
}
