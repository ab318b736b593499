package main

import (
	"strings"
	"testing"
)

func TestDrawFormats(t *testing.T) {
	withUnit(t)
	for flags, want := range map[string]string{"a.gv": "digraph", "a.mmd": "flowchart", "a.mmd --format dot": "digraph", "a.md --format mermaid": "flowchart"} {
		succeed(t, "draw unit.yaml --set a=0.5 --out "+flags)
		if page := contents(t, strings.Fields(flags)[0]); !strings.HasPrefix(page, want) || !strings.Contains(page, "rate 0.5") {
			t.Errorf("--out %s:\n%s", flags, page)
		}
	}
	for _, flags := range []string{"--out a.svg", "--out a.json", "--out unit.yaml", "--format png"} {
		if got := mcsim("draw unit.yaml " + flags); got.code != exitBadInput || got.stdout != "" {
			t.Errorf("%s: %+v", flags, got)
		}
	}
}
