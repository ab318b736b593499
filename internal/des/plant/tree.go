package plant

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
)

// Tree is a tournament tree, which keeps the least of its leaves. Entry i holds the
// least of the four entries from 4i on, and entry 1 the least of all.
type Tree []uint64

// stopped is the key of a clock that is not running, and of a leaf that is empty.
const stopped = math.MaxUint64

// NewTree returns one with some empty leaves, and where those begin.
func NewTree(leaves int) (t Tree, firstLeaf int32) {
	for firstLeaf = 4; int(firstLeaf) < leaves; {
		firstLeaf *= 4
	}
	t = cacheline.Slice[uint64](int(firstLeaf) + (leaves+3)&^3)
	for i := range t {
		t[i] = stopped
	}
	return t, firstLeaf
}

// Least returns the least key.
func (t Tree) Least() uint64 { return *at(t, uint(1)) }

// Set gives a leaf any key. It does not return the least: were that to lead to
// an address, the compiler would branch, and mispredict half the time.
func (t Tree) Set(leaf int32, key uint64) {
	i := uint(leaf)
	for *at(t, i) = key; i > 1; {
		key = min(key, t.siblings(i))
		i >>= 2
		*at(t, i) = key
	}
}

// empty is Set for a leaf that stops. It takes fewer instructions but has to wait for
// each level, which suits an event that has other work to do meanwhile.
func (t Tree) empty(leaf int32) {
	i := uint(leaf)
	for *at(t, i) = stopped; i > 1; {
		g := four(t, i&^3)
		i >>= 2
		*at(t, i) = min(min(g[0], g[1]), min(g[2], g[3]))
	}
}

// siblings returns the least of the other three entries with the same parent.
func (t Tree) siblings(i uint) uint64 { return min(*at(t, i^1), *at(t, i^2), *at(t, i^3)) }

// lower is a quicker Set, for a key that is no greater than the one the leaf has. That is seldom
// the least of all. A branch on this lets the processor choose the next event before it knows the key.
func (t Tree) lower(leaf int32, key uint64) {
	*at(t, leaf) = key
	for i := uint(leaf); i >= 16; {
		i >>= 2
		entry := at(t, i)
		*entry = min(*entry, key)
	}
	if key < t[1] {
		t[1] = key
	}
}

// Rebuild works out all the entries above the leaves.
func (t Tree) Rebuild(firstLeaf int32) {
	for first, end := uint(firstLeaf), uint(len(t)); first > 1; first, end = first>>2, (end+3)>>2 {
		for i := first; i < end; i += 4 {
			*at(t, i>>2) = min(*at(t, i), t.siblings(i))
		}
	}
}

// appendUpTo appends the keys under an entry that are at most last, as the entry's own must be.
func (t Tree) appendUpTo(keys []uint64, i uint, last uint64) []uint64 {
	if 4*i >= uint(len(t)) {
		return append(keys, *at(t, i))
	}
	for child := 4 * i; child < 4*i+4; child++ {
		if *at(t, child) <= last {
			keys = t.appendUpTo(keys, child, last)
		}
	}
	return keys
}

// upTo appends the keys that are at most last.
func (t Tree) upTo(keys []uint64, last uint64) []uint64 {
	if t.Least() > last {
		return keys
	}
	return t.appendUpTo(keys, 1, last)
}
