package variants

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

const (
	// sections is the number of independent parts whose spread gives the interval.
	// Where one sample takes very many runs there may be fewer, and a pilot has fewer still.
	sections, leastSections, leastPilotSections = 40, 30, 8
	// firstRun is past the runs in which a plan takes extra samples.
	firstRun = 1024
	// firstStep is a share of the param. Long steps let more runs differ.
	firstStep = 0.2
	// A pilot makes this share of the runs, to try a step.
	pilotShare = 1.0 / 16
	mostPilots = 10
	// leastRuns is the fewest that a budget may come to, and overdraft the most
	// nanoseconds that so few may take.
	leastRuns = 10 * sections
	overdraft = 15e9
)

// Simulate differentiates some queries by paired runs of variants of the model, or by weighted ones where it needs those.
// Without o.Runs, it spends about work nanoseconds. It also returns the number of events.
func (p *Param) Simulate(ctx context.Context, queries []spec.Query, o job.Options, work float64) ([]Estimate, int64, error) {
	l, ok := p.layOut(firstStep * p.size())
	if !ok {
		return nil, 0, p.stuck()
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
	rare, err := p.needWeights(ctx, Pick(queries, affected), o.Settings)
	if err != nil {
		return nil, 0, err
	}
	var events int64
	if rare = Pick(affected, rare); len(rare) > 0 {
		share := float64(len(rare)) / float64(len(affected))
		var found []Estimate
		if found, events, err = p.weigh(ctx, Pick(queries, rare), o, share*work); err != nil {
			return nil, 0, err
		}
		weighted := make([]bool, len(queries))
		for k, i := range rare {
			estimates[i], weighted[i] = found[k], true
		}
		affected, work = slices.DeleteFunc(affected, func(i int) bool { return weighted[i] }), (1-share)*work
	}
	groups := ByExperiment(open(p.model), Pick(queries, affected))
	for _, group := range groups {
		group = Pick(affected, group)
		x := &pairing{Options: o, layout: l, queries: Pick(queries, group)}
		found, err := x.differentiate(ctx, p, work/float64(len(groups)))
		if err != nil && !errors.Is(err, errTooLong) {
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

var errTooLong = errors.New("paired runs are too long for the default effort; give Options.Runs to make them anyway")

// pairing runs the variants of a layout on common random numbers, for the
// queries of one experiment.
type pairing struct {
	job.Options
	layout
	queries []spec.Query
	plans   []*plan.Plan
	work    float64 // of one run of every variant
	stride  int64   // so many runs in a row hold at least one sample
	events  int64
}

// differentiate shortens the step until pilots find its bias well inside the
// interval that all the runs will give, and then makes those.
func (x *pairing) differentiate(ctx context.Context, p *Param, work float64) ([]Estimate, error) {
	for pilots := 0; ; pilots++ {
		if err := x.plan(ctx); err != nil {
			return nil, err
		}
		if x.Runs == 0 && leastRuns*x.work > overdraft {
			return nil, errTooLong
		}
		x.stride = 1
		for _, e := range x.plans[0].Experiments(job.DefaultWork) {
			x.stride = max(x.stride, e.Stride())
		}
		runs := x.Runs
		if runs == 0 {
			if float64(leastSections*x.stride)*x.work > overdraft {
				return nil, errTooLong
			}
			runs = int64(min(max(work/x.work, leastRuns), job.DefaultRuns))
		}
		if pilots == mostPilots {
			return x.run(ctx, x.Seed, runs, leastSections)
		}
		tried, err := x.run(ctx, searchSeed(x.Seed), max(int64(float64(runs)*pilotShare), min(runs, leastRuns)), leastPilotSections)
		if err != nil {
			return nil, err
		}
		var excess float64
		for _, e := range tried {
			if e.bias > 0 {
				expected := e.half * math.Sqrt(min(1, float64(e.Runs)/float64(max(runs, leastSections*x.stride))))
				excess = max(excess, e.bias/(expected/4))
			}
		}
		if excess <= 1 {
			return x.run(ctx, x.Seed, runs, leastSections)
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

// run makes about so many runs of each variant, or more if that gives fewer
// than the least number of sections a sample each.
func (x *pairing) run(ctx context.Context, seed uint64, runs, least int64) ([]Estimate, error) {
	count := min(max(runs/x.stride, least), sections)
	t, err := x.tally(ctx, seed, count, max((runs+count-1)/count, x.stride))
	if err != nil {
		return nil, err
	}
	all := make([][]plan.Answer, len(x.plans))
	for v, p := range x.plans {
		all[v] = p.Answers(t.totals[v], job.DefaultConfidence)
		x.events += t.totals[v].Events()
	}
	estimates := make([]Estimate, len(x.queries))
	for i, q := range x.queries {
		parts := make([][]plan.Answer, count)
		for s := range parts {
			parts[s] = column(t.parts[s], i)
		}
		estimates[i] = x.estimate(q, column(all, i), parts, cmp.Or(x.Confidence, job.DefaultConfidence))
		estimates[i].Runs = t.totals[0].Runs
	}
	return estimates, nil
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

// tally makes count sections of at least size runs, side by side.
func (x *pairing) tally(ctx context.Context, seed uint64, count, size int64) (*tallies, error) {
	batches := (size + x.plans[0].Batch - 1) / x.plans[0].Batch
	batch := (size + batches - 1) / batches
	skipped := (firstRun + batch - 1) / batch
	t := &tallies{parts: make([][][]plan.Answer, count)}
	plans := make([]plan.Plan, len(x.plans))
	for v, p := range x.plans {
		plans[v] = *p
		plans[v].Batch, t.totals = batch, append(t.totals, p.NewTally())
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(int(count), cmp.Or(x.Workers, runtime.GOMAXPROCS(0))) {
		group.Go(func() {
			workers := make([]*plan.Worker, len(plans))
			for v := range plans {
				workers[v] = plans[v].NewWorker()
			}
			for s := next.Add(1) - 1; s < count && ctx.Err() == nil; s = next.Add(1) - 1 {
				for v := range plans {
					part := plans[v].NewTally()
					for b := skipped + s*batches; b < skipped+(s+1)*batches; b++ {
						if err := cmp.Or(ctx.Err(), workers[v].Run(ctx, seed, b*batch, (b+1)*batch, part)); err != nil {
							stop(err)
							return
						}
					}
					t.parts[s] = append(t.parts[s], plans[v].Answers(part, job.DefaultConfidence))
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
