package engine

import (
	"context"
	"errors"
	"math"
	"math/bits"

	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/trial"
)

// steps counts what a history has done, and prices gives the nanoseconds of each.
type (
	steps  struct{ runs, events, visits, refills int64 }
	prices steps
)

// pricesOf is for a 2 GHz Xeon. BenchmarkWork in package plan holds it against the clock.
func pricesOf(l *fastpath.Layout, paired bool) prices {
	clocks, units := int64(l.Clocks()), int64(len(l.Units))
	p := prices{runs: 100 + 25*clocks, events: 14 + 4*int64(bits.Len64(uint64(clocks))), visits: 36, refills: 800}
	// Any event that takes no fast path goes through much of a unit's memory, and a large plant outgrows the cache.
	p.events += (80 + min(clocks, 5000)/15) * (units - int64(l.FastUnits())) / max(units, 1)
	if paired && len(l.Sources) <= manySources {
		p.refills = 250 // most only hand out draws that are ready
	}
	return p
}

func (h *history) steps() steps { return steps{h.runs, h.Events, h.Visits, h.Refills} }

func (h *history) workSince(then steps) int64 {
	p, now := &h.prices, h.steps()
	return p.runs*(now.runs-then.runs) + p.events*(now.events-then.events) + p.visits*(now.visits-then.visits) + p.refills*(now.refills-then.refills)
}

// Trial runs stop at gaugeWork nanoseconds in all, and give up a run that takes longRunWork.
const (
	gaugeWork   = 2e6
	longRunWork = 100e6
)

// gauged is the mean of some trial runs. If one was given up, its events and work are +Inf.
type gauged struct {
	events, work float64
	// Of a run that was given up: the time that it reached, and its events and work until then.
	reached, seenEvents, seenWork float64
}

// gauge makes a few trial runs on a new history.
func gauge(ctx context.Context, h *history, play func()) (gauged, error) {
	h.open(ctx, trial.Batch{Seed: trial.PilotSeed, Experiment: trial.PilotSeed, MaxWork: longRunWork})
	for h.err == nil && h.runs < 256 && h.workSince(h.opened) < gaugeWork && h.begin() {
		play()
	}
	if errors.Is(h.err, trial.ErrEventCap) {
		return gauged{math.Inf(1), math.Inf(1), h.Now(), float64(h.Events - h.began.events), float64(h.workSince(h.began))}, nil
	}
	return gauged{events: float64(h.Events) / float64(h.runs), work: float64(h.workSince(h.opened)) / float64(h.runs)}, h.err
}

// until completes a run that was given up, from its pace and the time that it had to reach.
func (g gauged) until(end float64) gauged {
	if g.reached > 0 {
		growth := max(end/g.reached, 1)
		g.events, g.work = g.seenEvents*growth, g.seenWork*growth
	}
	return g
}

// plan returns the plan of an experiment whose samples are such runs, and take some further work each.
func (g gauged) plan(x trial.Experiment, further float64) Plan {
	return Plan{Experiment: x, Engine: Events, Work: g.work + further, Events: g.events, Unmetered: further}
}
