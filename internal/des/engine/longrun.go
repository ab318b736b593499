package engine

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// longRun is the experiment for the steady state. A sample is a stretch of
// time: a cycle from one regeneration to the next on the chain engine, or a
// long observation window after a warm-up on the events engine.
//
// Its sheet has the cells below. Each of the first three has a Ratio of an amount
// to the length of the stretch, and a Mean of how much more fell in the first half
// of a window than in the second. The last has a Ratio of the time down in failures
// to their number, and a Mean of the time that a stretch spans.
type longRun struct {
	model       *spec.Model
	costs       bool   // the cost is asked for
	failures    bool   // they are counted
	hopeless    string // why the warm-up does not end
	comesToRest bool   // nothing that goes down comes back, so failures come to an end
	deliveries  deliveries
	floors      []float64 // of the Ratios, or nil
	newEngine   func() stretchEngine
}

const (
	downCell = iota
	costCell
	failuresCell
	outagesCell
	longRunCells
)

// amounts are what a stretch adds up.
type amounts struct {
	down, paid       float64
	failures, failed float64 // their number, and the time down in them
}

type stretchEngine interface {
	stretches(ctx context.Context, b trial.Batch, r *longRunner) (events int64, err error)
}

func newLongRun(ctx context.Context, b Request) (Plan, error) {
	x := &longRun{model: b.Model, costs: b.asks(spec.CostRate), failures: b.asks(spec.FailureFrequency, spec.MTBF, spec.MeanDownTime)}
	x.comesToRest = !b.Model.Repairable() && !hasPreventive(b.Model) && b.Model.Phases == nil
	if x.deliveries = newDeliveries(b); x.deliveries.cells == 0 { // a walker adds up only its time down
		if t := b.chain(ctx, LongRun); t != nil && (!x.failures || !t.chain.Fleeting) {
			x.newEngine = func() stretchEngine { return newWalk(t) }
			made := chainPlan(x, t.cycleEvents)
			made.Span = 1 / sum(t.chain.Rate[t.chain.Row[t.home]:t.chain.Row[t.home+1]])
			return made, nil
		}
	}
	l := b.layout(plant.Options{Costs: b.asksWorkCosts(), Capacity: x.deliveries.cells > 0, Levels: x.deliveries.cells > 1}, true)
	if err := l.Structure.Check(warmUpFeatures); err != nil {
		return Plan{}, spec.Refuse("%s: no warm-up for the long run is known, since %v; ask for the mean over a stated time", l.File, err)
	}
	warmUp, err := checkWarmUp(ctx, l.Structure, WarmUp(b.Model))
	if err != nil {
		return Plan{}, err
	}
	warmUp, lead := FitCalendars(b.Model, warmUp)
	observer := func() *observation { return &observation{history: newHistory(l, b.Paired), warmUp: warmUp, lead: lead} }
	x.newEngine = func() stretchEngine { return observer() }
	if math.IsInf(warmUp, 1) {
		x.hopeless = "the plant hardly recovers once many units have failed or a buffer is empty, so its long run depends on how it starts"
		return Plan{Experiment: x, Engine: Events, Work: 1, Sparse: true}, nil
	}

	pilot := observer()
	sink := &longRunner{longRun: x, delivered: x.deliveries.newTally()}
	g, err := gauge(ctx, pilot.history, func() { pilot.observe(0.5, sink) })
	g = g.until(l.Settles() + float64((ObservationLength+1.5)*warmUp))
	if g.events > float64(1<<23+500*len(l.Units)) {
		x.hopeless, g.events, g.work = "the plant takes too many events to reach its long run", 0, 1
	}
	made := g.plan(x, 0)
	made.Sparse, made.Span = true, ObservationLength*warmUp
	if err == nil && x.hopeless == "" {
		x.floors, err = findFloors(ctx, b, made, func(s *trial.Sheet) (values []float64) {
			for i := range s.Ratios {
				if values = append(values, s.Ratios[i].Interval(0.5).Estimate); math.IsNaN(values[i]) || x.failures && (i == failuresCell || i == outagesCell) {
					values[i] = 0
				}
			}
			return values
		})
	}
	return made, err
}

func (x *longRun) floor(cell int) float64 {
	if x.floors == nil {
		return 0
	}
	return x.floors[cell]
}

// cells returns the number of those that come before the deliveries'.
func (x *longRun) cells() int {
	if x.failures {
		return longRunCells
	}
	return failuresCell
}

func (x *longRun) NewSheet() *trial.Sheet {
	cells := x.cells() + x.deliveries.cells
	return &trial.Sheet{Ratios: make([]estimators.Ratio, cells), Means: make([]estimators.Mean, cells)}
}

func (x *longRun) NewRunner() trial.Runner {
	return &longRunner{longRun: x, engine: x.newEngine(), delivered: x.deliveries.newTally()}
}

type longRunner struct {
	_ cacheline.Pad
	*longRun
	engine    stretchEngine
	pairs     [longRunCells]estimators.Pairs
	means     [longRunCells]estimators.Batch
	delivered deliveryTally
	_         cacheline.Pad
}

func (r *longRunner) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	s.Samples += int64(b.Size)
	if r.hopeless != "" {
		return nil
	}
	events, err := r.engine.stretches(ctx, b, r)
	s.Events += events
	r.delivered.handOver(s)
	for i := range len(s.Ratios) - r.deliveries.cells {
		s.Ratios[i].Take(&r.pairs[i])
		s.Means[i].Take(&r.means[i])
	}
	return err
}

func (r *longRunner) cost(downtime, paid float64) float64 {
	return paid + float64(r.model.Economics.DowntimeCost*downtime)
}

