package model

import (
	"strings"
	"testing"
)

func TestFaultsInNetworksAndFlows(t *testing.T) {
	const parts = "times: 1\ncomponents: {a: &u {life: {rate: 1}, capacity: 0.5}, b: *u, c: *u}\n"
	const path = "{from: s, to: t, through: {series: [a, b, c]}}"
	const ends = "], source: s, sink: t}"
	for source, want := range map[string]string{
		parts + "system: {network: [" + path + "], source: s}":                                             `needs the key "sink"`,
		parts + "system: {network: [" + path + "], source: s, sink: u}":                                    `has its sink, "u", as an end`,
		parts + "system: {network: [" + path + "], source: t, sink: s}":                                    `no path leads from a source`,
		parts + "system: {network: [" + path + "], source: s, sink: s}":                                    `no sink that is not also a source`,
		parts + "system: {network: [" + path + ", {between: [s]}" + ends:                                   "must name two nodes",
		parts + "system: {network: [" + path + ", {from: s, to: s}" + ends:                                 `leads from "s" back to it`,
		parts + "system: {network: [{from: s, to: t}" + ends:                                               "perfect links lead to every sink",
		parts + "system: {series: [a, b, c], source: s}":                                                   "it belongs to network",
		parts + "system: {series: [a, b, c]}\ndown_below: 600":                                             "a share of the demand",
		"components: {a: {count: 2, life: never}}\nsystem: {network: [{from: s, to: t, through: a}" + ends: "has 2 units",

		parts + "system: {network: [" + path + ", {from: s, to: t, through: a}" + ends + "\nmeasures: shortfall":                          `2:17: "a" has a capacity and lies on several paths, but a network`,
		parts + "system: {parallel: [{series: [a, b]}, {series: [b, c]}, {series: [a, c]}]}\ndown_below: 1":                               "the flow has no meaning",
		"components: {a: {failed_at_start: 0.1, states: {x: up, y: {capacity: 0.5}}, transitions: {from: x, to: y, rate: 1}}}\nsystem: a": "has no down state, but",

		// These are warnings.
		parts + "system: {series: [a, b, c]}\ndown_below: 60%":                  "delivers at most 0.5 of a demand of 1",
		parts + "system: {network: [" + path + ", {between: [s, tt]}" + ends:    `node "tt" of the system is on no path`,
		"components: {a: {life: never, capacity: 450}}\nsystem: a":              `give "demand:" in the same unit`,
		"demand: 900\ncomponents: {a: {life: never, capacity: 50%}}\nsystem: a": "not as a share of it",
	} {
		m, err := Parse("m.yaml", []byte(source))
		got := strings.Join(m.Warnings(), "\n")
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s\ngives %q, want %q", source, got, want)
		}
	}
	if _, err := Parse("m.yaml", []byte(parts+"system: {parallel: [{series: [a, b]}, {series: [b, c]}, {series: [a, c]}]}")); err != nil {
		t.Errorf("with no question about the flow: %v", err)
	}
}
