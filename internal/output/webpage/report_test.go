package webpage

import (
	"context"
	"encoding/xml"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/spec/randmodel"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/rng"
)

func parse(t *testing.T, source string) *spec.Model {
	t.Helper()
	m, err := model.Parse("m.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return spec.Open((*spec.Sealed)(m))
}

func curves(ctx context.Context, m *spec.Model, o job.Options) Section {
	return (&survey{m: m, options: o}).explore(ctx, nil).Curves
}

// chartsOf shares a false alarm rate of 0.1% among the intervals that a test looks at.
func chartsOf(t *testing.T, source string, runs int64, intervals float64) map[string]chart {
	t.Helper()
	s := &survey{ctx: t.Context(), m: parse(t, source), options: job.Options{Runs: runs, Seed: 1, Confidence: 1 - 0.001/intervals}}
	charts := map[string]chart{}
	for _, c := range s.charts() {
		charts[strings.Fields(c.title)[0]] = c
	}
	return charts
}

// covers checks that the bands hold a curve, and are narrow enough to mean something.
func covers(t *testing.T, c chart, least int, want func(x float64) float64) {
	t.Helper()
	if len(c.series) == 0 || len(c.series[0].points) < least {
		t.Fatalf("too few points in %+v", c)
	}
	points := c.series[0].points
	for _, p := range points {
		if y := want(p.x); !(p.low <= y && y <= p.high) {
			t.Errorf("%s at %g: %g is outside %+v", c.title, p.x, y, p)
		}
	}
	if p := points[len(points)/2]; p.high-p.low > 0.3*p.y {
		t.Errorf("%s: %+v is too wide", c.title, p)
	}
}

func TestCurvesOfAWeibullLife(t *testing.T) {
	charts := chartsOf(t, "components: {a: {life: {weibull: {shape: 2, scale: 1}}}}\nsystem: a", 200_000, 301)
	survival := func(x float64) float64 { return math.Exp(-x * x) }
	covers(t, charts["Reliability"], steps, survival)
	// The mean of a straight hazard over a bin is its value in the middle.
	covers(t, charts["Hazard"], 20, func(x float64) float64 { return 2 * x })
	half := charts["Density"].series[0].points[0].x
	covers(t, charts["Density"], 20, func(x float64) float64 { return (survival(x-half) - survival(x+half)) / (2 * half) })
	// With no report times, the range is a round number above the 98% point, 1.98.
	if end := charts["Reliability"].series[0].points[steps].x; end < 1.9 || end > 2.5 {
		t.Errorf("the curves end at %g", end)
	}
	if caption := charts["Reliability"].caption; caption != "From 200,000 runs." {
		t.Error(caption)
	}
}

const repairable = "times: [5]\nmeasures: [reliability, mttf, availability, profit]\ncomponents: {a: {life: {rate: 0.25}, repair: {rate: 1}}}\nsystem: a\neconomics: {revenue: 1}"

func TestCurvesOfARepairedUnit(t *testing.T) {
	up := func(x float64) float64 { return 0.8 + 0.2*math.Exp(-1.25*x) }
	covers(t, chartsOf(t, repairable, 50_000, 201)["Availability"], steps, up)
	solved := chartsOf(t, repairable, 0, 1)
	for name, want := range map[string]func(float64) float64{
		"Availability": up,
		"Hazard":       func(float64) float64 { return 0.25 },
		"Expected":     func(x float64) float64 { return 0.8*x + 0.16*(1-math.Exp(-1.25*x)) },
	} {
		s := solved[name].series[0]
		if s.simulated() || !s.solved() {
			t.Errorf("%s: with no runs, there must be only the exact curve", name)
		}
		for _, p := range s.exactPoints() {
			if !(math.Abs(p.exact-want(p.x)) < 1e-8) {
				t.Errorf("%s: %+v, want %g", name, p, want(p.x))
			}
		}
	}
}

func TestRareFailuresGetALogarithmicScale(t *testing.T) {
	c := chartsOf(t, "times: [1]\ncomponents: {a: {count: 2, life: {weibull: {shape: 2, scale: 100}}}}\nsystem: {parallel: [a]}", 100_000, rareSteps)["Unreliability"]
	covers(t, c, rareSteps, func(x float64) float64 { return math.Pow(math.Expm1(-x*x/1e4), 2) })
	if c.yScale != logarithmic {
		t.Error("the scale is linear")
	}
}

func TestCurvesDoNotDependOnWorkers(t *testing.T) {
	m := parse(t, repairable)
	one := curves(t.Context(), m, job.Options{Runs: 70_000, Seed: 3, Workers: 1})
	if len(one.Figures) != 5 || !reflect.DeepEqual(one, curves(t.Context(), m, job.Options{Runs: 70_000, Seed: 3, Workers: 3})) {
		t.Errorf("%d figures, or they differ", len(one.Figures))
	}
}

func TestInterruptedCurves(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if s := curves(ctx, parse(t, repairable), job.Options{Runs: 100}); s.Figures != nil || !strings.Contains(s.Lead, "interrupted") {
		t.Errorf("%+v", s)
	}
}

var notANumber = regexp.MustCompile(`NaN|Inf|>nan<|>-?inf<`)

func wellFormed(t *testing.T, figures []Figure) {
	t.Helper()
	for _, f := range figures {
		if err := xml.Unmarshal([]byte(f.SVG), new(struct{})); err != nil || notANumber.MatchString(string(f.SVG)) {
			t.Fatalf("%s: %v in\n%s", f.Title, err, f.SVG)
		}
	}
}

func TestCurvesOfOddModels(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates 30 models")
	}
	var sources []string
	for _, life := range []string{"{rate: 0}", "{fixed: 3}", "{fixed: 0}", "{rate: 1e-30}", "{rate: 1e30}", "{weibull: {shape: 0.1, scale: 1}}"} {
		for _, times := range []string{"", "times: [0]\n", "times: [2]\n"} {
			sources = append(sources, times+"components: {a: {life: "+life+"}}\nsystem: a")
		}
	}
	for seed := range uint64(12) {
		sources = append(sources, randmodel.YAML(seed, randmodel.Features{Markov: seed%2 == 0, Upkeep: true, Gates: seed%3 == 0}))
	}
	for _, source := range sources {
		s := curves(t.Context(), parse(t, source), job.Options{Runs: 200})
		if wellFormed(t, s.Figures); s.Figures == nil {
			t.Errorf("%+v for\n%s", s, source)
		}
	}
}

