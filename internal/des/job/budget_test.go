package job_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/result"
)

func finish(t *testing.T, j *job.Job, s *job.State) *result.Result {
	t.Helper()
	r, err := j.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// holds allows five standard errors: a false alarm once in a million rows.
func holds(t *testing.T, row result.Row, want float64) {
	t.Helper()
	if row.Inconclusive || len(row.Notes) > 0 || !(math.Abs(float64(*row.Estimate)-want) <= 5*float64(*row.Stderr)) {
		t.Errorf("%s is %v ± %v with the notes %q, want %g", row.Measure, row.Estimate, *row.Stderr, row.Notes, want)
	}
}

var plainEvents = plan.Settings{Method: plan.Plain, Engine: "events"}

// A life takes some 6,000 events, and is as long as that of the pair, (3λ + μ)/2λ²,
// since the shared crew is never wanted twice before it ends.
const longLives = `
times: [1]
measures: [mttf, unreliability, reliability_no_repair]
crews: {fitter: 1}
components: {a: {count: 2, life: {rate: 1}, repair: {rate: 3000}, crew: fitter}}
system: {parallel: [a]}`

func TestADearExperimentDoesNotStarveTheCheapOnes(t *testing.T) {
	o := job.Options{Settings: plainEvents, SkipExact: true, Seed: 1, Workers: 1, Budget: job.Budget{Runs: 50_000, Work: 3e8}}
	j := newJob(t, longLives, o)
	r := finish(t, j, j.NewState())
	holds(t, r.Results[0], 3003.0/2)
	holds(t, r.Results[1], -math.Expm1(-2.0/3003))
	holds(t, r.Results[2], 1-math.Pow(math.Expm1(-1), 2))
	if lives := r.Results[0].Samples; r.Runs != 50_000 || lives < 30 || lives > 5000 || !slices.Contains(r.Notes, job.BudgetNote) {
		t.Errorf("%d runs and %d lives, with the notes %q", r.Runs, lives, r.Notes)
	}

	checkResumes(t, longLives, o, r)
}

// checkResumes expects the same result of other workers that are stopped at every save, and go on from what they saved.
func checkResumes(t *testing.T, source string, o job.Options, r *result.Result) {
	t.Helper()
	o.Workers = 3
	j := newJob(t, source, o)
	saved, err := json.Marshal(j.NewState())
	for stops := 0; err == nil; stops++ {
		s, bad := j.Decode(saved, j.Limit())
		if bad != nil {
			t.Fatal(bad)
		}
		before, errStop := s.Runs(), errors.New("stop")
		j.Save = func(now *job.State) error {
			if saved, err = json.Marshal(now); now.Runs() > before {
				return errStop
			}
			return nil
		}
		if again, stopped := j.Run(t.Context(), s); !errors.Is(stopped, errStop) {
			if stopped != nil || stops < 3 || !reflect.DeepEqual(again.Results, r.Results) || !slices.Equal(again.Notes, r.Notes) {
				t.Errorf("after %d stops: %+v, %v; want %+v", stops, again, stopped, r)
			}
			return
		}
	}
	t.Fatal(err)
}

func TestAPrecisionGoesOnOnlyWhereItIsNotReached(t *testing.T) {
	const source = "times: [1]\nmeasures: [mttf, unavailability]\ncomponents: {a: {life: {rate: 0.002}}}\nsystem: a"
	o := job.Options{Settings: plainEvents, SkipExact: true, Seed: 1, Workers: 1, Precision: 0.03}
	j := newJob(t, source, o)
	s := j.NewState()
	r := finish(t, j, s)
	holds(t, r.Results[0], 500)
	holds(t, r.Results[1], -math.Expm1(-0.002))
	// The lives need (1.96/0.03)² = 4,300 runs, and the unavailability 500 times as many.
	if lives := r.Results[0].Samples; lives == 0 || lives > 50_000 || r.Runs < 1_500_000 || r.Notes != nil {
		t.Errorf("%d runs and %d lives, with the notes %q", r.Runs, lives, r.Notes)
	}
	checkResumes(t, source, o, r)

	limited := o
	limited.Runs = 100_000
	short := newJob(t, source, limited)
	s = short.NewState()
	if got := finish(t, short, s); got.Runs != limited.Runs || len(got.Notes) != 1 {
		t.Errorf("with a limit: %d runs, and the notes %q", got.Runs, got.Notes)
	}
	if got := finish(t, j, s); !reflect.DeepEqual(got.Results, r.Results) {
		t.Errorf("extended: %+v; fresh: %+v", got, r)
	}
}

func TestTheBudgetGoesOnForARowInDoubt(t *testing.T) {
	const source = "times: [1]\nmeasures: [mttf, failures]\ncomponents: {a: {life: {rate: 0.002}}}\nsystem: a"
	o := job.Options{Settings: plainEvents, SkipExact: true, Seed: 1, Budget: job.Budget{Runs: 2000}}
	j := newJob(t, source, o)
	s := j.NewState()
	r := finish(t, j, s)
	holds(t, r.Results[1], -math.Expm1(-0.002))
	if r.Runs != 2000 || r.Results[0].Samples != 0 || r.Results[1].Samples <= 2000 || r.Notes != nil {
		t.Errorf("got %+v, want more samples for the failures alone", r)
	}

	// A stated number of runs gives the same whether or not it extends such work.
	o.Runs = 3000
	j = newJob(t, source, o)
	if got, want := finish(t, j, s), finish(t, j, j.NewState()); !reflect.DeepEqual(got.Results, want.Results) {
		t.Errorf("extended: %+v; fresh: %+v", got, want)
	}
}

func TestAnEndlessLifeCostsOnlyItsOwnRow(t *testing.T) {
	const source = `
times: [1]
measures: [mttf, reliability, mean_availability]
components: {a: {count: 9, life: {rate: 1}, repair: {fixed: 1e-3}}}
system: {parallel: [a]}`
	j := newJob(t, source, job.Options{Settings: plainEvents, SkipExact: true, Budget: job.Budget{Runs: 1000, Work: 2e8}})
	for i, row := range finish(t, j, j.NewState()).Results {
		if row.Inconclusive != (i == 0) || i == 0 && !strings.Contains(row.Notes[0], "unreliability") || i > 0 && *row.Estimate != 1 {
			t.Errorf("got %+v", row)
		}
	}
}

func TestPlanningThatRunsOutOfTimeStillAnswers(t *testing.T) {
	const source = "times: [1]\nmeasures: [unreliability]\ncomponents: {a: {count: 2, life: {rate: 1e-5}}}\nsystem: {parallel: [a]}"
	j := newJob(t, source, job.Options{MaxTime: time.Nanosecond})
	row := finish(t, j, j.NewState()).Results[0]
	if row.Method != plan.Plain || *row.High < 1e-10 || !strings.Contains(strings.Join(row.Notes, ""), "no time to plan") {
		t.Errorf("got %+v", row)
	}
	// On a very busy machine it may fail instead.
	j, err := job.New(t.Context(), j.Plan.Model, j.Plan.Queries, job.Options{MaxTime: time.Nanosecond, WholePlan: true})
	if err == nil && j.Answers(j.NewState())[0].Method != plan.Rare {
		t.Error("a plan that is to be saved was cut short")
	}
}

// The pilots for these 2,000 rows would take minutes.
func TestPlanningForSavedWorkKeepsTheTimeLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for the limit")
	}
	var components, stages []string
	for i := range 2000 {
		components = append(components, fmt.Sprintf("u%d: {count: 3, life: {mean: %d}, repair: {fixed: 20}}", i, 20000+i))
		stages = append(stages, fmt.Sprintf("{parallel: [u%d]}", i))
	}
	m := parse(t, fmt.Sprintf("times: [8760]\nmeasures: [birnbaum]\ncomponents: {%s}\nsystem: {series: [%s]}", strings.Join(components, ", "), strings.Join(stages, ", ")))
	_, err := job.Simulate(t.Context(), m, job.Options{Settings: plan.Settings{Method: plan.Rare}, MaxTime: time.Millisecond, WholePlan: true})
	if err == nil || !strings.Contains(err.Error(), "choosing the methods takes more than 1ms") {
		t.Errorf("got %v", err)
	}
}

// One run in 1e7 is down for the whole time, which adds ten times what the short outages do.
func TestAnEstimateThatItsExactValueContradictsIsInconclusive(t *testing.T) {
	const source = `
times: [1]
measures: [mean_unavailability]
components:
  flicker: {life: {rate: 1}, repair: {rate: 1e8}}
  dud: {life: {rate: 1e-12}, failed_at_start: 1e-7}
system: {series: [flicker, dud]}`
	j := newJob(t, source, job.Options{Settings: plainEvents, Runs: 10_000})
	row := j.Result(t.Context(), work(t, j, j.NewState(), job.Span{End: j.Runs})).Results[0]
	if !row.Inconclusive || *row.Low != 0 || *row.High != 1 || math.Abs(float64(*row.Exact)/1.1e-7-1) > 1e-4 {
		t.Errorf("got %+v", row)
	}
}
