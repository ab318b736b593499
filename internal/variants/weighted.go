package variants

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/numeric/tails"
	"github.com/mcsim/mcsim/internal/spec"
)

// Weighted runs cannot be paired, so their derivatives are differences of independent
// estimates, over a long step. The chance of a rare failure is close to a power of each
// rate and time. Its logarithm is then close to a line in theirs, and a long step has little bias.

const (
	// firstLogStep moves the param by a factor of 1.35, and of 1.8 at the ends of the stencil.
	firstLogStep = 0.3
	mostAttempts = 4
	// leastVariantWork is the nanoseconds below which weighted runs seldom pass their checks.
	leastVariantWork = 3e8
)

// wide is the stencil for independent estimates.
var wide = stencil{
	multiples: []float64{0, -2, -1, 1, 2},
	slope:     []float64{0, 1. / 12, -2. / 3, 2. / 3, -1. / 12},
	rough:     []float64{0, 0, -1. / 2, 1. / 2, 0},
	kink:      []float64{1, 1. / 6, -2. / 3, -2. / 3, 1. / 6},
	order:     2,
}

// needWeights returns the indexes of the queries for which a run of the model would choose weighted runs.
func (p *Param) needWeights(ctx context.Context, queries []spec.Query, s plan.Settings) (chosen []int, err error) {
	if s.Method == plan.Plain || len(queries) == 0 {
		return nil, nil
	}
	made, err := plan.New(ctx, p.base, queries, s)
	if err != nil {
		return nil, err
	}
	for i, a := range made.Answers(made.NewTally(), job.DefaultConfidence) {
		if a.Method == plan.Rare {
			chosen = append(chosen, i)
		}
	}
	return chosen, nil
}

// spread is a layout of independent variants.
type spread struct {
	layout
	// ratios says that the step is one of the param's logarithm.
	ratios bool
}

// spreadOut finds the longest step in ratios that the model allows, up to a share of the first.
// At a bound of the param, it gives a one-sided layout.
func (p *Param) spreadOut(share float64) (spread, bool) {
	for step := share * firstLogStep; p.value != 0 && step > 1e-12; step /= 2 {
		moves := make([]float64, len(wide.multiples))
		for i, k := range wide.multiples {
			moves[i] = p.value * (kernel.Exp(k*step) - 1)
		}
		if variants := p.movedBy(1, moves...); variants != nil {
			return spread{layout{wide, step, p.value, variants}, true}, true
		}
	}
	for step := share * firstStep * p.size(); step > 1e-18*p.size(); step /= 2 {
		for _, step := range []float64{step, -step} {
			if variants := p.movedBy(step, oneSided.multiples...); variants != nil {
				return spread{layout: layout{oneSided, step, p.value, variants}}, true
			}
		}
	}
	return spread{}, false
}

