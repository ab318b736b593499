package rng

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

type reference interface {
	CDF(float64) float64
	Prob(float64) float64
	Mean() float64
	StdDev() float64
}

type shifted struct {
	reference
	by float64
}

func (s shifted) CDF(t float64) float64  { return s.reference.CDF(t - s.by) }
func (s shifted) Prob(t float64) float64 { return s.reference.Prob(t - s.by) }
func (s shifted) Mean() float64          { return s.reference.Mean() + s.by }

// cutOff takes its moments from quadrature.
type cutOff struct{ whole distuv.Normal }

func (c cutOff) CDF(t float64) float64  { return 1 - c.whole.Survival(t)/c.whole.Survival(0) }
func (c cutOff) Prob(t float64) float64 { return c.whole.Prob(t) / c.whole.Survival(0) }
func (c cutOff) Mean() float64          { return c.moment(0, 1) }
func (c cutOff) StdDev() float64        { return math.Sqrt(c.moment(c.Mean(), 2)) }
func (c cutOff) moment(about, k float64) float64 {
	f := func(t float64) float64 { return math.Pow(t-about, k) * c.Prob(t) }
	return quad.Fixed(f, max(0, c.whole.Mu-12*c.whole.Sigma), c.whole.Mu+12*c.whole.Sigma, 200, nil, 0)
}

var table = []struct {
	Dist
	want reference
}{
	{Dist{Family: Exponential, Rate: 0.02}, distuv.Exponential{Rate: 0.02}},
	{Dist{Family: Weibull, Shape: 0.6, Scale: 30}, distuv.Weibull{K: 0.6, Lambda: 30}},
	{Dist{Family: Weibull, Shape: 12, Scale: 1000}, distuv.Weibull{K: 12, Lambda: 1000}},
	{Dist{Family: Weibull, Shape: 2.5, Scale: 9, Location: 4}, shifted{distuv.Weibull{K: 2.5, Lambda: 9}, 4}},
	{Dist{Family: Lognormal, Mu: 2, Sigma: 0.4}, distuv.LogNormal{Mu: 2, Sigma: 0.4}},
	{Dist{Family: Lognormal, Mu: -3, Sigma: 1.1}, distuv.LogNormal{Mu: -3, Sigma: 1.1}},
	{Dist{Family: Normal, Mu: 100, Sigma: 2}, cutOff{distuv.Normal{Mu: 100, Sigma: 2}}},
	{Dist{Family: Normal, Mu: 3, Sigma: 2}, cutOff{distuv.Normal{Mu: 3, Sigma: 2}}},
	{Dist{Family: Normal, Mu: 1e-3, Sigma: 5}, cutOff{distuv.Normal{Mu: 1e-3, Sigma: 5}}},
	{Dist{Family: Gamma, Shape: 0.1, Scale: 4}, distuv.Gamma{Alpha: 0.1, Beta: 0.25}},
	{Dist{Family: Gamma, Shape: 1, Scale: 4}, distuv.Gamma{Alpha: 1, Beta: 0.25}},
	{Dist{Family: Gamma, Shape: 1.05, Scale: 1}, distuv.Gamma{Alpha: 1.05, Beta: 1}},
	{Dist{Family: Gamma, Shape: 3, Scale: 2}, distuv.Gamma{Alpha: 3, Beta: 0.5}},
	{Dist{Family: Gamma, Shape: 150, Scale: 2}, distuv.Gamma{Alpha: 150, Beta: 0.5}},
	{Dist{Family: Uniform, Min: 2, Max: 7}, distuv.Uniform{Min: 2, Max: 7}},
	{Dist{Family: Triangular, Min: 1, Mode: 2, Max: 6}, distuv.NewTriangle(1, 6, 2, nil)},
	{Dist{Family: Triangular, Min: 0, Mode: 0, Max: 6}, distuv.NewTriangle(0, 6, 0, nil)},
	{Dist{Family: Triangular, Min: 0, Mode: 6, Max: 6}, distuv.NewTriangle(0, 6, 6, nil)},
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s = %.17g, want %.17g", what, got, want)
	}
}

