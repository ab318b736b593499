package piecewise

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// order is the number of nodes in a panel. They are the Chebyshev points of the
// second kind, which include both ends, so no step can hide between two panels.
// See Trefethen, Approximation Theory and Approximation Practice, 2013.
const order = 16

type vector = [order]float64

// nodes ascend from -1 to 1. chebyshev[i][k] is T_k at node i, and powers[k]
// holds the coefficients of T_k.
var nodes, chebyshev, powers = func() (x vector, t, p [order]vector) {
	for i := range order {
		angle := math.Pi * float64(order-1-i) / (order - 1)
		x[i] = math.Cos(angle)
		for k := range order {
			t[i][k] = math.Cos(float64(k) * angle)
		}
	}
	p[0][0], p[1][1] = 1, 1
	for k := 2; k < order; k++ {
		for j := range order {
			p[k][j] = -p[k-2][j]
			if j > 0 {
				p[k][j] += 2 * p[k-1][j-1]
			}
		}
	}
	return x, t, p
}()

// interpolate returns the Chebyshev coefficients for some values at the nodes.
func interpolate(values *vector) (c vector) {
	for i, v := range values {
		v *= 2.0 / (order - 1)
		if i == 0 || i == order-1 {
			v /= 2
		}
		for k := range c {
			c[k] += v * chebyshev[i][k]
		}
	}
	c[0] /= 2
	c[order-1] /= 2
	return c
}

// inPowers turns Chebyshev coefficients into those of powers, which are quicker
// to evaluate. That is stable as long as they fall off fast, as a panel's do.
func inPowers(c *vector) (p vector) {
	for k, v := range c {
		for j := k % 2; j <= k; j += 2 {
			p[j] += v * powers[k][j]
		}
	}
	return p
}

// polynomial evaluates by Estrin's scheme.
func polynomial(p *vector, x float64) float64 {
	x2 := x * x
	x4 := x2 * x2
	low := p[0] + p[1]*x + (p[2]+p[3]*x)*x2 + (p[4]+p[5]*x+(p[6]+p[7]*x)*x2)*x4
	high := p[8] + p[9]*x + (p[10]+p[11]*x)*x2 + (p[12]+p[13]*x+(p[14]+p[15]*x)*x2)*x4
	return low + high*(x4*x4)
}

// panel is a function between two times. Its coordinate runs from -1 to 1, and
// is linear in the logarithm of the distance from the origin.
type panel struct {
	from, to  Time
	origin    float64
	side      float64 // 1 if the panel lies after its origin, -1 if before
	nearest   float64 // the least distance that the coordinate covers
	middle    float64 // the distance at coordinate 0
	logMiddle float64
	half      float64 // the change in its logarithm from there to coordinate 1
	log       vector  // the function's logarithm, in powers of the coordinate
	err       float64 // relative
	peak      float64 // about the greatest value, and no less
	span      float64 // the range of the logarithm
	mass      float64
	massErr   float64 // the relative error that quadrature adds to it
	before    Value   // the integral of the function up to the panel
}

func newPanel(from, to Time, origin, side float64) panel {
	a, b := max(side*from.Since(origin), tiny), max(side*to.Since(origin), tiny)
	half := math.Log(b/a) / 2
	if math.IsInf(half, 0) {
		half = (math.Log(b) - math.Log(a)) / 2
	}
	return panel{from: from, to: to, origin: origin, side: side, nearest: min(a, b), half: half}.centred(math.Sqrt(a) * math.Sqrt(b))
}

func (p panel) centred(middle float64) panel {
	p.middle, p.logMiddle = middle, math.Log(middle)
	return p
}

// time returns the time at a coordinate.
func (p *panel) time(x float64) Time {
	return Time{p.origin, p.side * p.middle * math.Exp(x*p.half)}
}

// times returns the times of the nodes. Those at a break lie just inside.
func (p *panel) times() (t [order]Time) {
	for i := 1; i < order-1; i++ {
		t[i] = p.time(nodes[i])
	}
	t[0], t[order-1] = p.from, p.to
	if p.from.Offset == 0 {
		t[0].Offset = tiny
	}
	if p.to.Offset == 0 {
		t[order-1].Offset = -tiny
	}
	return t
}

func (p *panel) coordinate(distance float64) float64 {
	return max(-1, min(1, kernel.Log(max(distance, p.nearest)/p.middle)/p.half))
}

func (p *panel) at(t Time) Value {
	v := kernel.Exp(polynomial(&p.log, p.coordinate(t.beyond(p.side*t.Since(p.origin)))))
	return Value{v, v * p.err}
}

// addTo adds to y the function's logarithms at the distances offset + slope·x,
// and returns their coordinates in at.
func (p *panel) addTo(y, at, x *vector, slope, offset float64) {
	perMiddle := 1 / p.middle
	kernel.LogPolynomials(y[:], at[:], x[:], &p.log, slope*perMiddle, offset*perMiddle, 1/p.half)
}

// set makes the panel interpolate some logarithms. It returns the size of the
// last coefficients, and how much of that may be due to rounding.
func (p *panel) set(logs *vector) (tail, rounding float64) {
	c := interpolate(logs)
	p.log = inPowers(&c)
	top, bottom, slope := logs[0], logs[0], 0.0
	for i := 1; i < order; i++ {
		top, bottom = max(top, logs[i]), min(bottom, logs[i])
		slope = max(slope, math.Abs(logs[i]-logs[i-1])/(nodes[i]-nodes[i-1]))
	}
	p.span = top - bottom
	if p.span > 4 { // a sharp peak may stand between two nodes
		for x := -1.0; x < 1; x += 1.0 / 32 {
			top = max(top, polynomial(&p.log, x))
		}
	}
	p.peak = 2 * math.Exp(top)
	rounding = 1e-15 * (1 + max(top, -bottom) + slope/math.Abs(p.half))
	return math.Abs(c[order-1]) + math.Abs(c[order-2]), rounding
}

// powerLaw returns the panel that carries p on from its nearest node to its origin.
func (p *panel) powerLaw() panel {
	first := polynomial(&p.log, -1)
	exponent := (polynomial(&p.log, -0.9) - first) / (0.1 * p.half)
	q := p.centred(math.Sqrt(least) * math.Sqrt(tiny))
	q.to, q.nearest, q.half = Time{p.origin, tiny}, least, math.Log(tiny/least)/2
	rise := exponent * q.half
	q.log = vector{first - rise, rise}
	q.peak, q.span, q.err = 2*math.Exp(first+max(0, -2*rise)), 2*math.Abs(rise), 10*p.err
	return q
}
