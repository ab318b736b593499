package rare

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// The health checks. The effective number of samples is (sum x)^2 / sum x^2.
// The variance of the variance, kurtosis/n, is about the squared share of the
// variance that the heaviest sample holds.
const (
	leastEffective  = 25
	enoughEffective = 200
	doubtfulVoV     = 0.1
	hopelessVoV     = 0.4
)

// skewedBelow is how many standard errors above 0 an estimate must lie for its
// interval to be symmetric.
const skewedBelow = 100

// startBias bounds, in warm-ups, how far the mean time to the first failure of
// a new plant lies from the mean time between failures of an old one.
const startBias = 0.25

func (x *experiment) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	if q.Kind == spec.MTTF && x.MayTurnSafe() {
		return trial.Unknowable("the system may become unable to fail, which would make this infinite; use Options.Method plain")
	}
	j := 0
	if x.span == mission {
		j, _ = slices.BinarySearch(x.times, q.Time)
	}
	scores := &s.Moments[j]
	e := trial.Estimate{Interval: scores.Mean(confidence)}
	if x.span == cycle {
		e.Interval = s.Ratios[0].Interval(confidence)
	}
	allowForUnseen(&e.Interval, s.Samples, confidence)
	stderr := e.Stderr
	if e.Stderr > e.Estimate/skewedBelow {
		e.Interval = e.Skewed(confidence)
	}
	switch q.Kind {
	case spec.MTTF:
		e = x.invert(e)
	case spec.MeanAvailability, spec.MeanUnavailability:
		e = e.Map(0, 1/q.Time)
	default:
	}
	switch q.Kind {
	case spec.Reliability, spec.Availability, spec.MeanAvailability, spec.SteadyAvailability:
		if e.Estimate < 1e-12 {
			e.Notes = append(e.Notes, "this is too near 1 to show its digits; ask for unreliability or unavailability")
		}
		e = e.Map(1, -1)
	default:
	}
	return checkHealth(e, scores, s).CheckDrift(&s.Means[0], stderr)
}

// allowForUnseen widens an interval for ways to fail that no sample has found.
// Where one way outweighs the rest, all samples may score nearly the same, and
// their spread says nothing. Roulette lifts any branch that survives to about
// the typical score, so the rest can add no more than a few such scores to the
// total unseen. It returns the share of the variance that the samples showed.
func allowForUnseen(in *estimators.Interval, samples int64, confidence float64) (seen float64) {
	unseen := trial.Chance(0, samples, confidence)
	stderr := math.Hypot(in.Stderr, unseen.High/2*in.Estimate)
	half := math.Hypot(in.High-in.Estimate, unseen.High*in.Estimate)
	seen = in.Stderr / stderr * in.Stderr / stderr
	in.Stderr, in.Low, in.High = stderr, in.Estimate-half, in.Estimate+half
	return seen
}

// invert turns a rate of failure into a mean time to it.
func (x *experiment) invert(e trial.Estimate) trial.Estimate {
	mttf := 1 / e.Estimate
	e.Interval = estimators.Interval{Estimate: mttf, Stderr: e.Stderr * mttf * mttf, Low: 1 / e.High, High: 1 / max(e.Low, 0)}
	if x.span == observation {
		bias := startBias * x.warmUp
		if e.Low, e.High = e.Low-bias, e.High+bias; bias > mttf/20 {
			return e.GiveUp("the system fails before its units have forgotten being new; use Options.Method plain")
		}
	}
	return e
}

func checkHealth(e trial.Estimate, scores *estimators.Moments, s *trial.Sheet) trial.Estimate {
	in, n := scores.Mean(0.5), float64(s.Samples)
	_, kurtosis := scores.Shape()
	effective := trial.Effective(in, s.Samples)
	seen := allowForUnseen(&in, s.Samples, 0.95)
	switch vov := kurtosis / n * seen * seen; {
	case s.Counts[0] > 0:
		return e.GiveUp("%d weighted runs branched too much to finish; try Options.Method plain", s.Counts[0])
	case in.Estimate == 0:
		return trial.Unknown("no weighted run reached a failure; the system may be unable to fail")
	case math.IsNaN(in.Estimate):
		return e.GiveUp("the weights are too small to tally")
	case effective < leastEffective:
		return e.Withdraw("the weighted runs are worth only %.0f equal ones; make more runs", effective)
	case vov > hopelessVoV:
		return e.Withdraw("a few weighted runs hold most of the weight; make more runs")
	case vov > doubtfulVoV || effective < enoughEffective:
		return e.Warn("a few weighted runs weigh heavily, so the interval may be too narrow; make more runs")
	}
	return e
}
