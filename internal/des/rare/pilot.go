package rare

import (
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// Plan is a rare-event experiment, and what its pilot found.
type Plan struct {
	engine.Plan
	// WhyNot, if not empty, says why the method cannot be used. Only Spent is set then.
	WhyNot string
	// Tail is that of the score at the last report time, or of the long run.
	Tail *Tail
	// Effort is about how many nanoseconds would bring the relative error to 1, or 0 if the pilot found nothing.
	Effort float64
	// EventRate is the plant's events per time.
	EventRate float64
	// Spent is the work that the pilot took.
	Spent float64
}

const (
	// A round of the pilot stops at this much work or this many samples.
	pilotWork    = 25e6
	pilotSamples = 500
	// A pilot needs about leastPilotWork to show what it can do.
	leastPilotWork = 4e6
)

// New makes the experiment for one of the groups that Group returns. Its pilot
// tunes how much to branch, and depends on no seed. To be of use it must
// need less Effort than effortToBeat, which may be +Inf. The pilot gives up once it clearly cannot.
func New(ctx context.Context, m *spec.Model, queries []spec.Query, effortToBeat float64) (Plan, error) {
	x, whyNot := newExperiment(m, queries)
	if whyNot != "" {
		return Plan{WhyNot: whyNot}, nil
	}
	p := &pilot{experiment: x, ctx: ctx, effortToBeat: effortToBeat}
	for level := range p.weightWindow {
		p.weightWindow[level] = math.Inf(1)
	}
	whyNot = p.survey()
	var seen round
	if whyNot == "" {
		if seen = p.tune(); seen.givenUp {
			whyNot = "the weighted runs branch too much"
		} else if x.aim == firstFailure && !x.timed {
			whyNot = x.checkLife(queries, seen)
		}
	}
	if whyNot != "" || ctx.Err() != nil {
		return Plan{WhyNot: whyNot, Spent: p.spent}, ctx.Err()
	}
	seen.tail.scale, seen.tail.names = 1/seen.exposure, m.Subjects(spec.DowntimeShare)
	effort := seen.effort()
	if !(effort < math.MaxFloat32) {
		effort = 0
	}
	return Plan{
		Plan: engine.Plan{Experiment: x, Engine: engine.Events, Work: seen.work / float64(seen.Samples), Sparse: true},
		Tail: seen.tail, Effort: effort, EventRate: x.eventRate, Spent: p.spent,
	}, nil
}

type pilot struct {
	*experiment
	ctx          context.Context
	spent        float64
	effortToBeat float64 // +Inf once it has been beaten
}

// A sample has about searchesPerSample searches at the most, unless the nominal
// path would then take most of the work.
const (
	searchesPerSample = 100
	// It has fewer if they would take more than searchWork, since the health checks need many samples.
	searchWork = 1e6
	// In a large plant that is only a search or two, so they may take as long as leastCopies of the machine.
	leastCopies = 400
	// Searches of ampleEffort times their effort leave a sample a relative variance of 5%. More would
	// not narrow the interval of a few dozen samples, which allows for what they have not seen.
	ampleEffort = 20
	// A window with manyEvents has far more states than can be searched. It is shortened, unless it must cover a calendar.
	manyEvents = 50_000
	// A plant that is all up in less than this share of its states gets a threshold.
	seldomAllUp = 0.08
)

// survey looks at the nominal path alone, and sets the base, the length of a
// window and the number of searches.
func (p *pilot) survey() (whyNot string) {
	span, f := p.span, &p.foci[0]
	if span == cycle && p.IsDiagram {
		p.intensity, p.eventRate = 1, 2/f.calm
		return ""
	}
	if !p.timed {
		p.span, p.observed = observation, p.warmUp*max(math.Ceil(min(4*p.calm(), 1e290)/p.warmUp), 1) // whole periods of a calendar
	}
	var states, allUp float64
	var importances []float64
	r := p.newRunner(pilotPatience)
	r.visit = func() {
		states++
		if allUp += bit(f.allUp(r.nominal, p.span == observation)); !p.divided && r.uniform()*states < 64 {
			m := r.machine()
			m.CopyFrom(r.nominal)
			m.ForgetWear(f.clocks)
			importances, r.spare = append(importances, r.importance.of(f, m, -1)), append(r.spare, m)
		}
	}
	if span == cycle { // it need not wait for the units that are never repaired
		p.span, p.mends, p.observed = mission, true, min(p.observed, 100*f.calm)
		p.times, p.horizon = []float64{p.observed}, p.observed
	}
	seen := p.play(r, 0, 2e6)
	if span == cycle {
		p.times, p.horizon, seen.exposure = []float64{math.Inf(1)}, math.Inf(1), p.observed*float64(seen.Samples)
	}
	if seen.Counts[givenUpAt] > 0 {
		return "the plant takes too many events to reach its long run, or the last report time"
	} else if seen.exposure == 0 {
		return "the system fails before its units have forgotten being new"
	}
	busy := !p.divided && p.mends && allUp < seldomAllUp*states
	if p.span = span; busy {
		slices.Sort(importances)
		if p.threshold = importances[len(importances)/2]; span == cycle {
			p.span = observation
		}
	}
	events := states / float64(seen.Samples)
	if p.eventRate = states / seen.exposure; p.timed {
		p.eventRate /= p.horizon
	} else if events < 1000 { // the warm-up is cheap, and a longer window spreads its cost
		p.observed, events = p.observed*engine.ObservationLength, events*engine.ObservationLength
	} else if p.divided && events > manyEvents && !slices.ContainsFunc(p.Components, func(c spec.Component) bool { return c.Inspection != nil }) {
		p.observed, events = p.observed/4, events/4
	}
	p.intensity = min(searchesPerSample, max(events, min(float64(len(p.foci)), 32))) / max(events, 1)
	if p.span == cycle || !p.divided && p.intensity > 1 {
		p.intensity = 1
	}
	return ""
}

// calm is the mean time for which the whole plant stays all up.
func (p *pilot) calm() float64 {
	rate := 0.0
	for i := range p.foci {
		rate += 1 / p.foci[i].calm
	}
	if slices.ContainsFunc(p.Components, func(c spec.Component) bool { return c.HasPlannedOutages() }) || !(rate > 0) {
		return 0 // the calendar brings events of its own
	}
	return 1 / rate
}

// tune sets the weight window from one round to the next, and returns the round
// that tried the last of them. The first round splits no branch.
func (p *pilot) tune() (seen round) {
	const mostRounds, goodRounds = 7, 3
	most, good := math.Inf(1), 0
	for i := range mostRounds {
		allowed := max(p.effortToBeat, leastPilotWork)
		r := p.newRunner(min(pilotPatience, allowed))
		r.tail = &Tail{bins: map[int]*bin{}, byLosses: map[losses]*lossSums{}}
		work := min(pilotWork, allowed/2)
		if seen = p.play(r, uint64(i+1), work); i > 0 && seen.effort() < p.effortToBeat {
			p.effortToBeat = math.Inf(1)
		}
		if i == 0 && seen.givenUp || seen.searches == 0 || i > 0 && p.spent > 2*max(p.effortToBeat, leastPilotWork) {
			seen.givenUp = true
			return seen
		}
		if i > 0 && seen.found > 0 && !seen.givenUp && work == pilotWork {
			good++
		}
		if good == goodRounds || i == mostRounds-1 {
			break
		}
		if i > 0 && p.span != cycle && seen.searches > 2*float64(seen.Samples) {
			p.rebalance(&seen)
		}
		if expected := seen.flows[0] / seen.searches; i > 0 && seen.found > 0 {
			most = max(seen.found/seen.searches, min(most, expected)/100)
		} else if i > 0 && !seen.givenUp {
			most = min(most, expected) / 10 // nothing got through, so the importance function sees too much danger
		}
		p.weightWindow = seen.flows.weightWindow(seen.searches, max(most, 1e-200))
	}
	if p.span == observation {
		p.rate = seen.found / seen.exposure
	}
	return seen
}

// rebalance makes the searches of a sample take about searchWork, or up to three times
// as much as its nominal path if that is more. The weights of the next round change with it.
func (p *pilot) rebalance(seen *round) {
	samples, own := float64(seen.Samples), 3*seen.nominalWork
	if ample := ampleEffort * seen.effort() * (1 - seen.nominalWork/seen.work) * samples; ample < own {
		own = max(ample, seen.nominalWork/2)
	}
	wanted := max(max(searchWork, leastCopies*copyWork(p.Bytes()))*samples, own)
	factor := max(min(wanted/(seen.work-seen.nominalWork), 4), float64(seen.Samples)/seen.searches)
	if factor > 1 && (seen.work > 3*seen.nominalWork || p.intensity*factor > 1) {
		return
	}
	p.intensity *= factor
	seen.searches *= factor
}

// round is what one round of the pilot saw.
type round struct {
	gauges
	*trial.Sheet
	exposure float64 // the samples of a mission, or the time that the others covered
	givenUp  bool
}

// effort is as in Plan, but NaN if the round found nothing.
func (r *round) effort() float64 { return r.squares / r.found / r.found * r.work }

func (p *pilot) play(r *runner, key uint64, work float64) round {
	seen := round{Sheet: p.NewSheet()}
	b := trial.Batch{Seed: trial.PilotSeed, Experiment: key, Size: 1}
	for (b.First < 1 || b.First < pilotSamples && (r.work < work || r.exposure == 0 && b.First < 32 && r.work < 20*work)) && seen.Counts[givenUpAt] == 0 {
		if r.Run(p.ctx, b, seen.Sheet) != nil {
			seen.Counts[givenUpAt]++
		}
		b.First += int64(b.Size)
		b.Size = int(b.First/8) + 1
	}
	seen.gauges, seen.exposure, seen.givenUp = r.gauges, r.exposure, seen.Counts[givenUpAt] > 0
	if p.aim.atEnd() && !p.divided && p.threshold == 0 {
		seen.searches = min(seen.searches, float64(seen.Samples)*float64(len(p.times))) // only the last excursions count
	}
	p.spent += r.work
	return seen
}
