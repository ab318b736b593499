package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// inputs are the arguments of a kernel: two columns and some words, with
// extremes mixed in. Behind each slice lies a guard that must stay as it is.
type inputs struct {
	a, b  []float64
	words []uint64
	state Xoshiro
}

const guard = 9

func newInputs(n int, seed uint64, extremes bool) *inputs {
	r := rand.New(rand.NewPCG(seed, uint64(n)))
	column := func() []float64 {
		x := make([]float64, n+guard)
		for i := range x {
			x[i] = r.ExpFloat64()
			if extremes && r.IntN(4) == 0 {
				x[i] = []float64{0, 1, 5e-324, 1e-300, math.MaxFloat64, math.Inf(1)}[r.IntN(6)]
			}
		}
		return x[:n]
	}
	in := &inputs{a: column(), b: column(), words: make([]uint64, n, n+guard)}
	for i := range in.words {
		word := r.Uint64()
		far := word >> r.IntN(65)
		in.words[i] = []uint64{word, far, ^far, 1<<63 + far>>1}[r.IntN(4)]
	}
	for i := range 4 * Lanes {
		in.state[i/Lanes][i%Lanes] = r.Uint64()
	}
	return in
}

func (in *inputs) bits() []uint64 {
	all := slices.Clone(in.words[:cap(in.words)])
	for _, x := range slices.Concat(in.a[:cap(in.a)], in.b[:cap(in.b)]) {
		all = append(all, math.Float64bits(x))
	}
	for _, row := range in.state {
		all = append(all, row[:]...)
	}
	return all
}

// keep puts scalar results where bits sees them.
func (in *inputs) keep(results ...float64) {
	for i, x := range results {
		in.state[0][i] = math.Float64bits(x)
	}
}

var calls = []struct {
	name     string
	extremes bool
	call     func(*inputs)
}{
	{"Bits", false, func(in *inputs) { Bits(&in.state, in.words) }},
	{"Uniforms", false, func(in *inputs) { Uniforms(in.a, in.words, -3.3, 7.1) }},
	{"Exponentials", false, func(in *inputs) { Exponentials(in.a, in.words, 3.7) }},
	{"Exponentials/underflow", false, func(in *inputs) { Exponentials(in.a, in.words, 1e-320) }},
	{"Waits", false, func(in *inputs) { Waits(in.a, in.words) }},
	{"Normals", false, func(in *inputs) { Normals(in.a, in.words, 0) }},
	{"Normals/cut", false, func(in *inputs) { Normals(in.a, in.words, 0.4321) }},
	{"Logs", false, func(in *inputs) { copy(in.a, in.b); Logs(in.a) }},
	{"Exps", true, func(in *inputs) { copy(in.a, in.b); Exps(in.a, 1.7, -2, 3.1, 0.3) }},
	{"Exps/underflow", true, func(in *inputs) { copy(in.a, in.b); Exps(in.a, -20, -700, 1, 0) }},
	{"Exps/overflow", true, func(in *inputs) { copy(in.a, in.b); Exps(in.a, 1, 708.5, 1, 0) }},
	{"LogPolynomials", false, func(in *inputs) {
		LogPolynomials(in.a, in.b, in.b, &[16]float64{3, -1, 4, 1, -5, 9, 2, -6, 5, 3, -5, 8, 9, -7, 9, 3}, 1.3, -0.1, 0.7)
	}},
	{"Ramp", true, func(in *inputs) { copy(in.a, in.b); Ramp(in.a, 1.3, -1.3) }},
	{"Min", true, func(in *inputs) { Min(in.a, in.b) }},
	{"Max", true, func(in *inputs) { Max(in.a, in.b) }},
	{"Add", true, func(in *inputs) { Add(in.a, in.b) }},
	{"Order", true, func(in *inputs) { Order(in.a, in.b) }},
	{"Scale", true, func(in *inputs) { Scale(in.a, 1+1e-9) }},
	{"CountAtMost", true, func(in *inputs) { in.keep(float64(CountAtMost(in.a, 1))) }},
	{"Moments", false, func(in *inputs) { in.keep(Moments(in.a)) }},
	{"Moments/extremes", true, func(in *inputs) { mean, _, _, _, _ := Moments(in.a); in.keep(mean) }},
}

