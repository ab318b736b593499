package piecewise

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// The Gauss-Legendre rule, and the weights that give the last two coefficients
// of the Legendre series through its samples.
var abscissae, weights, lastEven, lastOdd = func() (x, w, even, odd vector) {
	quad.Legendre{}.FixedLocations(x[:], w[:], -1, 1)
	for i := range x {
		x[i] = math.Copysign(x[i], float64(2*i-order+1))
		before, now := 1.0, x[i]
		for k := 1.0; k < order-1; k++ {
			before, now = now, ((2*k+1)*x[i]*now-k*before)/(k+1)
		}
		even[i], odd[i] = w[i]*before*math.Sqrt(2*order-3), w[i]*now*math.Sqrt(2*order-1)
	}
	return x, w, even, odd
}()

// estimate applies the rule to samples of a positive, analytic function.
func estimate(y *vector) (sum, err float64) {
	var even, odd float64
	for i := range order / 2 {
		a, b := y[i], y[order-1-i]
		sum += weights[i] * (a + b)
		even += lastEven[i] * (a + b)
		odd += lastOdd[i] * (a - b)
	}
	if sum == 0 {
		return 0, 0
	}
	// The rule is exact up to degree 31, so its error is about the square of
	// the coefficients of degrees 14 and 15. The power 1.75 leaves a margin.
	share := (math.Abs(even) + math.Abs(odd)) / sum
	root := math.Sqrt(share)
	err = sum * share * root * math.Sqrt(root)
	if share > 1e-2 { // the peak may exceed the samples by as much as they exceed their neighbours
		top := highest(y)
		err *= min(y[top]/min(y[max(top-1, 0)], y[min(top+1, order-1)]), 1e30)
	}
	return sum, err
}

func highest(y *vector) (top int) {
	for i, v := range y {
		if v > y[top] {
			top = i
		}
	}
	return top
}

// cell is a stretch over which one panel, or the product of two, is integrated.
// The variable is the distance from the origin of the panel that is nearer to
// its own, since the other distance then follows without loss of digits.
type cell struct {
	near, far    *panel  // far may be nil
	start, width float64 // of the distance from near's origin
	total        float64 // the sum of the signed distances from both origins
}

// pair is two panels that meet in a convolution, and a bound on what they give.
type pair struct {
	p, q  int
	bound float64
}

// integrator adds up cells. Each needs only the digits that show in the sum so far.
type integrator struct {
	precision float64 // the share of an integral that one piece of it may be wrong by
	sum       Value
	steps     float64
	pairs     []pair
	// For each sample of the watched panel: its coordinate, and what it gave.
	watched            *panel
	coordinates, parts []float64
}

// begin starts an integral from a part that comes from elsewhere.
func (c Calculus) begin(sum Value) *integrator {
	c.rule.sum, c.rule.steps = sum, 0
	return &c.rule
}

func (c Calculus) end() Value {
	c.Work(c.rule.steps)
	return c.rule.sum
}

// negligible books a bound as an error, if it is small enough.
func (r *integrator) negligible(bound float64) bool {
	if bound > r.precision/10*r.sum.V {
		return false
	}
	r.sum.Err += bound
	return true
}

func (r *integrator) add(c cell) {
	bound := c.near.peak * c.width
	if c.far != nil {
		bound *= c.far.peak
	}
	switch {
	case r.negligible(bound):
	case c.width <= c.start:
		r.bisect(&c, false, 0, c.width, 0)
	default:
		low := kernel.Log(max(c.start, c.near.nearest) / c.near.middle)
		if high := kernel.Log((c.start + c.width) / c.near.middle); high > low {
			r.bisect(&c, true, low, high, 0)
		}
	}
}

// bisect integrates a part of a cell, in the logarithm of the distance over
// that of the panel's middle, or else in the distance from the cell's start.
func (r *integrator) bisect(c *cell, logarithmic bool, low, high float64, depth int) {
	near, far := c.near, c.far
	centre, radius := (low+high)/2, (high-low)/2
	var own, other, y vector
	x, slope, offset := abscissae, radius, c.start+centre // the distances are offset + slope·x
	if logarithmic {
		kernel.Exps(x[:], radius, centre, near.middle, 0)
		slope, offset = 1, 0
		for i := range y {
			y[i] = radius*abscissae[i] + (centre + near.logMiddle)
		}
	}
	near.addTo(&y, &own, &x, slope, offset)
	inherited := near.err
	if r.steps += 320; far != nil {
		far.addTo(&y, &other, &x, -far.side*near.side*slope, far.side*(c.total-near.side*offset))
		inherited += far.err
		r.steps += 100
	}
	kernel.Exps(y[:], 1, 0, radius, 0)
	sum, err := estimate(&y)
	if err > r.precision*(r.sum.V+sum) && depth < 14 {
		first, second := [2]float64{low, centre}, [2]float64{centre, high}
		if highest(&y) >= order/2 {
			first, second = second, first
		}
		r.bisect(c, logarithmic, first[0], first[1], depth+1)
		r.bisect(c, logarithmic, second[0], second[1], depth+1)
		return
	}
	r.sum = r.sum.Plus(Value{sum, err + inherited*sum})
	if r.watched != nil && sum > r.precision*r.sum.V/100 {
		if r.watched == far {
			own = other
		}
		for i := range y {
			y[i] *= weights[i]
		}
		r.coordinates, r.parts = append(r.coordinates, own[:]...), append(r.parts, y[:]...)
	}
}

// stretch returns the part of a panel between two times as a cell, if there is any.
func (p *panel) stretch(from, to Time) (cell, bool) {
	from, to = p.clip(from, to)
	width := to.minus(from)
	return cell{near: p, start: max(0, min(p.side*from.Since(p.origin), p.side*to.Since(p.origin))), width: width}, width > 0
}

func (p *panel) clip(from, to Time) (Time, Time) {
	if from.minus(p.from) < 0 {
		from = p.from
	}
	if to.minus(p.to) > 0 {
		to = p.to
	}
	return from, to
}

// addPair adds the integral of p(s) q(t-s) over the s between two
// times within p.
func (r *integrator) addPair(p, q *panel, from, to, t Time) {
	r.steps += 150
	width := min(to.minus(from), q.to.minus(q.from), t.minusBoth(from, q.from), -t.minusBoth(to, q.to))
	if !(width > 0) {
		return
	}
	op, oq := Time{Base: p.origin}, Time{Base: q.origin}
	total := t.minusBoth(op, oq)
	// The distances from the two origins, at the least s and at the greatest.
	p0, p1 := math.Abs(max(from.minus(op), t.minusBoth(q.to, op))), math.Abs(min(to.minus(op), t.minusBoth(q.from, op)))
	q0, q1 := math.Abs(min(q.to.minus(oq), t.minusBoth(from, oq))), math.Abs(max(q.from.minus(oq), t.minusBoth(to, oq)))
	fromP, fromQ, meet := min(p0, p1), min(q0, q1), math.Abs(total)/2
	switch {
	case p.side == q.side && max(fromP, fromQ) < min(meet, width):
		r.add(cell{p, q, fromP, meet - fromP, total})
		r.add(cell{q, p, fromQ, meet - fromQ, total})
	case fromP <= fromQ:
		r.add(cell{p, q, fromP, width, total})
	default:
		r.add(cell{q, p, fromQ, width, total})
	}
}
