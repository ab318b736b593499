package rng

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/mcsim/mcsim/result"
)

func refuses(use func()) (refused bool) {
	defer func() {
		err, _ := recover().(error)
		refused = errors.As(err, new(*result.InputError))
	}()
	use()
	return false
}

func wantRefused(t *testing.T, d Dist) {
	t.Helper()
	var s Stream
	s.Seed(1)
	if !errors.As(d.Check(), new(*result.InputError)) {
		t.Errorf("%#v passes the check", d)
	}
	for name, use := range map[string]func(){
		"Fill": func() { d.Fill(make([]float64, 1), &s) }, "Transform": func() { d.Transform(make([]float64, 1), []uint64{1}) },
		"Mean": func() { d.Mean() }, "StdDev": func() { d.StdDev() },
		"Hazard": func() { d.Hazard(1) }, "CumHazard": func() { d.CumHazard(1) }, "AtCumHazard": func() { d.AtCumHazard(1) },
	} {
		if !refuses(use) {
			t.Errorf("%s takes %#v", name, d)
		}
	}
}

// Each field of each family is spoiled in turn, so a new field or family cannot go unchecked.
func TestADistThatIsNoDistributionIsRefused(t *testing.T) {
	sound := []Dist{
		Never:       {},
		Exponential: {Rate: 1},
		Weibull:     {Shape: 1, Scale: 2, Location: 3},
		Lognormal:   {Mu: -1, Sigma: 1},
		Normal:      {Mu: -1, Sigma: 1},
		Gamma:       {Shape: 1, Scale: 2},
		Uniform:     {Min: 1, Max: 2},
		Triangular:  {Min: 1, Mode: 2, Max: 3},
		Fixed:       {Location: 1},
	}
	for family, d := range sound {
		if d.Family = Family(family); d.Check() != nil {
			t.Errorf("%#v: %v", d, d.Check())
		}
		for i := 1; i < reflect.TypeFor[Dist]().NumField()-1; i++ { // all but the Family and the Sample
			wrong := []float64{math.NaN(), math.Inf(1), math.Inf(-1)}
			if reflect.ValueOf(d).Field(i).IsZero() {
				wrong = append(wrong, 5)
			}
			if reflect.TypeFor[Dist]().Field(i).Name != "Mu" {
				wrong = append(wrong, -1)
			}
			for _, x := range wrong {
				spoiled := d
				reflect.ValueOf(&spoiled).Elem().Field(i).SetFloat(x)
				wantRefused(t, spoiled)
			}
		}
	}
	for _, d := range []Dist{
		{Family: Family(len(sound))}, {Family: Exponential, Scale: 5}, {Family: Weibull, Shape: 2}, {Family: Gamma, Scale: 2},
		{Family: Uniform, Min: 2, Max: 1}, {Family: Triangular, Min: 1, Max: 2}, {Family: Triangular, Mode: 3, Max: 2},
	} {
		wantRefused(t, d)
	}
}

func TestTheZeroStreamIsThatOfNoKeys(t *testing.T) {
	var zero, seeded Stream
	var got, want [16]uint64
	seeded.Seed()
	zero.Bits(got[:])
	if seeded.Bits(want[:]); got != want || got[0] == got[1] {
		t.Errorf("got %x, want %x", got, want)
	}
}
