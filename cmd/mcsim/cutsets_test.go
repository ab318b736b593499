package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestCutSetsInEveryFormat(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "p.yaml", `
name: plant
times: [1]
components:
  pump: {count: 2, failed_at_start: 0.5}
  valve: {failed_at_start: 0.125}
system: {series: [valve, {standby: [pump]}]}
`)
	type document struct {
		Format  int
		Count   json.Number
		ByOrder []int    `json:"by_order"`
		Singles []string `json:"single_points"`
		CutSets []struct {
			Members     []string
			Probability float32
			Share       float32
		} `json:"cut_sets"`
	}
	for flags, want := range map[string]string{
		"":              "{1 2 [1 1] [valve] [{[pump[1] pump[2]] 0.25 0.6666667} {[valve] 0.125 0.33333334}]}",
		"--limit 1":     "{1 2 [1 1] [valve] [{[pump[1] pump[2]] 0.25 0.6666667}]}",
		"--limit 0":     "{1 2 [1 1] [valve] []}",
		"--max-order 1": "{1 1 [1] [valve] [{[valve] 0.125 1}]}",
	} {
		if got := fmt.Sprint(decode[document](t, succeed(t, "cutsets p.yaml --format json "+flags))); got != want {
			t.Errorf("%s: got %s, want %s", flags, got, want)
		}
	}
	table := succeed(t, "cutsets p.yaml --time 7")
	for _, want := range []string{"plant: 2 minimal cut sets", "SINGLE POINTS OF FAILURE: valve", "at time 7", "66.7%  pump[1], pump[2]", "Note: a standby"} {
		if !strings.Contains(table, want) {
			t.Errorf("the table lacks %q:\n%s", want, table)
		}
	}
	if got := succeed(t, "cutsets p.yaml --format csv --max-order 1 --quiet"); got != "rank,order,probability,share,members,time,time_unit\n1,1,0.125,1,valve,1,\n" {
		t.Errorf("CSV: %s", got)
	}
	for _, flags := range []string{"--time 1,2", "--max-order 0", "--limit 2e6"} {
		if got := mcsim("cutsets p.yaml " + flags); got.code != exitBadInput {
			t.Errorf("%s: %+v", flags, got)
		}
	}
}
