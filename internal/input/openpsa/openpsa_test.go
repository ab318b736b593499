package openpsa_test

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/sim"
)

const missionTime = "<system-mission-time/>"

// tag writes an element. A number among its children becomes a float.
func tag(start string, children ...any) string {
	name, _, _ := strings.Cut(start, " ")
	var b strings.Builder
	for _, child := range children {
		if s, ok := child.(string); ok {
			b.WriteString(s)
		} else {
			fmt.Fprintf(&b, `<float value="%v"/>`, child)
		}
	}
	return "<" + start + ">" + b.String() + "</" + name + ">"
}

func define(kind, name string, body ...any) string {
	return tag(fmt.Sprintf("define-%s name=%q", kind, name), body...) + "\n"
}

func ref(name string) string { return fmt.Sprintf("<event name=%q/>", name) }

func document(definitions ...string) string {
	return "<opsa-mef>\n" + strings.Join(definitions, "") + "</opsa-mef>\n"
}

// single is a model of one event, on line 3.
func single(expression any, more ...string) string {
	return document(define("gate", "top", ref("e")), define("basic-event", "e", expression), strings.Join(more, ""))
}

func load(t *testing.T, source string, c model.Changes) *model.Model {
	t.Helper()
	m, err := model.Parse("t.xml", []byte(source))
	if err == nil {
		m, err = m.With(c)
	}
	if err != nil {
		t.Fatalf("%v in\n%.2000s", err, source)
	}
	return m
}

func solveRows(t *testing.T, m *model.Model) []result.Row {
	t.Helper()
	r, err := markov.Solve(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range r.Results {
		if row.Exact == nil {
			t.Fatalf("%s of %q: %v", row.Measure, row.Of, row.Notes)
		}
	}
	return r.Results
}

func solve(t *testing.T, m *model.Model) (values []float64) {
	t.Helper()
	for _, row := range solveRows(t, m) {
		values = append(values, float64(*row.Exact))
	}
	return values
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v\nwant an error with %s", err, word)
		}
	}
}

func sameAsYAML(t *testing.T, m *model.Model, c model.Changes) {
	t.Helper()
	converted, err := model.Parse("converted.yaml", []byte(m.YAML()))
	if c.System = ""; err == nil {
		converted, err = converted.With(c)
	}
	if err != nil {
		t.Fatalf("%v in\n%s", err, m.YAML())
	}
	if got, want := solve(t, converted), solve(t, m); !slices.Equal(got, want) {
		t.Errorf("the YAML gives %v, and the XML %v:\n%s", got, want, m.YAML())
	}
}

// formula is a random formula, and its truth for each set of failed events.
type formula struct {
	xml   string
	truth func(failed uint) bool
}

func randomFormula(r *rand.Rand, leaves []formula, depth int) formula {
	if depth == 0 || r.IntN(5) == 0 {
		return leaves[r.IntN(len(leaves))]
	}
	word := strings.Fields("and or not nand nor xor iff imply atleast cardinality")[r.IntN(10)]
	n := map[string]int{"not": 1, "imply": 2}[word]
	if n == 0 {
		n = 1 + r.IntN(4)
	}
	args, children := make([]formula, n), make([]any, n)
	for i := range args {
		args[i] = randomFormula(r, leaves, depth-1)
		children[i] = args[i].xml
	}
	least := r.IntN(n + 1)
	most := least + r.IntN(n-least+1)
	return formula{tag(fmt.Sprintf(`%s min="%d" max="%d"`, word, least, most), children...), func(failed uint) bool {
		k, chain := 0, true
		for _, a := range args {
			holds := a.truth(failed)
			if chain = chain == holds; holds {
				k++
			}
		}
		return map[string]bool{
			"and": k == n, "or": k > 0, "not": k == 0, "nand": k < n, "nor": k == 0, "xor": k%2 == 1, "iff": chain,
			"imply": !args[0].truth(failed) || args[n-1].truth(failed), "atleast": k >= least, "cardinality": least <= k && k <= most,
		}[word]
	}}
}

func TestFormulasAgreeWithTruthTables(t *testing.T) {
	chances := []float64{0.11, 0.23, 0.37, 0.59, 0.71}
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 1))
		definitions := []string{define("house-event", "on", `<constant value="true"/>`), define("house-event", "off")}
		leaves := []formula{{ref("on"), func(uint) bool { return true }}, {ref("off"), func(uint) bool { return false }}}
		for i, q := range chances {
			name := fmt.Sprint("e", i)
			leaves = append(leaves, formula{ref(name), func(failed uint) bool { return failed>>i&1 == 1 }})
			definitions = append(definitions, define("basic-event", name, q))
		}
		for _, name := range []string{"g", "h", "top"} {
			f := randomFormula(r, leaves, 2)
			leaves, definitions = append(leaves, formula{ref(name), f.truth}), append(definitions, define("gate", name, f.xml))
		}
		want := 0.0
		for failed := range uint(1) << len(chances) {
			p := 1.0
			for i, q := range chances {
				p *= []float64{1 - q, q}[failed>>i&1]
			}
			if leaves[len(leaves)-1].truth(failed) {
				want += p
			}
		}
		m := load(t, document(definitions...), model.Changes{System: "top"})
		near(t, fmt.Sprint("the probability for seed ", seed), solve(t, m)[0], want, 1e-12)
		sameAsYAML(t, m, model.Changes{})
	}
}

