package lifedata

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode"

	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"

	"github.com/mcsim/mcsim/internal/spec"
)

// brief writes rows as "1200.5 30+ 7x2@3": + for survivors, x for a count, @ for an entry, .. for an interval.
func brief(rows []Row) string {
	var words []string
	for _, r := range rows {
		word := fmt.Sprint(r.Time)
		if r.Between {
			word = fmt.Sprint(r.LastGood, "..", word)
		}
		if !r.Failed {
			word += "+"
		}
		if r.Count != 1 {
			word += fmt.Sprint("x", r.Count)
		}
		if r.Entry != 0 {
			word += fmt.Sprint("@", r.Entry)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

type example struct {
	file    string
	options Options
	want    string
}

const usual = "1200.5 30+"

func readable() []example {
	utf16, _ := utf.UTF16(utf.LittleEndian, utf.UseBOM).NewEncoder().String("time\tfailed\r\n1200.5\t1\r\n30\t0\r\n")
	western, _ := charmap.Windows1252.NewEncoder().String("Durée;état\n1200,5;F\n30;S\n")
	examples := []example{
		{"time\n12\n7.5\n", Options{}, "12 7.5"},
		{"time,\n1.125,\n3.375,\n", Options{}, "1.125 3.375"},
		{"1.125,\n3,\n", Options{}, "1.125 3"},
		{"12\n7.5", Options{}, "12 7.5"},
		{"Pump data\n\nHours\n12,5\n7\n", Options{}, "12.5 7"},
		{"12,5\n7,25\n", Options{Decimal: "comma"}, "12.5 7.25"},
		{"time\n1 200\n13 500\n", Options{}, "1200 13500"},
		{"time,failed\n\"1,200\",1\n30,0\n", Options{Decimal: "point"}, "1200 30+"},
		{"time;failed\n1,234;1\n5,678;0\n", Options{}, "1.234 5.678+"},
		{"time,failed\n1.234,1\n5,0\n", Options{}, "1.234 5+"},
		{"Age,Status,Qty,Entry age\n9,F,2,3\n8,S,0,\n7,S,5,\n", Options{}, "9x2@3 7+x5"},
		{"1200.5,1\n30,0\n", Options{TimeColumn: "1", StatusColumn: "2"}, usual},
		{"time,flag\n1200.5,0\n30,1\n", Options{CensoredColumn: "FLAG"}, usual},
		{"time,cause\n1200.5,Seal\n30,\n", Options{StatusColumn: "cause", Failed: []string{"seal"}}, usual},
		{"time,censor\n1200.5,0\n30,1\n", Options{Failed: []string{"0"}}, usual},
		{"km,hours,failed\n1,1200.5,1\n2,30,0\n", Options{TimeColumn: "hours"}, usual},
		{"n,time\n1,5\n2,6\n3,7\n", Options{CountColumn: "none"}, "5 6 7"},
	}
	for _, file := range []string{
		utf16, western,
		"\ufefftime,failed\r\n1200.5,1\r\n30,0\r\n",
		"Pumps, north site\nExported,2024-05-01\n\n TIME , Failed \n1200.5, yes\n,\n30, NO\n",
		"sep=;\ntime;censored\n1.200,5;0\n30;1\n",
		"# time in h, status 1 = failed, count\nTime (h),Status\n\"1,200.5\",Failed\n# checked\n30,right-censored\n",
		"# time,failed\n1200.5,1.0\n30,0.0\n",
		"time|status\n1'200.5|F\n30|C\n",
		"time   status\n1200.5   F\n  30   S\n",
		"1200.5,F\n30,S\n",
		"time\n1200.5\n30+\n",
		"time,failed\n1.2005e3,T\n30,F\n",
		"time,Status (0 = failed)\n1200.5,0\n30,1\n",
		",id,TimeToFailure,failure mode,is_censored,note\n0,#1,1200.5,leak,FALSE,6\" pipe\n1,#2,30,,TRUE,\"two\nlines\"\n",
		"unit,time,failed\n#1,1200.5,1\nunit,time,failed\n#2,30,0\n",
		"install date,days,event\n2020-01-01,1200.5,1\n2021-03-04,30,0\n",
	} {
		examples = append(examples, example{file, Options{}, usual})
	}
	return examples
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, e := range append(readable(), layouts...) {
		if d, err := Parse("a.csv", []byte(e.file), e.options); err != nil {
			t.Errorf("%q: %v", e.file, err)
		} else if got := brief(d.Rows); got != e.want {
			t.Errorf("%q: got %s, want %s", e.file, got, e.want)
		}
	}
}

var refused = []example{
	{"", Options{}, "a.csv: there are no rows"},
	{"time,failed\n", Options{}, ":1: there are no rows"},
	{"\x00\x01\x02", Options{}, "not text"},
	{"time\n950\n1,234\n", Options{}, `:3: "1,234" is ambiguous`},
	{"time,failed\n\"1,234\",1\n", Options{}, `:2: "1,234" is ambiguous`},
	{"time;failed\n950;1\n1.234;1\n", Options{}, `:3: "1.234" is ambiguous`},
	{"time;failed\n1.5;1\n2,5;1\n", Options{}, `:3: "2,5" needs a decimal comma`},
	{"time,failed\n1,234,1\n", Options{}, ":2: the row has 3 cells"},
	{"12,5\n7,25\n", Options{}, "ReadOptions.Decimal comma"},
	{"100,1\n200,0\n", Options{}, "column 2 looks like a status"},
	{"time\n100,1\n200,0\n", Options{}, "column 2 looks like a status"},
	{"time,flag\n5,1\n6,0\n", Options{}, `:1: column "flag" looks like a status`},
	{"time,state\n5,up\n6,down\n", Options{}, `column "state" looks like a status`},
	{"time,x\n5,F\n6,huh\n", Options{}, `column "x" looks like a status`},
	{"time,censor\n5,1\n6,0\n", Options{}, `:2: "1" in column "censor" may mean`},
	{"time,not failed\n5,1\n6,0\n", Options{}, "may mean"},
	{"time,censored\n5,1\n6,0\n", Options{StatusColumn: "censored"}, "may mean"},
	{"time,failed,censored\n5,1,1\n", Options{}, "the status could be in any"},
	{"km,hours\n5,1\n6,2\n", Options{}, `the time could be in any of "km", "hours"`},
	{"failure time,suspension time\n5,7\n", Options{TimeColumn: "1"}, "may have failed or survived"},
	{"time,status\n5,F\n\n6,scrapped\n", Options{}, `:4: "scrapped" in column "status" is not a known status`},
	{"time,status\n5,1\n6,2\n", Options{}, `:3: "2"`},
	{"time,status\n5,1\n6,-1\n", Options{}, `:3: "-1"`},
	{"time,status\n5,F\n6,\n", Options{}, ":3: the status in"},
	{"time,censored\n1.125,\n3.375,\n", Options{}, ":2: the status in"},
	{"time,status\nh,\n5,F\n", Options{}, `:2: "h" in column "time" is not a number`},
	{"id,time,status\nA,5,F\nTotal,5,\n", Options{}, "sums up"},
	{"time,status\n5,F\n", Options{Failed: []string{"X"}}, `no row has the status "X"`},
	{"time,failed\n2024-01-05,1\n", Options{}, `:1: column "time" holds dates`},
	{"failure date,failed\n05.01.2024,1\n", Options{}, "holds dates"},
	{"time,failed,cuont\n5,1,3\n", Options{}, "looks like a count"},
	{"5,F,3\n6,S,9\n", Options{TimeColumn: "1"}, "column 3 looks like a count"},
	{"n,time\n1,5\n2,6\n3,7\n", Options{}, "may number the rows"},
	{"start,stop,event\n1,5,1\n", Options{}, "ReadOptions.EntryColumn 1"},
	{"time,unit\n5,hours\n6,km\n", Options{}, "more than one unit"},
	{"id,time\nA,5\nTotal,5\n", Options{}, ":3: the row \"Total\""},
	{"time\n5\n#N/A\n", Options{}, `:3: "#N/A"`},
	{"1O0\n200\n", Options{}, `:1: "1O0"`},
	{"100\nn/a\n200\n", Options{}, `:2: "n/a"`},
	{"time\n5\nNaN\n", Options{}, "not a number"},
	{"time\n-5\n", Options{}, "negative"},
	{"time\n1e999\n", Options{}, "outside the range"},
	{"time\n1e-999\n", Options{}, "outside the range"},
	{"time\n5\n0\n", Options{}, ":3: a failure at time 0"},
	{"time,count\n5,1.5\n", Options{}, "whole number"},
	{"time,count\n5,1e20\n", Options{}, "add up to more"},
	{"time,entry\n5,6\n", Options{}, ":2: the age at entry"},
	{"time,failed\n5+,1\n", Options{}, "marks a survivor"},
	{"time,note\n5,\"open\n6,b\n", Options{}, ":2: a quote is opened"},
	{"time\n5\n", Options{TimeColumn: "age"}, `no column "age"`},
	{"time\n5\n", Options{Sheet: "a"}, "ReadOptions.Sheet is for"},
	{"time\n5\n", Options{Decimal: "x"}, "ReadOptions.Decimal must be"},
}

func wantRefusal(t *testing.T, name string, raw []byte, o Options, want string) {
	t.Helper()
	if _, err := Parse(name, raw, o); !errors.As(err, new(*spec.InputError)) || !strings.Contains(err.Error(), want) {
		t.Errorf("%.80q: got %v, want %q", raw, err, want)
	}
}

func TestRefusals(t *testing.T) {
	for _, e := range slices.Concat(refused, doubtful) {
		wantRefusal(t, "a.csv", []byte(e.file), e.options, e.want)
	}
}

func TestSummary(t *testing.T) {
	d, err := Parse("a.csv", []byte("site,Age [hours],Censored,N,entry\nx,5,no,2,1\ny,6,yes,3,0\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	want := Summary{
		File: "a.csv", Columns: Columns{Time: "Age [hours]", Censored: "Censored", Count: "N", Entry: "entry"}, Ignored: []string{"site"},
		FailedValues: []string{"no"}, SurvivorValues: []string{"yes"}, TimeUnit: "h", Failures: 2, Survivors: 3, LateEntries: 2,
	}
	if fmt.Sprint(d.Summary) != fmt.Sprint(want) || len(d.Warnings) > 0 {
		t.Errorf("got %+v and %q", d.Summary, d.Warnings)
	}
	if unit := unitOf("Age (1000 h)").Name; unit != "" {
		t.Errorf("thousands of hours were taken for %q", unit)
	}
}

func TestGuessesAreSaid(t *testing.T) {
	for file, want := range map[string]string{
		"time;failed\n1,234;1\n":             "read as a decimal mark",
		"A,5,F\nB,?,failed\nC,7,F\n":         ":1: this line holds a number, but stands above",
		"time,site\n5,x\n":                   "every unit was taken to have failed",
		"time,failed,x\n5,1,3\n":             "if it counts units",
		"time,failed,stages\n5,1,3\n6,0,1\n": "if it counts units",
		"id,time,failed\nA,5,1\n#B,6,1\n":    ":3: this line holds numbers",
	} {
		if d, err := Parse("a.csv", []byte(file), Options{}); err != nil || !strings.Contains(fmt.Sprint(d.Warnings), want) {
			t.Errorf("%q: got %+v, %v; want a warning with %q", file, d, err, want)
		}
	}
}

// checkParse holds what must be true of the answer to any input.
func checkParse(t *testing.T, raw []byte, o Options) {
	d, err := Parse("a", raw, o)
	if err != nil {
		if !errors.As(err, new(*spec.InputError)) || strings.ContainsFunc(err.Error(), unicode.IsControl) {
			t.Fatalf("a poor error: %q", err)
		}
		return
	}
	units := 0.0
	for _, r := range d.Rows {
		if units += r.Count; !(0 <= r.Entry && r.Entry <= r.Time && r.Time <= maxTime) || r.Failed && r.Entry == r.Time || r.Count < 1 || r.Count != math.Trunc(r.Count) {
			t.Fatalf("an impossible row: %+v", r)
		}
	}
	if units != float64(d.Failures+d.Survivors) && d.Columns.Exposure == "" {
		t.Fatalf("%v units in the rows, but %+v", units, d.Summary)
	}
}

func FuzzText(f *testing.F) {
	for _, e := range slices.Concat(readable(), layouts, doubtful, refused) {
		f.Add([]byte(e.file), e.options.TimeColumn, e.options.StatusColumn, e.options.Decimal)
	}
	f.Fuzz(func(t *testing.T, raw []byte, time, status, decimal string) {
		checkParse(t, raw, Options{TimeColumn: time, StatusColumn: status, Decimal: decimal})
	})
}
