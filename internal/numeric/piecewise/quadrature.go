package piecewise

import (
	"cmp"
	"math"
	"slices"
)

// The Gauss-Kronrod pair of 7 and 15 points, as in QUADPACK (Piessens and others, 1983).
const points = 15

var abscissae, kronrod, gauss = func() (x, k, g [points]float64) {
	for i, row := range [][3]float64{
		{0.991455371120812639206854697526329, 0.022935322010529224963732008058970, 0},
		{0.949107912342758524526189684047851, 0.063092092629978553290700663189204, 0.129484966168869693270611432679082},
		{0.864864423359769072789712788640926, 0.104790010322250183839876322541518, 0},
		{0.741531185599394439863864773280788, 0.140653259715525918745189590510238, 0.279705391489276667901467771423780},
		{0.586087235467691130294144838258730, 0.169004726639267902826583426598550, 0},
		{0.405845151377397166906606412076961, 0.190350578064785409913256402421014, 0.381830050505118944950369775488975},
		{0.207784955007898467600689403773245, 0.204432940075298892414161999234649, 0},
		{0, 0.209482141084727828012999174891714, 0.417959183673469387755102040816327},
	} {
		j := points - 1 - i
		x[i], x[j], k[i], k[j], g[i], g[j] = -row[0], row[0], row[1], row[1], row[2], row[2]
	}
	return x, k, g
}()

// precision is the share of an integral that one piece of it may be wrong by.
const precision = tolerance / 20

// estimate applies the rules to samples of a positive, analytic function. It
// also tells whether the greatest sample lies in the upper half.
func estimate(y *[points]float64) (sum, err float64, upper bool) {
	rough, top := 0.0, 0
	for i, v := range y {
		sum += kronrod[i] * v
		rough += gauss[i] * v
		if v > y[top] {
			top = i
		}
	}
	if sum == 0 {
		return 0, 0, false
	}
	// The rules have degrees 13 and 23, so the error of the second is about
	// the 1.7th power of that of the first. The power 1.5 leaves a margin.
	share := math.Abs(sum-rough) / sum
	err = sum * share * math.Sqrt(share)
	if share > 1e-3 { // the peak may exceed the samples by as much as they exceed their neighbours
		err *= min(y[top]/min(y[max(top-1, 0)], y[min(top+1, points-1)]), 1e30)
	}
	return sum, err, top > points/2
}

// cell is a stretch over which one panel, or the product of two, is integrated.
// The variable is the distance from the origin of the panel that is nearer to
// its own, since the other distance then follows without loss of digits.
type cell struct {
	near, far    *panel  // far may be nil
	start, width float64 // of the distance from near's origin
	total        float64 // the sum of the signed distances from both origins
}

type ranked struct {
	bound float64
	cell  int
}

// sample is what one point of a panel gave to an integral.
type sample struct{ coordinate, weight float64 }

// integrator adds up cells, the greatest first, so that the rest need few digits.
type integrator struct {
	cells   []cell
	ranks   []ranked
	known   float64 // a part of the whole that comes from elsewhere
	sum     Value
	steps   float64
	watched *panel // its samples are kept
	samples []sample
}

func (r *integrator) add(c cell) {
	bound := min(c.near.mass, c.near.peak*c.width)
	if c.far != nil {
		bound = min(bound*c.far.peak, c.far.mass*c.near.peak)
	}
	r.ranks = append(r.ranks, ranked{bound, len(r.cells)})
	r.cells = append(r.cells, c)
}

// integrate returns the sum of the cells that have been added, and forgets them.
func (c Calculus) integrate(known float64) Value {
	r := &c.rule
	r.known, r.sum, r.steps = known, Value{}, 50+100*float64(len(r.cells))
	slices.SortFunc(r.ranks, func(a, b ranked) int { return cmp.Compare(b.bound, a.bound) })
	for _, rank := range r.ranks {
		if rank.bound <= precision/10*(r.known+r.sum.V) {
			r.sum.Err += rank.bound
			continue
		}
		cell := &r.cells[rank.cell]
		if cell.width <= cell.start {
			r.bisect(cell, false, 0, cell.width, 0)
			continue
		}
		low := math.Log(max(cell.start, cell.near.nearest) / cell.near.middle)
		if high := math.Log((cell.start + cell.width) / cell.near.middle); high > low {
			r.bisect(cell, true, low, high, 0)
		}
	}
	r.cells, r.ranks = r.cells[:0], r.ranks[:0]
	c.Work(r.steps)
	return r.sum
}

// bisect integrates a part of a cell, in the logarithm of the distance over
// that of the panel's middle, or else in the distance from the cell's start.
func (r *integrator) bisect(c *cell, logarithmic bool, low, high float64, depth int) {
	near, far := c.near, c.far
	centre, radius := (low+high)/2, (high-low)/2
	var distance, own, other, y [points]float64
	perHalf := 1 / near.half
	if logarithmic {
		base := math.Log(near.middle)
		for i, x := range abscissae {
			u := centre + radius*x
			own[i], y[i] = u*perHalf, u+base
		}
		if far != nil {
			for i, x := range abscissae {
				distance[i] = near.middle * math.Exp(centre+radius*x)
			}
		}
	} else {
		for i, x := range abscissae {
			distance[i] = c.start + (centre + radius*x)
			own[i] = math.Log(distance[i]/near.middle) * perHalf
		}
	}
	inherited := near.err
	r.steps += 350
	if far != nil {
		inherited += far.err
		r.steps += 450
		perMiddle, perHalf := far.side/far.middle, 1/far.half
		for i, d := range distance {
			other[i] = math.Log((c.total-near.side*d)*perMiddle) * perHalf
		}
		for i, x := range other {
			if !(math.Abs(x) <= 1) { // by rounding
				other[i] = far.coordinate(far.side * (c.total - near.side*distance[i]))
			}
			y[i] += polynomial(&far.log, other[i])
		}
	}
	for i, x := range own {
		y[i] = radius * math.Exp(y[i]+polynomial(&near.log, x))
	}
	sum, err, upper := estimate(&y)
	if err > precision*(r.known+r.sum.V+sum) && depth < 14 {
		first, second := [2]float64{low, centre}, [2]float64{centre, high}
		if upper {
			first, second = second, first
		}
		r.bisect(c, logarithmic, first[0], first[1], depth+1)
		r.bisect(c, logarithmic, second[0], second[1], depth+1)
		return
	}
	r.sum = r.sum.Plus(Value{sum, err + inherited*sum})
	if r.watched != nil {
		if r.watched == far {
			own = other
		}
		for i, x := range own {
			r.samples = append(r.samples, sample{x, kronrod[i] * y[i]})
		}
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

// addPair adds the cells of the integral of p(s) q(t-s) over the s between two
// times within p.
func (r *integrator) addPair(p, q *panel, from, to, t Time) {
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
