package rng

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"
	"sort"
	"unique"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// Sample holds the times of an [Empirical] distribution. It never changes, and
// two are equal if they have the same times, in any order.
type Sample struct {
	// packed has the ascending times, 8 bytes each. As a handle it keeps a Dist small and comparable.
	packed unique.Handle[string]
}

// NewSample returns a Sample of the times. One that is listed twice is twice as likely.
func NewSample(times ...float64) Sample {
	if len(times) == 0 {
		return Sample{}
	}
	packed := make([]byte, 0, 8*len(times))
	for _, t := range slices.Sorted(slices.Values(times)) {
		if t == 0 {
			t = 0 // not -0
		}
		packed = binary.LittleEndian.AppendUint64(packed, math.Float64bits(t))
	}
	return Sample{unique.Make(string(packed))}
}

// Times returns the times in ascending order, in a slice that the caller may keep.
func (s Sample) Times() []float64 {
	times := make([]float64, s.Len())
	for i := range times {
		times[i] = s.At(i)
	}
	return times
}

// MarshalJSON writes the list of times.
func (s Sample) MarshalJSON() ([]byte, error) { return json.Marshal(s.Times()) }

// UnmarshalJSON reads a list of times.
func (s *Sample) UnmarshalJSON(text []byte) error {
	var times []float64
	err := json.Unmarshal(text, &times)
	*s = NewSample(times...)
	return err
}

// Len returns the number of times.
func (s Sample) Len() int {
	if s == (Sample{}) {
		return 0
	}
	return len(s.packed.Value()) / 8
}

// At returns the i-th shortest time, counted from 0.
func (s Sample) At(i int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64([]byte(s.packed.Value()[8*i : 8*i+8])))
}

// valid need only look at the ends, since a NaN is sorted first.
func (s Sample) valid() bool { return s.Len() > 0 && s.At(0) >= 0 && from(0, s.At(s.Len()-1)) }

func (s Sample) draw(dst []float64, words []uint64) {
	n := s.Len()
	for i, word := range words {
		dst[i] = s.At(max(0, n-1-int(kernel.Uniform(word)*float64(n))))
	}
}

func (s Sample) moments() (mean, stddev float64) {
	n, largest := float64(s.Len()), max(s.At(s.Len()-1), math.SmallestNonzeroFloat64)
	for i := range s.Len() {
		mean += s.At(i) / n
	}
	for i := range s.Len() {
		gap := (s.At(i) - mean) / largest // so that the square stays finite
		stddev += float64(gap*gap) / n
	}
	return mean, largest * math.Sqrt(stddev)
}

// cumHazardAfter returns the cumulative hazard once k of the times have passed.
func (s Sample) cumHazardAfter(k int) float64 {
	if k == 0 {
		return 0
	}
	return -kernel.Log(float64(s.Len()-k) / float64(s.Len()))
}

func (s Sample) passed(t float64) int {
	return sort.Search(s.Len(), func(i int) bool { return s.At(i) > t })
}

func (s Sample) hazard(t float64) float64 {
	if k := s.passed(t); k == s.Len() || k > 0 && s.At(k-1) == t {
		return math.Inf(1)
	}
	return 0
}

// atCumHazard returns the first time at which the cumulative hazard passes h.
func (s Sample) atCumHazard(h float64) float64 {
	return s.At(sort.Search(s.Len()-1, func(i int) bool { return s.cumHazardAfter(i+1) > h }))
}
