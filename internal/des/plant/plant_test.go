package plant_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

// means supplies the mean of each source, which for a fixed time is the time.
type means []plant.Source

func (s means) More(source int) []float64 { return []float64{s[source].Dist.Mean()} }

func machine(t *testing.T, source string, options plant.Options) *plant.Machine {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(source))
	if err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	l := plant.NewLayout(spec.Open((*spec.Sealed)(m)), options)
	return plant.NewMachine(l, means(l.Sources))
}

// nudge keeps times such as 17.36328125 from lying halfway between two that are printed.
const nudge = 1 + 1e-11

// story plays up to the first report time, and lists what happens with its time in hours.
func story(m *plant.Machine, hours float64, keep func(subject string) bool) (lines []string) {
	m.Listen = func(h plant.Happening) {
		if subject, _ := m.Describe(h); keep(subject) {
			lines = append(lines, fmt.Sprintf("%.9g %s %v", h.Time*hours*nudge, subject, h.What))
		}
	}
	play(m)
	return lines
}

func play(m *plant.Machine) {
	m.Reset()
	for more := true; more; {
		more = m.Advance(m.Times[0], math.MaxInt64)
	}
}

func anyone(string) bool { return true }

var hoursIn = map[string]float64{"h": 1, "s": 1.0 / 3600, "min": 1.0 / 60, "day": 24, "week": 168, "month": 730, "year": 8760}

