package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/control"
	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// controlled is a window experiment with control variates. It tallies each series
// twice, as it is and less its controls, and answers from the second where that is safe.
type controlled struct {
	*window
	layout *fastpath.Layout
	set    *control.Set
	// knots are the report times at which the controls are brought up to date. Each
	// such stop costs a look at all the units, so a long list of times has only some.
	knots      []int
	fits       []control.Fit // of each plain series
	trials     int64         // the runs of the pilot
	ledgerWork int64         // of a run
	largest    map[spec.Kind]float64
}

const (
	mostKnots = 16
	// The pilot makes as many runs as take controlWork nanoseconds, within bounds, or
	// as many as its controls need. It is left out if that would take more than dearestControlWork.
	controlWork, dearestControlWork = 100e6, 1e9
	fewestTrials, mostTrials        = 256, 4096
	// runsPerControl keeps the error of the fit to a tenth of the variance that is left.
	runsPerControl = 10
	// leastGain is the factor by which the time to a precision must fall, in the mean over the measures.
	leastGain = 1.3
)

// Control returns a plan with control variates if they pay, and otherwise the plain
// one that it is given. Largest has the most that one outage or job adds to the
// amount behind each measure, unless something else guards against missing such a loss.
func Control(ctx context.Context, b Request, plain Plan, largest map[spec.Kind]float64) (Plan, error) {
	w, ok := plain.Experiment.(*window)
	if !ok || w.layout == nil || b.Paired || len(w.series) == 0 || !(plain.Work*fewestTrials < dearestControlWork) {
		return plain, nil
	}
	x := &controlled{window: new(*w), layout: &fastpath.Layout{Layout: w.layout.Layout}, largest: largest}
	trialsIn := func(work float64) int { return int(min(max(work/plain.Work, fewestTrials), mostTrials)) }
	x.set = control.New(x.layout.Layout, w.times.horizon(), trialsIn(4*controlWork)/runsPerControl, trialsIn(dearestControlWork)/runsPerControl)
	if x.set == nil {
		return plain, nil
	}
	x.trials = int64(max(trialsIn(controlWork), runsPerControl*x.set.Len()))
	knots := min(len(w.times.at), mostKnots, 1+int(plain.Events)/(len(b.Model.Units)+8))
	for k := range knots {
		x.knots = append(x.knots, (k+1)*len(w.times.at)/knots-1)
	}
	work, err := x.fit(ctx)
	if errors.Is(err, trial.ErrEventCap) || err == nil && !x.pays(b.Queries, plain.Work, work) {
		return plain, nil
	}
	x.series = slices.Concat(w.series, w.series)
	x.newEngine = func() windowEngine { return x.newEvents() }
	plain.Experiment, plain.Work = x, work
	return plain, err
}

// fit makes the pilot, and returns the work of a run with the controls that it keeps.
// It stops early if too few runs have any loss.
func (x *controlled) fit(ctx context.Context) (work float64, err error) {
	e, pilot := x.newEvents(), x.set.NewPilot()
	r := x.newRecorder(e)
	r.sheet = x.NewSheet()
	results, losses := make([][]float64, len(x.series)), 0
	e.open(ctx, trial.Batch{Seed: trial.PilotSeed, Experiment: 1, MaxWork: longRunWork})
	for e.runs < x.trials && e.begin() {
		pilot.Begin()
		c := e.play(r, func() { pilot.Add(e.ledger.Accounts) })
		for i, s := range x.series {
			value, slope := s.at(&c)
			results[i] = append(results[i], value+float64(slope*(x.times.horizon()-c.since)))
		}
		if !c.untouched() {
			losses++
		}
		if e.runs == x.trials/8 && losses < 10 {
			return 0, e.err
		}
	}
	work = float64(e.workSince(e.opened)) / float64(e.runs)
	for i := 0; e.err == nil && i < len(results); i++ {
		x.fits = append(x.fits, pilot.Fit(results[i], work))
	}
	kept := func(j int) bool {
		return slices.ContainsFunc(x.fits, func(f control.Fit) bool { return f.Multiples[j] > 0 })
	}
	for j := range x.set.Len() {
		if kept(j) {
			x.ledgerWork += int64(pilot.Work(j))
		}
	}
	x.set.Keep(kept)
	return work + float64(x.ledgerWork), e.err
}

