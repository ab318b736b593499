// Streams writes the raw words of rng.Stream to standard output, little-endian
// and without end, for a test battery to read. See check.sh.
package main

import (
	"encoding/binary"
	"fmt"
	"os"

	"github.com/mcsim/mcsim/rng"
)

const (
	seed, experiment = 1, 0
	lanes            = 8
	neighbours       = 16
	chunk            = 512 * lanes
)

// A mode returns a function that fills a chunk with the next words.
var modes = map[string]func() func([]uint64){
	"stream":  stream,
	"lane":    lane,
	"batches": batches,
	"starts":  starts,
}

// stream is one stream as it is delivered, with its lanes interleaved.
func stream() func([]uint64) {
	var s rng.Stream
	s.Seed(seed, experiment, 0)
	return s.Bits
}

// lane is the first lane of that stream alone.
func lane() func([]uint64) {
	fill, all := stream(), make([]uint64, chunk*lanes)
	return func(dst []uint64) {
		fill(all)
		for i := range dst {
			dst[i] = all[i*lanes]
		}
	}
}

// batches takes a word from each of some neighbouring batches in turn.
func batches() func([]uint64) {
	var streams [neighbours]rng.Stream
	for batch := range streams {
		streams[batch].Seed(seed, experiment, uint64(batch))
	}
	return func(dst []uint64) {
		var part [chunk / neighbours]uint64
		for batch := range streams {
			streams[batch].Bits(part[:])
			for i, word := range part {
				dst[i*neighbours+batch] = word
			}
		}
	}
}

// starts takes only the first step of each batch, and so tests the seeding.
func starts() func([]uint64) {
	var s rng.Stream
	var batch uint64
	return func(dst []uint64) {
		for ; len(dst) > 0; dst = dst[lanes:] {
			s.Seed(seed, experiment, batch)
			s.Bits(dst[:lanes])
			batch++
		}
	}
}

func main() {
	if len(os.Args) != 2 || modes[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "usage: streams stream|lane|batches|starts | dieharder -g 200 ...")
		os.Exit(2)
	}
	fill, words, raw := modes[os.Args[1]](), make([]uint64, chunk), make([]byte, 8*chunk)
	for {
		fill(words)
		for i, word := range words {
			binary.LittleEndian.PutUint64(raw[8*i:], word)
		}
		if _, err := os.Stdout.Write(raw); err != nil {
			fmt.Fprintln(os.Stderr, "streams:", err)
			os.Exit(1)
		}
	}
}
