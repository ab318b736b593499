package result_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/result"
)

func TestFind(t *testing.T) {
	at := func(x float64) *result.Value { return new(result.Value(x)) }
	r := &result.Result{Params: map[string]float64{"k": 1}, Results: []result.Row{
		0: {Measure: "reliability", Time: at(0)},
		1: {Measure: "reliability", Time: at(0.30000000000000004)},
		2: {Measure: "reliability", Time: at(1)},
		3: {Measure: "reliability", Time: at(math.Nextafter(1, 2))},
		4: {Measure: "mttf"},
		5: {Measure: "birnbaum", Time: at(1), Of: "pump"},
		6: {Measure: "birnbaum", Time: at(1), Of: "fan"},
		7: {Measure: "reliable_life", Level: at(0.9), Wrt: "k"},
		8: {Measure: "reliable_life", Level: at(0.9), Wrt: "k", Params: map[string]float64{"k": 2}},
	}}
	type filters = []result.Filter
	for _, c := range []struct {
		measure string
		filters filters
		row     int
		refusal string
	}{
		{"reliability", filters{result.At(0)}, 0, ""},
		{"reliability", filters{result.At(0.3)}, 1, ""},
		{"reliability", filters{result.At(1)}, 2, ""},
		{"mttf", filters{{}}, 4, ""},
		{"birnbaum", filters{result.Of("fan")}, 6, ""},
		{"reliable_life", filters{result.AtLevel(0.9), result.Wrt("k"), result.With("k", 1)}, 7, ""},
		{"reliable_life", filters{result.With("k", 2)}, 8, ""},
		{"reliability", nil, 0, `4 rows for "reliability"`},
		{"reliability", filters{result.At(0.31)}, 0, `no row for "reliability" at time 0.31`},
		{"reliability", filters{result.At(math.Inf(1))}, 0, "no row"},
		{"mttf", filters{result.At(0)}, 0, "no row"},
		{"mttf", filters{result.With("other", 0)}, 0, "no row"},
		{"mtbf", nil, 0, "its measures are reliability, mttf, birnbaum, reliable_life"},
	} {
		row, err := r.Find(c.measure, c.filters...)
		if c.refusal == "" && (err != nil || row != &r.Results[c.row]) {
			t.Errorf("%s: got %+v and %v, want row %d", c.measure, row, err, c.row)
		}
		if c.refusal != "" && (!errors.As(err, new(*result.InputError)) || !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%s: got %v, want a refusal with %q", c.measure, err, c.refusal)
		}
	}
}
