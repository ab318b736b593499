package estimators

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/tails"
)

// A value's bin is its sign, its exponent and the first binBits of its fraction, so bins
// are at most 0.1% wide, whatever the scale.
const (
	binBits = 10
	pages   = 1 << 12
)

type bin struct {
	count     int64
	low, high uint64 // the bits of the values of least and greatest size
}

type page [1 << binBits]bin

// Quantiles is a tally of values whose quantiles are wanted. They may be
// negative or infinite. Its size depends on their range, and not on their number.
type Quantiles struct {
	n     int64
	pages [pages]*page
}

// AddAll adds a column of values.
func (q *Quantiles) AddAll(x []float64) {
	for _, v := range x {
		word := math.Float64bits(v + 0) // the sum turns -0 into 0
		q.add(bin{1, word, word})
	}
}

func (q *Quantiles) add(b bin) {
	p := q.pages[b.low>>52%pages]
	if p == nil {
		p = new(page)
		q.pages[b.low>>52%pages] = p
	}
	into := &p[b.low>>(52-binBits)%(1<<binBits)]
	if into.count == 0 {
		into.low = b.low
	}
	*into = bin{into.count + b.count, min(into.low, b.low), max(into.high, b.high)}
	q.n += b.count
}

// bins yields the bins that hold something, in the order of their bits.
func (q *Quantiles) bins(yield func(bin) bool) {
	for _, p := range &q.pages {
		for i := 0; p != nil && i < len(p); i++ {
			if p[i].count > 0 && !yield(p[i]) {
				return
			}
		}
	}
}

// span is a bin with its least and greatest values as numbers.
type span struct {
	count     int64
	low, high float64
}

// ascending lists the bins in the order of their values. The bits of negative
// values come after all others, and grow as the values fall.
func (q *Quantiles) ascending() []span {
	var negative, others []span
	for b := range q.bins {
		if low, high := math.Float64frombits(b.low), math.Float64frombits(b.high); math.Signbit(low) {
			negative = append(negative, span{b.count, high, low})
		} else {
			others = append(others, span{b.count, low, high})
		}
	}
	slices.Reverse(negative)
	return append(negative, others...)
}

// Merge adds the values of another tally.
func (q *Quantiles) Merge(other *Quantiles) {
	for b := range other.bins {
		q.add(b)
	}
}

// Reset empties the tally and keeps its memory.
func (q *Quantiles) Reset() {
	q.n = 0
	for _, p := range &q.pages {
		if p != nil {
			clear(p[:])
		}
	}
}

// Interval returns the interval for the least value that a share p of all
// values do not pass. Its bounds are order statistics, so it assumes nothing
// about the distribution. A bound that the values are too few to set is infinite,
// except that a tally with no negative value is taken to hold lives, and has a
// lower bound of at least 0. The estimate is NaN if there is no value, or a NaN among them.
func (q *Quantiles) Interval(p, confidence float64) Interval {
	if !(0 <= p && p <= 1) || !isLevel(confidence) {
		return meaningless()
	}
	spans := q.ascending()
	switch {
	case len(spans) == 0:
		return Interval{math.NaN(), math.Inf(1), 0, math.Inf(1)}
	case math.IsNaN(spans[0].low) || math.IsNaN(spans[len(spans)-1].high):
		return student(math.NaN(), math.NaN(), q.n, confidence)
	}
	lowRank, rank, highRank := tails.Ranks(q.n, p, confidence)
	var in Interval
	in.Estimate, _, _ = ranked(spans, rank)
	_, in.Low, _ = ranked(spans, lowRank)
	_, _, in.High = ranked(spans, highRank)
	if in.Low != in.High {
		in.Stderr = (in.High - in.Low) / (2 * tails.Normal(confidence))
	}
	return in
}

// ranked places the value of a rank within its bin. Where the values look
// evenly spread, it interpolates. Where the bin is much fuller or emptier than
// the one before, as at a fixed life, low and high are the bin's extremes.
func ranked(spans []span, rank int64) (value, low, high float64) {
	switch {
	case rank < 1 && spans[0].low < 0:
		return math.Inf(-1), math.Inf(-1), math.Inf(-1)
	case rank < 1:
		return 0, 0, 0
	}
	var before int64
	for _, b := range spans {
		if rank > b.count {
			rank, before = rank-b.count, b.count
			continue
		}
		low, high = b.low, b.high
		if low == high {
			return low, low, high
		}
		value = low + (high-low)*float64(rank-1)/float64(b.count-1)
		if gap, mean := math.Abs(float64(b.count-before)), float64(b.count+before)/2; gap < 6*math.Sqrt(mean)+mean/20 {
			return value, value, value
		}
		return value, low, high
	}
	return math.Inf(1), math.Inf(1), math.Inf(1)
}

// MarshalJSON implements [json.Marshaler]. Each bin is its count, the distance
// of its least value from the bin before, and its width, counted in floats.
func (q Quantiles) MarshalJSON() ([]byte, error) {
	bins, last := [][3]uint64{}, uint64(0)
	for b := range q.bins {
		bins = append(bins, [3]uint64{uint64(b.count), b.low - last, b.high - b.low})
		last = b.high
	}
	return json.Marshal(bins)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (q *Quantiles) UnmarshalJSON(text []byte) error {
	var bins [][3]uint64
	if err := json.Unmarshal(text, &bins); err != nil {
		return err
	}
	q.Reset()
	var last uint64
	for _, saved := range bins {
		b := bin{int64(saved[0]), last + saved[1], last + saved[1] + saved[2]}
		if b.count < 1 || q.n+b.count < 0 || b.low < last || b.high < b.low || b.high>>(52-binBits) != b.low>>(52-binBits) {
			return errors.New("a bin of quantiles is out of order")
		}
		q.add(b)
		last = b.high
	}
	return nil
}
