package variants

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/tails"
	"github.com/mcsim/mcsim/internal/spec"
)

// stencil turns the values of a measure at some multiples of a step, of which the first is 0, into its derivative.
type stencil struct {
	multiples, slope []float64
	// rough is a formula of lower order. For a smooth measure, its distance from slope overstates the bias of slope.
	rough []float64
	order float64
	// kink is the highest even difference, scaled to the error that a kink in the middle gives slope.
	// A central slope and its rough formula are both odd, so they agree on such a kink, and nearly so on a jump.
	kink []float64
}

var (
	central = stencil{
		multiples: []float64{0, -3, -2, -1, 1, 2, 3},
		slope:     []float64{0, -1. / 60, 3. / 20, -3. / 4, 3. / 4, -3. / 20, 1. / 60},
		rough:     []float64{0, 0, 1. / 12, -2. / 3, 2. / 3, -1. / 12, 0},
		kink:      []float64{-20. / 12, 1. / 12, -6. / 12, 15. / 12, 15. / 12, -6. / 12, 1. / 12},
		order:     4,
	}
	oneSided = stencil{
		multiples: []float64{0, 1, 2, 3},
		slope:     []float64{-11. / 6, 3, -3. / 2, 1. / 3},
		rough:     []float64{-3. / 2, 2, -1. / 2, 0},
		order:     2,
	}
)

// layout is a stencil laid out around a param's value.
type layout struct {
	stencil
	step     float64
	at       float64 // the param's value
	variants []*spec.Model
}

// layOut finds the longest step, up to the one given, that the model allows.
// A central stencil is worth a step four times shorter than a one-sided one.
func (p *Param) layOut(step float64) (layout, bool) {
	for range 60 {
		for _, l := range []layout{
			{stencil: central, step: step}, {stencil: central, step: step / 2}, {stencil: central, step: step / 4},
			{stencil: oneSided, step: step}, {stencil: oneSided, step: -step},
		} {
			if l.at, l.variants = p.value, p.movedBy(l.step, l.multiples...); l.variants != nil {
				return l, true
			}
		}
		step /= 2
	}
	return layout{}, false
}

// differences applies weights that add up to 0 to one answer for each variant.
// Equal answers give exactly 0.
func (l *layout) differences(weights []float64, answers []plan.Answer) (sum float64) {
	for v, w := range weights {
		sum += float64(w * (answers[v].Estimate.Estimate - answers[0].Estimate.Estimate))
	}
	return sum / l.step
}

// Estimate is a simulated derivative.
type Estimate struct {
	plan.Answer
	Measure float64 // the estimate of the measure itself
	Runs    int64   // of each variant
	// half is the half-width of the interval, before the allowances for bias and for a kink.
	half, bias, kink float64
}

// meanWith joins the estimates on the two sides of a tie. The mean of their bounds holds however they are correlated.
func (e Estimate) meanWith(other Estimate) Estimate {
	if e.Inconclusive {
		return e
	} else if other.Inconclusive {
		return other
	}
	e.Interval = estimators.Interval{
		Estimate: (e.Estimate.Estimate + other.Estimate.Estimate) / 2, Stderr: (e.Stderr + other.Stderr) / 2,
		Low: (e.Low + other.Low) / 2, High: (e.High + other.High) / 2,
	}
	e.Measure, e.Shaky, e.Runs = (e.Measure+other.Measure)/2, e.Shaky || other.Shaky, max(e.Runs, other.Runs)
	for _, note := range other.Notes {
		if !slices.Contains(e.Notes, note) {
			e.Notes = append(slices.Clip(e.Notes), note)
		}
	}
	return e
}

// estimate judges one query from the answers of each variant: those of all the
// runs, and those of each section. Noise passes for a kink with the chance falseAlarm.
func (l *layout) estimate(q spec.Query, all []plan.Answer, sections [][]plan.Answer, confidence, falseAlarm float64) Estimate {
	e := Estimate{Answer: all[0], Measure: all[0].Estimate.Estimate}
	if unknown, ok := unusable(all); ok {
		e.Estimate = unknown
		return e
	}
	var slopes, gaps, kinks, weights []float64
	for _, s := range sections {
		if slope := l.differences(l.slope, s); !math.IsNaN(slope) && !math.IsInf(slope, 0) {
			slopes, gaps = append(slopes, slope), append(gaps, slope-l.differences(l.rough, s))
			kinks, weights = append(kinks, l.differences(l.kink, s)), append(weights, float64(s[0].Samples))
		}
	}
	if len(slopes) < len(sections)/2 {
		e.Estimate = trial.Unknown("too few runs have a value; make more runs")
		return e
	}

	slope, stderr := l.differences(l.slope, all), sectionError(slopes, weights)
	t := tails.Student(int64(len(slopes)), confidence)
	e.Estimate, e.half = trial.Estimate{}, t*stderr
	if skew := math.Abs(stat.Skew(slopes, nil)); skew > 0 {
		// Johnson's correction for skewness. Its sign is poorly known, so both sides get it.
		e.half += stderr * skew * (2*t*t + 1) / (6 * math.Sqrt(float64(len(slopes))))
	}
	rounding := 1e-11 * math.Abs(e.Measure/l.step)
	var jump float64
	if size, runs := typicalOutcome(q, all[0]); unusual(slopes, rounding) < len(slopes)*3/4 {
		jump = l.jump(all, func(a plan.Answer) float64 { return outcomeSize(q, a) })
		e.Notes = []string{"few or no runs differ from the rest, so the interval is only a bound"}
	} else if runs*math.Abs(l.step) < fewChanges*math.Abs(l.at) {
		// Many runs may differ a little, while the few that would differ much, as when a failure passes an inspection, are yet to come.
		if jump = l.jump(all, func(plan.Answer) float64 { return size }); jump > stderr/2 {
			e.Notes = []string{"the step is so short that few runs change their outcome, which widens the interval; make more runs"}
		}
	}
	// The score interval of a Poisson count of jumps, which is wide even for none.
	room := t * t / 2 * jump
	e.half, stderr = room+math.Hypot(e.half, room), max(stderr, jump)
	e.Estimate = inheritWarning(e.Estimate, all)
	// Only the part of the gap that chance does not explain counts as bias.
	e.bias = max(0, math.Abs(slope-l.differences(l.rough, all))-2*sectionError(gaps, weights))
	kink, noise := math.Abs(l.differences(l.kink, all)), sectionError(kinks, weights)
	if kink > float64(tails.Student(int64(len(kinks)), 1-falseAlarm)*noise)+rounding {
		e.kink = kink + float64(t*noise)
	}
	e.widen(slope, stderr)
	return e
}

