package exact

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/model"
)

// loosePlant writes a plant of up to eight units that are mostly independent,
// with a few couplings that reach across its blocks. Its times are in hours.
func loosePlant(random *rand.Rand, markov bool) (components []string, rest string) {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	var names []string
	for i := range 3 + random.IntN(4) {
		life, repair := fmt.Sprintf("{mean: %d h}", 5+random.IntN(20)), fmt.Sprintf("{mean: %d h}", 1+random.IntN(3))
		more := pick("", "", "", "failed_at_start: 0.1, ")
		if i == 0 {
			more += pick("", "count: 2, ", "count: 3, ")
		}
		switch {
		case i < 2:
			life, more = "{mean: 12 h}", more+"crew: c, "
		case !markov:
			life, repair = pick(life, "{weibull: {shape: 2, scale: 14 h}}"), pick(repair, "{fixed: 2 h}")
			more += pick("", "", "inspection: {every: 4 h}, ", "inspection: {every: 6 h}, ")
		}
		if more += "repair: " + repair + pick("", ", costs: {repair: 3}", ", repair_success: 0.8"); i >= 2 && random.IntN(4) == 0 {
			more = ""
		}
		names = append(names, fmt.Sprint("u", i))
		components = append(components, fmt.Sprintf("  u%d: {life: %s, %s}\n", i, life, more))
	}
	random.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	for shared := names[0]; len(names) > 1; {
		n := min(2+random.IntN(2), len(names))
		members := slices.Clone(names[:n])
		if random.IntN(4) == 0 && !slices.Contains(members, shared) {
			members = append(members, shared)
		}
		block := pick("{series: [%s]}", "{series: [%s]}", "{parallel: [%s]}", "{parallel: [%s], need: 2}")
		names = append(names[n:], fmt.Sprintf(block, strings.Join(members, ", ")))
	}
	return components, fmt.Sprintf("system: %s\ncrews: {c: %s}\ntimes: [0, 3 h, 20 h]\neconomics: {revenue: 5/h, downtime_cost: 7/h}\n%s", names[0],
		pick("1", "9"), pick("", "", "common_cause: [{members: [u0, u1], beta: 0.2}]\n", "dependencies: [{trigger: u1, fails: u0, probability: 0.5}]\n"))
}

func writePlant(unit string, components []string, rest string) string {
	return "time_unit: " + unit + "\ncomponents:\n" + strings.Join(components, "") + rest
}

func everyQuery(t *testing.T, m *spec.Model) []spec.Query {
	t.Helper()
	all := *m
	all.Measures = slices.DeleteFunc(spec.AllMeasures(), func(k spec.Measure) bool { return m.Applies(k) != nil })
	queries, err := all.Queries()
	if err != nil {
		t.Fatal(err)
	}
	return queries
}

func differ(a, b Answer) bool {
	return a.Value != b.Value && !(math.Abs(a.Value-b.Value) <= a.Error+b.Error+1e-15)
}

// The two solvers share nothing but the chains of coupled parts.
func TestModulesAgreeWithTheWholeChain(t *testing.T) {
	random, models, compared := rand.New(rand.NewPCG(1, 2)), uint64(240), map[spec.Kind]int{}
	if testing.Short() {
		models = 45
	}
	for seed := range models {
		components, rest := loosePlant(random, true)
		source := []string{writePlant("h", components, rest), tangledTree(seed) + "\ntimes: [0, 4]",
			randmodel.YAML(seed, randmodel.Features{Markov: true, Upkeep: seed%2 == 0, Gates: seed%5 == 0})}[seed%3]
		public, err := model.Parse("test.yaml", []byte(source))
		if err != nil && seed%3 == 1 {
			continue // not every tangled tree is valid
		} else if err != nil {
			t.Fatal(err, source)
		}
		if statespace.Check(spec.Open((*spec.Sealed)(public))) != nil {
			continue // a repair in no time may be botched without end
		}
		for _, kind := range []history{{}, {firstLife: true}, {firstLife: true, noRepair: true}} {
			m := spec.Open((*spec.Sealed)(public))
			queries := slices.DeleteFunc(everyQuery(t, m), func(q spec.Query) bool {
				return kind != historyOf(q)
			})
			if kind.noRepair {
				m = m.WithoutRepair()
			}
			compareSolvers(t, m, queries, source, compared)
		}
	}
	for _, k := range []spec.Kind{spec.Unreliability, spec.MTTF, spec.LifeStdDev, spec.ReliableLife, spec.MeanUnavailability, spec.Failures,
		spec.Cost, spec.Birnbaum, spec.FailureShare, spec.SteadyUnavailability, spec.CostRate, spec.MeanDownTime, spec.RiskReduction} {
		if compared[k] < int(models)/8 {
			t.Errorf("only %d values of %v came from modules", compared[k], spec.Measure{Kind: k})
		}
	}
}

