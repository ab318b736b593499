package rare

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/trial"
)

// Tail is the distribution of what the excursions of a plant score, by powers
// of 2, in one plain run or in one unit of time. From it follows what so many plain runs
// would see of a measure, and what they would miss.
type Tail struct {
	bins     map[int]*bin
	byLosses map[losses]*lossSums
	scale    float64 // turns the pilot's sums into those for one run or one unit of time
	names    []string
}

// bin has sums over the excursions whose score lies from 2^(k-1) up to 2^k.
type bin struct {
	reached, amount, squares float64
	byCause                  map[int]float64
}

// lossSums has sums over the histories with some lasting losses. However many small
// excursions follow those, a plain run meets all of them or none.
type lossSums struct {
	reached, amount float64
	cause           int
}

func (t *Tail) settle(lost losses, weight float64, cause int) {
	if t.byLosses[lost] == nil {
		t.byLosses[lost] = &lossSums{cause: cause}
	}
	t.byLosses[lost].reached += weight
}

func binOf(score float64) int {
	_, exponent := math.Frexp(score)
	return exponent
}

// grow notes that a branch's own score has risen. Its weight moves from one bin
// to another, so that the sums are right whether or not roulette ends it later.
func (t *Tail) grow(from, to, weight float64, cause int) {
	move := func(score, weight float64) {
		b := t.bins[binOf(score)]
		if b == nil {
			b = &bin{byCause: map[int]float64{}}
			t.bins[binOf(score)] = b
		}
		b.reached += weight
		b.amount += float64(weight * score)
		b.squares += float64(weight * score * score)
		b.byCause[cause] += float64(weight * score)
	}
	if from > 0 {
		move(from, -weight)
	}
	if to > 0 {
		move(to, weight)
	}
}

// Forecast is what plain runs can expect to see, for each run or unit of time.
type Forecast struct {
	// Mean is the whole score, and Missed the part of it from the largest
	// excursions, those that are too rare to come up enough times.
	Mean, Missed float64
	// Variance is that of the whole score, and SeenVariance that of the rest.
	Variance, SeenVariance float64
	// Cause names what begins most of the outages that are missed.
	Cause string
}

// Forecast returns that for an exposure, which is a number of runs or a length of time.
func (t *Tail) Forecast(exposure float64) Forecast {
	whole := &Tail{bins: map[int]*bin{}, scale: t.scale, names: t.names}
	for _, lost := range slices.Sorted(maps.Keys(t.byLosses)) {
		f := t.byLosses[lost]
		whole.grow(0, f.amount/f.reached, f.reached, f.cause)
	}
	s, byLosses := t.ofBins(exposure), whole.ofBins(exposure)
	s.Variance, s.SeenVariance = s.Variance+byLosses.Variance, s.SeenVariance+byLosses.SeenVariance
	if byLosses.Missed > s.Missed {
		s.Missed, s.Cause = byLosses.Missed, byLosses.Cause
	}
	return s
}

// ofBins takes what the bins count to come as a Poisson process.
func (t *Tail) ofBins(exposure float64) (s Forecast) {
	expected, missed := 0.0, map[int]float64{}
	for _, k := range slices.Backward(slices.Sorted(maps.Keys(t.bins))) {
		b := t.bins[k]
		s.Mean += b.amount * t.scale
		s.Variance += b.squares * t.scale
		if expected += b.reached * t.scale * exposure; expected >= trial.EnoughLosses {
			s.SeenVariance += b.squares * t.scale
			continue
		}
		s.Missed += b.amount * t.scale
		for cause, amount := range b.byCause {
			missed[cause] += amount
		}
	}
	if causes := slices.Sorted(maps.Keys(missed)); causes != nil {
		s.Cause = t.names[slices.MaxFunc(causes, func(a, b int) int { return cmp.Compare(missed[a], missed[b]) })]
	}
	s.SeenVariance, s.Missed = max(s.SeenVariance, 0), max(s.Missed, 0)
	return s
}
