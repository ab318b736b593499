package model

import (
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
)

const trains = `params: {n: 2}
components:
  supply: {life: {rate: 1}}
  train:
    count: n
    components:
      pump: {components: {seal: {life: {rate: 2}}, bearing: {count: 2, life: {rate: 3}}}}
      motor: {life: {rate: 4}}
`

func unitNames(m *spec.Model, nodes ...spec.Node) string {
	var names []string
	for _, n := range nodes {
		for _, u := range m.UnitsUnder(n) {
			names = append(names, m.Units[u].Name)
		}
	}
	return strings.Join(names, " ")
}

func TestNamesOfCopiesAndUnits(t *testing.T) {
	for name, want := range map[string]string{
		"train[2]":                 "train[2].pump.seal train[2].pump.bearing[1] train[2].pump.bearing[2] train[2].motor",
		"train.motor":              "train[1].motor train[2].motor",
		"train[1].pump":            "train[1].pump.seal train[1].pump.bearing[1] train[1].pump.bearing[2]",
		"train.pump.bearing[2]":    "train[1].pump.bearing[2] train[2].pump.bearing[2]",
		"train[2].pump[1].seal[1]": "train[2].pump.seal",
	} {
		m := parse(t, trains+"system: {series: [supply, train]}\ndependencies: {trigger: supply, fails: '"+name+"'}").data()
		if got := unitNames(m, m.Dependencies[0].Fails...); got != want {
			t.Errorf("%s stands for %s, want %s", name, got, want)
		}
	}
}

// An assembly is only a way of writing, so it must give the model that is spelled out.
func TestAssembliesEqualTheirParts(t *testing.T) {
	plantOf := func(m *Model) string {
		s := *m.data()
		s.Source, s.Params, s.Set = nil, nil, nil
		return s.Fingerprint()
	}
	for _, c := range [][2]string{
		{`
components:
  bus: {life: {rate: 1}}
  train:
    count: 2
    components: {pump: {count: 2, life: {rate: 2}}, motor: {life: {rate: 3}}}
    blocks: {pumps: {standby: pump}}
    system: {series: [bus, pumps, motor]}
system: {parallel: train}
common_cause: {members: train.motor, beta: 0.1}`, `
components: {bus: {life: {rate: 1}}, p1: &p {count: 2, life: {rate: 2}}, m1: &m {life: {rate: 3}}, p2: *p, m2: *m}
blocks: {s1: {standby: p1}, t1: {series: [bus, s1, m1]}, s2: {standby: p2}, t2: {series: [bus, s2, m2]}}
system: {parallel: [t1, t2]}
common_cause: {members: [m1, m2], beta: 0.1}`},
		{`
components: {train: {count: 2, components: {pump: {life: {rate: 2}}, motor: {life: {rate: 3}}}}}
system: {series: [{parallel: train.pump}, {parallel: train.motor}]}`, `
components: {p1: &p {life: {rate: 2}}, m1: &m {life: {rate: 3}}, p2: *p, m2: *m}
system: {series: [{parallel: [p1, p2]}, {parallel: [m1, m2]}]}`},
		{`
components: {fan: {count: 3, life: {rate: 2}, dormancy: 0.5}}
system: {series: ["fan[1]", {standby: ["fan[3]", "fan[2]"]}]}
common_cause: {members: fan, beta: 0.1}`, `
components: {a: {life: {rate: 2}}, b: &b {life: {rate: 2}, dormancy: 0.5}, c: *b}
system: {series: [a, {standby: [c, b]}]}
common_cause: {members: [a, b, c], beta: 0.1}`},
		{`
components: {t.a: {life: {rate: 1}}, t: {count: 2, components: {a: {life: {rate: 2}}}}}
system: {series: [t.a, {parallel: ["t[1].a", "t[2].a"]}]}`, `
components: {a: {life: {rate: 1}}, b: &b {life: {rate: 2}}, c: *b}
system: {series: [a, {parallel: [b, c]}]}`},
	} {
		if got, want := plantOf(parse(t, c[0])), plantOf(parse(t, c[1])); got != want || want == "" {
			t.Errorf("%s\nis\n%s\nwant\n%s", c[0], got, want)
		}
	}
}

func TestCopiesFollowAParam(t *testing.T) {
	m := parse(t, trains+"system: {series: [supply, {parallel: train}]}\ncommon_cause: {members: train.motor, beta: 0.1}")
	equal(t, len(with(t, m, set("n", 5)).data().Units), 21)
	equal(t, with(t, m, set("n", 1)).data().Units[4].Name, "train.motor")
	one := with(t, m, Changes{System: "train[2].pump"}).data()
	equal(t, len(one.Units), 3)
}

