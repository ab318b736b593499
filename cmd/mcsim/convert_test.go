package main

import (
	"reflect"
	"strings"
	"testing"
)

const pumpsTree = "toplevel T;\nT wsp A B;\nA lambda=1;\nB lambda=2;\n"

func TestConvertGivesTheSameModel(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "pumps.DFT", pumpsTree)
	succeed(t, "convert pumps.DFT --quiet --out other.yaml")
	printed := mcsim("convert pumps.DFT")
	if printed.stdout != contents(t, "other.yaml") || !strings.Contains(printed.stderr, `pumps.DFT:4: the spare "B" has no dorm`) {
		t.Errorf("got %+v", printed)
	}
	for flags, rows := range map[string]int{"--runs 1000": 1, "--runs 1000 --time 1,2": 3} {
		a, b := resultOf(t, "run pumps.DFT --quiet "+flags), resultOf(t, "run other.yaml "+flags)
		if b.Timing = a.Timing; len(a.Results) != rows || !reflect.DeepEqual(a, b) {
			t.Errorf("%q:\nthe tree gives %+v\nits YAML gives %+v", flags, a, b)
		}
	}
}

func TestConvertRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "pumps.dft", pumpsTree)
	save(t, "bad.dft", pumpsTree+"C lambda=1 res=0.5;\n")
	for line, want := range map[string]string{
		"convert":                           "a fault tree is needed",
		"convert pumps.yaml":                "ends in .dft",
		"convert missing.dft":               "cannot read the file",
		"convert bad.dft":                   "bad.dft:5: the attribute res",
		"convert pumps.dft --out pumps.dft": "the result is YAML",
	} {
		if got := mcsim(line); got.code != exitBadInput || got.stdout != "" || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %q", line, got, want)
		}
	}
}
