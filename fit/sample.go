package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/input/lifedata"
	"github.com/mcsim/mcsim/internal/spec"
)

// age is a time x, in the sample's unit, at which n units did the same thing.
type age struct{ x, lnX, n float64 }

// ages holds the three sums of a log-likelihood, each sorted and without ties.
type ages struct{ failed, survived, entered []age }

// sample is the data in a unit of time that makes the last failure about 1, so
// that no search depends on the user's unit.
type sample struct {
	ages
	unit            float64
	units, failures float64
	watched         float64 // the units that were watched for any time at all
	exposure        float64 // the sum of those times
	last            float64
}

func newSample(rows []lifedata.Row) (*sample, error) {
	s, equal := &sample{}, true
	for _, r := range rows {
		equal = equal && r.Time == rows[0].Time
		if s.units += r.Count; r.Failed {
			s.failures, s.unit = s.failures+r.Count, max(s.unit, r.Time)
		}
	}
	switch {
	case s.failures == 0:
		return nil, spec.Refuse("there are no failures, only %.0f survivors, and no distribution can be fitted without one", s.units)
	case s.units == 1:
		return nil, spec.Refuse("there is only one time, which says nothing of how lives vary")
	case equal:
		return nil, spec.Refuse("all times are equal (%v), which says nothing of how lives vary", rows[0].Time)
	}
	s.unit = math.Ldexp(1, math.Ilogb(s.unit)) // dividing by a power of two is exact
	for _, r := range rows {
		if r.Time == r.Entry {
			continue
		}
		end := age{x: r.Time / s.unit, n: r.Count}
		if r.Failed {
			s.failed = append(s.failed, end)
		} else {
			s.survived = append(s.survived, end)
		}
		if r.Entry > 0 {
			s.entered = append(s.entered, age{x: r.Entry / s.unit, n: r.Count})
		}
		s.watched, s.last = s.watched+r.Count, max(s.last, end.x)
		s.exposure += r.Count * ((r.Time - r.Entry) / s.unit)
	}
	s.ages = ages{mergeTies(s.failed), mergeTies(s.survived), mergeTies(s.entered)}
	return s, nil
}

func mergeTies(all []age) []age {
	slices.SortFunc(all, func(a, b age) int { return cmp.Compare(a.x, b.x) })
	merged := all[:0]
	for _, a := range all {
		if last := len(merged) - 1; last >= 0 && merged[last].x == a.x {
			merged[last].n += a.n
		} else {
			merged = append(merged, age{a.x, math.Log(a.x), a.n})
		}
	}
	return merged
}

func (a ages) size() int { return len(a.failed) + len(a.survived) + len(a.entered) }

// condensed returns a few times as many ages as bins that give nearly the same
// sum for any smooth function, which makes a search cheap whatever the data.
func (a ages) condensed(bins int) ages {
	return ages{condense(a.failed, bins), condense(a.survived, bins), condense(a.entered, bins)}
}

// condense replaces runs of neighbours by two ages each. A run is short in the
// number of its ages and in ln x, and shorter still in the sparse tails.
func condense(all []age, bins int) []age {
	if len(all) <= 8*bins {
		return all
	}
	var few []age
	width := (all[len(all)-1].lnX - all[0].lnX) / float64(bins)
	for i := 0; i < len(all); {
		most, end := min(len(all), 16*min(i, len(all)-i))/bins, i+1
		for end < i+most && all[end].lnX-all[i].lnX <= width {
			end++
		}
		few, i = append(few, gaussPair(all[i:end])...), end
	}
	return few
}

// gaussPair returns the two ages that have the count of a run and its first
// three moments of ln x: Gauss's rule, which is exact for cubics.
func gaussPair(run []age) []age {
	var n, mean, m2, m3 float64
	for _, a := range run {
		n, mean = n+a.n, mean+a.n*(a.lnX-run[0].lnX)
	}
	mean = run[0].lnX + mean/n
	for _, a := range run {
		d := a.lnX - mean
		m2, m3 = m2+a.n*d*d, m3+a.n*d*d*d
	}
	if len(run) <= 2 || m2 == 0 {
		return run
	}
	// The offsets from the mean solve d² - (m3/m2) d - m2/n = 0.
	half := m3 / m2 / 2
	far := half + math.Copysign(math.Sqrt(half*half+m2/n), half)
	near := -m2 / n / far
	return []age{
		{math.Exp(mean + near), mean + near, n * far / (far - near)},
		{math.Exp(mean + far), mean + far, n * near / (near - far)},
	}
}

// logLik is the sum of ln f over failures and ln S over survivors, less that of
// ln S over the ages at entry. It is -Inf where it cannot be computed.
func (a ages) logLik(c curve) float64 {
	var sum tally
	for _, f := range a.failed {
		sum.add(f.n * c.lnDensity(f))
	}
	for _, s := range a.survived {
		sum.add(s.n * c.lnSurvival(s))
	}
	for _, e := range a.entered {
		sum.add(-e.n * c.lnSurvival(e))
	}
	// Far from the data, the terms of late entries are huge and cancel. Taking
	// off the rounding they may carry keeps a search from chasing it.
	if total := sum.total + sum.lost - 0x1p-52*sum.size; total < math.Inf(1) {
		return total
	}
	return math.Inf(-1)
}

// tally is a compensated sum that knows the size of its terms.
type tally struct{ total, lost, size float64 }

func (s *tally) add(x float64) {
	next := s.total + x
	part := next - s.total
	s.lost += (s.total - (next - part)) + (x - part)
	s.total, s.size = next, s.size+math.Abs(x)
}
