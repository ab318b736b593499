package fit

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mcsim/mcsim/rng"
)

// The reasons for which a family is left out.
var (
	errOneTime  = errors.New("all failures are at one time and no unit is known to outlast it, so the spread cannot be estimated")
	errOneSpan  = errors.New("all failures may have come at one age that no unit is known to outlast, so the spread cannot be estimated")
	errNoLife   = errors.New("every unit had failed when it was first seen, so the lives may be as short as any")
	errNoSpread = errors.New("the times lie too close together for the spread to be estimated")
	errNoPeak   = errors.New("the likelihood has no maximum: it keeps rising as the distribution grows wider")
	errRange    = errors.New("its most likely parameters are beyond the range of numbers that a model takes")
	errNegative = errors.New("its most likely mean is below 0")
)

// surface is the log-likelihood of one family, with its peak once that is found.
type surface struct {
	family
	logLik            func(centre, lnWidth float64) float64
	narrowest, widest float64 // the range of lnWidth
	farthest          float64 // the range of the centre, either way

	centre, lnWidth, peak float64
	full                  float64 // the peak, on all the data
	centreStep, widthStep float64 // standard errors; that of the centre is for a known width
}

// fit finds the most likely member of f, with likelihood-ratio intervals: they hold
// the values at which the profile log-likelihood is within z²/2 of its peak.
func (j job) fit(ctx context.Context, f family, s *sample, z float64) (Fit, error) {
	u, err := f.mostLikely(ctx, s)
	if err != nil {
		return Fit{}, err
	}
	found, err := u.describe(s, z)
	if err == nil && j.withUncertain {
		found.Uncertain = j.uncertain(u, s)
	}
	return found, err
}

// mostLikely finds the maximum-likelihood estimate in f.
func (f family) mostLikely(ctx context.Context, s *sample) (*surface, error) {
	switch {
	case s.outlasted == 0:
		return nil, errNoLife
	case f.kind == rng.Exponential || s.outlasted > s.first:
	case s.timed == s.failures:
		return nil, errOneTime
	default:
		return nil, errOneSpan
	}
	// The search runs on condensed data, in finer bins until all the data agree.
	for bins := 128; ; bins *= 4 {
		few := s.condensed(bins)
		u := f.over(ctx, few)
		if err := errors.Join(u.findPeak(s), ctx.Err()); err != nil {
			return nil, err
		}
		tolerance := 1e-6 + 1e-8*s.failures
		if len(few.between) < len(s.between) { // a grid in two dimensions is coarser; this is still far below a standard error
			tolerance = 0.02 * math.Sqrt(s.failures)
		}
		if u.full = s.logLik(f.curve(u.centre, u.lnWidth)); few.size() == s.size() || math.Abs(u.full-u.peak) < tolerance {
			return u, nil
		}
	}
}

func (f family) over(ctx context.Context, a ages) *surface {
	return &surface{family: f, logLik: func(centre, lnWidth float64) float64 {
		if ctx.Err() != nil {
			return 0 // a flat function ends every search
		}
		return a.logLik(f.curve(centre, lnWidth))
	}}
}

// bestCentre finds the peak for one width, and the standard error of the centre there.
func (u *surface) bestCentre(start, lnWidth float64) (probe, float64) {
	along := func(centre float64) float64 { return u.logLik(centre, lnWidth) }
	width := math.Exp(lnWidth)
	return refinePeak(along, maximize(along, start, width, -u.farthest, u.farthest), width)
}

