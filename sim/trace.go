package sim

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// TraceOptions say which run to trace, and how far.
type TraceOptions struct {
	// Seed picks the run. The command line's default is 1.
	Seed uint64
	// Until is the time at which the trace ends. With 0 it ends at the model's last
	// report time, or at the first system failure if the model has no times.
	Until float64
	// Limit is the most events, up to [MaxTraceEvents]; 0 means 1000.
	Limit int
}

// MaxTraceEvents is the greatest [TraceOptions.Limit].
const MaxTraceEvents = 1_000_000

const defaultTraceEvents = 1000

// History is the events of one run. It marshals to the JSON that the command line prints.
type History struct {
	Format   int                `json:"format"`
	Model    string             `json:"model"`
	TimeUnit string             `json:"time_unit,omitempty"`
	Params   map[string]float64 `json:"params"`
	Seed     uint64             `json:"seed"`
	// Until is the time up to which the run was to be followed, or +Inf.
	Until  result.Value `json:"until"`
	Events []Event      `json:"events"`
	Ending Ending       `json:"ending"`
}

// Event is one thing that happened in a run.
type Event struct {
	Time    float64 `json:"time"`
	Event   string  `json:"event"`   // a stable id, such as "fails"
	Subject string  `json:"subject"` // what it happened to
	Words   string  `json:"words"`   // a sentence for people, whose wording may change
}

// Ending says why a trace stops.
type Ending string

// The endings.
const (
	AtTime    Ending = "time"    // nothing else happens up to the time asked for
	AtFailure Ending = "failure" // the system has failed
	AtRest    Ending = "rest"    // nothing more will ever happen
	AtLimit   Ending = "limit"   // there are more events than the limit allows
)

// Trace simulates one run and returns its events in order, so that a person can
// see whether the model behaves as it was meant to.
func Trace(ctx context.Context, m *model.Model, o TraceOptions) (*History, error) {
	if err := (*spec.Sealed)(m).Check(); err != nil {
		return nil, err
	}
	plant := spec.Open((*spec.Sealed)(m))
	run := engine.TraceOptions{Seed: o.Seed, Until: o.Until, MaxLines: cmp.Or(o.Limit, defaultTraceEvents)}
	switch {
	case plant.Unquantified != nil:
		return nil, plant.Unquantified
	case o.Limit < 0 || o.Limit > MaxTraceEvents:
		return nil, spec.Refuse("the limit of a trace must be from 1 to %d events, not %d", MaxTraceEvents, o.Limit)
	case !(o.Until >= 0):
		return nil, spec.Refuse("a trace must end at a time of 0 or more, not at %v", o.Until)
	case o.Until > 0:
	case len(plant.Times) > 0:
		run.Until = slices.Max(plant.Times)
	default:
		run.Until, run.ToFailure = math.Inf(1), true
	}
	lines, ending, err := engine.Trace(ctx, plant, run)
	if err != nil {
		return nil, err
	}
	h := &History{result.Format, plant.Name, plant.TimeUnit, m.Params(), o.Seed, result.Value(run.Until), make([]Event, len(lines)), Ending(ending)}
	for i, line := range lines {
		h.Events[i] = Event(line)
	}
	return h, nil
}
