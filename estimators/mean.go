package estimators

import (
	"math"

	"github.com/mcsim/mcsim/internal/kernel"
	"github.com/mcsim/mcsim/internal/tails"
)

// Batch gathers values quickly, one at a time, on their way into a [Mean]. It
// sums their distances from the first, so that a small spread is not lost
// beside a large mean.
type Batch struct {
	n              int64
	centre, s1, s2 float64
}

// Add gathers a value.
func (b *Batch) Add(x float64) {
	if b.n == 0 {
		b.centre = x
	}
	d := x - b.centre
	b.n++
	b.s1 += d
	b.s2 += float64(d * d)
}

// Mean is a tally of values whose mean is wanted. Callers read its fields and
// leave them as they are.
type Mean struct {
	N       int64 `json:"n,omitempty"`    // the number of values
	Lost    bool  `json:"lost,omitempty"` // a value was too large to square
	Sum     sum   `json:"sum,omitempty"`
	Squares sum   `json:"squares,omitempty"`
}

// Take moves the values of a batch into the tally, and empties the batch.
func (m *Mean) Take(b *Batch) {
	if b.n == 0 {
		return
	}
	n, c := float64(b.n), b.centre
	ok := m.Sum.addProduct(n, c) && m.Sum.addProduct(b.s1) &&
		m.Squares.addProduct(n, c, c) && m.Squares.addProduct(2*b.s1, c) && m.Squares.addProduct(b.s2)
	m.N, m.Lost = m.N+b.n, m.Lost || !ok
	*b = Batch{}
}

// Merge adds the values of another tally.
func (m *Mean) Merge(other *Mean) {
	m.N, m.Lost = m.N+other.N, m.Lost || other.Lost
	m.Sum.merge(other.Sum)
	m.Squares.merge(other.Squares)
}

// Reset empties the tally and keeps its memory.
func (m *Mean) Reset() { *m = Mean{Sum: m.Sum[:0], Squares: m.Squares[:0]} }

// Interval returns Student's interval for the mean of n independent values,
// of which those beyond N are zeros. The estimate is NaN if the values are
// too large or too small to square.
func (m *Mean) Interval(n int64, confidence float64) Interval {
	if m.lost() {
		return student(math.NaN(), math.NaN(), n, confidence)
	}
	count, s := whole(n), m.Sum.value()
	variance := m.scatter(n).over(count.times(count, whole(n-1)))
	return student(s.over(count), math.Sqrt(max(variance, 0)), n, confidence)
}

// lost reports whether the squares have overflowed or underflowed.
func (m *Mean) lost() bool { return m.Lost || m.Sum.tiny(1e-140) }

func (m *Moments) shapeLost() bool { return m.lost() || m.LostShape || m.Sum.tiny(1e-65) }

// scatter is n times the sum of the squared distances from the mean.
func (m *Mean) scatter(n int64) exact {
	s := m.Sum.value()
	return m.Squares.value().times(whole(n)).minus(s.times(s))
}

// Moments is a [Mean] that also knows the spread and shape of its values.
type Moments struct {
	Mean
	// LostShape says that a value was too large to raise to the fourth power.
	LostShape bool `json:"lost_shape,omitempty"`
	Cubes     sum  `json:"cubes,omitempty"`
	Fourths   sum  `json:"fourths,omitempty"`
}

// AddAll adds a column of finite values.
func (m *Moments) AddAll(x []float64) {
	if len(x) == 0 {
		return
	}
	c, s1, s2, s3, s4 := kernel.Moments(x)
	n := float64(len(x))
	m.Take(&Batch{int64(len(x)), c, s1, s2})
	ok := m.Cubes.addProduct(n, c, c, c) && m.Cubes.addProduct(s1, 3, c, c) &&
		m.Cubes.addProduct(s2, 3, c) && m.Cubes.addProduct(s3) &&
		m.Fourths.addProduct(n, c, c, c, c) && m.Fourths.addProduct(s1, 4, c, c, c) &&
		m.Fourths.addProduct(s2, 6, c, c) && m.Fourths.addProduct(s3, 4, c) && m.Fourths.addProduct(s4)
	m.LostShape = m.LostShape || !ok
}

// Merge adds the values of another tally.
func (m *Moments) Merge(other *Moments) {
	m.Mean.Merge(&other.Mean)
	m.LostShape = m.LostShape || other.LostShape
	m.Cubes.merge(other.Cubes)
	m.Fourths.merge(other.Fourths)
}

// Reset empties the tally and keeps its memory.
func (m *Moments) Reset() {
	m.Mean.Reset()
	m.LostShape, m.Cubes, m.Fourths = false, m.Cubes[:0], m.Fourths[:0]
}

// Shape returns the square of the skewness, and the kurtosis (3 for a normal).
// They are NaN if the values do not vary.
func (m *Moments) Shape() (skewSquared, kurtosis float64) {
	if m.shapeLost() {
		return math.NaN(), math.NaN()
	}
	n, s1, s2, s3, s4 := whole(m.N), m.Sum.value(), m.Squares.value(), m.Cubes.value(), m.Fourths.value()
	// Each is n^k times the k-th central moment.
	c2 := m.scatter(m.N)
	c3 := s3.times(n, n).minus(s2.times(s1, n, whole(3))).plus(s1.times(s1, s1, whole(2)))
	c4 := s4.times(n, n, n).minus(s3.times(s1, n, n, whole(4))).
		plus(s2.times(s1, s1, n, whole(6))).minus(s1.times(s1, s1, s1, whole(3)))
	return c3.times(c3).over(c2.times(c2, c2)), c4.over(c2.times(c2))
}

// StdDev returns the interval for the standard deviation. It is symmetric in
// the logarithm and takes its width from the kurtosis, so it does not assume
// that the values are normal.
func (m *Moments) StdDev(confidence float64) Interval {
	n := float64(m.N)
	s := m.Interval(m.N, confidence).Stderr * math.Sqrt(n)
	_, kurtosis := m.Shape()
	switch {
	case m.N < 2:
		return Interval{0, math.Inf(1), 0, math.Inf(1)}
	case m.shapeLost():
		return student(math.NaN(), math.NaN(), m.N, confidence)
	case s == 0:
		return Interval{}
	}
	relative := math.Sqrt(max(kurtosis-(n-3)/(n-1), 2/(n-1))/n) / 2
	factor := kernel.Exp(tails.Student(m.N, confidence) * relative)
	return Interval{s, s * relative, s / factor, s * factor}
}
