package render

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/rng"
)

func v(x float64) *result.Value { return new(result.Value(x)) }

func sample() *result.Result {
	return &result.Result{
		Format: 1, Model: "pumps", TimeUnit: "h", Params: map[string]float64{"time": 1}, Seed: new(uint64(7)), Runs: 20000,
		Confidence: 0.9, Partial: true, Timing: result.Timing{Seconds: 2}, Notes: []string{"cut short"},
		Results: []result.Row{
			{Measure: "profit", Time: v(10), Estimate: v(-5.25), Stderr: v(0.125), Low: v(-5.5), High: v(-5), Exact: v(-5.2), Engine: "chain", Method: "plain", Notes: []string{"few"}},
			{Measure: "state_time", Of: "=A1,\x1b", Params: map[string]float64{"time": -2}, Estimate: v(1234), Low: v(0), High: v(math.Inf(1)),
				Engine: "events", Method: "plain", Samples: 9, Inconclusive: true, Notes: []string{"odd", "few"}},
		},
	}
}

func TestTable(t *testing.T) {
	m := &spec.Model{
		Pause: true, Crews: []spec.Crew{{Name: "fitters", Size: 2}},
		Components: []spec.Component{{Repair: rng.Dist{Family: rng.Exponential, Rate: 1}}},
	}
	const want = `pumps (partial)

measure         time  time (h)  of        estimate  90% interval    exact  histories  notes
profit (money)  1           10            -5.25     -5.50 to -5.00  -5.2              [1]
state_time (h)  -2              =A1,\x1b  1200      inconclusive           9          [2,1]

[1] few
[2] odd
Note: cut short

Unless the sweep changes it, assumes repairs as new; crew fitters of 2; nothing ages while the
system is down.
20,000 runs at each point except where a row counts its own histories, seed 7, chain and events
engines, plain method; 2 s.
`
	if got := Table(sample(), m); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestEffortClaimsNoMoreThanWasDone(t *testing.T) {
	const sparse = "1,000 runs except where a row counts its own histories, seed 7; 2 s"
	for want, rows := range map[string][]result.Row{
		"1,000 runs, seed 7; 2 s, 500 runs/s.":           {{}},
		sparse + ", 500 runs/s.":                         {{}, {Samples: 9}},
		sparse + ".":                                     {{Samples: 9}},
		"1,000 runs of each variant, seed 7; 2 s.":       {{Wrt: "a"}},
		"Up to 1,000 runs of each variant, seed 7; 2 s.": {{Wrt: "a"}, {Wrt: "b", Samples: 9}},
		"1,000 runs at each point, seed 7; 2 s.":         {{Params: map[string]float64{"a": 1}}, {Params: map[string]float64{"a": 2}}},
		"1,000 runs, seed 7; 2 s.":                       {{Params: map[string]float64{"a": 1}}},
	} {
		if got := Effort(&result.Result{Runs: 1000, Seed: new(uint64(7)), Timing: result.Timing{Seconds: 2}, Results: rows}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	unsimulated := &result.Result{Seed: new(uint64(7)), Results: []result.Row{{Wrt: "a", Estimate: v(0), Low: v(0), High: v(0)}}}
	if got := Effort(unsimulated); !strings.HasPrefix(got, "Nothing was simulated") {
		t.Error(got)
	}
	if unsimulated.Runs = 1234; strings.Contains(CSV(unsimulated), "1234") {
		t.Error("a row that no engine made has samples")
	}
	weighted := &result.Result{Runs: 1000, Results: []result.Row{{Measure: "mttf", Method: "rare", Samples: 32}}}
	if got := Table(weighted, nil); !strings.Contains(got, "32 weighted") {
		t.Error(got)
	}
}

func TestCSV(t *testing.T) {
	want := strings.Join(csvHeader, ",") + `,params.time
profit,10,,,,-5.25,0.125,-5.5,-5,-5.2,,h,0.9,chain,plain,20000,false,true,1
state_time,,"'=A1,\x1b",,,1234,,0,inf,,,h,0.9,events,plain,9,true,true,-2
`
	if got := CSV(sample()); got != want {
		t.Errorf("got\n%s", got)
	}
	for _, s := range []string{"=1", "+1", "-1", "@a", "\tx", "\rx", "  =1"} {
		if got := CSVText(s); got[0] != '\'' {
			t.Errorf("%q is written %q", s, got)
		}
	}
}

func TestJSONReadsBack(t *testing.T) {
	r, back := sample(), new(result.Result)
	r.Model = "<a&b>\u009b\u202e泵"
	page, err := JSON(r)
	if err != nil || !strings.Contains(page, `"<a&b>\u009b\u202e泵"`) {
		t.Fatal(page, err)
	}
	if err := json.Unmarshal([]byte(page), back); err != nil || !reflect.DeepEqual(r, back) {
		t.Errorf("%v: %+v", err, back)
	}
}

func TestWidth(t *testing.T) {
	for s, want := range map[string]int{"pump": 4, "给水泵": 6, "e\u0301": 1, "ＡＢ": 4, "🔥": 2, "насос": 5} {
		if got := Width(s); got != want {
			t.Errorf("%q takes %d columns, not %d", s, got, want)
		}
	}
}

func TestColumnsFitAndLoseNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		columns, marks := []Column{{Title: "key", Cells: []string{strings.Repeat("k", 1+random.IntN(150))}}}, 0
		for i := range 1 + random.IntN(15) {
			n := 1 + random.IntN(120)
			marks += n
			columns = append(columns, Column{
				Title: strings.Repeat(fmt.Sprint("t", i), 1+random.IntN(30)), Folds: random.IntN(2) == 0, Right: random.IntN(2) == 0,
				Cells: []string{strings.Repeat([]string{"泵", "泵 ", "泵é"}[random.IntN(3)], n)},
			})
		}
		page := Columns(columns...)
		if got := strings.Count(page, "泵"); got != marks {
			t.Fatalf("%d of %d characters are left in\n%s", got, marks, page)
		}
		for line := range strings.SplitSeq(page, "\n") {
			if len([]rune(line))+strings.Count(line, "泵") > PageWidth {
				t.Fatalf("too wide: %s", line)
			}
		}
	}
}

func TestAFurtherTableSaysWhichRowIsWhich(t *testing.T) {
	wide := strings.Repeat("9", 38)
	got := Columns(
		Column{Title: "measure", Cells: []string{"failures", "failures"}, Key: true},
		Column{Title: "of", Cells: []string{"train[1].motor", "train[2].motor"}, Folds: true, Key: true},
		Column{Title: "estimate", Cells: []string{wide, wide}},
		Column{Title: "exact", Cells: []string{"", wide}},
	)
	_, further, _ := strings.Cut(got, "\n\n")
	if want := "measure   of              exact\nfailures  train[2].motor  " + wide + "\n"; further != want {
		t.Errorf("the further table is\n%s\nwant\n%s", further, want)
	}
}