func compareSolvers(t *testing.T, m *spec.Model, queries []spec.Query, source string, compared map[spec.Kind]int) {
	t.Helper()
	all := solveModular(t.Context(), m, queries, Full.limits())
	var plain, whatIfs []int
	for i, a := range all {
		switch {
		case errors.Is(a.Reason, errNoFactoring) || slices.Contains([]error{ErrNoOutage, errNeverDown, errNeverFails}, a.Reason):
			continue
		case a.Reason != nil:
			t.Fatalf("%v: %v in\n%s", queries[i].Measure, a.Reason, source)
		case queries[i].Kind.ComparesRisk():
			whatIfs = append(whatIfs, i)
		default:
			plain = append(plain, i)
		}
		compared[queries[i].Kind]++
	}
	want := slices.Clone(all)
	answerSome(want, queries, plain, func(own []spec.Query) []Answer { return solveUndivided(t.Context(), m, own, Full.limits()) })
	answerSome(want, queries, whatIfs, func(own []spec.Query) []Answer { return solveWhatIfs(t.Context(), m, own, Full.limits()) })
	for _, i := range append(plain, whatIfs...) {
		if got := all[i]; want[i].Reason != nil || differ(got, want[i]) || got.Error > 1e-6*(1+math.Abs(got.Value)) {
			t.Fatalf("%v %+v is %+v, want %+v in\n%s", queries[i].Measure, queries[i], got, want[i], source)
		}
	}
}

func TestValuesIgnoreUnitsNamesAndOrder(t *testing.T) {
	random, compared := rand.New(rand.NewPCG(3, 4)), 0
	for seed := range 10 {
		components, rest := loosePlant(random, seed%2 == 0)
		solve := func(source string, hours float64) map[string]Answer {
			m := parse(t, "%s", source)
			queries, byRow := everyQuery(t, m), map[string]Answer{}
			answers, _ := Answers(t.Context(), m, queries, Full)
			for i, row := range m.Rows(queries) {
				scale := map[spec.Dimension]float64{spec.Duration: hours, spec.MoneyPerTime: 1 / hours}[queries[i].Kind.Traits().Dimension]
				switch kind := queries[i].Kind; {
				case kind == spec.FailureFrequency:
					scale = 1 / hours
				case kind == spec.Shortfall:
					scale = hours
				case scale == 0:
					scale = 1
				}
				// At time 0, the order of the file decides who is blamed.
				if answers[i].Reason == nil && !strings.HasSuffix(row.Measure, "_share") {
					byRow[fmt.Sprintf("%s %.3f %s", row.Measure, queries[i].Time*hours, strings.ReplaceAll(row.Of, "zz", "u"))] = Answer{}.plus(scale, answers[i])
				}
			}
			return byRow
		}
		source := writePlant("h", components, rest)
		want := solve(source, 1)
		slices.Reverse(components[2:])
		other := regexp.MustCompile(`\bu(\d)`).ReplaceAllString(writePlant("year", slices.Concat(components[2:], components[:2]), rest), "zz$1")
		got := solve(other, 8760)
		for row, w := range want {
			if g, ok := got[row]; !ok || differ(g, w) && math.Abs(g.Value/w.Value-1) > 1e-13 {
				t.Errorf("%s is %+v in\n%s\nand %+v in\n%s", row, w, source, g, other)
			}
			compared++
		}
	}
	if compared < 400 {
		t.Errorf("only %d values were compared", compared)
	}
}

// within checks values against closed forms: each must lie within its own bound, and that within 1e-8.
func within(t *testing.T, m *spec.Model, figures ...figure) {
	t.Helper()
	for _, f := range figures {
		answers, _ := Answers(t.Context(), m, []spec.Query{f.query()}, Full)
		if a := answers[0]; a.Reason != nil || differ(Answer{Value: a.Value / f.want, Error: a.Error / f.want}, Answer{Value: 1, Error: 1e-13}) || a.Error > 1e-8*f.want {
			t.Errorf("%s at %g: %+v, want %.15g", f.id, f.at, a, f.want)
		}
	}
}

