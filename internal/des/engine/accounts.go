package engine

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// accounts is the experiment that reads a ledger at each report time. Its sheet has
// a Ratio for each share of the shortfall, and a Mean for the whole shortfall at each
// report time and then for each other query.
type accounts struct {
	Request
	layout *fastpath.Layout
	times  reportTimes
	at     [][]cell // the cells of each report time
	index  map[spec.Query]int

	means, ratios int
	// stakes has, for each report time, the components by how long one failure can last, longest first.
	stakes [][]stake
}

func newAccounts(ctx context.Context, b Request) (Plan, error) {
	x := &accounts{
		Request: b, layout: b.listenedLayout(plant.Options{Capacity: b.asks(spec.CapacityLossShare)}),
		times: b.times(), index: map[spec.Query]int{},
	}
	x.at, x.means = make([][]cell, len(x.times.at)), len(x.times.at)
	for _, q := range b.Queries {
		if _, seen := x.index[q]; seen {
			continue
		}
		count := &x.means
		if q.Kind == spec.CapacityLossShare {
			count = &x.ratios
		}
		j := x.times.index(q.Time)
		x.index[q], x.at[j] = *count, append(x.at[j], cell{q, *count})
		*count++
	}
	for _, t := range x.times.at {
		if b.asks(spec.CapacityLossShare, spec.CrewUtilization) {
			x.stakes = append(x.stakes, stakesOf(b.Model, t))
		}
	}
	g, err := gaugeWindow(ctx, x.layout, b.Paired, x.times.horizon())
	further := 10*float64(len(b.Queries)) + 30*g.events
	if b.asks(spec.CapacityLossShare) {
		further += 100*g.events + 15*float64(b.Model.Nodes())
	}
	return g.plan(x, further), err
}

func (x *accounts) NewSheet() *trial.Sheet {
	return &trial.Sheet{Means: make([]estimators.Mean, x.means), Ratios: make([]estimators.Ratio, x.ratios)}
}

func (x *accounts) NewRunner() trial.Runner {
	return &accountant{
		ledger: newLedger(x.Request, x.layout), x: x,
		amounts: cacheline.Slice[estimators.Batch](x.means), pairs: cacheline.Slice[estimators.Pairs](x.ratios),
	}
}

type accountant struct {
	*ledger
	x       *accounts
	amounts []estimators.Batch
	pairs   []estimators.Pairs
}

func (r *accountant) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	r.open(ctx, b)
	for i := 0; i < b.Size && r.begin(); i++ {
		for j, t := range r.x.times.at {
			r.playTo(t)
			r.read(j)
		}
	}
	for i := range r.amounts {
		s.Means[i].Take(&r.amounts[i])
	}
	for i := range r.pairs {
		s.Ratios[i].Take(&r.pairs[i])
	}
	events, err := r.close()
	s.Samples += int64(b.Size)
	s.Events += events
	return err
}

func (r *accountant) read(j int) {
	if r.lost > 0 {
		r.amounts[j].Add(r.lost)
	}
	for _, c := range r.x.at[j] {
		if c.Kind != spec.CapacityLossShare {
			if amount := r.account(c.Query); amount != 0 {
				r.amounts[c.index].Add(amount)
			}
		} else if r.lost > 0 {
			r.pairs[c.index].Add(r.lostBy[c.Of], r.lost)
		}
	}
}

func (x *accounts) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	if q.Kind == spec.CapacityLossShare {
		return x.lossShare(q, s, confidence)
	}
	m, n := &s.Means[x.index[q]], s.Samples
	in := m.Interval(n, confidence)
	if q.Kind != spec.CrewUtilization {
		return trial.NonNegativeMean(in, m.Len(), n, 1, confidence)
	}
	e := trial.NonNegativeMean(in, m.Len(), n, 1, confidence)
	if in.Estimate > 0.5 {
		e = share(in, m.Len(), n, confidence)
	}
	worst := x.worstUnseen(q, s, confidence, func(k stake) bool {
		return x.Model.Components[k.component].Crew == q.Of && k.failures*float64(n) < fewFailures
	}, func(k stake) float64 { return k.work })
	return x.allow(e, worst.component, 0, worst.amount/(float64(n)*float64(x.Model.Crews[q.Of].Size)*q.Time))
}

func (x *accounts) lossShare(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	r := &s.Ratios[x.index[q]]
	losing, blamed := r.Len()
	if losing == 0 {
		return trial.Unknown("no run had a shortfall by this time; ask for a later time, or make more runs")
	}
	e := share(r.Interval(confidence), blamed, losing, confidence)
	seldom := func(k stake) bool {
		i, asked := x.index[spec.Query{Measure: q.Measure, Time: q.Time, Of: k.component}]
		if !asked {
			return k.failures*float64(s.Samples) < fewFailures
		}
		_, hits := s.Ratios[i].Len()
		return hits < fewFailures
	}
	// The loss that was missed may be this component's own, or lessen its share.
	seen := s.Means[x.times.index(q.Time)].Interval(s.Samples, confidence).Estimate * float64(s.Samples)
	worst := x.worstUnseen(q, s, confidence, seldom, func(k stake) float64 { return k.outage })
	if worst.component != q.Of {
		e = x.allow(e, worst.component, e.Estimate*worst.amount/(seen+worst.amount), 0)
	}
	if k := stakeOf(x.Model, q.Of, q.Time); seldom(k) {
		own := k.missed(s.Samples, confidence) * k.outage
		e = x.allow(e, spec.None, 0, (1-e.Estimate)*own/(seen+own))
	}
	return e
}

// fewFailures is the count below which the runs may be far out on what a component adds.
const fewFailures = 5

// unseen is the most that a component may add to the total of the runs without their showing it.
type unseen struct {
	component int
	amount    float64
}

func (x *accounts) worstUnseen(q spec.Query, s *trial.Sheet, confidence float64, seldom func(stake) bool, size func(stake) float64) unseen {
	worst, most := unseen{component: spec.None}, mostMissed(confidence)
	for _, k := range x.stakes[x.times.index(q.Time)] {
		if most*k.outage <= worst.amount {
			break
		}
		if amount := k.missed(s.Samples, confidence) * size(k); amount > worst.amount && seldom(k) {
			worst = unseen{k.component, amount}
		}
	}
	return worst
}

// allow widens an interval for what is unseen, if that is more than a quarter of
// its half-width, which would lower the coverage from 95% to 92%. The component is None for the row's own.
func (x *accounts) allow(e trial.Estimate, component int, down, up float64) trial.Estimate {
	if gap := max(down, up); gap > (e.High-e.Low)/8 && !e.Inconclusive {
		e.Low, e.High, e.Stderr = e.Low-down, e.High+up, math.Hypot(e.Stderr, gap/mostMissed(0.95))
		name := "this component"
		if component != spec.None {
			name = text.Quote(x.Model.Components[component].Name)
		}
		if !e.Unvaried {
			e.Notes = append(e.Notes, "the interval allows for long outages of "+name+", which the runs are too few to show")
		}
	}
	return e
}
