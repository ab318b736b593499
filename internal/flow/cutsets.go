package flow

import (
	"math/bits"
	"slices"
)

type bitSet []uint64

func newBitSet(size int, members ...int) bitSet {
	s := make(bitSet, size/64+1)
	for _, i := range members {
		s.add(i)
	}
	return s
}

func (s bitSet) add(i int) { s[i/64] |= 1 << (i % 64) }

func (s bitSet) within(other bitSet) bool {
	for i, word := range s {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}

// ray is an edge of the cone of weights: one for each part and then a length, such
// that none is negative and no path weighs less than the length.
type ray struct {
	weights []int64
	tight   bitSet // the conditions that it meets with nothing to spare
}

// cutSets returns the minimal cut sets of some paths, if the greatest flow along the
// paths is always that of the least cut set. By the duality of linear programs, that
// is so just if the corners of the weights with length 1 are whole (Lehman, "On the
// width-length inequality", 1979), and they are then the cut sets. It finds the corners
// by double description (Fukuda and Prodon, "Double description method revisited", 1996).
func (u *untangler) cutSets(paths [][]int, parts int) (cuts [][]int) {
	if !u.spend(20 * parts * parts) {
		return nil
	}
	rays := make([]ray, parts+1)
	for i := range rays {
		rays[i] = ray{make([]int64, parts+1), newBitSet(parts + 1 + len(paths))}
		for other := range rays {
			if other != i {
				rays[i].tight.add(other)
			}
		}
		rays[i].weights[i] = 1
	}
	slices.SortFunc(paths, slices.Compare) // in this order the cones on the way stay small
	for i := 0; i < len(paths) && u.err == nil; i++ {
		rays = u.restrict(rays, paths[i], parts+1+i)
	}
	for _, r := range rays {
		var cut []int
		for part, weight := range r.weights[:parts] {
			if weight > 0 {
				cut = append(cut, part)
			}
		}
		if length := r.weights[parts]; length > 1 {
			u.fail(errNoNetwork)
		} else if length == 1 {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// restrict cuts a cone down to where a path weighs enough.
func (u *untangler) restrict(rays []ray, path []int, condition int) (kept []ray) {
	parts := len(rays[0].weights) - 1
	spare := each(rays, func(r ray) int64 {
		spare := -r.weights[parts]
		for _, part := range path {
			spare += r.weights[part]
		}
		return spare
	})
	common := make(bitSet, len(rays[0].tight))
	for i, short := range rays {
		for j := 0; spare[i] < 0 && j < len(rays) && u.spend(2*len(common)); j++ {
			if spare[j] > 0 && u.adjacent(rays, i, j, common) {
				r := ray{u.blend(short.weights, spare[j], rays[j].weights, -spare[i]), slices.Clone(common)}
				r.tight.add(condition)
				kept = append(kept, r)
			}
		}
	}
	for i, r := range rays {
		if spare[i] == 0 {
			r.tight.add(condition)
		}
		if spare[i] >= 0 {
			kept = append(kept, r)
		}
	}
	return kept
}

// adjacent reports whether two rays span a face, and leaves in common the conditions that both meet tightly.
func (u *untangler) adjacent(rays []ray, i, j int, common bitSet) bool {
	count := 0
	for k := range common {
		common[k] = rays[i].tight[k] & rays[j].tight[k]
		count += bits.OnesCount64(common[k])
	}
	if count < len(rays[i].weights)-2 || !u.spend(4*len(rays)) {
		return false
	}
	for k, r := range rays {
		if k != i && k != j && common.within(r.tight) {
			return false
		}
	}
	return true
}

func (u *untangler) blend(a []int64, timesA int64, b []int64, timesB int64) []int64 {
	weights, divisor := make([]int64, len(a)), int64(0)
	for k := range weights {
		weights[k] = a[k]*timesA + b[k]*timesB
		divisor = gcd(divisor, weights[k])
	}
	for k := range weights {
		if weights[k] /= max(divisor, 1); weights[k] > 1<<20 { // far from overflow
			u.fail(errTooMany)
		}
	}
	u.spend(50 * len(weights))
	return weights
}
