package fit

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/input/lifedata"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/thorough"
	"github.com/mcsim/mcsim/rng"
)

func between(from, to, count float64) lifedata.Row {
	return lifedata.Row{LastGood: from, Time: to, Count: count, Failed: true, Between: true}
}

// inspected draws units that are each looked at four times, at their own pace.
func inspected(r *rand.Rand, d rng.Dist, n int) []lifedata.Row {
	var rows []lifedata.Row
	for range n {
		life, row := d.AtCumHazard(r.ExpFloat64()), lifedata.Row{Count: 1}
		for hazard, looks := 0.0, 0; looks < 4 && !row.Failed; looks++ {
			hazard += 0.05 + 0.7*r.Float64()
			if at := d.AtCumHazard(hazard); life < at {
				row = between(row.Time, at, 1)
			} else {
				row.Time = at
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func TestIntervalClosedForms(t *testing.T) {
	// Two inspections leave two parameters no freedom: the fit goes through both shares.
	r := fitAll(t, []lifedata.Row{between(0, 10, 20), between(10, 30, 50), {Time: 30, Count: 30}})
	weibull := pick(t, r, "weibull")
	near(t, "shape", weibull.Dist.Shape, math.Log(math.Log(0.3)/math.Log(0.8))/math.Log(3), 1e-7)
	near(t, "loglik", weibull.LogLik, 20*math.Log(0.2)+50*math.Log(0.5)+30*math.Log(0.3), 1e-10)
	public, err := NewData(FailureBetween(0, 10).Count(20), FailureBetween(10, 30).Count(50), Survivor(30).Count(30))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "loglik of observations", pick(t, fitAll(t, public.read.Rows), "weibull").LogLik, weibull.LogLik, 0)
	// One inspection gives a rate, and no spread.
	r = fitAll(t, []lifedata.Row{between(0, 10, 20), {Time: 10, Count: 80}})
	if near(t, "rate", r.Fits[0].Dist.Rate, -math.Log(0.8)/10, 1e-8); len(r.LeftOut) != 4 {
		t.Errorf("left out: %v", r.LeftOut)
	}
	if _, err := fitFamilies(t.Context(), []lifedata.Row{between(0, 10, 2), between(0, 20, 3)}); err == nil {
		t.Error("units that had all failed at the first look were fitted")
	}
}

func TestIntervalFitsArePeaks(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for _, f := range families {
		rows := slices.Concat(inspected(random, truths[f.name], 40), field(random, truths[f.name], 10, true))
		for _, g := range fitAll(t, rows).Fits {
			a, b := values(g)
			near(t, g.Distribution+" loglik", g.LogLik, plainLogLik(g.Distribution, a, b, rows), 1e-9)
			for range 20 {
				if other := plainLogLik(g.Distribution, a*(1+1e-3*random.NormFloat64()), b*(1+1e-3*random.NormFloat64()), rows); other > g.LogLik+1e-9 {
					t.Errorf("%s on %s data: %v beats %v", g.Distribution, f.name, other, g.LogLik)
				}
			}
		}
	}
}

// With a true coverage of 94.5% to 95.5%, each of the 14 counts leaves the band
// from 93% to 97% with a chance below 1e-3.
func TestIntervalCoverage(t *testing.T) {
	thorough.Only(t)
	for i, f := range families {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			const trials = 3000
			covered := coverage(t, f, rand.New(rand.NewPCG(9, uint64(i))), 60, trials, onSchedule)
			if t.Log(covered); slices.Min(covered) < 0.93*trials || slices.Max(covered) > 0.97*trials {
				t.Errorf("the intervals covered %v of %d", covered, trials)
			}
		})
	}
}

// onSchedule draws units that share five inspections, by which three quarters fail.
func onSchedule(r *rand.Rand, d rng.Dist, n int) []lifedata.Row {
	looks := []float64{0}
	for i := range 5 {
		looks = append(looks, d.AtCumHazard(-math.Log(1-0.15*float64(i+1))))
	}
	rows := make([]lifedata.Row, n)
	for i := range rows {
		rows[i] = lifedata.Row{Time: looks[5], Count: 1}
		if next, _ := slices.BinarySearch(looks, d.AtCumHazard(r.ExpFloat64())); next < len(looks) {
			rows[i] = between(looks[next-1], looks[next], 1)
		}
	}
	return rows
}

func TestCondensedSpansGiveTheSameFit(t *testing.T) {
	s := newSample(inspected(rand.New(rand.NewPCG(10, 10)), truths["gamma"], 6000))
	few, err := weibullFamily.mostLikely(t.Context(), s)
	whole := weibullFamily.over(t.Context(), s.ages)
	if err != nil || whole.findPeak(s) != nil || len(s.condensed(128).between) > len(s.between)/2 {
		t.Fatal(err, len(s.between))
	}
	if math.Abs(few.centre-whole.centre) > whole.centreStep/100 || math.Abs(few.lnWidth-whole.lnWidth) > whole.widthStep/100 {
		t.Errorf("got %+v, want %+v", few, whole)
	}
}

func TestAwkwardIntervalsGiveSoundFits(t *testing.T) {
	samples := 150
	if testing.Short() {
		samples = 15
	}
	random := rand.New(rand.NewPCG(15, 15))
	for range samples {
		spread := math.Pow(10, 4*random.Float64()-3)
		var data Data
		for range 2 + random.IntN(5) {
			to, count := 50*math.Exp(spread*random.NormFloat64()), math.Pow(10, float64(random.IntN(3)*random.IntN(3)))
			row := [...]lifedata.Row{
				between(0, to, count), between(to*math.Exp(-spread*random.Float64()), to, count), between(to*(1-1e-7), to, count),
				{Time: to, Count: count}, {Time: to, Count: count, Failed: true},
			}[random.IntN(5)]
			if random.IntN(5) == 0 {
				row.Entry = to * random.Float64()
			}
			if err := data.read.Add(row); err != nil {
				t.Fatal(err)
			}
		}
		r, err := Run(t.Context(), &data, Options{})
		if errors.As(err, new(*spec.InputError)) {
			continue
		}
		if _, err := json.Marshal(r); err != nil {
			t.Fatalf("%v: %v", data.read.Rows, err)
		}
		constant := find(r.Fits, rng.Exponential)
		for _, f := range r.Fits {
			for _, p := range append(f.Params, Param{"B10", f.B10}) {
				if !(p.Low <= p.Value && p.Value <= p.High) || constant != nil && f.Dist.Shape > 0 && f.LogLik < constant.LogLik-1e-6 {
					t.Errorf("%v: %s has %+v and loglik %v", data.read.Rows, f.Distribution, p, f.LogLik)
				}
			}
		}
	}
}

func TestTurnbull(t *testing.T) {
	check := func(rows []lifedata.Row, want ...Point) {
		t.Helper()
		got := newSample(rows).plot(rng.Dist{})
		if len(got.Points) != len(want) || !got.Turnbull {
			t.Fatalf("got %+v, want %v", got, want)
		}
		for i, p := range got.Points {
			near(t, "time", p.Time, want[i].Time, 0)
			near(t, "share failed", p.Unreliability, want[i].Unreliability, 1e-5)
		}
	}
	// On a shared schedule it is the product-limit estimate.
	check([]lifedata.Row{between(0, 1, 2), {Time: 1, Count: 2}, between(1, 2, 3), {Time: 2, Count: 3}}, Point{1, 0.2}, Point{2, 0.6})
	// With one look at each unit it is the shares found failed, pooled where they would fall: 1/4, then 3/4 and 1/4 as one.
	check([]lifedata.Row{between(0, 1, 1), {Time: 1, Count: 3}, between(0, 2, 3), {Time: 2, Count: 1}, between(0, 3, 1), {Time: 3, Count: 3}}, Point{1, 0.25}, Point{2, 0.5})
}
