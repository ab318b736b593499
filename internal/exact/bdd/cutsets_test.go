package bdd

import (
	"cmp"
	"errors"
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/structure"
)

// minimalSets lists, as bits, the sets that make a function true and hold no other that does.
func minimalSets(table []bool, maxOrder int) (sets []int) {
	for set, down := range table {
		if down && (maxOrder == 0 || bits.OnesCount(uint(set)) <= maxOrder) && !slices.ContainsFunc(sets, func(s int) bool { return s&set == s }) {
			sets = append(sets, set)
		}
	}
	return sets
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestCutSetsAgreeWithTheTruthTable(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range 2000 {
		f, maxOrder, limit := randomTree(r, trial%2 == 0), max(0, r.IntN(12)-5), []int{0, 1, 3, 1000}[r.IntN(4)]
		weights := make([]float64, len(f.Variables))
		for i := range weights {
			weights[i] = []float64{0, 0.1, 0.1, 1e-9, 3 * r.Float64(), r.Float64()}[r.IntN(6)]
		}
		want := minimalSets(f.truthTable(), maxOrder)
		var counts []int64
		var singles []int
		var products []float64
		total := 0.0
		for _, set := range want {
			order, product := bits.OnesCount(uint(set)), 1.0
			counts = append(counts, make([]int64, max(0, order+1-len(counts)))...)
			if counts[order]++; order == 1 {
				singles = append(singles, bits.TrailingZeros(uint(set)))
			}
			for ; set != 0; set &= set - 1 {
				product *= weights[bits.TrailingZeros(uint(set))]
			}
			products, total = append(products, product), total+product
		}
		slices.SortFunc(products, func(x, y float64) int { return cmp.Compare(y, x) })

		c := must(MinimalCutSets(unlimited(), &f.Function, maxOrder, DefaultMaxNodes))
		if got := must(c.ByOrder(unlimited())); !slices.EqualFunc(got, counts, func(x *big.Int, y int64) bool { return x.Int64() == y }) {
			t.Fatalf("%+v to order %d: counts %v, want %v", f, maxOrder, got, counts)
		}
		if got := c.Singles(); !slices.Equal(got, singles) {
			t.Fatalf("%+v: singles %v, want %v", f, got, singles)
		}
		if got := math.Exp(must(c.LogTotal(unlimited(), weights))); !near(got, total, 1e-10) {
			t.Fatalf("%+v at %v: total %g, want %g", f, weights, got, total)
		}
		got := must(c.Likeliest(unlimited(), weights, limit))
		if len(got) != min(limit, len(want)) {
			t.Fatalf("%+v: %d sets of %d", f, len(got), len(want))
		}
		for i, set := range got {
			members := 0
			for _, v := range set.Members {
				members |= 1 << v
			}
			at := slices.Index(want, members)
			if at < 0 || !near(set.Weight, products[i], 1e-8) {
				t.Fatalf("%+v at %v: set %d is %v, want a new one of weight %g", f, weights, i, set, products[i])
			}
			want = slices.Delete(want, at, at+1)
		}
	}
}

func TestDiagramForLowOrdersAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 500 {
		f, order := randomTree(r, false), 1+r.IntN(3)
		d := must(compile(unlimited(), &f.Function, int32(order), DefaultMaxNodes))
		for set, want := range f.truthTable() {
			if bits.OnesCount(uint(set)) > order {
				continue
			}
			down, up := equalChances(len(f.Variables), 0)
			for i := range down {
				down[i], up[i] = float64(set>>i&1), float64(^set>>i&1)
			}
			if got, _ := d.Probability(down, up); (got == 1) != want {
				t.Fatalf("%+v to order %d: wrong at %b", f, order, set)
			}
		}
	}
	// The whole diagram of this one does not fit. Its sets are the distinct triples.
	f, triples := tangle(50, 100), map[[3]structure.Input]bool{}
	for _, g := range f.Gates[:100] {
		triples[[3]structure.Input(slices.Sorted(slices.Values(g.Inputs)))] = true
	}
	const maxNodes = 20000
	if _, err := Compile(unlimited(), &f.Function, maxNodes); !errors.Is(err, ErrTooLarge) {
		t.Fatalf("the whole diagram: %v", err)
	}
	got := must(must(MinimalCutSets(unlimited(), &f.Function, 3, maxNodes)).ByOrder(unlimited()))
	if len(got) != 4 || got[3].Int64() != int64(len(triples)) {
		t.Errorf("got %v, want %d of order 3", got, len(triples))
	}
}

func TestCutSetsOfAWideVoteWithACommonCause(t *testing.T) {
	const n = 10000
	f := newTree(n + 1)
	for i := range structure.Input(n) {
		f.vote(1, i, n)
	}
	f.vote(n/2, run(n+1, 2*n+1)...)
	c := must(MinimalCutSets(unlimited(), &f.Function, 0, DefaultMaxNodes))
	if got := must(c.ByOrder(unlimited())); len(got) != n/2+1 || got[1].Int64() != 1 || got[n/2].Cmp(new(big.Int).Binomial(n, n/2)) != 0 {
		t.Error("wrong counts")
	}
	weights, _ := equalChances(n+1, 0.5)
	if got := must(c.Likeliest(unlimited(), weights, 3)); !slices.Equal(got[0].Members, []int{n}) || len(got[2].Members) != n/2 {
		t.Error("wrong sets")
	}
	all, _ := math.Lgamma(n + 1)
	half, _ := math.Lgamma(n/2 + 1)
	if got, want := must(c.LogTotal(unlimited(), weights)), all-2*half-n/2*math.Ln2; !near(got, want, 1e-11) {
		t.Errorf("total: got %g, want %g", got, want)
	}
}

// Any 5 of 6 units and 6 pairs: a set with j pairs has the order 5+j.
func TestCutSetsOfAVoteOverUnlikeInputs(t *testing.T) {
	f, inputs := newTree(18), run(12, 18)
	for i := range 6 {
		inputs = append(inputs, f.vote(2, run(2*i, 2*i+2)...))
	}
	f.vote(5, inputs...)
	want := []int64{0, 0, 0, 0, 0, 6, 15 * 6, 20 * 15, 15 * 20, 6 * 15, 6}
	for _, maxOrder := range []int{0, 7} {
		got := must(must(MinimalCutSets(unlimited(), &f.Function, maxOrder, DefaultMaxNodes)).ByOrder(unlimited()))
		if !slices.EqualFunc(got, want[:cmp.Or(maxOrder, 10)+1], func(x *big.Int, y int64) bool { return x.Int64() == y }) {
			t.Errorf("to order %d: got %v", maxOrder, got)
		}
	}
}
