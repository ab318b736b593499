package sim_test

import (
	"math"
	"testing"
)

func TestNegation(t *testing.T) {
	const pair = "times: [1]\ncomponents: {a: {life: {rate: 1}}, b: {life: {rate: 2}}}\n"
	upA, upB := math.Exp(-1), math.Exp(-2)
	check(t, 100_000, []known{
		// The system goes down if a fails first, and comes back when b follows.
		{"a and not b", pair + "measures: [unavailability, unreliability, failures, birnbaum]\nsystem: {parallel: [a, {not: b}]}",
			[]float64{(1 - upA) * upB, (1 - upA*upB) / 3, (1 - upA*upB) / 3, upB, upA - 1}},
		{"xor", pair + "measures: [unavailability, mttf, birnbaum, mean_capacity]\nsystem: {xor: [a, b]}",
			[]float64{upA + upB - 2*upA*upB, 1.0 / 3, 2*upB - 1, 2*upA - 1, 1 - (1 - upA) - (1-upB)/2 + 2*(1-upA*upB)/3}},
		// The failure of a moves both members of the inner block at once, which is no failure.
		{"no glitch", pair + "measures: [unreliability]\nsystem: {series: [b, {parallel: [a, {not: a}]}]}", []float64{1 - upB}},
		{"judged after the start", `
times: [1]
measures: [unreliability, failures]
components: {a: {failed_at_start: 0.9}, b: {count: 2, failed_at_start: 0.5}}
system: {series: [{not: a}, {xor: [b]}]}`, []float64{0.55, 0.55}},
		// It is down at time 0, and again at the end of each repair.
		{"a repair is a failure", `
times: [1]
measures: [failures, steady_unavailability]
components: {a: {life: {rate: 1}, repair: {rate: 3}}}
system: {not: a}`, []float64{1 + 0.75*(1-(1-math.Exp(-4))/4), 0.75}},
	})
}
