package kernel

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

type walker struct {
	time, marked float64
	step         uint64
}

func newWalkers(n int, marked bool) *Walkers {
	w := &Walkers{Time: make([]float64, n+Lanes), Step: make([]uint64, n+Lanes)}
	if marked {
		w.Marked = make([]float64, n+Lanes)
	}
	return w
}

func (w *Walkers) first(n int) []walker {
	list := make([]walker, n)
	for i := range list {
		if list[i].time, list[i].step = w.Time[i], w.Step[i]; w.Marked != nil {
			list[i].marked = w.Marked[i]
		}
	}
	return list
}

// source is what a cell was made from.
type source struct {
	stay, chance  float64
	marked        bool
	first, second uint64
}

// randomChain returns a table and n walkers, with rubbish in their slack. If
// ending is set, some transitions stop a walker and some states are never left.
func randomChain(r *rand.Rand, states int, shift uint, n int, marked, ending bool) (*Table, []source, *Walkers) {
	transition := func() uint64 {
		return uint64(r.IntN(states) | oneIf(ending && r.IntN(4) == 0)*StopFlag | r.IntN(2)<<CountShift)
	}
	t, cells := &Table{Shift: shift}, make([]source, states<<shift)
	for i := range cells {
		chance := []float64{r.Float64(), r.Float64(), 0, 0.5, 1 - 0x1p-53}[r.IntN(5)]
		c := source{float64(float32(r.ExpFloat64())), chance, marked && r.IntN(2) == 0, transition(), transition()}
		if ending && r.IntN(8) == 0 {
			c.stay, c.first, c.second = math.Inf(1), 0, 0
		}
		cells[i] = c
		t.Append(c.stay, c.marked, c.chance, c.first, c.second)
	}
	w := newWalkers(n, marked)
	for i := range w.Time {
		w.Time[i], w.Step[i] = r.Float64(), r.Uint64()<<CountShift|r.Uint64N(uint64(states))
		if i >= n {
			w.Step[i] = math.MaxUint64
		}
	}
	copy(w.Marked, w.Time[1:])
	return t, cells, w
}

func TestJumpAndRenewFollowTheirDefinitions(t *testing.T) {
	sizes := []int{1, 2, 3, 4, 7, 8, 16, 17, 500}
	if testing.Short() {
		sizes = []int{2, 8, 17}
	}
	OnEachPath(func() {
		r := rand.New(rand.NewPCG(2, 0))
		for _, n := range lengths() {
			for _, states := range sizes {
				for _, marked := range []bool{false, true} {
					table, cells, going := randomChain(r, states, 1+r.UintN(3), n, marked, true)
					checkJump(t, table, cells, going, n, []float64{0, 1, 2, math.Inf(1)}[r.IntN(4)])
				}
			}
		}
		table, cells, going := randomChain(r, StateMask+1, 2, 999, false, true)
		checkJump(t, table, cells, going, 999, 1)
	})
}

func checkJump(t *testing.T, table *Table, cells []source, going *Walkers, n int, horizon float64) {
	t.Helper()
	in := newInputs(n, 3, false)
	start := uint64(len(cells)-1) >> table.Shift
	var wantGoing, wantStopped, wantRenewed []walker
	for i, w := range going.first(n) {
		word := bits.ReverseBytes64(in.words[i])
		c := cells[(w.step&StateMask)<<table.Shift|word>>(64-table.Shift)]
		stay := math.Float64frombits(math.Float64bits(c.stay) | c.first*uint64(oneIf(c.chance > 0)) | c.second*uint64(oneIf(c.chance == 0)))
		if w.time = math.FMA(in.a[i], stay, w.time); c.marked {
			w.marked = math.FMA(in.a[i], stay, w.marked)
		}
		if w.step &^= StateMask; float64(word<<table.Shift) < c.chance*0x1p64 {
			w.step += c.first
		} else {
			w.step += c.second
		}
		if w.time > horizon || w.step&StopFlag != 0 {
			wantStopped, wantRenewed = append(wantStopped, w), append(wantRenewed, walker{step: start})
		} else {
			wantGoing, wantRenewed = append(wantGoing, w), append(wantRenewed, w)
		}
	}
	if going.Marked == nil {
		renewed, ends := &Walkers{Time: slices.Clone(going.Time), Step: slices.Clone(going.Step)}, make([]float64, n+Lanes)
		out := Renew(table, renewed, ends, n, in.words, in.a, horizon, start)
		sameEnd := func(end float64, w walker) bool { return end == w.time }
		samePlace := func(a, b walker) bool { return a.time == b.time && uint16(a.step) == uint16(b.step) }
		if !slices.EqualFunc(ends[:out], wantStopped, sameEnd) || !slices.EqualFunc(renewed.first(n), wantRenewed, samePlace) {
			t.Fatalf("%s: wrong renewal of %d walkers through %d cells, horizon %v", Name(), n, len(cells), horizon)
		}
	}
	stopped := newWalkers(n, going.Marked != nil)
	left, out := Jump(table, going, stopped, n, in.words, in.a, horizon)
	if !slices.Equal(going.first(left), wantGoing) || !slices.Equal(stopped.first(out), wantStopped) {
		t.Fatalf("%s: wrong jump of %d walkers through %d cells, horizon %v", Name(), n, len(cells), horizon)
	}
}

