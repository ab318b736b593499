package fit

import (
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/rng"
)

// Location is a Weibull that starts only after a failure-free period. It has no
// intervals, since the usual theory fails for a parameter that bounds the data.
type Location struct {
	Shape    float64 `json:"shape"`
	Scale    float64 `json:"scale"`
	Location float64 `json:"location"`
	LogLik   float64 `json:"loglik"`
	// Life is the line for a model, with the unit of the data.
	Life string `json:"life"`
}

// clearGain is the rise in log-likelihood that earns the offer. Chi-squared is too
// generous here: in Weibull samples with no location, 1% to 2% gain this much, and
// up to 5% of those with ten failures and late entries.
const clearGain = 4.0

// location returns nil unless a location is clearly likelier than none, and ranks above every family.
func (s *sample) location(ctx context.Context, r *Result) *Location {
	plain := find(r.Fits, rng.Weibull)
	if plain == nil || s.failures < fewFailures {
		return nil
	}
	few := *s
	few.ages = s.condensed(128)
	// With a shape below 1 the likelihood grows without bound as the location nears
	// the first failure, so the shape is held to 1 or more.
	fitAt := func(location float64) *surface {
		shifted := few.shifted(location)
		u := weibullFamily.over(ctx, shifted.ages)
		if u.findPeak(shifted) != nil || u.lnWidth > 0 {
			u = exponentialFamily.over(ctx, shifted.ages)
			_ = u.findPeak(shifted) // which has no fault to find in an exponential
		}
		return u
	}
	// The search is in the logarithm of the share of the first failure's age that is left.
	const nearest = -27
	place := func(lnShare float64) float64 { return -s.first * math.Expm1(lnShare) }
	profile := func(lnShare float64) float64 { return fitAt(place(lnShare)).peak }
	best := probe{0, math.Inf(-1)}
	for _, x := range []float64{-0.2, -0.7, -1.5, -3, -5, -8, nearest} {
		if y := profile(x); y > best.y {
			best = probe{x, y}
		}
	}
	none := few.logLik(weibull(plain.curve[0], plain.curve[1]))
	if !(best.y > none+clearGain/2) { // spares the search where it cannot matter
		return nil
	}
	if best.x > nearest {
		best = maximize(profile, best.x, 0.2, nearest, 0)
	}
	location := place(best.x)
	u := fitAt(location)
	l := &Location{Shape: math.Exp(-u.lnWidth), Scale: math.Exp(u.centre) * s.unit, Location: location * s.unit}
	l.LogLik = s.shifted(location).logLik(weibull(u.centre, u.lnWidth)) - s.timed*math.Log(s.unit)
	if !(l.LogLik > plain.LogLik+clearGain && s.aicc(l.LogLik, 3) < r.Fits[0].AICc) {
		return nil
	}
	if u.kind == rng.Exponential {
		l.allowFallingHazard(ctx, s.shifted(s.first))
	}
	width := l.Scale / math.Sqrt(s.failures) // sets the digits that are written
	l.Life = lifeLine(weibullFamily.name, []Param{
		{"shape", Estimate{l.Shape, 0, l.Shape}}, {"scale", Estimate{l.Scale, 0, width}}, {"location", Estimate{l.Location, 0, width}},
	}, r.Data.TimeUnit, r.Data.UsageUnit)
	return l
}

// allowFallingHazard takes the first failure for the location, and fits the others, if
// their shape is clearly below 1. See Smith, "Maximum likelihood estimation in a class of
// nonregular cases", 1985. The log-likelihood stays that for a shape of 1, which is a lower bound.
func (l *Location) allowFallingHazard(ctx context.Context, rest *sample) {
	if u, err := weibullFamily.mostLikely(ctx, rest); err == nil && u.lnWidth > 2*u.widthStep {
		l.Shape, l.Scale = math.Exp(-u.lnWidth), math.Exp(u.centre)*rest.unit
	}
}

// shifted counts the ages from a later origin, and drops those before it.
func (s *sample) shifted(origin float64) *sample {
	t := &sample{unit: s.unit, last: s.last - origin, first: s.first - origin, outlasted: s.outlasted - origin}
	move := func(a age) age { return age{a.x - origin, math.Log(a.x - origin), a.n} }
	moveAll := func(all []age, sign float64) (moved []age, n float64) {
		moved = slices.DeleteFunc(slices.Clone(all), func(a age) bool { return a.x <= origin })
		for i, a := range moved {
			moved[i], n, t.exposure = move(a), n+a.n, t.exposure+sign*a.n*(a.x-origin)
		}
		return moved, n
	}
	t.failed, t.timed = moveAll(s.failed, 1)
	t.survived, _ = moveAll(s.survived, 1)
	t.entered, _ = moveAll(s.entered, -1)
	t.failures = t.timed
	for _, b := range s.spans() {
		switch {
		case b.to.x <= origin:
			continue
		case b.from.x <= origin:
			t.before = append(t.before, move(b.to))
		default:
			t.between = append(t.between, span{move(b.from), move(b.to)})
		}
		t.failures, t.exposure = t.failures+b.to.n, t.exposure+b.to.n*(b.to.x-origin)
	}
	t.before = mergeTies(t.before)
	return t
}