// pays compares the times to a precision. The measures that gain nothing count too.
func (x *controlled) pays(queries []spec.Query, plainWork, work float64) bool {
	gain, seen := 1.0, map[spec.Kind]bool{}
	for _, q := range slices.Backward(queries) {
		if x.fits == nil || seen[q.Kind] {
			continue
		}
		seen[q.Kind], gain = true, gain*plainWork/work/leastGain
		if i, ok := x.seriesOf[q.Kind]; ok {
			if f := &x.fits[i]; x.fewest(q, f.After)*work < usualWork {
				gain *= f.Before / f.After
			}
		}
	}
	return gain > 1
}

// usualWork is the nanoseconds that an experiment can expect to get.
const usualWork = 4e9

// fewest returns the number of runs from which the controlled interval of a query is trusted.
// Controls take out the common losses, so that the rare ones count for more. The
// skewness is held to four times what Cochran's rule asks; see [trial.Mean].
func (x *controlled) fewest(q spec.Query, variance float64) float64 {
	if !(variance > 0) {
		return math.Inf(1)
	}
	return max(float64(x.trials), 100*x.fits[x.seriesOf[q.Kind]].SkewSquared, trial.HarmlessFrom(x.largest[q.Kind], variance))
}

func (x *controlled) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	plain := x.window.Estimate(q, s, confidence)
	i, ok := x.seriesOf[q.Kind]
	if !ok || plain.Shaky || plain.Unvaried || x.times.index(q.Time) < x.knots[0] {
		return plain
	}
	in, n := x.tally(s, len(x.fits)+i, x.times.index(q.Time)).Interval(s.Samples, confidence), float64(s.Samples)
	e := x.scale(q, trial.Estimate{Interval: in, Controlled: true})
	switch {
	case !(e.Stderr < 0.9*plain.Stderr): // where the two are close, to take the narrower would favour an error in its width
	case !(n >= x.fewest(q, in.Stderr*in.Stderr*n)):
	case math.Abs(e.Estimate-plain.Estimate) > 6*plain.Stderr: // the mean of the controls is not 0
	default:
		return e
	}
	return plain
}

// controlledEvents reports trajectories with their controls.
type controlledEvents struct {
	windowEvents
	x      *controlled
	ledger *control.Ledger
}

func (x *controlled) newEvents() *controlledEvents {
	e := &controlledEvents{windowEvents: newWindowEvents(x.layout, false), x: x}
	e.ledger = x.set.Attach(e.Machine)
	return e
}

func (e *controlledEvents) trajectories(ctx context.Context, b trial.Batch, r *recorder) (int64, error) {
	if r.controls == nil {
		r.controls = cacheline.Slice[float64](len(r.series))
	}
	controls := r.controls[len(e.x.fits):]
	settle := func() {
		for i := range controls {
			controls[i] += e.ledger.Total(e.x.fits[i].Multiples)
		}
	}
	e.open(ctx, b)
	for i := 0; i < b.Size && e.begin(); i++ {
		clear(controls)
		c := e.play(r, settle)
		r.record(&c, len(r.times.at))
	}
	b.Charge(int64(b.Size) * e.x.ledgerWork)
	return e.close()
}

// play makes a run that has begun, and calls settle at each knot, before that is recorded.
func (e *controlledEvents) play(r *recorder, settle func()) (c trajectory) {
	from := 0.0
	for k, knot := range e.x.knots {
		if e.ledger.Open(from, r.times.at[knot]); k == 0 {
			e.look(&c, r)
		}
		e.playTo(&c, r, knot)
		if c.next < knot {
			r.record(&c, knot)
		}
		settle()
		from = r.times.at[knot]
	}
	return c
}
