package markov_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
)

func ExampleSolve() {
	m, err := model.Parse("pair.yaml", []byte(`
measures: [mttf, steady_unavailability]
components:
  pump: {count: 2, life: {rate: 1e-6}, repair: {mean: 1}}
system: {parallel: [pump]}
`))
	if err != nil {
		log.Fatal(err)
	}
	r, err := markov.Solve(context.Background(), m)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range r.Results {
		fmt.Printf("%s %.8g\n", row.Measure, *row.Exact)
	}
	// Output:
	// mttf 5.000015e+11
	// steady_unavailability 9.99998e-13
}

func fixedRepair(t *testing.T, measures string) *model.Model {
	t.Helper()
	m, err := model.Parse("pump.yaml", []byte("components: {pump: {count: 2, life: {rate: 0.25}, repair: {fixed: 1}, crew: c}}\ncrews: {c: 1}\nsystem: {series: [pump]}\nmeasures: "+measures))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestUnsolvedRowHasANote(t *testing.T) {
	r, err := markov.Solve(context.Background(), fixedRepair(t, "[steady_availability, mttf_no_repair]"))
	if err != nil {
		t.Fatal(err)
	}
	if row := r.Results[0]; row.Exact != nil || len(row.Notes) != 1 || !strings.Contains(row.Notes[0], "not Markov") {
		t.Errorf("unsolved row: %+v", row)
	}
	if row := r.Results[1]; row.Exact == nil || math.Abs(float64(*row.Exact)-2) > float64(*row.ExactError) || *row.ExactError > 1e-8 || row.Estimate != nil || row.Notes != nil {
		t.Errorf("solved row: %+v", row)
	}
}

func TestNothingSolvedIsRefused(t *testing.T) {
	_, err := markov.Solve(context.Background(), fixedRepair(t, "[steady_availability]"))
	if _, ok := errors.AsType[*spec.InputError](err); !ok {
		t.Fatal(err)
	}
	for _, want := range []string{"pump.yaml", `"pump"`, "repair", "sim.Run"} {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%q does not mention %s", err, want)
		}
	}
}
