package uncertainty

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/rare"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/rng"
)

// The default runs of a sample are those that the work allows in usualSamples, within these
// bounds. They do not depend on the samples that are asked for, so that a study can be made longer.
const (
	usualSamples            = 1500 // which leaves room to plan 1,024
	fewestRuns, mostRuns    = 200, 100_000
	fewestSparse            = 32        // of histories that are each worth many runs
	plainPlan, weightedPlan = 1e6, 50e6 // the nanoseconds of planning
)

// The values that a simulated figure has in a sample: the estimate from all its runs, those
// from each half of them, and bounds that differ from the first only if the runs saw too little.
const (
	wholeAt = iota
	firstHalfAt
	secondHalfAt
	lowAt
	highAt
	simulatedWidth
)

// experiment is one kind of history, in two independent halves. Their difference shows the noise.
type experiment struct {
	asked        []int // places in the study's queries
	queries      []spec.Query
	settings     plan.Settings
	count, batch int64 // of a half
	cost         float64
}

// stream is the random numbers of a variant. Variants with the same keys have common random numbers.
type stream struct {
	keys   [3]uint64
	times  int64 // multiplies the runs
	bounds bool  // every figure is to keep its interval
}

func (s *Study) streamOf(replicate int) stream {
	return stream{keys: [3]uint64{s.Seed, runsKey, uint64(replicate)}, times: 1}
}

func pilotStream(times int64) stream { return stream{keys: [3]uint64{trial.PilotSeed}, times: times} }

// planExperiments tries plain runs at the model's own values, and weighted ones where those may not do.
func (s *Study) planExperiments(ctx context.Context) error {
	var simulated []spec.Query
	for i, q := range s.queries {
		if s.figures[i].simulated {
			simulated = append(simulated, q)
		}
	}
	if simulated == nil {
		return nil
	}
	settings := plan.Settings{Engine: s.Engine, Method: plan.Plain, Paired: true}
	if s.Method != "" && s.Method != plan.Auto {
		settings.Method = s.Method
	}
	all, found, err := s.pilot(ctx, simulated, settings)
	if err == nil && !s.forced() {
		var weighted []experiment
		weighted, err = s.weigh(ctx, simulated, found)
		all = append(weighted, all...)
	}
	place := map[spec.Query]int{}
	for i, q := range s.queries {
		place[q] = i
	}
	for _, x := range all {
		s.adopt(x, place, found)
	}
	return err
}

// experimentsFor plans some queries, and shares the work of a sample among their experiments.
func (s *Study) experimentsFor(ctx context.Context, queries []spec.Query, settings plan.Settings) (all []experiment, err error) {
	lead, err := plan.New(ctx, s.Model, queries, settings)
	if err != nil {
		return nil, err
	}
	parts := lead.Experiments(job.DefaultWork)
	for _, part := range parts {
		all = append(all, s.newExperiment(part, s.Work/usualSamples/float64(len(parts))))
	}
	return all, nil
}

// pilot plans some queries, and makes the runs of one sample at the model's own values.
func (s *Study) pilot(ctx context.Context, queries []spec.Query, settings plan.Settings) ([]experiment, map[spec.Query]outcome, error) {
	all, err := s.experimentsFor(ctx, queries, settings)
	if err != nil {
		return nil, nil, err
	}
	found := map[spec.Query]outcome{}
	for _, x := range all {
		own, _, err := x.run(ctx, s.Model, pilotStream(1), job.DefaultConfidence)
		if err != nil {
			return nil, nil, err
		}
		for k, q := range x.queries {
			found[q] = own[k]
		}
	}
	return all, found, nil
}

// weigh returns the weighted experiments that are worth planning for each sample and losing the common random numbers:
// where plain runs give a wide interval and they do much better, or where a rare loss that they find may hide from plain runs.
func (s *Study) weigh(ctx context.Context, queries []spec.Query, found map[spec.Query]outcome) ([]experiment, error) {
	const wide, clearGain = 0.25, 3
	hidden, err := s.hiddenLosses(ctx, queries)
	if err != nil {
		return nil, err
	}
	doubted := slices.DeleteFunc(slices.Clone(queries), func(q spec.Query) bool {
		return !rare.Takes(q) || found[q].relativeWidth(q) < wide && !hidden[q]
	})
	if len(doubted) == 0 {
		return nil, nil
	}
	all, weighted, err := s.pilot(ctx, doubted, plan.Settings{Method: plan.Rare})
	all = slices.DeleteFunc(all, func(x experiment) bool {
		return x.settings.Method != plan.Rare || !slices.ContainsFunc(x.queries, func(q spec.Query) bool {
			own := weighted[q].relativeWidth(q)
			return clearGain*own < found[q].relativeWidth(q) || hidden[q] && own < wide
		})
	})
	for _, x := range all {
		for _, q := range x.queries {
			found[q] = weighted[q]
		}
	}
	return all, err
}

// hiddenLosses finds the queries with a rare, large loss that the plain runs of all the replicates together would not reach.
func (s *Study) hiddenLosses(ctx context.Context, queries []spec.Query) (map[spec.Query]bool, error) {
	uneven, hidden := rare.Uneven(s.Model, queries), map[spec.Query]bool{}
	if len(uneven) == 0 {
		return hidden, nil
	}
	queries = slices.DeleteFunc(slices.Clone(queries), func(q spec.Query) bool { return uneven[q] == 0 })
	guarded := plan.Settings{Method: plan.Plain} // runs that are not paired allow for the losses that they have missed
	all, err := s.experimentsFor(ctx, queries, guarded)
	if err != nil {
		return nil, err
	}
	for _, x := range all {
		x.settings = guarded
		found, _, err := x.run(ctx, s.Model, pilotStream(replicates), job.DefaultConfidence)
		if err != nil {
			return nil, err
		}
		for k, q := range x.queries {
			hidden[q] = found[k].whole.Shaky || found[k].whole.Unvaried
		}
	}
	return hidden, nil
}

