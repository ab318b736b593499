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

// Ratio is a tally of independent pairs (x, y), for the mean of x over the
// mean of y. Callers read its fields and leave them as they are.
type Ratio struct {
	X       Mean  `json:"x"`
	Y       Mean  `json:"y"`
	Cross   sum   `json:"cross,omitempty"`
	NonZero int64 `json:"non_zero,omitempty"` // the pairs whose x is not 0
}

// Take moves the pairs of a batch into the tally, and empties the batch.
func (r *Ratio) Take(p *Pairs) {
	x, y := &p.x, &p.y
	ok := r.Cross.addProduct(float64(x.n), x.centre, y.centre) && r.Cross.addProduct(x.s1, y.centre) &&
		r.Cross.addProduct(y.s1, x.centre) && r.Cross.addProduct(p.cross)
	r.X.Lost = r.X.Lost || !ok
	r.NonZero += p.nonZero
	r.X.Take(x)
	r.Y.Take(y)
	*p = Pairs{}
}

// Merge adds the pairs of another tally.
func (r *Ratio) Merge(other *Ratio) {
	r.X.Merge(&other.X)
	r.Y.Merge(&other.Y)
	r.Cross.merge(other.Cross)
	r.NonZero += other.NonZero
}

// Reset empties the tally and keeps its memory.
func (r *Ratio) Reset() {
	r.X.Reset()
	r.Y.Reset()
	r.Cross, r.NonZero = r.Cross[:0], 0
}

// Interval returns the delta method's interval for the ratio. Pairs of two
// zeros need not have been added. The estimate is NaN if every y is 0.
func (r *Ratio) Interval(confidence float64) Interval {
	n := r.X.N
	if r.X.lost() || r.Y.lost() {
		return student(math.NaN(), math.NaN(), n, confidence)
	}
	x, y := r.X.Sum.value(), r.Y.Sum.value()
	// The sum of (x - ratio*y)^2, times the square of the sum of y.
	residual := r.X.Squares.value().times(y, y).minus(r.Cross.value().times(x, y, whole(2))).plus(r.Y.Squares.value().times(x, x))
	variance := residual.times(whole(n)).over(y.times(y, y, y, whole(n-1)))
	return student(x.over(y), math.Sqrt(max(variance, 0)), n, confidence)
}
