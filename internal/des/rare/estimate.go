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
	evenSamples     = 30 // so many will do as well, if they count for at least half their number
	enoughEffective = 200
	doubtfulVoV     = 0.1
	hopelessVoV     = 0.4
)

// skewedBelow is how many standard errors above 0 an estimate must lie for its
// interval to be symmetric.
const skewedBelow = 100

func (x *experiment) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	j := 0
	if x.span == mission {
		j, _ = slices.BinarySearch(x.times, q.Time)
	}
	scores := &s.Moments[j]
	e := trial.Estimate{Interval: scores.Mean(confidence)}
	if x.span != mission {
		e.Interval = s.Ratios[0].Interval(confidence)
	}
	allowForUnseen(&e.Interval, s.Samples, confidence)
	stderr := e.Stderr
	if e.Stderr > e.Estimate/skewedBelow {
		e.Interval = e.Skewed(confidence)
	}
	return checkHealth(x.measure(q, e, s, confidence), scores, s).CheckDrift(&s.Means[0], stderr)
}

// measure turns an estimate of the score, or of its rate in the long run, into one of a measure.
func (x *experiment) measure(q spec.Query, e trial.Estimate, s *trial.Sheet, confidence float64) trial.Estimate {
	switch q.Kind {
	case spec.MTTF, spec.LifeStdDev, spec.ReliableLife:
		e, _ = x.life(q, e.Interval, s, confidence)
		return e
	case spec.MTBF:
		return inverse(e)
	case spec.FailureShare, spec.DowntimeShare, spec.FussellVesely:
		return shareOf(&s.Ratios[1+slices.Index(x.shares, x.shareOf(q))], confidence)
	case spec.RiskReduction:
		q.Kind = spec.FussellVesely
		return inverse(x.measure(q, e, s, confidence).Map(1, -1))
	default:
	}
	offset, factor := Scale(x.Model, q)
	if offset == 1 && factor < 0 && -factor*e.Estimate < 1e-12 {
		e.Notes = append(e.Notes, "this is too near 1 to show its digits; ask for unreliability or unavailability")
	}
	return e.Map(offset, factor)
}

func inverse(e trial.Estimate) trial.Estimate {
	x := 1 / e.Estimate
	e.Interval = estimators.Interval{Estimate: x, Stderr: e.Stderr * x * x, Low: 1 / e.High, High: 1 / max(e.Low, 0)}
	return e
}

// Scale says how a measure follows from the score, for those that do so as offset + factor × score.
func Scale(m *spec.Model, q spec.Query) (offset, factor float64) {
	offset, factor = trial.Baseline(m, q)
	switch q.Kind {
	case spec.Shortfall:
		factor *= m.Demanded()
	case spec.MeanAvailability, spec.MeanUnavailability, spec.MeanCapacity:
		factor /= q.Time
	default:
	}
	return offset, factor
}

// shareOf allows on both sides for a few scores that no sample has found.
func shareOf(r *estimators.Ratio, confidence float64) trial.Estimate {
	scored, _ := r.Len()
	if scored == 0 {
		return trial.Unknown("no weighted run reached a failure")
	}
	e, unseen := trial.Estimate{Interval: r.Interval(confidence)}, trial.Chance(0, scored, confidence).High
	if e.Stderr > 0 && e.Estimate <= 0.5 {
		e.Interval = e.Skewed(confidence)
	} else if e.Stderr > 0 {
		e = e.Map(1, -1)
		e.Interval = e.Skewed(confidence)
		e = e.Map(1, -1)
	}
	e.Low, e.High = e.Estimate-math.Hypot(e.Estimate-e.Low, unseen*e.Estimate), e.Estimate+math.Hypot(e.High-e.Estimate, unseen*(1-e.Estimate))
	e.Stderr = math.Hypot(e.Stderr, unseen/2)
	return e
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

func checkHealth(e trial.Estimate, scores *estimators.Moments, s *trial.Sheet) trial.Estimate {
	in, n := scores.Mean(0.5), float64(s.Samples)
	_, kurtosis := scores.Shape()
	effective := trial.Effective(in, s.Samples)
	seen := allowForUnseen(&in, s.Samples, 0.95)
	switch vov := kurtosis / n * seen * seen; {
	case s.Counts[givenUpAt] > 0:
		return e.GiveUp("%d weighted runs branched too much to finish; try Options.Method plain", s.Counts[givenUpAt])
	case in.Estimate == 0:
		return trial.Unknown("no weighted run reached a failure; the system may be unable to fail")
	case math.IsNaN(in.Estimate):
		return e.GiveUp("the weights are too small to tally")
	case effective < leastEffective && (n < evenSamples || effective < n/2):
		return e.Withdraw("the weighted runs are worth only %.0f equal ones; make more runs", effective)
	case vov > hopelessVoV:
		return e.Withdraw("a few weighted runs hold most of the weight; make more runs")
	case vov > doubtfulVoV || effective < enoughEffective:
		return e.Warn("a few weighted runs weigh heavily, so the interval may be too narrow; make more runs")
	}
	return e
}
