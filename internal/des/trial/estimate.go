package trial

import (
	"fmt"
	"math"

	"github.com/mcsim/mcsim/estimators"
)

// Estimate is an interval and what must be said about it. The estimate itself
// is NaN if there is none.
type Estimate struct {
	estimators.Interval
	Notes []string
	// Shaky says that more runs are needed before the interval can be trusted.
	Shaky bool
	// Unvaried says that every sample gave the same value, so that the
	// interval only bounds what may have been missed.
	Unvaried bool
	// Inconclusive says that the interval must not be used.
	Inconclusive bool
	// Final says that more runs would not help.
	Final bool
	// Controlled says that control variates have narrowed it.
	Controlled bool
}

// Warn marks an estimate as shaky, and says why.
func (e Estimate) Warn(format string, args ...any) Estimate {
	e.Shaky, e.Notes = true, append(e.Notes, fmt.Sprintf(format, args...))
	return e
}

// Withdraw marks an estimate as inconclusive, and says why.
func (e Estimate) Withdraw(format string, args ...any) Estimate {
	e.Stderr, e.Low, e.High = math.Inf(1), math.Inf(-1), math.Inf(1)
	e.Inconclusive, e.Notes = true, nil
	return e.Warn("inconclusive: "+format, args...)
}

// GiveUp marks an estimate as inconclusive however many runs are made.
func (e Estimate) GiveUp(format string, args ...any) Estimate {
	e.Final = true
	return e.Withdraw(format, args...)
}

// Unknown is the estimate of something about which the runs say nothing.
func Unknown(format string, args ...any) Estimate {
	return Estimate{Interval: estimators.Interval{Estimate: math.NaN()}}.Withdraw(format, args...)
}

// Unknowable is [Unknown] where more runs would say nothing either.
func Unknowable(format string, args ...any) Estimate {
	e := Unknown(format, args...)
	e.Final = true
	return e
}

// Map turns an estimate of x into one of offset + factor*x.
func (e Estimate) Map(offset, factor float64) Estimate {
	if factor == 0 {
		e.Interval = estimators.Interval{Estimate: offset, Low: offset, High: offset}
		return e
	}
	// The cast rounds the product. Without it, the compiler would fuse the product
	// with the sum on some processors, and the last bit would depend on the machine.
	at := func(x float64) float64 { return offset + float64(factor*x) }
	wide := e.Low < e.High
	e.Interval = estimators.Interval{
		Estimate: at(e.Estimate), Stderr: math.Abs(factor) * e.Stderr,
		Low: min(at(e.Low), at(e.High)), High: max(at(e.Low), at(e.High)),
	}
	if wide && offset != 0 { // rounding must not make the interval narrower
		e.Low, e.High = math.Nextafter(e.Low, math.Inf(-1)), math.Nextafter(e.High, math.Inf(1))
	}
	return e
}

// The number of samples, or of those that are not zero, from which the normal
// approximation is trusted, and from which it is used as it stands.
const (
	fewSamples = 30
	manyHits   = 100
)

// Chance is the estimate of a chance that came up hits times in n samples.
func Chance(hits, n int64, confidence float64) Estimate {
	e := Estimate{Interval: estimators.Proportion(hits, n, confidence)}
	if hits == 0 || hits == n {
		e.Unvaried = true
		e.Notes = []string{"every run gave the same answer, so the interval is only a bound"}
	}
	return e
}

// Amount judges the interval of a mean over n samples, hits of which were not
// zero. If they never varied, it allows for a sample that differs by scale.
func Amount(in estimators.Interval, hits, n int64, scale, confidence float64) Estimate {
	e := Estimate{Interval: in}
	switch {
	case math.IsNaN(in.Estimate):
		return e.GiveUp("the values are too large or too small to tally; state the model in other units")
	case in.Stderr <= 1e-13*math.Abs(in.Estimate):
		missed := Chance(0, n, confidence)
		scale = max(scale, math.Abs(in.Estimate))
		e.Unvaried, e.Notes, e.Stderr = true, missed.Notes, missed.Stderr*scale
		e.Low, e.High = in.Estimate-missed.High*math.Abs(in.Estimate), in.Estimate+missed.High*scale
		return e
	case hits < manyHits && hits < n/2:
		e.Interval = in.Skewed(confidence)
	}
	if hits < fewSamples {
		return e.Warn("the interval rests on fewer than %d runs in which anything happened; make more runs", fewSamples)
	}
	return e
}

// Mean is the estimate of the mean of a column of values. It doubts the
// interval by Cochran's rule, which asks for 25 samples per squared skewness
// (Cochran, "Sampling Techniques", 1977).
func Mean(m *estimators.Moments, confidence float64) Estimate {
	e := Amount(m.Mean(confidence), m.Len(), m.Len(), 0, confidence)
	if skew, _ := m.Shape(); !e.Shaky && !e.Unvaried && 25*skew > float64(m.Len()) {
		return e.Warn("a few runs weigh heavily, so the interval may be too narrow; make at least %.0e runs", 100*skew)
	}
	return e
}

// Effective returns the effective sample size, (sum x)^2 / sum x^2, of the n values
// behind an interval of their mean (Kish, "Survey Sampling", 1965).
func Effective(in estimators.Interval, n int64) float64 {
	relative := in.Stderr / in.Estimate
	return 1 / (relative*relative + 1/float64(n))
}

// NonNegativeMean is [Amount] for values that are never negative and whose skewness is
// not tallied. An effective sample size that is small, and far below the number
// of hits, is the sign of a long tail.
func NonNegativeMean(in estimators.Interval, hits, n int64, scale, confidence float64) Estimate {
	e := Amount(in, hits, n, scale, confidence)
	if !e.Shaky && !e.Unvaried && Effective(in, n) < min(2*manyHits, float64(hits)/3) {
		e.Interval = in.Skewed(confidence)
		return e.Warn("a few runs weigh heavily, so the interval may be too narrow; make more runs")
	}
	return e
}

// driftLimit is the confidence of the check on a warm-up. It gives a false
// alarm once in 100,000 results.
const driftLimit = 1 - 1e-5

// Drifts reports whether the first halves of some observation windows differ from the
// second, beyond doubt and by more than a standard error of the estimate. This is a paired
// test for initialisation bias, on independent replications.
func Drifts(differences *estimators.Mean, stderr float64) bool {
	n := differences.Len()
	drift := differences.Interval(n, driftLimit)
	return n > 1 && (drift.Low > 0 || drift.High < 0) && math.Abs(drift.Estimate) > stderr
}

// CheckDrift gives up on an estimate of the long run that [Drifts].
func (e Estimate) CheckDrift(differences *estimators.Mean, stderr float64) Estimate {
	if Drifts(differences, stderr) {
		return e.GiveUp("the plant was still drifting after its warm-up; ask for a measure at a stated time")
	}
	return e
}
