package sim_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/sim"
	"github.com/mcsim/mcsim/validate"
)

const fixedPump = "{components: {pump: {life: {fixed: 100}, repair: {fixed: 5}}}, system: pump}"

func ExampleTrace() {
	m, err := model.Parse("pump.yaml", []byte(fixedPump))
	if err != nil {
		log.Fatal(err)
	}
	h, err := sim.Trace(context.Background(), m, sim.TraceOptions{Until: 250})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range h.Events {
		if e.Event == "fails" {
			fmt.Println(e.Subject, "fails at", e.Time)
		}
	}
	// Output:
	// pump fails at 100
	// pump fails at 205
}

func TestTraceEndings(t *testing.T) {
	m, _ := model.Parse("pump.yaml", []byte(fixedPump))
	for want, o := range map[sim.Ending]sim.TraceOptions{sim.AtFailure: {}, sim.AtTime: {Until: 50}, sim.AtLimit: {Until: math.Inf(1), Limit: 7}} {
		if h, err := sim.Trace(t.Context(), m, o); err != nil || h.Ending != want {
			t.Errorf("%+v: got %+v and %v, want the ending %q", o, h, err, want)
		}
	}
	for _, o := range []sim.TraceOptions{{Until: -1}, {Until: math.NaN()}, {Limit: -1}, {Limit: sim.MaxTraceEvents + 1}} {
		if _, err := sim.Trace(t.Context(), m, o); !errors.As(err, new(*result.InputError)) {
			t.Errorf("%+v: got %v, want a refusal", o, err)
		}
	}
}

func TestAMissingModelIsRefused(t *testing.T) {
	refusal := func(_ any, err error) error { return err }
	for _, m := range []*model.Model{nil, {}} {
		for i, err := range []error{
			refusal(sim.Run(t.Context(), m, sim.Options{})), refusal(sim.Trace(t.Context(), m, sim.TraceOptions{})),
			refusal(markov.Solve(t.Context(), m)), refusal(validate.Run(t.Context(), validate.Options{}, m)), refusal(m.With(model.Changes{})),
		} {
			if !errors.As(err, new(*result.InputError)) {
				t.Errorf("call %d: got %v, want a refusal", i, err)
			}
		}
	}
}