// laws have values from the formulas of the specification, at 700 h and at 1000 h.
var laws = []struct {
	name string
	args []any
	at   func(t float64) float64
}{
	{"exponential", []any{1e-3}, func(t float64) float64 { return 1 - math.Exp(-t/1000) }},
	{"GLM", []any{0.3, 1e-3, 2e-3}, func(t float64) float64 { return (1e-3 - (1e-3-0.3*3e-3)*math.Exp(-3e-3*t)) / 3e-3 }},
	{"Weibull", []any{900, 1.8, 200}, func(t float64) float64 { return 1 - math.Exp(-math.Pow((t-200)/900, 1.8)) }},
	// Both times are those of a test.
	{"periodic-test", []any{1e-3, 300, 100}, func(float64) float64 { return 1 - math.Exp(-0.3) }},
	// With equal rates, a unit under repair at the one test is up s later with the chance rs exp(-rs).
	{"periodic-test", []any{1e-3, 1e-3, 5000, 400}, func(t float64) float64 {
		up, s := math.Exp(-0.4), (t-400)/1000
		return 1 - (up+(1-up)*s)*math.Exp(-s)
	}},
}

// Each estimate raises a false alarm once in a million.
func TestLawsBecomeLives(t *testing.T) {
	for _, law := range laws {
		for pace, clock := range map[float64]string{1: missionTime, 4: tag("div", tag("mul", 8, `<parameter name="T"/>`), 2)} {
			source := single(tag(law.name, append(slices.Clip(law.args), clock)...), define("parameter", "T", missionTime))
			m := load(t, source, model.Changes{Times: []float64{700 / pace, 1000 / pace}})
			r, err := sim.Run(t.Context(), m, sim.Options{Runs: 20_000, Seed: 1, Confidence: 1 - 1e-6})
			if err != nil {
				t.Fatal(err)
			}
			for i, row := range r.Results {
				want := law.at([]float64{700, 1000}[i])
				if want < float64(*row.Low) || want > float64(*row.High) {
					t.Errorf("%s at %v: %v is not within %v to %v", source, *row.Time, want, *row.Low, *row.High)
				}
				if row.Exact != nil {
					near(t, source, float64(*row.Exact), want, 1e-8)
				}
			}
		}
	}
}

func TestOtherExpressionsAreChancesAtTheReportTime(t *testing.T) {
	for _, law := range laws {
		source := single(tag(law.name, append(slices.Clip(law.args), tag("add", missionTime, 500))...))
		for _, hours := range []float64{200, 500} {
			changes := model.Changes{Times: []float64{hours}}
			m := load(t, source, changes)
			near(t, source, solve(t, m)[0], law.at(hours+500), 1e-12)
			sameAsYAML(t, m, changes)
		}
		_, err := markov.Solve(t.Context(), load(t, source, model.Changes{Times: []float64{1, 2}}))
		refused(t, err, "t.xml:3:", "one time")
		_, err = sim.Run(t.Context(), load(t, source, model.Changes{Measures: []string{"mean_unavailability"}}), sim.Options{})
		refused(t, err, "t.xml:3:", "no mean_unavailability")
	}
}

func TestExpressions(t *testing.T) {
	yes, no := `<bool value="true"/>`, `<bool value="false"/>`
	for expression, want := range map[string]float64{
		tag("exponential", 1e-15, 2):                         2e-15 - 2e-30,
		tag("GLM", 0.25, 0, 0, 9):                            0.25,
		tag("sub", 1, tag("sub", 0.5, 0.25), -0.125):         0.875,
		tag("div", 1, tag("div", 8, 2), 2):                   0.125,
		tag("pow", tag("neg", 0.5), 2):                       0.25,
		tag("mean", 0.1, 0.2, 0.6):                           0.3,
		tag("mod", 7.25, 1):                                  0.25,
		tag("div", tag("floor", tag("log10", 1000)), 10):     0.3,
		tag("div", tag("acos", -1), "<pi/>", tag("abs", -2)): 0.5,
		tag("tanh", 0.5):                                     math.Tanh(0.5),
		tag("ite", tag("gt", 0, 0), tag("log", 0), 0.5):      0.5,
		tag("mean", tag("leq", 1, 1), tag("geq", 1, 2), tag("lt", 1, 2), tag("eq", 1, 2), tag("df", 1, 2)): 0.6,
		tag("mean", tag("and", 2, yes), tag("and", yes, no), tag("or", no, -3), tag("not", 5)):             0.5,
		tag("switch", tag("case", no, 0.1), tag("case", yes, 0.2), tag("case", yes, 0.3), 0.4):             0.2,
		tag("lognormal-deviate", 0.002, 3, 0.95):                                                           0.002,
		tag("lognormal-deviate", -7, 0.8):                                                                  math.Exp(-7 + 0.32),
		tag("beta-deviate", 1, 3):                                                                          0.25,
		tag("histogram", 0, tag("bin", 0.2, 3), tag("bin", 0.8, 1)):                                        0.2,
	} {
		m := load(t, single(expression), model.Changes{})
		near(t, expression, solve(t, m)[0], want, 1e-14)
		sameAsYAML(t, m, model.Changes{})
	}
}

