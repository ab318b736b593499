// Package second is a slow, plain simulator for the engines to be held against.
// It is written from docs/rules.md and docs/time.md alone and shares no generator, sampler,
// event code or estimator with them. After each step it works out every status
// and speed from nothing, and it finds the next event by looking at every clock.
package second

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// Estimate answers one query.
type Estimate struct {
	Value, Stderr float64
	Samples       int64
	// Hits is how many samples differed from the most common value; with few,
	// a normal approximation is poor. For a share it is the lesser of the
	// numbers of runs in which the subject, and anything else, had a part. For
	// reliable_life it is the number of lives on its thinner side.
	Hits int64
	// Known is false where there is no answer; Value and Stderr are then 0.
	Known bool
}

// Options say how much to simulate.
type Options struct {
	Seed uint64
	// Runs is the most histories of each kind. The long run, whose histories
	// are far longer, takes a twentieth of it, or 100 if that is more.
	Runs int64
	// Work is a budget in steps times the size of the model, so that it gives
	// the same result on any machine; 0 stands for 2e9. The kinds of history
	// share it evenly, and one passes on what it leaves. Each starts runs until
	// its share is spent and finishes the last, since to drop it would favour
	// short runs. A run that would take a whole share by itself is given up,
	// and all the measures of its kind are then unknown.
	Work int64
}

const defaultWork = 2e9

// history is a kind of run, which serves all the queries that can share it.
type history struct {
	span     spec.Span
	noRepair bool
}

// histories puts last those that are likeliest to use up their share.
var histories = []history{
	{spec.Window, true}, {spec.FirstLife, true}, {spec.Window, false}, {spec.FirstLife, false}, {spec.LongRun, false},
}

func historyFor(q spec.Query) history {
	// Reliability at a time is known by then, however long the first life is.
	if q.Kind.Traits().Timed {
		return history{spec.Window, q.NoRepair}
	}
	return history{q.Kind.Traits().Span, q.NoRepair}
}

// UsesFlow reports whether a query is about what the system delivers.
func UsesFlow(q spec.Query) bool { return q.Kind.NeedsFlow() || q.Kind == spec.CapacityLossShare }

// Run returns an estimate for each query. Unless ctx has ended, an error says why it cannot take the model or the options.
func Run(ctx context.Context, m *spec.Model, queries []spec.Query, o Options) ([]Estimate, error) {
	if err := structure.Analyze(m).Check(structure.Classic | structure.Negation | structure.Network | structure.Threshold | structure.Rota | structure.Age | structure.Empirical | structure.Timed); err != nil {
		return nil, fmt.Errorf("second simulator: it does not know the rule by which %w", err)
	}
	flows := m.Outlet() != m.System || m.Phases != nil || slices.ContainsFunc(queries, UsesFlow)
	for _, s := range systemsOf(m) {
		if flows && slices.ContainsFunc(s.sections, func(part *section) bool { return len(part.shared) > mostShared }) {
			return nil, fmt.Errorf("second simulator: more than %d units with a capacity lie on several paths", mostShared)
		}
	}
	if o.Runs < 1 || o.Work < 0 {
		return nil, fmt.Errorf("second simulator: cannot make %d runs with a budget of %d", o.Runs, o.Work)
	}
	if slices.ContainsFunc(queries, func(q spec.Query) bool { return q.Kind.ComparesRisk() }) {
		return runWithRisk(ctx, m, queries, o)
	}
	estimates := make([]Estimate, len(queries))
	asked := map[history][]*question{}
	for i, q := range queries {
		asked[historyFor(q)] = append(asked[historyFor(q)], &question{Query: q, answer: &estimates[i]})
	}
	work, kindsLeft := cmp.Or(o.Work, defaultWork), int64(len(asked))
	for i, h := range histories {
		if asked[h] == nil {
			continue
		}
		// The odd multiplier, 2^64 over the golden ratio, spreads close seeds apart.
		p := newPlant(m, !h.noRepair, (o.Seed*uint64(len(histories))+uint64(i)+1)*0x9e3779b97f4a7c15)
		share := work / kindsLeft
		p.meter = &meter{ctx: ctx, share: share / p.stepSize}
		switch h.span {
		case spec.Window:
			p.windows(asked[h], o.Runs)
		case spec.FirstLife:
			p.firstLives(asked[h], o.Runs)
		case spec.LongRun:
			p.longRuns(asked[h], max(100, o.Runs/20))
		}
		if err := ctx.Err(); err != nil {
			return nil, fmt.Errorf("second simulator: %w", err)
		}
		work -= min(share, p.meter.steps*p.stepSize)
		kindsLeft--
	}
	return estimates, nil
}

