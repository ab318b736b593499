package engine

import (
	"context"

	"github.com/mcsim/mcsim/estimators"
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

	prices prices

	ctx       context.Context // of the batch under way
	batch     trial.Batch
	err       error
	toFailure bool  // a run that can no longer fail is over
	runs      int64 // that have begun
	opened    steps // when the batch began
	began     steps // when the run began
	check     int64 // Events at the next look
	_         cacheline.Pad
}

// listenedLayout takes no fast path, since those tell of nothing.
func (b Request) listenedLayout(options plant.Options) *fastpath.Layout {
	options.Separate, options.SkipIdle = b.Paired, true
	return &fastpath.Layout{Layout: plant.NewLayout(b.Model, options)}
}

// layout takes every fast path; see [fastpath.NewLayout] for ahead.
func (b Request) layout(options plant.Options, ahead bool) *fastpath.Layout {
	return fastpath.NewLayout(b.listenedLayout(options).Layout, ahead)
}

func newHistory(l *fastpath.Layout, paired bool) *history {
	h := &history{prices: pricesOf(l, paired)}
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
	return &history{prices: pricesOf(l, true), paired: h.paired, Machine: l.NewMachine(h.paired)}
}

func (h *history) open(ctx context.Context, b trial.Batch) {
	h.ctx, h.batch, h.err, h.opened = ctx, b, nil, h.steps()
	if h.paired != nil {
		h.paired.open(b)
	} else {
		b.Start(&h.pools.Stream, 0, 0)
		h.DropDraws()
	}
}

// close returns the events of the batch, and the error that spoiled it, if any.
func (h *history) close() (events int64, err error) {
	h.batch.Charge(h.workSince(h.opened))
	return h.Events - h.opened.events, h.err
}

// closeInto is close for a runner that has gathered a batch for each of a sheet's Means and Ratios.
func (h *history) closeInto(s *trial.Sheet, means []estimators.Batch, pairs []estimators.Pairs) error {
	for i := range means {
		s.Means[i].Take(&means[i])
	}
	for i := range pairs {
		s.Ratios[i].Take(&pairs[i])
	}
	events, err := h.close()
	s.Samples += int64(h.batch.Size)
	s.Events += events
	return err
}

// begin starts the next run, unless the batch is spoiled.
func (h *history) begin() bool {
	if h.paired != nil {
		h.paired.nextRun()
		h.DropDraws()
	}
	h.Reset()
	h.runs++
	h.began, h.check = h.steps(), h.Events+firstCheck
	if h.batch.MaxWork > 0 {
		h.check = h.Events + firstCheck/16 // one event can take long
	}
	return h.err == nil
}

// advance plays up to the next news, and is false if there is none before until.
func (h *history) advance(until float64) bool {
	if h.Events >= h.check && !h.mayGoOn() {
		return false
	}
	return h.Advance(until, h.check)
}

// skipTo plays up to a time, whatever the news.
func (h *history) skipTo(t float64) {
	for more := true; more; {
		more = (h.Events < h.check || h.mayGoOn()) && h.Skip(t, h.check)
	}
}

// unmetBy returns the shortfall and the demand up to a time that has been played to, as shares of the model's
// Demanded times a time. A run that was given up stays where it is, since gauge reads how far it got.
func (h *history) unmetBy(t float64) (shortfall, demanded float64) {
	if h.err != nil {
		return 0, 0
	}
	h.MoveTo(t)
	_, shortfall = h.Losses()
	return shortfall, h.DemandSoFar()
}

func (h *history) mayGoOn() bool {
	events := h.Events - h.began.events
	switch {
	case h.toFailure && events >= firstCheck && !h.MayFail():
		return false
	case events >= trial.MaxEvents || h.batch.MaxWork > 0 && h.workSince(h.began) >= h.batch.MaxWork:
		h.err = trial.ErrEventCap
	default:
		h.err = h.ctx.Err()
	}
	if h.err == nil {
		h.check = h.Events + min(events/4+1, longestGap)
	}
	return h.err == nil
}
