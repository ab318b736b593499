package cutsets_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/cutsets"
	"github.com/mcsim/mcsim/model"
)

func TestCutSetsOfABridge(t *testing.T) {
	const bridge = `
components: {a: &u {life: {rate: 1}, capacity: 0.5}, b: *u, c: *u, d: *u, e: *u}
system:
  network: [{from: s, to: 1, through: a}, {from: 1, to: t, through: b}, {from: s, to: 2, through: c}, {from: 2, to: t, through: d}, {between: [1, 2], through: e}]
  source: s
  sink: t
`
	for more, want := range map[string]string{"": "[ac ade bce bd]", "down_below: 100%": "[a b c d]"} {
		m, err := model.Parse("bridge.yaml", []byte(bridge+more))
		if err != nil {
			t.Fatal(err)
		}
		r, err := cutsets.Find(t.Context(), m, cutsets.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var sets []string
		for _, set := range r.CutSets {
			sets = append(sets, strings.Join(set.Members, ""))
		}
		if slices.Sort(sets); fmt.Sprint(sets) != want {
			t.Errorf("with %q the cut sets are %v, want %s", more, sets, want)
		}
	}
}
