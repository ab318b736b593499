package engine

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// accounts is the experiment that reads a ledger at each report time. Its sheet has
// a Ratio for each share of the shortfall, and for the share that is not met of a demand that is random. It has a Mean for the whole shortfall at each
// report time and then for each other query.
type accounts struct {
	request Request
	cells
	layout *fastpath.Layout
	shares [][]int // at each report time, the Ratio of each component, or None
	// latest has the stakes that were last asked for. Those of all the report times could fill the memory.
	latest atomic.Pointer[stakes]
}

func newAccounts(ctx context.Context, b Request) (Plan, error) {
	options := plant.Options{Capacity: b.asks(spec.CapacityLossShare, spec.MeanCapacity), Culprits: b.asks(spec.CapacityLossShare)}
	x := &accounts{request: b, cells: newCells(b), layout: b.listenedLayout(options)}
	x.means = len(x.at) // for the whole shortfall
	for _, q := range b.Queries {
		x.place(q, !q.Kind.IsAccount())
	}
	for j := 0; j < len(x.at) && x.ratios > 0; j++ {
		shares := slices.Repeat([]int{spec.None}, len(b.Model.Subjects(spec.CapacityLossShare)))
		for _, c := range x.at[j] {
			if c.Kind == spec.CapacityLossShare {
				shares[c.Of] = c.index
			}
		}
		x.shares = append(x.shares, shares)
	}
	g, err := gaugeWindow(ctx, x.layout, b.Paired, x.times.horizon())
	further := 10*float64(len(b.Queries)) + 30*g.events
	if b.asks(spec.CapacityLossShare) {
		further += 100*g.events + 15*float64(b.Model.Nodes())
	}
	return g.plan(x, further), err
}

func (x *accounts) NewRunner() trial.Runner {
	return &accountant{
		ledger: newLedger(x.request, x.layout), x: x,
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
	return r.closeInto(s, r.amounts, r.pairs)
}

func (r *accountant) read(j int) {
	if r.lost > 0 {
		r.amounts[j].Add(r.lost)
	}
	for _, c := range r.x.at[j] {
		switch {
		case c.Kind.IsAccount():
			if amount := r.account(c.Query); amount != 0 {
				r.amounts[c.index].Add(amount)
			}
		case c.Kind == spec.MeanCapacity:
			r.pairs[c.index].Add(r.unmet(c.Time))
		case r.lost > 0:
			r.pairs[c.index].Add(r.lostBy[c.Of], r.lost)
		}
	}
}

func (x *accounts) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	if q.Kind == spec.CapacityLossShare {
		return x.lossShare(q, s, confidence)
	}
	if q.Kind == spec.MeanCapacity {
		r := &s.Ratios[x.index[q]]
		_, hits := r.Len()
		return trial.NonNegativeMean(r.Interval(confidence), hits, s.Samples, 1, confidence).Map(1, -1)
	}
	m, n := &s.Means[x.index[q]], s.Samples
	in := m.Interval(n, confidence)
	e := trial.NonNegativeMean(in, m.Len(), n, 1, confidence)
	if q.Kind == spec.CrewUtilization && in.Estimate > 0.5 {
		e = share(in, m.Len(), n, confidence)
	}
	at, most, worst := x.stakesAt(q.Time), mostMissed(confidence), unseen{}
	candidates := at.all
	if q.Kind == spec.ComponentFailures {
		candidates = at.of[q.Of]
	}
	for _, k := range candidates {
		if k.isRare(n) {
			worst.raise(k, k.missed(n, most)*x.added(q, k))
		}
	}
	return x.allow(e, q, worst, 0, worst.amount/float64(n))
}

func (x *accounts) stakesAt(t float64) *stakes {
	s := x.latest.Load()
	if s == nil || s.time != t {
		s = stakesOf(x.layout.Model, t)
		x.latest.Store(s)
	}
	return s
}

