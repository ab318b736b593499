package plan_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/plan"
)

// This needs an experiment of each kind, and one whose histories are long.
const everyKind = "times: [2]\nmeasures: [reliability, mttf, mean_availability, birnbaum, steady_availability]\n" + wearingUnit

func TestBatchesMergeInAnyOrder(t *testing.T) {
	p := newPlan(t, everyKind, plan.Settings{})
	end := 2*p.Batch + 17
	whole := run(t, p, 5, 0, end)

	// Each batch comes from a plan and a worker of its own, by way of JSON.
	merged := p.NewTally()
	for _, batch := range []int64{2, 0, 1} {
		again := newPlan(t, everyKind, plan.Settings{})
		if again.Signature() != p.Signature() {
			t.Fatalf("the same model was planned as %q, then as %q", p.Signature(), again.Signature())
		}
		text, err := json.Marshal(run(t, again, 5, batch*p.Batch, min((batch+1)*p.Batch, end)))
		if err != nil {
			t.Fatal(err)
		}
		var part plan.Tally
		if err := json.Unmarshal(text, &part); err != nil {
			t.Fatal(err)
		}
		if err := merged.Merge(&part); err != nil {
			t.Fatal(err)
		}
	}
	got, want := p.Answers(merged, 0.95), p.Answers(whole, 0.95)
	if !reflect.DeepEqual(got, want) || merged.Runs != end || merged.Events() != whole.Events() {
		t.Errorf("merged, %d runs with %d events give %+v;\nwhole, %d with %d give %+v", merged.Runs, merged.Events(), got, end, whole.Events(), want)
	}
	if reflect.DeepEqual(p.Answers(run(t, p, 6, 0, end), 0.95), want) {
		t.Error("another seed gave the same answers")
	}
}

func TestTalliesOfDifferentPlansAreKeptApart(t *testing.T) {
	const source = "measures: [mttf]\n" + markovPair
	p := newPlan(t, source, plan.Settings{})
	if other := newPlan(t, source, plan.Settings{Engine: engine.Events}); other.Signature() == p.Signature() {
		t.Errorf("two engines share the signature %q", p.Signature())
	}
	for _, other := range []string{everyKind, "measures: [steady_availability]\n" + markovPair} {
		if p.NewTally().Merge(newPlan(t, other, plan.Settings{}).NewTally()) == nil {
			t.Errorf("a tally of the mean time to failure took one of\n%s", other)
		}
	}
}

func TestAnEmptyTallyLeavesTheWholeRangeOpen(t *testing.T) {
	p := newPlan(t, everyKind, plan.Settings{})
	emptied := run(t, p, 1, 0, 100)
	if emptied.Reset(); emptied.Runs != 0 || emptied.Events() != 0 {
		t.Errorf("%d runs and %d events are left after a reset", emptied.Runs, emptied.Events())
	}
	for _, tally := range []*plan.Tally{p.NewTally(), emptied} {
		for i, a := range p.Answers(tally, 0.95) {
			if low, high := p.Queries[i].Kind.Range(); !a.Inconclusive || a.Low != low || a.High != high {
				t.Errorf("%v is %+v, want anything from %g to %g", p.Queries[i].Measure, a, low, high)
			}
		}
	}
}

// Three runs give intervals that would reach far outside what a measure can be.
func TestAnswersStayWithinTheRangeOfTheirMeasure(t *testing.T) {
	p := newPlan(t, everyKind, plan.Settings{})
	for seed := range uint64(20) {
		for i, a := range p.Answers(run(t, p, seed, 0, 3), 0.999) {
			low, high := p.Queries[i].Kind.Range()
			if x := a.Estimate.Estimate; !(low <= a.Low && a.Low <= x && x <= a.High && a.High <= high) {
				t.Errorf("seed %d: %v is %+v", seed, p.Queries[i].Measure, a)
			}
		}
	}
}