func randomWords(n int, keys ...uint64) []uint64 {
	var s Stream
	s.Seed(keys...)
	words := make([]uint64, n)
	s.Bits(words)
	return words
}

func transformed(d Dist, words []uint64) []float64 {
	draws := make([]float64, len(words))
	d.Transform(draws, words)
	return draws
}

func TestFormulas(t *testing.T) {
	for _, d := range table {
		t.Run(d.String(), func(t *testing.T) {
			near(t, "Mean", d.Mean(), d.want.Mean(), 1e-12)
			near(t, "StdDev", d.StdDev(), d.want.StdDev(), 1e-12)
			for _, p := range []float64{0.001, 0.05, 0.19, 0.3, 0.5, 0.7, 0.95, 0.999} {
				h := -math.Log1p(-p)
				x := d.AtCumHazard(h)
				near(t, "CDF at the quantile", d.want.CDF(x), p, 1e-11)
				near(t, "CumHazard", d.CumHazard(x), h, 1e-11)
				near(t, "Hazard", d.Hazard(x), d.want.Prob(x)/(1-p), 1e-11)
			}
		})
	}
}

// Each of the three checks on each row has a false-alarm rate of about 1e-6.
func TestDrawsFollowTheDistribution(t *testing.T) {
	n := 200_000
	if testing.Short() {
		n = 20_000
	}
	for i, d := range table {
		draws := transformed(d.Dist, randomWords(n, 1, uint64(i)))
		mean, squares := d.want.Mean(), make([]float64, n)
		for j, x := range draws {
			squares[j] = (x - mean) * (x - mean)
		}
		for want, sample := range map[float64][]float64{mean: draws, math.Pow(d.want.StdDev(), 2): squares} {
			if got, spread := stat.MeanStdDev(sample, nil); !(math.Abs(got-want) < 5*spread/math.Sqrt(float64(n))) {
				t.Errorf("%v: a moment is %v, want %v", d, got, want)
			}
		}
		slices.Sort(draws)
		for j := 0; j < n; j += 20 {
			if gap := math.Abs(d.want.CDF(draws[j]) - float64(j)/float64(n)); !(gap < 2.7/math.Sqrt(float64(n))) {
				t.Fatalf("%v: Kolmogorov's distance is at least %v", d, gap)
			}
		}
	}
}

func TestDrawsAreByInversion(t *testing.T) {
	words := randomWords(500, 2)
	for _, d := range table {
		if d.Family == Gamma {
			continue
		}
		for i, x := range transformed(d.Dist, words) {
			if u := float64(words[i]) / (1 << 64); !(math.Abs(1-d.want.CDF(x)-u) < 1e-13) {
				t.Fatalf("%v: %v is not outlasted with probability %v", d, x, u)
			}
		}
	}
}

func TestWeibullOfShapeOneIsExponential(t *testing.T) {
	words := append(randomWords(500, 3), 0, math.MaxUint64)
	want := transformed(Dist{Family: Exponential, Rate: 0.25}, words)
	for i, x := range transformed(Dist{Family: Weibull, Shape: 1, Scale: 4}, words) {
		near(t, "draw", x, want[i], 1e-14)
	}
}

func TestADrawDependsOnItsWordAlone(t *testing.T) {
	const n = 2*block + 13
	words := randomWords(n, 4)
	for _, d := range table {
		var s Stream
		s.Seed(4)
		filled := make([]float64, n)
		d.Fill(filled, &s)
		if !slices.Equal(filled, transformed(d.Dist, words)) {
			t.Errorf("%v: Fill differs from Bits and Transform", d)
		}
		for i, x := range filled {
			if alone := transformed(d.Dist, words[i:i+1])[0]; alone != x {
				t.Fatalf("%v: draw %d is %v, but %v alone", d, i, x, alone)
			}
		}
		if allocs := testing.AllocsPerRun(2, func() { s.Seed(1, 2, 3); d.Fill(filled, &s) }); allocs != 0 {
			t.Errorf("%v: %v allocations", d, allocs)
		}
	}
}

