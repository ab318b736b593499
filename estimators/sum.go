package estimators

import (
	"math"
	"math/big"
	"slices"
)

// sum is a number held exactly as floats that do not overlap (an expansion,
// after Shewchuk). It is seldom longer than three or four.
type sum []float64

// huge bounds the terms, so that no sum of them overflows. A tally that is
// given a larger one counts it as lost.
const huge = 1e280

func (s *sum) add(x float64) {
	kept := (*s)[:0]
	for _, y := range *s {
		high := x + y
		back := high - x
		if low := (x - (high - back)) + (y - back); low != 0 {
			kept = append(kept, low)
		}
		x = high
	}
	if x != 0 {
		kept = append(kept, x)
	}
	*s = kept
}

// addProduct adds x times the factors, and reports whether that was in range.
func (s *sum) addProduct(x float64, factors ...float64) bool {
	switch {
	case x == 0:
		return true
	case !(math.Abs(x) < huge):
		return false
	case len(factors) == 0:
		s.add(x)
		return true
	}
	high := float64(x * factors[0])
	return s.addProduct(high, factors[1:]...) && s.addProduct(math.FMA(x, factors[0], -high), factors[1:]...)
}

// tiny reports whether the sum lies between 0 and a limit.
func (s sum) tiny(limit float64) bool {
	x, _ := s.value().Float64()
	return x != 0 && math.Abs(x) < limit
}

func (s *sum) merge(other sum) {
	if len(other) > 0 && len(*s) > 0 && &other[0] == &(*s)[0] { // a tally merges with itself
		other = slices.Clone(other)
	}
	for _, x := range other {
		s.add(x)
	}
}

// exact is a number in which sums and products are never rounded.
type exact struct{ *big.Float }

func newExact() exact { return exact{new(big.Float).SetPrec(big.MaxPrec)} }

func whole(n int64) exact { return exact{newExact().SetInt64(n)} }

func (s sum) value() exact {
	total := newExact()
	for _, x := range s {
		total.Add(total.Float, big.NewFloat(x))
	}
	return total
}

func (a exact) times(factors ...exact) exact {
	for _, b := range factors {
		a = exact{newExact().Mul(a.Float, b.Float)}
	}
	return a
}

func (a exact) plus(b exact) exact  { return exact{newExact().Add(a.Float, b.Float)} }
func (a exact) minus(b exact) exact { return exact{newExact().Sub(a.Float, b.Float)} }

// over rounds a/b to a float, and is NaN if b is 0.
func (a exact) over(b exact) float64 {
	if b.Sign() == 0 {
		return math.NaN()
	}
	x, _ := new(big.Float).SetPrec(53).Quo(a.Float, b.Float).Float64()
	return x
}