func TestLargeAndNonMarkovPlants(t *testing.T) {
	// A series of n Weibull units is a Weibull unit with the scale η/n^(1/β).
	scale := 9000 / math.Sqrt(1000)
	q := 24 / (24 + 9000*math.Gamma(1.5))
	up := math.Pow(1-q, 1000)
	within(t, parse(t, "components: {u: {count: 1000, life: {weibull: {shape: 2, scale: 9000}}, repair: {fixed: 24}}}\nsystem: {series: [u]}"),
		figure{id: "reliability", at: 900, want: math.Exp(-10)},
		figure{id: "unreliability", at: 9e-5, want: -math.Expm1(-1e-13)},
		figure{id: "mttf", want: scale * math.Gamma(1.5)},
		figure{id: "life_stddev", want: scale * math.Sqrt(1-math.Pi/4)},
		figure{id: "reliable_life", at: 0.9, want: scale * math.Sqrt(-math.Log(0.9))},
		figure{id: "failure_frequency", want: 1000 * up * q / (1 - q) / 24})

	// Thirty unlike pairs without repair.
	var components, pairs []string
	logReliability := 0.0
	for i := range 30 {
		a, b := 5e4+float64(i), 7e4+float64(i)
		components = append(components, fmt.Sprintf("a%d: {life: {mean: %g}}, b%[1]d: {life: {mean: %[3]g}}", i, a, b))
		pairs = append(pairs, fmt.Sprintf("{parallel: [a%d, b%[1]d]}", i))
		logReliability += math.Log1p(-math.Expm1(-1/a) * math.Expm1(-1/b))
	}
	within(t, parse(t, "components: {%s}\nsystem: {series: [%s]}", strings.Join(components, ", "), strings.Join(pairs, ", ")),
		figure{id: "unreliability", at: 1, want: -math.Expm1(logReliability)})

	// Two channels that are tested together are down for ∫(1-exp(-λt))² dt of each period.
	x := 1e-3 * 100
	within(t, parse(t, "components: {u: {count: 2, life: {rate: 1e-3}, repair: {fixed: 0}, inspection: {every: 100}}}\nsystem: {parallel: [u]}"),
		figure{id: "steady_unavailability", want: x*x/3 - x*x*x/4 + 7*math.Pow(x, 4)/60 - math.Pow(x, 5)/24 + 31*math.Pow(x, 6)/2520 -
			math.Pow(x, 7)/320 + 127*math.Pow(x, 8)/181440 - 17*math.Pow(x, 9)/120960 + 511*math.Pow(x, 10)/19958400 - 1022*math.Pow(x, 11)/239500800})
}

func TestCouplingIsNamed(t *testing.T) {
	m := parse(t, `
components:
  pump: {count: 3, life: {weibull: {shape: 2, scale: 9}}, repair: {mean: 1}, crew: fitters}
  valve: {life: {mean: 50}, repair: {mean: 1}}
crews: {fitters: 1}
system: {series: [valve, {parallel: [pump]}]}`)
	_, reasons := ask(t, m, Full, figure{id: "steady_availability"}, figure{id: "mttf_no_repair"})
	if !errors.Is(reasons[0], statespace.ErrNotMarkov) || !strings.Contains(reasons[0].Error(), `3 units, from "pump" on, are coupled by the crew "fitters"`) || reasons[1] != nil {
		t.Errorf("the reasons are %v", reasons)
	}
}

// Without repair the system fails at most once, so its failures are its unavailability. The
// corners of the two triangular lives lie close together, and the integral must stop at each.
func TestAnIntegralAcrossKinksKeepsItsBound(t *testing.T) {
	m := parse(t, `
components:
  a: {count: 2, life: {rate: 0.0641}}
  b: {count: 2, life: {triangular: {min: 1.46, mode: 14, max: 29.2}}}
  c: {count: 2, life: {triangular: {min: 1.31, mode: 12.2, max: 26.2}}}
system: {parallel: [c, a, b], need: 5}`)
	const at = 3.0
	none, one := 1.0, 0.0 // the chances of so many units down
	for _, q := range slices.Repeat([]float64{-math.Expm1(-0.0641 * at), 1.54 * 1.54 / (27.74 * 12.54), 1.69 * 1.69 / (24.89 * 10.89)}, 2) {
		none, one = none*(1-q), one*(1-q)+none*q
	}
	answers, _ := Answers(t.Context(), m, queriesOf([]figure{{id: "failures", at: at}, {id: "failures", at: 16}}), Full)
	if want := (Answer{Value: 1 - none - one}); differ(answers[0], want) {
		t.Errorf("got %+v, want %+v", answers[0], want)
	}
}
