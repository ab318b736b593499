package job_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
)

// The first batch of a large plant is long, so the workers share it. The plant has
// long settled by the report time. Five standard errors give a false alarm once in a million rows.
func TestALargePlantIsConclusiveInFewRunsOnAnyWorkers(t *testing.T) {
	var components, stages []string
	logUp := 0.0
	for i := range 200 {
		life, repair := 20000+900*float64(i), 5+float64(i*7%45)
		components = append(components, fmt.Sprintf("u%d: {count: 3, life: {mean: %g}, repair: {mean: %g}}", i, life, repair))
		stages = append(stages, fmt.Sprintf("{parallel: [u%d]}", i))
		down := repair / (life + repair)
		logUp += math.Log1p(-down * down * down)
	}
	source := fmt.Sprintf("times: [8760]\nmeasures: [unavailability, steady_unavailability]\ncomponents: {%s}\nsystem: {series: [%s]}",
		strings.Join(components, ", "), strings.Join(stages, ", "))

	j := newJob(t, source, job.Options{Runs: 100, Seed: 1, Workers: 1, SkipExact: true})
	alone := finish(t, j, j.NewState())
	for _, row := range alone.Results {
		if want := -math.Expm1(logUp); row.Inconclusive || !(math.Abs(float64(*row.Estimate)-want) <= 5*float64(*row.Stderr)) {
			t.Errorf("%s is %v ± %v with the notes %q, want %g", row.Measure, *row.Estimate, *row.Stderr, row.Notes, want)
		}
	}
	j.Workers = 3
	if shared := finish(t, j, j.NewState()); shared.Runs != 100 || !reflect.DeepEqual(shared.Results, alone.Results) {
		t.Errorf("three workers give %+v, and one gives %+v", shared, alone)
	}
}
