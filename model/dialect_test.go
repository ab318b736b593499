package model

import (
	"strings"
	"testing"
)

func TestFilesAsOtherProgramsWriteThem(t *testing.T) {
	want := parse(t, "components: {p: {life: {mean: 10}}}\nsystem: p").data().Components
	for _, source := range []string{
		`{"times":null,"blocks":null,"components":{"p":{"life":{"mean":10},"repair":null,"crew":null}},"system":"p"}`,
		`{"$schema":"mcsim.schema.json","components":{"p":{"life":{"mean":10}}},"system":"p"}`,
		"# a pump\n%YAML 1.2\n---\ncomponents: {p: {<<: {repair: {mean: 1}}, life: {mean: 10}, repair: ~}}\nsystem: p",
	} {
		equal(t, parse(t, source).data().Components, want)
	}
	m := parse(t, `{"description": "\ud83d\udd27 a\/b \\ud83d\\udd27", "components": {"p": {"life": "never"}}, "system": "p"}`)
	equal(t, m.Description(), `🔧 a/b \ud83d\udd27`)
	equal(t, parse(t, "components: {null: {life: never}}\nsystem: null").data().Units[0].Name, "null")
	expectRefusals(t, [][2]string{{unit("life: null"), "needs a life"}, {`{"description": "\ud83d"}`, "not valid YAML"}})
}

func TestACommaBetweenThousandsInAList(t *testing.T) {
	for times, doubted := range map[string]bool{
		"[8,760]": true, "[8,760 h]": true, "[4,380,8,760]": true, "[8, 760]": false, "[1,5,10,100,200]": false, "[100,200,300]": false,
	} {
		w := parse(t, unit(mortal)+"times: "+times).Warnings()
		if doubted != (len(w) == 1 && strings.Contains(w[0], "read as two numbers")) {
			t.Errorf("%s: the warnings are %q", times, w)
		}
	}
}
