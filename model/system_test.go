package model_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
)

const twoAreas = `
times: [1]
measures: [steady_unavailability]
components:
  worn: {life: {weibull: {shape: 2, scale: 9}}}
  pump: {life: {rate: 1}, repair: {rate: 2}, crew: fitter}
  fan: {life: {rate: 1}, repair: {rate: 2}, crew: fitter}
  power: {life: {rate: 1}}
  diesel: {count: 2, life: {rate: 2}}
  lamp: {life: {rate: 0.5}}
crews: {fitter: 1}
blocks:
  spares: {standby: [diesel]}
  supply: {standby: [power, spares], switch_success: 0.5}
system: {series: [worn, pump, fan, supply, lamp]}
dependencies: [{trigger: power, fails: [lamp]}]
claims: [{measure: mttf, value: 1}]`

func TestAnotherSystem(t *testing.T) {
	const tree = "toplevel T; T or A G; G and B C; U and A B; A lambda=1; B lambda=1; C lambda=2;"
	for _, c := range []struct {
		file, source, system, measure string
		want                          float64
	}{
		// Two machines and one repairer: 0, 1 and 2 are down in the ratio 1 : 1 : 1/2.
		{"m.yaml", twoAreas, "pump", "steady_unavailability", 0.4},
		{"m.yaml", twoAreas, "spares", "mttf", 1}, // in service, and behind no switch
		{"m.yaml", twoAreas, "lamp", "mttf", 1 / 1.5},
		{"m.dft", tree, "G", "mttf", 1 + 0.5 - 1.0/3},
		{"m.dft", tree, "U", "mttf", 1.5},
	} {
		m, err := model.Parse(c.file, []byte(c.source))
		for _, change := range []model.Changes{{System: c.system}, {Measures: []string{c.measure}}} {
			if err == nil {
				m, err = m.With(change)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
		r, err := markov.Solve(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		if got := float64(*r.Results[0].Exact); math.Abs(got-c.want) > 1e-8 {
			t.Errorf("the %s of %s is %v, want %v", c.measure, c.system, got, c.want)
		}
	}
	m, _ := model.Parse("m.yaml", []byte(twoAreas))
	for system, want := range map[string]string{"diesel": "has 2 units", "suply": `did you mean "supply"?`} {
		if _, err := m.With(model.Changes{System: system}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", system, err, want)
		}
	}
}

func TestWhatNegationAndReportTimeDoNotGoWith(t *testing.T) {
	const parts = "components: {a: {life: {rate: 1}}, b: {life: {rate: 1}}}\n"
	for rest, want := range map[string]string{
		"system: {not: [a, b]}":                                      "takes one unit or block",
		"system: {xor: [a, b], need: 1}":                             "has no effect on xor",
		"system: {standby: [a, {series: [{not: b}]}]}":               "cannot be in a standby block",
		"system: {fails_first: [a, {xor: [a, b]}]}":                  "cannot be in a fails_first block",
		"system: a\ndependencies: [{trigger: {not: b}, fails: [a]}]": "cannot be in the trigger",
		"system: a\nsequences: [[a, {not: b}]]":                      "cannot be in a sequence",
		"system: {xor: [a, b]}\ntimes: [report_time]":                "the times cannot depend on report_time",
		"system: {xor: [a, b]}\nparams: {p: report_time}":            `needs the key "times"`,
	} {
		if _, err := model.Parse("m.yaml", []byte(parts+rest)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", rest, err, want)
		}
	}
}
