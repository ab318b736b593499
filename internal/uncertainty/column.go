package uncertainty

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/numeric/tails"
)

// column is the values that one figure has in the samples.
type column struct {
	confidence  float64
	least, most float64 // that the measure can be
	rounding    float64 // relative

	samples []int32 // that have a value
	y       []float64
	sorted  []float64
	counts  [replicates]float64
	groups  float64 // the replicates that have a sample
	reach   float64 // the half-width of an interval, in standard errors

	unknown int    // the samples that have no value
	reason  string // for the first of them

	noise *noise // nil if the values are exact
}

func (s *Study) columnOf(query int, state *State, samples []int32) *column {
	f := s.figures[query]
	c := &column{confidence: s.Confidence, rounding: f.rounding, samples: samples, y: make([]float64, 0, len(samples))}
	c.least, c.most = s.queries[query].Kind.Range()
	if f.simulated {
		c.noise = s.newNoise(f, state)
	}
	var p *Piece
	for n, first := 0, -s.block; n < len(samples); n++ {
		i := int(samples[n])
		if i >= first+s.block {
			first, p = i-i%s.block, state.Pieces[s.firstBlock()+i/s.block]
		}
		values := p.Values[(i-first)*s.width+f.at:]
		if math.IsNaN(values[wholeAt]) {
			if c.unknown++; c.unknown == 1 {
				c.samples, c.reason = slices.Clone(samples[:n]), p.Reasons[query]
			}
			continue
		} else if c.unknown > 0 {
			c.samples = append(c.samples, int32(i))
		}
		c.y, c.counts[i%replicates] = append(c.y, values[wholeAt]), c.counts[i%replicates]+1
		if c.noise != nil {
			c.noise.add(values)
		}
	}
	for _, n := range c.counts {
		c.groups += min(n, 1)
	}
	c.sorted, c.reach = slices.Clone(c.y), tails.Student(int64(c.groups), c.confidence)
	slices.Sort(c.sorted)
	return c
}

// unusable reports whether too few samples have a value to say anything.
func (c *column) unusable() bool { return c.groups < 2 || c.unknown > len(c.y) }

func (c *column) unknowns() string {
	if c.unknown == 0 {
		return "the samples so far are all from one replicate of the design"
	}
	return fmt.Sprintf("the measure is not known in %d of the samples; for example, %s", c.unknown, c.reason)
}

func (c *column) infinite() bool {
	return math.IsInf(c.sorted[0], 0) || math.IsInf(c.sorted[len(c.y)-1], 0)
}

// average returns the mean of a value over the samples, with its standard error and skewness from the replicates.
func (c *column) average(value func(n int) float64) (mean, stderr, skewness float64) {
	var sums [replicates]float64
	origin, total := value(0), float64(len(c.y)) // equal values then have no error at all
	for n, i := range c.samples {
		sums[i%replicates] += value(n) - origin
	}
	for _, sum := range sums {
		mean += sum / total
	}
	var size, second, third float64
	for r := range sums {
		sums[r] = (sums[r] - float64(c.counts[r]*mean)) / total
		size = max(size, math.Abs(sums[r]))
	}
	if size == 0 {
		return origin + mean, 0, 0
	}
	for _, e := range sums {
		e /= size // so that no power of it leaves the range of numbers
		second, third = second+float64(e*e), third+float64(e*e*e)
	}
	return origin + mean, size * math.Sqrt(second*c.groups/(c.groups-1)), third / (second * math.Sqrt(second))
}

// mean is Student's interval over the replicates, widened for their skewness and for the tails that no sample has reached.
func (c *column) mean() trial.Estimate {
	switch last := len(c.y) - 1; {
	case c.unusable():
		return trial.Unknown("%s", c.unknowns())
	case c.infinite() && c.noise == nil && !math.IsNaN(c.sorted[0]+c.sorted[last]):
		x := c.sorted[0] + c.sorted[last]
		return trial.Estimate{Interval: estimators.Interval{Estimate: x, Low: x, High: x}}
	case c.infinite():
		return trial.Unknown("the measure is infinite in some samples")
	}
	value := func(n int) float64 { return c.y[n] }
	if c.noise != nil {
		value = func(n int) float64 { return c.noise.unbiased(c.y[n], n) }
	}
	mean, stderr, skewness := c.average(value)
	// This is the first term of the Cornish-Fisher expansion for Student's statistic.
	lean := skewness * (2*c.reach*c.reach + 1) / 6
	lower, upper := c.tail(-1), c.tail(1)
	below, above := lower.beyond(1), upper.beyond(1)
	e := trial.Estimate{Interval: estimators.Interval{
		Estimate: mean, Stderr: stderr, Low: mean - float64((c.reach-min(lean, 0))*stderr) - below, High: mean + float64((c.reach+max(lean, 0))*stderr) + above,
	}}
	if c.noise != nil {
		below, above := c.noise.untrusted(c.y)
		e.Low, e.High = e.Low-below/c.groups, e.High+above/c.groups
	}
	if c.unknown > 0 {
		share := float64(c.unknown) / float64(c.unknown+len(c.y))
		if e.Low, e.High = e.Low-float64(share*(mean-c.least)), e.High+float64(share*(c.most-mean)); math.IsInf(e.High-e.Low, 1) {
			return e.Withdraw("%s", c.unknowns())
		}
		e.Notes = []string{c.unknowns()}
	}
	if math.IsInf(above+below, 1) {
		return e.Withdraw("a few samples outweigh all the others, so the mean may be infinite; go by the percentiles, or give more Options.Samples")
	}
	if lower.tooHeavy() || upper.tooHeavy() {
		e.Notes = append(e.Notes, "the tail is so long that the mean may lie beyond this interval, or be infinite; go by the percentiles")
	}
	return e
}

