package statespace

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
)

// index finds the number of a state by its key. It is an open-addressed table
// over one arena, which gives the garbage collector nothing to scan. Goroutines
// may share it while nothing is added.
type index struct {
	seed  maphash.Seed
	slots []uint64 // 0, or the top bits of a hash above where a key starts in arena
	arena []byte   // for each state: its number, the length of its key, and the key
	used  int
}

const (
	unknown    = -1
	offsetMask = 1<<40 - 1
	header     = 8 // the bytes before each key
)

func newIndex() *index { return &index{seed: maphash.MakeSeed(), slots: make([]uint64, 16)} }

func (x *index) hash(key []byte) uint64 { return maphash.Bytes(x.seed, key) }

// home returns the first slot in which a hash is sought.
func (x *index) home(hash uint64) uint64 { return x.slots[hash&uint64(len(x.slots)-1)] }

func (x *index) record(at uint64) (state int32, key []byte) {
	word := binary.LittleEndian.Uint64(x.arena[at-header:])
	return int32(uint32(word)), x.arena[at : at+word>>32]
}

func (x *index) find(key []byte, hash uint64) int32 {
	for probe := hash; ; probe++ {
		slot := x.home(probe)
		if slot == 0 {
			return unknown
		}
		if slot^hash <= offsetMask {
			if state, known := x.record(slot & offsetMask); bytes.Equal(known, key) {
				return state
			}
		}
	}
}

func (x *index) add(key []byte, hash uint64, state int32) {
	if x.used++; 2*x.used > len(x.slots) {
		x.slots = make([]uint64, 4*len(x.slots))
		for at := uint64(header); at <= uint64(len(x.arena)); {
			_, known := x.record(at)
			x.enter(x.hash(known), at)
			at += uint64(len(known)) + header
		}
	}
	x.arena = binary.LittleEndian.AppendUint64(x.arena, uint64(len(key))<<32|uint64(state))
	x.enter(hash, uint64(len(x.arena)))
	x.arena = append(x.arena, key...)
}

func (x *index) enter(hash, at uint64) {
	probe := hash
	for x.home(probe) != 0 {
		probe++
	}
	x.slots[probe&uint64(len(x.slots)-1)] = hash&^offsetMask | at
}
