package engine

import (
	"context"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// snapshots is the experiment that stops at each report time to look at the
// units. Its sheet has a Mean for each query that is a share of units, and a
// Ratio for each that is a share of the outages.
type snapshots struct {
	cells
	layout *fastpath.Layout
	paired bool
	states []spec.StateRef
}

func newSnapshots(ctx context.Context, b Request) (Plan, error) {
	x := &snapshots{cells: newCells(b), layout: b.layout(plant.Options{}, false), paired: b.Paired, states: b.Model.States()}
	for _, q := range b.Queries {
		if x.place(q, isOutageShare(q.Kind)) && x.signed(q) {
			x.means++ // for the negative part
		}
	}
	g, err := gaugeWindow(ctx, x.layout, b.Paired, x.times.horizon())
	further := 20 * float64(len(b.Queries))
	if b.asks(spec.Birnbaum) {
		further += 10 * float64(len(x.at)*len(b.Model.Units))
	}
	return g.plan(x, further), err
}

func isOutageShare(k spec.Kind) bool { return k == spec.FailureShare || k == spec.DowntimeShare }

func (x *snapshots) NewRunner() trial.Runner {
	causes := len(x.layout.Components) + len(x.layout.CommonCauses) + len(x.layout.Shutdowns())
	return &snapshotRunner{
		history: newHistory(x.layout, x.paired), x: x,
		shares: cacheline.Slice[estimators.Batch](x.means), pairs: cacheline.Slice[estimators.Pairs](x.ratios),
		failures: cacheline.Slice[float64](causes + 1), downtime: cacheline.Slice[float64](causes + 1),
	}
}

type snapshotRunner struct {
	*history
	x      *snapshots
	shares []estimators.Batch
	pairs  []estimators.Pairs
	// Of this run, for each cause and then for all together.
	failures, downtime []float64
}

func (r *snapshotRunner) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	r.open(ctx, b)
	for i := 0; i < b.Size && r.begin(); i++ {
		r.follow()
	}
	return r.closeInto(s, r.shares, r.pairs)
}

func (r *snapshotRunner) follow() {
	clear(r.failures)
	clear(r.downtime)
	all, since := len(r.failures)-1, 0.0
	for j, t := range r.x.times.at {
		for more := true; more; {
			down, blame := r.Down(), r.Blame()
			r.failures[blame] += float64(r.Failures()) - r.failures[all]
			r.failures[all] = float64(r.Failures())

			until := t
			if more = r.advance(t); more {
				until = min(r.Now(), t)
			}
			if down {
				r.downtime[blame] += until - since
				r.downtime[all] += until - since
			}
			since = until
		}
		if r.Phases != nil { // whether a unit is critical depends on the demand and the buffers of the moment
			r.MoveTo(t)
		}
		r.look(r.x.at[j])
	}
}

func (r *snapshotRunner) look(cells []cell) {
	for _, c := range cells {
		share, amounts := 0.0, r.downtime
		switch c.Kind {
		case spec.Birnbaum:
			share = r.Critical(c.Of)
			if against := r.Relieving(c.Of); against > 0 {
				r.shares[c.index+1].Add(against)
			}
		case spec.StateProbability:
			share = r.Share(r.x.states[c.Of])
		case spec.FailureShare:
			amounts = r.failures
		default:
		}
		if all := amounts[len(amounts)-1]; isOutageShare(c.Kind) && all > 0 {
			r.pairs[c.index].Add(amounts[c.Of], all)
		} else if share > 0 {
			r.shares[c.index].Add(share)
		}
	}
}

func (x *snapshots) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	if !isOutageShare(q.Kind) {
		part := func(m *estimators.Mean) trial.Estimate {
			e := share(m.Interval(s.Samples, confidence), m.Len(), s.Samples, confidence)
			e.Low = max(e.Low, 0)
			return e
		}
		if i := x.index[q]; x.signed(q) {
			return difference(part(&s.Means[i]), part(&s.Means[i+1]), s.Samples)
		}
		return part(&s.Means[x.index[q]])
	}
	r := &s.Ratios[x.index[q]]
	outages, blamed := r.Len()
	if outages == 0 {
		return trial.Unknown("no run had an outage by this time; ask for a later time, or make more runs")
	}
	return share(r.Interval(confidence), blamed, outages, confidence)
}

// share judges the interval of a mean of values from 0 to 1. Near 1, it is the
// few values below 1 that the interval rests on.
func share(in estimators.Interval, hits, n int64, confidence float64) trial.Estimate {
	e := trial.Estimate{Interval: in}
	if in.Estimate <= 0.5 || in.Stderr == 0 {
		return trial.Amount(in, hits, n, 1, confidence)
	}
	e = e.Map(1, -1)
	misses := min(float64(n), e.Estimate*e.Estimate/(e.Stderr*e.Stderr))
	return trial.Amount(e.Interval, int64(misses), n, 1, confidence).Map(1, -1)
}
