package expr

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// hours has params that are named like units and functions.
type hours map[string]Quantity

var params = hours{"d": {Value: 4}, "min": {Value: 3}, "gamma": {Value: 2}, "λ": {Value: 0.5}, "mtbf": {Value: 100, Power: 1}}

func (h hours) Lookup(name string) (Quantity, bool) { q, ok := h[name]; return q, ok }
func (hours) Names() []string                       { return []string{"gamma", "mtbf"} }
func (hours) TimeUnit() TimeUnit                    { return unitBySpelling["h"] }
func (hours) Shadows(string)                        {}

func TestValuesAndDimensions(t *testing.T) {
	for source, want := range map[string][2]float64{
		"010": {10}, "1E-3": {0.001}, "1_000": {1000}, ".5": {0.5}, "5.": {5}, "0.7%": {0.007}, "−2": {-2},
		"1+2*3": {7}, "8-2-1": {5}, "8/2/2": {2}, "-2^2": {-4}, "2^3^2": {512}, "2^-1": {0.5}, "10^-6": {1e-6},
		"(-2)^3": {-8}, "round(2.5)": {3}, "SQRT(16)": {4}, "gamma(5)*gamma": {48}, "min(min, 7, 5)": {3}, "2*λ": {1},
		"8/d": {2}, "8/max(1, 2)": {4}, "8/min(4, 5)": {2}, "48 per d": {2, -1}, "2 d": {48, 1}, "d days": {96, 1},
		"30min": {0.5, 1}, "1 Year + 1": {8761, 1}, "12 months": {8760, 1}, "10^3 h": {1000, 1}, "50 FIT": {5e-8, -1},
		"12/day": {0.5, -1}, "3 per 1000 h": {0.003, -1}, "1/1000 per hour": {0.001, -1}, "1/mtbf": {0.01, -1},
		"576/day^2": {1, -2}, "mtbf/(50 hrs)": {2}, "(1/2) day": {12, 1},
	} {
		if q, err := Eval(source, params); err != nil || q.Value != want[0] || q.Power != want[1] {
			t.Errorf("%s = %+v, %v; want %v", source, q, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for source, want := range map[string]string{
		"": "ends too soon", "0,5": "decimal comma", "exp(0,5)": "decimal comma", "1 000": "thousands", "(1": "bracket",
		"1/0": "no finite", "1/(1/0)": "no finite", "log(0)": "no finite", "sqrt(-1)": "no finite", "exp(800)": "no finite",
		"gamma(-1)": "no finite", "1e999": "range", "1e-999": "range", ".inf": "finite", "NaN": "finite", "0x10": "unknown unit",
		"mtfb": `did you mean "mtbf"`, "2 mtbf": "* is missing", "2 huors": `"hours"`, "ln(2)": "log, log10", "year": `"1 year"`,
		"1 h + 1/h": "mixes a time with a rate", "mtbf h": "is a time before", "2^(1 h)": "exponent", "max(1)": "two or more",
		"40 MW": "plain number", "50 Hz": "plain number", "5 ms": "the units are",
		strings.Repeat("(", 1e6): "200 deep", strings.Repeat("2^", 1e6): "200 deep",
	} {
		if _, err := Eval(source, params); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: %v, want %q", source, err, want)
		}
	}
}

func TestFunctionsMatchTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, f := range map[string]func(float64) float64{"gamma": math.Gamma, "sinh": math.Sinh, "cosh": math.Cosh, "exp": math.Exp} {
		for range 2000 {
			x := (random.Float64() - 0.2) * math.Pow(10, 6*random.Float64()-4)
			q, err := Eval(name+"("+strconv.FormatFloat(x, 'g', -1, 64)+")", params)
			if err != nil || math.Abs(q.Value/f(x)-1) > 2e-13 {
				t.Fatalf("%s(%v) = %v, %v; want %v", name, x, q.Value, err, f(x))
			}
		}
	}
}

func TestLastDigit(t *testing.T) {
	for source, want := range map[string]float64{
		"0.9760": 1e-4, "-7.6700": 1e-4, "1.2e-3": 1e-4, "60": 1, "1_000.5": 0.1, "97.6%": 0.001, "2 days": 24,
		"1/121": 0, "0.5^6": 0, "2*d": 0, "d": 0, "8/d": 0,
	} {
		if got, ok := LastDigit(source, params); ok != (want > 0) || ok && got != want {
			t.Errorf("LastDigit(%s) = %v, %v; want %v", source, got, ok, want)
		}
	}
}

func TestRanges(t *testing.T) {
	for source, want := range map[string][]float64{
		"0:0.4:0.1": {0, 0.1, 0.2, 0.3, 0.4}, "-0.3:0:0.1": {-0.3, -0.2, -0.1, 0}, "1:6:2": {1, 3, 5}, "2:2:1": {2},
		"0:2 days:1 day": {0, 24, 48}, "0:1:1/3": {0, 1.0 / 3, 2.0 / 3, 1}, "0:mtbf:50": {0, 50, 100},
		"1:2": nil, "2:1:1": nil, "0:1:0": nil, "0:1e300:1e-300": nil, "0:10:1 year": nil, "0:1 h:1/h": nil,
	} {
		all, err := EvalRange(source, params)
		var got []float64
		for _, q := range all {
			got = append(got, q.Value)
		}
		if !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%s = %v, %v; want %v", source, got, err, want)
		}
	}
}

func FuzzEval(f *testing.F) {
	for _, seed := range []string{"1+2*3^-d", "min(1, gamma(2.5)) days", "5%/year^2", "0:1:0.1", "1_0e-3 FIT per mtbf"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		LastDigit(source, params)
		all, _ := EvalRange(source, params)
		for _, q := range all {
			if math.IsNaN(q.Value) || math.IsInf(q.Value, 0) {
				t.Fatalf("%q gives %v", source, q.Value)
			}
		}
	})
}