// weigh differentiates queries by weighted runs, in about work nanoseconds unless o has Runs.
// It shortens the step for those whose bias is not well inside their interval.
func (p *Param) weigh(ctx context.Context, queries []spec.Query, o job.Options, work float64) (best []Estimate, events int64, err error) {
	o.Method, o.Progress, o.Confidence = plan.Rare, nil, cmp.Or(o.Confidence, job.DefaultConfidence)
	best, pending := make([]Estimate, len(queries)), make([]int, len(queries))
	asked := slices.Clone(queries)
	for i, q := range queries {
		// It is the chance of failure that is close to a power.
		if pending[i] = i; slices.Contains([]spec.Kind{spec.Reliability, spec.Availability, spec.MeanAvailability, spec.SteadyAvailability}, q.Kind) {
			asked[i].Kind = complements[q.Kind]
		}
	}
	for attempt, share := 0, 1.0; attempt < mostAttempts && len(pending) > 0; attempt++ {
		s, ok := p.spreadOut(share)
		if !ok {
			return nil, 0, p.stuck()
		}
		// Twins may both have been asked for, and a plan takes each query once.
		same := GroupBy(pending, func(i int) spec.Query { return asked[i] })
		distinct := make([]spec.Query, len(same))
		for k := range same {
			distinct[k] = asked[pending[same[k][0]]]
		}
		answers := make([][]plan.Answer, len(s.variants))
		var runs int64
		for v, m := range s.variants {
			o.Seed = nextSeed(o.Seed)
			j, err := job.New(ctx, m, distinct, o)
			if err != nil {
				return nil, 0, err
			}
			each := max(work/float64(len(s.variants)), leastVariantWork)
			state := j.NewState()
			if err := makeRuns(ctx, j, state, cmp.Or(o.Runs, affordable(each/2, j)), 3*each); err != nil {
				return nil, 0, err
			}
			answers[v], runs, events = j.Answers(state), max(runs, j.Limit()), events+j.Events(state)
		}
		var biased []int
		shrink := 0.5
		for k := range same {
			e := s.estimate(column(answers, k), o.Confidence)
			e.Runs = runs
			for _, i := range Pick(pending, same[k]) {
				// A shorter step has more noise, and a failed one says nothing.
				if attempt == 0 || best[i].Inconclusive || e.High-e.Low < best[i].High-best[i].Low {
					best[i] = e
				}
				if e.bias > e.half || e.Inconclusive && !answers[0][k].Inconclusive {
					biased = append(biased, i)
				}
			}
			if !s.ratios && (e.Inconclusive || e.bias > 4*e.half) {
				shrink = 1.0 / 256 // a param of 0 has no scale, so the first step may be far too long
			}
		}
		if pending, share = biased, shrink*math.Abs(s.step)/firstLogStep; !s.ratios {
			share = shrink * math.Abs(s.step) / (firstStep * p.size())
		}
	}
	for i := range best {
		if e := &best[i]; asked[i] != queries[i] {
			e.Estimate, e.Measure = e.Map(0, -1), 1-e.Measure
		}
	}
	return best, events, nil
}

// estimate differentiates one query, from the answer of each variant.
func (s *spread) estimate(answers []plan.Answer, confidence float64) Estimate {
	e := Estimate{Answer: answers[0], Measure: answers[0].Estimate.Estimate}
	if unknown, ok := unusable(answers); ok {
		e.Estimate = unknown
		return e
	}
	z, logs := tails.Normal(confidence), s.ratios
	ys, errors := make([]float64, len(answers)), make([]float64, len(answers))
	for v, a := range answers {
		// The longer side of an interval carries all that it has been widened for.
		ys[v] = a.Estimate.Estimate
		errors[v] = max(a.High-ys[v], ys[v]-a.Low) / z
		logs = logs && ys[v]/e.Measure > 0 && errors[v] < math.Abs(ys[v])/4
	}
	factor, relative := 1/s.step, 0.0
	if s.ratios {
		factor /= s.at
	}
	if logs {
		factor, relative = factor*e.Measure, errors[0]/math.Abs(e.Measure)
		for v, y := range ys {
			ys[v], errors[v] = kernel.Log(y/e.Measure), errors[v]/math.Abs(y)
		}
	}
	combine := func(weights, less []float64) (sum, stderr float64) {
		for v, w := range weights {
			if less != nil {
				w -= less[v]
			}
			sum, stderr = sum+float64(w*(ys[v]-ys[0])), math.Hypot(stderr, w*errors[v])
		}
		return factor * sum, math.Abs(factor) * stderr
	}
	slope, stderr := combine(s.slope, nil)
	stderr = math.Hypot(stderr, slope*relative)
	// Only the part of a gap that chance does not explain counts as bias.
	gap, noise := combine(s.slope, s.rough)
	e.half, e.bias = z*stderr, max(0, math.Abs(gap)-2*noise)
	if s.kink != nil {
		gap, noise = combine(s.kink, nil)
		e.bias += max(0, math.Abs(gap)-3*noise)
	}
	e.Estimate = trial.Estimate{}
	e.widen(slope, stderr)
	e.Estimate = inheritWarning(e.Estimate, answers)
	return e
}
