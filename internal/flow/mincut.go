package flow

import (
	"encoding/binary"
	"slices"
)

const widestCut = 14

// cutMachine reads the capacities of the elements of a network, which are multiples
// of unit, and ends with its maximum flow. That is the capacity of its least cut
// (Ford and Fulkerson, 1956). So its state has, for each set of slots on the
// frontier, the least cut so far that leaves just those on the side of the sources.
func cutMachine(n *Network, full, unit int64) (start string, next transition[string], err error) {
	touched := each(n.elements, func(e element) (vertices []int) {
		for _, id := range e.arcs {
			vertices = append(vertices, int(n.arcs[id^1].to), int(n.arcs[id].to))
		}
		return vertices
	})
	stages, width := frontier(touched)
	if width > widestCut {
		return "", nil, ErrTooLarge
	}
	cuts, most := make([]uint64, 1<<width), uint64(full/unit)
	var key []byte
	raise := func(inside, outside int, by uint64) {
		for set := range cuts {
			if set&inside == inside && set&outside == 0 {
				cuts[set] = min(cuts[set]+by, most)
			}
		}
	}
	return string(make([]byte, len(cuts))), func(i int, state string, input int64) (string, int64) {
		key = append(key[:0], state...)
		for set, at := 0, 0; set < len(cuts); set++ {
			cut, size := binary.Uvarint(key[at:])
			cuts[set], at = cut, at+size
		}
		s := &stages[i]
		for _, k := range s.enter {
			if slices.Contains(n.sources, int32(touched[i][k])) {
				raise(0, 1<<s.slots[k], most)
			}
			if n.isSink[touched[i][k]] {
				raise(1<<s.slots[k], 0, most)
			}
		}
		for k := 0; k < len(s.slots); k += 2 {
			raise(1<<s.slots[k], 1<<s.slots[k+1], uint64(input/unit))
		}
		for _, k := range s.leave {
			for set := range cuts {
				cuts[set] = min(cuts[set], cuts[set^1<<s.slots[k]])
			}
		}
		if i == len(stages)-1 {
			return "", int64(cuts[0]) * unit
		}
		key = key[:0]
		for _, cut := range cuts {
			key = binary.AppendUvarint(key, cut)
		}
		return string(key), undecided
	}, nil
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