// widen gives an estimate its interval, with the allowances.
func (e *Estimate) widen(slope, stderr float64) {
	if e.kink > max(e.half, e.bias) {
		e.Notes = append(e.Notes, "the measure jumps or bends at or near this value of the param, and the interval is widened to allow for that")
	} else if e.bias+e.kink > e.half/4 {
		e.Notes = append(e.Notes, "the interval is widened to allow for the bias of a finite step")
	}
	reach := e.half + e.bias + e.kink
	e.Interval = estimators.Interval{Estimate: slope, Stderr: stderr, Low: slope - reach, High: slope + reach}
}

// unusable returns what is to be said of a derivative if some variant has no finite estimate.
func unusable(answers []plan.Answer) (e trial.Estimate, found bool) {
	for _, a := range answers {
		switch x := a.Estimate.Estimate; {
		case math.IsInf(x, 0):
			return trial.Unknown("%v", errInfinite), true
		case a.Inconclusive || math.IsNaN(x):
			e = trial.Unknown("the measure itself could not be estimated")
			e.Notes = append(e.Notes, a.Notes...)
			return e, true
		}
	}
	return e, false
}

// inheritWarning gives a derivative a warning if the estimate of some variant has one.
func inheritWarning(e trial.Estimate, answers []plan.Answer) trial.Estimate {
	if slices.ContainsFunc(answers, func(a plan.Answer) bool { return a.Shaky }) {
		return e.Warn("the measure itself rests on too few runs, so the interval may be too narrow; make more runs")
	}
	return e
}

// jump is how much one run of another outcome would move the derivative.
func (l *layout) jump(all []plan.Answer, size func(plan.Answer) float64) (most float64) {
	for v, a := range all {
		most = max(most, math.Abs(l.slope[v]/l.step)*size(a)/float64(a.Samples))
	}
	return most
}

// fewChanges is the number of runs with another outcome below which their spread cannot be trusted to show.
// A step of some share of the param is taken to change that share of the runs that count.
const fewChanges = 30

// typicalOutcome returns what a run that counts adds to a measure, and how many such runs there are. If most
// runs add nothing, these are about Σx²/Σx and the effective sample size, (Σx)²/Σx². Otherwise every run counts, by the spread.
func typicalOutcome(q spec.Query, a plan.Answer) (size, runs float64) {
	n, mean := float64(a.Samples), a.Estimate.Estimate
	spread := a.Stderr * math.Sqrt(n)
	if low, high := q.Kind.Range(); low == 0 && min(mean, high-mean) > 0 {
		ratio := max(spread/min(mean, high-mean), 1)
		return spread * ratio, n / (ratio * ratio)
	}
	return spread, n
}

// outcomeSize is how far the value of one run may lie from that of another: at
// most 1 for a share, and otherwise taken to be its mean plus its spread.
func outcomeSize(q spec.Query, a plan.Answer) float64 {
	if q.Kind.Traits().Dimension == spec.Share {
		return 1
	}
	size := math.Abs(a.Estimate.Estimate) + a.Stderr*math.Sqrt(float64(a.Samples))
	if a.Unvaried {
		size = max(size, a.Stderr*float64(a.Samples))
	}
	return size
}

// sectionError is the standard error of the mean of independent values whose
// variances are in inverse proportion to their weights.
func sectionError(values, weights []float64) float64 {
	var total, mean, squares float64
	for i, w := range weights {
		total += w
		mean += float64(w * values[i])
	}
	for i, w := range weights {
		d := values[i] - mean/total
		squares += float64(w * d * d)
	}
	return math.Sqrt(squares / float64(len(values)-1) / total)
}

// unusual counts the values that differ from the most common one by more than rounding.
func unusual(values []float64, rounding float64) int {
	fewest := len(values)
	for _, common := range values {
		n := 0
		for _, v := range values {
			if math.Abs(v-common) > rounding {
				n++
			}
		}
		fewest = min(fewest, n)
	}
	return fewest
}
