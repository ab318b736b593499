package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mcsim/mcsim/internal/engine"
	"github.com/mcsim/mcsim/internal/job"
	"github.com/mcsim/mcsim/internal/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/trial"
)

const (
	// sections is the number of independent parts whose spread gives the interval.
	sections = 40
	// firstStep is a share of the param. Long steps let more runs differ.
	firstStep = 0.2
	// A pilot makes this share of the runs, to try a step.
	pilotShare = 1.0 / 16
	mostPilots = 10
	// leastRuns is the fewest that a budget may come to, and overdraft the most
	// nanoseconds that so few may take.
	leastRuns = 10 * sections
	overdraft = 20e9
)

// Simulate differentiates some queries by paired runs of variants of the model.
// Without o.Runs, it spends about work nanoseconds. It also returns the number of events.
func (p *Param) Simulate(ctx context.Context, queries []spec.Query, o job.Options, work float64) ([]Estimate, int64, error) {
	l, ok := p.layOut(firstStep * p.size())
	if !ok {
		return nil, 0, spec.Refuse("param %q cannot change by itself, so it has no derivative", p.name)
	}
	estimates := make([]Estimate, len(queries))
	var affected []int
	for _, group := range GroupBy(queries, func(q spec.Query) spec.Measure { return q.Measure }) {
		if slices.ContainsFunc(l.variants, func(v *spec.Model) bool { return !samePlant(v, open(p.model), queries[group[0]].Measure) }) {
			affected = append(affected, group...)
		}
	}
	for i := range estimates {
		estimates[i].Measure, estimates[i].Notes = math.NaN(), []string{"the param has no part in this measure"}
	}
	groups := ByExperiment(open(p.model), Pick(queries, affected))
	var events int64
	for _, group := range groups {
		group = Pick(affected, group)
		x := &pairing{Options: o, layout: l, queries: Pick(queries, group)}
		found, err := x.differentiate(ctx, p, work/float64(len(groups)))
		if err != nil && !errors.Is(err, trial.ErrEventCap) && !errors.Is(err, errTooLong) {
			return nil, 0, err
		}
		for k, i := range group {
			if err != nil {
				estimates[i] = Estimate{Answer: plan.Answer{Estimate: trial.Unknown("%v", errTooLong)}, Measure: math.NaN()}
			} else {
				estimates[i] = found[k]
			}
		}
		events += x.events
	}
	return estimates, events, nil
}

var errTooLong = errors.New("plain runs of this model are too long to pair")

// pairing runs the variants of a layout on common random numbers, for the
// queries of one experiment.
type pairing struct {
	job.Options
	layout
	queries []spec.Query
	plans   []*plan.Plan
	work    float64 // of one run of every variant
	events  int64
}

// differentiate shortens the step until pilots find its bias well inside the
// interval that all the runs will give, and then makes those.
func (x *pairing) differentiate(ctx context.Context, p *Param, work float64) ([]Estimate, error) {
	for pilots := 0; ; pilots++ {
		if err := x.plan(ctx); err != nil {
			return nil, err
		}
		runs := x.Runs
		if runs == 0 {
			if leastRuns*x.work > overdraft {
				return nil, errTooLong
			}
			runs = int64(min(max(work/x.work, leastRuns), job.DefaultRuns))
		}
		if pilots == mostPilots {
			return x.run(ctx, x.Seed, runs)
		}
		tried, err := x.run(ctx, searchSeed(x.Seed), max(int64(float64(runs)*pilotShare), min(runs, leastRuns)))
		if err != nil {
			return nil, err
		}
		var excess float64
		for _, e := range tried {
			if e.bias > 0 {
				expected := e.half * math.Sqrt(min(1, float64(e.Runs)/float64(runs)))
				excess = max(excess, e.bias/(expected/4))
			}
		}
		if excess <= 1 {
			return x.run(ctx, x.Seed, runs)
		}
		// Halving keeps the step free of the rounding of a power function.
		step := math.Abs(x.step) / 2
		for n := 1; n < 4 && excess > math.Ldexp(1, n*int(x.order)); n++ {
			step /= 2
		}
		if shorter, ok := p.layOut(step); ok {
			x.layout = shorter
		}
	}
}

