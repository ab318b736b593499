package rare

import (
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// A long life has two parts. The nominal path plays the first, in which the
// plant forgets that it was new: it lasts A on average, and a share P of the
// lives outlast it. The rest is exponential, at the rate λ that the window
// scores (Keilson, Markov Chain Models: Rarity and Exponentiality, 1979). So
//
//	MTTF = A + P/λ,  variance = P(2-P)/λ²,  R(t) = P exp(-λ(t - A)).
//
// With regenerative cycles, 1/λ is the MTTF itself. The other two formulas are out
// by about the length of the first part, which is added to their intervals.

// checkLife says why those formulas will not do, or nothing.
func (x *experiment) checkLife(queries []spec.Query, seen round) (whyNot string) {
	if x.MayTurnSafe() {
		return "the system may become unable to fail"
	}
	if x.span == observation && x.hasSeveralLongRuns() {
		return "the long run depends on early chances, so a life has no one rate of failure"
	}
	if x.span == observation && x.rate*x.observed > 0.2 {
		return "the system fails too soon to have forgotten that its units were new"
	}
	rate := seen.found / seen.exposure
	for _, q := range queries {
		e, slack := x.life(q, estimators.Interval{Estimate: rate, Low: rate, High: rate}, seen.Sheet, 0.5)
		if rate > 0 && !(slack < e.Estimate/20) {
			return "the system fails too soon to have forgotten that its units were new"
		}
	}
	return ""
}

// hasSeveralLongRuns reports whether two histories may settle into different long runs.
func (x *experiment) hasSeveralLongRuns() bool {
	for i := range x.Components {
		c := &x.Components[i]
		u := spec.Node(c.First)
		struck := x.Structure.Of(u).Any(structure.Dependent) || x.Structure.Above(u).Any(structure.SwitchFailure)
		if c.Diagram == nil && !c.Repaired() && math.IsInf(c.Life.Mean(), 1) && (c.FailedAtStart > 0 || struck) || c.Diagram != nil && x.Ends(c.First) > 1 {
			return true
		}
	}
	return false
}

// life turns an interval for λ into one for a measure of the first life. The
// slack is the part of each side that allows for the error of the formula.
func (x *experiment) life(q spec.Query, rate estimators.Interval, s *trial.Sheet, confidence float64) (e trial.Estimate, slack float64) {
	first, lasting := estimators.Interval{}, estimators.Interval{Estimate: 1, Low: 1, High: 1}
	if slack = x.warmUp; x.span == observation {
		first, lasting = s.Moments[len(x.times)].Mean(confidence), estimators.Proportion(s.Counts[aliveAt], s.Samples, confidence)
		slack = first.Estimate / lasting.Estimate
	}
	value := func(lambda, p, a float64) float64 {
		switch q.Kind {
		case spec.LifeStdDev:
			return math.Sqrt(p*(2-p)) / lambda
		case spec.ReliableLife:
			return a + math.Log(p/q.Level)/lambda
		default:
			return a + p/lambda
		}
	}
	switch q.Kind {
	case spec.MTTF:
		slack = 0
	case spec.ReliableLife:
		slack *= 1 - math.Log(q.Level)
	default:
	}
	// The sides from λ and from P are independent. That from A goes with P's, so it adds.
	lambda, p, a := rate.Estimate, lasting.Estimate, first.Estimate
	at := value(lambda, p, a)
	side := func(lambdaEnd, pEnd, aEnd float64) float64 {
		return math.Hypot(value(max(lambdaEnd, 0), p, a)-at, value(lambda, pEnd, aEnd)-at) + slack
	}
	e.Interval = estimators.Interval{
		Estimate: at, Low: at - side(rate.High, lasting.Low, max(first.Low, 0)), High: at + side(rate.Low, lasting.High, first.High),
		Stderr: math.Hypot(value(lambda, p, 0)*rate.Stderr/lambda, value(lambda, p+lasting.Stderr, a+first.Stderr)-at),
	}
	return e, slack
}
