package ctmc

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// Nine units are few enough for squaring to give the answers by another way.
func TestExtrapolationAgreesWithSquaring(t *testing.T) {
	if testing.Short() {
		t.Skip("it squares matrices of 512 states")
	}
	random := rand.New(rand.NewPCG(5, 6))
	for _, stopAt := range []int{99, 3, 5, 9} {
		units := make([]unit, 9)
		for i := range units {
			units[i] = unit{0.001 + 0.01*random.Float64(), 0.03*float64(1+i*i) + 0.01*random.Float64()}
		}
		c := cube(units, stopAt)
		dead := func(s int) bool { return c.Row[s] == c.Row[s+1] }
		w := newWalk(New(c), [][]float64{
			where(c, dead), where(c, func(s int) bool { return !dead(s) && s%2 == 1 }), where(c, func(s int) bool { return !dead(s) }),
		})
		s, l, r := newSeries(w, 0), newSquaring(w), w.findRegime(ample())
		for s.tail == nil {
			if err := s.extend(ample(), 0); err != nil || s.steps > 3000 {
				t.Fatal("no extrapolation by step", s.steps, err)
			}
			if s.detector.history.note(s.p, s.steps) {
				s.tail = s.extrapolate(r, 1e-10)
			}
		}
		for time := 10.0; time < 1e6; time *= 1.5 {
			got, want := must(s.at(ample(), time)), must(l.at(ample(), time))
			for i := range want.Value {
				if want.Value[i] > math.Exp(-100) {
					near(t, fmt.Sprint(stopAt, " value ", i, time), got.Value[i], want.Value[i], 1e-10)
				}
				near(t, fmt.Sprint(stopAt, " integral ", i, time), got.Integral[i], want.Integral[i], 1e-10)
			}
		}
	}
}

func TestDiagonalsGiveTheInflows(t *testing.T) {
	units := make([]unit, 13)
	for i := range units {
		units[i] = unit{float64(i + 1), float64(100 + i)}
	}
	w := newWalk(New(cube(units, 99)), nil)
	x, groups := make([]float64, w.in.states()), 0
	for i := range x {
		x[i] = 1 / float64(i+1)
	}
	for first := 0; first < len(x); first += lanes {
		pieces := w.diagonals.group(first)
		if len(pieces) == 0 {
			continue
		}
		groups++
		var plain, vector [lanes]float64
		plainFlows(&plain, pieces, x, w.diagonals.rates)
		if vectorFlows(&vector, pieces, x, w.diagonals.rates); hasVectors && vector != plain {
			t.Fatal(first, vector, plain)
		}
		for k, flow := range plain {
			near(t, "inflow", flow, w.in.into(first+k, x), 1e-14)
		}
	}
	if groups < len(x)/lanes-2 {
		t.Error("only", groups, "groups have diagonals")
	}
}