// meter counts the steps of one kind of history against its share of the work.
type meter struct {
	ctx               context.Context
	share             int64
	steps, stepsOfRun int64
	looks             int64 // that have yet to add up to a step
	stopped           bool  // a run was given up
}

func (m *meter) tick() {
	m.steps++
	m.stepsOfRun++
	if m.stepsOfRun > m.share || m.steps%1024 == 0 && m.ctx.Err() != nil {
		m.stopped = true
	}
}

// charge counts work that can be far more than a step's, given as the number of things looked at.
func (p *plant) charge(looks int) {
	for p.meter.looks += int64(looks); p.meter.looks >= p.stepSize; p.meter.looks -= p.stepSize {
		p.meter.tick()
	}
}

// another starts a new history if the work allows.
func (p *plant) another() bool {
	if p.meter.stopped || p.meter.steps >= p.meter.share {
		return false
	}
	p.meter.stepsOfRun = 0
	p.meter.tick()
	p.start()
	return true
}

type question struct {
	spec.Query
	tally
	answer *Estimate
}

// windows answers the queries that have a time.
func (p *plant) windows(questions []*question, runs int64) {
	slices.SortStableFunc(questions, func(a, b *question) int { return cmp.Compare(a.Time, b.Time) })
	stopAtFailure := true
	for _, q := range questions {
		stopAtFailure = stopAtFailure && q.Kind.Traits().Span == spec.FirstLife
		if q.Kind == spec.CapacityLossShare && !p.wantLosses {
			p.findBest()
		}
		p.wantCapacity = p.wantCapacity || q.Kind.NeedsFlow()
	}
	for run := int64(0); run < runs && p.another(); run++ {
		for i, q := range questions {
			if i == 0 || q.Time > questions[i-1].Time {
				p.runTo(q.Time, stopAtFailure)
			}
			q.add(p.observe(&q.Query))
		}
	}
	if p.meter.stopped {
		return
	}
	for _, q := range questions {
		switch q.Kind {
		case spec.FailureShare, spec.DowntimeShare, spec.CapacityLossShare:
			*q.answer = q.ratio()
		case spec.MeanCapacity:
			*q.answer = q.shareMet()
		default:
			*q.answer = q.mean()
		}
	}
}

// firstLives answers the queries about the whole time to the first failure.
func (p *plant) firstLives(questions []*question, runs int64) {
	var lives []float64
	for run := int64(0); run < runs && p.another(); run++ {
		p.runTo(never, true)
		life, profit := p.now.value, p.profit(p.paidEarlier)
		if p.failures == 0 {
			life, profit = never, p.profitForEver()
			p.addStates(p.inState, never)
		}
		lives = append(lives, life)
		for _, q := range questions {
			switch q.Kind {
			case spec.StateTime:
				q.add(p.inState[q.Of], 1)
			case spec.LifetimeProfit:
				q.add(profit, 1)
			default:
				q.add(life, 1)
			}
		}
	}
	if p.meter.stopped {
		return
	}
	for _, q := range questions {
		switch q.Kind {
		case spec.LifeStdDev:
			*q.answer = stdDev(lives, q.mean())
		case spec.ReliableLife:
			*q.answer = reliableLife(lives, q.Level)
		default:
			*q.answer = q.mean()
		}
	}
}

// profitForEver is the profit of a plant that has come to rest without failing.
// It is NaN if that hangs on inspections that go on being paid for.
func (p *plant) profitForEver() float64 {
	if slices.ContainsFunc(p.Components, func(c spec.Component) bool { return c.Costs.Inspection != 0 }) {
		return math.NaN()
	}
	rate := p.Economics.Revenue - p.Economics.ServiceCost
	if !p.up[p.System] {
		rate = -p.Economics.DowntimeCost - p.Economics.ServiceCost
	}
	if rate == 0 {
		return p.profit(p.paid)
	}
	return rate * never
}
