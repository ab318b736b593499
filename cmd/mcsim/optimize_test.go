package main

import (
	"testing"

	"github.com/mcsim/mcsim/result"
)

func TestOptimizeCommand(t *testing.T) {
	const line = "optimize --scenario item-profit --over mu=1:30 "
	if r := decode[result.Result](t, succeed(t, line+"--maximize lifetime_profit --format json")); r.Params["mu"] != 10 || r.Results[0].Estimate == nil {
		t.Errorf("got %+v", r)
	}
	wantPage(t, "optimize --scenario exponential --target reliability=0.9 --time 10.536 --over rate=0.001:1 --exact", exitDone, "reliability 0.0100000")
	wantPage(t, line+"--target lifetime_profit=400 --exact", exitFailed, "10 300", "cannot be reached")
	wantPage(t, "optimize --scenario feeding --maximize mttf_no_repair --over pf=0.01:0.02 --exact", exitDone, "pf (1/day)")
	wantPage(t, line, exitBadInput, "exactly one of")
	wantPage(t, line+"--maximize mttf --minimize mttf", exitBadInput, "exactly one of")
	wantPage(t, line+"--target mttf", exitBadInput, "MEASURE=VALUE")
	wantPage(t, line+"--maximize mtf", exitBadInput, "--maximize", "mttf")
	wantPage(t, line+"--maximize mttf --over d=1:2:3", exitBadInput, "LOW:HIGH")
}