// tail is one end of the distribution, as a power law of the distance from the median.
type tail struct {
	// power is the inverse of the law's index, by Hill's estimate ("A simple general approach to inference about
	// the tail of a distribution", Annals of Statistics 3, 1975). From 0.5 on there is no variance, and from 1 no mean.
	power, least float64 // least is a lower bound on it
	last, room   float64 // the distances of the last sample and of the end of the measure's range
	samples      float64
}

func (c *column) tail(side float64) (t tail) {
	n, median := len(c.y), c.quantile(c.sorted, 0.5)
	from := func(k int) float64 { return median - c.sorted[k] }
	if t.room, t.samples = median-c.least, float64(n); side > 0 {
		from, t.room = func(k int) float64 { return c.sorted[n-1-k] - median }, c.most-median
	}
	count := min(int(math.Sqrt(float64(n))), n/4)
	if count < 2 || !(from(count) > 0) {
		return t
	}
	for k := range count {
		t.power += kernel.Log(from(k)/from(count)) / float64(count)
	}
	t.least = t.power / (1 + 1.5/math.Sqrt(float64(count)))
	// Where the law puts the last sample is steadier than where that is.
	t.last = min(from(count)*kernel.Pow(float64(count), t.power), from(0))
	return t
}

// heaviest is the greatest power of a tail that an interval allows for.
const heaviest = 0.8

// tooHeavy reports whether the tail has no end, and looks heavier than the interval of the mean allows for.
func (t tail) tooHeavy() bool { return t.power > heaviest && math.IsInf(t.room, 1) }

// beyond returns what a moment may gain from values further out than any sample, which are one in so many.
// It is infinite only if the samples show that the moment may be. Lognormal tails look heavier than they are.
func (t tail) beyond(moment float64) float64 {
	last := kernel.Pow(t.last, moment)
	gain := kernel.Pow(t.room, moment) - last
	if power := min(moment*t.power, heaviest); moment*t.least < 1 {
		gain = min(gain, last*power/(1-power))
	}
	return gain / t.samples
}

// quantile interpolates between ascending values. Beyond them it is the end of the measure's range.
func (c *column) quantile(sorted []float64, p float64) float64 {
	switch at := float64(p*float64(len(sorted))) - 0.5; {
	case p <= 0:
		return c.least
	case p >= 1:
		return c.most
	case at <= 0:
		return sorted[0]
	case at >= float64(len(sorted)-1):
		return sorted[len(sorted)-1]
	default:
		a, b := sorted[int(at)], sorted[int(at)+1]
		if a == b || math.IsInf(b-a, 0) {
			return sorted[int(at+0.5)]
		}
		return a + float64((at-math.Floor(at))*(b-a))
	}
}

// ranks returns the shares of the samples between which a percentile lies. That is Woodruff's method ("Confidence
// intervals for medians and other position measures", JASA 47, 1952), with the error of the share from the replicates.
func (c *column) ranks(values []float64, p, estimate float64) (low, high float64) {
	n := float64(len(values))
	_, stderr, _ := c.average(func(n int) float64 {
		if values[n] <= estimate {
			return 1
		}
		return 0
	})
	// A replicate cannot be more even than to within one sample.
	stderr = max(stderr, math.Sqrt(min(c.groups/4, n*p*(1-p)))/n)
	all, reach := p*(n+float64(c.unknown)), float64(c.reach*stderr)+0.5/n
	return (all-float64(c.unknown))/n - reach, all/n + reach
}

func (c *column) percentile(p float64) (e trial.Estimate) {
	switch {
	case c.unusable():
		return trial.Unknown("%s", c.unknowns())
	case c.noise != nil && c.infinite():
		return trial.Unknown("the measure is infinite in some samples")
	case c.noise != nil:
		e = c.noisyPercentile(p)
	default:
		e.Estimate = c.quantile(c.sorted, p)
		low, high := c.ranks(c.y, p, e.Estimate)
		e.Low, e.High = c.quantile(c.sorted, low), c.quantile(c.sorted, high)
	}
	if e.Low < e.High {
		e.Stderr = cmp.Or(e.Stderr, (e.High-e.Low)/2/c.reach)
	}
	if c.unknown > 0 {
		e.Notes = append(e.Notes, c.unknowns())
	}
	return e
}