func lengths() []int {
	all := []int{255, 1024, 20011}
	for n := range 81 {
		all = append(all, n)
	}
	return all
}

func TestPathsGiveTheSameBits(t *testing.T) {
	for _, c := range calls {
		for _, n := range lengths() {
			var want []uint64
			OnEachPath(func() {
				in := newInputs(n, 1, c.extremes)
				c.call(in)
				if want == nil {
					want = in.bits()
				} else if !slices.Equal(in.bits(), want) {
					t.Fatalf("%s of %d values: %s differs from the Go twin", c.name, n, Name())
				}
			})
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	OnEachPath(func() {
		for _, c := range calls {
			in := newInputs(43, 1, false)
			if n := testing.AllocsPerRun(3, func() { c.call(in) }); n != 0 {
				t.Errorf("%s on %s allocates %v times", c.name, Name(), n)
			}
		}
	})
}

func TestColumns(t *testing.T) {
	inf := math.Inf(1)
	OnEachPath(func() {
		for name, c := range map[string]struct {
			call func(a, b []float64)
			a, b []float64
		}{
			"Min":   {Min, []float64{1, 0, 2}, []float64{3, 0, 2}},
			"Max":   {Max, []float64{3, 5, inf}, []float64{3, 0, 2}},
			"Add":   {Add, []float64{4, 5, inf}, []float64{3, 0, 2}},
			"Order": {Order, []float64{1, 0, 2}, []float64{3, 5, inf}},
			"Scale": {func(a, _ []float64) { Scale(a, 2) }, []float64{2, 10, inf}, []float64{3, 0, 2}},
		} {
			a, b := []float64{1, 5, inf}, []float64{3, 0, 2}
			if c.call(a, b); !slices.Equal(a, c.a) || !slices.Equal(b, c.b) {
				t.Errorf("%s on %s leaves %v and %v, want %v and %v", name, Name(), a, b, c.a, c.b)
			}
		}
		x := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 22}
		if got := CountAtMost(x, 9); got != 9 {
			t.Errorf("CountAtMost on %s = %d, want 9", Name(), got)
		}
		// The deviations from 7 are -6 to 3, and 15.
		if m, s1, s2, s3, s4 := Moments(x); [5]float64{m, s1, s2, s3, s4} != [5]float64{7, 0, 330, 2970, 52998} {
			t.Errorf("Moments on %s = %v %v %v %v %v", Name(), m, s1, s2, s3, s4)
		}
		x[2] = inf
		if m, _, _, _, _ := Moments(x); m != inf {
			t.Errorf("mean with +Inf on %s = %v", Name(), m)
		}
	})
}

// The outputs of xoshiro256++ from the state 1, 2, 3, 4 are its usual test vector.
func TestEachLaneIsXoshiro(t *testing.T) {
	want := []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205, 9973669472204895162}
	OnEachPath(func() {
		for lane := range Lanes {
			var state Xoshiro
			for word := range state {
				state[word][lane] = uint64(word + 1)
			}
			got := make([]uint64, Lanes*len(want))
			Bits(&state, got)
			for i, w := range want {
				if got[i*Lanes+lane] != w {
					t.Fatalf("%s: word %d of lane %d = %d, want %d", Name(), i, lane, got[i*Lanes+lane], w)
				}
			}
		}
	})
}

func BenchmarkKernels(b *testing.B) {
	const n = 1024
	for _, c := range calls {
		OnEachPath(func() {
			b.Run(c.name+"/"+Name(), func(b *testing.B) {
				in := newInputs(n, 1, false)
				for b.Loop() {
					c.call(in)
				}
				ReportPerValue(b, n)
			})
		})
	}
}

// ReportPerValue reports the time for each of the n values in one operation.
func ReportPerValue(b *testing.B, n int) {
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/value")
}
