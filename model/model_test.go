package model

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

func parse(t testing.TB, source string) *Model {
	t.Helper()
	m, err := Parse("dir/pumps.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func with(t testing.TB, m *Model, c Changes) *Model {
	t.Helper()
	m, err := m.With(c)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func set(name string, value float64) Changes { return Changes{Params: map[string]float64{name: value}} }

func equal(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func TestEveryFieldIsFilled(t *testing.T) {
	const source = `
Time_Unit: Hours
times: [1 day, "0:2:1", 2]
measures: [MTTF, cost, mttf]
params: {n: 010/5}
system: {series: [pumps, {fails_first: [泵, "<script>"], strict: true}]}
components:
  pump:
    COUNT: n
    life: {rate: 1E-3}
    repair: {mean: 8}
    dormancy: 5%
    capacity: 0.5
    crew: fitters
    stock: seals
    priority: -1
    repair_success: 0.9
    repair_keeps_age: 0.25
    preventive: {every: 1 week, takes: 2}
    inspection: {every: {rate: 2}, first: 0}
    costs: {repair: 1_000, preventive: 2, inspection: 3}
  泵: &other {failed_at_start: 0.1, capacity: 200%}
  <script>: {<<: *other, Capacity: 300%, states: {a: up, b: {up: true, capacity: 0.5}, c: Down}, transitions: {from: [a, c], to: b, rate: 0}}
  =1+1: {life: never}
blocks: {pumps: {standby: pump, switch_success: 0.75}}
crews: {fitters: 2}
stocks: {seals: {size: 0, lead_time: 1 day}}
common_cause: [{members: pump, beta: 0.5}, {name: flood, members: [泵], after: {fixed: 9}, probability: 0.25}]
dependencies: {trigger: =1+1, fails: [泵, pump]}
sequences: [[pump]]
exclusions: [[pumps, 泵]]
when_down: PAUSE
economics: {revenue: 120/day, service_cost: 1, downtime_cost: 2, purchase_cost: 3}
`
	plain := func(c spec.Component) spec.Component {
		c.Count, c.Crew, c.Stock, c.RepairSuccess = 1, spec.None, spec.None, 1
		return c
	}
	got := *parse(t, source).data()
	equal(t, got, spec.Model{
		File: "dir/pumps.yaml", Source: []byte(source), Origin: got.Origin, Name: "pumps", TimeUnit: "h",
		Params: []spec.Param{{Name: "n", Value: 2}}, Times: []float64{0, 1, 2, 24}, Levels: []float64{0.9},
		Measures: []spec.Measure{{Kind: spec.MTTF}, {Kind: spec.Cost}},
		Components: []spec.Component{
			{
				Name: "pump", Count: 2, Life: exponential(0.001), Repair: exponential(0.125), Dormancy: 0.05, Capacity: 0.5,
				Priority: -1, RepairSuccess: 0.9, RepairKeepsAge: 0.25,
				Preventive: &spec.Preventive{Every: 168, Takes: fixed(2)},
				Inspection: &spec.Inspection{First: fixed(0), Every: exponential(2)},
				Costs:      spec.Costs{Repair: 1000, Preventive: 2, Inspection: 3},
			},
			plain(spec.Component{Name: "泵", First: 2, FailedAtStart: 0.1, Capacity: 2}),
			plain(spec.Component{Name: "<script>", First: 3, FailedAtStart: 0.1, Capacity: 3, Diagram: &spec.Diagram{
				States:      []spec.State{{Name: "a", Up: true, Capacity: 3}, {Name: "b", Up: true, Capacity: 0.5}, {Name: "c"}},
				Transitions: []spec.Transition{{To: 1, After: exponential(0)}, {From: 2, To: 1, After: exponential(0)}},
			}}),
			plain(spec.Component{Name: "=1+1", First: 4, Capacity: 1}),
		},
		Units: []spec.Unit{{Name: "pump[1]"}, {Name: "pump[2]"}, {Name: "泵", Component: 1}, {Name: "<script>", Component: 2}, {Name: "=1+1", Component: 3}},
		Blocks: []spec.Block{
			{Kind: spec.FailsFirst, Members: []spec.Node{2, 3}, Need: 1, SwitchSuccess: 1, Strict: true},
			{Name: "pumps", Kind: spec.Standby, Members: []spec.Node{0, 1}, Need: 1, SwitchSuccess: 0.75},
			{Kind: spec.Series, Members: []spec.Node{6, 5}, Need: 2, SwitchSuccess: 1},
		},
		System: 7, Pause: true,
		Crews: []spec.Crew{{Name: "fitters", Size: 2}}, Stocks: []spec.Stock{{Name: "seals", LeadTime: fixed(24)}},
		CommonCauses: []spec.CommonCause{
			{Name: "common cause 1", Components: []int{0}, After: exponential(0.0005), Probability: 1, Beta: 0.5},
			{Name: "flood", Components: []int{1}, After: fixed(9), Probability: 0.25},
		},
		Dependencies: []spec.Dependency{{Trigger: 4, Fails: []spec.Node{2, 0, 1}, Probability: 1}},
		Sequences:    [][]spec.Node{{0, 1}}, Exclusions: [][]spec.Node{{6, 2}},
		Economics: spec.Economics{Revenue: 5, ServiceCost: 1, DowntimeCost: 2, PurchaseCost: 3},
	})
}

func TestDistributions(t *testing.T) {
	for written, want := range map[string]rng.Dist{
		"{exponential: {mean: 4}}":                                         exponential(0.25),
		"{mean: 0}":                                                        fixed(0),
		"{weibull: {shape: 1, scale: 3}}":                                  {Family: rng.Weibull, Shape: 1, Scale: 3},
		"{weibull: {shape: 2, mean: 3, location: 1}}":                      {Family: rng.Weibull, Shape: 2, Scale: 4 / math.SqrtPi, Location: 1},
		"{weibull: {mean: 2, stddev: sqrt(20)}}":                           {Family: rng.Weibull, Shape: 0.5, Scale: 1},
		"{weibull: {shape: 2, hazard_coefficient: 25}}":                    {Family: rng.Weibull, Shape: 2, Scale: 0.2},
		"{weibull: {shape: 2, hazard_coefficient: 4/d^2}}":                 {Family: rng.Weibull, Shape: 2, Scale: 12},
		"{lognormal: {mean: exp(1.5), stddev: sqrt((exp(1) - 1)*exp(3))}}": {Family: rng.Lognormal, Mu: 1, Sigma: 1},
		"{lognormal: {mean: 1, stddev: 1e-7}}":                             {Family: rng.Lognormal, Sigma: 1e-7},
		"{lognormal: {mu: -1, sigma: 2}}":                                  {Family: rng.Lognormal, Mu: -1, Sigma: 2},
		"{normal: {mean: 1 day, stddev: 2}}":                               {Family: rng.Normal, Mu: 24, Sigma: 2},
		"{gamma: {shape: 2, scale: 3}}":                                    {Family: rng.Gamma, Shape: 2, Scale: 3},
		"{uniform: {min: 2, max: 3}}":                                      {Family: rng.Uniform, Min: 2, Max: 3},
		"{uniform: {min: 2, max: 2}}":                                      fixed(2),
		"{triangular: {min: 1, mode: 2, max: 4}}":                          {Family: rng.Triangular, Min: 1, Mode: 2, Max: 4},
	} {
		got := parse(t, "time_unit: h\nsystem: a\ncomponents: {a: {life: "+written+"}}").data().Components[0].Life
		fields := func(d rng.Dist) []float64 {
			return []float64{float64(d.Family), d.Rate, d.Shape, d.Scale, d.Location, d.Mu, d.Sigma, d.Min, d.Mode, d.Max}
		}
		if !slices.EqualFunc(fields(got), fields(want), func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("%s is %+v, want %+v", written, got, want)
		}
	}
}

func TestStandbyBlocksKeepTheOrderOfTheFile(t *testing.T) {
	m := parse(t, `
components: {a: &u {life: never}, b: *u, spare: *u}
blocks:
  top: {series: [second, first]}
  first: {standby: [train, spare]}
  second: {standby: [b, spare]}
  train: {series: a}
system: top`).data()
	var names []string
	for _, b := range m.Blocks {
		names = append(names, b.Name)
	}
	equal(t, names, []string{"train", "first", "second", "top"})
}

const swept = `
time_unit: h
times: [age]
params: {twice: 2*rate, rate: 0.5/h, age: 1 h, idle: 1}
components: {a: {life: {rate: twice*rate*age}}}
system: a
claims:
  - {measure: mttf, value: 0.9760}
  - {measure: mttf, set: {rate: [1, 2]}, derivative: rate, value: [-7.6700, 1.2e-3], known_wrong: made up}
  - {measure: reliability, set: {rate: 3}, formula: twice*t}
  - {measure: reliable_life, value: inf}
  - {measure: reliability, time: "1:2:1", value: [1/4, 50%], tolerance: 0.125}
`

func TestClaims(t *testing.T) {
	mttf, at := spec.Query{Measure: spec.Measure{Kind: spec.MTTF}}, func(t float64) spec.Query { return spec.Query{Time: t} }
	six := 6.0
	equal(t, parse(t, swept).data().Claims, []spec.Claim{
		{Query: mttf, Value: 0.976, Tolerance: 1e-4, Text: "0.9760", Line: 8},
		{Query: mttf, Derivative: "rate", Set: set("rate", 1).Params, Value: -7.67, Tolerance: 1e-4, Text: "-7.6700", KnownWrong: "made up", Line: 9},
		{Query: mttf, Derivative: "rate", Set: set("rate", 2).Params, Value: 0.0012, Tolerance: 1e-4, Text: "1.2e-3", KnownWrong: "made up", Line: 9},
		{Query: at(1), Set: set("rate", 3).Params, Value: 6, Tolerance: 1e-9 * six, Text: "twice*t", Line: 10},
		{Query: spec.Query{Measure: spec.Measure{Kind: spec.ReliableLife}, Level: 0.9}, Value: math.Inf(1), Text: "inf", Line: 11},
		{Query: at(1), Value: 0.25, Tolerance: 0.125, Text: "1/4", Line: 12},
		{Query: at(2), Value: 0.5, Tolerance: 0.125, Text: "50%", Line: 12},
	})
}

func TestClaimsGoStale(t *testing.T) {
	for _, c := range []struct {
		changes Changes
		want    []bool // the plain value, the two that pin rate, the formula
	}{
		{set("rate", 0.5), []bool{false, false, false, false}},
		{set("rate", 4), []bool{true, false, false, false}},
		{set("age", 4), []bool{true, true, true, false}},
		{set("twice", 2), []bool{true, false, true, false}},
	} {
		var got []bool
		for _, claim := range with(t, parse(t, swept), c.changes).data().Claims[:4] {
			got = append(got, claim.Stale)
		}
		equal(t, got, c.want)
	}
}

func TestChangesAddUp(t *testing.T) {
	base := parse(t, swept)
	aged := with(t, base, set("age", 2))
	equal(t, aged.data().Times, []float64{2})
	asked := with(t, aged, Changes{Times: []float64{5, 1, 5}, Levels: []float64{0.5}, Measures: []string{"MTTF"}})
	copied := *asked.data()
	for _, m := range []*Model{asked, (*Model)(spec.Seal(&copied))} {
		m = with(t, m, set("rate", 3))
		equal(t, m.Params(), map[string]float64{"twice": 6, "rate": 3, "age": 2, "idle": 1})
		s := m.data()
		equal(t, s.Set, map[string]float64{"rate": 3, "age": 2})
		equal(t, []any{s.Times, s.Levels, s.Measures}, []any{[]float64{1, 5}, []float64{0.5}, []spec.Measure{{Kind: spec.MTTF}}})
		equal(t, []float64{s.Components[0].Life.Rate, s.Claims[4].Value}, []float64{36, 30})
		equal(t, m.Warnings(), []string{`dir/pumps.yaml:4:48: param "idle" is never used`})
	}
	equal(t, base.data(), parse(t, swept).data())
}

func TestMeasuresWaitForTimes(t *testing.T) {
	const plant = "components: {a: {life: {rate: 1}}}\nsystem: a\n"
	both := []spec.Measure{{Kind: spec.Unreliability}, {Kind: spec.MTTF}}
	waiting := parse(t, plant+"times: []\nmeasures: [unreliability, mttf]")
	equal(t, waiting.data().Measures, both[1:])
	equal(t, with(t, waiting, Changes{Times: []float64{1}}).data().Measures, both)
	// These are asked for outright, and are refused later for want of a time.
	equal(t, with(t, waiting, Changes{Measures: []string{"unreliability", "mttf"}}).data().Measures, both)
	equal(t, parse(t, plant+"measures: [unreliability, mttf]").data().Measures, both)
	equal(t, parse(t, plant+"times: []\nmeasures: unreliability").data().Measures, both[:1])
}

func TestBadChanges(t *testing.T) {
	many := make([]float64, 10_001)
	for i := range many {
		many[i] = float64(i)
	}
	for want, c := range map[string]Changes{
		`unknown param "rte"; did you mean "rate"?`:    set("rte", 1),
		"must be a finite number":                      set("rate", math.NaN()),
		`:5:31: rate in life in component "a" must be`: set("twice", -1),
		"times must be finite and 0 or more, not +Inf": {Times: []float64{math.Inf(1)}},
		"not NaN":                {Times: []float64{math.NaN()}},
		"limit of 10000":         {Times: many},
		"levels must be above 0": {Levels: []float64{1}},
		`did you mean "mttf"?`:   {Measures: []string{"mtff"}},
	} {
		_, err := parse(t, swept).With(c)
		refused(t, err, want)
	}
}

func TestSweepsMayPassThroughZeroAndOne(t *testing.T) {
	m := parse(t, `
params: {p: 0.5, n: 3}
measures: cost
components:
  a: {count: n, life: {rate: p}, repair: {rate: p}, overload: [p, 2], dormancy: p, repair_keeps_age: p, failed_at_start: p, costs: {repair: p}}
system: {standby: {load_share: a}, switch_success: p}
common_cause: {members: a, beta: p}`)
	for _, c := range []Changes{set("p", 0), set("p", 1), set("n", 1)} {
		equal(t, with(t, m, c).Warnings(), []string(nil))
	}
}

func TestWithFromManyGoroutines(t *testing.T) {
	m := parse(t, swept)
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			if changed, err := m.With(set("rate", float64(i))); err != nil || changed.Params()["twice"] != float64(2*i) {
				t.Errorf("rate %d: %v", i, err)
			}
		})
	}
	group.Wait()
}

