package ctmc

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSquareHasTheBitsOfApply(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][2]int{{3, 1}, {64, 0}, {67, 2}, {133, 19}} {
		n, width := size[0], size[0]+size[1]
		r, next, cells := make(power, n), make(power, n), make([]float64, n*width)
		for i := range cells {
			cells[i] = max(0, random.NormFloat64()+1)
		}
		for i := range r {
			r[i], next[i] = cells[i*width:][:width], make([]float64, width)
		}
		r.square(next)
		want := make([]float64, width)
		for i := range r {
			if r.apply(want, r[i]); !slices.Equal(next[i], want) {
				t.Fatalf("row %d of %d is %v, want %v", i, n, next[i], want)
			}
		}
	}
}
