package main

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/scenarios"
	"github.com/mcsim/mcsim/sim"
)

func TestSpellingsAgree(t *testing.T) {
	withUnit(t)
	save(t, "-odd.yaml", unitModel)
	want := resultOf(t, "run unit.yaml --runs 1000 --seed 10 --confidence 0.999")
	if want.Runs != 1000 || *want.Seed != 10 || want.Confidence != 0.999 {
		t.Fatalf("%+v", want)
	}
	for _, line := range []string{
		"run --runs 1e3 --seed 010 --confidence 99.9% --format json unit.yaml",
		"run --runs=1_000 unit.yaml --seed=1e1 --confidence=.999 --workers 3 --format=JSON --out -",
		"run --runs 0.1E4 --seed 10 --seed 10 --confidence 0.999 --engine auto --format json -- -odd.yaml",
	} {
		if got := decode[result.Result](t, succeed(t, line)); !reflect.DeepEqual(got.Results, want.Results) {
			t.Errorf("%s: %+v", line, got)
		}
	}
	for flags, seed := range map[string]uint64{"": 1, "--seed 0": 0, "--seed 18446744073709551615": math.MaxUint64} {
		if got := resultOf(t, "run unit.yaml --runs 10 "+flags); *got.Seed != seed {
			t.Errorf("%q gives seed %d", flags, *got.Seed)
		}
	}
}

func TestChangesReachTheModel(t *testing.T) {
	withUnit(t)
	for flags, want := range map[string]float64{
		"--measure reliability":                                 math.Exp(-1),
		"--measure reliability --time 2~days":                   math.Exp(-0.48),
		"--measure reliability --set a=0.02 --time 1/a":         math.Exp(-1),
		"--measure mttf --set a=0.5/day":                        48,
		"--measure mttf --set a=min(0.5,0.25),b=2":              2,
		"--measure mttf --set a=0.5 --set b=4*a":                1,
		"--measure mttf --set a=2*a":                            50,
		"--measure reliable_life --level 50% --set ~a~=~1,~b=1": math.Ln2,
	} {
		if got := float64(*resultOf(t, "solve unit.yaml "+flags).Results[0].Exact); math.Abs(got/want-1) > 1e-8 {
			t.Errorf("%s: got %v, want %v", flags, got, want)
		}
	}
}

func TestStoppingRules(t *testing.T) {
	withUnit(t)
	for _, row := range resultOf(t, "run unit.yaml --precision 0.1% --max-time 1~h").Results {
		if half := (*row.High - *row.Low) / 2; half > *row.Estimate/1000 {
			t.Errorf("%s: half-width %v of %v", row.Measure, half, *row.Estimate)
		}
	}
	if r := resultOf(t, "run unit.yaml --runs 1e15 --max-time 20ms"); !r.Partial || r.Runs >= 1e15 {
		t.Errorf("%+v", r)
	}
}

func TestWarnings(t *testing.T) {
	withUnit(t)
	save(t, "idle.yaml", strings.Replace(unitModel, "a*b", "a", 1))
	for line, want := range map[string]string{
		"run idle.yaml --runs 10":                 "never used",
		"solve unit.yaml --measure mttf --time 5": "--time changes nothing",
		"solve unit.yaml --level 0.5":             "--level changes nothing",
	} {
		if got := mcsim(line); got.code != exitDone || !strings.Contains(got.stderr, want) || strings.Contains(got.stdout, want) {
			t.Errorf("%s: %+v", line, got)
		}
		if got := mcsim(line + " --quiet"); got.code != exitDone || got.stderr != "" {
			t.Errorf("%s --quiet: %+v", line, got)
		}
	}
}

func TestOutPicksTheFormat(t *testing.T) {
	withUnit(t)
	for flags, start := range map[string]string{"r.json": "{", "R.CSV": "measure,time,", "r.txt": "unit\n", "r.csv --format json": "{"} {
		if stdout := succeed(t, "solve unit.yaml --out "+flags); stdout != "" {
			t.Errorf("%s: printed %q", flags, stdout)
		}
		if got := contents(t, strings.Fields(flags)[0]); !strings.HasPrefix(got, start) {
			t.Errorf("%s: wrote %q", flags, got)
		}
	}
}

func TestPagesFit(t *testing.T) {
	lines := []string{"--help", "scenarios", "bench --max-time 10ms"}
	for _, cmd := range commands() {
		lines = append(lines, cmd.name+" --help")
	}
	for _, name := range scenarios.Names() {
		lines = append(lines, "run --runs 100 --scenario "+name, "trace --limit 50 --scenario "+name)
	}
	for _, line := range lines {
		for printed := range strings.SplitSeq(succeed(t, line), "\n") {
			if render.Width(printed) > render.PageWidth {
				t.Errorf("%s: too wide: %s", line, printed)
			}
		}
	}
}

func TestTrace(t *testing.T) {
	t.Chdir(t.TempDir())
	const cycle = "components: {'=pump': {life: {fixed: 3}, repair: {fixed: 1}}}\nsystem: '=pump'\n"
	save(t, "cycle.yaml", cycle)
	save(t, "timed.yaml", cycle+"times: [1, 4.5]\n")
	save(t, "once.yaml", strings.Replace(cycle, ", repair: {fixed: 1}", "", 1))
	for flags, want := range map[string]struct {
		ending, closing string
		last            float64
	}{
		"cycle.yaml":                     {"failure", "first system failure", 3},
		"timed.yaml":                     {"time", "up to time 4.5", 4},
		"timed.yaml --time 7.5":          {"time", "up to time 7.5", 7},
		"cycle.yaml --time 99 --limit 2": {"limit", "limit of 2 events", 3},
		"once.yaml --time 99":            {"rest", "can ever happen", 3},
	} {
		s := decode[sim.History](t, succeed(t, "trace --format json "+flags))
		if string(s.Ending) != want.ending || s.Events[0].Words != "=pump fails" || s.Events[len(s.Events)-1].Time != want.last {
			t.Errorf("%s: %+v", flags, s)
		}
		if table := succeed(t, "trace "+flags); !strings.Contains(table, want.closing) {
			t.Errorf("%s: %s", flags, table)
		}
		if csv := succeed(t, "trace --format csv "+flags); !strings.Contains(csv, "\n3,fails,'=pump,'=pump fails\n") || !strings.Contains(csv, "\n,end,"+want.ending+",") {
			t.Errorf("%s: %s", flags, csv)
		}
	}
	if got := succeed(t, "trace cycle.yaml --time 1 --format json"); !strings.Contains(got, `"events": []`) {
		t.Error(got)
	}
}

func TestScenarioRunsAsAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "scenarios standby --out mine.yaml")
	if a, b := resultOf(t, "run mine.yaml --runs 1e3"), resultOf(t, "run --scenario standby --runs 1e3"); !reflect.DeepEqual(a.Results, b.Results) {
		t.Errorf("%+v differs from %+v", a, b)
	}
}

func TestSchemaIsJSON(t *testing.T) {
	if schema := decode[map[string]any](t, succeed(t, "schema")); schema["$schema"] == nil {
		t.Errorf("%v", schema)
	}
}