func TestNumbers(t *testing.T) {
	m := parse(t, swept)
	got, err := m.Numbers("1 year,max(twice, 3), 0.1:0.3:0.1")
	equal(t, []any{got, err}, []any{[]float64{8760, 3, 0.1, 0.2, 0.3}, nil})
	rate, err := m.Number("12/day")
	equal(t, []any{rate, err}, []any{0.5, nil})
	for written, want := range map[string]string{"1,000": "thousands", "1,,2": "ends too soon", "1:9000:1,1:9000:1": "limit"} {
		_, err = m.Numbers(written)
		refused(t, err, want)
	}
	_, err = m.Number("0,5")
	refused(t, err, "decimal comma")
}

func TestWarnings(t *testing.T) {
	m := parse(t, "time_unit: h\nparams: {d: 2}\ncomponents: {a: {count: 2, life: {rate: 1/d}}}\nsystem: {load_share: a}")
	if w := m.Warnings(); len(w) != 2 || !strings.Contains(w[0], `"per d"`) || !strings.Contains(w[1], "acts as parallel") {
		t.Errorf("got %q", w)
	}
}

func TestLoad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plant.v2.json")
	_, err := Load(path)
	refused(t, err, path+": cannot read the file")
	// The accent is a character of its own in one of the two names.
	source := "\ufeff{\r\n\t\"description\": \"a\\u001b\", \"system\": \"é\", \"components\": {\"e\u0301\": {\"life\": {\"rate\": 1}}}}"
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	m, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, []string{m.Name(), m.Description()}, []string{"plant.v2", `a\x1b`})
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v\nwant an *Error with %q", err, want)
	}
}

