package ctmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// watch looks for the step from which the walk follows a closed form.
type watch struct {
	retry  int // the step before which the regime is not sought again
	regime *regime
}

// regime is a distribution that keeps its shape: the steady state, or the
// quasi-stationary one from which probability drains into absorbing states.
type regime struct {
	shape []float64
	drain float64 // the share that is lost per time
	dead  []bool  // the absorbing states, which are no part of shape
}

// findRegime solves for the regime that the walk tends to, or returns nil.
func (w *walk) findRegime(b *Budget) *regime {
	r := &regime{dead: make([]bool, w.in.states())}
	if slices.ContainsFunc(w.solver.allClasses(), func(cl class) bool { return cl.closed && len(cl.members) > 1 }) {
		f, err := w.solver.Fate(b)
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
	f, err := w.solver.Fate(b)
	for k := 0; k < 40 && err == nil; k++ {
		shape, life := shares(f.stay)
		if life.m == 0 {
			r.shape = shape
			return r
		}
		change := spread(shape, r.shape)
		r.shape, r.drain = shape, widen(1).over(life).float()
		if change <= 1e-13 {
			return r
		}
		f, err = w.solver.fateFrom(b, shape)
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
func (s *series) settled(b *Budget, goal float64) *tail {
	w, steps := s.walk, float64(s.steps)
	done := steps * w.in.work(s.active)
	if s.watch.regime == nil && s.steps >= max(256, s.watch.retry) && goal > 1.5*steps {
		s.watch.retry = 4 * s.steps
		s.watch.regime = w.findRegime(b.part(min(4*done, b.left/2)))
	}
	r := s.watch.regime
	if r == nil {
		if s.stopped() {
			return s.newTail(&regime{shape: s.p, dead: make([]bool, len(s.p))}, 1, 0)
		}
		return nil
	}
	// The longer the walk has taken, the less is asked of it.
	tolerance := min(1e-10, 1e-13+1e-20*done)
	weight, fade, ok := r.fit(s.p, s.last, 1-r.drain/w.rate, tolerance)
	if !ok && s.horizon > 0 {
		weight, ok = s.indifferent(r)
		fade = 0
	}
	if !ok || !s.strayIsNegligible(r, tolerance) {
		return nil
	}
	return s.newTail(r, weight, fade)
}

// indifferent reports whether no reward can tell the walk from the regime up to
// the horizon, and returns the live probability. That is so for an availability
// of 1-1e-30 long before the walk settles: no state will ever hold more than a
// known multiple of its share, and those where the reward falls short of its
// peak have next to none.
func (s *series) indifferent(r *regime) (live float64, ok bool) {
	multiple := 0.0
	for i, shape := range r.shape {
		if shape >= faint {
			live, multiple = live+s.p[i], max(multiple, s.p[i]/shape)
		}
	}
	for _, reward := range s.walk.rewards {
		if reward.peak == 0 {
			continue
		}
		short := r.drain * s.horizon
		for i, shape := range r.shape {
			value := 0.0
			if at := i - reward.first; at >= 0 && at < len(reward.values) {
				value = reward.values[at]
			}
			short += shape * (1 - value/reward.peak)
		}
		if !(multiple*short < 1e-15*live) {
			return 0, false
		}
	}
	return live, true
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

// mode is a part of the walk's probability that each step multiplies by factor.
type mode struct {
	factor float64
	live   []float64 // its rewards now
	gain   []float64 // what its next step adds to the rewards of absorbing states
}

// tail stands in for a walk that has settled.
type tail struct {
	modes []mode
	dead  []float64 // the rewards of absorbing states now

	// From the time from, only the regime is left. Its rewards, live at that time,
	// drain away, and those of the absorbing states grow from banked by up to owed.
	from, drain        float64
	live, banked, owed []float64
	integral           []float64 // up to from; found when first needed
}

func (s *series) newTail(r *regime, weight, fade float64) *tail {
	w, n := s.walk, len(s.p)
	sum := 0.0
	for _, p := range s.p {
		sum += p
	}
	absorbed := func(x func(state int) float64) []float64 {
		p := make([]float64, n)
		for i, dead := range r.dead {
			if dead {
				p[i] = x(i)
			}
		}
		return w.earned(p)
	}
	modeOf := func(p []float64, factor float64) mode {
		return mode{factor, w.earned(p), absorbed(func(j int) float64 { return w.in.into(j, p) / w.rate })}
	}
	lasting := floats.ScaleTo(make([]float64, n), weight/sum, r.shape)
	t := &tail{
		modes: []mode{modeOf(lasting, 1-r.drain/w.rate)},
		dead:  absorbed(func(j int) float64 { return s.p[j] / sum }),
		drain: r.drain,
	}
	keep, steps := t.modes[0].factor, float64(s.steps)
	if fade > 0 {
		fading := make([]float64, n)
		for i, shape := range r.shape {
			if shape >= faint {
				fading[i] = s.p[i]/sum - lasting[i]
			}
		}
		t.modes = append(t.modes, modeOf(fading, fade))
		steps += math.Log(negligible) / math.Log(fade/keep)
	}
	// By then, fewer steps than these have a Poisson weight below tiny, even if
	// each is counted with the probability that is still live after it.
	t.from = (steps + 40*math.Sqrt(steps) + 1600) / keep / w.rate
	lost := r.drain*t.from + float64(s.steps)*math.Log1p(-r.drain/w.rate)
	t.live, t.banked, t.owed = slices.Clone(t.modes[0].live), slices.Clone(t.dead), make([]float64, len(t.dead))
	floats.Scale(math.Exp(-lost), t.live)
	if r.drain > tiny {
		for i, gain := range t.modes[0].gain {
			all := gain * w.rate / r.drain
			t.owed[i] = all * math.Exp(-lost)
			t.banked[i] -= all * math.Expm1(-lost)
		}
	}
	if fade > 0 {
		floats.AddScaled(t.banked, 1/(1-fade), t.modes[1].gain)
	}
	return t
}

func (t *tail) step(means []float64) {
	clear(means)
	for _, m := range t.modes {
		floats.Add(t.dead, m.gain)
		floats.Scale(m.factor, m.gain)
		floats.Scale(m.factor, m.live)
		floats.Add(means, m.live)
	}
	floats.Add(means, t.dead)
}

func (t *tail) at(time float64) Point {
	span := time - t.from
	left, gone := math.Exp(-t.drain*span), -math.Expm1(-t.drain*span)
	meanLeft, meanGone := decayed(t.drain * span)
	p := newPoint(len(t.dead))
	for i := range p.Value {
		dead := t.banked[i]
		p.Value[i] = dead + t.live[i]*left + t.owed[i]*gone
		p.Integral[i] = t.integral[i] + span*(dead+t.live[i]*meanLeft+t.owed[i]*meanGone)
	}
	return p
}
