package ctmc

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/reach"
)

// detectEvery is the number of steps between two looks at the walk.
const detectEvery = 64

// detector does steady-state detection: it looks for the step from which the walk
// follows a closed form.
type detector struct {
	retry   int // the step before which the regime is not sought again
	regime  *regime
	history history // of a large walk, once it has a regime
	// drifts has the share of the live probability that one step moved, each time
	// that the number of steps had doubled, just before the walk was looked at.
	drifts []float64
}

func (s *series) measureDrift() {
	var now, before, drift float64
	exit := s.walk.in.exit[:s.active]
	for i, rate := range exit {
		if rate > 0 {
			now, before = now+s.p[i], before+s.last[i]
		}
	}
	for i, rate := range exit {
		if rate > 0 {
			drift += math.Abs(s.p[i]/now - s.last[i]/before)
		}
	}
	s.detector.drifts = append(s.detector.drifts, drift)
}

// hopeless reports whether the budget will end before the walk has made so many
// jumps or has settled. The sign is a drift that has hardly slowed while the
// steps grew fourfold, and that is too slow to get anywhere in those that are left.
func (s *series) hopeless(b *work.Budget, jumps float64) bool {
	drifts := s.detector.drifts
	if len(drifts) < 3 || len(drifts) < 6 && !s.hasFallback { // by the sixth, the regime has been sought twice
		return false
	}
	left := min(b.Left()/s.walk.in.work(s.active), float64((mostTerms-len(s.terms))/max(1, len(s.means))))
	now, before := drifts[len(drifts)-1], drifts[len(drifts)-3]
	return jumps > float64(s.steps)+left && now > 1e-14 && now > 0.9*before && now*left < 1
}

// regime is a distribution that keeps its shape: the steady state, or the
// quasi-stationary one from which probability drains into absorbing states
// (Darroch and Seneta, "On quasi-stationary distributions in absorbing
// continuous-time finite Markov chains", 1967).
type regime struct {
	shape []float64
	drain float64 // the share that is lost per time
	dead  []bool  // the absorbing states, which are no part of shape

	shortfall float64 // see series.shortfall
}

// findRegime solves for the regime that the walk tends to, or returns nil.
func (w *walk) findRegime(b *work.Budget) *regime {
	r := &regime{dead: make([]bool, w.in.states())}
	if slices.ContainsFunc(w.solver.allClasses(), func(cl reach.Class) bool { return cl.Closed && len(cl.Members) > 1 }) {
		f, err := w.solver.Limiting(b)
		if err != nil {
			return nil
		}
		r.shape, _ = shares(f.limit)
		return r
	}
	for i, exit := range w.in.exit {
		r.dead[i] = exit == 0
	}
	// Inverse iteration: the time spent in each state becomes the next start.
	r.shape = w.solver.start()
	f, err := w.solver.Limiting(b)
	for k := 0; k < 40 && err == nil; k++ {
		shape, life := shares(f.sojourn)
		if life.m == 0 {
			r.shape = shape
			return r
		}
		change := spread(shape, r.shape)
		r.shape, r.drain = shape, widen(1).over(life).float()
		if change <= 1e-13 {
			return r
		}
		f, err = w.solver.limitingFrom(b, shape)
	}
	return nil
}

