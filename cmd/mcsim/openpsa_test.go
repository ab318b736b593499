package main

import (
	"math"
	"os"
	"reflect"
	"strings"
	"testing"
)

func saveStudy(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	save(t, "tree.xml", `<opsa-mef><include file="rate.xml"/>
<define-gate name="both"><and><event name="a"/><event name="b"/></and></define-gate>
<define-gate name="either"><or><event name="a"/><event name="b"/></or></define-gate></opsa-mef>`)
	save(t, "data.xml", `<opsa-mef><define-basic-event name="a"><float value="0.5"/></define-basic-event>
<define-basic-event name="b"><exponential><parameter name="rate"/><system-mission-time/></exponential></define-basic-event></opsa-mef>`)
	save(t, "rate.xml", `<opsa-mef><define-parameter name="rate"><float value="1e-4"/></define-parameter></opsa-mef>`)
}

func TestOpenPSAFilesTravelWithSavedWork(t *testing.T) {
	saveStudy(t)
	const job = "run tree.xml data.xml --system both --set rate=2e-4 --runs 1e5"
	whole := resultOf(t, job)
	if got, want := float64(*whole.Results[0].Exact), 0.5*(1-math.Exp(-1.752)); math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
	succeed(t, job+" --shard 1/2 --out p1")
	succeed(t, job+" --shard 2/2 --out p2")
	succeed(t, strings.Replace(job, "both", "either", 1)+" --shard 2/2 --out other")
	succeed(t, "convert tree.xml data.xml --system both --out tree.yaml")
	for _, name := range []string{"tree.xml", "data.xml", "rate.xml"} {
		if err := os.Remove(name); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range []string{"merge p1 p2", "run tree.yaml --set rate=2e-4 --runs 1e5"} {
		if got := resultOf(t, line); !reflect.DeepEqual(got.Results, whole.Results) {
			t.Errorf("%s gives %+v, want %+v", line, got.Results, whole.Results)
		}
	}
	if got := mcsim("merge p1 other"); !strings.Contains(got.stderr, "--system differs") {
		t.Errorf("got %+v", got)
	}
}

func TestOpenPSARefusals(t *testing.T) {
	saveStudy(t)
	for line, want := range map[string]string{
		"draw tree.xml data.xml":                               "pick one with --system: both, either",
		"solve tree.xml --system both":                         `tree.xml:2: event "a" is not defined`,
		"solve tree.xml data.yaml":                             "takes one model file",
		"solve tree.xml data.xml --system bath":                `did you mean "both"?`,
		"solve tree.xml data.xml --system both --out rate.xml": "--out",
	} {
		if got := mcsim(line); got.code != exitBadInput || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %q", line, got, want)
		}
	}
}
