package trial

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// someValues has both signs, an atom at 8, and values over many decades.
func someValues(n int) []float64 {
	r, values := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range values {
		values[i] = []float64{8, math.Exp(4 * r.NormFloat64()), -r.ExpFloat64()}[r.IntN(3)]
	}
	return values
}

func written(t *testing.T, h Histogram) string {
	t.Helper()
	text, err := json.Marshal(h)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestHistogramsMergeToTheSameBitsWithinTheirLimit(t *testing.T) {
	const limit = 100
	values, whole := someValues(5000), NewHistogram(limit)
	whole.Add(slices.Clone(values), 5000)
	if len(whole.bins) > limit || whole.Len() != 10_000 {
		t.Fatalf("%d values in %d bins", whole.Len(), len(whole.bins))
	}
	for _, size := range []int{1, 37, 700} {
		merged, added := NewHistogram(limit), NewHistogram(limit)
		for _, some := range slices.Backward(slices.Collect(slices.Chunk(slices.Clone(values), size))) {
			part, read := NewHistogram(limit), Histogram{}
			part.Add(some, int64(len(some)))
			if err := json.Unmarshal([]byte(written(t, part)), &read); err != nil {
				t.Fatal(err)
			}
			merged.Merge(&read)
			added.Add(some, int64(len(some)))
		}
		if want := written(t, whole); written(t, merged) != want || written(t, added) != want {
			t.Errorf("parts of %d give another histogram", size)
		}
	}
}

func TestPercentilesAreOrderStatistics(t *testing.T) {
	values := someValues(5000)
	fine, coarse := NewHistogram(5000), NewHistogram(1000)
	fine.Add(values, 0)
	coarse.Add(values, 0)
	for _, p := range []float64{0.01, 0.2, 0.5, 0.7, 0.99} {
		want, got := fine.Percentile(p, 0.95), coarse.Percentile(p, 0.95)
		if x := values[int(math.Round(p*5000))-1]; want.Estimate != x || x == 8 && got.Estimate != 8 {
			t.Errorf("at %v: %v and %v, want %v", p, want.Estimate, got.Estimate, x)
		}
		if got.Low > want.Low || got.High < want.High || math.Abs(got.Estimate/want.Estimate-1) > 0.05 {
			t.Errorf("at %v: shared bins give %v for %v", p, got.Interval, want.Interval)
		}
	}
	if e := fine.Percentile(0.9999, 0.95); !e.Shaky || !math.IsInf(e.High, 1) {
		t.Errorf("too few values give %+v", e)
	}
}

func TestDamagedHistogramsAreRefused(t *testing.T) {
	for _, text := range []string{
		`{}`, `{"limit":2,"shift":64}`, `{"limit":2,"bins":[[0,1,0]]}`, `{"limit":2,"bins":[[1,5,0],[1,0,0]]}`,
		`{"limit":2,"bins":[[2,5,1]]}`, `{"limit":2,"bins":[[1,1,0],[1,1,0],[1,1,0]]}`,
	} {
		if json.Unmarshal([]byte(text), new(Histogram)) == nil {
			t.Errorf("%s was read", text)
		}
	}
}
