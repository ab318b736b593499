package hardplants

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
)

func TestANumberAlwaysGivesTheSamePlant(t *testing.T) {
	for _, number := range []int{1, 3, 8, 9} {
		p, err := New(t.Context(), number)
		if err != nil {
			t.Fatal(err)
		}
		if again, _ := New(t.Context(), number); !reflect.DeepEqual(p, again) || len(p.Rows) < 1 || len(p.Rows) > 3 {
			t.Errorf("first\n%v\nthen\n%v", p, again)
		}
	}
}

// With two units and a fixed repair r, the second fails during it with the chance 1 - exp(-λr).
func TestQueueOfTwoMeetsItsClosedForm(t *testing.T) {
	const rate, repair = 1e-3, 50.0
	q, second := newQueue(2, 2, rate, repair, 0), -math.Expm1(-rate*repair)
	up, down := q.meanUpAndDown()
	got := []float64{q.mttf(), up, down}
	for i, want := range []float64{1/rate + 1/(2*rate*second), 1/rate + (1-second)/(2*rate*second), repair/second - 1/rate} {
		if math.Abs(got[i]/want-1) > 1e-9 {
			t.Errorf("figure %d is %g, want %g", i, got[i], want)
		}
	}
}

// The twins and closed forms are checked where failures are common, by plain runs
// of the plant itself. A sound row is five standard errors out once in a million
// tries, and there are at most 18.
func TestRightValuesAgreeWithPlainRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates 18 plants")
	}
	for i, s := range []section{stock, wornQueue, generalQueue, heavyQueue, overload, proofTests} {
		compared := 0
		for seed := range uint64(3) {
			k := []spec.Kind{spec.SteadyUnavailability, spec.FailureFrequency, spec.MTTF}[seed]
			r := rand.New(rand.NewPCG(seed, uint64(i)))
			c := &recipe{kinds: []spec.Kind{k}, horizon: 8760, parts: []part{{section: s, seed: r.Uint64(), decades: 1.5, knob: 1}}}
			var p Plant
			if c.fill(t.Context(), r, &p) != nil {
				continue
			}
			m, err := parse(p.Source)
			if err != nil {
				t.Fatal(err)
			}
			j, err := job.New(t.Context(), m, []spec.Query{p.Rows[0].Query}, job.Options{Settings: plan.Settings{Method: plan.Plain}, SkipExact: true})
			if err != nil {
				t.Fatal(err)
			}
			j.Runs = int64(3e7/j.Plan.Work) + 1
			got, err := j.Run(t.Context(), j.NewState())
			if err != nil {
				t.Fatal(err)
			}
			if row := got.Results[0]; len(row.Notes) == 0 {
				compared++
				if math.Abs(float64(*row.Estimate)-p.Rows[0].Truth) > 5*float64(*row.Stderr) {
					t.Errorf("plain runs give %g, give or take %g, for\n%v", *row.Estimate, *row.Stderr, &p)
				}
			}
		}
		if compared == 0 {
			t.Errorf("section %d is never compared", i)
		}
	}
}
