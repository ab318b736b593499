package main

import (
	"testing"

	"github.com/mcsim/mcsim/result"
)

func TestSensitivityCommand(t *testing.T) {
	const line = "sensitivity --scenario feeding --measure mttf_no_repair --wrt pf,sc"
	wantPage(t, line+" --exact", exitDone, "mttf_no_repair (day) by sc -501.2525 -0.413 by pf -1108.204")
	if row := decode[result.Result](t, succeed(t, line+" --runs 1000 --format json")).Results[0]; row.Wrt != "sc" || row.Low == nil || row.Elasticity == nil {
		t.Errorf("got %+v", row)
	}
	wantPage(t, line+" --exact --runs 10", exitBadInput, "--runs has no effect")
	wantPage(t, "sensitivity --scenario disk-array --wrt disks", exitBadInput, `"disks" is a whole number`)
}
