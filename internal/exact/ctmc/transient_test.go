package ctmc

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/statespace"
)

// methods returns each way of finding the rewards at a time.
func methods(c *statespace.Chain, rewards ...[]float64) map[string]func(t float64) Point {
	w := newWalk(New(c), rewards)
	s, l := newSeries(w, 0), newSquaring(w)
	return map[string]func(float64) Point{
		"series":   func(t float64) Point { return must(s.at(ample(), t)) },
		"squaring": func(t float64) Point { return must(l.at(ample(), t)) },
	}
}

func TestOneRepairableUnit(t *testing.T) {
	for _, u := range []unit{{0.1, 1}, {1e-30, 1}, {1, 1}, {3e5, 1e-7}} {
		c := cube([]unit{u}, 99)
		for name, at := range methods(c, only(c, 0), only(c, 1)) {
			for _, time := range []float64{0, 1e-20, 1e-3, 1, 77.7, 3000, 1e9, 1e200} {
				p, sum := at(time), u.fail+u.mend
				what := fmt.Sprint(name, u, time)
				left, gone := decayed(sum * time)
				near(t, what+" up", p.Value[0], (u.mend+u.fail*math.Exp(-sum*time))/sum, 1e-12)
				near(t, what+" down", p.Value[1], u.down(time), 1e-12)
				near(t, what+" time up", p.Integral[0], time*(u.mend+u.fail*left)/sum, 1e-12)
				near(t, what+" time down", p.Integral[1], time*u.fail/sum*gone, 1e-12)
			}
		}
	}
}

func TestDecayed(t *testing.T) {
	for x, want := range map[float64]float64{0: 0, 1e-20: 5e-21, 0.5: 2*math.Exp(-0.5) - 1, 1: 1 / math.E} {
		left, gone := decayed(x)
		near(t, "gone", gone, want, 2e-15)
		near(t, "left", left, 1-want, 2e-15)
	}
}

func TestStiffPairKeepsBothTails(t *testing.T) {
	for _, l := range []float64{0.5, 1e-3, 1e-9, 1e-20} {
		const r = 2
		c := drawn(3, arrow{0, 1, 2 * l}, arrow{1, 0, r}, arrow{1, 2, l})
		fast := (3*l + r + math.Sqrt(l*l+6*l*r+r*r)) / 2
		slow := 2 * l * l / fast
		for name, at := range methods(c, except(c, 2), only(c, 2)) {
			for _, time := range []float64{5, 4000, 1e-3/slow + 5, 1 / slow, 70 / slow} {
				p, what := at(time), fmt.Sprint(name, " ", l, time)
				near(t, what+" up", p.Value[0], (fast*math.Exp(-slow*time)-slow*math.Exp(-fast*time))/(fast-slow), 1e-11)
				near(t, what+" down", p.Value[1], (slow*math.Expm1(-fast*time)-fast*math.Expm1(-slow*time))/(fast-slow), 1e-11)
			}
		}
	}
}

func TestEqualRatesFarIntoTheTails(t *testing.T) {
	const stages = 40
	c := chainOf(stages+1, func(s int, add func(int, float64)) {
		if s < stages {
			add(s+1, 1)
		}
	})
	for name, at := range methods(c, except(c, stages), only(c, stages)) {
		for _, time := range []float64{0.01, 3, 40, 400} {
			var sides [2]float64
			for k, term := 0, math.Exp(-time); k < 2000; k++ {
				sides[min(1, k/stages)] += term
				term *= time / float64(k+1)
			}
			near(t, name+" up", at(time).Value[0], sides[0], 1e-12)
			near(t, name+" down", at(time).Value[1], sides[1], 1e-12)
		}
	}
}

