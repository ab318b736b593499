package ctmc

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mcsim/mcsim/internal/exact/work"
)

const (
	// mostTerms bounds the memory of a series, at 16 bytes a term.
	mostTerms = 1 << 25
	// negligible is the relative size of what a sum may leave out.
	negligible = 1e-17
)

// series is the uniformisation series (Jensen, "Markoff chains as an aid in the
// study of Markoff processes", 1953). It records the rewards after each step of the
// walk once; the value at any time is then their mean over a Poisson number of steps.
// The integrals follow Reibman and Trivedi, "Transient analysis of cumulative
// measures of Markov model behavior", 1989.
type series struct {
	walk    *walk
	horizon float64 // no later time is asked for, unless this is 0
	steps   int
	terms   []float64 // the rewards after k steps, from k·len(rewards)
	before  []float64 // likewise, their sums over the steps before k
	p, last []float64 // the chances of the states now and a step ago
	means   []float64

	// Only the first active states have held any probability. The states up to
	// s lead to none from reach[s] onward.
	active int
	reach  []int32

	detector    detector
	hasFallback bool  // another method stands ready to take over
	tail        *tail // once the walk has settled
}

func newSeries(w *walk, horizon float64) *series {
	c, n := w.solver.chain, w.in.states()
	s := &series{walk: w, horizon: horizon, p: w.solver.start(), last: make([]float64, n), reach: make([]int32, n)}
	s.terms = w.earned(s.p)
	s.before, s.means = make([]float64, len(s.terms)), make([]float64, len(s.terms))
	var reach int32
	for i := range int32(n) {
		reach = max(reach, i+1)
		for _, to := range c.To[c.Row[i]:c.Row[i+1]] {
			reach = max(reach, to+1)
		}
		if s.reach[i] = reach; s.p[i] > 0 {
			s.active = int(i) + 1
		}
	}
	return s
}

// extend records one more step. The walk is expected to need goal steps.
func (s *series) extend(b *work.Budget, goal float64) error {
	if len(s.terms) > mostTerms {
		return work.ErrLimit
	}
	if len(s.terms)+len(s.means) > cap(s.terms) {
		if err := work.Room(2 * 10 * len(s.terms)); err != nil { // both lists grow by a quarter
			return err
		}
	}
	if s.tail != nil {
		if err := b.Spend(float64(20 * len(s.means))); err != nil {
			return err
		}
		s.tail.step(s.means)
	} else {
		top := s.active - 1
		for top > 0 && s.p[top] == 0 {
			top--
		}
		s.active = max(s.active, int(s.reach[top]))
		if err := b.Spend(s.walk.in.work(s.active) + s.walk.earnWork(s.active)); err != nil {
			return err
		}
		s.p, s.last = s.last, s.p
		s.walk.step(s.means, s.p, s.last, s.active)
	}
	if s.record(); s.tail == nil && s.steps%detectEvery == 0 {
		s.tail = s.settled(b, goal)
	}
	if next := s.steps + 1; s.tail == nil && next >= detectEvery && next&(next-1) == 0 {
		s.measureDrift()
	}
	return nil
}

// record takes the means for the next term.
func (s *series) record() {
	for i := s.steps * len(s.means); i < len(s.terms); i++ {
		s.before = append(s.before, s.before[i]+s.terms[i])
	}
	s.terms = append(s.terms, s.means...)
	s.steps++
}

func (s *series) at(b *work.Budget, t float64) (Point, error) {
	jumps, goal := s.walk.rate*t, s.walk.rate*max(t, s.horizon)
	for s.tail == nil && float64(s.steps) < jumps {
		if s.hopeless(b, jumps) {
			return Point{}, work.ErrLimit
		}
		if err := s.extend(b, goal); err != nil {
			return Point{}, err
		}
	}
	if s.tail == nil || t <= s.tail.from {
		return s.poissonMean(b, jumps, goal)
	}
	if s.tail.integral == nil {
		p, err := s.poissonMean(b, s.walk.rate*s.tail.from, goal)
		if err != nil {
			return Point{}, err
		}
		s.tail.integral = p.Integral
	}
	return s.tail.at(t), nil
}

// poissonMean sums outward from the likeliest number of steps. Each side ends
// when the most that the rest could add is negligible beside every sum so far,
// so a reward of 1e-30 gets as many terms as it needs. The weights start from 1
// and are normalised at the end, so that they do not underflow (Fox and Glynn,
// "Computing Poisson probabilities", 1988).
func (s *series) poissonMean(b *work.Budget, jumps, goal float64) (Point, error) {
	width := len(s.means)
	p, mode, weights, count := newPoint(width), int(jumps), 0.0, 0
	// add takes in term k, given that the weights beyond it shrink by ratio or
	// faster, and reports whether they can be left out.
	add := func(k int, weight, ratio float64) bool {
		weights += weight
		count++
		rest := weight * ratio / (1 - ratio)
		restOfSteps := rest * (float64(k) + 1/(1-ratio))
		done := rest <= negligible*weights
		for i, r := range s.walk.rewards {
			p.Value[i] += weight * s.terms[k*width+i]
			p.Integral[i] += weight * s.before[k*width+i]
			done = done && rest*r.peak <= negligible*p.Value[i] && restOfSteps*r.peak <= negligible*p.Integral[i]
		}
		return done || weight*ratio < tiny
	}
	for k, weight := mode, 1.0; ; k++ {
		for s.steps < k {
			if err := s.extend(b, goal); err != nil {
				return Point{}, err
			}
		}
		ratio := jumps / float64(k+1)
		if add(k, weight, ratio) {
			break
		}
		weight *= ratio
	}
	for k, weight := mode-1, float64(mode)/jumps; k >= 0; k-- {
		ratio := float64(k) / jumps
		if add(k, weight, ratio) {
			break
		}
		weight *= ratio
	}
	floats.Scale(1/weights, p.Value)
	floats.Scale(1/weights/s.walk.rate, p.Integral)
	return p, b.Spend(float64(count * (8 + 2*width)))
}
