package estimators_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/estimators"
)

func TestQuantilesKeepTheSign(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 0))
	for _, shift := range []float64{-300, -1, 0, 1} {
		// No two of these share a bin, so the answers are order statistics exactly.
		x := make([]float64, 100)
		for i, k := range random.Perm(len(x)) {
			x[i] = shift + float64(k-50)
		}
		var part, saved, q estimators.Quantiles
		part.AddAll(x[:40])
		q.AddAll(x[40:])
		text, _ := json.Marshal(part)
		if err := json.Unmarshal(text, &saved); err != nil {
			t.Fatal(err)
		}
		q.Merge(&saved)
		slices.Sort(x)
		if in := q.Interval(0.5, 0.95); in.Estimate != x[49] || in.Low != x[39] || in.High != x[60] {
			t.Errorf("got %+v, want %g from %g to %g", in, x[49], x[39], x[60])
		}
		if in := q.Interval(0.001, 0.95); in.Estimate != x[0] || !math.IsInf(in.Low, -1) {
			t.Errorf("got %+v, want %g with no lower bound", in, x[0])
		}
	}
	var q estimators.Quantiles
	q.AddAll([]float64{-300.03, -300.01, -300.02, math.Copysign(0, -1), math.Inf(-1)})
	for p, want := range map[float64]float64{0.2: math.Inf(-1), 0.4: -300.03, 0.8: -300.01, 1: 0} {
		if got := q.Interval(p, 0.95).Estimate; got != want {
			t.Errorf("the quantile at %v is %v, want %v", p, got, want)
		}
	}
}

func TestMeaninglessQuestionsGetNoNumber(t *testing.T) {
	x := []float64{1, 2, 4}
	var batch estimators.Batch
	var pairs estimators.Pairs
	for _, v := range x {
		batch.Add(v)
		pairs.Add(v, 1)
	}
	var mean estimators.Mean
	var moments estimators.Moments
	var ratio estimators.Ratio
	var q, empty, spoiled estimators.Quantiles
	mean.Take(&batch)
	moments.AddAll(x)
	ratio.Take(&pairs)
	q.AddAll(x)
	spoiled.AddAll(append(x, math.NaN()))
	answers := []estimators.Interval{
		estimators.Proportion(-1, 5, 0.95), estimators.Proportion(6, 5, 0.95), estimators.Proportion(0, -1, 0.95), estimators.Proportion(0, 0, 0.95),
		mean.Interval(2, 0.95), q.Interval(50, 0.95), q.Interval(-0.1, 0.95), q.Interval(math.NaN(), 0.95),
		empty.Interval(0.5, 0.95), spoiled.Interval(0.5, 0.95),
	}
	for _, c := range []float64{95, 1, 0, -0.5, math.NaN()} {
		answers = append(answers, estimators.Proportion(1, 5, c), mean.Interval(3, c), moments.Mean(c), moments.StdDev(c),
			ratio.Interval(c), q.Interval(0.5, c), mean.Interval(3, 0.95).Skewed(c))
	}
	for i, in := range answers {
		if !math.IsNaN(in.Estimate) {
			t.Errorf("question %d has the answer %+v", i, in)
		}
	}
}

func TestATallySavedByValueOrMergedWithItselfLosesNothing(t *testing.T) {
	var m, twice estimators.Moments
	for _, x := range [][]float64{{1e20}, {0.1, 0.7}, {-1e20}, {1e-9}} {
		m.AddAll(x)
	}
	text, _ := json.Marshal(m)
	if err := json.Unmarshal(text, &twice); err != nil {
		t.Fatal(err)
	}
	twice.Merge(&m)
	m.Merge(&m)
	if got := m.Mean(0.95); got != twice.Mean(0.95) || twice.Len() != 10 || math.Abs(got.Estimate-0.1600000002) > 1e-15 {
		t.Errorf("got %+v and %+v", got, twice.Mean(0.95))
	}
}
