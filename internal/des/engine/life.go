package engine

import (
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
)

// life is the experiment that runs to the first system failure.
//
// Its sheet: Counts has the lives that ended by each report time and not by the
// one before, then those that ended later, then those that never end, then for
// each state those that stay in it for ever, and then for each phase those that ended in it, by report time. Moments has the lives and the
// profits, and Means the time in each state.
type life struct {
	model     *spec.Model
	times     reportTimes
	horizon   float64 // a life that passes it is of no further interest
	moments   bool
	quantiles bool
	profits   bool // the profit is not simply in proportion to the life
	states    []spec.StateRef
	phases    int // 0 unless the failures are told apart by them
	newEngine func() lifeEngine
}

// lifeEngine fills a column with lives. Any number beyond the horizon stands
// for a life that passes it.
type lifeEngine interface {
	lives(ctx context.Context, b trial.Batch, horizon float64, lives []float64) (events int64, err error)
}

func newLife(ctx context.Context, b Request) (Plan, error) {
	x := &life{model: b.Model, times: b.times(), quantiles: b.asks(spec.ReliableLife)}
	x.moments = b.asks(spec.MTTF, spec.LifeStdDev, spec.LifetimeProfit)
	x.profits = b.asksWorkCosts() || b.asks(spec.LifetimeProfit) && (hasPreventive(b.Model) || b.Model.Shutdowns() != nil)
	if b.asks(spec.PhaseFailure) {
		x.phases = len(b.Model.Phases)
	}
	if b.asks(spec.StateTime) {
		x.states = b.Model.States()
	}
	if x.horizon = x.times.horizon(); x.moments || x.quantiles || x.states != nil {
		x.horizon = math.MaxFloat64
	}
	if p := b.columns(); p != nil {
		x.newEngine = func() lifeEngine { return newColumns(p) }
		return Plan{Experiment: x, Engine: Lifetimes, Work: columnWork * p.work, LeastBatch: int64(p.width)}, nil
	}

	l := b.layout(plant.Options{Costs: x.profits, States: x.states != nil}, false)
	pilot := x.newEvents(l, b.Paired)
	g, err := gauge(ctx, pilot.history, func() { pilot.live(x.horizon) })
	if err != nil {
		return Plan{}, err
	}
	if ends := !math.IsInf(g.events, 1); x.states == nil && !x.profits {
		if t := b.chain(ctx, Life); t != nil && (ends || t.mayNeverFail || b.Engine == Chain) {
			x.newEngine = func() lifeEngine { return newWalk(t) }
			return chainPlan(x, g.events), nil
		}
	}
	x.newEngine = func() lifeEngine { return x.newEvents(l, b.Paired) }
	return g.plan(x, 0), nil
}

func hasPreventive(m *spec.Model) bool {
	return slices.ContainsFunc(m.Components, func(c spec.Component) bool { return c.Preventive != nil })
}

func (x *life) endless() int { return len(x.times.at) + 1 }

func (x *life) ofPhase(phase int) int {
	return x.endless() + 1 + len(x.states) + phase*(len(x.times.at)+1)
}

func (x *life) NewSheet() *trial.Sheet {
	s := &trial.Sheet{
		Counts:  cacheline.Slice[int64](x.ofPhase(x.phases)),
		Moments: make([]estimators.Moments, 2),
		Means:   make([]estimators.Mean, len(x.states)),
	}
	if x.quantiles {
		s.Lives = new(estimators.Quantiles)
	}
	return s
}

func (x *life) NewRunner() trial.Runner { return &lifeRunner{life: x, engine: x.newEngine()} }

type lifeRunner struct {
	*life
	engine lifeEngine
	column []float64
}

func (r *lifeRunner) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	lives := resize(&r.column, b.Size)
	events, err := r.engine.lives(ctx, b, r.horizon, lives)
	if err != nil {
		return err
	}
	s.Samples += int64(b.Size)
	s.Events += events
	r.countFailures(lives, s.Counts)
	if r.quantiles {
		s.Lives.AddAll(lives)
	}
	if r.moments {
		// One endless life makes the moments infinite, whatever the others are.
		endless := len(lives) - kernel.CountAtMost(lives, math.MaxFloat64)
		if s.Counts[r.endless()] += int64(endless); endless == 0 {
			s.Moments[0].AddAll(lives)
		}
	}
	if e, ok := r.engine.(*lifeEvents); ok {
		e.handOver(s, lives)
	}
	return nil
}

