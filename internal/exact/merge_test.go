package exact

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/model"
)

var mergeSeeds = flag.Uint64("merge-seeds", 300, "random models of each kind on which merged chains are checked")

// tangledTree writes a fault tree whose gates share members freely. Not every
// one is a valid model.
func tangledTree(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 3))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	var nodes, loose []string
	under := map[string][]string{} // the units of each node
	some := func(n int) []string {
		from := slices.Concat(loose, loose, nodes)
		var names []string
		for _, i := range random.Perm(len(from)) {
			if len(names) < n && !slices.Contains(names, from[i]) {
				names = append(names, from[i])
			}
		}
		return names
	}
	list := func(names []string) string { return "[" + strings.Join(names, ", ") + "]" }
	for i := range 5 + random.IntN(5) {
		name := fmt.Sprint("u", i)
		nodes, under[name] = append(nodes, name), []string{name}
	}
	units := slices.Clone(nodes)
	loose = slices.Clone(nodes)
	text, inside := "blocks:\n", map[string][]string{} // the units under each kind of block
	for len(loose) > 2 && len(nodes) < 18 {
		name, members := fmt.Sprint("b", len(nodes)), some(2+random.IntN(2))
		kind := pick("series", "series", "parallel", "parallel", "standby", "standby", "load_share", "fails_in_order", "fails_first")
		text += fmt.Sprintf("  %s: {%s: %s}\n", name, kind, list(members))
		for _, member := range members {
			under[name] = append(under[name], under[member]...)
		}
		inside[kind] = append(inside[kind], under[name]...)
		loose = slices.DeleteFunc(loose, func(node string) bool { return slices.Contains(members, node) })
		nodes, loose = append(nodes, name), append(loose, name)
	}
	text += fmt.Sprintf("system: {parallel: %s}\ncomponents:\n", list(loose))
	for _, u := range units {
		text += fmt.Sprintf("  %s: {life: {rate: %s}", u, pick("0.1", "0.1", "0.23"))
		if slices.Contains(inside["standby"], u) {
			text += pick("", ", dormancy: 0.5")
		}
		if slices.Contains(inside["load_share"], u) {
			text += pick("", ", overload: [3]")
		}
		text += pick("", "", "", "", "", "", "", "", ", repair: {rate: 1}, costs: {repair: 2}", ", failed_at_start: 0.2") + "}\n"
	}
	return text + pick("", fmt.Sprintf("dependencies: [{trigger: %s, fails: [%s], probability: %s}]\n", some(1)[0], pick(units...), pick("1", "0.6"))) +
		pick("", "", "", "sequences: ["+list(some(2))+"]\n", "exclusions: ["+list(some(2))+"]\n")
}

// firstLife returns the size of a first-life chain, and its rewards at two times.
func firstLife(t *testing.T, m *spec.Model, rewards ...reward) (states int, values []float64) {
	t.Helper()
	c, err := statespace.Build(t.Context(), m, statespace.Request{FirstLife: true, Rewards: rewards, MaxStates: 3000})
	if errors.Is(err, statespace.ErrTooLarge) || errors.Is(err, statespace.ErrNotMarkov) {
		return 0, nil
	} else if err != nil {
		t.Fatal(err)
	}
	transient := ctmc.New(c).Transient(work.NewBudget(t.Context(), 1e10), [][]float64{c.Rewards[down], c.Rewards[workCost]}, 20, 2)
	for _, at := range []float64{2, 20} {
		p, err := transient.At(at)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, p.Value[0], p.Integral[1])
	}
	return c.States(), values
}

// Asking for capacity keeps every unit in the chain.
func TestMergedChainsAgreeWithWholeOnes(t *testing.T) {
	seeds := *mergeSeeds
	if testing.Short() {
		seeds = min(seeds, 20)
	}
	compared, smaller := 0, 0
	for seed := range seeds {
		features := randmodel.Features{Markov: true, Gates: seed%4 > 0, Upkeep: seed%3 == 0, NoRepair: seed%5 > 1}
		for _, text := range []string{randmodel.YAML(seed, features), tangledTree(seed)} {
			parsed, err := model.Parse("test.yaml", []byte(text))
			if err != nil {
				continue
			}
			m := spec.Open((*spec.Sealed)(parsed))
			for _, m := range []*spec.Model{m, m.WithoutRepair()} {
				whole, want := firstLife(t, m, down, workCost, reward{Kind: statespace.Capacity})
				if whole == 0 {
					continue
				}
				merged, got := firstLife(t, m, down, workCost)
				if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= 1e-10*y }) || merged > whole {
					t.Fatalf("%s\n%d states give %v, but %d give %v", text, merged, got, whole, want)
				}
				if compared++; merged < whole {
					smaller++
				}
			}
		}
	}
	if t.Logf("%d of %d chains are smaller", smaller, compared); smaller < int(seeds) {
		t.Error("too few chains have merged states")
	}
}