func series(components int) []byte {
	var parts, members strings.Builder
	for i := range components {
		fmt.Fprintf(&parts, "  c%d: {life: {weibull: {shape: 1.5, scale: 1000}}, repair: {lognormal: {mean: 8, stddev: 2}}}\n", i)
		fmt.Fprintf(&members, "  - c%d\n", i)
	}
	return []byte("components:\n" + parts.String() + "system:\n  series:\n" + members.String())
}

func BenchmarkParse(b *testing.B) {
	for _, n := range []int{1000, 10_000, 100_000} {
		source := series(n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if _, err := Parse("big.yaml", source); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkWith(b *testing.B) {
	m, err := Load("../scenarios/feeding.yaml")
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		with(b, m, set("pf", 0.002))
	}
}

func TestSpellingsOfOneModel(t *testing.T) {
	const (
		ways   = "\ntransitions: [{from: x, to: y, rate: 1}, {from: y, to: z, rate: 1}]"
		stock  = "components: {a: {life: {rate: 1}, repair: {rate: 1}, stock: s}}\nsystem: a\nstocks: {s: {size: 1, lead_time: "
		shocks = "blocks: {x: {series: [a, {parallel: [c]}]}}\nsystem: {parallel: [x, b]}\ncommon_cause: {after: {rate: 1}, members: "
	)
	for _, pair := range [][2]string{
		{"states: {x: up, y: {capacity: 0.5}, z: {status: down, capacity: 0}}" + ways, "states: {x: up, y: {status: up, capacity: 0.5}, z: down}" + ways},
		{stock + "never}}", stock + "{rate: 0}}}"},
		{plant(shocks + "[x, a]}"), plant(shocks + "[a, c]}")},
	} {
		got, want := spec.Open((*spec.Sealed)(parse(t, pair[0]))), spec.Open((*spec.Sealed)(parse(t, pair[1])))
		equal(t, []any{got.Components, got.Stocks, got.CommonCauses}, []any{want.Components, want.Stocks, want.CommonCauses})
	}
}
