package model

import (
	"math"
	"strings"
	"testing"
)

func TestTolerancesOfClaims(t *testing.T) {
	const plant = "time_unit: h\ncomponents: {a: {life: {mean: 50}, repair: {mean: 1}}}\nsystem: a\nclaims:\n  - "
	for _, c := range []struct {
		claim     string
		tolerance float64
		warning   string
	}{
		{"{measure: mttf, value: 50, relative_tolerance: 20%}", 10, ""},
		{"{measure: mttf, formula: 100/2, relative_tolerance: 0.01}", 0.5, ""},
		{"{measure: mttf, value: inf, relative_tolerance: 20%}", 0, ""},
		{"{measure: mttf, value: 50, tolerance: 20%}", 0.2, "6:43: the tolerance of claim 1 is absolute, so it allows 0.2 either way"},
		{"{measure: steady_availability, value: 98%, tolerance: 0.5%}", 0.005, ""},
		{"{measure: failure_frequency, value: 1/day}", 1. / 24, `"1/day" is good only to its last digit`},
		{"{measure: failure_frequency, value: 1.00/day}", 0.01 / 24, ""},
		{"{measure: failure_frequency, value: 1/day, tolerance: 0.1/day}", 0.1 / 24, ""},
		{"{measure: steady_unavailability, value: 1e-3}", 1e-3, "anything from 0 to 0.002"},
	} {
		m, err := Parse("test.yaml", []byte("\n"+plant+c.claim))
		if err != nil {
			t.Fatal(err)
		}
		if got := m.data().Claims[0].Tolerance; !(math.Abs(got-c.tolerance) < 1e-12) {
			t.Errorf("%s has a tolerance of %v, want %v", c.claim, got, c.tolerance)
		}
		if got := strings.Join(m.Warnings(), "\n"); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
			t.Errorf("%s warns %q, want %q", c.claim, got, c.warning)
		}
	}
	if _, err := Parse("test.yaml", []byte(plant+"{measure: mttf, value: 50, tolerance: 1, relative_tolerance: 2%}")); err == nil {
		t.Error("a claim has two tolerances")
	}
}
