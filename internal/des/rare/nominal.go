package rare

import (
	"context"
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
)

// The work in nanoseconds at which a sample is given up. The pilot is less
// patient, so that what passes it seldom fails later.
const (
	patience      = 10e9
	pilotPatience = 0.4e9
)

// runner makes samples. Each is one nominal path with the searches that leave it.
type runner struct {
	_ cacheline.Pad
	*search
	nominal  *plant.Machine
	pools    *engine.Pools
	patience float64
	// visit is called at each state of the nominal path that may be scored.
	visit  func()
	weight float64 // of the nominal path

	columns  [][]float64 // of the batch, for each of a sheet's Moments
	pairs    []estimators.Pairs
	drifts   estimators.Batch
	alive    int64
	exposure float64 // for the pilot
	_        cacheline.Pad
}

func (x *experiment) NewRunner() trial.Runner { return x.newRunner(patience) }

func (x *experiment) newRunner(patience float64) *runner {
	r := &runner{
		patience: patience, search: newSearch(x), pools: engine.NewPools(x.Sources),
		columns: make([][]float64, len(x.times)+1), pairs: cacheline.Slice[estimators.Pairs](1 + len(x.shares)),
	}
	r.nominal, r.visit = plant.NewMachine(x.Layout, r.pools), r.searchFromHere
	if x.span == cycle { // the long run does not remember how the plant started
		r.nominal.FailsAtStart = func(int) bool { return false }
	} else if !x.timed {
		r.nominal.FailsAtStart = r.failsAtStart
	}
	return r
}

// failsAtStart makes it likelier that a unit starts failed if the whole long run
// then differs, and weights the sample to match.
func (r *runner) failsAtStart(u int) bool {
	c := r.ComponentOf(spec.Node(u))
	p, q := c.FailedAtStart, c.FailedAtStart
	if r.staysAsItStarts(c) {
		q = max(p, min(0.5, 2/float64(r.lasting)))
	}
	return r.drawAs(p, q, &r.weight)
}

func (r *runner) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	b.Start(&r.pools.Stream, 0, 0)
	r.nominal.DropDraws()
	r.open(ctx, b)
	events, earlier, patience := r.nominal.Events+r.events, r.work, r.patience
	if r.work = 0; b.MaxWork > 0 { // the count starts afresh, so that it rounds the same way on any worker
		patience = min(patience, float64(b.MaxWork))
	}
	for range b.Size {
		r.sample(patience)
		if err := ctx.Err(); err != nil {
			return err
		}
		if r.givenUp {
			s.Counts[givenUpAt]++
		}
		for j, score := range r.scores {
			r.columns[j] = append(r.columns[j], score)
		}
		for i, share := range r.shares {
			if total := r.scores[share.time]; total > 0 {
				r.pairs[1+i].Add(r.blamed[i], total)
			}
		}
	}
	for j, column := range r.columns {
		s.Moments[j].AddAll(column)
		r.columns[j] = column[:0]
	}
	for i := range r.pairs {
		s.Ratios[i].Take(&r.pairs[i])
	}
	s.Means[0].Take(&r.drifts)
	s.Counts[aliveAt], r.alive = s.Counts[aliveAt]+r.alive, 0
	s.Samples += int64(b.Size)
	s.Events += r.nominal.Events + r.events - events
	if b.Meter != nil {
		*b.Meter += int64(r.work)
	}
	r.work += earlier
	return nil
}

func (r *runner) sample(patience float64) {
	clear(r.scores)
	clear(r.blamed)
	r.weight, r.length, r.limit, r.givenUp = 1, 0, r.work+patience, false
	if r.span == observation {
		r.nominal.CalendarLead = r.lead * r.uniform()
	}
	r.nominal.Reset()
	r.spend(r.copyWork)
	switch r.span {
	case mission:
		r.sampleMission()
		r.exposure++
	case cycle:
		r.visit()
		r.pairs[0].Add(r.scores[0], r.length)
		r.exposure += r.length
	case observation:
		r.sampleObservation()
	}
}