// The stories are worked out by hand from the rules.
func TestStories(t *testing.T) {
	for name, c := range map[string]struct{ source, want string }{
		"a warm spare uses up its life while it waits": {`
times: 20
components: {a: {life: {fixed: 8}}, b: {life: {fixed: 6}, dormancy: 0.5}}
system: {standby: [a, b]}`,
			"8 a fails, 8 b called, 10 b fails, 10 system system_fails"},
		"a crew takes the higher priority next": {`
times: 7
components:
  a: {life: {fixed: 1}, repair: {fixed: 5}, crew: c}
  b: {life: {fixed: 2}, repair: {fixed: 5}, crew: c}
  d: {life: {fixed: 3}, repair: {fixed: 5}, crew: c, priority: 1}
  e: {life: never}
crews: {c: 1}
system: {parallel: [a, b, d, e]}`,
			"1 a fails, 1 a repair_starts, 2 b fails, 2 b waits_for_crew, 3 d fails, 3 d waits_for_crew, " +
				"6 a repaired, 6 d repair_starts, 7 a fails, 7 a waits_for_crew"},
		"a pause stops the ageing of the others": {`
times: 8
components: {a: {life: {fixed: 4}, repair: {fixed: 2}}, b: {life: {fixed: 5}}}
system: {series: [a, b]}
when_down: pause`,
			"4 a fails, 4 a repair_starts, 4 system system_fails, 6 a repaired, 6 system system_up, 7 b fails, 7 system system_fails"},
		"repairs and calendars go on in a pause": {`
times: 10
components:
  a: {life: {fixed: 4}, repair: {fixed: 3}}
  b: {life: {fixed: 3}, repair: {fixed: 2}}
  d: {life: {fixed: 2}, repair: {fixed: 2}, inspection: {every: 6}}
  e: {life: never}
system: {series: [a, {parallel: [b, d, e]}]}
when_down: pause`,
			"2 d fails, 3 b fails, 3 b repair_starts, 4 a fails, 4 a repair_starts, 4 system system_fails, 5 b repaired, " +
				"6 d inspected, 6 d found, 6 d repair_starts, 7 a repaired, 7 system system_up, 8 d repaired, " +
				"10 b fails, 10 b repair_starts, 10 d fails"},
		"a random repair that follows a fixed life which stood still goes on in a pause": {`
times: 4.5
components:
  a: {life: never}
  b: {life: {fixed: 20}, repair: {mean: 1}}
  c: {life: {fixed: 3.2}, repair: {fixed: 0.3}}
common_cause: [{members: [b], after: {fixed: 3}, name: s}]
system: {series: [c, {standby: [a, b]}]}
when_down: pause`,
			"3 s shock, 3 b fails, 3 b repair_starts, 3.2 c fails, 3.2 c repair_starts, 3.2 system system_fails, " +
				"3.5 c repaired, 3.5 system system_up, 4 b repaired"},
		"a hidden failure waits for its inspection and then its part": {`
times: 14
components: {a: {life: {fixed: 4}, repair: {fixed: 1}, inspection: {every: 10}, stock: s}}
stocks: {s: {size: 0, lead_time: 3}}
system: a`,
			"4 a fails, 4 system system_fails, 10 a inspected, 10 a found, 10 a waits_for_part, 13 s delivered, " +
				"13 a repair_starts, 14 a repaired, 14 system system_up"},
		"a repair ends before a life of the same instant": {`
times: 0.3
components: {a: {life: {fixed: 0.3}}, b: {life: {fixed: 0.1}, repair: {fixed: 0.2}}}
system: {parallel: [a, b]}`,
			"0.1 b fails, 0.1 b repair_starts, 0.3 b repaired, 0.3 a fails"},
	} {
		if got := strings.Join(story(machine(t, c.source, plant.Options{}), 1, anyone), ", "); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}

// In each plant the times tie again and again, and a tie that is parted adds a system failure.
func TestTiesLastForMillionsOfSteps(t *testing.T) {
	days := 500_000
	if testing.Short() {
		days = 30_000
	}
	for name, c := range map[string]struct {
		source   string
		failures int
	}{
		"two chains of lives and repairs": {`
components: {p: {life: {fixed: 16 h}, repair: {fixed: 8 h}}, q: {life: {fixed: 24 h}, repair: {fixed: 0}}}
system: {parallel: [p, q]}`, 0},
		"a chain and a calendar": {`
components:
  p: {life: {fixed: 7 h}, repair: {fixed: 17 h}}
  q: {life: {fixed: 5 h}, repair: {fixed: 0}, inspection: {every: 3 h}}
system: {parallel: [p, q]}`, 3 * days},
		"a life that is paused three times a day": {`
components:
  p: {life: {fixed: 7 h}, repair: {fixed: 1 h}}
  q: {life: {fixed: 21000 days}, repair: {fixed: 0}}
system: {series: [q, p]}
when_down: pause`, 3 * days},
	} {
		for _, unit := range []string{"year", "week"} {
			m := machine(t, fmt.Sprintf("time_unit: %s\ntimes: %d days\n%s", unit, days, c.source), plant.Options{SkipIdle: unit == "week"})
			if play(m); m.Failures() != int64(c.failures) {
				t.Errorf("%s, in %s: %d failures, want %d", name, unit, m.Failures(), c.failures)
			}
		}
	}
}

// fixedPlant writes components whose times are small whole hours, so that many tie.
func fixedPlant(random *rand.Rand, prefix string) (components []string, block string) {
	hours := func(least int) string { return fmt.Sprint(least+random.IntN(6), " h") }
	kind := []string{"series", "parallel", "standby", "load_share"}[random.IntN(4)]
	var names []string
	for i := range 2 + random.IntN(2) {
		more := []string{
			"", "inspection: {every: " + hours(1) + "}", "preventive: {at_age: " + hours(1) + ", takes: " + hours(0) + "}",
			"preventive: {every: " + hours(2) + ", takes: 1 h}", "repair_keeps_age: 0.5",
		}[random.IntN(5)]
		speed := map[string]string{"standby": "dormancy: 0.25, ", "load_share": "overload: 3, "}[kind]
		names = append(names, fmt.Sprint(prefix, i))
		components = append(components, fmt.Sprintf("  %s: {life: {fixed: %s}, repair: {fixed: %s}, crew: %screw, %s%s}\n",
			names[i], hours(2), hours(0), prefix, speed, more))
	}
	return components, fmt.Sprintf("{%s: [%s]}", kind, strings.Join(names, ", "))
}

func TestHistoryIgnoresUnitsNamesAndOrder(t *testing.T) {
	plants := 60
	if testing.Short() {
		plants = 10
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range plants {
		a, blockA := fixedPlant(random, "a")
		b, blockB := fixedPlant(random, "b")
		write := func(unit string, components ...[]string) string {
			return fmt.Sprintf("time_unit: %s\ntimes: 60 h\ncrews: {acrew: 1, bcrew: 1}\nsystem: {parallel: [%s, %s]}\ncomponents:\n%s",
				unit, blockA, blockB, strings.Join(slices.Concat(components...), ""))
		}
		source := write("h", a, b)
		check := func(change string, got, want []string) {
			if !slices.Equal(got, want) || len(want) == 0 {
				for len(got) > 3 && len(want) > 3 && got[0] == want[0] {
					got, want = got[1:], want[1:]
				}
				t.Fatalf("%s changes the history of\n%s\n got %v\nwant %v", change, source, got[:min(len(got), 3)], want[:min(len(want), 3)])
			}
		}
		want := story(machine(t, source, plant.Options{}), 1, anyone)
		for unit, hours := range hoursIn {
			check("time_unit: "+unit, story(machine(t, write(unit, a, b), plant.Options{}), hours, anyone), want)
		}

		paused := func(unit string) []string {
			source := strings.Replace(write(unit, a, b), "{parallel: [", "{series: [", 1) + "when_down: pause\n"
			return story(machine(t, source, plant.Options{}), hoursIn[unit], anyone)
		}
		check("time_unit: year, with pauses", paused("year"), paused("h"))

		rename := strings.NewReplacer("a0", "z9", "a1", "m5", "b0", "c7")
		renamed := strings.Split(rename.Replace(strings.Join(want, "\n")), "\n")
		check("renaming", story(machine(t, rename.Replace(source), plant.Options{}), 1, anyone), renamed)

		for _, prefix := range []string{"a", "b"} {
			own := func(subject string) bool { return strings.HasPrefix(subject, prefix) }
			check("reordering", story(machine(t, write("day", b, a), plant.Options{}), 24, own), story(machine(t, source, plant.Options{}), 1, own))
		}
	}
}
