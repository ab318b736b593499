package openpsa_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
)

func group(kind string, members int, factors ...any) string {
	var names []any
	for i := range members {
		names = append(names, ref(fmt.Sprint("m", i)))
	}
	for i := range factors {
		factors[i] = tag("factor", factors[i])
	}
	return document(define("gate", "top", ref("m0")),
		tag(fmt.Sprintf(`define-CCF-group name="g" model=%q`, kind), tag("members", names...), tag("distribution", 0.1), tag("factors", factors...)))
}

// doubling is a model whose one expression would have 2^60 parts if written out.
func doubling() string {
	definitions := []string{define("parameter", "p0", missionTime)}
	for i := range 60 {
		p := fmt.Sprintf(`<parameter name="p%d"/>`, i)
		definitions = append(definitions, define("parameter", fmt.Sprint("p", i+1), tag("add", p, p)))
	}
	return single(`<parameter name="p60"/>`, definitions...)
}

func refusals() map[string]string {
	gate := func(formula string) string {
		return document(define("gate", "top", formula), define("basic-event", "e", 0.1))
	}
	return map[string]string{
		"":                          "t.xml:1: the file is empty",
		"<html/>":                   "t.xml:1: this is not an Open-PSA model",
		"<opsa-mef>\n<model-data>":  "t.xml:2: the file ends before this <model-data>",
		"<opsa-mef>\n<a></b>":       "t.xml:2: </b> does not close the <a>",
		"<opsa-mef/>\n<opsa-mef/>":  "t.xml:2: <opsa-mef> comes after the end",
		"<opsa-mef>\n<":             "t.xml:2: this is not valid XML",
		"<opsa-mef/>":               "t.xml: the model has no gate",
		"<?mcsim-file 9 \"a\" ?>\n": "t.xml:1: these joined files are damaged",
		document("\n&more;"):        `t.xml:3: unexpected text "&more;"`,
		strings.Repeat("<a>", 1e5):  "nested 10000 deep",
		`<!DOCTYPE a [<!ENTITY x SYSTEM "other.xml">]>` + single(0.1): "t.xml:1: the file declares an XML entity",

		single(0.1, `<include file="b.xml"/>`):           `t.xml:4: cannot include "b.xml"`,
		single(0.1, `<define-extern-library name="x"/>`): `t.xml:4: the extern library "x" is not supported`,
		single(0.1, `<define-gates/>`):                   `t.xml:4: unknown element <define-gates> in <opsa-mef>; did you mean "define-gate"?`,
		single(0.1, define("house-event", "e")):          `t.xml:4: house event "e" is defined twice; the first is the basic event on line 3`,
		single(0.1, define("gate", "b", ref("e"))):       "2 top gates; pick one with Changes.System: top, b",
		single(0.1, define("event-tree", "leak")):        `t.xml:4: the event tree "leak" is not supported`,
		single(0.1, define("alignment", "year")):         `t.xml:4: the alignment "year" is not supported`,
		single(0.1, "<define-substitution/>"):            "t.xml:4: the substitution is not supported",
		single(1.5):                                      "t.xml:3: failed_at_start in component \"e\" must be from 0 to 1, not 1.5",
		single(""):                                       `t.xml:3: the probability of "e" is not given`,
		single("0,5"):                                    `t.xml:3: unexpected text "0,5"`,
		single(`<float value="NaN"/>`):                   `t.xml:3: "NaN" is not a value`,
		single(`<float value="0" value="1"/>`):           "t.xml:3: <float> has the attribute value twice",
		single(tag("exponential", -1, missionTime)):      "t.xml:3: rate in",
		single(tag("periodic-test", 1, 2, missionTime)):  "t.xml:3: the number of arguments of <periodic-test> must be 4 or 5 or 11, not 3",
		single(tag("div", 1, 0)):                         "t.xml:3: cannot read",
		single(tag("weibull", 1, 2, 0, missionTime)):     `did you mean "Weibull"?`,
		single(`<parameter name="p"/>`):                  `t.xml:3: parameter "p" is not defined`,
		single(`<parameter name="p"/>`, define("parameter", "p", `<parameter name="p"/>`)): `t.xml:4: parameter "p" is defined by itself`,
		doubling(): "characters when they are written out",

		gate(ref("x")):                         `t.xml:2: event "x" is not defined`,
		gate(`<gate name="e"/>`):               `t.xml:2: "e" is used as a gate, but line 3 defines a basic event`,
		gate(tag("or", ref("e"), ref("top"))):  `t.xml:2: gate "top" contains itself, in the cycle top -> top`,
		gate(tag("and")):                       "t.xml:2: <and> has no arguments",
		gate(tag("pand", ref("e"))):            "t.xml:2: unknown element <pand>",
		gate(ref("e") + ref("e")):              "t.xml:2: gate \"top\" has a second formula",
		gate(tag(`atleast min="2"`, ref("e"))): "t.xml:2: min of <atleast> must be a whole number from 0 to 1",
		group("beta", 2, 0.1):                  "t.xml:3: the model of the common-cause group",
		group("MGL", 2, 0.1, 0.1):              "none above its 2 members",
		group("alpha-factor", 2, 2, 1):         "must be from 0 to 1, not 2",
		group("phi-factor", 2, 0.5, 0.4):       "must add up to 1",
		group("MGL", 500, 0.1, 0.1, 0.1, 0.1):  "passes the limit of 100000 events",
	}
}

