package engine

import (
	"cmp"
	"context"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// window is the experiment that follows the system up to the last report time.
//
// Its sheet: Counts has, for being down and then for each state, how the
// number of such runs changes at each report time. Means has a tree of cells
// for each series.
type window struct {
	model     *spec.Model
	times     reportTimes
	series    []series
	seriesOf  map[spec.Kind]int
	states    int // of the system's diagram, if they are asked for
	newEngine func() windowEngine
	layout    *fastpath.Layout // if that is the events engine
	demanded  []float64        // up to each report time, under a Timeline
	floors    []float64        // of each series at each report time, or nil
}

// series is an amount that grows along a run, as a blend of four. Each is 0 in
// a run in which nothing goes wrong, so that such runs cost nothing to record.
type series struct {
	downtime, failures, paid, shortfall float64
	averaged                            bool // it is reported per time
}

// at returns the amount where a trajectory has come to, and how fast it grows from there.
func (s *series) at(c *trajectory) (value, slope float64) {
	value = float64(s.downtime*c.downtime) + float64(s.failures*c.failures) + float64(s.paid*c.paid) + float64(s.shortfall*c.shortfall)
	return value, float64(s.downtime*c.down) + float64(s.shortfall*c.short)
}

// windowEngine reports the trajectory of each run of a batch.
type windowEngine interface {
	trajectories(ctx context.Context, b trial.Batch, r *recorder) (events int64, err error)
}

func newWindow(ctx context.Context, b Request) (Plan, error) {
	x := &window{model: b.Model, times: b.times(), seriesOf: map[spec.Kind]int{}}
	money := b.Model.Economics
	x.track(b, series{downtime: 1, averaged: true}, spec.MeanAvailability, spec.MeanUnavailability)
	x.track(b, series{failures: 1}, spec.Failures)
	x.track(b, series{paid: 1, downtime: money.DowntimeCost}, spec.Cost)
	x.track(b, series{paid: 1, downtime: money.DowntimeCost + money.Revenue}, spec.Profit)
	x.track(b, series{shortfall: 1, averaged: true}, spec.MeanCapacity)
	x.track(b, series{shortfall: b.Model.Demanded()}, spec.Shortfall)
	if b.asks(spec.StateProbability) {
		x.states = len(b.Model.States())
	}

	capacity := b.asks(spec.MeanCapacity, spec.Shortfall)
	bits, static := b.inBits(x)
	if p := b.columns(); p != nil && !capacity && (!static || len(p.networks) == 0) {
		x.newEngine = func() windowEngine { return newColumns(p) }
		return Plan{Experiment: x, Engine: Lifetimes, Work: columnWork*p.work + 20, Unmetered: columnWork*p.work + 20, LeastBatch: int64(p.width)}, nil
	}
	if static {
		return bits, nil
	}
	l := b.layout(plant.Options{Costs: b.asksWorkCosts(), Capacity: capacity, States: x.states > 0, Uncounted: !b.asks(spec.Failures)}, true)
	g, err := gaugeWindow(ctx, l, b.Paired, x.times.horizon())
	if err != nil {
		return Plan{}, err
	}
	if b.Model.Phases != nil && b.asks(spec.MeanCapacity) {
		x.demanded = demandedBy(ctx, l, x.times.at)
	}
	if t := b.chain(ctx, Window); t != nil && (g.events < sideBySide || b.Engine == Chain) {
		x.newEngine = func() windowEngine { return newWalk(t) }
		return x.withFloors(ctx, b, chainPlan(x, g.events))
	}
	x.layout, x.newEngine = l, func() windowEngine { return newWindowEvents(l, b.Paired) }
	p := g.plan(x, 0)
	p.LeastBatch = int64(batchPerCell * float64(len(x.series)*x.cells()) / p.Work)
	return x.withFloors(ctx, b, p)
}

func (x *window) withFloors(ctx context.Context, b Request, p Plan) (_ Plan, err error) {
	x.floors, err = findFloors(ctx, b, p, func(s *trial.Sheet) (values []float64) {
		for i := range x.series {
			for j := range x.times.at {
				values = append(values, x.tally(s, i, j).Interval(1, 0.5).Estimate)
			}
		}
		return values
	})
	return p, err
}

// floor returns that of a series at a report time. The series with control variates have those of their plain twins.
func (x *window) floor(series, j int) float64 {
	if x.floors == nil {
		return 0
	}
	return x.floors[(series*len(x.times.at)+j)%len(x.floors)]
}

// gaugeWindow refuses a plant whose events come so thick that no run could reach the horizon.
func gaugeWindow(ctx context.Context, l *fastpath.Layout, paired bool, horizon float64) (gauged, error) {
	h := newHistory(l, paired)
	g, err := gauge(ctx, h, func() { h.skipTo(horizon) })
	if g = g.until(horizon); g.events > 1e4*trial.MaxEvents {
		return g, spec.Refuse("%s: %.0f events take only %.2g of the %.6g to be simulated, so a run would pass the limit of %d events; "+
			"look with sim.Trace for times that are far too short", l.File, g.seenEvents, g.reached, horizon, trial.MaxEvents)
	}
	return g, err
}

// demandedBy returns the integral of the demand up to some times, for a plant in which that is not random.
func demandedBy(ctx context.Context, l *fastpath.Layout, times []float64) (demanded []float64) {
	h := newHistory(l, false)
	h.open(ctx, trial.Batch{Seed: trial.PilotSeed})
	h.begin()
	for _, t := range times {
		h.skipTo(t)
		_, soFar := h.unmetBy(t)
		demanded = append(demanded, soFar)
	}
	return demanded
}

func (x *window) track(b Request, s series, kinds ...spec.Kind) {
	if b.asks(kinds...) {
		for _, k := range kinds {
			x.seriesOf[k] = len(x.series)
		}
		x.series = append(x.series, s)
	}
}

// cells is the size of one series' tree. Report time j is cell n+j, and the
// parent of cell i is i/2. A value that holds at many report times in a row
// goes into the few cells that cover them.
func (x *window) cells() int { return 2 * len(x.times.at) }

func (x *window) changes(s *trial.Sheet, row int) []int64 {
	width := len(x.times.at) + 1
	return s.Counts[row*width:][:width]
}

func (x *window) NewSheet() *trial.Sheet {
	return &trial.Sheet{
		Counts: cacheline.Slice[int64]((1 + x.states) * (len(x.times.at) + 1)),
		Means:  make([]estimators.Mean, len(x.series)*x.cells()),
	}
}

func (x *window) NewRunner() trial.Runner { return x.newRecorder(x.newEngine()) }

func (x *window) newRecorder(e windowEngine) *recorder {
	return &recorder{window: x, engine: e, gathered: cacheline.Slice[estimators.Batch](len(x.series) * x.cells())}
}

func (x *window) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	j, n := x.times.index(q.Time), s.Samples
	switch q.Kind {
	case spec.Unavailability:
		return trial.Chance(total(x.changes(s, 0), j), n, confidence)
	case spec.Availability:
		return trial.Chance(n-total(x.changes(s, 0), j), n, confidence)
	case spec.StateProbability:
		return trial.Chance(total(x.changes(s, 1+q.Of), j), n, confidence)
	default:
	}

	i := x.seriesOf[q.Kind]
	all, blend := x.tally(s, i, j), x.series[i]
	scale := (blend.downtime+blend.shortfall*x.peak(q))*x.span(q) + blend.failures + blend.paid*dearestWork(x.model)
	return x.scale(q, meanAboveFloor(all.Interval(n, confidence), all.Len(), n, scale, x.floor(i, j), confidence))
}

