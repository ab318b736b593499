package estimators_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/estimators"
)

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s is %.15g, want %.15g", what, got, want)
	}
}

func TestProportionBounds(t *testing.T) {
	// Wilson's interval for 81 of 263, from Newcombe, Statistics in Medicine 17, 1998.
	in := estimators.Proportion(81, 263, 0.95)
	near(t, "low", in.Low, 0.2553, 2e-4)
	near(t, "high", in.High, 0.3662, 2e-4)

	for _, n := range []int64{1, 500, 1e6, 1e7, 1e12} {
		none, all := estimators.Proportion(0, n, 0.95), estimators.Proportion(n, n, 0.95)
		want := -math.Expm1(math.Log(0.025) / float64(n))
		near(t, "upper bound with no hits", none.High, want, 1e-8)
		near(t, "lower bound with all hits", all.Low, 1-want, 1e-8)
		if none.Low != 0 || all.High != 1 || none.Stderr <= 0 {
			t.Errorf("n=%d: %+v and %+v", n, none, all)
		}
	}
	few := estimators.Proportion(3, 40, 0.9)
	near(t, "tail below the upper bound", distuv.Binomial{N: 40, P: few.High}.CDF(3), 0.05, 1e-8)
	near(t, "tail above the lower bound", distuv.Binomial{N: 40, P: few.Low}.Survival(2), 0.05, 1e-8)
}

func sample(seed uint64, n int, offset float64) []float64 {
	random, x := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range x {
		x[i] = offset + random.ExpFloat64()
	}
	return x
}

func TestMomentsKeepASmallSpreadBesideALargeMean(t *testing.T) {
	x := sample(1, 5000, 1e9)
	var m estimators.Moments
	for part := range slices.Chunk(x, 137) {
		m.AddAll(part)
	}
	for i := range x {
		x[i] -= 1e9 // exact
	}
	mean, sd := stat.MeanStdDev(x, nil)
	in := m.Mean(0.95)
	near(t, "mean", in.Estimate, 1e9+mean, 1e-15)
	near(t, "standard error", in.Stderr, sd/math.Sqrt(5000), 1e-12)
	near(t, "half-width", in.High-in.Estimate, distuv.StudentsT{Sigma: 1, Nu: 4999}.Quantile(0.975)*in.Stderr, 1e-5)
	near(t, "standard deviation", m.StdDev(0.95).Estimate, sd, 1e-12)
	skew, kurtosis := m.Shape()
	m2 := stat.Moment(2, x, nil)
	near(t, "squared skewness", skew, math.Pow(stat.Moment(3, x, nil), 2)/(m2*m2*m2), 1e-10)
	near(t, "kurtosis", kurtosis, stat.Moment(4, x, nil)/(m2*m2), 1e-10)
}

func TestMeanCountsValuesNeverAddedAsZeros(t *testing.T) {
	var b estimators.Batch
	var m estimators.Mean
	b.Add(2)
	b.Add(6)
	m.Take(&b)
	in := m.Interval(4, 0.95)
	near(t, "mean", in.Estimate, 2, 0)
	near(t, "standard error", in.Stderr, stat.StdDev([]float64{2, 6, 0, 0}, nil)/2, 1e-15)
	near(t, "upper bound", in.High, 2+3.182446305*in.Stderr, 1e-9)
}

func TestValuesThatCannotBeSquaredAreNotAveraged(t *testing.T) {
	for _, scale := range []float64{1e200, 1e-200} {
		var m estimators.Moments
		m.AddAll([]float64{scale, 3 * scale})
		if in := m.Mean(0.95); !math.IsNaN(in.Estimate) || !math.IsInf(in.High, 1) {
			t.Errorf("values near %g give %+v", scale, in)
		}
	}
}

