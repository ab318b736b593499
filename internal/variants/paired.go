package variants

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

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
	// kinkAlarm is the chance that noise passes for a kink: in a row of the result, or in any row of a pilot.
	kinkAlarm = 1e-3
	// A kink that is still there when the step is this many times shorter is taken to lie at the param's own value.
	kinkZoom = 200
	// leastRuns is the fewest that a budget may come to, and mostWork the most
	// nanoseconds that so few may take.
	leastRuns = 10 * sections
	mostWork  = 15e9
)

// Simulate differentiates some queries by paired runs of variants of the model, or by weighted ones where it needs those.
// Without o.Runs, it spends about work nanoseconds. It also returns the number of events.
func (p *Param) Simulate(ctx context.Context, queries []spec.Query, o job.Options, work float64) ([]Estimate, int64, error) {
	estimates, parts, events := make([]Estimate, len(queries)), p.split(queries), int64(0)
	for _, part := range parts {
		for n, side := range part.sides {
			found, more, err := side.simulate(ctx, Pick(queries, part.asked), o, work/float64(len(parts)*len(part.sides)))
			if events += more; err != nil {
				return nil, 0, err
			}
			for k, i := range part.asked {
				if n > 0 {
					found[k] = estimates[i].meanWith(found[k])
				}
				estimates[i] = found[k]
			}
		}
	}
	return estimates, events, nil
}

func (p *Param) simulate(ctx context.Context, queries []spec.Query, o job.Options, work float64) ([]Estimate, int64, error) {
	l, ok := p.layOut(firstStep * p.size())
	if !ok {
		return nil, 0, p.stuck()
	}
	estimates := make([]Estimate, len(queries))
	var affected []int
	for _, group := range GroupBy(queries, func(q spec.Query) spec.Measure { return q.Measure }) {
		if slices.ContainsFunc(l.variants, func(v *spec.Model) bool { return !samePlant(v, p.base, queries[group[0]].Measure) }) {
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
	groups := ByExperiment(p.base, Pick(queries, affected))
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

// differentiate chooses a step and makes the runs. It withdraws the rows for which no step is short enough.
func (x *pairing) differentiate(ctx context.Context, p *Param, work float64) ([]Estimate, error) {
	first := x.layout
	runs, settled, err := x.chooseStep(ctx, p, work)
	if err != nil {
		return nil, err
	}
	estimates, err := x.run(ctx, x.Seed, runs, leastSections, kinkAlarm)
	if err != nil || settled {
		return estimates, err
	}
	var sound []int
	for i, e := range estimates {
		if e.bias+e.kink > e.half {
			estimates[i].Estimate = trial.Unknown("%v; the measure may jump at this value of the param", errUnsettled)
		} else {
			sound = append(sound, i)
		}
	}
	if len(sound) == 0 || len(sound) == len(estimates) {
		return estimates, nil
	}
	// The other rows do not need so short a step.
	x.layout, x.queries = first, Pick(x.queries, sound)
	again, err := x.differentiate(ctx, p, work)
	for k, e := range again {
		estimates[sound[k]] = e
	}
	return estimates, err
}

// chooseStep shortens the step until pilots find its bias well inside the interval
// that all the runs will give. It returns those runs, and whether the pilots got that far.
func (x *pairing) chooseStep(ctx context.Context, p *Param, work float64) (runs int64, settled bool, err error) {
	var kinked *layout // the longest whose only fault is a kink
	for pilots := 0; ; pilots++ {
		if runs, err = x.prepare(ctx, work); err != nil || settled || pilots == mostPilots {
			return runs, settled, err
		}
		bias, kink, err := x.pilot(ctx, runs)
		if kinked == nil && bias <= 1 {
			kinked = new(x.layout)
		}
		switch excess := max(bias, kink); {
		case err != nil || excess <= 1:
			return runs, true, err
		case kinked != nil && math.Abs(x.step)*kinkZoom < math.Abs(kinked.step):
			x.layout, settled = *kinked, true // a shorter step only adds noise
		default:
			x.shorten(p, excess)
		}
	}
}

// prepare plans the variants, and returns the runs of each.
func (x *pairing) prepare(ctx context.Context, work float64) (runs int64, err error) {
	if err := x.plan(ctx); err != nil {
		return 0, err
	}
	x.stride = 1
	for _, e := range x.plans[0].Experiments(job.DefaultWork) {
		x.stride = max(x.stride, e.Stride())
	}
	if x.Runs == 0 && float64(max(leastRuns, leastSections*x.stride))*x.work > mostWork {
		return 0, errTooLong
	}
	return cmp.Or(x.Runs, int64(min(max(work/x.work, leastRuns), job.DefaultRuns))), nil
}

// pilot returns the greatest allowances for bias and for a kink, each over a quarter of the half-width that so many runs will give.
func (x *pairing) pilot(ctx context.Context, runs int64) (bias, kink float64, err error) {
	few := max(int64(float64(runs)*pilotShare), min(runs, leastRuns))
	tried, err := x.run(ctx, searchSeed(x.Seed), few, leastPilotSections, kinkAlarm/float64(len(x.queries)))
	for _, e := range tried {
		allowed := e.half * math.Sqrt(min(1, float64(e.Runs)/float64(max(runs, leastSections*x.stride)))) / 4
		if e.bias > 0 {
			bias = max(bias, e.bias/allowed)
		}
		if e.kink > 0 {
			kink = max(kink, e.kink/allowed)
		}
	}
	return bias, kink, err
}

// shorten takes a step whose bias should be smaller by a factor. Halving keeps it free of the rounding of a power function.
func (x *pairing) shorten(p *Param, factor float64) {
	step := math.Abs(x.step) / 2
	for n := 1; n < 4 && factor > math.Ldexp(1, n*int(x.order)); n++ {
		step /= 2
	}
	if shorter, ok := p.layOut(step); ok {
		x.layout = shorter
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
func (x *pairing) run(ctx context.Context, seed uint64, runs, least int64, falseAlarm float64) ([]Estimate, error) {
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
		estimates[i] = x.estimate(q, column(all, i), parts, cmp.Or(x.Confidence, job.DefaultConfidence), falseAlarm)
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
	workers := make([][]*plan.Worker, count) // by goroutine and variant
	return t, Each(x.Workers, int(count), func(w, s int) error {
		for v := range plans {
			if len(workers[w]) == v {
				workers[w] = append(workers[w], plans[v].NewWorker())
			}
			part, first := plans[v].NewTally(), skipped+int64(s)*batches
			for b := first; b < first+batches; b++ {
				if err := cmp.Or(ctx.Err(), workers[w][v].Run(ctx, seed, b*batch, (b+1)*batch, part)); err != nil {
					return err
				}
			}
			t.parts[s] = append(t.parts[s], plans[v].Answers(part, job.DefaultConfidence))
			t.lock.Lock()
			_ = t.totals[v].Merge(part) // both are of one plan
			t.lock.Unlock()
		}
		return nil
	})
}
