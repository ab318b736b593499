package rng_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/rng"
)

func empirical(times ...float64) rng.Dist {
	return rng.Dist{Family: rng.Empirical, Sample: rng.NewSample(times...)}
}

func TestEmpiricalFormulas(t *testing.T) {
	d := empirical(5, 2, 1, 2)
	if d != empirical(1, 2, 2, 5) || d == empirical(1, 2, 5) {
		t.Error("samples must be equal if and only if their times are")
	}
	for i, c := range [][2]float64{
		{d.Mean(), 2.5}, {d.StdDev(), 1.5}, {d.CumHazard(0.9), 0}, {d.CumHazard(1), math.Log(4. / 3)}, {d.CumHazard(4), math.Log(4)},
		{d.CumHazard(5), math.Inf(1)}, {d.AtCumHazard(0), 1}, {d.AtCumHazard(0.3), 2}, {d.AtCumHazard(d.CumHazard(2)), 5},
		{d.AtCumHazard(math.Inf(1)), 5}, {d.Hazard(1.5), 0}, {d.Hazard(2), math.Inf(1)}, {empirical(0, 1).CumHazard(0), math.Ln2},
	} {
		if c[0] != c[1] && !(math.Abs(c[0]-c[1]) < 1e-14) {
			t.Errorf("value %d is %v, want %v", i, c[0], c[1])
		}
	}
	draws := make([]float64, 4)
	d.Transform(draws, []uint64{0, 3 << 61, 5 << 61, math.MaxUint64}) // one word from each quarter
	if !slices.Equal(draws, []float64{5, 2, 2, 1}) {
		t.Errorf("the draws are %v", draws)
	}
	var back rng.Dist
	if text, err := json.Marshal(d); err != nil || json.Unmarshal(text, &back) != nil || back != d {
		t.Errorf("%s comes back as %v", text, back)
	}
}

func TestEmpiricalIsChecked(t *testing.T) {
	for _, d := range []rng.Dist{
		empirical(), empirical(1, -1), empirical(1, math.NaN()), empirical(1, math.Inf(1)),
		{Family: rng.Empirical, Rate: 1, Sample: rng.NewSample(1)}, {Family: rng.Weibull, Shape: 1, Scale: 1, Sample: rng.NewSample(1)},
	} {
		if d.Check() == nil {
			t.Errorf("%v passes", d)
		}
	}
}
