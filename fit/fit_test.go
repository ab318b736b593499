package fit

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/internal/input/lifedata"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

const z95 = 1.959963984540054

func rowsOf(failed bool, times ...float64) []lifedata.Row {
	var rows []lifedata.Row
	for _, t := range times {
		rows = append(rows, lifedata.Row{Time: t, Count: 1, Failed: failed})
	}
	return rows
}

// field draws n units whose lives are d, watched up to a random age. With late
// set, half of them are seen only if they outlast a random age at entry.
func field(r *rand.Rand, d rng.Dist, n int, late bool) []lifedata.Row {
	var rows []lifedata.Row
	for len(rows) < n {
		life, row := d.AtCumHazard(r.ExpFloat64()), lifedata.Row{Count: 1}
		if late && r.IntN(2) == 0 {
			row.Entry = d.AtCumHazard(r.Float64())
		}
		end := row.Entry + d.AtCumHazard(3*r.Float64())
		if row.Time, row.Failed = min(life, end), life < end; row.Time > row.Entry {
			rows = append(rows, row)
		}
	}
	return rows
}

func fitFamilies(ctx context.Context, rows []lifedata.Row) (*Result, error) {
	return Run(ctx, &Data{lifedata.Data{Rows: rows}}, Options{})
}

func fitAll(t testing.TB, rows []lifedata.Row) *Result {
	t.Helper()
	r, err := fitFamilies(t.Context(), rows)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func pick(t *testing.T, r *Result, name string) Fit {
	t.Helper()
	i := slices.IndexFunc(r.Fits, func(f Fit) bool { return f.Distribution == name })
	if i < 0 {
		t.Fatalf("no %s fit; left out: %v", name, r.LeftOut)
	}
	return r.Fits[i]
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

// plainLogLik is the likelihood as a textbook has it, from gonum's distributions.
func plainLogLik(name string, a, b float64, rows []lifedata.Row) float64 {
	d := map[string]interface {
		LogProb(float64) float64
		Survival(float64) float64
	}{
		"exponential": distuv.Exponential{Rate: a}, "weibull": distuv.Weibull{K: a, Lambda: b}, "gamma": distuv.Gamma{Alpha: a, Beta: 1 / b},
		"lognormal": distuv.LogNormal{Mu: a, Sigma: b}, "normal": distuv.Normal{Mu: a, Sigma: b},
	}[name]
	sum := 0.0
	for _, r := range rows {
		term := d.LogProb(r.Time)
		if !r.Failed {
			term = math.Log(d.Survival(r.Time))
		}
		if r.Between && r.LastGood == 0 {
			term = math.Log(1 - d.Survival(r.Time))
		} else if r.Between {
			term = math.Log(d.Survival(r.LastGood) - d.Survival(r.Time))
		}
		if r.Entry > 0 {
			term -= math.Log(d.Survival(r.Entry))
		}
		sum += r.Count * term
	}
	return sum
}

func values(f Fit) (a, b float64) { return f.Params[0].Value, f.Params[len(f.Params)-1].Value }

var truths = map[string]rng.Dist{
	"exponential": {Family: rng.Exponential, Rate: 0.02},
	"weibull":     {Family: rng.Weibull, Shape: 1.7, Scale: 900},
	"lognormal":   {Family: rng.Lognormal, Mu: 3, Sigma: 0.8},
	"normal":      {Family: rng.Normal, Mu: 100, Sigma: 12},
	"gamma":       {Family: rng.Gamma, Shape: 2.5, Scale: 40},
}

func TestPublishedFits(t *testing.T) {
	dir := os.Getenv("MCSIM_PUBLIC_DATA")
	if dir == "" {
		t.Skip("MCSIM_PUBLIC_DATA is not set")
	}
	table, err := os.ReadFile(filepath.Join(dir, "lifedata", "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	// For each file and family: the figures as written, and the numbers of units and failures.
	refits := map[[4]string]map[string]string{}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(line, "\t")
		key := [4]string(cells)
		if refits[key] == nil {
			refits[key] = map[string]string{}
		}
		refits[key][cells[4]] = cells[6]
	}
	if len(refits) == 0 {
		t.Fatal("the table is empty")
	}
	for key, written := range refits {
		t.Run(key[0]+"/"+key[3], func(t *testing.T) {
			data, err := lifedata.Load(filepath.Join(dir, "lifedata", key[0]), lifedata.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if strconv.FormatInt(data.Failures+data.Survivors, 10) != key[1] || strconv.FormatInt(data.Failures, 10) != key[2] {
				t.Fatalf("read %+v, want %v", data.Summary, key)
			}
			f := pick(t, fitAll(t, data.Rows), key[3])
			a, b := values(f)
			got := map[string]float64{"mu": a, "sigma": b, "loglik": f.LogLik}
			if key[3] == "weibull" {
				got = map[string]float64{"shape": a, "scale": b, "mu": math.Log(b), "sigma": 1 / a, "rate": 1 / b, "loglik": f.LogLik}
			}
			want, met := map[string]float64{}, true
			for name, s := range written {
				want[name], _ = strconv.ParseFloat(s, 64)
				if rounded, _ := strconv.ParseFloat(strconv.FormatFloat(got[name], 'e', 7, 64), 64); rounded != want[name] {
					met = false
					near(t, name, got[name], want[name], 1e-5)
				}
			}
			theirA, theirB := want["mu"], want["sigma"]
			switch {
			case want["rate"] > 0:
				theirA, theirB = want["shape"], 1/want["rate"]
			case want["scale"] > 0:
				theirA, theirB = want["shape"], want["scale"]
			case key[3] == "weibull":
				theirA, theirB = 1/theirB, math.Exp(theirA)
			}
			// Where the eight digits differ, ours must be as likely, to the rounding of the sum.
			gain := plainLogLik(key[3], a, b, data.Rows) - plainLogLik(key[3], theirA, theirB, data.Rows)
			if t.Logf("digits met: %v; gain in log-likelihood: %.2g", met, gain); !met && gain < -1e-14*math.Abs(f.LogLik) {
				t.Errorf("got %v, which is less likely than %v", got, want)
			}
		})
	}
}

func TestClosedForms(t *testing.T) {
	r := fitAll(t, rowsOf(true, 2, 4, 4, 4, 5, 5, 7, 9))
	normal := pick(t, r, "normal")
	near(t, "mean", normal.Params[0].Value, 5, 1e-10)
	near(t, "stddev", normal.Params[1].Value, 2, 1e-10)
	near(t, "B10", normal.B10.Value, distuv.Normal{Mu: 5, Sigma: 2}.Quantile(0.1), 1e-9)
	// The profile of the mean falls by n/2 ln(1 + d²/s²).
	near(t, "upper mean", normal.Params[0].High, 5+2*math.Sqrt(math.Expm1(z95*z95/8)), 1e-7)
	near(t, "AICc", normal.AICc, 8*(math.Log(8*math.Pi)+1)+4+12.0/5, 1e-12)
	if len(normal.Warnings) != 1 || !strings.Contains(normal.Warnings[0], "0.62%") {
		t.Errorf("warnings for a normal 2.5 deviations above 0: %q", normal.Warnings)
	}
	rate := pick(t, r, "exponential").Params[0]
	near(t, "rate", rate.Value, 0.2, 1e-14)
	for _, ratio := range []float64{rate.Low / 0.2, rate.High / 0.2} {
		near(t, "deviance at a bound of the rate", 16*(ratio-1-math.Log(ratio)), z95*z95, 1e-7)
	}
	shape, scale := values(pick(t, r, "gamma"))
	near(t, "gamma mean", shape*scale, 5, 1e-9)
	near(t, "gamma score", math.Log(shape)-mathext.Digamma(shape), math.Log(5)-math.Log(2*64*25*63)/8, 1e-7)
}

// Every fit is a peak of the textbook likelihood, and at every bound of B10 the
// best of a fine grid lies z²/2 below it.
func TestPeaksAndProfiles(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, f := range families {
		rows := field(random, truths[f.name], 40, true)
		r := fitAll(t, rows)
		if !slices.IsSortedFunc(r.Fits, func(a, b Fit) int { return int(math.Copysign(1, a.AICc-b.AICc)) }) {
			t.Errorf("%s: not ranked", f.name)
		}
		for _, g := range r.Fits {
			a, b := values(g)
			near(t, g.Distribution+" loglik", g.LogLik, plainLogLik(g.Distribution, a, b, rows), 1e-9)
			for range 20 {
				if other := plainLogLik(g.Distribution, a*(1+1e-3*random.NormFloat64()), b*(1+1e-3*random.NormFloat64()), rows); other > g.LogLik+1e-9 {
					t.Errorf("%s on %s data: %v beats %v", g.Distribution, f.name, other, g.LogLik)
				}
			}
		}
		g, tenth := pick(t, r, f.name), distuv.UnitNormal.Quantile(0.1)
		for _, b10 := range []float64{g.B10.Low, g.B10.High} {
			best := math.Inf(-1)
			for factor := 0.4; factor < 2.5; factor *= 1.001 {
				a, b := values(g)
				switch a, b = a*factor, b*factor; f.name {
				case "exponential":
					a = -math.Log(0.9) / b10
				case "weibull":
					b = b10 / math.Pow(-math.Log(0.9), 1/a)
				case "gamma":
					b = b10 / mathext.GammaIncRegInv(a, 0.1)
				case "lognormal":
					a = math.Log(b10) - tenth*b
				case "normal":
					a = b10 - tenth*b
				}
				if l := plainLogLik(f.name, a, b, rows); l > best { // not max, as gonum's tails underflow to NaN
					best = l
				}
			}
			near(t, f.name+" deviance at a bound of B10", 2*(g.LogLik-best), z95*z95, 1e-4)
		}
	}
}

// With a true coverage of 94% to 95%, each of the 14 counts leaves its band
// with a chance below 1e-4.
func TestCoverage(t *testing.T) {
	if testing.Short() {
		t.Skip("it fits 400 samples of each family")
	}
	for i, f := range families {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			const trials = 400
			covered := coverage(t, f, rand.New(rand.NewPCG(2, uint64(i))), 30, trials, fromNew)
			if t.Log(covered); slices.Min(covered) < 356 || slices.Max(covered) > 395 {
				t.Errorf("the intervals covered %v of %d", covered, trials)
			}
		})
	}
}

func fromNew(r *rand.Rand, d rng.Dist, n int) []lifedata.Row { return field(r, d, n, false) }

// coverage counts the intervals that hold the true parameters and B10.
func coverage(t testing.TB, f family, random *rand.Rand, units, trials int, draw func(*rand.Rand, rng.Dist, int) []lifedata.Row) []int {
	d := truths[f.name]
	truth := slices.DeleteFunc([]float64{d.Rate, d.Shape, d.Scale, d.Mu, d.Sigma, d.AtCumHazard(-math.Log(0.9))}, func(x float64) bool { return x == 0 })
	covered := make([]int, len(truth))
	for range trials {
		s := newSample(draw(random, d, units))
		if s.failures == 0 {
			continue
		}
		got, err := (job{}).fit(t.Context(), f, s, z95)
		if err != nil {
			continue
		}
		for i, p := range append(got.Params, Param{Estimate: got.B10}) {
			if p.Low <= truth[i] && truth[i] <= p.High {
				covered[i]++
			}
		}
	}
	return covered
}

// BenchmarkCoverage measures the coverage that the manual states.
func BenchmarkCoverage(b *testing.B) {
	for _, units := range []int{5, 8, 15, 30, 100} {
		b.Run("units="+strconv.Itoa(units), func(b *testing.B) {
			for b.Loop() {
				covered := coverage(b, families[1], rand.New(rand.NewPCG(3, 3)), units, 4000, fromNew)
				for i, name := range []string{"shape", "scale", "b10"} {
					b.ReportMetric(float64(covered[i])/40, name+"%")
				}
			}
		})
	}
}

func TestUnitOfTimeAndCountsDoNotMatter(t *testing.T) {
	rows := field(rand.New(rand.NewPCG(4, 4)), truths["weibull"], 25, true)
	want := fitAll(t, slices.Concat(rows, rows, rows))
	for _, factor := range []float64{1e-140, 1e-7, 3600, 1e140} {
		scaled := slices.Clone(rows)
		for i, r := range rows {
			scaled[i].Time, scaled[i].Entry, scaled[i].Count = r.Time*factor, r.Entry*factor, 3
		}
		r := fitAll(t, scaled)
		for _, w := range want.Fits {
			got := pick(t, r, w.Distribution).B10
			near(t, w.Distribution+" B10", got.Value, w.B10.Value*factor, 1e-8)
			near(t, w.Distribution+" lower B10", got.Low, w.B10.Low*factor, 1e-6)
		}
	}
}

func TestHazardTrend(t *testing.T) {
	for shape, want := range map[float64]string{0.6: "falls", 1: "flat", 2: "rises"} {
		var times []float64
		for i := range 60 {
			times = append(times, distuv.Weibull{K: shape, Lambda: 10}.Quantile((float64(i)+0.5)/60))
		}
		if got := fitAll(t, rowsOf(true, times...)).Hazard; got.Trend != want || !strings.Contains(got.Words, want) {
			t.Errorf("shape %v: %+v", shape, got)
		}
	}
}

func TestWhatCannotBeFitted(t *testing.T) {
	for cause, rows := range map[string][]lifedata.Row{
		"no failures": rowsOf(false, 0, 0), "only one": rowsOf(true, 3), "all times are equal": rowsOf(true, 5, 5, 5),
	} {
		if _, err := fitFamilies(t.Context(), rows); !errors.As(err, new(*spec.InputError)) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v", cause, err)
		}
	}
	r := fitAll(t, append(rowsOf(false, 10, 20), rowsOf(true, 30)...))
	if len(r.LeftOut) != 4 || r.Hazard.Trend != "unknown" {
		t.Errorf("a last, lone failure: %+v", r)
	}
	near(t, "rate", r.Fits[0].Dist.Rate, 1.0/60, 1e-14)
	if r := fitAll(t, append(rowsOf(false, 10, 40, 50), rowsOf(true, 30)...)); len(r.Fits) != 5 {
		t.Errorf("one failure among survivors: %v", r.LeftOut)
	}
	// The hazard falls faster than 1/t here, which no Weibull's does.
	steep := []lifedata.Row{{Time: 1.1, Entry: 1, Count: 50, Failed: true}, {Time: 1000, Entry: 1, Count: 5}}
	if r := fitAll(t, steep); !slices.Contains(r.LeftOut, Omission{"weibull", errNoPeak.Error()}) {
		t.Errorf("no peak: %+v", r)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := fitFamilies(ctx, steep); !errors.Is(err, context.Canceled) {
		t.Errorf("interrupted: %v", err)
	}
}

func TestAwkwardDataGiveSoundFits(t *testing.T) {
	samples := 120
	if testing.Short() {
		samples = 15
	}
	random := rand.New(rand.NewPCG(5, 5))
	for range samples {
		spread := math.Pow(10, 7*random.Float64()-6)
		var rows []lifedata.Row
		for i := range 2 + random.IntN(5) {
			row := lifedata.Row{Time: 50 * math.Exp(spread*random.NormFloat64()), Count: math.Pow(10, float64(random.IntN(3)*random.IntN(4))), Failed: i == 0 || random.IntN(2) == 0}
			if random.IntN(4) == 0 {
				row.Entry = row.Time * random.Float64()
			}
			rows = append(rows, row)
		}
		r := fitAll(t, rows)
		for _, f := range r.Fits {
			for _, p := range append(f.Params, Param{"B10", f.B10}) {
				if !(p.Low <= p.Value && p.Value <= p.High) || math.IsNaN(f.LogLik-f.LogLik) {
					t.Errorf("%v: %s has %+v and loglik %v", rows, f.Distribution, p, f.LogLik)
				}
			}
			// The exponential is a Weibull and a gamma, so it cannot beat them.
			if f.Dist.Shape > 0 && f.LogLik < pick(t, r, "exponential").LogLik-1e-6 {
				t.Errorf("%v: the exponential beats the %s", rows, f.Distribution)
			}
		}
	}
}

func TestCondensedDataGiveTheSameFit(t *testing.T) {
	if testing.Short() {
		t.Skip("only large samples are condensed")
	}
	t.Parallel()
	rows := field(rand.New(rand.NewPCG(6, 6)), truths["gamma"], 8000, true)
	s := newSample(rows)
	if few := s.condensed(128).size(); few > s.size()/3 {
		t.Fatalf("%d ages condense to %d", s.size(), few)
	}
	for _, f := range families[1:] {
		got, err := (job{}).fit(t.Context(), f, s, z95)
		whole := &surface{family: f, logLik: func(c, w float64) float64 { return s.logLik(f.curve(c, w)) }}
		if err := errors.Join(err, whole.findPeak(s)); err != nil {
			t.Fatal(err)
		}
		near(t, f.name+" B10", got.B10.Value, f.b10.show(whole.centre+f.b10.offset(whole.lnWidth), s.unit), 1e-7)
	}
}

func TestGammaTails(t *testing.T) {
	for _, shape := range []float64{0.01, 0.5, 7, 600, 2001, 1e5} {
		c := gamma(0, -math.Log(shape)/2)
		for _, y := range []float64{-90, -0.099, -0.01, 0, 0.003, 0.099} {
			x, d := math.Exp(y), rng.Dist{Family: rng.Gamma, Shape: shape, Scale: 1 / shape}
			near(t, "ln S", c.lnSurvival(age{x, y, 1}), -d.CumHazard(x), 1e-8)
			near(t, "ln f", c.lnDensity(age{x, y, 1}), distuv.Gamma{Alpha: shape, Beta: shape}.LogProb(x), 1e-8)
		}
	}
}

func TestPlottingPositions(t *testing.T) {
	check := func(rows []lifedata.Row, bridged bool, want ...float64) {
		t.Helper()
		s := newSample(rows)
		got := s.plot(rng.Dist{Family: rng.Exponential, Rate: math.Ln2})
		if len(got.Points) != len(want) || got.Bridged != bridged {
			t.Fatalf("got %+v, want %v", got, want)
		}
		for i, p := range got.Points {
			near(t, "position", p.Unreliability, want[i], 1e-12)
		}
	}
	check(rowsOf(true, 4, 1, 3, 2), false, 1.0/8, 3.0/8, 5.0/8, 7.0/8)
	// At 2, two of four fail; at 5, one of the three that are then watched.
	check([]lifedata.Row{{Time: 2, Count: 2, Failed: true}, {Time: 2, Count: 1}, {Time: 5, Count: 1, Failed: true}, {Time: 9, Entry: 2, Count: 2}},
		false, 1.0/4, 1-(1.0/2+1.0/3)/2)
	// Half are taken to fail before the entry at 1.
	check([]lifedata.Row{{Time: 2, Entry: 1, Count: 1, Failed: true}, {Time: 3, Entry: 1, Count: 1}}, true, 1-(0.5+0.25)/2)
	// The first unit's failure empties the estimate, which starts again at age 2.
	check([]lifedata.Row{{Time: 1, Count: 1, Failed: true}, {Time: 3, Entry: 2, Count: 1, Failed: true}}, true, 0.5, 1-0.25/2)

	var times []float64
	for i := range 20000 {
		times = append(times, float64(i+1))
	}
	s := newSample(rowsOf(true, times...))
	points := s.plot(rng.Dist{}).Points
	if n := len(points); n < 200 || n > maxPoints || points[1].Time != 2 || points[n-1].Time != 20000 {
		t.Errorf("%d points, from %v to %v", n, points[:2], points[n-1])
	}
}

func BenchmarkMillionRows(b *testing.B) {
	rows := field(rand.New(rand.NewPCG(7, 7)), truths["weibull"], 1e6, true)
	for b.Loop() {
		fitAll(b, rows)
	}
}
