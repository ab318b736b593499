package statespace

import (
	"testing"

	"github.com/mcsim/mcsim/internal/spec/randmodel"
)

func TestLeastStatesIsALowerBound(t *testing.T) {
	if got := leastStates(parse(t, unlike(40)), false); got != 1<<40 {
		t.Errorf("40 unlike units have %g states", got)
	}
	models := uint64(300)
	if testing.Short() {
		models = 40
	}
	for seed := range models {
		text := randmodel.YAML(seed, randmodel.Features{Markov: true, Tree: seed%2 == 0, Upkeep: seed%3 == 0})
		for _, firstLife := range []bool{false, true} {
			m := parse(t, text)
			chain, err := Build(t.Context(), m, Request{FirstLife: firstLife, MaxStates: 2000})
			if least := leastStates(m, firstLife); err == nil && least > float64(chain.States()) {
				t.Errorf("%d states, but at least %g were counted in\n%s", chain.States(), least, text)
			}
		}
	}
}
