package ctmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mcsim/mcsim/internal/exact/work"
)

const (
	// mostOrder is the number of earlier snapshots that a recurrence may use.
	mostOrder = 9
	// mostStrides is the number of strides within which a recurrence must fade.
	mostStrides = 1000
)

// history holds snapshots of a walk, the latest first and stride steps apart.
type history struct {
	stride    int
	snapshots [][]float64
}

// note takes a snapshot if one is due. The stride grows with the walk, so that the
// snapshots span about half of it.
func (h *history) note(p []float64, steps int) (taken bool) {
	if h.stride = max(h.stride, detectEvery); steps%h.stride != 0 {
		return false
	}
	var room []float64
	if len(h.snapshots) > mostOrder {
		room, h.snapshots = h.snapshots[mostOrder][:0], h.snapshots[:mostOrder]
	}
	h.snapshots = slices.Insert(h.snapshots, 0, append(room, p...))
	if steps == 32*h.stride {
		var thinned [][]float64
		for pair := range slices.Chunk(h.snapshots, 2) {
			thinned = append(thinned, pair[0])
		}
		h.stride, h.snapshots = 2*h.stride, thinned
	}
	return true
}

// recurrence says that the walk is, in every state, the sum of factors[i] times
// what it was i+1 strides ago, and offset times the regime's shape.
//
// It stands for as many fading modes as it has factors, and so holds long before
// all but one of them are gone. What it fails to explain now is within some
// multiple of the shape, and a step keeps it so, as it only adds up such components.
//
// The factors are fitted by least squares, as in minimal polynomial extrapolation
// (Cabay and Jackson, "A polynomial extrapolation method for finding limits and
// antilimits of vector sequences", 1976).
type recurrence struct {
	factors []float64
	offset  float64
	weight  float64 // of the shape that is left in the end, before draining
	strides int     // until nothing else is
}

// recurrence returns one whose error stays within the tolerance for ever, or nil.
// A stride multiplies the regime by keep.
func (h *history) recurrence(r *regime, keep, tolerance float64) *recurrence {
	const rows = 1024
	var sample []int
	for k := uint64(0); k < 64*rows && len(sample) < rows; k++ {
		// Multiples of the golden ratio spread evenly, and keep step with no pattern.
		if i := int(k * 0x9e3779b97f4a7c15 >> 32 * uint64(len(r.shape)) >> 32); !r.dead[i] {
			sample = append(sample, i)
		}
	}
	for order := 2; order < len(h.snapshots) && len(sample) == rows; order++ {
		past, now := mat.NewDense(len(sample), order+1, nil), mat.NewVecDense(len(sample), nil)
		for k, i := range sample {
			now.SetVec(k, h.snapshots[0][i]/r.shape[i])
			for back, p := range h.snapshots[1 : order+1] {
				past.Set(k, back, p[i]/r.shape[i])
			}
			past.Set(k, order, 1)
		}
		var fit mat.VecDense
		if fit.SolveVec(past, now) != nil {
			return nil
		}
		c := &recurrence{factors: fit.RawVector().Data[:order], offset: fit.AtVec(order)}
		if gain := c.follow(keep); c.strides > 0 && h.obeys(c, r, tolerance/gain) {
			return c
		}
	}
	return nil
}

// follow sets weight and, if the recurrence fades, strides. It returns the factor
// by which an error that recurs at every stride can add up.
func (c *recurrence) follow(keep float64) (gain float64) {
	order := len(c.factors)
	scaled := make([]float64, order) // oldest first, and relative to the draining regime
	for i, factor := range c.factors {
		scaled[order-1-i] = factor / math.Pow(keep, float64(i+1))
	}
	c.weight = c.offset / (1 - floats.Sum(scaled))
	echo := append(make([]float64, order-1), 1)
	for k := 1; k <= mostStrides; k++ {
		if floats.Norm(echo[k-1:], 1) < negligible {
			c.strides = k
			break
		}
		echo = append(echo, floats.Dot(scaled, echo[k-1:]))
	}
	return floats.Norm(echo, 1)
}

// obeys reports whether the recurrence explains the latest snapshot in every state.
func (h *history) obeys(c *recurrence, r *regime, tolerance float64) bool {
	allowed := tolerance * c.weight / 2
	for i, shape := range r.shape {
		if r.dead[i] {
			continue
		}
		now := h.snapshots[0][i]
		rest := now - c.offset*shape
		for back, factor := range c.factors {
			rest -= factor * h.snapshots[back+1][i]
		}
		// No state will ever hold a smaller multiple of its share than the least now.
		if !(math.Abs(rest) <= allowed*shape && now >= c.weight/2*shape) {
			return false
		}
	}
	return true
}

// extrapolate finds the terms by a recurrence until only the regime is left, and returns
// the tail from there on. It returns nil if no recurrence holds yet.
func (s *series) extrapolate(r *regime, tolerance float64) *tail {
	w, h, width := s.walk, &s.detector.history, len(s.means)
	absorbing, ok := s.absorbingRewards(r)
	if !ok {
		return nil
	}
	logKeep := math.Log1p(-r.drain / w.rate)
	c := h.recurrence(r, math.Exp(logKeep*float64(h.stride)), tolerance)
	if c == nil || len(s.terms)+c.strides*h.stride*width > mostTerms || work.Room(36*(len(s.terms)+c.strides*h.stride*width)) != nil {
		return nil
	}
	steady, steps := s.newTail(r, c.offset, 0).modes[0], c.strides*h.stride
	for k := range steps {
		for i := range s.means {
			// A reward of absorbing states follows the recurrence in what each step adds.
			at, sum := s.steps*width+i, steady.live[i]*math.Exp(logKeep*float64(k+1))
			if absorbing[i] {
				sum = steady.gain[i] * math.Exp(logKeep*float64(k))
			}
			for back, factor := range c.factors {
				then := at - (back+1)*h.stride*width
				term := s.terms[then+width]
				if absorbing[i] {
					term -= s.terms[then]
				}
				sum += factor * term
			}
			if s.means[i] = sum; absorbing[i] {
				s.means[i] += s.terms[at]
			}
		}
		s.record()
	}
	t := s.newTail(r, c.weight*math.Exp(logKeep*float64(steps)), 0)
	for i, mean := range s.means {
		if absorbing[i] {
			t.banked[i], t.dead[i] = t.banked[i]+(mean-t.dead[i]), mean
		}
	}
	return t
}

// absorbingRewards says which rewards are earned in absorbing states. Extrapolation needs
// each to be earned only there or only elsewhere, and the regime to cover the rest.
func (s *series) absorbingRewards(r *regime) (absorbing []bool, ok bool) {
	for i, shape := range r.shape {
		if shape < faint && !r.dead[i] {
			return nil, false
		}
	}
	for _, reward := range s.walk.rewards {
		dead := r.dead[reward.first]
		for i, value := range reward.values {
			if value > 0 && r.dead[reward.first+i] != dead {
				return nil, false
			}
		}
		absorbing = append(absorbing, dead)
	}
	return absorbing, true
}
