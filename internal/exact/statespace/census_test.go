package statespace

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec/randmodel"
)

// queueing has n unlike units and one fitter, so the order of the queue is part of the state.
func queueing(n int) string {
	return strings.ReplaceAll(unlike(n), "{rate: 50}}", "{rate: 50}, crew: c}") + "crews: {c: 1}\n"
}

// There are 9,864,101 ways to queue some of ten units.
func TestACensusRefusesLongBeforeTheLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("it meets 100,000 states")
	}
	_, err := Build(t.Context(), parse(t, queueing(10)), Request{MaxStates: 1 << 22, MaxWork: 60e9})
	var least float64
	_, _ = fmt.Sscanf(strings.TrimPrefix(fmt.Sprint(err), ErrTooLarge.Error()), ": at least %g,", &least)
	if !errors.Is(err, ErrTooLarge) || least <= 1<<22 || least > 9864101 {
		t.Error(err)
	}
}

// The limit is the very number of states, so a bound that is at all too high refuses the chain.
func TestACensusNeverRefusesAChainThatFits(t *testing.T) {
	texts, models := []string{unlike(13), queueing(7)}, uint64(100)
	if testing.Short() {
		texts, models = nil, 20
	}
	for seed := range models {
		texts = append(texts, randmodel.YAML(seed, randmodel.Features{Markov: true, Tree: seed%2 == 0, Upkeep: seed%3 == 0}))
	}
	for i, text := range texts {
		m, r := parse(t, text), Request{FirstLife: i%4 == 1, MaxStates: 2000}
		if i < len(texts)-int(models) {
			r.MaxStates = 1 << 14
		}
		chain, err := Build(t.Context(), m, r)
		if err != nil || chain.States() < 50 {
			continue
		}
		r.MaxStates = chain.States()
		b := newBuilder(m, r)
		b.nextCensus = 0
		if err = b.begin(t.Context()); err == nil {
			err = b.lookAhead(t.Context())
		}
		if err != nil {
			t.Errorf("%d states, but %v, in\n%s", chain.States(), err, text)
		}
	}
}
