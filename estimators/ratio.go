package estimators

import "math"

// Pairs gathers pairs of values on their way into a [Ratio].
type Pairs struct {
	x, y    Batch
	cross   float64
	nonZero int64
}

// Add gathers a pair.
func (p *Pairs) Add(x, y float64) {
	p.x.Add(x)
	p.y.Add(y)
	p.cross += float64((x - p.x.centre) * (y - p.y.centre))
	if x != 0 {
		p.nonZero++
	}
}

// AddAll gathers the pairs (x[i], y[i]), as [Pairs.Add] would but faster. It
// panics if y is shorter than x.
func (p *Pairs) AddAll(x, y []float64) {
	if len(y) < len(x) {
		panic("estimators: AddAll has fewer y than x")
	}
	if len(x) == 0 {
		return
	}
	if p.x.n == 0 {
		p.x.centre, p.y.centre = x[0], y[0]
	}
	// The sums are local, so that they stay in registers.
	x1, x2, y1, y2, cross, nonZero := p.x.s1, p.x.s2, p.y.s1, p.y.s2, p.cross, p.nonZero
	for i, v := range x {
		dx, dy := v-p.x.centre, y[i]-p.y.centre
		x1, x2, y1, y2, cross = x1+dx, x2+float64(dx*dx), y1+dy, y2+float64(dy*dy), cross+float64(dx*dy)
		if math.Float64bits(v)<<1 != 0 { // v != 0, without a branch
			nonZero++
		}
	}
	p.x.s1, p.x.s2, p.y.s1, p.y.s2, p.cross, p.nonZero = x1, x2, y1, y2, cross, nonZero
	p.x.n += int64(len(x))
	p.y.n += int64(len(x))
}

// Ratio is a tally of independent pairs (x, y), for the mean of x over the mean of y.
type Ratio struct {
	x, y    Mean
	cross   sum
	nonZero int64
}

// Len returns the number of pairs, and how many of them have an x that is not 0.
func (r *Ratio) Len() (pairs, nonZero int64) { return r.x.n, r.nonZero }

// Take moves the pairs of a batch into the tally, and empties the batch.
func (r *Ratio) Take(p *Pairs) {
	x, y := &p.x, &p.y
	ok := r.cross.addProduct(float64(x.n), x.centre, y.centre) && r.cross.addProduct(x.s1, y.centre) &&
		r.cross.addProduct(y.s1, x.centre) && r.cross.addProduct(p.cross)
	r.x.overflowed = r.x.overflowed || !ok
	r.nonZero += p.nonZero
	r.x.Take(x)
	r.y.Take(y)
	*p = Pairs{}
}

// Merge adds the pairs of another tally.
func (r *Ratio) Merge(other *Ratio) {
	r.x.Merge(&other.x)
	r.y.Merge(&other.y)
	r.cross.merge(other.cross)
	r.nonZero += other.nonZero
}

// Reset empties the tally and keeps its memory.
func (r *Ratio) Reset() {
	r.x.Reset()
	r.y.Reset()
	r.cross, r.nonZero = r.cross[:0], 0
}

// Interval returns the delta method's interval for the ratio. Pairs of two
// zeros need not have been added. The estimate is NaN if every y is 0.
func (r *Ratio) Interval(confidence float64) Interval {
	n := r.x.n
	if r.x.lost() || r.y.lost() {
		return student(math.NaN(), math.NaN(), n, confidence)
	}
	x, y := r.x.sum.value(), r.y.sum.value()
	// The sum of (x - ratio*y)^2, times the square of the sum of y.
	residual := r.x.squares.value().times(y, y).minus(r.cross.value().times(x, y, whole(2))).plus(r.y.squares.value().times(x, x))
	variance := residual.times(whole(n)).over(y.times(y, y, y, whole(n-1)))
	return student(x.over(y), math.Sqrt(max(variance, 0)), n, confidence)
}
