package stream1

import (
	"fmt"
	"math"

	"github.com/mcsim/mcsim/estimators"
)

var inf = math.Inf(1)

const (
	outOfRange = "the values are too large or too small to tally"
	heavyRuns  = "a few runs weigh heavily, so the interval may be too narrow; "
)

type estimate struct {
	estimators.Interval
	notes                         []string
	shaky, unvaried, inconclusive bool
}

func (e estimate) doubt(format string, args ...any) estimate {
	e.shaky, e.notes = true, append(e.notes, fmt.Sprintf(format, args...))
	return e
}

func (e estimate) withdraw(format string, args ...any) estimate {
	e.Stderr, e.Low, e.High, e.inconclusive, e.notes = inf, -inf, inf, true, nil
	return e.doubt("inconclusive: "+format, args...)
}

func unknown(why string) estimate {
	return estimate{Interval: estimators.Interval{Estimate: math.NaN()}}.withdraw("%s", why)
}

// scaled turns an estimate of x into one of offset + factor*x. The casts to
// float64, here and elsewhere, stop a fused multiply-add, which rounds otherwise.
func (e estimate) scaled(offset, factor float64) estimate {
	if factor == 0 {
		e.Interval = estimators.Interval{Estimate: offset, Low: offset, High: offset}
		return e
	}
	at, wide := func(x float64) float64 { return offset + float64(factor*x) }, e.Low < e.High
	e.Interval = estimators.Interval{
		Estimate: at(e.Estimate), Stderr: math.Abs(factor) * e.Stderr,
		Low: min(at(e.Low), at(e.High)), High: max(at(e.Low), at(e.High)),
	}
	if wide && offset != 0 {
		e.Low, e.High = math.Nextafter(e.Low, -inf), math.Nextafter(e.High, inf)
	}
	return e
}

func (e estimate) checkDrift(differences *estimators.Mean, stderr float64) estimate {
	n := differences.Len()
	if drift := differences.Interval(n, 1-1e-5); n > 1 && (drift.Low > 0 || drift.High < 0) && math.Abs(drift.Estimate) > stderr {
		return e.withdraw("the plant was still drifting after its warm-up; ask for a measure at a stated time")
	}
	return e
}

func (x *experiment) chance(hits, n int64) estimate {
	e := estimate{Interval: estimators.Proportion(hits, n, x.confidence)}
	if hits == 0 || hits == n {
		e.notes = []string{"every run gave the same answer, so the interval is only a bound"}
	}
	return e
}

// amount judges a mean over n samples, hits of which were not zero.
func (x *experiment) amount(in estimators.Interval, hits, n int64, scale float64) estimate {
	e, size := estimate{Interval: in}, math.Abs(in.Estimate)
	switch {
	case math.IsNaN(in.Estimate):
		return e.withdraw(outOfRange)
	case in.Stderr <= 1e-13*size:
		missed := x.chance(0, n)
		e.unvaried, e.notes, e.Stderr = true, missed.notes, missed.Stderr*max(scale, size)
		e.Low, e.High = in.Estimate-missed.High*size, in.Estimate+missed.High*max(scale, size)
		return e
	case hits < 100 && hits < n/2:
		e.Interval = in.Skewed(x.confidence)
	}
	if hits < 30 {
		return e.doubt("the interval rests on fewer than 30 runs in which anything happened; make more runs")
	}
	return e
}

func (x *experiment) mean(m *estimators.Moments) estimate {
	e := x.amount(m.Mean(x.confidence), m.Len(), m.Len(), 0)
	if skew, _ := m.Shape(); !e.shaky && !e.unvaried && 25*skew > float64(m.Len()) {
		return e.doubt(heavyRuns+"make at least %.0e runs", 100*skew)
	}
	return e
}

func (x *experiment) spread(m *estimators.Moments) estimate {
	e, mean := estimate{Interval: m.StdDev(x.confidence)}, x.mean(m)
	switch _, kurtosis := m.Shape(); {
	case mean.unvaried:
		missed := math.Sqrt((mean.High - mean.Estimate) * mean.Estimate)
		mean.Interval = estimators.Interval{Stderr: missed / 2, High: missed}
		return mean
	case math.IsNaN(e.Estimate):
		return e.withdraw("the lives are too large or too small to tally")
	case m.Len() < 2:
		return e.doubt("one run has no spread; make more runs")
	case m.Len() < 100 || 100*kurtosis > float64(m.Len()):
		return e.doubt(heavyRuns+"make at least %.0e runs", 300*max(kurtosis, 3))
	}
	return e
}

func effectiveSize(in estimators.Interval, n int64) float64 {
	relative := in.Stderr / in.Estimate
	return 1 / (relative*relative + 1/float64(n))
}

func (x *experiment) nonNegative(in estimators.Interval, hits int64, scale float64) estimate {
	e := x.amount(in, hits, x.Samples, scale)
	if !e.shaky && !e.unvaried && effectiveSize(in, x.Samples) < min(200, float64(hits)/3) {
		e.Interval = in.Skewed(x.confidence)
		return e.doubt(heavyRuns + "make more runs")
	}
	return e
}

func (x *experiment) share(in estimators.Interval, hits, n int64) estimate {
	if in.Estimate <= 0.5 || in.Stderr == 0 {
		return x.amount(in, hits, n, 1)
	}
	e := estimate{Interval: in}.scaled(1, -1)
	misses := min(float64(n), e.Estimate*e.Estimate/(e.Stderr*e.Stderr))
	return x.amount(e.Interval, int64(misses), n, 1).scaled(1, -1)
}
