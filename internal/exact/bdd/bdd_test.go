package bdd

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// tree builds a function by hand.
type tree struct{ structure.Function }

func newTree(variables int) *tree {
	return &tree{structure.Function{Variables: make([]spec.Node, variables)}}
}

// gate adds a gate and makes it the top.
func (f *tree) gate(kind structure.GateKind, least int, inputs ...structure.Input) structure.Input {
	f.Top = structure.Input(len(f.Variables) + len(f.Gates))
	f.Gates = append(f.Gates, structure.Gate{Kind: kind, Min: least, Inputs: inputs})
	return f.Top
}

func (f *tree) vote(least int, inputs ...structure.Input) structure.Input {
	return f.gate(structure.Vote, least, inputs...)
}

func run(from, to int) (inputs []structure.Input) {
	for i := from; i < to; i++ {
		inputs = append(inputs, structure.Input(i))
	}
	return inputs
}

func unlimited() *work.Budget { return work.NewBudget(context.Background(), math.Inf(1)) }

func (f *tree) compile(t testing.TB) *Diagram {
	t.Helper()
	d, err := Compile(unlimited(), &f.Function, DefaultMaxNodes)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// randomTree has shared, repeated and unused inputs, constant gates, and now and then a wide vote.
func randomTree(r *rand.Rand, coherent bool) *tree {
	if r.IntN(20) == 0 {
		f := newTree(10)
		inputs := run(0, 10)
		for i := range inputs {
			if !coherent && r.IntN(2) == 0 {
				inputs[i] = f.gate(structure.Not, 0, inputs[i])
			}
		}
		f.vote(5+r.IntN(2), inputs...)
		return f
	}
	f := newTree(1 + r.IntN(9))
	for range r.IntN(14) {
		inputs := make([]structure.Input, 2+r.IntN(3))
		if r.IntN(20) == 0 {
			inputs = inputs[:r.IntN(2)]
		}
		for i := range inputs {
			if inputs[i] = structure.Input(r.IntN(len(f.Variables))); len(f.Gates) > 0 && r.IntN(2) == 0 {
				inputs[i] = f.Top - structure.Input(r.IntN(min(len(f.Gates), 5)))
			}
		}
		switch kind := r.IntN(12); {
		case kind == 0 && !coherent:
			f.gate(structure.Xor, 0, inputs...)
		case kind <= 2 && !coherent:
			f.gate(structure.Not, 0, inputs[:min(len(inputs), 1)]...)
		case kind <= 4:
			f.vote(r.IntN(len(inputs)+2), inputs...)
		case kind <= 8:
			f.vote(1, inputs...)
		default:
			f.vote(len(inputs), inputs...)
		}
	}
	return f
}

// truthTable has an entry for each set of variables that are down.
func (f *tree) truthTable() []bool {
	table, down := make([]bool, 1<<len(f.Variables)), make([]bool, len(f.Variables))
	for set := range table {
		for i := range down {
			down[i] = set>>i&1 == 1
		}
		table[set] = f.Down(down)
	}
	return table
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)
}

func TestAgreesWithTheTruthTable(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		coherent := trial%2 == 0
		f := randomTree(r, coherent)
		down, up := make([]float64, len(f.Variables)), make([]float64, len(f.Variables))
		for i := range down {
			down[i] = []float64{0, 1e-25, 1e-9, 0.3, 0.3, r.Float64()}[r.IntN(6)]
			if up[i] = 1 - down[i]; r.IntN(4) == 0 {
				down[i], up[i] = up[i], down[i]
			}
		}
		table := f.truthTable()
		// sum adds up the states that count, leaving out the chance of one variable.
		sum := func(without int, counts func(set int) bool) (sum float64) {
			for set := range table {
				if !counts(set) {
					continue
				}
				p := 1.0
				for i := range down {
					if i != without {
						p *= []float64{up[i], down[i]}[set>>i&1]
					}
				}
				sum += p
			}
			return sum
		}
		d := f.compile(t)
		gotDown, gotUp := d.Probability(down, up)
		wantDown, wantUp := sum(-1, func(s int) bool { return table[s] }), sum(-1, func(s int) bool { return !table[s] })
		if !near(gotDown, wantDown, 1e-12) || !near(gotUp, wantUp, 1e-12) {
			t.Fatalf("%+v: got %g and %g, want %g and %g", f, gotDown, gotUp, wantDown, wantUp)
		}
		for i, got := range d.Conditionals(down, up) {
			bit := 1 << i
			ifDown := sum(i, func(s int) bool { return s&bit != 0 && table[s] })
			ifUp := sum(i, func(s int) bool { return s&bit == 0 && table[s] })
			fails := sum(i, func(s int) bool { return s&bit != 0 && table[s] && !table[s^bit] })
			mends := sum(i, func(s int) bool { return s&bit != 0 && !table[s] && table[s^bit] })
			tolerance := 1e-10 * (fails + mends)
			if !coherent {
				tolerance += 1e-14 * min(ifDown+ifUp, 1) // terms of both signs may cancel
			}
			if !near(got.IfDown, ifDown, 1e-12) || !near(got.IfUp, ifUp, 1e-12) || !(math.Abs(got.Birnbaum-(fails-mends)) <= tolerance) {
				t.Fatalf("%+v at %v, variable %d: got %+v, want %g, %g and %g", f, down, i, got, ifDown, ifUp, fails-mends)
			}
		}
	}
}

