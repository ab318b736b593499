// Package rng provides streams of random bits and the distributions of lives
// and repair times.
//
// A draw is a function of its distribution and of one 64-bit word, and has the
// same bits on every processor. Two designs that are given the same words are
// therefore compared on the same luck. The words for a seed may change between
// releases. They are not fit for cryptography.
package rng

import "github.com/mcsim/mcsim/internal/numeric/kernel"

// Stream is a source of random words: eight xoshiro256++ generators that take
// turns. Until it is seeded it gives the words of the empty tuple. It is not safe
// for concurrent use. A copy goes on to give the same words as the original.
type Stream struct {
	lanes kernel.Xoshiro
}

// Seed starts the stream that belongs to a tuple of keys, such as a seed, an
// experiment and a batch. Tuples that differ in any key, in order or in length
// give unrelated streams.
func (s *Stream) Seed(keys ...uint64) {
	// Each of the four words of state has a hash of the tuple to itself, so two
	// tuples share a stream only if 256 bits collide.
	n := 4 * uint64(len(keys))
	a, b, c, d := mix(n+1), mix(n+2), mix(n+3), mix(n+4)
	for _, key := range keys {
		a, b, c, d = mix(a+golden)^key, mix(b+golden)^key, mix(c+golden)^key, mix(d+golden)^key
	}
	a, b, c, d = mix(a+golden), mix(b+golden), mix(c+golden), mix(d+golden)
	for lane := range kernel.Lanes {
		a, b, c, d = a+golden, b+golden, c+golden, d+golden
		s.lanes[0][lane], s.lanes[1][lane], s.lanes[2][lane], s.lanes[3][lane] = mix(a), mix(b), mix(c), mix(d)
	}
}

// Bits fills dst with random words. The stream moves in steps of eight words,
// and what is left of the last step is discarded.
func (s *Stream) Bits(dst []uint64) {
	// A state of zeros gives zeros for ever, and no other state leads to it.
	if s.lanes[0][0] == 0 && s.lanes[1][0]|s.lanes[2][0]|s.lanes[3][0] == 0 {
		s.Seed()
	}
	kernel.Bits(&s.lanes, dst)
}

// golden is 2^64 over the golden ratio, the increment of SplitMix64.
const golden = 0x9e3779b97f4a7c15

// splitMix is the SplitMix64 generator of Steele, Lea and Flood.
type splitMix uint64

func (s *splitMix) next() uint64 {
	*s += golden
	return mix(uint64(*s))
}

// mix is a bijection in which each input bit sways every output bit (Stafford's
// variant 13).
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
