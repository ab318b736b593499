package ctmc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// fastAndSlow has units that are mended in hours, and others that last for a century.
func fastAndSlow(fast, slow int, slowMend float64) (units []unit) {
	for i := range fast {
		units = append(units, unit{1 / (2000 + 300*float64(i)), 1 / float64(1+i)})
	}
	for i := range slow {
		units = append(units, unit{1e-6 / (1 + float64(i)/5), slowMend})
	}
	return units
}

func TestImplicitStepsMeetTheProductForm(t *testing.T) {
	for _, shape := range []struct {
		fast, slow int
		slowMend   float64
	}{{7, 3, 0}, {2, 7, 0}, {6, 3, 1e-5}} {
		units := fastAndSlow(shape.fast, shape.slow, shape.slowMend)
		c := cube(units, 99)
		last := units[len(units)-1]
		m := newImplicit(newWalk(New(c), [][]float64{only(c, c.States()-1), only(c, 0), where(c, func(s int) bool { return s >= c.States()/2 })}), ample())
		for _, time := range []float64{350400, 800, 8760, 5e6} {
			p, what := must(m.at(time)), fmt.Sprint(shape, " at ", time)
			allUp := 1.0
			for _, u := range units {
				allUp *= (u.mend + u.fail*math.Exp(-(u.fail+u.mend)*time)) / (u.fail + u.mend)
			}
			_, gone := decayed((last.fail + last.mend) * time)
			near(t, what+" all down", p.Value[0], allDown(units, time), 1e-10)
			near(t, what+" all up", p.Value[1], allUp, 1e-10)
			near(t, what+" time down", p.Integral[2], time*gone*last.down(math.Inf(1)), 1e-10)
		}
	}
}

func TestImplicitStepsAgreeWithSquaring(t *testing.T) {
	random, trials := rand.New(rand.NewPCG(3, 3)), 30
	if testing.Short() {
		trials = 6
	}
	for trial := range trials {
		c := randomChain(random, 3+random.IntN(90), float64(1+trial%3))
		last := c.States() - 1
		w := newWalk(New(c), [][]float64{only(c, 1), except(c, last), only(c, last)})
		life := must(must(New(c).Limiting(ample())).Total(except(c, last)))
		m, s := newImplicit(w, ample()), newSquaring(w)
		for _, time := range []float64{life / 1000, 30 * life, life} {
			time = max(time, 2*startJumps/w.rate)
			got, want := must(m.at(time)), must(s.at(ample(), time))
			for i := range got.Value {
				near(t, fmt.Sprint(trial, " value"), got.Value[i], want.Value[i], 1e-10)
				near(t, fmt.Sprint(trial, " integral"), got.Integral[i], want.Integral[i], 1e-10)
			}
		}
	}
}

// A ring of many stages is nearly a calendar. Long implicit steps would blur its
// swings into their mean, and agree with each other about it.
func TestImplicitStepsFollowASlowCycle(t *testing.T) {
	const stages, period = 100, 8760.0
	c := chainOf(2*stages, func(s int, add func(int, float64)) {
		add(s^1, []float64{1e-3, 1}[s&1])
		add((s+2)%(2*stages), stages/period)
	})
	w := newWalk(New(c), [][]float64{only(c, 1)})
	m, s := newImplicit(w, ample()), newSquaring(w)
	for _, periods := range []float64{1, 10.5, 40, 1e4} {
		near(t, fmt.Sprint("after periods: ", periods), must(m.at(periods * period)).Value[0], must(s.at(ample(), periods*period)).Value[0], 1e-10)
	}
}

// Alike units make a large chain whose answers the small, lumped one has too.
// Uniformisation would take 3e6 steps.
func TestTwoTimeScalesAreSolvedOrRefusedSoon(t *testing.T) {
	if testing.Short() {
		t.Skip("the chain is large")
	}
	const fast, slow, stopAt, time = 7, 5, 8, 350400
	pump, tank := unit{5e-4, 1}, unit{1e-6, 0}
	c := cube(slices.Concat(slices.Repeat([]unit{pump}, fast), slices.Repeat([]unit{tank}, slow)), stopAt)
	down := where(c, func(s int) bool { return bits.OnesCount(uint(s)) >= stopAt })
	failed := func(s int) bool { return s%(fast+1)+s/(fast+1) >= stopAt }
	small := chainOf((fast+1)*(slow+1), func(s int, add func(int, float64)) {
		if pumps, tanks := s%(fast+1), s/(fast+1); !failed(s) {
			add(s+1, float64(fast-pumps)*pump.fail)
			add(s-1, float64(pumps)*pump.mend)
			add(s+fast+1, float64(slow-tanks)*tank.fail)
		}
	})
	want := methods(small, where(small, failed))["squaring"](time)
	transient := New(c).Transient(ample(), [][]float64{down}, time, 1)
	near(t, "unreliability", must(transient.At(time)).Value[0], want.Value[0], 1e-10)
	step := transient.walk.in.work(c.States())
	if steps := (400e9 - transient.budget.Left()) / step; steps > implicitSteps {
		t.Errorf("the work was that of %g steps", steps)
	}

	tight := work.NewBudget(context.Background(), 20000*step)
	if _, err := New(c).Transient(tight, [][]float64{down}, 1e300, 1).At(1e300); !errors.Is(err, work.ErrLimit) || tight.Left() < 10000*step {
		t.Errorf("got %v, with work left for %g steps", err, tight.Left()/step)
	}
}
