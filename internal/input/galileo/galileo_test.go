package galileo_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/input/galileo"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/rng"
)

// tree makes a file with the top event T on line 1, and one statement a line.
func tree(statements string) string {
	return "toplevel T;\n" + strings.ReplaceAll(statements, "; ", ";\n") + ";\n"
}

func load(t *testing.T, source string) *model.Model {
	t.Helper()
	m, err := model.Parse("tree.DFT", []byte(source))
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return m
}

// ask returns the model with one measure, taken at time 1 unless times are given.
func ask(t *testing.T, m *model.Model, measure string, times ...float64) *model.Model {
	t.Helper()
	if times == nil {
		times = []float64{1}
	}
	m, err := m.With(model.Changes{Measures: []string{measure}, Times: times})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func solve(t *testing.T, m *model.Model) float64 {
	t.Helper()
	r, err := markov.Solve(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return float64(*r.Results[0].Exact)
}

func specOf(m *model.Model) spec.Model { return *spec.Open((*spec.Sealed)(m)) }

const abc = "; A lambda=1; B lambda=2; C lambda=3"

var closedForms = []struct {
	name, statements, measure string
	want                      float64
}{
	{"or", "T or A B C" + abc, "mttf", 1. / 6},
	{"and", "T and A B" + abc, "mttf", 1 + 1./2 - 1./3},
	{"2of3", "T 2of3 A B C" + abc, "mttf", 1./3 + 1./4 + 1./5 - 2./6},
	{"vot1", "T vot1 A B C" + abc, "mttf", 1. / 6},
	{"a vote that counts twice", "T 2of3 A A B" + abc, "mttf", 1},
	{"a child listed twice", "T and A A" + abc, "mttf", 1},
	{"pand", "T pand A B" + abc, "unreliability", 1 - math.Exp(-2) - 2*(1-math.Exp(-3))/3},
	{"por", "T por A B" + abc, "unreliability", (1 - math.Exp(-3)) / 3},
	{"a tie", "T pand<= A G; G or A" + abc, "mttf", 1},
	{"no ties in pand<", "T pand< A G; G or A" + abc, "unreliability", 0},
	{"no ties in por-excl", "T por-excl A G; G or A B" + abc, "unreliability", 0},
	{"cold by default", "T csp A B" + abc, "mttf", 1.5},
	{"hot by default", "T hsp A B" + abc, "mttf", 1 + 1./2 - 1./3},
	{"hot for want of dorm", "T wsp A B" + abc, "mttf", 1 + 1./2 - 1./3},
	{"dorm decides", "T csp A B; A lambda=1; B lambda=2 dorm=0.5", "mttf", 1 + 1./2*1./2},
	{"a cold module", "T csp A M; M and B C" + abc, "mttf", 1 + 1./2 + 1./3 - 1./5},
	{"a shared spare", "T or G H; G csp A C; H csp B C" + abc, "mttf", 1./3 + 1./3/5 + 2./3/4},
	{"a loose gate takes the spare", "T csp A C; H csp B C; A lambda=1; B lambda=2; C lambda=3", "mttf", 1 + 1./3*1./3},
	{"a primary stays active", "T or X; X prob=0; S csp P C; P or A B; F fdep B X" + abc, "mttf", 1. / 2},
	{"fdep as a child", "T and A B F; F fdep A B" + abc, "mttf", 1},
	{"pdep", "T or A; F pdep=0.5 B A" + abc, "mttf", 1./3 + 2./3/2},
	{"a gate as dependent", "T and A B; F fdep C T" + abc, "mttf", 1./4 + 1./5 - 1./6},
	{"seq", "T and A B; S seq A B" + abc, "mttf", 1.5},
	{"mutex", "T or A; M mutex A B" + abc, "unreliability", (1 - math.Exp(-3)) / 3},
	{"phases", "T lambda=2 phases=3", "mttf", 1.5},
	{"prob", "T prob=0.25", "unreliability", 0.25},
	{"lambda and prob", "T lambda=2 prob=0.25", "unreliability", 0.25 * (1 - math.Exp(-2))},
	{"lambda, prob and repair", "T lambda=2 prob=1 repair=6", "steady_unavailability", 0.25},
	{"repair", "T and A B; A lambda=1 repair=3; B lambda=1 repair=1 repl=1 cov=1 res=0", "steady_unavailability", 1. / 8},
	{"never active", "T or A; S csp P B; P or A2 C; G or S C; F fdep C A; A lambda=0; A2 lambda=0; B lambda=0; C lambda=1 phases=2 dorm=0.5", "mttf", 4},
}

func TestClosedForms(t *testing.T) {
	for _, c := range closedForms {
		t.Run(c.name, func(t *testing.T) {
			if got := solve(t, ask(t, load(t, tree(c.statements)), c.measure)); !(math.Abs(got-c.want) < 1e-9) {
				t.Errorf("%s is %v, want %v", c.measure, got, c.want)
			}
		})
	}
}

func TestLives(t *testing.T) {
	for statements, want := range map[string]rng.Dist{
		"T shape=2 rate=40":    {Family: rng.Weibull, Shape: 2, Scale: 40},
		"T mean=-1 stddev=0.3": {Family: rng.Lognormal, Mu: -1, Sigma: 0.3},
		"T lambda=500e-5":      {Family: rng.Exponential, Rate: 0.005},
		"T lambda=0.00e-00":    {},

		"X shape=2 rate=40 dorm=0.5; " + selfContained:                 {Family: rng.Weibull, Shape: 2, Scale: 80},
		"X mean=0 stddev=1 dorm=0.36787944117144233; " + selfContained: {Family: rng.Lognormal, Mu: 1, Sigma: 1},
	} {
		if got := specOf(load(t, tree(statements))).Components[0].Life; got != want {
			t.Errorf("%s: got %+v, want %+v", statements, got, want)
		}
	}
}

// selfContained puts the event X in a module that holds its own spare gate.
const selfContained = "T prob=0; S csp X Y; G or S X; F fdep G T; Y prob=0"

func TestDefaultMeasures(t *testing.T) {
	for statements, want := range map[string][2]string{
		"T lambda=1":          {"[mttf]", "[unreliability mttf]"},
		"T lambda=1 repair=2": {"[mttf steady_unavailability]", "[unreliability mttf unavailability steady_unavailability]"},
	} {
		m := load(t, tree(statements))
		timed, err := m.With(model.Changes{Times: []float64{1}})
		if err != nil {
			t.Fatal(err)
		}
		if got := [2]string{fmt.Sprint(specOf(m).Measures), fmt.Sprint(specOf(timed).Measures)}; got != want {
			t.Errorf("%s: got %v, want %v", statements, got, want)
		}
	}
}

func TestSpellings(t *testing.T) {
	for _, source := range []string{
		"\ufeff// one\r\n\"T\"\tAND \"A\"  B ; /* two;\r\n \" */ A LAMBDA = 1;B lambda= +2.0E0 dorm =1;;TopLevel \"T\";",
		"toplevel “T”;T and\u00a0“A”\n B//;\n;A lambda=1.;B lambda=.2e1/**/;",
		"toplevel toplevel; toplevel and param seq; param lambda=1; seq lambda=2;",
	} {
		if got := solve(t, load(t, source)); math.Abs(got-7./6) > 1e-9 {
			t.Errorf("%q: mttf is %v, want 7/6", source, got)
		}
	}
}

func TestNamesSurvive(t *testing.T) {
	names := []string{"010", "true", "null", "~", "a-b", "it's", "-", "<<", "a: b", "#", "*x", "1,5", "a=b", "x;y", "//", `\n`, "[1]", "Pümpe 2", "T forced",
		strings.Repeat("é", 200)}
	source := "toplevel T; F fdep null T; T and \"" + strings.Join(names, `" "`) + "\";\n"
	for _, name := range names {
		source += `"` + name + "\" lambda=1;\n"
	}
	m := specOf(load(t, source))
	if got := m.Subjects(spec.Birnbaum)[1:]; !reflect.DeepEqual(got, names) {
		t.Errorf("got %q", got)
	}
}

func TestWarnings(t *testing.T) {
	for statements, want := range map[string][]string{
		"T or G H; G csp A B; H hsp C D; D lambda=1" + abc:                           nil,
		"T pand A B; F fdep C B" + abc:                                               nil,
		"T and A B; F fdep C A B" + abc:                                              nil,
		"T pand A B; A lambda=1 repair=1; B lambda=1":                                nil,
		"T or A B" + abc:                                                             {`:5: "C" cannot affect the top event`},
		"T or A B C A" + abc:                                                         {`:2: "A" is listed again`},
		"T wsp A B; A lambda=1; B lambda=1":                                          {`:4: the spare "B" has no dorm`},
		"T or G H; G csp A C; H hsp B C" + abc:                                       {`:7: the spare "C" has no dorm`},
		"T csp A B; A lambda=1; B shape=2 rate=1":                                    {`:4: "B" ages at 0 times`},
		"T pand A B; F fdep C A B" + abc:                                             {`:3: "A" and "B" can fail at one instant`},
		"T pand A B; F fdep C A; G fdep C B" + abc:                                   {`:4: "A" and "B" can fail at one instant`},
		"T pand A B; A prob=0.5; B prob=0.5":                                         {`:4: "A" and "B" can both fail at time 0`},
		"T or C S; S seq A C B" + abc:                                                {`:2: the seq "S" is no input`},
		"T or S C; S csp A M; M and B C" + abc:                                       {`:6: "B" is in a spare that gates also join to the top`},
		"T csp G H; G or A C; H or B C" + abc:                                        {`:4: gates join the spare modules "G" and "H"`},
		"T csp A M; M or B C; F fdep C A" + abc:                                      {`:7: the result may differ from Storm's: "C" matters outside`},
		"X lambda=1 dorm=0; " + selfContained:                                        {`:2: "X" stays dormant for ever`},
		"T lambda=1 repair=1; F fdep A T; A lambda=1":                                {`:3: the format has no rule for repair under the fdep "F"`},
		"T csp A B; A lambda=1 repair=1; B lambda=1":                                 {`:2: the format has no rule for repair under the csp "T"`},
		"T shape=2 rate=1; S seq A T; A lambda=1":                                    {`:2: "T" is not exponential`},
		"T csp A B; G or B X; F fdep G A; X lambda=1 dorm=0; A lambda=1; B lambda=1": {`:5: the result may differ from Storm's: there "X" wakes`},

		"T prob=1; a prob=1; b prob=1; c prob=1; d prob=1; e prob=1; f prob=1; g prob=1": {":3:", ":4:", ":5:", ":6:",
			`:7: "e" cannot affect the top event, and is left out (and 2 more like this)`},
	} {
		got := load(t, tree(statements)).Warnings()
		ok := len(got) == len(want)
		for i := 0; ok && i < len(want); i++ {
			ok = strings.HasPrefix(got[i], "tree.DFT"+want[i])
		}
		if !ok {
			t.Errorf("%s:\n got %q\nwant %q", statements, got, want)
		}
	}
}

// chain returns a tree whose gates are nested to a depth.
func chain(depth int) string {
	var b strings.Builder
	b.WriteString("toplevel g0;\n")
	for i := range depth {
		fmt.Fprintf(&b, "g%d or g%d;\n", i, i+1)
	}
	return b.String() + fmt.Sprintf("g%d lambda=1;\n", depth)
}

func TestRefusals(t *testing.T) {
	load(t, chain(2000))
	for source, want := range map[string]string{
		"":                                           ": the tree has no top event",
		"toplevel T;\nT lambda=1":                    `:2: the statement that starts with "T" does not end in ";"`,
		"toplevel T\nT lambda=1;":                    `:1: toplevel takes one name`,
		"toplevel T;\n/* T lambda=1;":                ":2: the comment",
		"/*\n\n*/toplevel \"T;\n":                    ":3: a quote is not closed",
		tree("toplevel T"):                           ":2: a second toplevel",
		tree("T"):                                    `:2: "T" stands alone`,
		tree("param x; T lambda=x"):                  `:2: param "x" is not supported`,
		tree("T lambda=1; T lambda=2"):               `:3: "T" is defined twice; the first is on line 2`,
		tree("T or\npmp; pump lambda=1"):             `:3: unknown name "pmp" in "T"; did you mean "pump"?`,
		tree("T or A\nA lambda=1"):                   `:3: "lambda=1" stands where a name belongs; is a ";" missing?`,
		tree("T or A\nA and B" + abc):                `:3: the gate word "and" stands where a name belongs`,
		tree("T or \"\""):                            ":2: a name is empty",
		tree("T\u202e lambda=1"):                     ":2: the name",
		tree("T xor A B" + abc):                      `:2: unknown gate "xor"`,
		tree("T sand A B" + abc):                     `:2: the gate "sand" of "T" is not supported`,
		tree("T or A; I 2insp0.5 A" + abc):           `:3: "I" is an inspection`,
		tree("T lambda=1; unused lambda=1 res=.5"):   `:3: the attribute res of "unused" is not supported`,
		tree("T lambda=1\ninterval=1"):               ":3: the attribute interval",
		tree("T lambda=1 cov=0.9"):                   ":2: the attribute cov",
		tree("T lambda=1 repl=2"):                    `:2: repl of "T" must be 1`,
		tree("T lamda=1"):                            `:2: unknown attribute "lamda" in event "T"; did you mean "lambda"?`,
		tree("T lambda=1 lambda=2"):                  ":2: lambda is given twice",
		tree("T lambda=0,5"):                         `:2: lambda of "T" must be a number`,
		tree("T lambda=NaN"):                         `:2: lambda of "T" must be a number`,
		tree("T lambda=1e999"):                       `:2: lambda of "T" must be 0 or more`,
		tree("T prob=1.5"):                           `:2: prob of "T" must be from 0 to 1`,
		tree("T lambda=1 phases=1.5"):                `:2: phases of "T" must be a whole number`,
		tree("T dorm=1"):                             `:2: event "T" has no distribution`,
		tree("T lambda=1 shape=2 rate=1"):            `:2: event "T" has lambda and shape and rate`,
		tree("T lambda=0 prob=0.5"):                  `:2: event "T" has prob with lambda=0`,
		tree("T 2of4 A B C" + abc):                   `:2: "T" is "2of4", but has 3 children`,
		tree("T vot4 A B C" + abc):                   `:2: gate "T" is "vot4"`,
		tree("T vot0 A B C" + abc):                   `:2: gate "T" is "vot0"`,
		tree("T and F; F fdep A B" + abc):            `:2: gate "T" has no child that can fail`,
		tree("T fdep A B" + abc):                     `:1: the top event cannot be the fdep "T"`,
		tree("T or A; S seq A" + abc):                `:3: the seq "S" needs at least two children`,
		tree("T or A; F fdep A F" + abc):             `:3: the fdep "F" cannot list`,
		tree("T or A; F pdep=2 B A" + abc):           `:3: pdep of "F" must be from 0 to 1`,
		tree("T or G; G or H A; H or G" + abc):       `:3: gate "G" contains itself, in the cycle "G" -> "H" -> "G"`,
		tree("T or G H; G csp A B; H csp A C" + abc): `:4: the spare gates "G" and "H" both have the primary "A"`,

		// The reader of the YAML finds these.
		tree("T or A; A lambda=1e-320 phases=2"): ":3: cannot read",

		tree("T or" + strings.Repeat(" A", 2_000_000)): ":2: the tree passes the limit of 2000000 words",
	} {
		if testing.Short() && len(source) > 100_000 {
			continue
		}
		_, err := model.Parse("t.dft", []byte(source))
		if !errors.As(err, new(*model.Error)) || !strings.HasPrefix(err.Error(), "t.dft"+want) {
			t.Errorf("%.80q:\n got %v\nwant %s", source, err, want)
		}
	}
}

// FuzzConvert checks that a file is refused at one of its own lines, or else is
// the same model as its YAML.
func FuzzConvert(f *testing.F) {
	for _, c := range closedForms {
		f.Add([]byte(tree(c.statements)))
	}
	f.Add([]byte("toplevel \"a b\"; // c\n\"a b\" shape = 2 rate=1 /* d */; X mean=1 stddev=2 dorm=0; S wsp \"a b\" X;"))
	f.Fuzz(func(t *testing.T, file []byte) {
		source, _ := text.Decode(file)
		m, err := model.Parse("t.dft", file)
		converted, refusal := galileo.Convert("t.dft", source, "")
		if err != nil {
			fault, ok := errors.AsType[*model.Error](err)
			if !ok || fault.Line > 1+strings.Count(source, "\n") || fault.Column != 0 {
				t.Fatalf("misplaced: %v", err)
			}
			// Only limits, and numbers at the edge of their range, are left to the reader of the YAML.
			if refusal == nil && !strings.Contains(fault.Message, "limit") && !strings.Contains(fault.Message, " in component ") {
				t.Fatalf("%v\n%s", err, converted.YAML)
			}
			return
		}
		again, err := model.Parse("other.yaml", []byte(converted.YAML))
		if err != nil || len(again.Warnings()) > 0 {
			t.Fatalf("%v\n%s", err, converted.YAML)
		}
		a, b := specOf(m), specOf(again)
		b.File, b.Source, b.Origin, b.Warnings = a.File, a.Source, a.Origin, a.Warnings
		if !reflect.DeepEqual(a, b) {
			t.Fatalf("another model:\n%s", converted.YAML)
		}
	})
}
