package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// Five failures in 9,000 hours of running.
const fieldReturns = "Hours;Status;Qty\n310,5;F;1\n689,5;F;1\n900;S;2\n1100;F;2\n1300;F;1\n2700;S;1\n"

// fitFile saves content and fits it. It returns the file's path too.
func fitFile(t *testing.T, content string, flags ...string) (code int, stdout, stderr, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"fit", path}
	for _, f := range flags {
		args = append(args, strings.ReplaceAll(f, "DATA", path))
	}
	var out, errs bytes.Buffer
	return execute(t.Context(), commands(), args, &out, &errs), out.String(), errs.String(), path
}

func TestFitLifeLinesPasteIntoAModel(t *testing.T) {
	code, stdout, stderr, _ := fitFile(t, fieldReturns, "--format", "json", "--confidence", "90%", "--quiet")
	var doc fitDocument
	if err := json.Unmarshal([]byte(stdout), &doc); err != nil || code != exitDone || stderr != "" {
		t.Fatalf("exit %d, %v: %s", code, err, stderr)
	}
	if doc.Format != 1 || doc.Confidence != 0.9 || doc.Data.Failures != 5 || doc.Data.Survivors != 3 || len(doc.Fits) != 5 || len(doc.Warnings) != 1 {
		t.Fatalf("got %s", stdout)
	}
	for _, f := range doc.Fits {
		m, err := model.Parse("pasted.yaml", []byte("components:\n  pump:\n    "+f.Life+"\nsystem: pump\n"))
		if err != nil {
			t.Fatalf("%s: %v", f.Life, err)
		}
		d := specOf(m).Components[0].Life
		read := map[string]float64{"rate": d.Rate, "shape": d.Shape, "scale": d.Scale, "mu": d.Mu, "mean": d.Mu, "sigma": d.Sigma, "stddev": d.Sigma}
		for name, value := range f.Params {
			if bounds := f.Intervals[name]; math.Abs(read[name]/value-1) > 1e-5 || float64(bounds.Low) >= value || float64(bounds.High) <= value {
				t.Errorf("%s: %s is %v in %v, and %v in the model", f.Life, name, value, bounds, read[name])
			}
		}
		if f.Distribution == "exponential" && math.Abs(f.Params["rate"]*9000-5) > 1e-12 {
			t.Errorf("the rate is %v, want 5/9000", f.Params["rate"])
		}
	}
}

// A life in days must be 24 times as long in a model that counts hours.
func TestFitLinesKeepTheirUnit(t *testing.T) {
	_, stdout, _, _ := fitFile(t, strings.Replace(fieldReturns, "Hours", "Days", 1), "--format", "json")
	var doc fitDocument
	if err := json.Unmarshal([]byte(stdout), &doc); err != nil || len(doc.Fits) != 5 {
		t.Fatal(err, stdout)
	}
	median := func(life string) float64 {
		m, err := model.Parse("pasted.yaml", []byte("time_unit: h\ncomponents:\n  pump:\n    "+life+"\nsystem: pump\n"))
		if err != nil {
			t.Fatalf("%s: %v", life, err)
		}
		return specOf(m).Components[0].Life.AtCumHazard(math.Ln2)
	}
	for _, f := range doc.Fits {
		if ratio := median(f.LifeWithUnit) / median(f.Life); math.Abs(ratio-24) > 1e-3 {
			t.Errorf("%s is %v times %s", f.LifeWithUnit, ratio, f.Life)
		}
	}
}

func TestFitPrintsTheAssemblyOfTheModes(t *testing.T) {
	const modes = "hours,failure mode\n100,seal leak\n900,Seal Leak\n300,2.1: null\n1700,\n"
	_, table, _, _ := fitFile(t, modes)
	_, pasted, _ := strings.Cut(table, "to put under components:\n")
	m, err := model.Parse("pasted.yaml", []byte("time_unit: h\nsystem: unit\ncomponents:\n"+pasted))
	if err != nil {
		t.Fatal(err, table)
	}
	// Two failures and one, in 3,000 hours.
	if parts := specOf(m).Components; len(parts) != 2 || math.Abs(parts[0].Life.Rate*3000-2) > 1e-5 || math.Abs(parts[1].Life.Rate*3000-1) > 1e-5 {
		t.Errorf("got %+v from %s", parts, pasted)
	}
	if _, records, _, _ := fitFile(t, modes, "--format", "csv"); !strings.Contains(records, ",life,life_with_unit,mode\n") || !strings.Contains(records, ",seal leak\n") {
		t.Errorf("got %s", records)
	}
}