func TestParametersBecomeParams(t *testing.T) {
	source := single(tag("div", `<parameter name="2-of-3"/>`, `<parameter name="h"/>`),
		define("parameter", "2-of-3", tag("mul", 2, `<parameter name="report_time"/>`)),
		define("parameter", "report_time", 0.1), define("parameter", "h", 4), define("parameter", "idle", 1))
	m := load(t, source, model.Changes{Params: map[string]float64{"h": 8}})
	near(t, "the probability", solve(t, m)[0], 0.025, 1e-15)
	if params := m.Params(); len(params) != 3 || params["_2_of_3"] != 0.2 || len(m.Warnings()) > 0 {
		t.Errorf("the params are %v, and the warnings %v", params, m.Warnings())
	}
}

// All three members fail if the events that happen cover them.
func TestCommonCauseGroups(t *testing.T) {
	for _, c := range []struct {
		model   string
		factors []float64
		shares  [3]float64 // of one subset of each size
	}{
		{"beta-factor", []float64{0.2}, [3]float64{0.8, 0, 0.2}},
		{"MGL", []float64{0.2, 0.3}, [3]float64{0.8, 0.2 * 0.7 / 2, 0.2 * 0.3}},
		{"MGL", []float64{0.2}, [3]float64{0.8, 0.1, 0}},
		{"alpha-factor", []float64{0.7, 0.2, 0.1}, [3]float64{0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4}},
		{"phi-factor", []float64{0.7, 0.2, 0.1}, [3]float64{0.7, 0.2, 0.1}},
	} {
		var factors []any
		for _, f := range c.factors {
			factors = append(factors, tag("factor", f))
		}
		for _, law := range laws[:2] {
			members := ref("a") + ref("b") + ref("c")
			source := document(define("gate", "top", tag("and", members)), tag(fmt.Sprintf(`define-CCF-group name="g" model=%q`, c.model),
				tag("members", members), tag("distribution", tag(law.name, append(slices.Clip(law.args), missionTime)...)), tag("factors", factors...)))
			covered := [8]float64{1}
			for subset := uint(1); subset < 8; subset++ {
				q, next := c.shares[bits.OnesCount(subset)-1]*law.at(700), [8]float64{}
				for set, p := range covered {
					next[set] += p * (1 - q)
					next[set|int(subset)] += p * q
				}
				covered = next
			}
			near(t, source, solve(t, load(t, source, model.Changes{Times: []float64{700}}))[0], covered[7], 1e-9)
		}
	}
}

func TestDialectsAndNames(t *testing.T) {
	m := load(t, `<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE open-psa>
<open-psa>
  <define-gate name="1.top"><label>All
    # lost: "R&D"</label><attributes><attribute name="a" value="b"/></attributes>
    <atleast k="2"><true/><event name="R&D"/><gate name="FT.TOP"/></atleast></define-gate>
  <define-basic-event name="R&amp;D"><exponential><float value="1.000000E-04"/><mission-time/></exponential></define-basic-event>
  <define-fault-tree name="FT">
    <define-gate name="TOP" role="private"><and><event name="null"/><event name="A.null"/></and></define-gate>
    <define-component name="A" role="private"><define-basic-event name="null"><float value="0.5"/></define-basic-event></define-component>
  </define-fault-tree>
  <model-data><define-basic-event name="null"><float value="0.2"/></define-basic-event></model-data>
</open-psa>`, model.Changes{})
	near(t, "the probability", solve(t, m)[0], 1-0.9*math.Exp(-0.876), 1e-9)
	sameAsYAML(t, m, model.Changes{})
	inner, err := m.With(model.Changes{System: "TOP"})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the private gate", solve(t, inner)[0], 0.1, 1e-12)
}

func TestDeepGates(t *testing.T) {
	const depth = 5000
	definitions, nested := []string{define("basic-event", "g0", 0.25), define("basic-event", "e", 0.5)}, ref("g0")
	for i := range depth {
		definitions = append(definitions, define("gate", fmt.Sprint("g", i+1), tag("xor", ref(fmt.Sprint("g", i)), ref("e"))))
	}
	for range 1000 {
		nested = tag("not", nested)
	}
	for _, top := range []string{fmt.Sprint("g", depth), "nested"} {
		m := load(t, document(append(definitions, define("gate", "nested", nested))...), model.Changes{System: top})
		near(t, top, solve(t, m)[0], 0.25, 1e-12)
		sameAsYAML(t, m, model.Changes{})
	}
}