func TestUniformisationAgreesWithSquaring(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 60 {
		c := randomChain(random, 3+random.IntN(12), float64(trial%3))
		last := c.States() - 1
		c.Start = []statespace.Entry{{State: 0, Chance: 0.25}, {State: 1, Chance: 0.75}}
		by := methods(c, only(c, 1), except(c, last), only(c, last))
		life := must(must(New(c).Limiting(ample())).Total(except(c, last)))
		for _, time := range []float64{20 * life, life, 900, 1} {
			got, want := by["series"](min(time, 100*life)), by["squaring"](min(time, 100*life))
			for i := range got.Value {
				near(t, fmt.Sprint(trial, " value"), got.Value[i], want.Value[i], 1e-10)
				near(t, fmt.Sprint(trial, " integral"), got.Integral[i], want.Integral[i], 1e-10)
			}
		}
	}
}

func TestLargeChainSettles(t *testing.T) {
	units := unlike(13)
	c := cube(units, 99)
	first := where(c, func(s int) bool { return s&1 == 1 })
	transient := New(c).Transient(ample(), [][]float64{only(c, c.States()-1), first}, 1e12, 7)
	for _, time := range []float64{0.1, 10, 250, 400, 1000, 8760, 1e12} {
		p, u := must(transient.At(time)), units[0]
		_, gone := decayed((u.fail + u.mend) * time)
		near(t, fmt.Sprint("all down at ", time), p.Value[0], allDown(units, time), 1e-10)
		near(t, fmt.Sprint("time down by ", time), p.Integral[1], time*gone*u.down(math.Inf(1)), 1e-10)
	}
}

// Alike units make a large chain whose answers the small, lumped one has too.
func TestLargeChainDrains(t *testing.T) {
	const n = 12
	u := unit{0.01, 0.5}
	for _, stopAt := range []int{6, n} {
		c, small := cube(slices.Repeat([]unit{u}, n), stopAt), fleet(n, u, stopAt)
		up := where(c, func(s int) bool { return bits.OnesCount(uint(s)) < stopAt })
		down := where(c, func(s int) bool { return up[s] == 0 })
		life := must(must(New(small).Limiting(ample())).Total(except(small, stopAt)))
		near(t, "life", must(must(New(c).Limiting(ample())).Total(up)), life, 1e-11)
		transient := New(c).Transient(ample(), [][]float64{up, down}, 70*life, 4)
		lumped := methods(small, except(small, stopAt), only(small, stopAt))["squaring"]
		for _, time := range []float64{1, 200, 8760, life, 70 * life} {
			got, want := must(transient.At(time)), lumped(time)
			for i := range got.Value {
				near(t, "value", got.Value[i], want.Value[i], 1e-10)
				near(t, "integral", got.Integral[i], want.Integral[i], 1e-10)
			}
		}
	}
}

func TestNearlyPerfectAvailabilityEndsTheWalkEarly(t *testing.T) {
	units := unlike(13)
	for _, stopAt := range []int{13, 99} {
		c := cube(units, stopAt)
		transient := New(c).Transient(ample(), [][]float64{except(c, c.States()-1)}, 8760, 1)
		p := must(transient.At(8760))
		near(t, "up", p.Value[0], 1, 1e-13)
		near(t, "time up", p.Integral[0], 8760, 1e-13)
		if walked := 400e9 - transient.budget.Left(); walked > 1000*transient.walk.in.work(c.States()) {
			t.Errorf("the work was %g", walked)
		}
	}
}

func TestCrossing(t *testing.T) {
	c := drawn(3, arrow{0, 1, 1e6}, arrow{1, 0, 1e6}, arrow{0, 2, 1e-9}, arrow{1, 2, 1e-9})
	transient := New(c).Transient(ample(), [][]float64{except(c, 2)}, 0, 30)
	for _, level := range []float64{0.9, 1e-30, 1} {
		got := must(transient.Crossing(func(p Point) float64 { return 1 - p.Value[0]/level }))
		near(t, "crossing", got, -math.Log(level)/1e-9, 1e-12)
	}
}

func TestSameBitsOnAnyNumberOfCores(t *testing.T) {
	if testing.Short() {
		t.Skip("only a large chain uses several cores")
	}
	c := cube(unlike(16), 99)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var got [][]float64
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		p := must(New(c).Transient(ample(), [][]float64{except(c, 0)}, 2, 1).At(2))
		got = append(got, append(p.Value, p.Integral...))
	}
	if !slices.Equal(got[0], got[1]) {
		t.Error(got)
	}
}