func TestWaitsAreGoodToElevenDigits(t *testing.T) {
	words := slices.Concat(newInputs(5000, 1, false).words, []uint64{0, math.MaxUint64})
	for i := range 64 {
		words = append(words, 1<<i, ^(uint64(1) << i))
	}
	got := make([]float64, len(words))
	Waits(got, words)
	for i, word := range words {
		if want := -math.Log(Uniform(word)); !(math.Abs(got[i]/want-1) < 1e-11) {
			t.Errorf("the word %#x gives %v, want %v", word, got[i], want)
		}
	}
}

// A transition with a chance of 2^-32 is taken by the words whose low half is 0.
// Their waits are exponential all the same: the mean is 1, and a share 1/e exceeds it.
func TestWaitOfARareTransitionIsLikeAnyOther(t *testing.T) {
	const n = 1 << 16
	table := Table{Shift: 1}
	table.Append(1, false, 0x1p-31, 1, 0)
	table.Append(1, false, 0, 0, 0)
	words, waits := make([]uint64, n), make([]float64, n)
	for i := range words {
		words[i] = uint64(2*i+1) << 47
		_, taken := table.Pick(0, words[i])
		if _, missed := table.Pick(0, words[i]|1<<24); taken != 1 || missed != 0 {
			t.Fatalf("the word %#x leads to %d, and its neighbour to %d", words[i], taken, missed)
		}
	}
	Waits(waits, words)
	mean, _, _, _, _ := Moments(waits)
	if beyond := 1 - float64(CountAtMost(waits, 1))/n; math.Abs(mean-1) > 1.0/n || math.Abs(beyond-1/math.E) > 1.0/n {
		t.Errorf("the mean wait is %v, and %v exceed 1", mean, beyond)
	}
}

func TestJumpRefusesTooLittleRoom(t *testing.T) {
	table, _, going := randomChain(rand.New(rand.NewPCG(1, 0)), 2, 1, 5, false, false)
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Jump(table, going, newWalkers(4, false), 5, make([]uint64, 5), make([]float64, 5), 1)
}

func BenchmarkJump(b *testing.B) {
	const n = 512
	for _, states := range []int{8, 16, 200} {
		OnEachPath(func() {
			b.Run(fmt.Sprintf("states=%d/%s", states, Name()), func(b *testing.B) {
				table, _, going := randomChain(rand.New(rand.NewPCG(1, 0)), states, 1, n, false, false)
				in, stopped := newInputs(n, 1, false), newWalkers(n, false)
				for b.Loop() {
					Jump(table, going, stopped, n, in.words, in.a, math.Inf(1))
				}
				ReportPerValue(b, n)
			})
			b.Run(fmt.Sprintf("renew/states=%d/%s", states, Name()), func(b *testing.B) {
				table, _, going := randomChain(rand.New(rand.NewPCG(1, 0)), states, 1, n, false, true)
				in, ends := newInputs(n, 1, false), make([]float64, n+Lanes)
				for b.Loop() {
					Renew(table, going, ends, n, in.words, in.a, math.MaxFloat64, 0)
				}
				ReportPerValue(b, n)
			})
		})
	}
}