func TestRatioFollowsTheDeltaMethod(t *testing.T) {
	x, y := sample(2, 900, 0), sample(3, 900, 5)
	var r estimators.Ratio
	var pairs estimators.Pairs
	for i := range x {
		y[i] += x[i]
		if pairs.Add(x[i], y[i]); i%100 == 99 {
			r.Take(&pairs)
		}
	}
	ratio := stat.Mean(x, nil) / stat.Mean(y, nil)
	for i := range x {
		x[i] -= ratio * y[i]
	}
	in := r.Interval(0.95)
	near(t, "ratio", in.Estimate, ratio, 1e-14)
	near(t, "standard error", in.Stderr, stat.StdDev(x, nil)/stat.Mean(y, nil)/30, 1e-12)
}

type tallies struct {
	Moments   estimators.Moments
	Ratio     estimators.Ratio
	Quantiles estimators.Quantiles
}

func TestAnyOrderOfMergingAndSavingGivesTheSameBits(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	var saved [][]byte
	for seed := range uint64(20) {
		var part tallies
		var pairs estimators.Pairs
		x := sample(seed, 50, 0)
		for i := range x {
			x[i] *= math.Pow(10, float64(random.IntN(24)-12))
			pairs.Add(x[i], random.Float64())
		}
		part.Moments.AddAll(x)
		part.Quantiles.AddAll(x)
		part.Ratio.Take(&pairs)
		text, err := json.Marshal(&part)
		if err != nil {
			t.Fatal(err)
		}
		saved = append(saved, text)
	}
	var all tallies
	var first [4]estimators.Interval
	for round := range 10 {
		all.Moments.Reset()
		all.Ratio.Reset()
		all.Quantiles.Reset()
		for _, i := range random.Perm(len(saved)) {
			var part tallies
			if err := json.Unmarshal(saved[i], &part); err != nil {
				t.Fatal(err)
			}
			all.Moments.Merge(&part.Moments)
			all.Ratio.Merge(&part.Ratio)
			all.Quantiles.Merge(&part.Quantiles)
		}
		got := [4]estimators.Interval{all.Moments.Mean(0.95), all.Moments.StdDev(0.95), all.Ratio.Interval(0.95), all.Quantiles.Interval(0.3, 0.95)}
		if round == 0 {
			first = got
		} else if got != first {
			t.Fatalf("one order gives %v and another %v", first, got)
		}
	}
}

func TestQuantilesAreOrderStatistics(t *testing.T) {
	x := sample(5, 100, 0)
	var q estimators.Quantiles
	q.AddAll(x)
	slices.Sort(x)
	// The 95% interval for the median of 100 values runs from the 40th to the 61st.
	if in := q.Interval(0.5, 0.95); in.Estimate != x[49] || in.Low != x[39] || in.High != x[60] {
		t.Errorf("got %+v, want %g from %g to %g", in, x[49], x[39], x[60])
	}
	if in := q.Interval(0.001, 0.95); in.Low != 0 {
		t.Errorf("100 values cannot bound so low a quantile from below: %+v", in)
	}

	x = sample(6, 1_000_000, 0)
	q.Reset()
	q.AddAll(x)
	slices.Sort(x)
	near(t, "first decile", q.Interval(0.1, 0.95).Estimate, x[99_999], 1e-4)

	for i := range x {
		x[i] = min(x[i], 1.0003) // a fixed life, inside a bin
	}
	q.Reset()
	q.AddAll(x)
	if in := q.Interval(0.9, 0.95); in.Low > 1.0003 || in.High != 1.0003 {
		t.Errorf("the interval %+v misses the fixed life", in)
	}
}

func ExampleProportion() {
	in := estimators.Proportion(0, 500, 0.95)
	fmt.Printf("%g to %.4f\n", in.Low, in.High)
	// Output: 0 to 0.0074
}

func TestAddAllGathersWhatAddDoes(t *testing.T) {
	x, y := []float64{0.1, 0, 7, math.Copysign(0, -1), 1e-3}, []float64{3, 1, 9.5, 2, 0.7}
	var singly, together estimators.Pairs
	for i := range x {
		singly.Add(x[i], y[i])
	}
	together.AddAll(nil, nil)
	together.AddAll(x[:2], y[:2])
	together.AddAll(x[2:], y[2:])
	if together != singly {
		t.Errorf("got %+v, want %+v", together, singly)
	}
}
