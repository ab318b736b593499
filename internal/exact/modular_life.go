package exact

import (
	"math"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// life is the time to the first failure of a divided plant. Each module is down
// for good from its own first failure on.
type life struct {
	*divided
	lookAt func(t float64) (status, error)
	breaks func(until float64) ([]float64, error)
	mean   *Answer
}

func (d *divided) firstLife(queries []spec.Query) []Answer {
	q := question{span: spec.FirstLife}
	for _, asked := range queries {
		if q.horizon = max(q.horizon, asked.Time); !asked.Kind.Traits().Timed {
			q.horizon = 0
			break
		}
	}
	if err := d.solveClasses(q, false); err != nil {
		return noAnswers(err, len(queries))
	}
	l, answers := &life{divided: d, lookAt: d.lookAt, breaks: d.breaks}, make([]Answer, len(queries))
	for i, q := range queries {
		answers[i] = l.answer(q)
	}
	return answers
}

func (l *life) answer(q spec.Query) Answer {
	switch q.Kind {
	case spec.Reliability, spec.Unreliability:
		s, err := l.lookAt(q.Time)
		if err != nil {
			return noAnswer(err)
		} else if q.Kind == spec.Reliability {
			return s.available()
		}
		return s.unavailable()
	case spec.MTTF:
		return l.mttf()
	case spec.LifeStdDev:
		return l.stdDev()
	case spec.ReliableLife:
		return l.reliableLife(q.Level)
	case spec.LifetimeProfit:
		const supported = structure.TimeInvariant&^(structure.Costs|structure.Preventive|structure.Negation) | unphased
		if err := l.Check(supported); err != nil {
			return noAnswer(noFactoring("%v", err))
		}
		return Answer{Value: -l.Economics.PurchaseCost}.plus(l.Economics.Revenue-l.Economics.ServiceCost, l.mttf())
	default:
		return noAnswer(errNoFactoring)
	}
}

// mttf is the integral of the reliability.
func (l *life) mttf() Answer {
	if l.mean == nil {
		l.mean = new(l.integrateTail(0, func(float64) float64 { return 1 }))
	}
	return *l.mean
}

// stdDev takes the variance as 2∫(m-t)F dt up to the mean m and 2∫(t-m)R dt
// beyond it, in which nothing cancels.
func (l *life) stdDev() Answer {
	mean := l.mttf()
	if mean.Reason != nil || math.IsInf(mean.Value, 1) {
		return mean
	}
	early := make([]quadrature.Sum, 1)
	if err := l.integrate(early, 0, mean.Value, func(t float64, s status) Answer { return s.down.times(2 * (mean.Value - t)) }); err != nil {
		return noAnswer(err)
	}
	variance := l.integrateTail(mean.Value, func(t float64) float64 { return 2 * (t - mean.Value) }).plus(1, fromSum(early[0]))
	if variance.Reason != nil {
		return variance
	}
	slack, spread := variance.Error+mean.Error*mean.Error, math.Sqrt(variance.Value)
	if spread == 0 {
		return Answer{Error: math.Sqrt(slack)}
	}
	return Answer{Value: spread, Error: min(slack/spread, math.Sqrt(slack))}.finite()
}

func (l *life) integrate(total []quadrature.Sum, from, to float64, f func(float64, status) Answer) error {
	breaks, err := l.breaks(to)
	if err != nil {
		return err
	}
	return quadrature.AddPieces(total, func(t float64, into []quadrature.Sum) error {
		s, err := l.lookAt(t)
		into[0] = toSum(f(t, s))
		return err
	}, from, to, breaks)
}

// integrateTail integrates the reliability times a weight that does not fall, from a time on.
func (l *life) integrateTail(from float64, weight func(t float64) float64) Answer {
	start, err := l.lookAt(0)
	if err != nil || start.up.Value == 0 {
		return Answer{Reason: err}
	}
	if end, err := l.lookAt(math.Inf(1)); err != nil || end.up.Value > 0 {
		return Answer{Value: math.Inf(1), Reason: err}
	}
	half, err := l.firstTime(0.01, func(s status) bool { return s.up.Value <= start.up.Value/2 })
	total, to := make([]quadrature.Sum, 1), max(half, from*1.5, math.SmallestNonzeroFloat64)
	for ; err == nil; from, to = to, 2*to {
		if err = l.integrate(total, from, to, func(t float64, s status) Answer { return s.up.times(weight(t)) }); err != nil {
			break
		}
		var rest float64
		if rest, err = l.boundTail(to, weight, 1e-11*total[0].Value); err == nil && rest <= 1e-11*total[0].Value {
			return fromSum(total[0]).plus(1, Answer{Error: rest}).finite()
		}
	}
	return noAnswer(err)
}

// boundTail bounds the integral beyond a time by a staircase, since reliability
// never rises. It stops early once that is more than enough.
func (l *life) boundTail(t float64, weight func(float64) float64, enough float64) (bound float64, err error) {
	for ratio := 2.0; bound <= enough; t, ratio = t*ratio, min(2*ratio, 16) {
		if t > math.MaxFloat64/64 {
			return 0, ctmc.ErrRange
		}
		s, err := l.lookAt(t)
		if err != nil || s.up.Value < 1e-250 {
			return bound, err
		}
		bound += s.up.Value * t * (ratio - 1) * weight(t*ratio)
	}
	return bound, nil
}

// firstTime finds by bisection, to a relative precision, when something becomes true for good.
func (l *life) firstTime(precision float64, reached func(status) bool) (float64, error) {
	low, high := 0.0, math.Inf(1)
	for t := 0.0; ; {
		s, err := l.lookAt(t)
		if err != nil {
			return 0, err
		}
		if reached(s) {
			high = t
		} else {
			low = t
		}
		switch {
		case high-low <= precision*low || high < 1e-300:
			return high, nil
		case low > 1e300:
			return 0, ctmc.ErrRange
		case t == 0:
			t = 1
		case math.IsInf(high, 1):
			t = 4 * low
		case low == 0:
			t = high / 16
		default:
			t = low + (high-low)/2
		}
	}
}

// reliableLife brackets the time between those at which the reliability may, and must, have fallen to the level.
func (l *life) reliableLife(level float64) Answer {
	// The smaller of the two chances has the more digits to go by.
	past := func(s status, slack float64) bool {
		if level > 0.5 {
			return s.down.Value+slack >= 1-level
		}
		return s.up.Value-slack <= level
	}
	start, err := l.lookAt(0)
	if err != nil || past(start, 0) {
		return Answer{Reason: err}
	}
	// A level that reliability only tends to is never reached, whichever way the limit has been rounded.
	if end, err := l.lookAt(math.Inf(1)); err != nil || !past(end, -end.down.Error-1e-14*min(level, 1-level)) {
		return Answer{Value: math.Inf(1), Reason: err}
	}
	var times [3]float64
	for i := range times {
		if times[i], err = l.firstTime(1e-15, func(s status) bool { return past(s, float64(1-i)*s.down.Error) }); err != nil {
			return noAnswer(err)
		}
	}
	return Answer{Value: times[1], Error: times[2] - times[0] + 2e-12*times[1]}
}
