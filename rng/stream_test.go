package rng

import (
	"math"
	"math/bits"
	"slices"
	"testing"
)

func TestDistinctKeysShareNoWord(t *testing.T) {
	tuples := [][]uint64{{}}
	keys := []uint64{0, 1, 2, 3, 8, 1 << 32, 1 << 63, math.MaxUint64, 0x9e3779b97f4a7c15}
	for i := 0; len(tuples[i]) < 3; i++ {
		for _, key := range keys {
			tuples = append(tuples, append(slices.Clone(tuples[i]), key))
		}
	}
	seen := map[uint64][]uint64{}
	for _, tuple := range tuples {
		for _, word := range randomWords(32, tuple...) {
			if other, ok := seen[word]; ok {
				t.Fatalf("%v and %v share a word", tuple, other)
			}
			seen[word] = tuple
		}
	}
}

// Flipping any bit of any key flips half the bits of the first step. At 5.5
// standard deviations, the false-alarm rate over all 192 bits is below 1e-5.
func TestEveryKeyBitSwaysTheFirstWords(t *testing.T) {
	const batches, n = 64, 64 * 8 * 64
	for bit := range 3 * 64 {
		flipped := 0
		for batch := range uint64(batches) {
			keys := []uint64{1, 0, batch * 3}
			before := randomWords(8, keys...)
			keys[bit/64] ^= 1 << (bit % 64)
			for i, word := range randomWords(8, keys...) {
				flipped += bits.OnesCount64(word ^ before[i])
			}
		}
		if math.Abs(float64(flipped-n/2)) > 5.5*math.Sqrt(n)/2 {
			t.Errorf("key bit %d flips %d of %d bits", bit, flipped, n)
		}
	}
}

func TestAPartialStepIsDiscarded(t *testing.T) {
	want, got := randomWords(24, 7), make([]uint64, 19)
	var s Stream
	s.Seed(7)
	s.Bits(got[:11])
	s.Bits(nil)
	s.Bits(got[11:])
	if !slices.Equal(got, slices.Concat(want[:11], want[16:])) {
		t.Errorf("got %x from the stream %x", got, want)
	}
}

func BenchmarkSeed(b *testing.B) {
	var s Stream
	for batch := uint64(0); b.Loop(); batch++ {
		s.Seed(1, 0, batch)
	}
}
