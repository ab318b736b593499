package ctmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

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

// decayed returns the means of e^(-u) and 1-e^(-u) over u from 0 to x.
func decayed(x float64) (left, gone float64) {
	if x > 0.5 {
		left = -math.Expm1(-x) / x
		return left, 1 - left
	}
	for k := 18.0; k >= 2; k-- {
		gone = x / k * (1 - gone)
	}
	return 1 - gone, gone
}
