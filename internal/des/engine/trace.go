package engine

import (
	"context"

	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// Line is one thing that happened in a run.
type Line struct {
	Time    float64 `json:"time"`
	Event   string  `json:"event"` // a stable id, such as "fails"
	Subject string  `json:"subject"`
	Words   string  `json:"words"`
}

// Ending says why a trace stops.
type Ending string

// The endings.
const (
	AtTime    Ending = "time"    // nothing else happens up to the time asked for
	AtFailure Ending = "failure" // the system has failed
	AtRest    Ending = "rest"    // nothing more will ever happen
	AtLimit   Ending = "limit"   // there are more lines than were allowed
)

// TraceOptions say which run to tell, and how far.
type TraceOptions struct {
	Seed      uint64
	Until     float64 // may be +Inf
	ToFailure bool    // stop at the first system failure
	MaxLines  int
}

// Trace tells one run of the events engine.
func Trace(ctx context.Context, m *spec.Model, o TraceOptions) ([]Line, Ending, error) {
	h := newHistory(&fastpath.Layout{Layout: plant.NewLayout(m, plant.Options{})}, false)
	var lines []Line
	h.Listen = func(what plant.Happening) {
		if len(lines) <= o.MaxLines {
			subject, words := h.Describe(what)
			lines = append(lines, Line{what.Time, what.What.String(), subject, words})
		}
	}
	h.open(ctx, trial.Batch{Seed: o.Seed})
	h.begin()
	for ctx.Err() == nil {
		switch _, due := h.Next(); {
		case len(lines) > o.MaxLines:
			return lines[:o.MaxLines], AtLimit, nil
		case o.ToFailure && h.Failures() > 0:
			return lines, AtFailure, nil
		case due > maxTime:
			return lines, AtRest, nil
		case h.Events >= trial.MaxEvents:
			return nil, "", trial.ErrEventCap
		case !h.Advance(o.Until, h.Events+1):
			return lines, AtTime, nil
		}
	}
	return nil, "", ctx.Err()
}

const maxTime = 1e300
