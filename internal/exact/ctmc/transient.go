package ctmc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// Point holds, for each reward, its mean at a time and the integral of that
// mean from 0.
type Point struct{ Value, Integral []float64 }

func newPoint(rewards int) Point {
	both := make([]float64, 2*rewards)
	return Point{both[:rewards], both[rewards:]}
}

// Transient gives the means of rewards under the transient distribution, that of
// the state at a finite time. It starts with uniformisation and goes over to
// scaling and squaring, or to implicit steps, where that is cheaper.
type Transient struct {
	budget     *work.Budget
	walk       *walk
	series     *series
	squaring   *squaring
	implicit   *implicit
	multiphase *multiphase // takes the place of all those if the chain has a timetable
	horizon    float64
	times      int

	triedImplicit bool
	noRoom        error
}

// Transient prepares to follow rewards, none of them negative. The horizon is the
// last time that will be asked for, or 0 if that is not known. The number of
// times only guides the choice of method.
//
// A Point has the remainders after the rewards. Each is what some reward lacks
// of a whole, and gets no more work than that reward needs: its error is small
// beside the whole, but maybe not beside itself.
func (s *Solver) Transient(b *work.Budget, rewards [][]float64, horizon float64, times int, remainders ...[]float64) *Transient {
	if err := s.room(allStates(s.chain.States())); err != nil {
		return &Transient{noRoom: err}
	}
	if s.chain.Timetable != nil {
		return &Transient{multiphase: s.newMultiphase(b, slices.Concat(rewards, remainders), false)}
	}
	w := newWalk(s, slices.Concat(rewards, remainders))
	for i := range remainders {
		w.rewards[len(rewards)+i].peak = 0
	}
	return &Transient{budget: b, walk: w, series: newSeries(w, horizon), horizon: horizon, times: times}
}

// At returns the rewards at time t.
func (c *Transient) At(t float64) (Point, error) {
	if c.noRoom != nil {
		return Point{}, c.noRoom
	}
	if c.multiphase != nil {
		return c.multiphase.at(t)
	}
	if math.IsInf(c.walk.rate, 0) {
		return Point{}, ErrRange
	}
	p, err := c.at(t, max(t, c.horizon))
	if errors.Is(err, work.ErrLimit) {
		err = fmt.Errorf("%w: %d states, whose fastest rate times the time is %.2g",
			err, c.walk.in.states(), c.walk.rate*t)
	}
	return p, err
}

func (c *Transient) at(t, horizon float64) (Point, error) {
	switch {
	case c.squaring != nil:
		return c.squaring.at(c.budget, t)
	case c.implicit == nil:
		return c.choose(t, horizon)
	case c.walk.rate*t <= startJumps:
		return c.series.at(c.budget, t)
	}
	p, err := c.implicit.at(t)
	if err != nil {
		c.implicit = nil
		return c.choose(t, horizon)
	}
	return p, nil
}

// choose answers by uniformisation, or else goes over to the cheaper of the other methods.
func (c *Transient) choose(t, horizon float64) (Point, error) {
	step, jumps, left := c.walk.in.work(c.walk.in.states()), c.walk.rate*horizon, c.budget.Left()
	implicitCost := math.Inf(1)
	if !c.triedImplicit && jumps > implicitSteps {
		implicitCost = implicitSteps * step
	}
	// Squaring keeps more digits and cannot fail, so it may take a second, or four times as long.
	squaringCost := squaringWork(c.walk, horizon, c.times, min(left, max(4*implicitCost, 1e9)))
	if squaringCost <= left {
		allowance := squaringCost
		if step*jumps+float64(c.times)*100*math.Sqrt(jumps) > squaringCost {
			// Stepping wins only if the chain settles early. That is worth a try,
			// unless squaring takes next to no time.
			allowance = squaringCost/4 - 1e6
		}
		if c.series.hasFallback = true; allowance > 0 {
			allowance = min(allowance-step*float64(c.series.steps), left-squaringCost)
			if p, err := c.series.at(c.budget.Part(allowance), t); err == nil {
				return p, nil
			}
		}
		c.series, c.squaring = nil, newSquaring(c.walk)
		return c.at(t, horizon)
	}
	// A walk that is on its way to settling is given time to do so.
	allowance := left
	if c.series.hasFallback = implicitCost/2 < left; implicitCost < left {
		allowance = min(2*implicitCost-step*float64(c.series.steps), max(left-implicitCost, left/2))
	}
	p, err := c.series.at(c.budget.Part(allowance), t)
	if err == nil || math.IsInf(implicitCost, 1) {
		return p, err
	}
	if left = c.budget.Left(); !c.series.hopeless(c.budget, jumps) {
		left /= 2 // the walk may have to take over again
	}
	c.implicit, c.triedImplicit = newImplicit(c.walk, c.budget.Part(min(left, mostImplicitSteps*step))), true
	return c.at(t, horizon)
}

// Crossing returns the time at which gap, which must rise with time and pass 0,
// does so. It returns 0 if gap starts at or above 0.
func (c *Transient) Crossing(gap func(Point) float64) (float64, error) {
	var low, below, high, above float64
	w := c.walk
	if c.multiphase != nil {
		w = c.multiphase.season(0).squaring.walk
	}
	for {
		p, err := c.At(high)
		if err != nil {
			return 0, err
		}
		if above = gap(p); above >= 0 {
			break
		}
		low, below, high = high, above, max(2*high, 1/w.rate)
		if math.IsInf(high, 1) {
			return 0, ErrRange
		}
	}
	// False position, in the Illinois form (Dowell and Jarratt, "A modified regula
	// falsi method for computing the root of an equation", 1971), with every fourth
	// step a bisection.
	side := 0
	for k := 1; above > 0 && high-low > 1e-15*high+tiny; k++ {
		t := low + (high-low)*(below/(below-above))
		if k%4 == 0 || !(t > low && t < high) {
			t = low + (high-low)/2
		}
		p, err := c.At(t)
		if err != nil {
			return 0, err
		}
		if g := gap(p); g < 0 {
			if side < 0 {
				above /= 2
			}
			low, below, side = t, g, -1
		} else {
			if side > 0 {
				below /= 2
			}
			high, above, side = t, g, 1
		}
	}
	return high, nil
}

// reward is the stretch of a reward from its first to its last state above 0.
type reward struct {
	first  int
	values []float64
	peak   float64 // bounds what a sum leaves out; 0 if that does not matter
}

func newReward(values []float64) reward {
	first := slices.IndexFunc(values, func(r float64) bool { return r > 0 })
	if first < 0 {
		return reward{}
	}
	for values[len(values)-1] == 0 {
		values = values[:len(values)-1]
	}
	return reward{first, values[first:], slices.Max(values)}
}
