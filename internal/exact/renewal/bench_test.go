package renewal_test

import (
	"testing"

	"github.com/mcsim/mcsim/internal/exact/curve/curvetest"
	"github.com/mcsim/mcsim/internal/exact/renewal"
)

// BenchmarkCurve solves a unit and reads it at some times. It also reports the
// steps that were booked, which should be about the nanoseconds.
func BenchmarkCurve(b *testing.B) {
	const life, repair = "life: {weibull: {shape: 1.8, scale: 1000}}", ", repair: {lognormal: {mean: 10, stddev: 5}}"
	for _, c := range []struct {
		name, keys string
		horizon    float64
		reads      int
	}{
		{"one time", life + repair, 1000, 1},
		{"one life", life + repair, 1000, 200},
		{"exponential repair", life + ", repair: {mean: 10}", 1000, 200},
		{"fixed repair", life + ", repair: {fixed: 10}", 1000, 200},
		{"ten lives", life + repair, 1e4, 200},
		{"many lives", life + repair, 1e7, 200},
		{"age replacement", life + ", repair: {fixed: 0}, preventive: {at_age: 493}", 1e4, 200},
		{"age replacement that takes time", life + repair + ", preventive: {at_age: 493, takes: 4}", 1e4, 200},
		{"block replacement", life + repair + ", preventive: {every: 500, takes: 4}", 1e4, 200},
		{"proof tests", "life: {weibull: {shape: 1.8, scale: 1e5}}" + repair + ", inspection: {every: 730}", 262800, 2000},
	} {
		_, m := curvetest.Parse(b, "components:\n  u: {"+c.keys+"}\nsystem: u\n")
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				budget := curvetest.Budget()
				steps := budget.Left()
				curve, err := renewal.Curve(budget, m, c.horizon)
				if err != nil {
					b.Fatal(err)
				}
				for i := range c.reads {
					curvetest.At(b, curve, c.horizon*float64(i+1)/float64(c.reads))
				}
				b.ReportMetric(steps-budget.Left(), "steps/op")
			}
		})
	}
}