func (s *Study) newExperiment(part plan.Experiment, work float64) experiment {
	x := experiment{queries: part.Queries, settings: plan.Settings{Method: plan.Plain, Paired: true}, batch: part.Batch, cost: plainPlan}
	if part.Weighted() {
		x.settings.Method, x.cost, work = plan.Rare, weightedPlan, max(work, weightedPlan/2)
	} else if part.Answers(part.NewTally(), s.Confidence)[0].Engine == s.Engine {
		x.settings.Engine = s.Engine
	}
	histories := min(max(work/part.Work, fewestRuns), mostRuns)
	if part.Sparse() {
		histories = min(max(work/part.Work, fewestSparse), mostRuns)
	}
	if x.count = int64(histories) / 2; s.Runs > 0 {
		x.count = (part.Samples(s.Runs) + 1) / 2
	}
	x.cost += 2 * float64(x.count) * part.Work
	return x
}

// adopt adds an experiment for those of its queries that no earlier one has taken, and that its pilot shows runs can answer.
func (s *Study) adopt(x experiment, place map[spec.Query]int, pilot map[spec.Query]outcome) {
	for _, q := range x.queries {
		f, a := &s.figures[place[q]], pilot[q].whole
		if f.engine != "" {
			continue
		}
		if f.engine, f.method = a.Engine, a.Method; math.IsNaN(a.Estimate.Estimate) {
			f.reason = errors.New(pilot[q].why())
		} else {
			x.asked, f.histories = append(x.asked, place[q]), 2*x.count
		}
	}
	if x.queries = variants.Pick(s.queries, x.asked); x.asked != nil {
		s.experiments, s.cost = append(s.experiments, x), s.cost+x.cost
	}
}

// outcome is what the runs of one variant say about a query.
type outcome struct {
	whole  plan.Answer
	halves [2]float64
}

func (o outcome) why() string {
	return strings.TrimPrefix(strings.Join(o.whole.Notes, "; "), "inconclusive: ")
}

// relativeWidth is the half-width of the interval over the estimate, or over its complement if that is less.
func (o outcome) relativeWidth(q spec.Query) float64 {
	size := math.Abs(o.whole.Estimate.Estimate)
	if q.Kind.Traits().Dimension == spec.Share {
		size = min(size, 1-size)
	}
	if ratio := (o.whole.High - o.whole.Low) / 2 / size; !o.whole.Inconclusive && !math.IsNaN(ratio) {
		return ratio
	}
	return math.Inf(1)
}

func (o outcome) store(values []float64, bounds bool) {
	x, trusted := o.whole.Estimate.Estimate, !o.whole.Unvaried
	if o.whole.Inconclusive {
		x = math.NaN()
	}
	values[wholeAt], values[lowAt], values[highAt] = x, x, x
	for h, half := range o.halves {
		if values[firstHalfAt+h] = half; !(math.Abs(half) < math.Inf(1)) {
			trusted = false
			values[firstHalfAt], values[secondHalfAt] = x, x
			break
		}
	}
	if bounds || !trusted {
		values[lowAt], values[highAt] = o.whole.Low, o.whole.High
	}
}

// run simulates a variant. Every variant has the same batches, so that its runs pair up with those of the others.
func (x *experiment) run(ctx context.Context, m *spec.Model, random stream, confidence float64) (found []outcome, events int64, err error) {
	p, err := plan.New(ctx, m, x.queries, x.settings)
	if err != nil {
		return nil, 0, err
	}
	var source rng.Stream
	var seeds [2]uint64
	source.Seed(random.keys[:]...)
	source.Bits(seeds[:])
	byQuery := map[spec.Query]outcome{}
	for _, part := range p.Experiments(job.DefaultWork) {
		// A sample with no answer spoils the mean of all, so it is worth more runs.
		wanting := true
		for times := random.times; wanting && times <= 16*random.times; times *= 4 {
			own, more, err := x.runHalves(ctx, part, seeds, times*x.count, confidence)
			if err != nil {
				return nil, 0, err
			}
			wanting, events = false, events+more
			for k, q := range part.Queries {
				if old, tried := byQuery[q]; !tried || old.whole.Inconclusive {
					byQuery[q], wanting = own[k], wanting || own[k].whole.Inconclusive && !own[k].whole.Final
				}
			}
		}
	}
	for _, q := range x.queries {
		found = append(found, byQuery[q])
	}
	return found, events, nil
}

func (x *experiment) runHalves(ctx context.Context, part plan.Experiment, seeds [2]uint64, count int64, confidence float64) ([]outcome, int64, error) {
	worker, whole, found := part.NewWorker(), part.NewTally(), make([]outcome, len(part.Queries))
	for h, seed := range seeds {
		half := part.NewTally()
		for first := int64(0); first < count; first += x.batch {
			if err := cmp.Or(ctx.Err(), worker.Run(ctx, seed, first, min(first+x.batch, count), half)); err != nil {
				return nil, 0, err
			}
		}
		for k, a := range part.Answers(half, confidence) {
			found[k].halves[h] = a.Estimate.Estimate
		}
		_ = whole.Merge(half) // both are of one plan
	}
	for k, a := range part.Answers(whole, confidence) {
		found[k].whole = a
	}
	return found, whole.Events(), nil
}
