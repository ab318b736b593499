package sim_test

import (
	"math"
	"testing"

	"github.com/mcsim/mcsim/sim"
)

// The lifetimes engine takes these trees although they share units.
func TestStaticFaultTrees(t *testing.T) {
	const head = `
times: [0, 0.5, 2]
measures: [unavailability]
components:
  a: {life: {weibull: {shape: 2, scale: 1}}, failed_at_start: 0.6}
  b: {count: 9, life: {rate: 0.5}, failed_at_start: 0.6}
  c: {life: {uniform: {min: 0, max: 0.4}}}
  d: {failed_at_start: 1}
blocks: {vote: {parallel: [b], need: 4}}
`
	var both, odd []float64
	for _, at := range []float64{0, 0.5, 2} {
		a, b, c := 1-0.4*math.Exp(-at*at), 1-0.4*math.Exp(-at/2), min(1, at/0.4)
		vote := 0.0
		for up, ways := range []float64{1, 9, 36, 84} {
			vote += ways * math.Pow(1-b, float64(up)) * math.Pow(b, float64(9-up))
		}
		both = append(both, a*(1-(1-vote)*(1-c)))
		odd = append(odd, (1+(1-2*a)*(1-2*vote)*(1-2*c))/2)
	}
	cases := []known{
		{"shared", head + "system: {series: [{parallel: [a, vote, d]}, {parallel: [a, c]}]}", both},
		{"negated", head + "system: {parallel: [d, {not: {xor: [a, vote, c]}}]}", odd},
	}
	check(t, 100_003, cases)
	for _, c := range cases {
		if row := run(t, parse(t, c.source), sim.Options{Runs: 1000}).Results[0]; row.Engine != "lifetimes" {
			t.Errorf("%s: the engine is %s", c.name, row.Engine)
		}
	}
}
