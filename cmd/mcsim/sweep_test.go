package main

import "testing"

func TestSweepCommand(t *testing.T) {
	const line = "sweep --scenario exponential --measure mttf --exact "
	wantPage(t, line+"--over rate=0.01:0.02:0.01,1.2/day", exitDone, "0.01 100", "0.02 50", "0.05 20")
	wantPage(t, "sweep --scenario parallel --measure mttf --exact --over l1=1,2,l2=1:2:1", exitDone, "1 1 1.5", "2 2 0.75")
	wantPage(t, "sweep --scenario disk-array --measure mttf --exact --over rebuild_time=0.01,disks=4", exitDone, "measure disks rebuild_time (year) exact")
	wantPage(t, line, exitBadInput, "--over NAME=LIST is needed")
	wantPage(t, line+"--over rate", exitBadInput, "is not NAME=LIST")
	wantPage(t, line+"--over rate=1,2 --set rate=3", exitBadInput, "also fixed by --set")
	wantPage(t, line+"--over rate=1,-2", exitBadInput, "with rate = -2")
}