// findPeak takes the best over widths of the best over centres. Two
// searches in one dimension follow a long, bent ridge where Newton's method stalls.
func (u *surface) findPeak(s *sample) error {
	u.centre, u.narrowest, u.widest, u.farthest = math.Log(s.last), -25, 12, 1e12
	switch u.kind {
	case rng.Exponential:
		u.centre, u.centreStep = math.Log(s.exposure/s.failures), 1/math.Sqrt(s.failures)
		if u.peak = u.logLik(u.centre, 0); s.timed < s.failures { // spans leave no closed form
			best, step := u.bestCentre(u.centre, 0)
			u.centre, u.peak, u.centreStep = best.x, best.y, step
		}
		return nil
	case rng.Normal:
		u.centre, u.lnWidth = s.last, math.Log(s.last)
		u.widest, u.farthest = u.lnWidth+12, min(1e12*s.last, 1e305)
	case rng.Gamma:
		u.narrowest, u.widest = -14, 7
	default:
	}
	start := u.centre
	ridge := func(lnWidth float64) float64 { p, _ := u.bestCentre(start, lnWidth); return p.y }
	top := maximize(ridge, u.lnWidth, 0.5, u.narrowest, u.widest)
	switch level := top.y - 1e-6 - 1e-13*math.Abs(top.y); {
	case math.IsInf(top.y, 0):
		return errRange
	case top.x < u.narrowest+0.5:
		return errNoSpread
	case top.x > u.widest-0.5 || ridge(top.x+0.5) > level:
		return errNoPeak
	}
	top, u.widthStep = refinePeak(ridge, top, 1)
	best, step := u.bestCentre(start, top.x)
	u.centre, u.lnWidth, u.peak, u.centreStep, u.widthStep = best.x, top.x, best.y, step, min(u.widthStep, 1)
	return nil
}

// estimate finds the interval of q from its profile: the most that the
// likelihood can be with q held at a value.
func (u *surface) estimate(q quantity, z, unit float64) Estimate {
	value, step, low, high := u.lnWidth, u.widthStep, u.narrowest, u.widest
	if q.offset != nil {
		value, step, low, high = u.centre+q.offset(u.lnWidth), u.centreStep, -1500, 1500
		if u.kind == rng.Normal {
			low, high = -u.farthest/1e8, u.farthest/1e8
			low, high = min(low, value-1e4*step), max(high, value+1e4*step)
		}
	}
	bound := func(step, limit float64) float64 {
		// Each search starts from the last one that ended inside the interval.
		centre, lnWidth := u.centre, u.lnWidth
		return q.show(crossing(func(v float64) float64 {
			var best probe
			other := &lnWidth
			switch {
			case u.kind == rng.Exponential:
				best.y = u.logLik(v-q.offset(0), 0)
			case q.offset == nil:
				other = &centre
				best = maximize(func(c float64) float64 { return u.logLik(c, v) }, centre, u.centreStep*math.Exp(v-u.lnWidth), -u.farthest, u.farthest)
			default:
				best = maximize(func(w float64) float64 { return u.logLik(v-q.offset(w), w) }, lnWidth, u.widthStep, u.narrowest, u.widest)
			}
			root := math.Sqrt(2 * max(0, u.peak-best.y))
			if root < z {
				*other = best.x
			}
			return root
		}, value, step, limit, z), unit)
	}
	a, b := bound(-z*step, low), bound(z*step, high)
	return Estimate{q.show(value, unit), min(a, b), max(a, b)}
}

// cutMatters is the share of a normal below 0 that earns a warning. It moves
// the chance of failing by the B10 life by one part in a hundred.
const cutMatters = 0.001

func (u *surface) describe(s *sample, z float64) (Fit, error) {
	f := Fit{Distribution: u.name, LogLik: u.full - s.timed*math.Log(s.unit), curve: [2]float64{u.centre, u.lnWidth}}
	for _, q := range u.params {
		p := Param{q.name, u.estimate(q, z, s.unit)}
		switch {
		case p.Name == "mean" && p.Value < 0:
			return Fit{}, errNegative
		case p.Name == "mu" && math.Abs(p.Value) < 700:
		case p.Name == "mu" || !(1e-299 < p.Value && p.Value < 1e299):
			return Fit{}, errRange
		}
		f.Params = append(f.Params, p)
	}
	if math.IsInf(u.full, 0) {
		return Fit{}, errRange
	}
	f.Dist, f.B10 = u.dist(f.Params), u.estimate(u.b10, z, s.unit)
	f.AICc = s.aicc(f.LogLik, len(f.Params))
	if u.kind == rng.Normal {
		if below := math.Exp(lnNormalAbove(f.Dist.Mu / f.Dist.Sigma)); below > cutMatters {
			f.Warnings = append(f.Warnings, fmt.Sprintf("the fitted normal puts %.2g%% of lives below 0; a model cuts it off there, and so has a B10 life of %.4g, not %.4g",
				100*below, f.Dist.AtCumHazard(tenthHazard), f.B10.Value))
		}
	}
	return f, nil
}

func (s *sample) aicc(logLik float64, params int) float64 {
	if k := float64(params); s.units > k+1 {
		return 2*k*s.units/(s.units-k-1) - 2*logLik
	}
	return math.Inf(1)
}
