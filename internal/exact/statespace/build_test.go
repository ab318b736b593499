package statespace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

func parse(t *testing.T, text string) *spec.Model {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return spec.Open((*spec.Sealed)(m))
}

// unlike returns n unlike repairable units in parallel.
func unlike(n int) string {
	text, names := "components:\n", make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint("u", i)
		text += fmt.Sprintf("  u%d: {life: {rate: %d}, repair: {rate: 50}}\n", i, i+1)
	}
	return text + "system: {parallel: [" + strings.Join(names, ", ") + "]}\n"
}

func TestStateCounts(t *testing.T) {
	const abcd = "components: {a: {life: {rate: 1}}, b: {life: {rate: 2}}, c: {life: {rate: 3}}, d: {life: {rate: 4}}}\n"
	for _, c := range []struct {
		text             string
		whole, firstLife int
	}{
		{unlike(5), 32, 32},
		{"components: {a: {count: 100, life: {rate: 1}, repair: {rate: 2}}}\nsystem: {parallel: [a], need: 98}", 101, 4},
		{"components: {a: {count: 2, life: {gamma: {shape: 3, scale: 1}}}}\nsystem: {parallel: [a]}", 10, 10},
		// Either train may be down, whichever of its units have failed.
		{abcd + "system: {parallel: [{series: [a, b]}, {series: [c, d]}]}", 16, 4},
		// Once b has gone first, only c and d are left to tell apart.
		{abcd + "system: {series: [{fails_in_order: [a, b]}, {parallel: [c, d]}]}", 20, 10},
		{"components: {a: {life: {rate: 1}}, b: {life: {rate: 1}}, c: {life: {rate: 1}}}\nsystem: {parallel: [a, b, c]}", 8, 4},
	} {
		for firstLife, want := range map[bool]int{false: c.whole, true: c.firstLife} {
			chain, err := Build(t.Context(), parse(t, c.text), Request{FirstLife: firstLife, MaxStates: want})
			if err != nil || chain.States() != want {
				t.Errorf("%s\nfirst life %v: want %d states, got %v, %v", c.text, firstLife, want, chain, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	const unit = "components: {a: {life: {rate: 1}, repair: {rate: 1}, %s}}\nsystem: a\n"
	for want, text := range map[string]string{
		"the life is":            "components: {a: {life: {weibull: {shape: 2, scale: 1}}}}\nsystem: a",
		"the repair is":          "components: {a: {life: {rate: 1}, repair: {fixed: 1}}}\nsystem: a",
		"keeps part of its age":  "components: {a: {life: {gamma: {shape: 2, scale: 1}}, repair: {rate: 1}, repair_keeps_age: 0.5}}\nsystem: a",
		"botched without end":    "components: {a: {life: {rate: 1}, repair: {fixed: 0}, repair_success: 0.5}}\nsystem: a",
		"preventive work":        fmt.Sprintf(unit, "preventive: {every: 5}"),
		"between inspections":    fmt.Sprintf(unit, "inspection: {every: 5}"),
		"the lead time of stock": fmt.Sprintf(unit, "stock: s") + "stocks: {s: {size: 1, lead_time: {fixed: 2}}}",
	} {
		_, err := Build(t.Context(), parse(t, text), Request{MaxStates: 100})
		if !errors.Is(err, ErrNotMarkov) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	m := parse(t, unlike(12))
	for want, r := range map[string]Request{
		"more than the limit of 4095": {MaxStates: 4095},
		"the limit on work":           {MaxStates: 4096, MaxWork: 1e7},
	} {
		if _, err := Build(t.Context(), m, r); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Build(ctx, m, Request{MaxStates: 4096}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestCoresChangeNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("only a large chain uses several cores")
	}
	m := parse(t, unlike(15))
	build := func(cores int) *Chain {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		c, err := Build(t.Context(), m, Request{MaxStates: 1 << 15, Rewards: []Reward{{Kind: FailureRate}}})
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	if one := build(1); len(one.To) != 15<<15 || !reflect.DeepEqual(one, build(5)) {
		t.Error("the chains differ, or lack transitions:", len(one.To))
	}
}

// A shock that may strike each of n units leads from a state with k working to
// 2^k - 1 others, which is more than an explorer may hold.
func TestEventsWithManyOutcomes(t *testing.T) {
	if testing.Short() {
		t.Skip("it follows half a million outcomes")
	}
	const n, pairs = 12, 531441 // 3^n pairs of a set and a part of it
	m := parse(t, unlike(n)+"common_cause: [{members: [u0, u1, u2, u3, u4, u5, u6, u7, u8, u9, u10, u11], after: {rate: 1}, probability: 0.5}]")
	for i := range m.Components {
		m.Components[i].FailedAtStart = 0.5
	}
	c, err := Build(t.Context(), m, Request{MaxStates: 1 << n})
	if err != nil {
		t.Fatal(err)
	}
	if want := pairs - 1<<n + n<<(n-1); len(c.To) != want {
		t.Errorf("%d transitions, want %d", len(c.To), want)
	}
	wide := parse(t, "components: {a: {count: 16, life: {rate: 1}, failed_at_start: 0.5}}\nsystem: {parallel: [a]}")
	if c, err = Build(t.Context(), wide, Request{MaxStates: 17}); err != nil {
		t.Fatal(err)
	}
	for _, e := range c.Start { // state k has k units down
		k := float64(e.State)
		if want := math.Gamma(17) / math.Gamma(k+1) / math.Gamma(17-k) / 65536; math.Abs(e.Chance/want-1) > 1e-12 {
			t.Errorf("state %d starts with chance %g, want %g", e.State, e.Chance, want)
		}
	}
}

func TestSortedChainKeepsItsTransitions(t *testing.T) {
	if testing.Short() {
		t.Skip("only a large chain is sorted")
	}
	const n = 17
	c, err := Build(t.Context(), parse(t, unlike(n)), Request{FirstLife: true, MaxStates: 1 << n, Rewards: []Reward{{Kind: FailureRate}}})
	if err != nil {
		t.Fatal(err)
	}
	if c.Start[0] != (Entry{1, 1}) || c.Row[1] != 0 {
		t.Fatal("the chain starts with", c.Start, c.Row[:2])
	}
	// State s has the units down that are the bits of s-1, the first unit highest.
	for s := 1; s < c.States(); s++ {
		failing := 0.0
		for e := c.Row[s]; e < c.Row[s+1]; e++ {
			to := (int(c.To[e]) - 1) & (1<<n - 1)
			changed := uint(to ^ (s - 1))
			want := float64(n - bits.TrailingZeros(changed))
			if to < s {
				want = 50
			}
			if bits.OnesCount(changed) != 1 || c.Rate[e] != want {
				t.Fatalf("%d leads to %d at %g", s, c.To[e], c.Rate[e])
			}
			if c.To[e] == Failed {
				failing = want
			}
		}
		if c.Row[s+1]-c.Row[s] != n || c.Rewards[Reward{Kind: FailureRate}][s] != failing {
			t.Fatalf("state %d has the wrong row or reward", s)
		}
	}
}
