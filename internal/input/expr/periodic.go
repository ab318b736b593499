package expr

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// A periodically tested unit is working, has a hidden failure, or is under repair.
const (
	working = iota
	hidden
	inRepair
)

// moves has the chances of going from each of those states to each.
type moves [3][3]float64

func (a moves) then(b moves) (c moves) {
	for i := range a {
		for j := range b {
			for k := range b {
				c[i][k] += float64(a[i][j] * b[j][k])
			}
		}
	}
	return c
}

// periodicTest is the unavailability of a periodically tested unit, for the three
// lists of arguments that the Open-PSA format has.
func periodicTest(x []float64) float64 {
	if min(x[0], x[1], x[2], x[3], x[len(x)-1]) < 0 {
		return math.NaN()
	}
	u := tested{rate: x[0], coverage: 1, availableInTest: true}
	switch len(x) {
	case 4:
		u.repair, u.every, u.first = math.Inf(1), x[1], x[2]
	case 5:
		u.repair, u.every, u.first = x[1], x[2], x[3]
	default:
		u = tested{x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7] != 0, x[8], x[9]}
	}
	if u.every == 0 || u.length > u.every || min(u.first, u.length, u.breaks, u.coverage, u.badRestart) < 0 || max(u.breaks, u.coverage, u.badRestart) > 1 {
		return math.NaN()
	}
	return u.unavailability(x[len(x)-1])
}

type tested struct {
	rate, rateInTest, repair float64
	every, first             float64
	breaks, length           float64 // the chance that a test fails the unit, and how long it takes
	availableInTest          bool
	coverage, badRestart     float64
}

func (u *tested) unavailability(t float64) float64 {
	if !instant.After(t, u.first) {
		return -expm1(-u.rate * t)
	}
	periods := math.Floor((t - u.first) / u.every)
	since := max(0, t-u.first-float64(periods*u.every))
	if math.IsInf(u.repair, 1) {
		if !instant.After(t, t-since) { // at a test, the value is that just before it
			since = u.every
		}
		return -expm1(-u.rate * since)
	}
	if math.IsInf(periods, 0) {
		return math.NaN()
	}
	m := u.wait(u.first)
	for period := u.test(u.length).then(u.wait(u.every - u.length)); periods > 0; periods = math.Floor(periods / 2) {
		if math.Mod(periods, 2) == 1 {
			m = m.then(period)
		}
		period = period.then(period)
	}
	last := u.test(min(since, u.length))
	if since > u.length {
		last = last.then(u.wait(since - u.length))
	} else if !u.availableInTest {
		last[working] = [3]float64{hidden: 1}
	}
	m = m.then(last)
	return min(1, m[working][hidden]+m[working][inRepair])
}

// wait is for a time without a test.
func (u *tested) wait(t float64) moves {
	// The repair ends at some time s, and the unit lasts from then to t: the
	// integral over s of repair exp(-repair s) exp(-rate (t - s)).
	span, gap := t, math.Abs(u.repair-u.rate)
	if gap > 0 {
		span = -expm1(-gap*t) / gap
	}
	back := float64((1 - u.badRestart) * u.repair * span * kernel.Exp(-min(u.rate, u.repair)*t))
	return moves{
		working:  {working: kernel.Exp(-u.rate * t), hidden: -expm1(-u.rate * t)},
		hidden:   {hidden: 1},
		inRepair: {working: back, hidden: max(0, -expm1(-u.repair*t)-back), inRepair: kernel.Exp(-u.repair * t)},
	}
}

// test is for the first t of a test, after which the failures that it finds go to repair.
func (u *tested) test(t float64) moves {
	m, fails := u.wait(t), u.breaks-float64((1-u.breaks)*expm1(-u.rateInTest*t))
	m[working] = [3]float64{working: 1 - fails, hidden: fails * (1 - u.coverage), inRepair: fails * u.coverage}
	m[hidden] = [3]float64{hidden: 1 - u.coverage, inRepair: u.coverage}
	return m
}