func resize(column *[]float64, n int) []float64 {
	if len(*column) < n {
		*column = cacheline.Slice[float64](n)
	}
	return (*column)[:n]
}

// fewTimes is the most report times for which a vector pass each beats placing every life.
const fewTimes = 24

func (x *life) countFailures(lives []float64, counts []int64) {
	if len(x.times.at) > fewTimes {
		for _, t := range lives {
			counts[x.times.after(t)]++
		}
		return
	}
	before := 0
	for j := range x.times.at {
		n := kernel.CountAtMost(lives, x.times.edges[j])
		counts[j] += int64(n - before)
		before = n
	}
}

func (x *life) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	n := s.Samples
	switch q.Kind {
	case spec.Unreliability:
		return trial.Chance(total(s.Counts, x.times.index(q.Time)), n, confidence)
	case spec.Reliability:
		return trial.Chance(n-total(s.Counts, x.times.index(q.Time)), n, confidence)
	case spec.PhaseFailure:
		return trial.Chance(total(s.Counts[x.ofPhase(q.Of):], x.times.index(q.Time)), n, confidence)
	case spec.ReliableLife:
		e := trial.Estimate{Interval: s.Lives.Interval(1-q.Level, confidence)}
		if rarer := min(q.Level, 1-q.Level); rarer*float64(n) < 10 {
			return e.Warn("too few runs lie beyond this level; make at least %.0e", 30/rarer)
		}
		return e
	case spec.StateTime:
		if s.Counts[x.endless()+1+q.Of] > 0 {
			return forever()
		}
		cell := &s.Means[q.Of]
		in := cell.Interval(n, confidence)
		if e := trial.Amount(in, cell.Len(), n, 0, confidence); !e.Unvaried {
			return e // the scale, which takes a pass over all the states, is not needed
		}
		return trial.Amount(in, cell.Len(), n, x.longestStay(s), confidence)
	case spec.LifetimeProfit:
		if money := x.model.Economics; !x.profits || s.Counts[x.endless()] > 0 {
			q.Kind = spec.MTTF
			return x.Estimate(q, s, confidence).Map(-money.PurchaseCost, money.Revenue-money.ServiceCost)
		}
		return trial.Mean(&s.Moments[1], confidence)
	default:
	}
	if s.Counts[x.endless()] > 0 {
		return forever()
	}
	if q.Kind == spec.MTTF {
		return trial.Mean(&s.Moments[0], confidence)
	}
	return spread(&s.Moments[0], confidence)
}

// longestStay is the greatest mean time in any state, as a scale for one that was never seen.
func (x *life) longestStay(s *trial.Sheet) (longest float64) {
	for i := range s.Means {
		longest = max(longest, s.Means[i].Interval(s.Samples, 0.5).Estimate)
	}
	return longest
}

func forever() trial.Estimate {
	inf := math.Inf(1)
	return trial.Estimate{
		Interval: estimators.Interval{Estimate: inf, Low: inf, High: inf},
		Notes:    []string{"in some runs the system can never fail"},
	}
}

// spread doubts a standard deviation whose variance is itself known to worse than 10%.
func spread(m *estimators.Moments, confidence float64) trial.Estimate {
	e, mean := trial.Estimate{Interval: m.StdDev(confidence)}, trial.Mean(m, confidence)
	_, kurtosis := m.Shape()
	switch {
	case mean.Unvaried:
		missed := math.Sqrt((mean.High - mean.Estimate) * mean.Estimate)
		mean.Interval = estimators.Interval{Stderr: missed / 2, High: missed}
		return mean
	case math.IsNaN(e.Estimate):
		return e.GiveUp("the lives are too large or too small to tally; state the model in other units")
	case m.Len() < 2:
		return e.Warn("one run has no spread; make more runs")
	case m.Len() < 100 || 100*kurtosis > float64(m.Len()):
		return e.Warn("a few runs weigh heavily, so the interval may be too narrow; make at least %.0e runs", 300*max(kurtosis, 3))
	}
	return e
}