func TestTimesWithoutSpread(t *testing.T) {
	inf := math.Inf(1)
	for d, want := range map[Dist]float64{
		{}:                                inf,
		{Family: Exponential}:             inf,
		{Family: Fixed}:                   0,
		{Family: Fixed, Location: 3}:      3,
		{Family: Normal, Mu: 3}:           3,
		{Family: Lognormal}:               1,
		{Family: Uniform, Min: 3, Max: 3}: 3,
		{Family: Triangular, Min: 3, Mode: 3, Max: 3}: 3,
	} {
		got := append(transformed(d, randomWords(9, 5)), d.Mean(), d.AtCumHazard(0), d.AtCumHazard(1), d.AtCumHazard(inf))
		if slices.Min(got) != want || slices.Max(got) != want {
			t.Errorf("%v gives %v, want %v", d, got, want)
		}
		before, spread, at := min(want, 1e300)-0.5, 0.0, inf
		if want == inf {
			spread, at = inf, 0
		}
		if d.CumHazard(before) != 0 || d.Hazard(before) != 0 || d.CumHazard(want) != at || d.StdDev() != spread {
			t.Errorf("%v has the wrong hazard or spread", d)
		}
	}
}

func extremeDists() (all []Dist) {
	sizes := []float64{1e-300, 1e-20, 1e-3, 1, 50, 1e8, 1e20, 1e300}
	for _, a := range sizes {
		all = append(all, Dist{Family: Exponential, Rate: a}, Dist{Family: Exponential, Rate: a * 1e8})
		for _, b := range sizes {
			all = append(all,
				Dist{Family: Weibull, Shape: a, Scale: b}, Dist{Family: Gamma, Shape: a, Scale: b},
				Dist{Family: Normal, Mu: a, Sigma: b},
				Dist{Family: Lognormal, Mu: math.Log(a), Sigma: b},
				Dist{Family: Uniform, Min: a, Max: a + b},
				Dist{Family: Triangular, Min: a, Mode: a + b/3, Max: a + b})
		}
	}
	return all
}

func TestExtremesAreNeverNegativeOrNaN(t *testing.T) {
	words := append(randomWords(100, 6), 0, math.MaxUint64, 1<<63, 1<<63-1)
	for _, d := range extremeDists() {
		draws := transformed(d, words)
		if least := slices.Min(draws); !(least >= 0) || math.Signbit(least) || d.Family == Exponential && least == 0 {
			t.Errorf("%v draws %v", d, least)
		}
		for _, x := range []float64{0, 1e-300, 1e-15, 0.5, 1, 50, 1e4, 1e8, 1e20, 1e300, math.Inf(1)} {
			got := []float64{d.Mean(), d.StdDev(), d.CumHazard(x), d.Hazard(x), d.AtCumHazard(x)}
			if !(slices.Min(got) >= 0) {
				t.Errorf("%v at %v: mean, spread, cumulative hazard, hazard and inverse are %v", d, x, got)
			}
		}
	}
}

func TestEnds(t *testing.T) {
	for _, d := range table {
		first, last := d.Location+d.Min, math.Inf(1)
		if d.Max > 0 {
			last = d.Max
		}
		got := [...]float64{d.AtCumHazard(0), d.AtCumHazard(math.Inf(1)), d.CumHazard(first), d.CumHazard(last), d.Hazard(first - 1)}
		if want := [...]float64{first, last, 0, math.Inf(1), 0}; got != want {
			t.Errorf("%v: got %v, want %v", d, got, want)
		}
	}
}

func TestWeibullSpreadAtALargeShape(t *testing.T) {
	// The logarithm is Gumbel, with a standard deviation of pi/(shape sqrt 6).
	near(t, "StdDev", Dist{Family: Weibull, Shape: 1e9, Scale: 1}.StdDev(), math.Pi/math.Sqrt(6)/1e9, 1e-8)
}
