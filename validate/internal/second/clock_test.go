package second

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
)

// A day is a whole number of the first two, and no float64 holds it in the others.
var timeUnits = []string{"h", "day", "week", "year"}

// daysIn says how long a history lasts. Drift shows only after very many steps, so
// one unit gets a million days.
func daysIn(unit string) int {
	if unit == "year" && !testing.Short() {
		return 1_000_000
	}
	return 4000
}

// failuresBy plays one history, and counts its system failures up to each time.
func failuresBy(t *testing.T, m *spec.Model, times ...float64) (counts []int) {
	p := newPlant(m, true, 1)
	p.meter = &meter{ctx: t.Context(), share: 1e7}
	p.another()
	for _, end := range times {
		if p.runTo(end, false); p.meter.stopped {
			t.Fatal("the history does not reach time", end)
		}
		counts = append(counts, int(p.failures))
	}
	return counts
}

// Every day p's repair ends at the instant at which q fails, and repairs go first.
func TestTiesHoldInEveryTimeUnit(t *testing.T) {
	for _, unit := range timeUnits {
		m := parse(t, fmt.Sprintf(`
time_unit: %s
times: [%d days]
components:
  p: {life: {fixed: 16 h}, repair: {fixed: 8 h}}
  q: {life: {fixed: 24 h}, repair: {fixed: 0}}
system: {parallel: [p, q]}`, unit, daysIn(unit)))
		if got := failuresBy(t, m, m.Times[0])[0]; got != 0 {
			t.Errorf("time_unit %s: %d failures, want 0", unit, got)
		}
	}
}

// In each model the system fails on day N exactly, after N days of small steps.
// That failure belongs to a report time half a part in 1e12 earlier, and not to
// one that is two parts earlier.
func TestTimeDoesNotDrift(t *testing.T) {
	const ticker = "tick: {life: {fixed: 24 h}, repair: {fixed: 0}}"
	const besideTicker = "}\nsystem: {series: [a, {parallel: [tick, sound]}]}"
	for _, unit := range timeUnits {
		days := daysIn(unit)
		for _, c := range []struct {
			name, model string
			failures    int // before day N
		}{
			{"a cycle", "components: {a: {life: {fixed: 24 h}, repair: {fixed: 0}}}\nsystem: a", days - 1},
			// The unit fails after 1, 4, 7 ... days, and N is 1 more than a multiple of 3.
			{"deliveries", `components: {a: {life: {fixed: 1 day}, repair: {fixed: 0}, stock: s}}
stocks: {s: {size: 0, lead_time: {fixed: 2 days}}}
system: a`, days / 3},
			{"one long life", "components: {a: {life: {fixed: N days}}, sound: {life: never}, " + ticker + besideTicker, 0},
			{"a kept age", "components: {a: {life: {fixed: HALF days}, repair: {fixed: QUARTER days}, repair_keeps_age: 0.5}, sound: {life: never}, " +
				ticker + besideTicker, 1},
		} {
			numbers := strings.NewReplacer("N ", fmt.Sprint(days, " "), "HALF", fmt.Sprint(days/2), "QUARTER", fmt.Sprint(days/4))
			m := parse(t, numbers.Replace("time_unit: "+unit+"\ntimes: [N days]\n"+c.model))
			got := failuresBy(t, m, m.Times[0]*(1-2e-12), m.Times[0]*(1-0.5e-12))
			if got[0] != c.failures || got[1] != c.failures+1 {
				t.Errorf("%s, time_unit %s: %d failures before day N and %d on it, want %d and %d",
					c.name, unit, got[0], got[1], c.failures, c.failures+1)
			}
		}
	}
}

func TestAnInstantIsJudgedByTheDifference(t *testing.T) {
	for _, c := range []struct {
		name, p  string
		failures int
	}{
		{"a repair ends just within the instant", "life: {fixed: 0.5}, repair: {fixed: 0.5000000000009}", 0},
		{"a repair ends just after it", "life: {fixed: 0.5}, repair: {fixed: 0.5000000000011}", 1},
		{"a repair starts and ends within it", "life: {fixed: 1}, repair: {fixed: 9e-13}", 0},
		{"a repair starts within it and ends after it", "life: {fixed: 1}, repair: {fixed: 1.1e-12}", 1},
	} {
		m := parse(t, "components: {p: {"+c.p+"}, q: {life: {fixed: 1}}}\nsystem: {parallel: [p, q]}")
		if got := failuresBy(t, m, 1.2)[0]; got != c.failures {
			t.Errorf("%s: %v failures, want %v", c.name, got, c.failures)
		}
	}
}