func TestFitReportsEveryKindOfData(t *testing.T) {
	for _, c := range []struct{ content, flags, want string }{
		{"lower,upper,count\n0,10,20\n10,30,50\n30,,30\n", "", "Turnbull"},
		{"hours,status\n2000,S\n", "", "mean life is at least 667.6"},
		{"model,drive days,failures\nA,9000,30\nB,9000,0\n", "", "The groups differ"},
		{"type,hours\na,5\na,7\nb,6\n", "--group-column type", "do not show that the groups differ"},
	} {
		code, _, stderr, path := fitFile(t, c.content, strings.Fields(c.flags+" --report DATA.html")...)
		if page, _ := os.ReadFile(path + ".html"); code != exitDone || !strings.Contains(string(page), c.want) {
			t.Errorf("%q: exit %d, %s, and no %q in the report", c.content, code, stderr, c.want)
		}
	}
}

func TestFitTableAndCSV(t *testing.T) {
	_, table, warnings, _ := fitFile(t, fieldReturns)
	for _, want := range []string{"5 failures and 3 survivors", `time from "Hours"`, "B10 life", "The hazard is flat", "cuts it off", "time_unit is h", "life: {"} {
		if !strings.Contains(strings.Join(strings.Fields(table), " "), want) {
			t.Errorf("no %q in:\n%s", want, table)
		}
	}
	if !strings.Contains(warnings, "fewer than 10 failures") {
		t.Errorf("warnings: %q", warnings)
	}
	_, _, _, path := fitFile(t, fieldReturns, "--out", "DATA.fits.csv")
	saved, err := os.ReadFile(path + ".fits.csv")
	if err != nil {
		t.Fatal(err)
	}
	if records, err := csv.NewReader(bytes.NewReader(saved)).ReadAll(); err != nil || len(records) != 1+9+5 {
		t.Errorf("%v in:\n%s", err, saved)
	}
	if _, page, _, _ := fitFile(t, "type,hours\n=1+1,5\n=1+1,7\nb,6\n", "--group-column", "type", "--format", "csv"); !strings.Contains(page, ",'=1+1\n") {
		t.Errorf("a spreadsheet would take the group for a formula in:\n%s", page)
	}
}

func TestFitWritesInfinity(t *testing.T) {
	if code, stdout, stderr, _ := fitFile(t, "3\n8\n", "--format", "json"); code != exitDone || !strings.Contains(stdout, `"aicc": "inf"`) {
		t.Errorf("exit %d: %s%s", code, stdout, stderr)
	}
}

func TestFitRefusals(t *testing.T) {
	for _, c := range []struct{ content, flags, want string }{
		{"time,censored\n0,1\n0,1\n", "", "data.csv: there are no failures"},
		{"5\n5\n5\n", "", "all times are equal"},
		{"time\n950\n1,234\n", "", "data.csv:3:"},
		{fieldReturns, "--confidence 95", "--confidence"},
		{fieldReturns, "--out DATA", "--out"},
	} {
		code, stdout, stderr, path := fitFile(t, c.content, strings.Fields(c.flags)...)
		if after, _ := os.ReadFile(path); code != exitBadInput || stdout != "" || !strings.Contains(stderr, c.want) || string(after) != c.content {
			t.Errorf("%q %s: exit %d, %s%s", c.content, c.flags, code, stdout, stderr)
		}
	}
}

func TestFitFlagsOverrideTheGuess(t *testing.T) {
	const content = "a;b;c;d\n1.500;x;2;100\n2.500;y;3;0\n900;x;1;0\n"
	_, stdout, stderr, _ := fitFile(t, content, strings.Fields(
		"--time-column a --status-column 2 --failed x --count-column c --entry-column d --decimal comma --format json")...)
	var doc fitDocument
	if err := json.Unmarshal([]byte(stdout), &doc); err != nil {
		t.Fatal(err, stderr)
	}
	for _, f := range doc.Fits {
		if rate, ok := f.Params["rate"]; ok && math.Abs(rate*(2*1400+3*2500+900)-3) < 1e-12 {
			return
		}
	}
	t.Errorf("no rate of 3/11200 in %s", stdout)
}

// fitDocument is what a program reads from the JSON of the command.
type fitDocument struct {
	Format     int
	Data       fit.Summary
	Confidence float64
	Hazard     fit.Hazard
	Fits       []struct {
		Distribution, Life string
		LifeWithUnit       string `json:"life_with_unit"`
		Params             map[string]float64
		Intervals          map[string]struct{ Low, High result.Value }
		LogLik             float64
		AICc               result.Value
		B10                struct{ Estimate, Low, High result.Value }
		Warnings           []string
	}
	LeftOut  []fit.Omission `json:"left_out"`
	Warnings []string
}