// peak returns the greatest demand, as a share, if the span of a query does not allow for it.
func (x *window) peak(q spec.Query) float64 {
	if q.Kind == spec.MeanCapacity {
		return 1
	}
	return x.model.PeakDemand()
}

// tally returns that of a series at a report time.
func (x *window) tally(s *trial.Sheet, series, j int) *estimators.Mean {
	var all estimators.Mean
	for cell := len(x.times.at) + j; cell > 0; cell /= 2 {
		all.Merge(&s.Means[series*x.cells()+cell])
	}
	return &all
}

func (x *window) span(q spec.Query) float64 {
	if x.series[x.seriesOf[q.Kind]].averaged && q.Time == 0 {
		return 1
	}
	if q.Kind == spec.MeanCapacity && x.demanded != nil {
		return cmp.Or(x.demanded[x.times.index(q.Time)], 1) // all of no demand is met
	}
	return q.Time
}

// scale turns the estimate of a query's series, above its floor, into that of its measure.
func (x *window) scale(q spec.Query, e trial.Estimate) trial.Estimate {
	if floor := x.floor(x.seriesOf[q.Kind], x.times.index(q.Time)); floor != 0 {
		e = e.Map(floor, 1)
	}
	offset, factor := trial.Baseline(x.model, q)
	if x.series[x.seriesOf[q.Kind]].averaged {
		factor /= x.span(q)
	}
	return e.Map(offset, factor)
}

func dearestWork(m *spec.Model) (dearest float64) {
	for i := range m.Components {
		costs := &m.Components[i].Costs
		dearest = max(dearest, costs.Repair, costs.Preventive, costs.Inspection)
	}
	return dearest
}