func TestAClaimCanBeOfOneUnit(t *testing.T) {
	m := parse(t, "times: 1\n"+plant(all)+`claims: {measure: birnbaum, time: 1, of: "c[2]", value: 0}`).data()
	equal(t, m.Components[m.Claims[0].Query.Of].Name, "c[2]")
}

func TestACountDoesNotCopyABlock(t *testing.T) {
	const parts = "components: {pump: {count: 2, life: {mean: 3}}, motor: {count: 2, life: {mean: 9}}}\nblocks: {train: {series: [pump, motor]}}\n"
	if w := parse(t, parts+"system: {parallel: [train]}").Warnings(); len(w) != 1 || !strings.Contains(w[0], "assembly") {
		t.Errorf("warnings: %q", w)
	}
	equal(t, len(parse(t, parts+"system: train").Warnings()), 0)
}

func TestAssembliesAreRefusedByName(t *testing.T) {
	deep := "{life: {rate: 1}}"
	for range 6 {
		deep = "{count: 1000, components: {a: " + deep + "}}"
	}
	expectRefusals(t, [][2]string{
		{trains + "system: train", `:9:9: the system cannot be "train", which has 2 copies`},
		{trains + `system: "train[3]"`, `there is no "train[3]" in the system: the count of "train" is 2`},
		{trains + `system: "train[0].motor"`, "the numbers start at 1"},
		{trains + "system: {parallel: [train.moter]}", `did you mean "train.motor"`},
		{trains + `system: {series: [supply, "train[1]"]}`, `"train[2].pump.seal" is never used`},
		{trains + `system: {series: [supply, train, "train[1]"]}`, "listed twice"},
		{trains + "    life: {rate: 1}\nsystem: train", `:9:5: life does not go with components in "train"`},
		{trains + "    system: {series: [pump, motor, train]}\nsystem: {series: [supply, train]}", "contains itself"},
		{trains + "    system: pump.bearing\nsystem: {series: [supply, train]}", "which has 2 units"},
		{trains + "system: {series: [supply, train[1], train[2]]}", "in quotes"},
		{"components: {t.a: {life: never}, t: {components: {a: {life: never}}}}\nsystem: t", `"t.a" is also the name of the component`},
		{"components: {t: {components: {}}}\nsystem: t", "has no components"},
		{"components: {a: " + deep + "}\nsystem: a", "limit of 100000 units"},
		{plant(`system: {series: [a, b, c, "c[2]"]}`), "listed twice"},
		{"components: {a: {count: 2, " + mended + "inspection: {every: {mean: 1}}}}\nsystem: {series: ['a[1]', 'a[2]']}", "one inspection at random times"},
	})
}

func TestAgesAndRotasAreChecked(t *testing.T) {
	const worn = "life: {uniform: {min: 1, max: 9}}, "
	const pair = "components: {a: {failed_at_start: 0.1}, b: {failed_at_start: 0.2}}\nsystem: {parallel: [a, b]}\n"
	expectRefusals(t, [][2]string{
		{unit(worn + "age: 9"), "which no unit reaches"},
		{unit(worn + "age: -1"), "0 or more"},
		{unit(worn + "age: [1, 2]"), "2 entries for 1 units"},
		{unit(twoState + "age: 1"), "does not go with a state diagram"},
		{unit("life: {empirical: []}"), "empty list"},
		{unit("life: {empirical: [1, 2/h]}"), "must be a time"},
		{unit("life: {empirical: [1, 2]}, repair: {mean: 1}, repair_keeps_age: 1"), "bounded life"},
		{plant("system: {standby: [a, b, c], need: 2, run: 1}"), "from its need of 2 to its 4 members"},
		{plant("system: {parallel: [a, b, c], hand_back: true}"), "it belongs to standby"},
		{plant("system: {series: [{standby: [a, b, c], run: 2}, {standby: [b, c]}]}"), `would both start on "b"`},
		{pair + "common_cause: {members: [a, b], beta: 0.1}", "needs equal chances"},
	})
	if w := parse(t, unit(mortal+"age: 3")).Warnings(); len(w) != 1 || !strings.Contains(w[0], "does not wear") {
		t.Errorf("warnings: %q", w)
	}
}

func expectRefusals(t *testing.T, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		_, err := Parse("pumps.yaml", []byte(c[0]))
		refused(t, err, c[1])
	}
}
