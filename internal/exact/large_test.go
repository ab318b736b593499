package exact

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/thorough"
)

// These plants come apart into single units, so a test of large chains has to ask for the chain.
var bothWays = []method{solve, solveUndivided}

func unlikeRates(i, n int) (fail, mend float64) {
	return 1e-3 + 9e-3*float64(i*7%n)/float64(n-1), 0.05 + 0.95*float64(i)/float64(n-1)
}

// layout is a system of independent units, with its product form.
type layout struct {
	system         string
	unavailability func(down []float64) float64
}

func unlikeUnits(t testing.TB, n int, l layout) *spec.Model {
	var text strings.Builder
	for i := range n {
		fail, mend := unlikeRates(i, n)
		fmt.Fprintf(&text, "  u%d: {life: {rate: %v}, repair: {rate: %v}}\n", i, fail, mend)
	}
	return parse(t, "components:\n%ssystem: %s", text.String(), l.system)
}

func inParallel(n, need int) layout {
	var names []string
	for i := range n {
		names = append(names, fmt.Sprint("u", i))
	}
	return layout{fmt.Sprintf("{parallel: [%s], need: %d}", strings.Join(names, ", "), need), func(down []float64) (sum float64) {
		chances := make([]float64, n+1) // of each number of units down
		chances[0] = 1
		for _, q := range down {
			for k := n; k > 0; k-- {
				chances[k] = chances[k]*(1-q) + chances[k-1]*q
			}
			chances[0] *= 1 - q
		}
		for _, p := range chances[n-need+1:] {
			sum += p
		}
		return sum
	}}
}

func inPairs(n int) layout {
	var pairs []string
	for i := 0; i < n; i += 2 {
		pairs = append(pairs, fmt.Sprintf("{parallel: [u%d, u%d]}", i, i+1))
	}
	return layout{"{series: [" + strings.Join(pairs, ", ") + "]}", func(down []float64) (sum float64) {
		for i := 0; i < n; i += 2 {
			sum += (1 - sum) * down[i] * down[i+1]
		}
		return sum
	}}
}

func layouts(n int) map[string]layout {
	return map[string]layout{"one needed": inParallel(n, 1), "two spare": inParallel(n, n-2), "pairs": inPairs(n)}
}

func (l layout) at(n int, t float64) float64 {
	down := make([]float64, n)
	for i := range down {
		fail, mend := unlikeRates(i, n)
		down[i] = -fail / (fail + mend) * math.Expm1(-(fail+mend)*t)
	}
	return l.unavailability(down)
}

func TestProductForm(t *testing.T) {
	sizes := []int{6, 12}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for _, n := range sizes {
		for _, l := range layouts(n) {
			// Each side is asked alone, since availability lets the solver stop sooner.
			down, up := []figure{{"steady_unavailability", 0, 0, l.at(n, math.Inf(1))}}, []figure{}
			for _, at := range []float64{1e-3, 1, 100, 300, 8760, 1e12} {
				down, up = append(down, figure{"unavailability", at, 0, l.at(n, at)}), append(up, figure{"availability", at, 0, 1 - l.at(n, at)})
			}
			for _, by := range bothWays {
				checkMethod(t, by, unlikeUnits(t, n, l), 1e-10, down...)
				checkMethod(t, by, unlikeUnits(t, n, l), 1e-10, up...)
			}
		}
	}
}

func TestTenThousandTimes(t *testing.T) {
	for _, n := range []int{4, 10} {
		l := inPairs(n)
		figures := make([]figure, 10_000)
		for i := range figures {
			figures[i] = figure{"unavailability", 0.876 * float64(i), 0, l.at(n, 0.876*float64(i))}
		}
		for _, by := range bothWays {
			checkMethod(t, by, unlikeUnits(t, n, l), 1e-10, figures...)
		}
	}
}

// BenchmarkMillionStates builds and solves the chain of 20 unlike repairable units.
func BenchmarkMillionStates(b *testing.B) {
	const n = 20
	for name, l := range layouts(n) {
		b.Run(name, func(b *testing.B) {
			figures := []figure{{"steady_availability", 0, 0, 1 - l.at(n, math.Inf(1))}}
			for _, at := range []float64{10, 100, 1000, 8760} {
				figures = append(figures, figure{"availability", at, 0, 1 - l.at(n, at)})
			}
			m := unlikeUnits(b, n, l)
			for b.Loop() {
				checkMethod(b, solveUndivided, m, 1e-10, figures...)
			}
		})
	}
}

// BenchmarkSmallChain is the call that a sweep makes for each of its points.
func BenchmarkSmallChain(b *testing.B) {
	m := unlikeUnits(b, 3, inParallel(3, 2))
	for b.Loop() {
		ask(b, m, Cheap, figure{id: "reliability", at: 1000}, figure{id: "mttf"},
			figure{id: "mean_availability", at: 1000}, figure{id: "steady_availability"})
	}
}

// Each of these is within 1e-20 of 1, and is a sum over thousands of states.
func TestSharesNearOne(t *testing.T) {
	if testing.Short() {
		t.Skip("the chains are large")
	}
	m := unlikeUnits(t, 12, inParallel(12, 1))
	for _, f := range []figure{
		{"steady_availability", 0, 0, 1}, {"availability", 30, 0, 1}, {"availability", 8760, 0, 1},
		{"mean_availability", 8760, 0, 1}, {"mean_capacity", 8760, 0, 1}, {"reliability", 100, 0, 1},
	} {
		for _, by := range bothWays {
			checkMethod(t, by, m, 0, f)
		}
	}
}

// stiffUnits has ten units with rates from 1e-6 to 1e3, and their unavailability.
func stiffUnits(t testing.TB) (*spec.Model, float64) {
	text, down := "components:\n", 1.0
	for i := range 10 {
		fail, mend := math.Pow10(i/2-6), math.Pow10(i-6)
		text += fmt.Sprintf("  u%d: {life: {rate: %v}, repair: {rate: %v}}\n", i, fail, mend)
		down *= fail / (fail + mend)
	}
	return parse(t, "%ssystem: %s", text, inParallel(10, 1).system), down
}

func BenchmarkStiffChain(b *testing.B) {
	m, down := stiffUnits(b)
	for b.Loop() {
		checkMethod(b, solveUndivided, m, 1e-12, figure{"unavailability", 1e9, 0, down}, figure{"mean_availability", 1e9, 0, 1})
	}
}

// Seventeen units are enough for the states to be sorted by key, and for the
// walk to be extrapolated.
func TestLargeRegularChain(t *testing.T) {
	thorough.Only(t)
	const n = 17
	l := inParallel(n, 1)
	figures := []figure{{"steady_unavailability", 0, 0, l.at(n, math.Inf(1))}}
	for _, at := range []float64{10, 100, 150, 300, 8760} {
		figures = append(figures, figure{"unavailability", at, 0, l.at(n, at)})
	}
	checkMethod(t, solveUndivided, unlikeUnits(t, n, l), 1e-10, figures...)
}