func TestRefusals(t *testing.T) {
	for source, want := range refusals() {
		m, err := model.Parse("t.xml", []byte(source))
		if err == nil {
			_, err = markov.Solve(t.Context(), m)
		}
		refused(t, err, want)
	}
}

func TestASystemThatScenariosLeaveAlone(t *testing.T) {
	setsHouse := tag(`define-phase name="p"`, tag(`set-house-event name="h"`, "<true/>"))
	source := single(0.1, define("gate", "housed", tag("and", ref("h"), ref("e"))), define("house-event", "h"),
		define("gate", "replaced", ref("f")), define("basic-event", "f", 0.2), define("event-tree", "tree"),
		define("alignment", "year", setsHouse), define("substitution", "swap", tag("hypothesis", ref("f"))))
	m := load(t, source, model.Changes{System: "top"})
	near(t, "the probability", solve(t, m)[0], 0.1, 1e-15)
	for system, want := range map[string]string{"housed": `alignment "year"`, "replaced": `substitution "swap"`, "tip": `did you mean "top"?`} {
		_, err := m.With(model.Changes{System: system})
		refused(t, err, want)
	}
}

func TestSeveralFiles(t *testing.T) {
	dir := t.TempDir()
	write := func(name, content string) string {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
		return path
	}
	tree := write("m/tree.xml", document(define("gate", "top", tag("and", ref("a"), ref("b"), ref("T.c"))),
		tag(`define-fault-tree name="T"`, `<include file="sub/c.xml"/>`)))
	write("m/sub/c.xml", document(tag(`define-basic-event name="c" role="private"`, 0.5), `<xi:include href="../a.xml"/>`))
	a := write("m/a.xml", document(define("basic-event", "a", 0.1), `<include file="tree.xml"/>`))
	b := write("b.xml", strings.ReplaceAll(document(define("basic-event", "b", `<parameter name="q"/>`), define("parameter", "q", 0.2)), "\n", "\r\n"))
	m, err := model.LoadFiles(tree, b, a)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the probability", solve(t, m)[0], 0.01, 1e-12)
	_, err = m.With(model.Changes{Params: map[string]float64{"q": 2}})
	refused(t, err, b+":2: ")

	// The source is all that saved work and Slurm jobs keep.
	moved, err := model.Load(write("job/tree.xml", string(spec.Open((*spec.Sealed)(m)).Source)))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the probability after a move", solve(t, moved)[0], 0.01, 1e-12)

	outside := []string{"../b.xml", b, "sub", "https://example.invalid/b.xml"}
	if os.Symlink(b, filepath.Join(dir, "m", "link.xml")) == nil {
		outside = append(outside, "link.xml")
	}
	for _, target := range outside {
		_, err := model.Load(write("m/bad.xml", single(0.1, fmt.Sprintf("<include file=%q/>", target))))
		refused(t, err, "bad.xml:4: cannot include")
	}
}

// FuzzRead checks that the reader never panics, and that the YAML which it prints can be read.
func FuzzRead(f *testing.F) {
	for source := range refusals() {
		if len(source) < 2000 {
			f.Add(source)
		}
	}
	f.Add(group("alpha-factor", 3, 0.7, 0.2, 0.1))
	f.Add(single(tag("periodic-test", 1e-3, 2e-3, 0.01, 300, 50, 0.01, 10, 1, 0.9, 0.02, missionTime)))
	f.Add(single(tag("switch", tag("case", tag("lt", missionTime, 1), 0.1), tag("histogram", 0, tag("bin", 0.2, 3)))))
	f.Add(document(define("gate", "top", "<label>x</label>", tag(`cardinality min="1" max="1"`, ref("e"), tag("iff", ref("e"), "<true/>"))), define("basic-event", "e")))
	f.Fuzz(func(t *testing.T, source string) {
		m, err := model.Parse("t.xml", []byte(source))
		if err != nil || m.YAML() == "" {
			return
		}
		if _, err := model.Parse("t.yaml", []byte(m.YAML())); err != nil {
			t.Fatalf("%v in\n%s", err, m.YAML())
		}
	})
}

func BenchmarkRead(b *testing.B) {
	var definitions []string
	for i := range 500 {
		g, e, next := fmt.Sprint("g", i), fmt.Sprint("e", i), fmt.Sprint("g", i+1)
		definitions = append(definitions, define("gate", g, tag("or", ref(e), ref("e0"), ref(next))), define("basic-event", e, 0.01))
	}
	source := []byte(document(append(definitions, define("basic-event", "g500", 0.01))...))
	b.SetBytes(int64(len(source)))
	for b.Loop() {
		if _, err := model.Parse("t.xml", source); err != nil {
			b.Fatal(err)
		}
	}
}
