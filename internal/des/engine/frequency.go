package engine

import (
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/numeric/tails"
	"github.com/mcsim/mcsim/internal/spec"
)

// frequency estimates the measures that count the failures of the long run.
func (x *longRun) frequency(kind spec.Kind, s *trial.Sheet, confidence float64) trial.Estimate {
	failures := &s.Ratios[failuresCell]
	_, hits := failures.Len()
	span := s.Means[outagesCell].Interval(s.Samples, 0.5).Estimate
	e := trial.NonNegativeMean(failures.Interval(confidence), hits, s.Samples, 1/span, confidence)
	if hits == 0 && x.comesToRest {
		e = trial.Estimate{}
	}
	if e = e.CheckDrift(&s.Means[failuresCell], e.Stderr); e.Inconclusive && kind != spec.FailureFrequency {
		e.Estimate = math.NaN()
		return e
	}
	switch down, _ := s.Ratios[outagesCell].Len(); {
	case kind == spec.FailureFrequency:
		return e
	case kind == spec.MeanDownTime && down == 0:
		e = trial.Unknown("no run had a failure in the long run, so the mean is 0/0")
		e.Final = x.comesToRest
		return e
	case kind == spec.MeanDownTime && hits > 0:
		return meanOutage(&s.Ratios[outagesCell], confidence).CheckDrift(&s.Means[downCell], s.Ratios[downCell].Interval(confidence).Stderr)
	case kind == spec.MeanDownTime: // it stayed down throughout
		e = e.Map(0, 1/s.Ratios[downCell].Interval(confidence).Estimate)
	}
	if hits == 0 && !x.comesToRest {
		e.Notes = nil
		e = e.Warn("no run had a failure in the long run, so the true value may be finite; make more runs")
	}
	return inverse(e)
}

// fewOutages is the number of stretches with an outage below which their own
// spread is not trusted, and is taken to be at least that of exponential times.
const fewOutages = 30

// meanOutage makes the delta method's interval symmetric in the logarithm, since
// the lengths of outages are skewed.
func meanOutage(r *estimators.Ratio, confidence float64) trial.Estimate {
	n, _ := r.Len()
	e := trial.NonNegativeMean(r.Interval(confidence), n, n, 0, confidence)
	if e.Inconclusive || n < 2 || e.Unvaried && (n >= fewOutages || e.Estimate == 0) {
		return e
	}
	if n < fewOutages {
		e.Stderr = max(e.Stderr, e.Estimate/math.Sqrt(float64(n)))
	}
	factor := kernel.Exp(tails.Student(n, confidence) * e.Stderr / e.Estimate)
	e.Low, e.High = e.Estimate/factor, e.Estimate*factor
	return e
}
