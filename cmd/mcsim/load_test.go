package main

import (
	"strings"
	"testing"

	"github.com/mcsim/mcsim/scenarios"
)

func TestListsMayBeRepeated(t *testing.T) {
	withUnit(t)
	got := succeed(t, "solve unit.yaml --measure mttf --measure reliability --time 1 --time 2,3 --format csv")
	if want := succeed(t, "solve unit.yaml --measure mttf,reliability --time 1,2,3 --format csv"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSetKnowsARateFromATime(t *testing.T) {
	m, err := scenarios.Load("feeding")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := settings(m, []string{"pf=2 days"}); err == nil || !strings.Contains(err.Error(), "not a rate") {
		t.Errorf("a time for a rate gives %v", err)
	}
	if set, err := settings(m, []string{"pf=7/week"}); err != nil || set["pf"] != 1 {
		t.Errorf("7/week gives %v and %v", set, err)
	}
}
