package main

// These tests hold the promise that what worked with a release works with every later one.
// testdata/released records what the release did. Additions pass; removals and renames fail.
//
// Record again only at a new release, once they pass: add its new scenarios to the folder, and
// run them with MCSIM_RECORD set to the absolute path of its program.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/result"
)

var (
	releasedFolder = filepath.Join(sourceFolder, "testdata", "released")
	recordFrom     = os.Getenv("MCSIM_RECORD")
)

// observe runs a command line in this process, or with the program that is being recorded.
func observe(t *testing.T, line string) outcome {
	t.Helper()
	if recordFrom == "" {
		return mcsim(line)
	}
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), recordFrom, strings.Fields(line)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// facts is a set of statements about the program, such as "run .seed number".
type facts map[string]bool

func (f facts) add(words ...any) { f[strings.TrimSpace(fmt.Sprintln(words...))] = true }

// include fails for each line of a recorded file that is no longer a fact.
func (f facts) include(t *testing.T, file string) {
	t.Helper()
	path := filepath.Join(releasedFolder, file)
	if recordFrom != "" {
		save(t, path, strings.Join(slices.Sorted(maps.Keys(f)), "\n")+"\n")
	}
	for line := range strings.SplitSeq(strings.TrimSpace(contents(t, path)), "\n") {
		if !f[strings.TrimSpace(line)] {
			t.Errorf("the release had %q", line)
		}
	}
}

func TestReleasedCommandsAndFlags(t *testing.T) {
	found := facts{}
	for _, cmd := range commands() {
		found.add(cmd.name)
		if cmd.operand.noun != "" {
			found.add(cmd.name, "OPERAND")
		}
		if cmd.operand.many {
			found.add(cmd.name, "OPERAND repeats")
		}
		for _, choice := range cmd.operand.choices {
			found.add(cmd.name, choice)
		}
		for _, f := range cmd.flags {
			name := cmd.name + " --" + f.name
			if f.value == "" {
				found.add(name)
			} else {
				found.add(name, "VALUE")
			}
			if f.repeats {
				found.add(name, "repeats")
			}
			for _, choice := range f.choices {
				found.add(name, choice)
			}
		}
	}
	found.include(t, "flags.txt")
}

// releasedCalls are command lines by their exit code. Together they bring out each JSON field.
var releasedCalls = map[int][]string{
	0: {
		"--version", "-version", "--help", "-help", "-h", "help", "help run", "run --help", "run -h",
		"run --scenario degraded --runs 100 --format json",
		"run --scenario=standby -runs 1_000 --seed=7 --confidence 99% --format=csv",
		"run --measure reliable_life claims.yaml --level 0.9 --runs 1 --format json",
		"run --scenario disk-array --method rare --runs 1 --format json",
		"run --runs 1e15 --max-time 10ms --workers 1 --format json -- claims.yaml",
		"solve --scenario degraded --format json",
		"solve claims.yaml --format csv",
		"validate coupled.yaml --runs 1e3 --format json",
		"validate --scenario series --runs 100 --format csv",
		"sensitivity --scenario series --runs 2 --format json",
		"sensitivity --scenario series --exact --format csv",
		"sweep --scenario series --over l1=1,2 --runs 2 --format json",
		"sweep --scenario series --over l1=1,2 --exact --format csv",
		"optimize --scenario item-profit --maximize lifetime_profit --over mu=1:30 --runs 100 --format json",
		"optimize --scenario exponential --target reliability=0.9 --time 10 --over rate=0.001:0.1 --exact --format csv",
		"merge 1.part 2.part --format json",
		"merge 1.part --partial --format json",
		"merge sweep.ckpt --format csv",
		"trace claims.yaml --time 1e6 --format json",
		"trace claims.yaml --format csv",
		"draw claims.yaml", "draw claims.yaml --format mermaid",
		"fit lives.csv --format json", "fit few.csv --format json", "fit lives.xlsx --format json",
		"fit lives.csv --format csv",
		"convert tree.dft", "solve tree.dft --time 10",
		"scenarios --format json", "scenarios --format csv", "scenarios series",
		"bench --max-time 10ms --workers 1 --format json",
		"schema",
		"completion bash", "completion zsh", "completion fish",
	},
	1: {"validate claims.yaml --runs 100 --format json"},
	2: {"", "no-such-command", "run --no-such-flag", "run missing.yaml", "run claims.yaml --runs 1.5", "merge 1.part"},
}

