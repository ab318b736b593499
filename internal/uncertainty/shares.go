package uncertainty

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/variants"
)

// A first-order variance share is Var(E[Y|X]) / Var(Y). It comes from the samples that there are, so it
// costs no further variants however many params there are, and it holds for correlated ones.
//
// E[Y|X] is expanded in orthonormal functions of the rank of X: the first three Legendre polynomials on each
// of some bins. Its variance is the sum of the squared coefficients. Each square is taken as the product
// of estimates from different replicates. Those are independent, so neither the other params
// nor the noise of the runs adds anything to it on average.

const terms = 3

// bins are equal in the middle of the ranks, and halve towards each end, where a long tail changes fastest.
type bins struct{ middle, last int } // the widths are 2 to the minus these powers

func binsFor(samples int) bins {
	digits := bits.Len(uint(samples)) - 1
	middle := min(max((digits-1)/2, 1), 7)
	return bins{middle, max(digits-3, middle)}
}

func (b bins) count() int { return 2 * (b.last + 1<<(b.middle-1)) }

// place returns the bin of a rank, and the values of the polynomials there, as yet unscaled.
func (b bins) place(word uint64) (bin int, linear, square float64) {
	side := word >> 63
	word ^= -side
	zeros := bits.LeadingZeros64(word)
	bin = b.last + int(word>>(64-b.middle))
	if zeros >= b.middle {
		bin = min(zeros, b.last)
	}
	x := float64(int64(word<<(max(b.middle, min(zeros+1, b.last))&63)^1<<63)) * 0x1p-63
	return 2*bin + int(side), x, float64(x*x) - 1.0/3
}

// weight returns the inverse of the mean square of a function.
func (b bins) weight(function int) float64 {
	power := b.middle
	if bin := function / terms / 2; bin <= b.last {
		power = min(bin+1, b.last)
	}
	return math.Ldexp([terms]float64{1, 3, 45.0 / 4}[function%terms], power)
}

// anova is a column made ready for the analysis of its variance.
type anova struct {
	*column
	centred []float64 // and scaled to about 1
	// The sums over each replicate of those values, and of their squares without the noise.
	sums, squares [replicates]float64
	// The products of the replicates' counts, and of their sums.
	pairs, constant products
	unseen          float64         // the share of the variance that may lie beyond the samples
	logs            []float64       // of the distances from the short end, if the other has a long tail
	verdict         *trial.Estimate // for every param, if nothing is left to estimate
}

func (c *column) anova(params int) *anova {
	s, last := &anova{column: c}, len(c.y)-1
	settle := func(e trial.Estimate) *anova { s.verdict = &e; return s }
	switch {
	case c.unknown > 0 || c.unusable():
		return settle(trial.Unknown("%s", c.unknowns()))
	case c.groups < 3:
		return settle(trial.Unknown("the samples are too few; give more Options.Samples"))
	case c.infinite():
		return settle(trial.Unknown("the measure is infinite in some samples, so it has no variance"))
	case c.noise == nil && c.sorted[last]-c.sorted[0] <= 2*c.rounding*math.Abs(c.sorted[0]):
		return settle(trial.Estimate{Notes: []string{"the measure is the same in every sample"}})
	}
	values := [3][]float64{c.y, c.y, c.y}
	if c.noise != nil {
		values, _ = c.controlled(math.Inf(-1), math.Inf(1))
	}
	mean, _, _ := c.average(func(n int) float64 { return values[wholeAt][n] })
	scale := max(c.sorted[last]-c.sorted[0], 1e-300)
	s.centred = make([]float64, len(c.y))
	for n, i := range c.samples {
		s.centred[n] = (values[wholeAt][n] - mean) / scale
		s.sums[i%replicates] += s.centred[n]
		s.squares[i%replicates] += float64((values[firstHalfAt][n] - mean) / scale * ((values[secondHalfAt][n] - mean) / scale))
	}
	count, sum := func(r int) float64 { return c.counts[r] }, func(r int) float64 { return s.sums[r] }
	s.pairs.add(1, count, count)
	s.constant.add(1, sum, sum)
	variance, stderr := s.jackknife(s.variance)
	switch {
	case c.noise != nil && !(variance > c.reach*stderr) && s.mostlyNoise(variance):
		return settle(trial.Unknown("the runs cannot tell the effect of the params from their own noise; give more Options.Runs"))
	case params == 1:
		return settle(trial.Estimate{Interval: estimators.Interval{Estimate: 1, Low: 1, High: 1}})
	}
	below, above := c.tail(-1).beyond(2), c.tail(1).beyond(2)
	if s.unseen = 1 / (1 + variance/((below+above)/scale/scale)); s.unseen > longTail {
		s.logs = c.logarithms(above > below)
	}
	return s
}

// mostlyNoise compares a variance with that of the values as they are.
func (s *anova) mostlyNoise(variance float64) bool {
	var seen float64
	for _, x := range s.centred {
		seen += x * x / float64(len(s.centred))
	}
	return variance <= seen/2
}

// products holds the sum of the products of coefficients from different replicates, and what each replicate adds to it.
type products struct {
	all float64
	own [replicates + 1]float64
}

func (p *products) add(weight float64, a, b func(r int) float64) {
	var allA, allB float64
	for r := range replicates {
		allA, allB = allA+a(r), allB+b(r)
	}
	for r := range replicates {
		one, other := float64(weight*a(r)*(allB-b(r))), float64(weight*b(r)*(allA-a(r)))
		p.all, p.own[r] = p.all+one, p.own[r]+one+other
	}
}