// add tallies a stretch that spans some time. Its amounts and its length are in
// the same measure: as they are for a cycle, and per time for a window.
func (r *longRunner) add(a amounts, length, span float64) {
	r.pairs[downCell].Add(aboveFloor(a.down, float64(r.floor(downCell)*length)), length)
	if r.costs {
		r.pairs[costCell].Add(aboveFloor(r.cost(a.down, a.paid), float64(r.floor(costCell)*length)), length)
	}
	if r.failures {
		r.pairs[failuresCell].Add(a.failures, length)
		if r.means[outagesCell].Add(span); a.failures+a.failed > 0 {
			r.pairs[outagesCell].Add(a.failed, a.failures)
		}
	}
}

func (x *longRun) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	if x.hopeless != "" {
		return trial.Unknowable("%s; ask for the mean over a stated time", x.hopeless)
	}
	e := x.estimate(q, s, confidence)
	if !e.Inconclusive && !e.Unvaried && x.drifts(s) {
		return e.Warn("another measure shows that the plant was still drifting after its warm-up, so this one may be off too; ask for a measure at a stated time")
	}
	return e
}

// drifts reports whether any cell shows a drift. It looks at only so many levels of delivery, since each row asks.
func (x *longRun) drifts(s *trial.Sheet) bool {
	const mostCells = 64
	for i := range min(len(s.Means), mostCells) {
		if (i != outagesCell || !x.failures) && s.Means[i].Len() > 1 && trial.Drifts(&s.Means[i], s.Ratios[i].Interval(0.5).Stderr) {
			return true
		}
	}
	return false
}

func (x *longRun) estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	if q.Kind.CountsFailures() {
		return x.frequency(q.Kind, s, confidence)
	}
	if q.Kind.NeedsFlow() {
		return x.delivery(q, s, confidence)
	}
	i, scale := downCell, 1.0
	if q.Kind == spec.CostRate {
		i, scale = costCell, x.model.Economics.DowntimeCost
	}
	return x.mean(s, i, scale, confidence).Map(trial.Baseline(x.model, q))
}

// mean estimates the amount per time of a cell, of which a stretch can have about scale.
func (x *longRun) mean(s *trial.Sheet, cell int, scale, confidence float64) trial.Estimate {
	r := &s.Ratios[cell]
	_, hits := r.Len()
	in := r.Interval(confidence)
	if hits == 0 && math.IsNaN(in.Estimate) { // all of no demand is met
		in = estimators.Interval{}
	}
	e := meanAboveFloor(in, hits, s.Samples, scale, x.floor(cell), confidence)
	if x.floor(cell) != 0 {
		e = e.Map(x.floor(cell), 1)
	}
	return e.CheckDrift(&s.Means[cell], e.Stderr)
}

// observation makes stretches on the events engine.
type observation struct {
	*history
	warmUp          float64
	lead            float64 // see FitCalendars
	offsets, phases []float64
	stream          rng.Stream
}

// ObservationLength is how many warm-ups long an observation window is.
const ObservationLength = 4

func (w *observation) stretches(ctx context.Context, b trial.Batch, r *longRunner) (int64, error) {
	w.open(ctx, b)
	// A random start keeps a rhythm from lining up with the window.
	offsets, phases := resize(&w.offsets, b.Size), resize(&w.phases, b.Size)
	b.Start(&w.stream, 1, 0)
	rng.Dist{Family: rng.Triangular, Mode: 0.5, Max: 1}.Fill(offsets, &w.stream)
	rng.Dist{Family: rng.Uniform, Max: 1}.Fill(phases, &w.stream)
	for i := range b.Size {
		if w.CalendarLead = phases[i] * w.lead; !w.begin() {
			break
		}
		w.observe(offsets[i], r)
	}
	return w.close()
}

func (w *observation) observe(offset float64, r *longRunner) {
	start := w.Settles()
	if start > 0 {
		w.skipTo(start)
	}
	for w.err == nil && w.Transient() {
		_, due := w.Next()
		if math.IsInf(due, 1) {
			break
		}
		start = max(due, start*1.25)
		w.skipTo(start)
	}
	start += float64(w.warmUp * (1 + offset))
	w.skipTo(start)

	half := max(ObservationLength*w.warmUp, start/8) / 2
	a, b := w.measure(start, start+half, r, 0), w.measure(start+half, start+half+half, r, 1)
	r.closeWindow(half)
	r.add(amounts{(a.down + b.down) / 2, (a.paid + b.paid) / 2, (a.failures + b.failures) / 2, (a.failed + b.failed) / 2}, 1, 2*half)
	r.means[downCell].Add(a.down - b.down)
	r.means[costCell].Add(r.cost(a.down-b.down, a.paid-b.paid))
	r.means[failuresCell].Add(a.failures - b.failures)
}

// measure returns the amounts of one half of a window, per time.
func (w *observation) measure(from, to float64, r *longRunner, half int) amounts {
	var down, failed float64
	paid, failures := w.Cost(), w.Failures()
	var unmet, demanded float64
	stepwise := w.Phases != nil && w.Options().Capacity // they then change their pace with no news
	if stepwise {
		unmet, demanded = w.unmetBy(from)
	}
	for since, more := from, true; more; {
		wasDown, wasFailed, delivered, until := w.Down(), w.Failed(), w.Delivery(), to
		if more = w.advance(to); more {
			until = min(max(w.Now(), from), to)
		}
		if wasDown {
			down += until - since
		}
		if wasFailed {
			failed += until - since
		}
		r.delivered.pass(half, delivered, until-since)
		since = until
	}
	if stepwise {
		more, moreDemanded := w.unmetBy(to)
		r.delivered.settle(half, more-unmet, moreDemanded-demanded)
	}
	span := to - from
	return amounts{down / span, (w.Cost() - paid) / span, float64(w.Failures()-failures) / span, failed / span}
}
