package renewal

import (
	"math"
	"slices"
	"sync"

	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
	"github.com/mcsim/mcsim/rng"
)

var one = pw.Value{V: 1}

// outage is a time down, counted from its start.
type outage struct {
	ends  pw.Measure
	lasts *pw.Func   // the chance that it is not over
	paid  pw.Measure // when work is paid for
}

func (u *unit) outageOf(d rng.Dist) outage {
	o := outage{ends: u.c.Distribution(d), lasts: u.c.Survival(d)}
	if d.Family != rng.Never {
		o.paid = pw.Point(0, one)
	}
	return o
}

// repairOutage returns the outage that starts when a failure is found, or for
// inspections without a calendar when it happens.
func (u *unit) repairOutage() outage {
	c, o := u.c, u.outageOf(u.Repair)
	if success := u.RepairSuccess; success < 1 {
		attempts := pw.Point(0, pw.Exactly(1/success))
		if u.Repair.Mean() > 0 {
			attempts = c.Renew(pw.Point(0, one), o.ends.Times(pw.Exactly(1-success)), pw.Value{})
		}
		o = outage{c.Convolve(attempts, o.ends).Times(pw.Exactly(success)), u.after(attempts, o.lasts, nil), attempts}
	}
	for _, d := range slices.Backward(u.waits) {
		wait := u.outageOf(d)
		o = outage{c.Convolve(wait.ends, o.ends), u.after(wait.ends, o.lasts, wait.lasts), c.Convolve(wait.ends, o.paid)}
	}
	return o
}

// after tabulates the chance of being in a spell that begins at one of some events, given
// the chance that a spell lasts for a time. It adds the function besides, which may be nil.
func (u *unit) after(events pw.Measure, lasts, besides *pw.Func) *pw.Func {
	marks := pw.Union(u.c.Sums(events.Marks(), lasts.Marks()), besides.Marks())
	return u.c.Fit(pw.Probability, marks, func(t pw.Time) pw.Value { return u.c.Apply(events, lasts, t).Plus(besides.At(t)) })
}

// during is like after, but tabulates only those parts of the function that are asked for.
func (u *unit) during(parts func() (events []pw.Measure, lasts []*pw.Func)) pw.Target {
	table := sync.OnceValue(func() pw.Target {
		events, lasts := parts()
		var marks pw.Marks
		for i, m := range events {
			marks = pw.Union(marks, u.c.Sums(m.Marks(), lasts[i].Marks()))
		}
		return u.c.Lazily(pw.Probability, marks, func(t pw.Time) (sum pw.Value) {
			for i, m := range events {
				sum = sum.Plus(u.c.Apply(m, lasts[i], t))
			}
			return sum
		})
	})
	return func(t pw.Time) pw.Value { return table()(t) }
}

// mean returns the mean of a distribution. That of a Weibull or lognormal is an exponential of a rounded sum.
func mean(d rng.Dist) pw.Value {
	m := d.Mean()
	if m == 0 {
		return pw.Value{}
	}
	return pw.Value{V: m, Err: m * 1e-15 * (20 + math.Abs(math.Log(m)))}
}

// meanRepair returns the mean length of the repair outage, and the mean cost of its work.
func (u *unit) meanRepair() (length, cost pw.Value) {
	length = mean(u.Repair).Scale(1 / u.RepairSuccess)
	for _, d := range u.waits {
		length = length.Plus(mean(d))
	}
	return length, pw.Exactly(u.Costs.Repair / u.RepairSuccess)
}

// chances returns those of being failed at the start, and of being sound.
func (u *unit) chances() (failed, sound pw.Value) {
	return pw.Value{V: u.FailedAtStart}, pw.Exactly(1 - u.FailedAtStart)
}
