package plan

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/rare"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// The plain pilot stops at this many samples or nanoseconds.
const (
	pilotSamples = 1 << 16
	pilotWork    = 40e6
)

// It makes fewestSamples in any case, as a weighted pilot would need more than
// that, unless one takes dearestSample nanoseconds.
const fewestSamples, dearestSample = 4, 0.25e9

// manyEvents is the number of events from which a first life may be quicker by weighted runs.
const manyEvents = 1000

// mostChecked is the most rows that the plain pilot judges one by one. Beyond
// it, the last report time decides for the early ones.
const mostChecked = 32

// needingPilot returns the candidates that deserve a weighted pilot: those in which a
// rare way to fail may hide, and if the method is open, those that are rare as a whole.
func (c *choice) needingPilot(ctx context.Context, candidates []spec.Query) ([]spec.Query, error) {
	var doubted, rest []spec.Query
	request, plain, open, lives := c.Request, c.plain, c.method == Auto, false
	for _, q := range candidates {
		traits := q.Kind.Traits()
		wholeLife := traits.Span == spec.FirstLife && !traits.Timed
		switch loss := c.uneven[q]; {
		case loss > 0 && traits.Timed && !math.IsInf(loss, 1) && q.Kind != spec.DowntimeShare:
			rest = append(rest, q) // the runs may vary by as much anyway
		case loss > 0 || open && wholeLife && plain.Events > manyEvents:
			doubted, lives = append(doubted, q), lives || wholeLife
		case open && !wholeLife && (q.Time > 0 || !traits.Timed || startsAtRandom(request.Model)):
			rest = append(rest, q)
		}
	}
	if len(rest) == 0 {
		return doubted, nil
	}
	if lives { // the pilot must not wait for them to end
		var err error
		request.Queries = rest
		if plain, err = engine.New(ctx, request); err != nil {
			return nil, err
		}
	}
	rest, err := c.unresolved(ctx, plain, rest)
	return append(doubted, rest...), err
}

func startsAtRandom(m *spec.Model) bool {
	return slices.ContainsFunc(m.Components, func(c spec.Component) bool { return c.FailedAtStart > 0 })
}

// unresolved returns the queries that a short plain pilot cannot pin down.
func (c *choice) unresolved(ctx context.Context, plain engine.Plan, queries []spec.Query) ([]spec.Query, error) {
	// Of a long list of times, only the last decides.
	lastTime := slices.MaxFunc(queries, func(a, b spec.Query) int { return cmp.Compare(a.Time, b.Time) }).Time
	checked := slices.DeleteFunc(slices.Clone(queries), func(q spec.Query) bool {
		return q.Time < lastTime && !nearZeroIfRare(q.Kind) && c.uneven[q] == 0
	})
	if len(checked) > mostChecked {
		checked = slices.DeleteFunc(checked, func(q spec.Query) bool { return q.Time < lastTime })
	}
	trials := &plainPilot{Plan: plain, model: c.Model, uneven: c.uneven, sheet: plain.NewSheet()}
	checked, err := trials.run(ctx, checked)
	if err != nil {
		return nil, err
	}
	left := map[spec.Query]bool{}
	for _, q := range checked {
		if left[q] = true; len(checked) <= mostChecked {
			if effort, ok := trials.effort(q, queries); ok {
				c.efforts[q] = effort
			}
		}
	}
	return slices.DeleteFunc(queries, func(q spec.Query) bool {
		last := q
		if last.Time = lastTime; left[q] || left[last] {
			return false
		}
		delete(c.uneven, q)
		return true
	}), nil
}

// nearZeroIfRare is true of the measures that are near 0 when failures are rare.
// Whoever asks for one wants its own digits, even at an early time.
func nearZeroIfRare(k spec.Kind) bool {
	return k == spec.Unreliability || k == spec.Unavailability || k == spec.MeanUnavailability
}

// plainPilot makes plain trial runs.
type plainPilot struct {
	engine.Plan
	model  *spec.Model
	uneven map[spec.Query]float64
	sheet  *trial.Sheet
	budget int64 // of samples
}

// verdict is what the pilot knows of a query so far.
type verdict uint8

const (
	undecided verdict = iota
	plainWillDo
	doubtful
)