func (r *runner) sampleMission() {
	if r.startsUnsure {
		f := r.pick(r.uniform())
		r.exploreStart(f, 1/f.chance)
	}
	r.payFor(0)
	if r.lives() {
		r.visit()
	}
	if r.mends {
		r.follow(r.horizon, true)
	}
}

// sampleObservation starts its window at random, so that no calendar lines up with it.
func (r *runner) sampleObservation() {
	m, start := r.nominal, r.Settles()
	if start > 0 {
		r.follow(start, false)
	}
	for r.lives() && m.Transient() && r.spend(r.copyWork) {
		_, due := m.Next()
		if math.IsInf(due, 1) {
			break
		}
		start = max(due, start*1.25)
		r.follow(start, false)
	}
	start += float64(r.warmUp * (1 + (r.uniform()+r.uniform())/2))
	r.follow(start, false)

	lived := func(until float64) float64 {
		if !r.lives() {
			return min(m.Now(), until)
		}
		return until
	}
	before := len(r.times)
	if r.columns[before] = append(r.columns[before], lived(start)); !r.lives() {
		return
	}
	r.alive++
	middle, end := start+r.observed/2, start+r.observed
	r.follow(middle, true)
	early := r.scores[0] - float64(r.rate*(lived(middle)-start))
	r.follow(end, true)
	whole := r.scores[0] - float64(r.rate*(lived(end)-start))
	r.pairs[0].Add(r.scores[0], lived(end)-start)
	r.exposure += lived(end) - start
	r.drifts.Add(2 * (early - (whole - early)) / r.observed)
}

// lives is false once the first failure has ended the nominal path.
func (r *runner) lives() bool { return r.aim != firstFailure || r.nominal.Failures() == 0 }

// follow runs the nominal path up to a time.
func (r *runner) follow(until float64, scored bool) {
	m, events := r.nominal, int64(1<<12)
	if scored {
		events = 1
	}
	for r.lives() {
		began, cost := m.Events, m.Cost()
		more := m.Advance(until, began+events)
		work := r.eventWork * float64(m.Events-began)
		if r.nominalWork += work; !r.spend(work) || !more {
			return
		}
		if scored && r.lives() {
			r.payFor(cost)
			r.visit()
		}
	}
}

// payFor scores the work of a divided plant, which belongs to no focus.
func (r *runner) payFor(before float64) {
	paid := r.nominal.Cost() - before
	for j := 0; r.aim == money && r.divided && paid > 0 && j < len(r.times); j++ {
		r.scores[j] += r.weight * paid * bit(!instant.After(r.nominal.Now(), r.times[j]))
	}
}

// searchFromHere makes the searches that fall to the present state.
func (r *runner) searchFromHere() {
	intensity := r.intensityAt(r.nominal.Now(), r.intensity)
	for range int(intensity + r.uniform()) {
		f := r.pick(r.uniform())
		r.explore(f, r.nominal, r.weight/(intensity*f.chance))
	}
}

// intensityAt returns the mean number of searches from a state of a nominal path. It
// is more than usual just before a report time at which the system is looked at.
func (x *experiment) intensityAt(now, usual float64) float64 {
	intensity := usual
	if x.aim.atEnd() && x.divided {
		intensity *= x.nearness(now)
	} else if x.aim.atEnd() {
		const closeEvents = 8
		near := (closeEvents + x.eventRate*x.slowest) / (x.eventRate * max(x.nextReport(now, -1)-now, 0))
		intensity = max(usual/4, min(near, max(usual, 1)))
	}
	if now == 0 {
		intensity = max(intensity, 1)
	}
	return intensity
}

// nearness is a density over the mission, with a mean of about 1 for each report time. Most
// of it lies within a few outages of the next report, and the rest allows for longer ones.
func (x *experiment) nearness(now float64) float64 {
	const even = 0.1
	reach := min(float64(3*x.slowest)+1/x.eventRate, x.horizon)
	d := max(x.nextReport(now, -1)-now, 0) / reach
	return even + (1-even)*x.horizon/(reach*math.Pi/2*(1+float64(d*d)))
}
