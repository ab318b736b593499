package ctmc

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
)

func TestLifeOfARepairablePair(t *testing.T) {
	for _, l := range []float64{0.5, 1e-6, 1e-15, 1e-100} {
		const r = 2
		c := drawn(3, arrow{0, 1, 2 * l}, arrow{1, 0, r}, arrow{1, 2, l})
		f := must(New(c).Limiting(ample()))
		mean := (3*l + r) / (2 * l * l)
		near(t, "mean", must(f.Total(except(c, 2))), mean, 1e-14)
		near(t, "time degraded", must(f.Total(only(c, 1))), 1/l, 1e-14)
		// The life is the sum of two exponential times whose rates multiply to 2l².
		near(t, "deviation", must(f.StdDev(ample())), mean*math.Sqrt(1-1/(l*mean)/(l*mean)), 1e-14)
	}
}

func TestErlangLife(t *testing.T) {
	const stages = 10_000
	c := chainOf(stages+1, func(s int, add func(int, float64)) {
		if s < stages {
			add(s+1, 4)
		}
	})
	f := must(New(c).Limiting(ample()))
	near(t, "mean", must(f.Total(except(c, stages))), stages/4, 1e-13)
	near(t, "deviation", must(f.StdDev(ample())), 25, 1e-8)
}

func TestSeveralClosedClasses(t *testing.T) {
	c := drawn(6, arrow{0, 1, 1}, arrow{0, 3, 3}, arrow{1, 2, 1e-20}, arrow{2, 1, 1}, arrow{4, 5, 1})
	c.Start = []statespace.Entry{{State: 0, Chance: 0.5}, {State: 2, Chance: 0.5}}
	f := must(New(c).Limiting(ample()))
	for s, want := range []float64{0, 0.625, 0.625e-20, 0.375, 0, 0} {
		near(t, "limit", f.LongRun(only(c, s)), want, 1e-15)
	}
	for s, want := range []float64{0.125, math.Inf(1), math.Inf(1), math.Inf(1), 0, 0} {
		near(t, "time", must(f.Total(only(c, s))), want, 1e-15)
	}
	near(t, "loss", must(f.Total([]float64{5, -1, 7, 0, 0, 0})), math.Inf(-1), 0)
	if _, err := f.Total([]float64{0, -1, 0, 1, 0, 0}); !errors.Is(err, ErrUndefined) {
		t.Errorf("inf - inf gave %v", err)
	}
}

// fleet counts the units that are down among n, each repaired on its own.
func fleet(n int, u unit, stopAt int) *statespace.Chain {
	return chainOf(min(n, stopAt)+1, func(s int, add func(int, float64)) {
		if s < stopAt {
			add(s+1, float64(n-s)*u.fail)
			add(s-1, float64(s)*u.mend)
		}
	})
}

func TestLongBirthAndDeathChain(t *testing.T) {
	if testing.Short() {
		t.Skip("the chains have 100,000 states")
	}
	const n, stopAt = 100_000, 10_000
	u := unit{0.1, 1} // state 0 has a chance of 1e-4139
	c := fleet(n, u, n+1)
	count := make([]float64, n+1)
	for s := range count {
		count[s] = float64(s)
	}
	near(t, "mean down", must(New(c).Limiting(ample())).LongRun(count), n/11.0, 1e-11)

	var mean, climb float64
	for s := range stopAt {
		climb = (1 + float64(s)*u.mend*climb) / (float64(n-s) * u.fail)
		mean += climb
	}
	c = fleet(n, u, stopAt)
	f := must(New(c).Limiting(ample()))
	near(t, "mean life", must(f.Total(except(c, stopAt))), mean, 1e-11)
	near(t, "deviation", must(f.StdDev(ample())), mean, 1e-11)

	c = fleet(n, u, n)
	if _, err := must(New(c).Limiting(ample())).Total(except(c, n)); !errors.Is(err, ErrRange) {
		t.Errorf("a finite life beyond 1e308 gave %v", err)
	}
}

func TestSteadyStateOfIndependentUnits(t *testing.T) {
	slow := func(n int, scale float64, which ...int) []unit {
		units := unlike(n)
		for _, i := range which {
			units[i] = unit{units[i].fail * scale, units[i].mend * scale}
		}
		return units
	}
	for name, units := range map[string][]unit{
		"small": unlike(6), "large": unlike(14), "small and split": slow(9, 1e-18, 3),
		"large and split": slow(14, 1e-18, 3), "two splits": slow(14, 1e-6, 2, 11),
	} {
		t.Run(name, func(t *testing.T) {
			c := cube(units, 99)
			f := must(New(c).Limiting(ample()))
			near(t, "all down", f.LongRun(only(c, c.States()-1)), allDown(units, math.Inf(1)), 1e-11)
		})
	}
}

// randomChain is irreducible but for its last state, which absorbs.
func randomChain(random *rand.Rand, states int, decades float64) *statespace.Chain {
	return chainOf(states, func(s int, add func(int, float64)) {
		for to := range states {
			if s < states-1 && to != s && (to == s+1 || to == 0 || random.IntN(states) < 2) {
				add(to, math.Pow(10, -decades*random.Float64()))
			}
		}
	})
}

func TestIterationAgreesWithEliminationOrRefuses(t *testing.T) {
	random, agreed := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 200 {
		n := 3 + random.IntN(30)
		members, place := make([]int32, n), make([]int32, n+1)
		for i := range members {
			members[i], place[i] = int32(i), int32(i)
		}
		place[n] = -1
		in := newInflow(randomChain(random, n+1, float64(trial%4*6)), members, place)
		source := make([]wide, n)
		source[random.IntN(n)] = widen(0.3)
		want := must(eliminate(ample(), in, source))
		got, err := iterate(ample(), in, source, 2000)
		if err != nil {
			continue
		}
		agreed++
		for i := range got {
			near(t, "time", got[i].float(), want[i].float(), 1e-10)
		}
	}
	if agreed < 150 {
		t.Errorf("only %d iterations converged", agreed)
	}
}

func TestLimitsStopTheWork(t *testing.T) {
	c := cube(unlike(12), 99)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for want, b := range map[error]*work.Budget{work.ErrLimit: work.NewBudget(context.Background(), 2e6), context.Canceled: work.NewBudget(ctx, 1e12)} {
		if _, err := New(c).Limiting(b); !errors.Is(err, want) {
			t.Errorf("Limiting gave %v, want %v", err, want)
		}
		if _, err := New(c).Transient(b, [][]float64{only(c, 0)}, 1e6, 1).At(1e6); !errors.Is(err, want) {
			t.Errorf("At gave %v, want %v", err, want)
		}
	}
}
