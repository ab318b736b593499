package engine

import (
	"cmp"
	"context"
	"math"

	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// percentiles is the experiment that answers percentiles, from plain runs as they are. Its
// sheet has a Histogram for each amount at each report time. That holds only the part
// which varies, so that an availability near 1 or a large fixed cost keeps its digits.
type percentiles struct {
	request Request
	cells   // of the queries for the means
	layout  *fastpath.Layout
	bins    int // of each histogram
}

// The histograms of a sheet share allBins, of 24 bytes each.
const allBins, mostBins, fewestBins = 1 << 18, 1 << 14, 64

func meanOf(q spec.Query) spec.Query {
	q.Percentile = 0
	return q
}

func newPercentiles(ctx context.Context, b Request) (Plan, error) {
	x := &percentiles{request: b, cells: newCells(b)}
	options := plant.Options{Costs: b.asksWorkCosts(), Capacity: b.asks(spec.MeanCapacity, spec.Shortfall)}
	if b.asksAccounts() {
		x.layout = b.listenedLayout(options)
	} else {
		x.layout = b.layout(options, true)
	}
	for _, q := range b.Queries {
		x.place(meanOf(q), false)
	}
	x.bins = min(max(allBins/len(x.index), fewestBins), mostBins)
	g, err := gaugeWindow(ctx, x.layout, b.Paired, x.times.horizon())
	further := 60 * float64(len(x.index))
	if b.asksAccounts() {
		further += 30 * g.events
	}
	return g.plan(x, further), err
}

func (x *percentiles) NewSheet() *trial.Sheet {
	s := &trial.Sheet{Histograms: make([]trial.Histogram, len(x.index))}
	for i := range s.Histograms {
		s.Histograms[i] = trial.NewHistogram(x.bins)
	}
	return s
}

func (x *percentiles) NewRunner() trial.Runner {
	return &percentileRunner{ledger: newLedger(x.request, x.layout), x: x, values: cacheline.Slice[[]float64](len(x.index))}
}

type percentileRunner struct {
	*ledger
	x      *percentiles
	values [][]float64 // those that are not 0, on their way into each histogram
}

func (r *percentileRunner) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	r.open(ctx, b)
	for left := b.Size; left > 0 && r.err == nil; {
		runs := 0
		for ; runs < min(left, r.x.bins) && r.begin(); runs++ {
			r.follow()
		}
		for i, values := range r.values {
			s.Histograms[i].Add(values, int64(runs-len(values)))
			r.values[i] = values[:0]
		}
		left -= runs
	}
	events, err := r.close()
	s.Samples += int64(b.Size)
	s.Events += events
	return err
}

func (r *percentileRunner) follow() {
	for j, t := range r.x.times.at {
		if r.playTo(t); r.Phases != nil {
			r.MoveTo(t)
		}
		down, short := 0.0, 0.0
		if r.Down() {
			down = 1
		}
		if r.Options().Capacity {
			short = 1 - r.Capacity()
		}
		downtime, shortfall := r.Losses()
		rest, ticks := max(t-r.Now(), 0), ticksOf(t)
		downtime, shortfall = onGrid(downtime+float64(down*rest), ticks), onGrid(shortfall+float64(short*rest), ticks)
		for _, c := range r.x.at[j] {
			if t == 0 && c.Kind.Traits().Dimension == spec.Share { // the mean over no time is the level
				r.note(c, onGrid(down, ticks), onGrid(short, ticks))
			} else {
				r.note(c, downtime, shortfall)
			}
		}
	}
}

// note gathers the part of an amount that varies, with the sign that it has in the measure.
func (r *percentileRunner) note(c cell, downtime, shortfall float64) {
	var x float64
	switch money := &r.Economics; c.Kind {
	case spec.MeanUnavailability:
		x = downtime
	case spec.MeanAvailability:
		x = -downtime
	case spec.Shortfall:
		x = shortfall
	case spec.MeanCapacity:
		if x = -shortfall; r.Phases != nil && shortfall > 0 && c.Time > 0 { // as if the demand had been the greatest throughout
			x = -onGrid(shortfall/r.DemandSoFar()*c.Time, ticksOf(c.Time))
		}
	case spec.Failures:
		x = float64(r.Failures())
	case spec.Cost:
		x = r.Cost() + float64(money.DowntimeCost*downtime)
	case spec.Profit:
		x = -r.Cost() - float64((money.DowntimeCost+money.Revenue)*downtime)
	case spec.CrewUtilization:
		x = onGrid(r.account(c.Query), ticksOf(1))
	default:
		x = r.account(c.Query)
	}
	if x != 0 {
		r.values[c.index] = append(r.values[c.index], x)
	}
}

// ticksOf returns the power of ten that gives a time 12 digits. Times that agree so far are one instant.
func ticksOf(t float64) float64 {
	ticks := 1e12
	for t*ticks > 1e12 {
		ticks /= 10
	}
	for t > 1e-200 && t*ticks <= 1e11 {
		ticks *= 10
	}
	return ticks
}

// onGrid rounds off what the arithmetic of times has added, so that three repairs of 8 hours are 24 in every run.
func onGrid(x, ticks float64) float64 { return math.Round(x*ticks) / ticks }

func (x *percentiles) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	e := s.Histograms[x.index[meanOf(q)]].Percentile(q.Percentile, confidence)
	offset, _ := trial.Baseline(x.request.Model, q) // the tallies have their sign already
	factor, span := 1.0, 1.0
	switch q.Kind {
	case spec.MeanAvailability, spec.MeanUnavailability, spec.MeanCapacity:
		span = cmp.Or(q.Time, 1)
	case spec.Shortfall:
		factor = x.layout.Demanded()
	case spec.Failures, spec.ComponentFailures, spec.Stockouts:
		e.Estimate = math.Round(e.Estimate)
	default:
	}
	// Estimate.Map would multiply by 1/span and widen the bounds, and an atom would no longer be hit.
	for _, v := range []*float64{&e.Estimate, &e.Low, &e.High} {
		*v = offset + float64(factor**v)/span
	}
	e.Stderr *= factor / span
	return e
}
