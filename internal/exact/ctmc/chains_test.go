package ctmc

import (
	"context"
	"math"
	"math/bits"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
)

// chainOf makes a chain from a function that lists each state's transitions.
func chainOf(states int, leave func(s int, add func(to int, rate float64))) *statespace.Chain {
	c := &statespace.Chain{Start: []statespace.Entry{{State: 0, Chance: 1}}, Row: []int{0}}
	for s := range states {
		leave(s, func(to int, rate float64) {
			if rate > 0 {
				c.To, c.Rate = append(c.To, int32(to)), append(c.Rate, rate)
			}
		})
		c.Row = append(c.Row, len(c.To))
	}
	return c
}

type arrow struct {
	from, to int
	rate     float64
}

func drawn(states int, arrows ...arrow) *statespace.Chain {
	return chainOf(states, func(s int, add func(int, float64)) {
		for _, a := range arrows {
			if a.from == s {
				add(a.to, a.rate)
			}
		}
	})
}

// where returns the reward that is 1 in the states that pass the test.
func where(c *statespace.Chain, test func(s int) bool) []float64 {
	r := make([]float64, c.States())
	for s := range r {
		if test(s) {
			r[s] = 1
		}
	}
	return r
}

func only(c *statespace.Chain, state int) []float64 {
	return where(c, func(s int) bool { return s == state })
}

func except(c *statespace.Chain, state int) []float64 {
	return where(c, func(s int) bool { return s != state })
}

// unit fails and is repaired on its own.
type unit struct{ fail, mend float64 }

func (u unit) down(t float64) float64 {
	return -u.fail / (u.fail + u.mend) * math.Expm1(-(u.fail+u.mend)*t)
}

func unlike(n int) []unit {
	units := make([]unit, n)
	for i := range units {
		x := float64(i) / float64(n-1)
		units[i] = unit{1e-3 + 9e-3*float64(i*7%n)/float64(n-1), 0.05 + 0.95*x}
	}
	return units
}

func allDown(units []unit, t float64) float64 {
	p := 1.0
	for _, u := range units {
		p *= u.down(t)
	}
	return p
}

// cube has a bit for each unit that is down. A state with stopAt units down is
// absorbing.
func cube(units []unit, stopAt int) *statespace.Chain {
	return chainOf(1<<len(units), func(s int, add func(int, float64)) {
		for i, u := range units {
			switch {
			case bits.OnesCount(uint(s)) >= stopAt:
			case s>>i&1 == 0:
				add(s^1<<i, u.fail)
			default:
				add(s^1<<i, u.mend)
			}
		}
	})
}

func ample() *work.Budget { return work.NewBudget(context.Background(), 400e9) }

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*math.Abs(want) && !math.IsInf(want, 0)) {
		t.Errorf("%s = %.17g, want %.17g (off by %.2g)", what, got, want, got/want-1)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
