package ctmc

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/mcsim/mcsim/internal/exact/work"
)

const (
	// Uniformisation covers the first startJumps jumps, after which all likely
	// states hold some probability. Its weights still fit in a float64.
	startJumps = 512
	// The implicit method seldom costs more than implicitSteps steps of the walk, and
	// often less than half. It is given up at mostImplicitSteps.
	implicitSteps     = 8000
	mostImplicitSteps = 1e6

	// stepLength is in units of h. At 6, the series is stable when it is cut off after
	// leastTerms or more, and its terms are magnified at most tenfold in the sum that is left out.
	stepLength             = 6
	leastTerms, mostOrders = 8, 48
	magnified              = 10

	// Bounds on the relative error of every state: in one step, and in all.
	stepError, mostError = 2e-12, 1e-9
)

// implicit follows a stiff chain in steps that grow with the time, so that its
// cost grows only with the logarithm of the fastest rate.
//
// With the implicit Euler step R = (I - hQ)⁻¹ and the Laguerre polynomials L,
//
//	p exp(τhQ) = Σ L_j(τ) x_j,  where x_j = p (I - R)^j R.
//
// This follows from their generating function, and is a rational approximation
// with a single real pole. Its terms fall quickly once the modes that are faster
// than 1/h have died away. A step takes terms until the last is negligible in every
// state, beside that state's own probability. The chain only adds up such
// components, so the relative errors of the steps add up and are never magnified.
// A step is at most twice the one before, so no living mode is stepped over.
//
// States below a floor are held only to the floor. If that could show in a reward,
// the work is done again with a lower floor.
type implicit struct {
	walk      *walk
	budget    *work.Budget
	resolvent *resolvent

	unseen     float64 // the floor, summed over the states
	now, h     float64
	errorBound float64 // the sum of the steps' errors
	cheapest   float64 // the work of a step

	p, integral     []float64
	next, x, y, low []float64
	spans           []span
}

// span holds what gives the rewards at any time within one step.
type span struct {
	from, h  float64
	integral []float64   // up to from
	terms    [][]float64 // the rewards of each x_j
}

func newImplicit(w *walk, b *work.Budget) *implicit {
	return &implicit{walk: w, budget: b, unseen: 1e-20}
}

func (m *implicit) begin() (err error) {
	w, n := m.walk, m.walk.in.states()
	if m.resolvent == nil {
		if m.resolvent, err = newResolvent(m.budget, w.solver); err != nil {
			return err
		}
		m.next, m.x, m.y, m.low = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	}
	row := append(w.solver.start(), make([]float64, len(w.rewards))...)
	m.now, m.h, m.errorBound, m.cheapest, m.spans = startJumps/w.rate, startJumps/w.rate/stepLength/8, 0, math.Inf(1), nil
	if err = newSquaring(w).uniformise(m.budget, row, m.now); err == nil {
		m.p, m.integral = row[:n], row[n:]
	}
	return err
}

// at returns the rewards at a time after the first startJumps jumps.
func (m *implicit) at(t float64) (Point, error) {
	if m.p == nil {
		if err := m.begin(); err != nil {
			return Point{}, err
		}
	}
	for m.now < t || m.spans == nil {
		if m.spans != nil && math.Log2(t/m.now)*m.cheapest > m.budget.Left() {
			return Point{}, work.ErrLimit
		}
		if err := m.step(); err != nil {
			return Point{}, err
		}
	}
	s := &m.spans[max(0, sort.Search(len(m.spans), func(k int) bool { return m.spans[k].from >= t })-1)]
	p := s.at((t - s.from) / s.h)
	least := 1.0 // share of its peak that a reward has
	for i, r := range m.walk.rewards {
		if r.peak > 0 {
			least = min(least, p.Value[i]/r.peak, p.Integral[i]/t/r.peak)
		}
	}
	if least >= 10*m.unseen || m.unseen <= faint {
		return p, m.budget.Spend(float64(len(s.terms) * (10 + 2*len(p.Value))))
	}
	m.p, m.unseen = nil, max(faint, min(least*1e-3, m.unseen*m.unseen))
	return m.at(t)
}

// laguerre returns L_{j+1}(τ) from the two before it.
func laguerre(j int, tau, now, before float64) float64 {
	return ((float64(2*j+1)-tau)*now - float64(j)*before) / float64(j+1)
}

// at uses that L_j - L_{j+1} is the integral of L_j from 0.
func (s *span) at(tau float64) Point {
	p := newPoint(len(s.integral))
	copy(p.Integral, s.integral)
	now, before := 1.0, 0.0
	for j, term := range s.terms {
		next := laguerre(j, tau, now, before)
		floats.AddScaled(p.Value, now, term)
		floats.AddScaled(p.Integral, s.h*(now-next), term)
		now, before = next, now
	}
	for i := range p.Value {
		p.Value[i], p.Integral[i] = max(0, p.Value[i]), max(0, p.Integral[i])
	}
	return p
}

// step makes one step, shortening it until its series converges.
func (m *implicit) step() error {
	floor := m.unseen / float64(len(m.p))
	for i, p := range m.p {
		m.low[i] = p + floor
	}
	for shortened := false; ; m.h, shortened = m.h/3, true {
		left := m.budget.Left()
		terms, errorBound, err := m.sum(floor)
		switch {
		case err != nil:
			return err
		case math.IsInf(m.now+stepLength*m.h, 1):
			return ErrRange
		case m.errorBound > mostError || m.h*m.walk.rate < 1: // no better than the walk
			return work.ErrLimit
		case terms == nil:
			continue
		}
		s := span{m.now, m.h, m.integral, terms}
		m.spans, m.integral, m.now = append(m.spans, s), s.at(stepLength).Integral, m.now+stepLength*m.h
		m.errorBound, m.cheapest = m.errorBound+errorBound, min(m.cheapest, left-m.budget.Left())
		m.p, m.next = m.next, m.p
		normalise(m.p)
		if !shortened {
			// The terms fall about geometrically, by a ratio that is in proportion to h.
			const aim = 0.6 * mostOrders
			m.h *= min(2, math.Pow(stepError, 1/aim-1/float64(len(terms))))
		}
		return nil
	}
}

// sum sets next to the distribution after a step, and returns the rewards of the
// terms and the relative error. The terms are nil if the step is too long.
func (m *implicit) sum(floor float64) (terms [][]float64, errorBound float64, err error) {
	w, n := m.walk, len(m.p)
	if err := m.resolvent.prepare(m.budget, 1/m.h, m.p, floor); err != nil {
		return nil, 0, err
	}
	copy(m.y, m.p)
	clear(m.next)
	now, before := 1.0, 0.0
	for j := range mostOrders {
		if err := m.budget.Spend(4*float64(n) + w.earnWork(n)); err != nil {
			return nil, 0, err
		}
		if ok, err := m.resolvent.apply(m.budget, m.x, m.y, m.low); !ok {
			return nil, 0, err
		}
		terms, errorBound = append(terms, w.earned(m.x)), 0
		for i, x := range m.x {
			m.y[i] -= x
			m.next[i] += now * x
			errorBound = max(errorBound, magnified*math.Abs(x)/min(m.low[i], math.Abs(m.next[i])+floor))
		}
		if errorBound <= stepError && len(terms) >= leastTerms {
			return terms, errorBound, nil
		}
		now, before = laguerre(j, stepLength, now, before), now
	}
	return nil, 0, nil
}
