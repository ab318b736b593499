package engine

import (
	"context"
	"errors"
	"math"

	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
)

// A long run is looked at after firstCheck events, and at growing gaps after that.
const (
	firstCheck = 1 << 12
	longestGap = 1 << 20
)

// history is the events engine: a machine that plays one run after another,
// under a watch for runs that do not end.
type history struct {
	_ cacheline.Pad
	*plant.Machine
	pools  *Pools
	paired *pairedSupply

	ctx       context.Context // of the batch under way
	err       error
	limit     int64 // of events in a run
	toFailure bool  // a run that can no longer fail is over
	opened    int64 // Events when the batch began
	began     int64 // Events when the run began
	check     int64 // Events at the next look
	_         cacheline.Pad
}

// layout takes every fast path; see [fastpath.NewLayout] for ahead.
func (b Request) layout(options plant.Options, ahead bool) *fastpath.Layout {
	options.Separate, options.SkipIdle = b.Paired, true
	return fastpath.NewLayout(plant.NewLayout(b.Model, options), ahead)
}

func newHistory(l *fastpath.Layout, paired bool) *history {
	h := &history{limit: trial.MaxEvents}
	if paired {
		h.paired = newPairedSupply(l.Sources)
		h.Machine = l.NewMachine(h.paired)
	} else {
		h.pools = NewPools(l.Sources)
		h.Machine = l.NewMachine(h.pools)
	}
	return h
}

// beside returns a history of another layout that shares the paired supply of h.
func (h *history) beside(l *fastpath.Layout) *history {
	return &history{limit: h.limit, paired: h.paired, Machine: l.NewMachine(h.paired)}
}

func (h *history) open(ctx context.Context, b trial.Batch) {
	h.ctx, h.err, h.opened = ctx, nil, h.Events
	if h.paired != nil {
		h.paired.open(b)
	} else {
		b.Start(&h.pools.Stream, 0, 0)
		h.DropDraws()
	}
}

// close returns the events of the batch, and the error that spoiled it, if any.
func (h *history) close() (events int64, err error) { return h.Events - h.opened, h.err }

// begin starts the next run, unless the batch is spoiled.
func (h *history) begin() bool {
	if h.paired != nil {
		h.paired.nextRun()
		h.DropDraws()
	}
	h.Reset()
	h.began, h.check = h.Events, h.Events+firstCheck
	return h.err == nil
}

// advance plays up to the next news, and is false if there is none before until.
func (h *history) advance(until float64) bool {
	if h.Events >= h.check && !h.mayGoOn() {
		return false
	}
	return h.Advance(until, h.check)
}

func (h *history) mayGoOn() bool {
	events := h.Events - h.began
	switch {
	case h.toFailure && !h.MayFail():
		return false
	case events >= h.limit:
		h.err = trial.ErrEventCap
	default:
		h.err = h.ctx.Err()
	}
	if h.err == nil {
		h.check = h.Events + min(events, longestGap)
	}
	return h.err == nil
}

// The cost of the events engine in nanoseconds, roughly. It only sizes batches.
const (
	eventWork = 25
	clockWork = 5
)

// gauge makes a few runs of at most limit events, and returns their mean
// number of events. If one does not end, that is +Inf.
func gauge(ctx context.Context, h *history, limit int64, play func()) (events float64, err error) {
	h.limit = limit
	h.open(ctx, trial.Batch{Seed: trial.PilotSeed, Experiment: trial.PilotSeed})
	runs := 0
	for ; runs < 32 && h.Events+int64(runs*h.Clocks()) < 20_000 && h.begin(); runs++ {
		play()
	}
	if errors.Is(h.err, trial.ErrEventCap) {
		return math.Inf(1), nil
	}
	return float64(h.Events) / float64(runs), h.err
}

// gaugeLimit is the length of a run that gauge does not wait for.
const gaugeLimit = 1 << 20

func eventsWork(l *fastpath.Layout, events float64) float64 {
	return 20 + clockWork*float64(l.Clocks()) + eventWork*events
}