// settled returns the closed form that the walk follows from now on, or nil.
//
// If p lies within a factor 1±ε of the regime in every state, it does so for
// ever, since a step only adds up such components. The same holds for what is
// left of p after taking out one fading mode, which lets the walk stop about
// twice as soon. The regime comes from the balance equations and never from the
// walk standing still, so a slow drift cannot pass for it.
func (s *series) settled(b *work.Budget, goal float64) *tail {
	w, steps := s.walk, float64(s.steps)
	done := steps * w.in.work(s.active)
	if s.detector.regime == nil && s.steps >= max(256, s.detector.retry) && goal > 1.5*steps {
		s.detector.retry = 4 * s.steps
		if r := w.findRegime(b.Part(min(4*done, b.Left()/2))); r != nil {
			r.shortfall, s.detector.regime = s.shortfall(r), r
		}
	}
	r := s.detector.regime
	if r == nil {
		if s.stopped() {
			return s.newTail(&regime{shape: s.p, dead: make([]bool, len(s.p))}, 1, 0)
		}
		return nil
	}
	// The longer the walk has taken, the less is asked of it.
	tolerance := min(1e-10, 1e-13+1e-20*done)
	live, multiple := 0.0, 0.0
	for i, shape := range r.shape {
		if shape >= faint {
			live, multiple = live+s.p[i], max(multiple, s.p[i]/shape)
		}
	}
	// Probability in the wrong state matters only as far as a reward falls short
	// of its peak there. No state will ever hold more than multiple times its
	// share, so an availability of 1-1e-30 is known long before the walk settles.
	weight, fade, ok := live, 0.0, multiple*r.shortfall < 1e-15*live
	switch {
	case ok:
	case r.drain == 0 && r.shortfall < 0.25:
		_, fade, ok = r.fit(s.p, s.last, 1, tolerance/(4*r.shortfall))
	default:
		weight, fade, ok = r.fit(s.p, s.last, 1-r.drain/w.rate, tolerance)
	}
	switch {
	case ok && s.strayIsNegligible(r, tolerance):
		return s.newTail(r, weight, fade)
	case len(s.p) > strip && work.Room(8*len(s.p)) == nil && s.detector.history.note(s.p, s.steps):
		return s.extrapolate(r, tolerance)
	}
	return nil
}

// shortfall returns the largest share by which a reward stays below its peak in
// the regime, counting all that drains away before the horizon.
func (s *series) shortfall(r *regime) (most float64) {
	for _, reward := range s.walk.rewards {
		if reward.peak == 0 {
			continue
		}
		short := 0.0
		for i, shape := range r.shape {
			value := 0.0
			if at := i - reward.first; at >= 0 && at < len(reward.values) {
				value = reward.values[at]
			}
			short += shape * (1 - value/reward.peak)
		}
		most = max(most, short)
	}
	if r.drain > 0 {
		most += r.drain * cmp.Or(s.horizon, math.Inf(1))
	}
	return most
}

// stopped reports whether all the probability is in absorbing states.
func (s *series) stopped() bool {
	for i, p := range s.p[:s.active] {
		if p > 0 && s.walk.in.exit[i] > 0 {
			return false
		}
	}
	return true
}

// fit writes p as weight·shape plus a mode that a step multiplies by fade, while
// it multiplies the shape by keep. A fade of 0 says that no mode is needed.
func (r *regime) fit(p, last []float64, keep, tolerance float64) (weight, fade float64, ok bool) {
	low, high := math.Inf(1), 0.0
	var lowNow, highNow float64
	for i, shape := range r.shape {
		if shape < faint {
			continue
		}
		u := last[i] / shape
		if u < low {
			low, lowNow = u, p[i]/shape
		}
		if u > high {
			high, highNow = u, p[i]/shape
		}
	}
	if !(low > 0 && high <= 1.5*low) {
		return 0, 0, false
	}
	if high-low <= tolerance*low {
		return (lowNow + highNow) / 2, 0, true
	}
	fade = (highNow - lowNow) / (high - low)
	if !(fade > 0 && fade < keep) {
		return 0, 0, false
	}
	// What the mode fails to explain in one step recurs, fading, in each of the
	// next, and so adds up to the residual over keep-fade.
	offset, allowed := lowNow-fade*low, tolerance*low*(keep-fade)
	for i, shape := range r.shape {
		if shape >= faint && math.Abs(p[i]-fade*last[i]-offset*shape) > allowed*shape {
			return 0, 0, false
		}
	}
	weight = keep * offset / (keep - fade)
	return weight, fade, weight > low/2 && weight < 2*high
}

// strayIsNegligible reports whether the probability in states that the regime
// does not cover is too small to change any reward.
func (s *series) strayIsNegligible(r *regime, tolerance float64) bool {
	stray := 0.0
	for i, shape := range r.shape {
		if shape < faint && !r.dead[i] {
			stray += s.p[i]
		}
	}
	if stray < 1e10*faint {
		return true
	}
	for i, mean := range s.walk.earned(r.shape) {
		if r.drain > 0 || stray*s.walk.rewards[i].peak > tolerance*mean {
			return false
		}
	}
	return true
}