// run goes on until it has a verdict on each query, and returns those for which plain runs may not do.
func (p *plainPilot) run(ctx context.Context, queries []spec.Query) ([]spec.Query, error) {
	if p.budget = min(pilotSamples, int64(pilotWork/p.Work)); p.budget < fewestSamples && p.Work < dearestSample {
		p.budget = fewestSamples
	}
	runner, verdicts := p.NewRunner(), map[spec.Query]verdict{}
	b := trial.Batch{Seed: trial.PilotSeed, Size: int(min(max(p.budget/8, 2), 64, p.budget))}
	for open := true; open && b.Size > 0; {
		if err := runner.Run(ctx, b, p.sheet); errors.Is(err, trial.ErrEventCap) {
			break
		} else if err != nil {
			return nil, err
		}
		open = false
		for _, q := range queries {
			if verdicts[q] != plainWillDo {
				verdicts[q] = p.verdictOn(q)
				open = open || verdicts[q] == undecided
			}
		}
		b.First += int64(b.Size)
		b.Size = int(min(b.First, p.budget-b.First))
	}
	return slices.DeleteFunc(queries, func(q spec.Query) bool { return verdicts[q] == plainWillDo }), nil
}

const (
	// enoughFailures puts a value six standard errors from 0.
	enoughFailures = 36
	// Where one run in commonFailure fails, failure is not rare, even if the runs are too dear to see many.
	commonFailure = 4
	// A loss of up to harmlessLoss standard deviations needs no guard, if there is time for the runs that show it.
	harmlessLoss = 7
)

func (p *plainPilot) verdictOn(q spec.Query) verdict {
	e, n := p.Estimate(q, p.sheet, 0.5), float64(p.sheet.Samples)
	loss, failures := p.uneven[q], 0.0
	var seen bool
	switch q.Kind {
	case spec.FailureShare, spec.DowntimeShare, spec.FussellVesely: // what counts is that there were outages to share
		failures, seen = enoughFailures, e.Stderr < 0.1 && n >= 8
	case spec.Cost, spec.Profit, spec.CostRate: // a large fixed part says nothing of the rest
		failures, seen = enoughFailures, !e.Shaky && !e.Unvaried
	default:
		if ratio := failurePart(q, e) / e.Stderr; ratio > 0 {
			failures = ratio * ratio
		}
		common := loss == 0 && !p.Sparse && p.budget < commonFailure*enoughFailures && failures*commonFailure > n
		seen = common || failures > enoughFailures && n >= fewestSamples
	}
	if loss > 0 {
		_, factor := rare.Scale(p.model, q)
		switch spread := e.Stderr * math.Sqrt(n); {
		case n < enoughFailures:
			return undecided
		case e.Unvaried || math.Abs(factor)*loss > harmlessLoss*spread || trial.HarmlessFrom(harmlessLoss, 1)*p.Work > comparedWork:
			return doubtful
		}
	}
	switch {
	case seen:
		return plainWillDo
	case n >= 64 && (failures+3+float64(2*math.Sqrt(failures)))*float64(p.budget) < enoughFailures*n: // at the upper end of a Poisson interval
		return doubtful
	}
	return undecided
}

// failurePart returns the part of an estimate that failures make up.
func failurePart(q spec.Query, e trial.Estimate) float64 {
	switch q.Kind {
	case spec.Reliability, spec.Availability, spec.MeanAvailability, spec.SteadyAvailability, spec.MeanCapacity, spec.SteadyCapacity:
		return 1 - e.Estimate
	default:
		return math.Abs(e.Estimate)
	}
}

// effort returns that of plain runs for a chance, if a few failures came up at its
// time or at those that share its search. For the chance of being down, the mean up to its time will also do.
func (p *plainPilot) effort(q spec.Query, all []spec.Query) (effort float64, ok bool) {
	if k := q.Kind; p.sheet.Samples == 0 || k != spec.Reliability && k != spec.Unreliability && k != spec.Availability && k != spec.Unavailability {
		return 0, false
	}
	near := rare.Group(slices.DeleteFunc(slices.Clone(all), func(other spec.Query) bool { return other.Kind != q.Kind || other.Time > q.Time }))[0]
	near = near[:min(len(near), mostChecked)]
	sum := 0.0
	for _, other := range near {
		sum += failurePart(other, p.Estimate(other, p.sheet, 0.5))
	}
	const fewFailures = 3
	if sum*float64(p.sheet.Samples) > fewFailures {
		return p.Work * float64(len(near)) / sum, true
	}
	i := slices.IndexFunc(all, func(mean spec.Query) bool {
		return mean.Time == q.Time && (mean.Kind == spec.MeanAvailability || mean.Kind == spec.MeanUnavailability)
	})
	if i < 0 || q.Kind.Traits().Span == spec.FirstLife || p.verdictOn(all[i]) != plainWillDo {
		return 0, false
	}
	return p.Work / failurePart(all[i], p.Estimate(all[i], p.sheet, 0.5)), true
}
