package exact

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/scenarios"
)

func TestScenarioValues(t *testing.T) {
	table, err := os.ReadFile("../../scenarios/testdata/values.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(line, "\t")
		loaded, err := scenarios.Load(cells[0])
		if err != nil {
			t.Fatal(err)
		}
		m, f := spec.Open((*spec.Sealed)(loaded)), figure{id: cells[1]}
		f.at, _ = strconv.ParseFloat(cells[2], 64) // empty if the measure has no time
		if f.want, err = strconv.ParseFloat(cells[3], 64); err != nil {
			t.Fatal(err)
		}
		if cells[0] == "feeding-weibull" && !strings.HasSuffix(f.id, "_no_repair") {
			refused(t, m, Full, f, statespace.ErrNotMarkov)
			continue
		}
		check(t, m, 1e-8, f)
		if cheap, reasons := ask(t, m, Cheap, f); !(math.Abs(cheap[0]/f.want-1) <= 1e-8) {
			t.Errorf("%s: the cheap value is %g (reason: %v)", line, cheap[0], reasons[0])
		}
	}
}

// The textbook formulas divide by zero here; these are their limits.
func TestWhereTwoRatesMeet(t *testing.T) {
	const at = 30
	check(t, parse(t, "components: {g: {count: 2, life: {rate: 0.01}, overload: 2}}\nsystem: {load_share: [g]}"), 1e-13,
		figure{"reliability", at, 0, (1 + 0.02*at) * math.Exp(-0.02*at)}, figure{"mttf", 0, 0, 100})
	check(t, parse(t, "components: {a: {life: {rate: 0.09}}, b: {life: {rate: 0.1}, dormancy: 0.1}}\nsystem: {standby: [a, b]}"), 1e-13,
		figure{"reliability", at, 0, math.Exp(-0.09*at) + 0.09*at*math.Exp(-0.1*at)}, figure{"mttf", 0, 0, 1/0.09 + 9})
	check(t, parse(t, `
states: {good: up, degraded: up, failed: down}
transitions: [{from: good, to: failed, rate: 0.01}, {from: good, to: degraded, rate: 0.05}, {from: degraded, to: failed, rate: 0.06}]`), 1e-13,
		figure{"state_probability", at, 1, 0.05 * at * math.Exp(-0.06*at)}, figure{"state_time", 0, 1, 0.05 / 0.06 / 0.06})
}

// The cases are from the validation suite of EMRALD (Idaho National Laboratory).
func TestPairsWithOneOrTwoCrews(t *testing.T) {
	for _, c := range []struct {
		block string
		crews int
		want  float64
	}{
		{"parallel", 2, 1.0 / 121}, {"parallel", 1, 1.0 / 61}, {"standby", 1, 1.0 / 111},
		{"standby", 2, 1.0 / 221}, {"series", 1, 11.0 / 61}, {"series", 2, 21.0 / 121},
	} {
		m := parse(t, "components: {u: {count: 2, life: {rate: 0.1}, repair: {rate: 1}, crew: c}}\ncrews: {c: %d}\nsystem: {%s: [u]}", c.crews, c.block)
		check(t, m, 1e-13, figure{"steady_unavailability", 0, 0, c.want}, figure{"unavailability", 1000, 0, c.want})
	}
	check(t, parse(t, "components: {u: {life: {rate: 7/365}, repair: {rate: 1}}}\nsystem: u"), 1e-13,
		figure{"unavailability", 1000, 0, 7.0 / 372})
	check(t, parse(t, "components: {u: {count: 2, life: {rate: 0.01}}}\nsystem: {parallel: [u]}\ncommon_cause: [{members: [u], beta: 0.1}]"), 1e-13,
		figure{"reliability", 100, 0, 2*math.Exp(-1) - math.Exp(-1.9)})
}

func TestSharedLoad(t *testing.T) {
	check(t, parse(t, "components: {u: {count: 2, life: {rate: 0.1}, overload: 5}}\nsystem: {load_share: [u]}"), 1e-13,
		figure{"reliability", 10, 0, (5*math.Exp(-2) - 2*math.Exp(-5)) / 3}, figure{"mttf", 0, 0, 7})
}

// The percentages are PRISM results from saifalam/prism-probabilistic-model-checker.
func TestDiskArray(t *testing.T) {
	for rebuild, percent := range map[float64]float64{52.142857143: 99.94395322369579, 365: 99.99181150494746, 8760: 99.99965758760626} {
		m := parse(t, "components: {disk: {count: 4, life: {rate: 0.05}, repair: {rate: %v}}}\nsystem: {parallel: [disk], need: 3}", rebuild)
		check(t, m, 1e-9, figure{"reliability", 1, 0, percent / 100})
		check(t, m, 1e-13, figure{"mttf", 0, 0, (7*0.05 + rebuild) / (12 * 0.05 * 0.05)})
	}
}