// added returns what one event of a stake adds to the account of a run. The interval of a count allows for single failures.
func (x *accounts) added(q spec.Query, k stake) float64 {
	switch c := &x.layout.Components[k.component]; {
	case q.Kind == spec.ComponentFailures && k.burst:
		return k.units
	case q.Kind == spec.Stockouts && c.Stock == q.Of && k.burst:
		return k.allUnits
	case q.Kind == spec.CrewUtilization && c.Crew == q.Of && x.layout.Crews[q.Of].OnDuty(q.Time) > 0:
		return k.work / x.layout.Crews[q.Of].OnDuty(q.Time)
	}
	return 0
}

func (x *accounts) lossShare(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	r, j, n := &s.Ratios[x.index[q]], x.times.index(q.Time), s.Samples
	losing, blamed := r.Len()
	if losing == 0 {
		return trial.Unknown("no run had a shortfall by this time; ask for a later time, or make more runs")
	}
	// Redundancy can make a loss rare though the failures are common, and only the runs tell that.
	seldom := func(k stake) bool {
		if i := x.shares[j][k.component]; i != spec.None {
			if _, hits := s.Ratios[i].Len(); hits < fewEvents {
				return true
			}
		}
		return k.isRare(n)
	}
	// A loss that was missed may be this component's own, or lessen its share.
	var own, other unseen
	most, crew, rate := mostMissed(confidence), spec.None, 0.0
	if q.Of < len(x.layout.Components) { // and not a shutdown
		crew, rate = x.layout.Components[q.Of].Crew, x.stakesAt(q.Time).of[q.Of][0].events/q.Time
		for _, k := range x.stakesAt(q.Time).of[q.Of] {
			if seldom(k) {
				own.raise(k, k.missed(n, most)*k.outage)
			}
		}
	}
	// While a rare, long repair holds its crew, the component may fail and wait for half of it.
	for _, k := range x.stakesAt(q.Time).all {
		if crew == spec.None || most*k.outage*min(1, rate*k.outage) <= 2*own.amount {
			break
		}
		if x.layout.Components[k.component].Crew == crew && k.isRare(n) {
			held := k.work / float64(x.layout.Crews[crew].Size)
			own.raise(k, k.missed(n, most)*min(1, rate*held)*held/2)
		}
	}
	for _, k := range x.stakesAt(q.Time).all {
		if most*k.outage <= other.amount {
			break
		}
		if k.component != q.Of && seldom(k) {
			other.raise(k, k.missed(n, most)*k.outage)
		}
	}
	e, seen := share(r.Interval(confidence), blamed, losing, confidence), s.Means[j].Interval(n, confidence).Estimate*float64(n)/x.layout.PeakDemand()
	e = x.allow(e, q, other, e.Estimate*other.amount/(seen+other.amount), 0)
	return x.allow(e, q, own, 0, (1-e.Estimate)*own.amount/(seen+own.amount))
}

// unseen is the most that a stake may add to the total of the runs without their showing it.
type unseen struct {
	component int
	amount    float64
}

func (u *unseen) raise(k stake, amount float64) {
	if amount > u.amount {
		*u = unseen{k.component, amount}
	}
}

// allow widens an interval for what is unseen, if that matters.
func (x *accounts) allow(e trial.Estimate, q spec.Query, u unseen, down, up float64) trial.Estimate {
	gap := max(down, up)
	if !trial.BiasMatters(gap, (e.High-e.Low)/2) || e.Inconclusive {
		return e
	}
	e.Low, e.High, e.Stderr = e.Low-down, e.High+up, math.Hypot(e.Stderr, gap/2)
	name := text.Quote(x.layout.Components[u.component].Name)
	if u.component == q.Of && (q.Kind == spec.CapacityLossShare || q.Kind == spec.ComponentFailures) {
		name = "this component" // or a large plant would have a note for each
	}
	if !e.Unvaried {
		e.Notes = append(e.Notes, "the interval allows for rare, large outages of "+name+", which the runs are too few to show")
	}
	return e
}
