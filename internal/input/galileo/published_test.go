package galileo_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/sim"
)

// refused gives the line and cause for each published tree that is not read.
var refused = map[string]string{
	"dftcalc/repair-exact.dft":   `:3: "I" is an inspection`,
	"dftcalc/repair-exact2.dft":  `:3: "I1" is an inspection`,
	"dftcalc/repair-pand.dft":    `:3: "I" is an inspection`,
	"dftcalc/repair-prob.dft":    `:2: "I" is an inspection`,
	"dftcalc/repair-res.dft":     `:4: the attribute res of "C"`,
	"dftcalc/repair-spare.dft":   `:3: "I" is an inspection`,
	"qvbs/cabinets.3-2-true.dft": `:8: "Insp1" is an inspection`,
	"qvbs/ftpp.2-2-true.dft":     `:22: the attribute interval of "NEA"`,
	"qvbs/sms.3-true.dft":        `:31: "Insp" is an inspection`,
}

// unsolved are the trees that are not Markov, or have too many states for a test.
var unsolved = []string{
	"storm/be_lognormal.dft", "storm/be_weibull.dft",
	"storm/hecs_3_2_2_np.dft", "dftcalc/ftpp_complex.dft",
}

// figure is a published value, as the interval that its digits allow.
type figure struct{ low, high float64 }

func readFigure(t *testing.T, written string) figure {
	number := func(s string) float64 {
		v, err := strconv.ParseFloat(s, 64)
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	if low, high, ok := strings.Cut(written, ".."); ok {
		return figure{number(low), number(high)}
	}
	if above, below, ok := strings.Cut(written, "/"); ok {
		return figure{number(above) / number(below), number(above) / number(below)}
	}
	v, slack := number(written), 0.0
	if _, digits, ok := strings.Cut(written, "."); ok && len(digits) > 4 {
		slack = math.Pow(10, -float64(len(digits)))
	}
	return figure{v - slack, v + slack}
}

func (f figure) meets(low, high float64) bool { return low <= f.high && f.low <= high }

// The figures are those of Storm, DFTCalc and the Quantitative Verification Benchmark Set.
func TestPublished(t *testing.T) {
	if os.Getenv("MCSIM_PUBLIC_DATA") == "" {
		t.Skip("MCSIM_PUBLIC_DATA is not set")
	}
	folder := filepath.Join(os.Getenv("MCSIM_PUBLIC_DATA"), "galileo")
	table, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	met := map[string]bool{}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		row := strings.Split(line, "\t")
		file, measure, time := row[0], row[1], row[2]
		met[file] = true
		t.Run(fmt.Sprint(row[:3]), func(t *testing.T) {
			m, err := model.Load(filepath.Join(folder, file))
			if why, ok := refused[file]; ok {
				if err == nil || !strings.Contains(err.Error(), filepath.Base(file)+why) {
					t.Errorf("got %v, want %s", err, why)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			switch time {
			case "inf":
				return // no measure is taken at an infinite time
			case "-":
				m = ask(t, m, measure)
			default:
				m = ask(t, m, measure, readFigure(t, time).low)
			}
			want := readFigure(t, row[3])
			checkSimulation(t, m, want)
			if !slices.Contains(unsolved, file) {
				checkSolution(t, m, want)
			}
		})
	}
	for file := range refused {
		if !met[file] {
			t.Errorf("%s has no row", file)
		}
	}
}

func checkSimulation(t *testing.T, m *model.Model, want figure) {
	// At this level, 80 comparisons give a false alarm less than once in a thousand seeds.
	const confidence, sigmas = 1 - 1e-5, 4.42
	ways := []sim.Options{{Method: "plain", Runs: 200_000, Confidence: confidence}}
	if 0 < want.high && want.high < 3e-4 {
		ways = append(ways, sim.Options{Precision: 0.05}, sim.Options{Method: "rare", Precision: 0.05})
	}
	for _, options := range ways {
		options.Seed = 1
		r, err := sim.Run(t.Context(), m, options)
		if err != nil {
			t.Fatal(err)
		}
		row := r.Results[0]
		estimate, low, high := float64(*row.Estimate), float64(*row.Low), float64(*row.High)
		if options.Precision > 0 {
			// The precision is that of a 95% interval.
			if (high-low)/2 > options.Precision*estimate {
				t.Errorf("method %q: [%v, %v] is short of the precision", options.Method, low, high)
			}
			low, high = estimate-sigmas*float64(*row.Stderr), estimate+sigmas*float64(*row.Stderr)
		}
		forever := math.IsInf(want.low, 1)
		if row.Inconclusive || !want.meets(low, high) || math.IsInf(high, 1) != forever || math.IsInf(estimate, 1) != forever {
			t.Errorf("method %q: %v in [%v, %v], want %v; %q", options.Method, estimate, low, high, want, row.Notes)
		}
	}
}

func checkSolution(t *testing.T, m *model.Model, want figure) {
	r, err := markov.Solve(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	const accuracy = 1e-9
	if got := float64(*r.Results[0].Exact); !want.meets(got*(1-accuracy), got*(1+accuracy)) {
		t.Errorf("solved: %v, want %v", got, want)
	}
}
