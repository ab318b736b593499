package render

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func TestInterval(t *testing.T) {
	inf := math.Inf(1)
	for want, x := range map[string][3]float64{
		"0.86849 0.86828 0.86871":                   {0.868494, 0.868289, 0.868701},
		"70.5 69.3 71.6":                            {70.458, 69.36, 71.55},
		"123500 121000 125900":                      {123456, 121056, 125856},
		"-0.300 -0.321 -0.279":                      {-0.3, -0.3201, -0.2799},
		"1.234e-9 1.200e-9 1.268e-9":                {1.234e-9, 1.2e-9, 1.268e-9},
		"1.496e12 1.427e12 1.566e12":                {1.4964e12, 1.4271e12, 1.5657e12},
		"0.99999999870 0.99999999850 0.99999999890": {0.9999999987, 0.9999999985, 0.9999999989},
		"0.999999999 0.99970 1":                     {0.9999999987, 0.9997, 1},
		"0 0 3.7e-6":                                {0, 0, 3.689e-6},
		"1 0.9926 1":                                {1, 0.99265, 1},
		"0.0003 -2.0 2.1":                           {0.0003, -2, 2.0006},
		"150 0 inf":                                 {147.3, 0, inf},
		"inf 12.5 inf":                              {inf, 12.5, inf},
		"0.3 0.3 0.3":                               {0.3, 0.3, 0.3},
	} {
		if mid, from, to := Interval(x[0], x[1], x[2]); mid+" "+from+" "+to != want {
			t.Errorf("%v: got %s %s %s, want %s", x, mid, from, to, want)
		}
	}
}

func TestPrintedBoundsHoldTheInterval(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	read := func(s string) float64 {
		x, err := strconv.ParseFloat(s, 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	for range 20000 {
		x := random.NormFloat64() * math.Pow(10, 40*random.Float64()-20)
		reach := math.Abs(x) * math.Pow(10, 2-14*random.Float64())
		low, high := x-reach*random.Float64(), x+reach
		mid, from, to := Interval(x, low, high)
		step := (high - low) / 2 / 10 // one unit of the second digit is at most this
		if read(from) > low || read(to) < high || low-read(from) > step || read(to)-high > step ||
			math.Abs(read(mid)-x) > step || read(mid) < read(from) || read(mid) > read(to) || read(Full(x)) != x {
			t.Fatalf("%v in [%v, %v] is written %s in [%s, %s]", x, low, high, mid, from, to)
		}
	}
}

func TestNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{Digits(0.868523091849, 10), "0.8685230918"}, {Digits(100, 10), "100"}, {Digits(0, 10), "0"},
		{Digits(9.99999999999, 10), "10"}, {Digits(1-1.234e-12, 10), "0.999999999998766"},
		{Digits(math.Nextafter(1, 0), 10), "0.9999999999999999"}, {Digits(-1e-9, 10), "-1e-9"},
		{Digits(5e-324, 3), "5e-324"}, {Digits(math.Inf(-1), 3), "-inf"},
		{Count(-123456), "-123,456"}, {Counted(1, "run"), "1 run"}, {Counted(1000, "run"), "1,000 runs"},
		{Rough(0.99982), "1"}, {Rough(12345), "12,300"}, {Rough(999_800), "1 million"}, {Rough(2.5e9), "2.5 billion"},
		{Percent(0.999), "99.9%"}, {Percent(0.9), "90%"}, {Percent(0.07), "7%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
	if got := Instants([]float64{5000, 5000, 5000.004}); !slices.Equal(got, []string{"5000.000", "5000.000", "5000.004"}) {
		t.Error(got)
	}
}
