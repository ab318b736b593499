package main

import (
	"strings"
	"testing"
)

func TestDeadline(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for time limits")
	}
	withUnit(t)
	// It has no exact value, so each command must simulate.
	save(t, "worn.yaml", "params: {a: 2}\nmeasures: mttf\ncomponents: {unit: {count: 2, life: {weibull: {shape: a, scale: 1}}, repair: {mean: 1}}}\nsystem: {parallel: [unit]}")
	for _, line := range []string{"solve", "validate", "sensitivity", "sweep --over a=1,2", "optimize --maximize mttf --over a=1:2"} {
		succeed(t, line+" unit.yaml --max-time 1h")
	}
	for _, line := range []string{"validate", "sensitivity", "optimize --maximize mttf --over a=1:2"} {
		got := mcsim(line + " worn.yaml --runs 1e15 --max-time 50ms")
		if got.code != exitFailed || !strings.Contains(got.stderr, "--max-time ended") {
			t.Errorf("%s: %+v", line, got)
		}
	}
	if r := resultOf(t, "sweep unit.yaml --over a=1,2 --runs 1e15 --max-time 1s --report r.html"); !r.Partial || r.Runs == 0 {
		t.Errorf("%+v", r)
	}
}

func TestStudiesTakeAnEngine(t *testing.T) {
	withUnit(t)
	for _, line := range []string{"sensitivity --method plain", "sweep --over a=1,2", "optimize --maximize mttf --over a=1:2"} {
		if row := resultOf(t, line+" unit.yaml --runs 1e3 --engine events").Results[0]; row.Engine != "events" {
			t.Errorf("%s: %+v", line, row)
		}
	}
}