// without returns the mean product of all the replicates but one. A number past the last leaves out none.
func (p *products) without(r int, pairs *products) float64 {
	return (p.all - p.own[r]) / (pairs.all - pairs.own[r])
}

// jackknife returns a statistic, and its standard error from leaving out each replicate in turn.
func (s *anova) jackknife(statistic func(without int) float64) (value, stderr float64) {
	value = statistic(replicates)
	for r, n := range s.counts {
		if n > 0 {
			off := statistic(r) - value
			stderr += float64(off * off)
		}
	}
	return value, math.Sqrt(stderr * (s.groups - 1) / s.groups)
}

func (s *anova) variance(without int) float64 {
	var squares, count float64
	for r, n := range s.counts {
		if r != without {
			squares, count = squares+s.squares[r], count+n
		}
	}
	return squares/count - s.constant.without(without, &s.pairs)
}

// share takes the sums over each replicate of the values times each function, and the same of a trend if there is one.
func (s *anova) share(b bins, sums []float64, t *trend) trial.Estimate {
	functions := len(sums) / replicates
	// The values less some multiple of the trend have a variance that is quadratic in that multiple.
	var all, finest [3]products
	for k := range functions {
		own, trend := func(r int) float64 { return sums[r*functions+k] }, func(r int) float64 { return t.sums[r*functions+k] }
		for i, pair := range [][2]func(int) float64{{own, own}, {own, trend}, {trend, trend}} {
			if t == nil && i > 0 {
				break
			}
			if all[i].add(b.weight(k), pair[0], pair[1]); k%terms == terms-1 {
				finest[i].add(b.weight(k), pair[0], pair[1])
			}
		}
	}
	rest := func(p *[3]products, r int) float64 {
		slope, _ := t.fit(s, r)
		return p[0].without(r, &s.pairs) + float64(slope*(float64(slope*p[2].without(r, &s.pairs))-2*p[1].without(r, &s.pairs)))
	}
	constant := [3]products{s.constant}
	if t != nil {
		total := func(r int) float64 { return t.totals[r] }
		constant[1].add(1, func(r int) float64 { return s.sums[r] }, total)
		constant[2].add(1, total, total)
	}
	share, stderr := s.jackknife(func(r int) float64 {
		_, explained := t.fit(s, r)
		return (explained + rest(&all, r) - rest(&constant, r)) / s.variance(r)
	})
	// What the polynomials miss is taken to be no more than twice what the last of them has found.
	missed := 2 * max(rest(&finest, replicates), 0) / s.variance(replicates)
	share = min(max(share, 0), 1)
	// The unseen variance may be this param's or another's. The factor is what a sum of two lognormals needs, in TestIntervalsCover.
	reach := math.Hypot(s.reach*stderr, 3*s.unseen*share*(1-share))
	e := trial.Estimate{Interval: estimators.Interval{Estimate: share, Stderr: stderr, Low: share - reach, High: share + reach + missed}}
	if s.unseen == 1 {
		return e.Withdraw("a few samples outweigh all the others, so the variance may be infinite; give more Options.Samples, or ask for a measure that is bounded")
	}
	return e
}

// shares returns that of each uncertain param, for each column that there is.
func (s *Study) shares(columns []*column, samples []int32) ([][]trial.Estimate, error) {
	all, anovas := make([][]trial.Estimate, len(columns)), make([]*anova, len(columns))
	for i, c := range columns {
		if c != nil {
			all[i], anovas[i] = make([]trial.Estimate, len(s.uncertain)), c.anova(len(s.uncertain))
		}
	}
	b, memory := binsFor(len(samples)), make([]ranked, s.Workers)
	return all, variants.Each(s.Workers, len(s.uncertain), func(w, j int) error {
		x := &memory[w]
		x.rank(s.design, s.uncertain[j], samples)
		for i, a := range anovas {
			switch {
			case a == nil:
			case a.verdict != nil:
				all[i][j] = *a.verdict
			default:
				all[i][j] = a.share(b, x.project(b, a.centred), x.trend(b, a))
			}
		}
		return nil
	})
}

// ranked is where one param lies in its distribution, in each sample.
type ranked struct {
	samples []int32
	words   []uint64
	scores  []float64 // normal; empty until they are needed
	curve   []float64
}

func (x *ranked) rank(d *design, param int, samples []int32) {
	const stretch = 4096 // that stays in the cache while the replicates take turns
	x.samples, x.scores = samples, x.scores[:0]
	x.words = slices.Grow(x.words[:0], int(samples[len(samples)-1])+1)[:samples[len(samples)-1]+1]
	for first := 0; first < len(x.words); first += stretch {
		d.ranks(param, x.words[first:min(first+stretch, len(x.words))], first)
	}
	for n := 0; len(samples) < len(x.words) && n < len(samples); n++ {
		x.words[n] = x.words[samples[n]]
	}
	x.words = x.words[:len(samples)]
}

// project returns the sums over each replicate of some values times each function.
func (x *ranked) project(b bins, values []float64) []float64 {
	count := b.count()
	all := make([]float64, replicates*count*terms)
	for n, y := range values {
		bin, linear, square := b.place(x.words[n])
		sums := all[(int(uint32(x.samples[n])%replicates)*count+bin)*terms:][:terms]
		sums[0], sums[1], sums[2] = sums[0]+y, sums[1]+float64(y*linear), sums[2]+float64(y*square)
	}
	return all
}