func TestChartsTakeAnyNumbers(t *testing.T) {
	charts := 1000
	if testing.Short() {
		charts = 50
	}
	random := rand.New(rand.NewPCG(5, 6))
	pool := []float64{0, 1, 1, 1 - 1e-16, -3, 0.5, 1e-320, 1e-200, 1e250, -1e308, math.Inf(1), math.Inf(-1), math.NaN()}
	pick := func() float64 { return pool[random.IntN(len(pool))] }
	for range charts {
		s := series{dots: random.IntN(2) == 0}
		for i := range 1 + random.IntN(4) {
			s.points = append(s.points, point{float64(i), pick(), pick(), pick(), pick()})
		}
		wellFormed(t, figures(chart{series: []series{s}, yScale: scale(random.IntN(2))}))
		wellFormed(t, []Figure{bars{{"a", pool[random.IntN(len(pool)-1)], pick(), pick()}}.figure("", "")})
	}
}

func TestSweepAxes(t *testing.T) {
	rows := func(as, bs, times []float64) (rows []result.Row) {
		for _, a := range as {
			for _, b := range bs {
				for _, at := range times {
					rows = append(rows, result.Row{
						Measure: "failures", Time: new(result.Value(at)), Params: map[string]float64{"a": a, "b": b}, Exact: new(result.Value(a + b + at)),
					})
				}
			}
		}
		return rows
	}
	charts := sweepCharts(rows([]float64{1, 2}, []float64{30, 10, 20}, []float64{100, 200}), []string{"a", "b"}, "h")
	if len(charts) != 2 || charts[1].title != "Number of failures, time (h) = 200" || charts[1].xLabel != "b" {
		t.Fatalf("%+v", charts)
	}
	if s := charts[1].series[1]; s.name != "a = 2" || len(s.points) != 3 || s.points[0].x != 10 || s.points[0].exact != 212 {
		t.Errorf("%+v", s)
	}
	charts = sweepCharts(rows([]float64{1, 2}, []float64{0}, grid(10, 10)), []string{"a"}, "h")
	if len(charts) != 1 || charts[0].xLabel != "time (h)" || len(charts[0].series) != 2 {
		t.Errorf("%+v", charts)
	}
}

func TestProbabilityPlot(t *testing.T) {
	normal := rng.Dist{Family: rng.Normal, Mu: 1, Sigma: 1}
	if got := shareFailed(normal, 1); got != 0.5 {
		t.Errorf("%g of the normal lies below its mean", got)
	}
	for _, bridged := range []bool{false, true} {
		s := probabilityPlot(&fit.Result{Fits: []fit.Fit{{Distribution: "normal", Dist: normal}}, Plot: fit.Plot{Points: []fit.Point{{Time: 1, Unreliability: 0.5}}, Bridged: bridged}}, "h")
		if wellFormed(t, s.Figures); strings.Contains(s.Figures[0].Caption, "no unit was watched") != bridged {
			t.Error(s.Figures[0].Caption)
		}
	}
}
