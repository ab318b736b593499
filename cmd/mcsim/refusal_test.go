package main

import (
	"slices"
	"strings"
	"testing"
)

func TestWrongInput(t *testing.T) {
	withUnit(t)
	save(t, "typo.yaml", strings.Replace(unitModel, "life", "lfe", 1))
	wrong := map[string]string{
		"":                          "a command is needed",
		"rnu unit.yaml":             `did you mean "run"?`,
		"frobnicate":                "choose from run, solve",
		"unit.yaml":                 "mcsim run MODEL",
		"version":                   `"--version"`,
		"--vresion":                 `"--version"`,
		"--version run":             "takes nothing",
		"--runs 5 run unit.yaml":    "the command comes before",
		"help run solve":            "takes one command",
		"help --version":            "unknown command",
		"-- run unit.yaml":          "the command comes before",
		"run help":                  "help: cannot read",
		"run -- --help":             "--help: cannot read",
		"help slove":                `did you mean "solve"?`,
		"run":                       "a model is needed",
		"run missing.yaml":          "missing.yaml: cannot read",
		"run feeding":               `"--scenario feeding"`,
		"run unit":                  `did you mean "unit.yaml"?`,
		"run typo.yaml":             `typo.yaml:4:21: unknown key "lfe"`,
		"run --scenario feedng":     `did you mean "feeding"?`,
		"run -- unit.yaml --quiet":  "takes one model file",
		"solve unit.yaml --runs 10": "--runs has no effect on solve",
		"solve --scenario coal-plant --measure mean_capacity": "not Markov",
		"trace unit.yaml --time 1,2":                          "ends at one time",
		"trace unit.yaml --limit 0":                           "--limit must be",
		"trace unit.yaml --measure mttf":                      "no effect on trace",
		"bench --format csv":                                  "table or json",
		"bench --out speed.csv":                               "not csv",
		"scenarios parlalel":                                  `did you mean "parallel"?`,
		"scenarios parallel --format json":                    "no effect",
		"schema unit.yaml":                                    "takes no argument",
		"completion":                                          "needs a shell",
		"completion bsah":                                     `did you mean "bash"?`,
	}
	for flags, want := range map[string]string{
		"unit.yaml":                 "takes one model file",
		"--scenario feeding":        "not both",
		"--rnus 5":                  `did you mean "--runs"?`,
		"--\x1b[2J":                 `\x1b`,
		"--runs":                    "needs a value",
		"--runs --quiet":            "needs a value",
		"--out=":                    "needs a value",
		"--quiet=true":              "takes no value",
		"--quiet=no":                "takes no value",
		"--seed 1 --seed=2":         "given twice",
		"--runs 1,000":              "without commas",
		"--format jsno":             `did you mean "json"?`,
		"--engine event":            `did you mean "events"?`,
		"--method rar":              `did you mean "rare"?`,
		"--measure relability":      `did you mean "reliability"?`,
		"--measure mttf,":           "--measure",
		"--measure profit":          "needs economics",
		"--set aa=1":                `did you mean "a"?`,
		"--set a":                   "not NAME=VALUE",
		"--set a=":                  "--set",
		"--set a=0,5":               "takes a point",
		"--set a=1/0":               "no finite value",
		"--set a=-1":                "unit.yaml:4:",
		"--set a=1 --set a=2":       "set twice",
		"--time -1":                 "--time",
		"--time 1,000":              "--time",
		"--time 1~fortnight":        "--time",
		"--time 2/day":              "is a rate, not a time",
		"--level 1":                 "--level",
		"--level 0.5h":              "is a time",
		"--out unit.yaml":           "overwrite the input",
		"--out ./x/../missing/r.js": "folder does not exist",
		"--out .":                   "is a folder",
	} {
		wrong["run unit.yaml "+flags] = want
	}
	for name, values := range map[string]string{
		"runs":       "0 -1 1.5 NaN inf 1e30 1e999999999 9007199254740993 0x10 1__0 1e-3 many",
		"seed":       "-1 18446744073709551616 0.5",
		"workers":    "0 -2 4097",
		"confidence": "0 1 95 100% -5% NaN 0,95 0.99999999999999999999",
		"precision":  "0 1 0% 1e-999 1%%",
		"max-time":   "0s -1s 30 soon 1/s 1e9years",
	} {
		for value := range strings.FieldsSeq(values) {
			wrong["run unit.yaml --"+name+" "+value] = "--" + name + " must"
		}
	}
	for line, want := range wrong {
		got := mcsim(line)
		if got.code != exitBadInput || got.stdout != "" || !strings.Contains(got.stderr, want) || strings.Contains(got.stderr, "\x1b") {
			t.Errorf("%q: want exit 2 and %q, got %+v", line, want, got)
		}
	}
	if contents(t, "unit.yaml") != unitModel {
		t.Error("the model was overwritten")
	}
}

func TestHelpIsGivenOnAWrongLine(t *testing.T) {
	want := succeed(t, "help run")
	for _, line := range []string{"--help run", "run --rnus 5 --help", "run --runs -h", "run a.yaml b.yaml -help"} {
		if got := mcsim(line); got != (outcome{stdout: want}) || !strings.Contains(want, "\n  --runs N ") {
			t.Errorf("%s: %+v", line, got)
		}
	}
}

func TestValuesArriveAsWritten(t *testing.T) {
	one, list := flag{name: "one", value: "X"}, flag{name: "list", value: "X", repeats: true}
	var got []string
	echo := &command{name: "echo", operand: operand{noun: "word", many: true}, flags: []flag{one, list}, action: func(c *call) error {
		got = slices.Concat(c.operands, c.texts(one), c.texts(list))
		return nil
	}}
	args := strings.Fields("echo a --one 010 --list x,y - -one=010 --list=--z --list -1 --list -1 -- --one")
	want := strings.Fields("a - --one 010 x,y --z -1 -1")
	if err := dispatch(t.Context(), []*command{echo}, args, console{}); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
