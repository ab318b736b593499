package fit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/thorough"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/study"
)

// band returns the P5 and P95 of a measure of two units in parallel, with the life of a fit.
func band(t *testing.T, u *Uncertain, heading string) (low, high float64) {
	t.Helper()
	source := fmt.Sprintf("%s\nparams:\n  %s\ncomponents:\n  unit:\n    count: 2\n    %s\nsystem: {parallel: [unit]}\n", heading, strings.ReplaceAll(u.Params, "\n", "\n  "), u.Life)
	m, err := model.Parse("pair.yaml", []byte(source))
	if err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	r, err := study.Uncertainty(t.Context(), m, study.UncertaintyOptions{Samples: 256, Percentiles: []float64{0.05, 0.95}, Exact: true, Workers: 1})
	if err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	at := func(p float64) float64 {
		row, err := r.Find(r.Results[0].Measure, result.AtPercentile(p))
		if err != nil {
			t.Fatal(err)
		}
		return float64(*row.Estimate)
	}
	return at(0.05), at(0.95)
}

// Each kind of fleet is held to 87% to 93%, which is 3.2 standard errors of 1,000 fleets: a false alarm in one run of 150.
func TestTheBandOfASystemCoversTheTruth(t *testing.T) {
	thorough.Only(t)
	const fleets = 1000
	weibull := func(random *rand.Rand) float64 { return 1000 * math.Sqrt(random.ExpFloat64()) }
	weibullPair := 1000 * math.Gamma(1.5) * (2 - math.Sqrt(0.5))
	for i, c := range []struct {
		family family
		life   func(*rand.Rand) float64
		units  int
		until  float64 // the greatest age at which a unit is last seen
		mttf   float64
	}{
		{weibullFamily, weibull, 10, math.Inf(1), weibullPair},
		{weibullFamily, weibull, 100, 900, weibullPair},
		{exponentialFamily, func(random *rand.Rand) float64 { return 1000 * random.ExpFloat64() }, 20, 2000, 1500},
		{families[4], func(random *rand.Rand) float64 {
			return random.ExpFloat64() + random.ExpFloat64() + random.ExpFloat64()
		}, 25, math.Inf(1), 3 + 15.0/16},
		{families[2], func(random *rand.Rand) float64 { return math.Exp(0.8 * random.NormFloat64()) }, 30, 4, math.Exp(0.32) * (1 + math.Erf(0.4))},
	} {
		random, covered := rand.New(rand.NewPCG(1, uint64(i))), 0
		for range fleets {
			var seen []Observation
			for range c.units {
				if life, until := c.life(random), c.until*(1-random.Float64()); life < until {
					seen = append(seen, Failure(life))
				} else {
					seen = append(seen, Survivor(until))
				}
			}
			data, _ := NewData(seen...)
			f, err := job{Data: data, withUncertain: true}.fit(t.Context(), c.family, newSample(data.read.Rows), 1)
			if err != nil {
				t.Fatal(err)
			}
			if low, high := band(t, f.Uncertain, "measures: mttf"); low <= c.mttf && c.mttf <= high {
				covered++
			}
		}
		t.Logf("%s, %d units: %d of %d bands cover", c.family.name, c.units, covered, fleets)
		if covered < fleets*87/100 || covered > fleets*93/100 {
			t.Errorf("%s, %d units: %d of %d bands cover", c.family.name, c.units, covered, fleets)
		}
	}
}

// For a complete lognormal sample, the exact bounds are Student's for mu and those of chi-squared for sigma.
func TestUncertainParamsHaveTheExactBounds(t *testing.T) {
	sheet := "days\n"
	for _, x := range []float64{-3, -2, -1, 0, 1, 2, 3} {
		sheet += fmt.Sprintln(100 * math.Exp(x/10))
	}
	data, err := Parse("seals.csv", []byte(sheet), ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := Run(t.Context(), data, Options{Uncertain: true})
	if err != nil {
		t.Fatal(err)
	}
	var median, medianFactor, sigma, sigmaFactor, correlation float64
	lines := r.Fits[slices.IndexFunc(r.Fits, func(f Fit) bool { return f.Distribution == "lognormal" })].Uncertain.Params
	if _, err := fmt.Sscanf(lines, "seals_median: {lognormal: {median: %g day, error_factor: %g}}\nseals_sigma: {lognormal: {median: %g, error_factor: %g}, correlation: {seals_median: %g}}",
		&median, &medianFactor, &sigma, &sigmaFactor, &correlation); err != nil {
		t.Fatal(err, lines)
	}
	const student, chiLow, chiHigh, squares = 1.94318, 1.63538, 12.5916, 0.28 // for 6 degrees of freedom
	for i, ratio := range []float64{median / 100, math.Log(medianFactor) / (student * math.Sqrt(squares/6/7)),
		sigma * sigmaFactor / math.Sqrt(squares/chiLow), sigma / sigmaFactor / math.Sqrt(squares/chiHigh), 1 + correlation} {
		if math.Abs(ratio-1) > 0.02 {
			t.Errorf("figure %d is off by a factor of %v in\n%s", i, ratio, lines)
		}
	}
	for _, f := range r.Fits { // each converts to the model's unit
		if low, high := band(t, f.Uncertain, "time_unit: h\nmeasures: mttf"); !(low > 1000 && low < 2750 && high > 2750 && high < 10_000) {
			t.Errorf("%s: the band is %v to %v h", f.Distribution, low, high)
		}
	}
}
