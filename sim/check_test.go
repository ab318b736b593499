package sim_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/sim"
)

// sigmas gives one false alarm in about 150,000 comparisons. The package makes a few hundred.
const sigmas = 4.5

func parse(t testing.TB, source string) *model.Model {
	t.Helper()
	m, err := model.Parse("test.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func with(t testing.TB, m *model.Model, c model.Changes) *model.Model {
	t.Helper()
	m, err := m.With(c)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func run(t *testing.T, m *model.Model, o sim.Options) *result.Result {
	t.Helper()
	r, err := sim.Run(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// meets checks a row against the truth, which is known to within slack. The
// row must be sharp enough for that to mean something.
func meets(t *testing.T, row result.Row, want, slack float64) {
	t.Helper()
	if row.Estimate == nil || row.Inconclusive {
		t.Errorf("%s has no estimate: %v", row.Measure, row.Notes)
		return
	}
	got, stderr := float64(*row.Estimate), float64(*row.Stderr)
	if got == want {
		return
	}
	if !(math.Abs(got-want) <= sigmas*stderr+slack+1e-11*math.Abs(want)) || stderr > 0.03*math.Abs(want) {
		t.Errorf("%s %s on %s (%s) is %.8g with standard error %.2g, want %.8g", row.Measure, row.Of, row.Engine, row.Method, got, stderr, want)
	}
	if row.Exact != nil && !(math.Abs(float64(*row.Exact)-want) <= slack+1e-8*math.Abs(want)) {
		t.Errorf("the exact %s is %.12g, want %.12g", row.Measure, *row.Exact, want)
	}
}

// known is a model and the true value of each of its rows.
type known struct {
	name, source string
	want         []float64
}

// check holds the fastest engine and the events engine against the truth.
func check(t *testing.T, runs int64, cases []known) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			for _, engine := range []string{"", "events"} {
				rows := run(t, parse(t, c.source), sim.Options{Runs: runs, Seed: 1, Engine: engine}).Results
				if len(rows) != len(c.want) {
					t.Fatalf("%d rows, want %d", len(rows), len(c.want))
				}
				for i, row := range rows {
					meets(t, row, c.want[i], 0)
				}
			}
		})
	}
}

// integral is from 0.
func integral(f func(float64) float64, to float64) float64 {
	return quad.Fixed(f, 0, to, 400, nil, 0)
}

type weibull struct{ shape, scale float64 }

func (w weibull) survival(t float64) float64 { return math.Exp(-math.Pow(t/w.scale, w.shape)) }
func (w weibull) mean() float64              { return w.scale * math.Gamma(1+1/w.shape) }
func (w weibull) density(t float64) float64 {
	return w.shape / w.scale * math.Pow(t/w.scale, w.shape-1) * w.survival(t)
}
