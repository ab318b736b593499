package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/input/lifedata"
)

// age is a time x, in the sample's unit, at which n units did the same thing.
type age struct{ x, lnX, n float64 }

// span is the ages between which some units failed. Their number is that of to.
type span struct{ from, to age }

// ages holds the sums of a log-likelihood, each sorted and without ties.
type ages struct {
	failed, survived, entered []age
	before                    []age  // left-censored: failures that were found at the first inspection
	between                   []span // interval-censored
}

// sample is the data in a unit of time that makes the last failure about 1, so
// that no search depends on the user's unit.
type sample struct {
	ages
	unit            float64
	units, failures float64
	timed           float64 // the failures whose age is known
	watched         float64 // the units that were watched for any time at all
	exposure        float64 // the sum of those times
	last            float64
	// Some unit had failed by the age first, and some unit still worked at the age outlasted.
	first, outlasted float64
}

func newSample(rows []lifedata.Row) *sample {
	s := &sample{first: math.Inf(1)}
	var sizes [3]int
	for _, r := range rows {
		if s.units += r.Count; r.Failed {
			s.failures, s.unit = s.failures+r.Count, max(s.unit, r.Time)
		}
		for i, has := range [...]bool{r.Failed && !r.Between, !r.Failed, r.Entry > 0} {
			if has {
				sizes[i]++
			}
		}
	}
	s.failed, s.survived, s.entered = make([]age, 0, sizes[0]), make([]age, 0, sizes[1]), make([]age, 0, sizes[2])
	s.unit = math.Ldexp(1, math.Ilogb(cmp.Or(s.unit, 1))) // dividing by a power of two is exact
	for _, r := range rows {
		if r.Time == r.Entry {
			continue
		}
		end, good := age{x: r.Time / s.unit, n: r.Count}, r.Time
		switch {
		case !r.Failed:
			s.survived = append(s.survived, end)
		case !r.Between:
			s.failed, s.timed = append(s.failed, end), s.timed+r.Count
		case r.LastGood == 0:
			s.before, good = append(s.before, end), 0
		default:
			s.between, good = append(s.between, span{age{x: r.LastGood / s.unit}, end}), r.LastGood
		}
		if r.Entry > 0 {
			s.entered = append(s.entered, age{x: r.Entry / s.unit, n: r.Count})
		}
		if r.Failed {
			s.first = min(s.first, end.x)
		}
		s.watched, s.last, s.outlasted = s.watched+r.Count, max(s.last, end.x), max(s.outlasted, good/s.unit)
		s.exposure += r.Count * ((r.Time - r.Entry) / s.unit)
	}
	s.ages = ages{mergeTies(s.failed), mergeTies(s.survived), mergeTies(s.entered), mergeTies(s.before), mergeSpans(s.between)}
	return s
}

func mergeSpans(all []span) []span {
	slices.SortFunc(all, func(a, b span) int { return cmp.Or(cmp.Compare(a.to.x, b.to.x), cmp.Compare(a.from.x, b.from.x)) })
	merged := all[:0]
	for _, a := range all {
		if last := len(merged) - 1; last >= 0 && merged[last].to.x == a.to.x && merged[last].from.x == a.from.x {
			merged[last].to.n += a.to.n
		} else {
			merged = append(merged, span{age{a.from.x, math.Log(a.from.x), 0}, age{a.to.x, math.Log(a.to.x), a.to.n}})
		}
	}
	return merged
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

func (a ages) size() int {
	return len(a.failed) + len(a.survived) + len(a.entered) + len(a.before) + len(a.between)
}

// spans lists all failures whose age is not known, those found at the first look as from 0.
func (a ages) spans() []span {
	all := make([]span, 0, len(a.before)+len(a.between))
	for _, b := range a.before {
		all = append(all, span{to: b})
	}
	return append(all, a.between...)
}
