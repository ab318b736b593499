package structure

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
)

func describe(a *Analysis, span spec.Span) string {
	var modules []string
	for _, m := range a.Modules(span) {
		var names []string
		for _, n := range slices.Concat(m.Units, m.Outputs) {
			names = append(names, a.NodeName(n))
		}
		modules = append(modules, strings.Join(names[:len(m.Units)], ",")+">"+strings.Join(names[len(m.Units):], ","))
	}
	return strings.Join(modules, " ")
}

func TestModules(t *testing.T) {
	const apart, joined = "a>a b>b c>c", "a,b>x c>c"
	const all = "a,b,c>system"
	for _, c := range []struct{ a, b, x, more, first, later, bare string }{
		{x: "parallel", first: joined, later: apart, bare: apart},
		{x: "series", first: apart, later: apart, bare: apart},
		{x: "standby", first: joined, later: joined, bare: joined},
		{a: "dormancy: 1", b: "dormancy: 1", x: "standby", first: joined, later: apart, bare: apart},
		{x: "load_share", first: joined, later: apart, bare: apart},
		{a: "overload: 2", x: "load_share", first: joined, later: joined, bare: joined},
		{x: "fails_in_order", first: joined, later: joined, bare: joined},
		{a: "crew: k", b: "crew: k", x: "series", more: "crews: {k: 1}", first: joined, later: joined, bare: apart},
		{a: "crew: k", b: "crew: k", x: "series", more: "crews: {k: 2}", first: apart, later: apart, bare: apart},
		{a: "stock: k", b: "stock: k", x: "series", more: "stocks: {k: {size: 9, lead_time: 1}}", first: joined, later: joined, bare: apart},
		{x: "series", more: "when_down: pause", first: apart, later: all, bare: apart},
		{a: "preventive: {every: 1, takes: 1}", x: "series", more: "when_down: pause", first: all, later: all, bare: all},
		{x: "parallel", more: "common_cause: [{members: [a, c], beta: 0.1}]", first: all, later: "a,c>a,c b>b", bare: "a,c>a,c b>b"},
		{x: "parallel", more: "dependencies: [{trigger: x, fails: c}]", first: all, later: all, bare: all},
		{x: "series", more: "sequences: [[b, c]]", first: "a>a b,c>b,c", later: "a>a b,c>b,c", bare: "a>a b,c>b,c"},
	} {
		unit := func(more string) string { return "{life: {mean: 9}, repair: {mean: 1}, " + more + "}" }
		source := "components: {a: " + unit(c.a) + ", b: " + unit(c.b) + ", c: " + unit("") + "}\n" +
			"blocks: {x: {" + c.x + ": [a, b]}}\nsystem: {series: [x, c]}\n" + c.more
		a := analyze(t, source)
		got := []string{describe(a, spec.FirstLife), describe(a, spec.Window), describe(Analyze(a.WithoutRepair()), spec.FirstLife)}
		if want := []string{c.first, c.later, c.bare}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q in\n%s", got, want, source)
		}
	}
}

// The function of the modules' outputs must be the system, whatever is down.
func TestFunctionIsTheSystem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(200) {
		a := analyze(t, randmodel.YAML(seed, randmodel.Features{NoRepair: seed%2 == 0, Upkeep: seed%3 == 0}))
		var units, outputs []spec.Node
		for _, m := range a.Modules(spec.Window) {
			units, outputs = append(units, m.Units...), append(outputs, m.Outputs...)
		}
		if slices.Sort(units); len(slices.Compact(units)) != len(a.Units) || len(units) != len(a.Units) {
			t.Fatalf("seed %d: the modules do not divide the units", seed)
		}
		f, err := a.Function(work.NewBudget(t.Context(), 1e9), outputs)
		if err != nil {
			t.Fatal(err)
		}
		for range 20 {
			down := make([]bool, a.Nodes())
			for n := range spec.Node(len(down)) {
				up := 0
				for _, member := range a.members(n) {
					if !down[member] {
						up++
					}
				}
				if b := a.Block(n); b != nil {
					down[n] = up < b.Need
				} else {
					down[n] = random.IntN(3) == 0
				}
			}
			var given []bool
			for _, n := range outputs {
				given = append(given, down[n])
			}
			if f.Down(given) != down[a.System] {
				t.Fatalf("seed %d: the function differs from the blocks", seed)
			}
		}
	}
}
