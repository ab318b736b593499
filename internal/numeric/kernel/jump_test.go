package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type walker struct {
	time      float64
	step, run uint64
}

func newWalkers(n int) *Walkers {
	return &Walkers{make([]float64, n+Lanes), make([]uint64, n+Lanes), make([]uint64, n+Lanes)}
}

func (w *Walkers) first(n int) (list []walker) {
	for i := range n {
		list = append(list, walker{w.Time[i], w.Step[i], w.Run[i]})
	}
	return list
}

// randomChain returns a table and n walkers, with rubbish in their slack. If
// ending is set, some states stop a walker and some are never left.
func randomChain(r *rand.Rand, states int, shift uint, n int, ending bool) (*Table, *Walkers) {
	stepWords := make([]uint64, states)
	for s := range stepWords {
		mean, flag := r.ExpFloat64(), uint64(0)
		if ending && r.IntN(8) == 0 {
			mean = math.Inf(1)
		}
		if ending && r.IntN(4) == 0 {
			flag = StopFlag
		}
		stepWords[s] = math.Float64bits(mean)&^0xffff | uint64(s) | flag
	}
	t := &Table{Shift: shift}
	for range states << shift {
		t.Cut = append(t.Cut, []uint64{r.Uint64(), r.Uint64(), 0, 1 << 63, math.MaxUint64}[r.IntN(5)])
		t.Next = append(t.Next, stepWords[r.IntN(states)], stepWords[r.IntN(states)])
	}
	w := newWalkers(n)
	for i := range w.Time {
		w.Time[i], w.Step[i], w.Run[i] = r.Float64(), stepWords[r.IntN(states)], r.Uint64()
		if i >= n {
			w.Step[i] = math.MaxUint64
		}
	}
	return t, w
}

func TestJumpFollowsItsDefinition(t *testing.T) {
	sizes := []int{1, 2, 3, 4, 7, 8, 16, 17, 500}
	if testing.Short() {
		sizes = []int{2, 8, 17}
	}
	OnEachPath(func() {
		r := rand.New(rand.NewPCG(2, 0))
		for _, n := range lengths() {
			for _, states := range sizes {
				table, going := randomChain(r, states, 1+r.UintN(3), n, true)
				checkJump(t, table, going, n, []float64{0, 1, 2, math.Inf(1)}[r.IntN(4)])
			}
		}
		table, going := randomChain(r, StateMask+1, 2, 999, true)
		checkJump(t, table, going, 999, 1)
	})
}

func checkJump(t *testing.T, table *Table, going *Walkers, n int, horizon float64) {
	t.Helper()
	in := newInputs(n, 3, false)
	var wantGoing, wantStopped []walker
	for i, w := range going.first(n) {
		w.time = math.FMA(in.a[i], math.Float64frombits(w.step&^0xffff), w.time)
		cell := (w.step&StateMask)<<table.Shift | in.words[i]>>(64-table.Shift)
		w.step = table.Next[2*cell+1]
		if in.words[i]<<table.Shift < table.Cut[cell] {
			w.step = table.Next[2*cell]
		}
		if w.time > horizon || w.step&StopFlag != 0 {
			wantStopped = append(wantStopped, w)
		} else {
			wantGoing = append(wantGoing, w)
		}
	}
	stopped := newWalkers(n)
	left, out := Jump(table, going, stopped, n, in.words, in.a, horizon)
	if !slices.Equal(going.first(left), wantGoing) || !slices.Equal(stopped.first(out), wantStopped) {
		t.Fatalf("%s: wrong jump of %d walkers through %d cells, horizon %v", Name(), n, len(table.Cut), horizon)
	}
}

func TestJumpRefusesTooLittleRoom(t *testing.T) {
	table, going := randomChain(rand.New(rand.NewPCG(1, 0)), 2, 1, 5, false)
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Jump(table, going, newWalkers(4), 5, make([]uint64, 5), make([]float64, 5), 1)
}

func BenchmarkJump(b *testing.B) {
	const n = 512
	for _, states := range []int{4, 8, 16, 200} {
		OnEachPath(func() {
			b.Run(fmt.Sprintf("states=%d/%s", states, Name()), func(b *testing.B) {
				table, going := randomChain(rand.New(rand.NewPCG(1, 0)), states, 1, n, false)
				in, stopped := newInputs(n, 1, false), newWalkers(n)
				for b.Loop() {
					Jump(table, going, stopped, n, in.words, in.a, math.Inf(1))
				}
				ReportPerValue(b, n)
			})
		})
	}
}
