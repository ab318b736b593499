package render

import (
	"strings"
	"testing"

	"github.com/mcsim/mcsim/result"
)

func TestPercentilesShowOnlyWhereTheyAreUsed(t *testing.T) {
	mean := result.Row{Measure: "cost", Exact: new(result.Value(5)), ExactError: new(result.Value(0))}
	r := &result.Result{Results: []result.Row{mean}}
	if text := CSV(r) + Table(r, nil); strings.Contains(text, "percentile") {
		t.Errorf("a result of means has percentiles:\n%s", text)
	}
	r.Results = append(r.Results, result.Row{Measure: "cost", Percentile: new(result.Value(0.975)), Estimate: new(result.Value(9))})
	lines := strings.Split(CSV(r), "\n")
	for i, end := range []string{",exact_error,percentile", ",0,", ",,0.975"} {
		if !strings.HasSuffix(lines[i], end) {
			t.Errorf("%q does not end in %q", lines[i], end)
		}
	}
	if text := Table(r, nil); !strings.Contains(text, "P97.5 is the value that 97.5% of the runs") {
		t.Errorf("the table does not explain its percentile:\n%s", text)
	}
}
