package sim_test

import "testing"

func TestAssemblies(t *testing.T) {
	const trains = "measures: mttf\ncomponents:\n  train: {count: 2, components: {pump: {life: {mean: 3000}}, motor: {life: {mean: 9000}}}}\n"
	check(t, 20_000, []known{
		{"two trains", trains + "system: {parallel: train}", []float64{1.5 * 2250}},
		{"a spare train", trains + "system: {standby: train}", []float64{2 * 2250}},
		{"one fan apart", "measures: mttf\ncomponents: {fan: {count: 3, life: {rate: 1}}}\n" +
			"system: {series: ['fan[1]', {parallel: ['fan[2]', 'fan[3]']}]}", []float64{2./2 - 1./3}},
	})
}
