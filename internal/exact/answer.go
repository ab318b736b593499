package exact

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/result"
)

// Answer is an exact value, or the reason why there is none.
type Answer struct {
	Value  float64 // NaN if there is a Reason
	Error  float64 // a bound on the absolute error of Value
	Reason error
}

func noAnswer(reason error) Answer { return Answer{Value: math.NaN(), Reason: reason} }

// Fill puts the value, if there is one, into a row.
func (a Answer) Fill(row *result.Row) {
	if a.Reason == nil {
		row.Exact = new(result.Value(a.Value))
	}
	if a.Reason == nil && !math.IsInf(a.Value, 0) {
		row.ExactError = new(result.Value(a.Error))
	}
}

func noAnswers(reason error, n int) []Answer { return slices.Repeat([]Answer{noAnswer(reason)}, n) }

// unless returns the answer if there is no reason against it.
func (a Answer) unless(reason error) Answer {
	if reason != nil {
		return noAnswer(reason)
	}
	return a
}

// finite keeps an overflow from passing for a value that is truly infinite.
func (a Answer) finite() Answer {
	if math.IsInf(a.Value, 0) {
		return noAnswer(ctmc.ErrRange)
	}
	return a
}

// plus returns a + factor*b.
func (a Answer) plus(factor float64, b Answer) Answer {
	switch {
	case a.Reason != nil || factor == 0:
		return a
	case b.Reason != nil:
		return b
	}
	term := factor * b.Value
	return Answer{Value: a.Value + term, Error: a.Error + math.Abs(factor)*b.Error + 0x1p-52*math.Abs(term)}
}

func (a Answer) times(factor float64) Answer { return Answer{}.plus(factor, a) }

// over returns a/b, which is infinite if only b is 0.
func (a Answer) over(b Answer, bothZero error) Answer {
	switch {
	case a.Reason != nil:
		return a
	case b.Reason != nil:
		return b
	case a.Value == 0 && b.Value == 0:
		return noAnswer(bothZero)
	case b.Value == 0:
		return Answer{Value: math.Copysign(math.Inf(1), a.Value)}
	}
	ratio := a.Value / b.Value
	return Answer{Value: ratio, Error: (a.Error + math.Abs(ratio)*b.Error) / math.Abs(b.Value)}
}

// part returns own/whole, given also the rest of the whole. Above a half it is 1
// minus its complement, so that rounding cannot look like a chance of failure.
func part(own, rest Answer, whole float64) Answer {
	if own.Value > whole/2 {
		return Answer{Value: 1 - rest.Value/whole, Error: rest.Error / whole}
	}
	return Answer{Value: own.Value / whole, Error: own.Error / whole}
}

func toSum(a Answer) quadrature.Sum   { return quadrature.Sum{Value: a.Value, Error: a.Error} }
func fromSum(s quadrature.Sum) Answer { return Answer{Value: s.Value, Error: s.Error} }