func TestReleasedOutput(t *testing.T) {
	t.Chdir(filepath.Join(releasedFolder, "inputs"))
	found := facts{}
	for code, lines := range releasedCalls {
		for _, line := range lines {
			got := observe(t, line)
			if got.code != code || (got.stdout == "") != (code == 2) {
				t.Errorf("%s: the release exits %d; got %+v", line, code, got)
				continue
			}
			switch name, _, _ := strings.Cut(line, " "); {
			case name == "schema":
				found.addModelKeys(decode[any](t, got.stdout))
			case strings.HasPrefix(got.stdout, "{"):
				found.addFields(name+" ", decode[any](t, got.stdout))
			case strings.HasSuffix(line, "csv"):
				header, _, _ := strings.Cut(got.stdout, "\n")
				for i, title := range strings.Split(header, ",") {
					found.add(name, "column", fmt.Sprintf("%02d", i+1), title)
				}
			}
		}
	}
	found.include(t, "fields.txt")
}

// addFields adds the path and type of each value in a JSON document.
func (f facts) addFields(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			f.addFields(path+"."+name, field)
		}
	case []any:
		for _, item := range value {
			f.addFields(path+"[]", item)
		}
	case float64:
		f.add(path, "number")
	default:
		if value == "inf" || value == "-inf" {
			f.add(path, "number")
		} else {
			f.add(path, fmt.Sprintf("%T", value))
		}
	}
}

// addModelKeys adds the keys that a JSON Schema allows, wherever it chooses to define them.
func (f facts) addModelKeys(schema any) {
	switch schema := schema.(type) {
	case map[string]any:
		keys, _ := schema["properties"].(map[string]any)
		for key := range keys {
			f.add("schema key", key)
		}
		f.addModelKeys(slices.Collect(maps.Values(schema)))
	case []any:
		for _, part := range schema {
			f.addModelKeys(part)
		}
	}
}

func TestReleasedExitCodeOfAnInterrupt(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if code := execute(ctx, commands(), strings.Fields("run --scenario series"), io.Discard, io.Discard); code != 130 {
		t.Errorf("exit %d", code)
	}
}

// Both the copy of a scenario that a user kept and the built-in one must give the released rows.
// Random digits may change, so the intervals need only overlap. With some 130 rows, two sources
// and two intervals that each miss with a chance of 1e-7, the false-alarm rate is below 1e-4.
func TestReleasedScenarios(t *testing.T) {
	t.Chdir(filepath.Join(releasedFolder, "scenarios"))
	files, _ := filepath.Glob("*.yaml")
	if len(files) < 17 {
		t.Fatalf("the release had 17 scenarios, not %q", files)
	}
	const run = "run --confidence 0.9999999 --format json "
	runs := " --runs 1e4"
	if testing.Short() {
		runs = " --runs 1e3"
	}
	for _, file := range files {
		name := strings.TrimSuffix(file, ".yaml")
		t.Run(name, func(t *testing.T) {
			if recordFrom != "" {
				save(t, name+".json", observe(t, run+file+" --runs 2e5").stdout)
			}
			want, sources := decode[result.Result](t, contents(t, name+".json")), []string{file}
			if succeed(t, "scenarios "+name) != contents(t, file) {
				sources = append(sources, "--scenario "+name)
			}
			for _, source := range sources {
				hasReleasedRows(t, source, decode[result.Result](t, succeed(t, run+source+runs)), want)
			}
		})
	}
}

func hasReleasedRows(t *testing.T, source string, got, want result.Result) {
	t.Helper()
	if got.Model != want.Model || got.TimeUnit != want.TimeUnit || len(want.Results) == 0 {
		t.Errorf("%s: model %q in %q; the release had %q in %q, with %d rows", source, got.Model, got.TimeUnit, want.Model, want.TimeUnit, len(want.Results))
	}
	for name, value := range want.Params {
		if now, ok := got.Params[name]; !ok || math.Abs(now-value) > 1e-12*math.Abs(value) {
			t.Errorf("%s: the release had %s = %v, got %v", source, name, value, got.Params)
		}
	}
	number := func(v *result.Value) float64 { return float64(*cmp.Or(v, new(result.Value(math.NaN())))) }
	label := func(r result.Row) string {
		return fmt.Sprintf("%s of %q at time %.12g, level %v", r.Measure, r.Of, number(r.Time), number(r.Level))
	}
	for _, old := range want.Results {
		i := slices.IndexFunc(got.Results, func(r result.Row) bool { return label(r) == label(old) })
		if i < 0 {
			t.Errorf("%s: no row for %s", source, label(old))
			continue
		}
		now := got.Results[i]
		if overlap := number(now.Low) <= number(old.High) && number(old.Low) <= number(now.High); !overlap {
			t.Errorf("%s: %s is in [%v, %v]; the release had [%v, %v]", source, label(old), number(now.Low), number(now.High), number(old.Low), number(old.High))
		}
		x, y := number(now.Exact), number(old.Exact)
		if same := x == y || math.Abs(x-y) <= 1e-7*math.Abs(y); old.Exact != nil && !same {
			t.Errorf("%s: %s is exactly %v; the release had %v", source, label(old), x, y)
		}
	}
}
