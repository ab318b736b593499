package estimators

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/numeric/tails"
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

// Mean is a tally of values whose mean is wanted.
type Mean struct {
	n            int64
	overflowed   bool
	sum, squares sum
}

// Len returns the number of values.
func (m *Mean) Len() int64 { return m.n }

// Take moves the values of a batch into the tally, and empties the batch.
func (m *Mean) Take(b *Batch) {
	if b.n == 0 {
		return
	}
	n, c := float64(b.n), b.centre
	ok := m.sum.addProduct(n, c) && m.sum.addProduct(b.s1) &&
		m.squares.addProduct(n, c, c) && m.squares.addProduct(2*b.s1, c) && m.squares.addProduct(b.s2)
	m.n, m.overflowed = m.n+b.n, m.overflowed || !ok
	*b = Batch{}
}

// Merge adds the values of another tally.
func (m *Mean) Merge(other *Mean) {
	m.n, m.overflowed = m.n+other.n, m.overflowed || other.overflowed
	m.sum.merge(other.sum)
	m.squares.merge(other.squares)
}

// Reset empties the tally and keeps its memory.
func (m *Mean) Reset() { *m = Mean{sum: m.sum[:0], squares: m.squares[:0]} }

// Interval returns Student's interval for the mean of n independent values,
// of which those beyond Len are zeros, so n is at least Len. The estimate is NaN
// if a value is not finite, or the values are too large or too small to square.
func (m *Mean) Interval(n int64, confidence float64) Interval {
	if n < m.n {
		return meaningless()
	}
	if m.lost() {
		return student(math.NaN(), math.NaN(), n, confidence)
	}
	count, s := whole(n), m.sum.value()
	variance := m.scatter(n).over(count.times(count, whole(n-1)))
	return student(s.over(count), math.Sqrt(max(variance, 0)), n, confidence)
}

// lost reports whether the squares have overflowed or underflowed.
func (m *Mean) lost() bool { return m.overflowed || m.sum.tiny(1e-140) }

func (m *Moments) shapeLost() bool { return m.mean.lost() || m.overflowed || m.mean.sum.tiny(1e-65) }

// scatter is n times the sum of the squared distances from the mean.
func (m *Mean) scatter(n int64) exact {
	s := m.sum.value()
	return m.squares.value().times(whole(n)).minus(s.times(s))
}

// Moments is a tally of values whose mean, spread and shape are wanted.
type Moments struct {
	mean           Mean
	overflowed     bool // in the higher powers
	cubes, fourths sum
}

// Len returns the number of values.
func (m *Moments) Len() int64 { return m.mean.n }

// Mean returns Student's interval for the mean, as [Mean.Interval] does.
func (m *Moments) Mean(confidence float64) Interval { return m.mean.Interval(m.mean.n, confidence) }

// AddAll adds a column of finite values.
func (m *Moments) AddAll(x []float64) {
	if len(x) == 0 {
		return
	}
	c, s1, s2, s3, s4 := kernel.Moments(x)
	n := float64(len(x))
	m.mean.Take(&Batch{int64(len(x)), c, s1, s2})
	ok := m.cubes.addProduct(n, c, c, c) && m.cubes.addProduct(s1, 3, c, c) &&
		m.cubes.addProduct(s2, 3, c) && m.cubes.addProduct(s3) &&
		m.fourths.addProduct(n, c, c, c, c) && m.fourths.addProduct(s1, 4, c, c, c) &&
		m.fourths.addProduct(s2, 6, c, c) && m.fourths.addProduct(s3, 4, c) && m.fourths.addProduct(s4)
	m.overflowed = m.overflowed || !ok
}

// Merge adds the values of another tally.
func (m *Moments) Merge(other *Moments) {
	m.mean.Merge(&other.mean)
	m.overflowed = m.overflowed || other.overflowed
	m.cubes.merge(other.cubes)
	m.fourths.merge(other.fourths)
}

// Reset empties the tally and keeps its memory.
func (m *Moments) Reset() {
	m.mean.Reset()
	m.overflowed, m.cubes, m.fourths = false, m.cubes[:0], m.fourths[:0]
}

// Shape returns the square of the skewness, and the kurtosis (3 for a normal).
// They are NaN if the values do not vary.
func (m *Moments) Shape() (skewSquared, kurtosis float64) {
	if m.shapeLost() {
		return math.NaN(), math.NaN()
	}
	n, s1, s2, s3, s4 := whole(m.mean.n), m.mean.sum.value(), m.mean.squares.value(), m.cubes.value(), m.fourths.value()
	// Each is n^k times the k-th central moment.
	c2 := m.mean.scatter(m.mean.n)
	c3 := s3.times(n, n).minus(s2.times(s1, n, whole(3))).plus(s1.times(s1, s1, whole(2)))
	c4 := s4.times(n, n, n).minus(s3.times(s1, n, n, whole(4))).
		plus(s2.times(s1, s1, n, whole(6))).minus(s1.times(s1, s1, s1, whole(3)))
	return c3.times(c3).over(c2.times(c2, c2)), c4.over(c2.times(c2))
}

// StdDev returns the interval for the standard deviation. It is symmetric in
// the logarithm and takes its width from the kurtosis, so it does not assume
// that the values are normal.
func (m *Moments) StdDev(confidence float64) Interval {
	n := float64(m.mean.n)
	s := m.Mean(confidence).Stderr * math.Sqrt(n)
	_, kurtosis := m.Shape()
	switch {
	case !isLevel(confidence):
		return meaningless()
	case m.mean.n < 2:
		return Interval{0, math.Inf(1), 0, math.Inf(1)}
	case m.shapeLost():
		return student(math.NaN(), math.NaN(), m.mean.n, confidence)
	case s == 0:
		return Interval{}
	}
	relative := math.Sqrt(max(kurtosis-(n-3)/(n-1), 2/(n-1))/n) / 2
	factor := kernel.Exp(tails.Student(m.mean.n, confidence) * relative)
	return Interval{s, s * relative, s / factor, s * factor}
}