func equalChances(n int, p float64) (down, up []float64) {
	for range n {
		down, up = append(down, p), append(up, 1-p)
	}
	return down, up
}

func TestHalfOfTenThousand(t *testing.T) {
	const n = 10000
	f := newTree(n)
	f.vote(n/2, run(0, n)...)
	d := f.compile(t)
	middle, _ := new(big.Rat).SetFrac(new(big.Int).Binomial(n, n/2), new(big.Int).Lsh(big.NewInt(1), n)).Float64()
	down, up := equalChances(n, 0.5)
	if got, _ := d.Probability(down, up); !near(got, (1+middle)/2, 1e-12) {
		t.Errorf("got %g, want %g", got, (1+middle)/2)
	}
	if got := d.Conditionals(down, up)[17].Birnbaum; !near(got, middle, 1e-12) {
		t.Errorf("Birnbaum: got %g, want %g", got, middle)
	}
	// Chances that pair up as p and 1-p make the count symmetric. So with one
	// more input of chance 1/2, a majority is down half of the time.
	f = newTree(n + 1)
	f.vote(n/2+1, run(0, n+1)...)
	down, up = equalChances(n+1, 0.5)
	for i := range n / 2 {
		p := float64(i+1) / (1 << 14)
		down[i], up[i], down[n-i], up[n-i] = p, 1-p, 1-p, p
	}
	if got, _ := f.compile(t).Probability(down, up); !near(got, 0.5, 1e-11) {
		t.Errorf("unequal chances: got %g, want 0.5", got)
	}
}

func TestLongSeries(t *testing.T) {
	const p = 1e-7
	series := newTree(100000)
	series.vote(1, run(0, 100000)...)
	triples := newTree(9000)
	for i := range 3000 {
		triples.vote(2, run(3*i, 3*i+3)...)
	}
	triples.vote(1, run(9000, 12000)...)
	for f, want := range map[*tree]float64{
		series:  -math.Expm1(100000 * math.Log1p(-p)),
		triples: -math.Expm1(3000 * math.Log1p(-p*p*(3-2*p))),
	} {
		if got, _ := f.compile(t).Probability(equalChances(len(f.Variables), p)); !near(got, want, 1e-10) {
			t.Errorf("%d variables: got %g, want %g", len(f.Variables), got, want)
		}
	}
}

// The supply joins all the trains into one module, whose work must still be linear.
func TestTrainsOnASharedSupply(t *testing.T) {
	const n, p = 600, 1e-3
	f := newTree(3*n + 1)
	for i := range structure.Input(n) {
		f.vote(2, 3*i, 3*i+1, 3*i+2, 3*n)
	}
	f.vote(1, run(3*n+1, 4*n+1)...)
	d, err := Compile(work.NewBudget(context.Background(), 2e7), &f.Function, DefaultMaxNodes)
	if err != nil {
		t.Fatal(err)
	}
	want := p*math.Pow(1-p, 3*n) + (1-p)*math.Pow(1-p*p*(3-2*p), n)
	if _, up := d.Probability(equalChances(3*n+1, p)); !near(up, want, 1e-11) {
		t.Errorf("got %g, want %g", up, want)
	}
}

// With little room, the nodes that are no longer needed are collected on the way.
func TestTightRoomGivesTheSameValue(t *testing.T) {
	f := tangle(40, 60)
	down, up := equalChances(40, 0.1)
	roomy := f.compile(t)
	want, _ := roomy.Probability(down, up)
	tight, err := Compile(unlimited(), &f.Function, 3*len(roomy.modules[len(roomy.modules)-1].table.branches))
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := tight.Probability(down, up); !near(got, want, 1e-13) {
		t.Errorf("got %g, want %g", got, want)
	}
}

// tangle is large in every order: an "or" of random triples.
func tangle(variables, triples int) *tree {
	r := rand.New(rand.NewPCG(3, 4))
	f := newTree(variables)
	for range triples {
		p := r.Perm(variables)
		f.vote(3, structure.Input(p[0]), structure.Input(p[1]), structure.Input(p[2]))
	}
	f.vote(1, run(variables, variables+triples)...)
	return f
}

func TestLimits(t *testing.T) {
	f := &tangle(100, 300).Function
	if _, err := Compile(unlimited(), f, 5000); !errors.Is(err, ErrTooLarge) {
		t.Errorf("with few nodes: %v", err)
	}
	if _, err := Compile(work.NewBudget(context.Background(), 1e7), f, DefaultMaxNodes); !errors.Is(err, work.ErrLimit) {
		t.Errorf("with little work: %v", err)
	}
}