// plan gives all the variants the same engine and the same batches.
func (x *pairing) plan(ctx context.Context) error {
	for _, name := range []string{x.Engine, engine.Events} {
		x.plans, x.work = nil, 0
		alike := true
		for _, m := range x.variants {
			p, err := plan.New(ctx, m, x.queries, plan.Settings{Engine: name, Method: plan.Plain, Paired: true})
			if err != nil {
				return err
			}
			x.plans, x.work = append(x.plans, p), x.work+p.Work
			alike = alike && p.Follow(x.plans[0])
		}
		if alike {
			return nil
		}
	}
	return errors.New("the variants of the model cannot be paired")
}

// run makes about so many runs of each variant, or more where it takes many
// runs to make one sample.
func (x *pairing) run(ctx context.Context, seed uint64, runs int64) ([]Estimate, error) {
	for size := (runs + sections - 1) / sections; ; size *= 2 {
		t, err := x.tally(ctx, seed, size)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(t.parts, func(part [][]plan.Answer) bool { return part[0][0].Samples == 0 }) {
			continue
		}
		all := make([][]plan.Answer, len(x.plans))
		for v, p := range x.plans {
			all[v] = p.Answers(t.totals[v], job.DefaultConfidence)
			x.events += t.totals[v].Events()
		}
		estimates := make([]Estimate, len(x.queries))
		for i, q := range x.queries {
			parts := make([][]plan.Answer, sections)
			for s := range parts {
				parts[s] = column(t.parts[s], i)
			}
			estimates[i] = x.estimate(q, column(all, i), parts, cmp.Or(x.Confidence, job.DefaultConfidence))
			estimates[i].Runs = t.totals[0].Runs
		}
		return estimates, nil
	}
}

func column(answers [][]plan.Answer, query int) []plan.Answer {
	picked := make([]plan.Answer, len(answers))
	for v := range answers {
		picked[v] = answers[v][query]
	}
	return picked
}

// tallies are what the sections have found.
type tallies struct {
	lock   sync.Mutex
	totals []*plan.Tally     // by variant
	parts  [][][]plan.Answer // by section, variant and query
}

// tally makes sections of at least size runs, side by side.
func (x *pairing) tally(ctx context.Context, seed uint64, size int64) (*tallies, error) {
	batches := (size + x.plans[0].Batch - 1) / x.plans[0].Batch
	batch := (size + batches - 1) / batches
	t := &tallies{parts: make([][][]plan.Answer, sections)}
	plans := make([]plan.Plan, len(x.plans))
	for v, p := range x.plans {
		plans[v] = *p
		plans[v].Batch, t.totals = batch, append(t.totals, p.NewTally())
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(sections, cmp.Or(x.Workers, runtime.GOMAXPROCS(0))) {
		group.Go(func() {
			workers := make([]*plan.Worker, len(plans))
			for v := range plans {
				workers[v] = plans[v].NewWorker()
			}
			// The runs of a section 0 are left out, as the first runs of a plan hold extra samples.
			for s := next.Add(1); s <= sections && ctx.Err() == nil; s = next.Add(1) {
				for v := range plans {
					part := plans[v].NewTally()
					for b := s * batches; b < (s+1)*batches; b++ {
						if err := cmp.Or(ctx.Err(), workers[v].Run(ctx, seed, b*batch, (b+1)*batch, part)); err != nil {
							stop(err)
							return
						}
					}
					t.parts[s-1] = append(t.parts[s-1], plans[v].Answers(part, job.DefaultConfidence))
					t.lock.Lock()
					_ = t.totals[v].Merge(part) // both are of one plan
					t.lock.Unlock()
				}
			}
		})
	}
	group.Wait()
	return t, context.Cause(ctx)
}
