package plant_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/des/plant"
)

func TestATreeKeepsItsLeastLeaf(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, leaves := range []int{1, 3, 4, 5, 16, 17, 63, 65, 300} {
		tree, first := plant.NewTree(leaves)
		keys := slices.Repeat([]uint64{math.MaxUint64}, leaves)
		for step := range 2000 {
			i := random.IntN(leaves)
			if keys[i] = random.Uint64(); step%10 > 0 {
				tree.Set(first+int32(i), keys[i])
			} else {
				tree[int(first)+i] = keys[i]
				tree.Rebuild(first)
			}
			if got, want := tree.Least(), slices.Min(keys); got != want {
				t.Fatalf("the least of %d leaves is %d, want %d", leaves, got, want)
			}
		}
	}
}
